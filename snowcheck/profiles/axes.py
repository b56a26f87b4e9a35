"""The axes of a product: their names, their units and the centres of their pixels."""

import re

import numpy as np

from snowcheck.header.model import Array
from snowcheck.profiles.model import Grid

DIMENSIONS = ("time", "lat", "lon")

# The spellings of the units that CF 4.1 and 4.2 allow.
DEGREES = {"lat": re.compile(r"degrees?(_north|_?N)"), "lon": re.compile(r"degrees?(_east|_?E)")}


def grid_centres(grid: Grid, axis: str) -> Array:
    """The centres of the pixels along "lat" or "lon", in ascending order."""
    low, _ = grid.extent(axis)
    return np.round(low + (np.arange(grid.size(axis)) + 0.5) * grid.step, 10)
