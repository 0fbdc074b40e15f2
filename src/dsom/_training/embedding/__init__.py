"""A place of its own for each item, tied to its unit."""
