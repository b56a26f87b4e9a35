"""Remembers what was found in each file, so that a second run need not read it again."""
