"""Turns the values of a layer into a picture: its colours, its projection, and the PNG file."""
