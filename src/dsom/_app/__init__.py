"""From data to a finished map: `make_map`, its files, and the command line."""
