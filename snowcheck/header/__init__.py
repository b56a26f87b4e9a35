"""The plain Header of a file, and edits to it."""
