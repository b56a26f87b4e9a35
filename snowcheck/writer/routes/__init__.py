"""Describes a path, an open dataset, an xarray.Dataset or arrays as one kind of Source."""
