"""Training on a checked matrix: the loop, its variants, and refinement."""
