"""Checks a CDL text, which may be a template or the header of a finished file."""
