"""The main layer and its uncertainty at one point a degree, and the area of each point."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from snowcheck.checks.pixels.coasts import STEP, MapSurface, is_measurement, surface_of
from snowcheck.common import units
from snowcheck.common.regions import Region
from snowcheck.header.model import Array, Header, Variable
from snowcheck.pixels.statistics import GRID_HALF_DEG_SHAPE, Pixels
from snowcheck.profiles.land import is_land
from snowcheck.profiles.model import Grid, Layer, Product

KM_PER_DEGREE = 111.195

# The points are those in every second row and column of the half-degree grid.
LATITUDES = 90 - (np.arange(0, GRID_HALF_DEG_SHAPE[0], 2) + 0.5) * STEP
LONGITUDES = (np.arange(0, GRID_HALF_DEG_SHAPE[1], 2) + 0.5) * STEP - 180

# The area of one point in each row, in million km2. Times a depth of water in mm, it gives Gt.
AREAS = (np.cos(np.radians(LATITUDES)) * KM_PER_DEGREE**2 / 1e6).astype("f4")


@dataclass(frozen=True, eq=False)
class Grid1Deg:
    """The values as they are stored in the file, with north in the first row."""

    layer: Layer
    values: Array
    uncertainty_layer: Layer | None
    uncertainty: Array | None
    values_half_deg: Array
    surface: MapSurface  # of the main layer, every half degree

    @cached_property
    def seen(self) -> Array:
        """Where there is a measurement, of snow or of bare ground."""
        return is_measurement(self.values, self.layer)

    @cached_property
    def snow(self) -> Array:
        return np.asarray(self.seen & (self.values > self.layer.measured.low))

    @property
    def bare(self) -> Array:
        return np.asarray(self.seen & ~self.snow)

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
        if is_snow_cover(self.layer):
            return self.amount / np.float32(self.layer.measured.high)
        return self.snow.astype("f4")

    @cached_property
    def masked(self) -> Array:
        """Where the product never has a measurement: on water, ice and mountains."""
        return self.has_code([code.value for code in self.layer.masks if code.static])

    @cached_property
    def not_fill(self) -> Array:
        """Where there is a measurement or a mask code."""
        coded = self.has_code([code.value for code in self.layer.masks])
        return np.asarray(self.seen | coded)

    @cached_property
    def has_uncertainty(self) -> Array:
        """Where the uncertainty is a number, and not a code or fill."""
        if self.uncertainty is None or self.uncertainty_layer is None:
            return np.zeros_like(self.seen)
        return is_measurement(self.uncertainty, self.uncertainty_layer)

    def has_code(self, codes: list[int]) -> Array:
        found = np.zeros(self.values.shape, bool)
        for code in codes:
            found |= self.values == code
        return found


def grid_1deg_of(product: Product, header: Header, pixels: Pixels) -> Grid1Deg | None:
    """Gives None unless the product is global and its main layer was read as one whole map."""
    if not covers_the_globe(product.grid):
        return None
    layer = product.main_layer
    values = _grid_half_deg(layer.name, product.grid, header, pixels)
    if values is None:
        return None
    uncertainty = _grid_half_deg(layer.uncertainty or "", product.grid, header, pixels)
    if uncertainty is not None:
        uncertainty = _every_second_point(uncertainty)
    return Grid1Deg(
        layer=layer,
        values=_every_second_point(values),
        uncertainty_layer=product.layer(layer.uncertainty),
        uncertainty=uncertainty,
        values_half_deg=values,
        surface=surface_of(layer, values, product.plausibility.thresholds),
    )


def covers_the_globe(grid: Grid) -> bool:
    return (grid.south, grid.north, grid.west, grid.east) == (-90, 90, -180, 180)


@cache
def reference_land() -> Array:
    return _every_second_point(is_land())


@cache
def rows_and_columns(region: Region) -> tuple[Array, Array]:
    """For each row, and for each column, whether it lies in the region."""
    return region.has_latitude(LATITUDES), region.has_longitude(LONGITUDES)


def area(points: Array, region: Region | None = None) -> float:
    """The area of the true points in million km2. Numbers count as shares of their points."""
    if region is None:
        return float(AREAS @ points.sum(axis=1, dtype="f4"))
    rows, columns = rows_and_columns(region)
    return float(AREAS[rows] @ points[rows].astype("f4") @ columns)


def millimetres_per_value(layer: Layer) -> float | None:
    """The factor from stored values to mm, or None if the layer is not a depth of water."""
    factor = units.factor(layer.units, "mm")
    if factor is None:
        return None
    return factor * layer.scale_factor


def is_snow_cover(layer: Layer) -> bool:
    """Whether the layer gives the share of each pixel that has snow, and not a depth of water."""
    return millimetres_per_value(layer) is None


def _every_second_point(grid_half_deg: Array) -> Array:
    return np.ascontiguousarray(grid_half_deg[::2, ::2])


def _grid_half_deg(name: str, grid: Grid, header: Header, pixels: Pixels) -> Array | None:
    statistics = pixels.layers.get(name)
    if statistics is None or statistics.damaged:
        return None
    if not _is_one_map(header.variables[name], grid, header):
        return None
    return statistics.grid_half_deg


def _is_one_map(variable: Variable, grid: Grid, header: Header) -> bool:
    """Whether the variable has each pixel of the grid once, and lat says which end is north."""
    lat = header.variables.get("lat")
    if lat is None or not lat.is_coordinate or lat.values is None:
        return False
    sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
    rows = grid.size("lat")
    columns = grid.size("lon")
    if sizes.get("lat") != rows or sizes.get("lon") != columns:
        return False
    return variable.size == rows * columns
