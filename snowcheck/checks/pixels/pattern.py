"""The pattern of a day's snow, as the JSON report keeps it for --previous.

It has the level of each cell of snow_cells.py in which snow is common, with two levels in a byte.
The bytes are compressed and written in Base64. That gives at most 1,900 characters.
"""

import base64
import zlib
from functools import cache

import numpy as np

from snowcheck.checks.pixels.snow_cells import UNSEEN, SnowCells, land_cells
from snowcheck.header.model import Array

# These two and rules/land-ocean.txt.gz decide which cells a stored report has. They cannot change.
_NORTH_OF = 24  # degrees
_LEAST_LAND_POINTS = 4


def pattern_text(cells: SnowCells) -> str:
    levels = np.zeros(2 * _byte_count(), "u1")
    kept = cells.levels[kept_cells()]
    levels[: kept.size] = kept
    pairs = 16 * levels[0::2] + levels[1::2]
    return base64.b64encode(zlib.compress(pairs.tobytes())).decode()


def levels_in(text: str) -> Array:
    """The level of each of the `land_cells`. It raises ValueError if the text is no pattern."""
    stream = zlib.decompressobj()
    try:
        data = stream.decompress(base64.b64decode(text, validate=True), _byte_count() + 1)
    except zlib.error as error:
        raise ValueError("the pattern is damaged") from error
    if len(data) != _byte_count() or not stream.eof:
        raise ValueError("the pattern has the wrong size")
    kept = np.stack(np.divmod(np.frombuffer(data, "u1"), 16), axis=1).ravel()
    levels = np.full(kept_cells().size, UNSEEN, "u1")
    levels[kept_cells()] = kept[: np.count_nonzero(kept_cells())]
    return levels


@cache
def kept_cells() -> Array:
    """For each of the `land_cells`, whether the pattern has it."""
    cells = land_cells()
    return np.asarray((cells.latitudes > _NORTH_OF) & (cells.points >= _LEAST_LAND_POINTS))


def _byte_count() -> int:
    return (int(np.count_nonzero(kept_cells())) + 1) // 2
