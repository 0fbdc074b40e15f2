"""A fitted map as one plain value: making it, placing items on it, and its file."""
