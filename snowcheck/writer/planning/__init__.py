"""Decides what is to be written. Nothing here changes a file."""
