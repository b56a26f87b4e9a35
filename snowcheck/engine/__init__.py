"""Runs the rules, and takes one file from its path to all that the rules find in it."""
