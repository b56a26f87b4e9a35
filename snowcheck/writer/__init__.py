"""Stamps and converts. `pipeline.py` lists the steps, and is the place to start reading."""
