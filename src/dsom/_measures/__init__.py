"""Measures and super-clusters of a fitted map, on data that is checked already."""
