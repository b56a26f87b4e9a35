"""The main layer and its uncertainty at one point of land every two degrees.

This small map is kept of each day, so that two days can be compared where both saw the ground.
It is stored as one byte a point: first all the values, and then all the uncertainties.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from snowcheck.checks.pixels.grid_1deg import (
    AREAS,
    LATITUDES,
    Grid1Deg,
    reference_land,
    rows_and_columns,
)
from snowcheck.common.regions import Region
from snowcheck.header.model import Array
from snowcheck.profiles.model import Layer

# The byte 0 is bare ground, and _TOP is the top of the main layer's range.
_TOP = 250
_UNSEEN = 255
_SOUTHERN_EDGE = -60  # degrees; the stored grid leaves out Antarctica


@dataclass(frozen=True, eq=False)
class Grid2Deg:
    """Each array has one number for each point. Values mean nothing where `seen` is false."""

    seen: Array
    values: Array
    uncertainty: Array


def pack_grid_2deg(grid: Grid1Deg) -> bytes:
    points = _points()
    values = grid.amount[points]
    uncertainty = np.zeros(values.size)
    if grid.uncertainty is not None:
        uncertainty = np.where(grid.has_uncertainty[points], grid.uncertainty[points], 0)
    # Rounding up keeps thin snow apart from bare ground.
    steps = np.ceil(np.array([values, uncertainty]) * (_TOP / grid.layer.measured.high))
    steps = np.minimum(steps, _TOP)
    return np.where(grid.seen[points], steps, _UNSEEN).astype("u1").tobytes()


def packed_size() -> int:
    return 2 * point_areas().size


def unpack_grid_2deg(packed: bytes, layer: Layer) -> Grid2Deg:
    value_steps, uncertainty_steps = np.frombuffer(packed, "u1").reshape(2, -1)
    step_size = np.float32(layer.measured.high / _TOP)
    return Grid2Deg(
        seen=value_steps != _UNSEEN,
        values=value_steps * step_size,
        uncertainty=uncertainty_steps * step_size,
    )


@cache
def point_areas() -> Array:
    """The area of each point in million km2. It stands for four points of the 1-degree grid."""
    rows, _ = _points()
    return np.asarray(4 * AREAS[rows])


@cache
def points_in(regions: tuple[Region, ...]) -> Array:
    """One row for each region, with 1 at the points that lie in it and 0 at the others."""
    rows, columns = _points()
    inside = []
    for region in regions:
        region_rows, region_columns = rows_and_columns(region)
        inside.append(region_rows[rows] & region_columns[columns])
    return np.array(inside, "f4")


@cache
def block_numbers(degrees: int) -> Array:
    """For each point, the number of its block, if the world is cut into blocks of this size."""
    rows, columns = _points()
    degrees = min(degrees, 360)
    blocks_in_a_row = 360 // degrees + 1
    return np.asarray(rows // degrees * blocks_in_a_row + columns // degrees)


@cache
def _points() -> tuple[Array, Array]:
    """The row and the column of each point in the 1-degree grid."""
    is_kept = reference_land() & (LATITUDES[:, None] > _SOUTHERN_EDGE)
    rows, columns = np.nonzero(is_kept[::2, ::2])
    return 2 * rows, 2 * columns
