"""CDL, the text form of a NetCDF file that ncdump writes and ncgen reads."""
