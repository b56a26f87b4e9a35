"""How well the coordinates of a file fit the grid of its product."""

from functools import lru_cache

import numpy as np

from snowcheck.checks.subject import Subject
from snowcheck.header.model import Array, Header, Variable
from snowcheck.profiles.model import Grid

# In degrees. Released AVHRR coordinates went through single precision and are off by 1e-5.
TOLERANCE = 5e-5
HORIZONTAL_AXES = ("lat", "lon")


def axis_values(header: Header, axis: str) -> Array | None:
    """The unpacked values of a coordinate, or None if the file has no such coordinate."""
    variable = header.variables.get(axis)
    if variable is None or variable.values is None:
        return None
    if not variable.is_coordinate or not variable.size:
        return None
    return variable.unpack(variable.values)


@lru_cache(maxsize=8)
def cell_edges(grid: Grid, axis: str, descending: bool) -> Array:
    edges = np.linspace(*grid.extent(axis), grid.size(axis) + 1)
    edges.flags.writeable = False  # all callers share it
    if descending:
        return edges[::-1]
    return edges


def expected_edges(grid: Grid, axis: str, values: Array) -> Array:
    """The edges of the grid's pixels. Latitude may descend, and longitude may not."""
    descending = axis == "lat" and bool(values[0] > values[-1])
    return cell_edges(grid, axis, descending)


def tolerance_for(step: float) -> float:
    """On a very fine grid, the usual tolerance would be a large part of a pixel."""
    return min(TOLERANCE, abs(float(step)) / 20)


def are_near(found: Array, expected: Array, step: float) -> bool:
    return bool(np.abs(found - expected).max() <= tolerance_for(step))


def are_corners(values: Array, edges: Array) -> bool:
    step = edges[1] - edges[0]
    return are_near(values, edges[:-1], step) or are_near(values, edges[1:], step)


def cells_in(bounds: Variable | None, size: int) -> Array | None:
    """The two edges of each cell, or None if `bounds` does not hold them."""
    if bounds is None or bounds.values is None or bounds.shape != (size, 2):
        return None
    return bounds.unpack(bounds.values)


def misplaced_cells(cells: Array, edges: Array) -> Array:
    """The indices of the cells that are not the grid's.

    The order of the two edges of a cell does not matter here. cf.bounds checks that.
    """
    lower_errors = np.minimum(cells[:, 0], cells[:, 1]) - np.minimum(edges[:-1], edges[1:])
    upper_errors = np.maximum(cells[:, 0], cells[:, 1]) - np.maximum(edges[:-1], edges[1:])
    tolerance = tolerance_for(edges[1] - edges[0])
    fits = (np.abs(lower_errors) <= tolerance) & (np.abs(upper_errors) <= tolerance)
    return np.flatnonzero(~fits)


def is_on_grid(subject: Subject) -> bool:
    """Whether lat and lon are those of the product's grid."""
    return all(axis_is_on_grid(subject, axis) for axis in HORIZONTAL_AXES)


def axis_is_on_grid(subject: Subject, axis: str) -> bool:
    """Whether the values are the pixel centres, or corners with bounds that say so."""
    variable = subject.header.variables.get(axis)
    if variable is None or variable.values is None or not variable.is_coordinate:
        return False
    return _fits(variable, subject.header.bounds_of(variable), subject.product.grid)


@lru_cache(maxsize=4)  # many rules ask this of the same two coordinates
def _fits(variable: Variable, bounds: Variable | None, grid: Grid) -> bool:
    assert variable.values is not None
    if variable.size != grid.size(variable.name):
        return False
    values = variable.unpack(variable.values)
    edges = expected_edges(grid, variable.name, values)
    if are_near(values, (edges[:-1] + edges[1:]) / 2, grid.step):
        return True
    cells = cells_in(bounds, variable.size)
    if cells is None or not are_corners(values, edges):
        return False
    return misplaced_cells(cells, edges).size == 0
