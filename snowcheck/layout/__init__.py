"""Finds latitude, longitude, time and the maps in a file that another tool wrote."""
