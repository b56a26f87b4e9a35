"""Chunks -> statistics. Nothing here knows of rules."""
