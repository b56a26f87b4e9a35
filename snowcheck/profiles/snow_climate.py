"""Where the north always has snow, and where it never has: rules/snow-climate.txt.gz."""

import gzip
from datetime import date
from functools import cache

import numpy as np

from snowcheck.common.resources import RULES
from snowcheck.header.model import Array


def always_snow(day: date) -> Array:
    """45 x 180 cells of two degrees, from the North Pole to the equator, and from 180 W."""
    return np.asarray(_map_of(day) == ord("#"))


def never_snow(day: date) -> Array:
    """On the same cells as `always_snow`."""
    return np.asarray(_map_of(day) == ord("."))


def _map_of(day: date) -> Array:
    """There is one map for days 1 to 15 of each month, and one for the rest of it."""
    return np.asarray(_maps()[day.month - 1, int(day.day > 15)])


@cache
def _maps() -> Array:
    lines = gzip.decompress((RULES / "snow-climate.txt.gz").read_bytes()).splitlines()
    rows = [line for line in lines if not line.startswith(b";")]  # a comment starts with ;
    return np.frombuffer(b"".join(rows), "u1").reshape(12, 2, 45, 180)
