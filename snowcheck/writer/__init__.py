"""Stamping: plan the changes from the checks' own findings, then carry them out safely."""
