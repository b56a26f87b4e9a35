"""Writes what an archive needs besides the files: records, tables, a manifest and pictures."""
