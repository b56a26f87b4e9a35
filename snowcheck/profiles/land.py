"""A coarse reference of land and ocean: one character a degree, in rules/land-ocean.txt.gz."""

import gzip
from functools import cache

import numpy as np

from snowcheck.common.resources import RULES
from snowcheck.header.model import Array

LAND, OCEAN, MIXED = b"#.+"


@cache
def reference() -> Array:
    """180 x 360 of LAND, OCEAN and MIXED, north up, from 180 degrees west."""
    lines = gzip.decompress((RULES / "land-ocean.txt.gz").read_bytes()).splitlines()
    return np.frombuffer(b"".join(line for line in lines if not line.startswith(b";")), "u1").reshape(180, 360)
