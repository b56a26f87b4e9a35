"""What a day saw of the northern land, in cells of two degrees.

A cell sums up 16 points of the half-degree grid. So it says something even if broken cloud or the
edge of a swath leaves only a few of them.
"""

import zlib
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from snowcheck.checks.pixels.grid_1deg import KM_PER_DEGREE, Grid1Deg, millimetres_per_value
from snowcheck.header.model import Array
from snowcheck.profiles.land import is_land
from snowcheck.profiles.model import Layer
from snowcheck.profiles.plausibility import Region, Thresholds

CELL_DEGREES = 2
_SIDE = 4  # points along one side of a cell
_NORTH = slice(0, 180)  # rows of the half-degree grid

# A level is the mean value of a cell, from 0 for bare ground to TOP_LEVEL. It fits in four bits.
TOP_LEVEL = 13
UNSEEN = 14
NOT_ACQUIRED = 15  # the cell lies outside the day's swaths


@dataclass(frozen=True, eq=False)
class LandCells:
    """The cells that have land. Each array has one number for each, from the north-west on."""

    rows: Array
    columns: Array
    latitudes: Array
    longitudes: Array
    points: Array  # how many of the 16 points are land
    areas: Array  # of the land, in million km2


@dataclass(frozen=True, eq=False)
class SnowCells:
    """Each array has one number for each of the `land_cells`."""

    seen: Array  # how many points of land have a measurement
    snowy: Array  # how many of those have snow
    levels: Array

    def pack(self) -> bytes:
        return zlib.compress(np.array([self.seen, self.snowy, self.levels], "u1").tobytes(), 1)

    @classmethod
    def unpack(cls, packed: bytes) -> Self:
        seen, snowy, levels = np.frombuffer(zlib.decompress(packed), "u1").reshape(3, -1)
        return cls(seen, snowy, levels)


@cache
def land_cells() -> LandCells:
    points = _sum_by_cell(is_land()[_NORTH])
    rows, columns = np.nonzero(points)
    latitudes = 90 - (rows + 0.5) * CELL_DEGREES
    longitudes = (columns + 0.5) * CELL_DEGREES - 180
    point_areas = np.cos(np.radians(latitudes)) * (KM_PER_DEGREE * CELL_DEGREES / _SIDE) ** 2 / 1e6
    points = points[rows, columns]
    return LandCells(rows, columns, latitudes, longitudes, points, points * point_areas)


@cache
def cells_in(region: Region) -> Array:
    """For each of the `land_cells`, whether its centre lies in the region."""
    cells = land_cells()
    return np.asarray(region.has_latitude(cells.latitudes) & region.has_longitude(cells.longitudes))


def snow_cells_of(grid: Grid1Deg, thresholds: Thresholds) -> SnowCells:
    layer = grid.layer
    values = grid.values_half_deg[_NORTH]
    land = is_land()[_NORTH]
    is_seen = land & (values >= layer.measured.low) & (values <= layer.measured.high)
    seen = _sum_on_land(is_seen)
    snowy = _sum_on_land(is_seen & (values > layer.measured.low))

    total = _sum_on_land(np.where(is_seen, values, 0))
    mean = total / (np.maximum(seen, 1) * float(layer.measured.high))
    levels = np.rint(TOP_LEVEL * mean ** (1 / _exponent(layer)))
    levels[seen == 0] = UNSEEN
    for code in missing_orbit_codes(layer, thresholds):
        levels[_sum_on_land(land & (values == code)) == land_cells().points] = NOT_ACQUIRED
    return SnowCells(seen, snowy, levels.astype("u1"))


def missing_orbit_codes(layer: Layer, thresholds: Thresholds) -> list[int]:
    """The layer's code for a place that no orbit covered. A product may have none."""
    codes = [code.value for code in layer.masks if code.gap]
    return [code for code in codes if code == thresholds["missing_orbit_code"]]


def share_of_range(levels: Array, layer: Layer) -> Array:
    """The mean value that each level stands for, as a share of the layer's highest value."""
    return np.asarray((levels / TOP_LEVEL) ** _exponent(layer))


def _exponent(layer: Layer) -> int:
    """Most depths are far below the top of their range, so the low levels lie closer together."""
    if millimetres_per_value(layer):
        return 2
    return 1


def _sum_on_land(points: Array) -> Array:
    cells = land_cells()
    return np.asarray(_sum_by_cell(points)[cells.rows, cells.columns])


def _sum_by_cell(points: Array) -> Array:
    # Adding slices is several times faster than a sum over the axes of a reshaped array.
    if points.dtype == bool:
        points = points.view("u1")
    else:
        points = points.astype("f4")
    by_row = sum(points[start::_SIDE] for start in range(_SIDE))
    return np.asarray(sum(np.asarray(by_row)[:, start::_SIDE] for start in range(_SIDE)))
