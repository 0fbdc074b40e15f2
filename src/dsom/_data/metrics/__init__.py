"""Ways to compare items. `choice` finds one by name."""
