"""Finds latitude and longitude in a file of any layout, and matches them to a product's grid."""

from dataclasses import dataclass

import numpy as np

from snowcheck.common.errors import StampError
from snowcheck.header.model import Array, Header, Variable
from snowcheck.profiles.axes import DEGREES, grid_centres
from snowcheck.profiles.model import Grid

# As a share of a pixel. Coordinates in single precision are off by less.
ROUNDING = 0.01

_WORDS = {"lat": "latitude", "lon": "longitude"}
_CF_AXES = {"lat": "Y", "lon": "X"}
_CLEAR_NAMES = {"lat": ("lat", "latitude", "lats"), "lon": ("lon", "longitude", "long", "lons")}


@dataclass(frozen=True, eq=False)
class Axis:
    """Latitude or longitude of a source, and where its pixels go in the product."""

    variable: Variable
    source_centres: Array  # in degrees, in the order of the source
    centres: Array  # in degrees, in the order of the product
    positions: Array  # for each pixel of the product, its index in the source

    @property
    def dimension(self) -> str:
        return self.variable.dimensions[0]

    @property
    def is_reordered(self) -> bool:
        return bool((np.diff(self.positions) != 1).any())


def find_coordinate(header: Header, grid: Grid, axis: str) -> Variable:
    """The variable that gives "lat" or "lon". CF's attributes count most, then values and name."""

    def evidence(variable: Variable) -> tuple[bool, ...]:
        return (
            _has_attributes_of(variable, axis),
            spans_the_grid(variable, grid, axis),
            variable.name.lower() in _CLEAR_NAMES[axis],
            (variable.text("axis") or "").upper() == _CF_AXES[axis],
            variable.name.upper() == _CF_AXES[axis],
        )

    def rank(variable: Variable) -> tuple[object, ...]:
        # The last two make the choice independent of the order of the variables.
        return evidence(variable), variable.is_coordinate, -len(variable.name)

    best = max(lists_of_numbers(header), key=rank, default=None)
    if best is None or not any(evidence(best)):
        raise StampError(f"no variable gives the {_WORDS[axis]}, by its attributes, values or name")
    return best


def lists_of_numbers(header: Header) -> list[Variable]:
    """The variables with one dimension, any of which may be a coordinate."""
    return [
        variable
        for variable in header.variables.values()
        if len(variable.shape) == 1 and variable.size > 1 and variable.values is not None
    ]


def says_it_is(variable: Variable, axis: str) -> bool:
    """Whether its attributes or its name say that it holds latitudes, or longitudes."""
    return _has_attributes_of(variable, axis) or variable.name.lower() in _CLEAR_NAMES[axis]


def _has_attributes_of(variable: Variable, axis: str) -> bool:
    has_units = DEGREES[axis].fullmatch(variable.text("units") or "") is not None
    return has_units or variable.text("standard_name") == _WORDS[axis]


def spans_the_grid(variable: Variable, grid: Grid, axis: str) -> bool:
    low, high = grid.extent(axis)
    span = np.ptp(degrees_of(variable))
    return variable.size == grid.size(axis) and bool(abs(span - (high - low)) < 2 * grid.step)


def degrees_of(variable: Variable) -> Array:
    assert variable.values is not None
    return variable.unpack(variable.values)


def distance(start: Array, end: Array) -> Array:
    """The degrees from `start` to `end`, by the shorter way round the Earth."""
    with np.errstate(invalid="ignore"):
        return np.asarray((end - start + 180) % 360 - 180)


def cell_edges(header: Header, coordinate: Variable) -> Array | None:
    """The two bounds of each pixel. None if there are none, or if they were never written."""
    bounds = header.bounds_of(coordinate)
    if bounds is None or bounds.values is None:
        return None
    stored = bounds.values
    if stored.shape == (2, coordinate.size):  # as xarray leaves them after transpose()
        stored = stored.T
    if stored.shape != (coordinate.size, 2):
        return None
    is_unwritten = np.isin(stored, [*bounds.missing, bounds.default_fill, 0]) | np.isnan(stored)
    if is_unwritten.all():
        return None
    return bounds.unpack(stored)


def match_grid(header: Header, coordinate: Variable, grid: Grid, axis: str) -> Axis:
    """Latitude keeps its direction. Longitude is sorted eastward from the grid's western edge."""
    _require_size(coordinate, grid, axis)
    source_centres = _pixel_centres(header, coordinate, grid)
    centres = grid_centres(grid, axis)
    if axis == "lon":
        found = (source_centres - grid.west) % 360 + grid.west
        positions = np.argsort(found, kind="stable")
    else:
        found = source_centres
        positions = np.arange(found.size)
        if found[0] > found[-1]:
            centres = centres[::-1]

    errors = np.abs(found[positions] - centres)
    wrong = np.flatnonzero(~(errors <= ROUNDING * grid.step))
    if wrong.size:
        first = wrong[positions[wrong].argmin()]
        index = positions[first]
        problem = "on another grid"
        if np.allclose(errors, grid.step / 2, rtol=0.05):
            problem = "half a pixel off the grid"
        raise StampError(
            f"the source is {problem}: {coordinate.name}[{index}] is "
            f"{source_centres[index]:.8g}, where the product's pixel is centred on "
            f"{centres[first]:.8g}; nothing is resampled"
        )
    return Axis(coordinate, source_centres, centres, positions)


def _pixel_centres(header: Header, coordinate: Variable, grid: Grid) -> Array:
    """A coordinate may give the corner of each pixel, if its bounds say so."""
    degrees = degrees_of(coordinate)
    edges = cell_edges(header, coordinate)
    if edges is None:
        return degrees
    to_edges = distance(degrees[:, None], edges)
    gives_corners = (np.abs(to_edges).min(axis=1) <= ROUNDING * grid.step).all()
    if gives_corners:
        return np.asarray(degrees + to_edges.mean(axis=1))
    return degrees


def _require_size(coordinate: Variable, grid: Grid, axis: str) -> None:
    if coordinate.size == grid.size(axis):
        return
    degrees = degrees_of(coordinate)
    sizes = f"{coordinate.name} has {coordinate.size:,} values, where the product has "
    sizes += f"{grid.size(axis):,}, one every {grid.step:g} degree"
    steps = np.abs(distance(degrees[:-1], degrees[1:]))
    has_the_right_step = abs(np.median(steps) - grid.step) <= ROUNDING * grid.step
    if has_the_right_step and coordinate.size < grid.size(axis):
        raise StampError(
            f"the source covers only a part of the grid, from {degrees[0]:.8g} to "
            f"{degrees[-1]:.8g}: {sizes}; a product covers the whole grid"
        )
    raise StampError(f"the source is on another grid: {sizes}; nothing is resampled")
