"""Where land is, every half degree: rules/land-ocean.txt.gz."""

import gzip
from functools import cache

import numpy as np

from snowcheck.common.resources import RULES
from snowcheck.header.model import Array


@cache
def is_land() -> Array:
    """360 x 720, north up, from 180 degrees west. Lakes count as land."""
    lines = gzip.decompress((RULES / "land-ocean.txt.gz").read_bytes()).splitlines()
    rows = [line for line in lines if not line.startswith(b";")]  # a comment starts with ;
    characters = np.frombuffer(b"".join(rows), "u1")
    return np.asarray(characters.reshape(360, 720) == ord("#"))
