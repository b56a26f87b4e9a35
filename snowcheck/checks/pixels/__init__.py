"""Rules on what the layers hold."""
