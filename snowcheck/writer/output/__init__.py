"""Carries a plan out: on a file, on an open dataset or on an xarray.Dataset."""
