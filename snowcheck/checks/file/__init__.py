"""Rules on one file: its name, attributes, layers, grid and time."""
