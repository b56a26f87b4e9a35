"""What a day saw of the northern land, in cells of two degrees.

A cell sums up 16 points of the half-degree grid. So it says something even if broken cloud or the
edge of a swath leaves only a few of them.
"""

import zlib
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from snowcheck.checks.pixels.coasts import is_measurement
from snowcheck.checks.pixels.grid_1deg import KM_PER_DEGREE, Grid1Deg, is_snow_cover
from snowcheck.common.regions import NORTH, Region
from snowcheck.header.model import Array
from snowcheck.profiles.land import is_land
from snowcheck.profiles.model import Layer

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
    points = _by_cell(is_land()[_NORTH]).sum(axis=2)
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


@cache
def areas_in(regions: tuple[Region, ...]) -> Array:
    """One row for each region, with the area of each cell that lies in it and 0 for the others."""
    return np.array([land_cells().areas * cells_in(region) for region in regions], "f4")


@cache
def block_numbers(degrees: int) -> Array:
    """For each cell, the number of its block, if the north is cut into blocks of this size."""
    cells = land_cells()
    block_rows = cells.rows * CELL_DEGREES // min(degrees, 360)
    block_columns = cells.columns * CELL_DEGREES // min(degrees, 360)
    return np.asarray(block_rows * (block_columns.max() + 1) + block_columns)


def cells_as_map(values: Array, elsewhere: float) -> Array:
    """Puts a number for each of the `land_cells` on a map of the world, north first."""
    cells = land_cells()
    world = np.full((180 // CELL_DEGREES, 360 // CELL_DEGREES), elsewhere, values.dtype)
    world[cells.rows, cells.columns] = values
    return world


def box_around(region: Region, chosen: Array) -> Region:
    """The smallest box that holds some cells of a region."""
    cells = land_cells()
    latitudes = cells.latitudes[chosen]
    # Longitudes count from the region's western edge, so that they can cross the date line.
    east_of_edge = (cells.longitudes[chosen] - region.west) % 360
    half = CELL_DEGREES / 2
    return Region(
        region.name,
        south=float(latitudes.min() - half),
        north=float(latitudes.max() + half),
        west=float((region.west + east_of_edge.min() + 180) % 360 - 180 - half),
        east=float((region.west + east_of_edge.max() + 180) % 360 - 180 + half),
    )


def describe_place(region: Region, box: Region) -> str:
    """For example 'in Europe at lat 50 to 62, lon 30 to 58'."""
    return (
        f"in {region_in_words(region)} at lat {box.south:g} to {box.north:g}, "
        f"lon {box.west:g} to {box.east:g}"
    )


def region_in_words(region: Region) -> str:
    if region == NORTH:
        return "the Northern Hemisphere"
    return region.title


def snow_cells_of(grid: Grid1Deg) -> SnowCells:
    layer = grid.layer
    positions, land = _points()
    values = grid.values_half_deg.take(positions)
    is_seen = land & is_measurement(values, layer)
    seen = _count(is_seen)
    snowy = _count(is_seen & (values > layer.measured.low))

    total = np.where(is_seen, values, 0).sum(axis=0, dtype="f4")
    mean = total / (np.maximum(seen, 1) * float(layer.measured.high))
    levels = np.floor(TOP_LEVEL * mean ** (1 / _exponent(layer)) + _rounding_offsets())
    levels[seen == 0] = UNSEEN
    for code in missing_orbit_codes(layer):
        levels[_count(land & (values == code)) == land_cells().points] = NOT_ACQUIRED
    return SnowCells(seen, snowy, levels.astype("u1"))


def missing_orbit_codes(layer: Layer) -> list[int]:
    """The layer's codes for a place that no orbit covered. A product may have none."""
    return [code.value for code in layer.masks if code.no_orbit]


def mean_snow(levels: Array, layer: Layer) -> Array:
    """The mean value of each cell as a share of the layer's highest value, or NaN if unseen."""
    by_level = np.full(NOT_ACQUIRED + 1, np.nan, "f4")
    by_level[:UNSEEN] = (np.arange(UNSEEN) / TOP_LEVEL) ** _exponent(layer)
    return np.asarray(by_level.take(levels))


def _exponent(layer: Layer) -> int:
    """Most depths are far below the top of their range, so the low levels lie closer together."""
    if is_snow_cover(layer):
        return 1
    return 2


def _by_cell(north: Array) -> Array:
    """The northern half of the half-degree grid as 45 x 180 cells, with the 16 points of each."""
    return north.reshape(45, _SIDE, 180, _SIDE).swapaxes(1, 2).reshape(45, 180, _SIDE * _SIDE)


@cache
def _points() -> tuple[Array, Array]:
    """Where each point is in the flat half-degree grid, and whether it is land.

    Both have 16 rows, and a column for each of the `land_cells`.
    """
    cells = land_cells()
    land = is_land()[_NORTH]
    positions = _by_cell(np.arange(land.size).reshape(land.shape))[cells.rows, cells.columns]
    positions = np.ascontiguousarray(positions.T)
    return positions, land.take(positions)


@cache
def _rounding_offsets() -> Array:
    """Each cell rounds up at another point, so that the rounding errors cancel out in a total."""
    return np.asarray(np.arange(land_cells().areas.size) * 37 % 100 / 100)


def _count(points: Array) -> Array:
    return np.asarray(points.view("u1").sum(axis=0, dtype="u1"))
