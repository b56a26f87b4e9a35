"""The main layer and its uncertainty at one point a degree, with the area that each point stands for."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from snowcheck.checks.pixels.coasts import Surface, surface_of
from snowcheck.common import units
from snowcheck.header.model import Array, Header, Variable
from snowcheck.pixels.statistics import GRID_HALF_DEG_SHAPE, Pixels
from snowcheck.profiles.land import is_land
from snowcheck.profiles.model import Grid, Layer, Product
from snowcheck.profiles.plausibility import Region

_EVERY_SECOND = np.s_[::2, ::2]  # of the thumbnail's points
_KM_PER_DEGREE = 111.195

LATITUDES = (90 - (np.arange(GRID_HALF_DEG_SHAPE[0]) + 0.5) * 180 / GRID_HALF_DEG_SHAPE[0])[::2]
LONGITUDES = ((np.arange(GRID_HALF_DEG_SHAPE[1]) + 0.5) * 360 / GRID_HALF_DEG_SHAPE[1] - 180)[::2]
# Of a point in each row, in million km2. Times a depth of water in mm, that is a mass in Gt.
AREAS = (np.cos(np.radians(LATITUDES)) * _KM_PER_DEGREE**2 / 1e6).astype("f4")


@cache
def reference_land() -> Array:
    return np.ascontiguousarray(is_land()[_EVERY_SECOND])


@cache
def rows_and_columns(region: Region) -> tuple[Array, Array]:
    """Which of them lie in the region."""
    rows = (region.south <= LATITUDES) & (region.north > LATITUDES)
    east_of_west, west_of_east = region.west <= LONGITUDES, region.east > LONGITUDES
    return (
        rows,
        east_of_west & west_of_east if region.west < region.east else east_of_west | west_of_east,
    )


def area(points: Array, region: Region | None = None) -> float:
    """Million km2: of the points that are true, or of each weighted by its number."""
    if region is None:
        return float(AREAS @ points.sum(axis=1, dtype="f4"))
    rows, columns = rows_and_columns(region)
    return float(AREAS[rows] @ points[rows].astype("f4") @ columns)


def to_millimetres(layer: Layer) -> float | None:
    """The factor on stored values; None if the layer is no depth of water."""
    factor = units.factor(layer.units, "mm")
    return None if factor is None else factor * layer.scale_factor


@dataclass(frozen=True, eq=False)
class Grid1Deg:
    """North up, as stored."""

    layer: Layer
    values: Array
    uncertainty_layer: Layer | None
    uncertainty: Array | None
    surface: Surface  # of the main layer, every half degree

    @cached_property
    def seen(self) -> Array:
        """Where there is a measurement, of snow or of bare ground."""
        return np.asarray(
            (self.values >= self.layer.measured.low) & (self.values <= self.layer.measured.high)
        )

    @cached_property
    def snow(self) -> Array:
        return np.asarray(self.seen & (self.values > self.layer.measured.low))

    @cached_property
    def snow_area(self) -> float:
        return area(self.snow)

    @cached_property
    def amount(self) -> Array:
        """The values where there is snow, and 0 elsewhere."""
        return np.where(self.snow, self.values, 0).astype("f4")

    @cached_property
    def cover(self) -> Array:
        """The share of each point that lies under snow."""
        if to_millimetres(self.layer) is None:
            return self.amount / np.float32(self.layer.measured.high)
        return self.snow.astype("f4")

    @cached_property
    def masked(self) -> Array:
        """What the product always leaves out: water, ice, mountains."""
        return self.holds([code.value for code in self.layer.masks if code.static])

    @cached_property
    def estimated(self) -> Array:
        """Where the uncertainty is a measurement."""
        if self.uncertainty is None or self.uncertainty_layer is None:
            return np.zeros_like(self.seen)
        low, high = self.uncertainty_layer.measured
        return np.asarray((self.uncertainty >= low) & (self.uncertainty <= high))

    def holds(self, codes: list[int]) -> Array:
        found = np.zeros(self.values.shape, bool)
        for code in codes:
            found |= self.values == code
        return found


def covers_the_globe(grid: Grid) -> bool:
    return (grid.south, grid.north, grid.west, grid.east) == (-90, 90, -180, 180)


def grid_1deg_of(product: Product, header: Header, pixels: Pixels) -> Grid1Deg | None:
    """None unless the product is global and its main layer was read as one whole map."""
    if not covers_the_globe(product.grid):
        return None
    main_layer = product.main_layer
    thumbnail = _thumbnail(main_layer.name, product.grid, header, pixels)
    if thumbnail is None:
        return None
    uncertainty = _thumbnail(main_layer.uncertainty or "", product.grid, header, pixels)
    if uncertainty is not None:
        uncertainty = np.ascontiguousarray(uncertainty[_EVERY_SECOND])
    return Grid1Deg(
        layer=main_layer,
        values=np.ascontiguousarray(thumbnail[_EVERY_SECOND]),
        uncertainty_layer=product.layer(main_layer.uncertainty),
        uncertainty=uncertainty,
        surface=surface_of(main_layer, thumbnail),
    )


def _thumbnail(name: str, grid: Grid, header: Header, pixels: Pixels) -> Array | None:
    statistics = pixels.layers.get(name)
    if (
        statistics is None
        or statistics.damaged
        or not _is_one_map(header.variables[name], grid, header)
    ):
        return None
    return statistics.grid_half_deg


def _is_one_map(variable: Variable, grid: Grid, header: Header) -> bool:
    """Whether it has the pixels of the grid once, and latitude says which end is north."""
    lat = header.variables.get("lat")
    if lat is None or not lat.is_coordinate or lat.values is None:
        return False
    sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
    rows, columns = grid.size("lat"), grid.size("lon")
    return (
        sizes.get("lat") == rows and sizes.get("lon") == columns and variable.size == rows * columns
    )
