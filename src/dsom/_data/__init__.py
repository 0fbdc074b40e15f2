"""Checked data: a matrix of dissimilarities, or items with the metric that compares them."""
