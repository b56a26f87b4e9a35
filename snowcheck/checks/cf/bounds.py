"""CF 7.1: the vertices of cells, and where a coordinate lies among them."""

import math
from collections.abc import Iterator

import numpy as np

from snowcheck.checks.cf.roles import axis_of, deduced_axis
from snowcheck.checks.cf.versions import required_from
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import WARNING
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import counted
from snowcheck.header.model import Array, Variable

# Beyond this latitude a cell may hold the pole. Its centre then lies beyond all of its vertices.
_POLAR_LATITUDE = 80


def check_vertices(subject: Subject, parent: Variable, bounds: Variable) -> Iterator[Fault]:
    if not bounds.dimensions or bounds.dimensions[:-1] != parent.dimensions:
        return  # cf.reference reports this
    count = bounds.shape[-1]
    if len(parent.dimensions) <= 1 and count != 2 and not _may_be_a_polygon(parent, count):
        message = f"{bounds.name} gives a cell {count} bounds; expected 2"
        yield Fault(message, bounds.name, severity=required_from(subject, (1, 12)))
    elif cf_version(subject) < (1, 12):
        return
    elif len(parent.dimensions) > 1 and count <= 2 and axis_of(parent) not in ("Z", "T"):
        message = f"{bounds.name} gives a cell {count} vertices; expected more than 2"
        yield Fault(message, bounds.name)
    elif _has_fill_before_vertex(bounds):
        message = f"{bounds.name} has a fill value before a vertex; fill values must come last"
        yield Fault(message, bounds.name)


def _may_be_a_polygon(parent: Variable, count: int) -> bool:
    """The latitude of an unstructured grid has only one dimension, but its cells are polygons."""
    return count > 2 and not parent.is_coordinate and axis_of(parent) not in ("Z", "T")


def _has_fill_before_vertex(bounds: Variable) -> bool:
    fill = bounds.number("_FillValue")
    if bounds.values is None or fill is None:
        return False
    is_fill = bounds.values == fill
    if math.isnan(fill):
        is_fill = np.isnan(bounds.values)
    return bool((is_fill[..., :-1] & ~is_fill[..., 1:]).any())


def check_bounds_values(subject: Subject, parent: Variable, bounds: Variable) -> Iterator[Fault]:
    if parent.values is None or bounds.values is None or not bounds.values.size:
        return
    if not bounds.shape or bounds.shape[:-1] != parent.shape:
        return  # cf.reference reports this
    if parent.is_coordinate and bounds.shape[-1] == 2:
        values = parent.unpack(parent.values)
        starts, ends = bounds.unpack(bounds.values).T
        if _are_in_order(values, starts, ends):
            return
        if _are_reversed(values, starts, ends):
            message = f"{bounds.name} are reversed: they run against {parent.name}"
            yield Fault(message, bounds.name, severity=required_from(subject, (1, 12)))
            return
        is_outside = _lie_outside(values, np.minimum(starts, ends), np.maximum(starts, ends))
    else:
        is_outside = _lie_outside_polygons(parent, bounds)
    count = int(np.count_nonzero(is_outside))
    if count:
        found = counted(count, "value")
        message = f"{parent.name} has {found} outside the cells in {bounds.name}"
        yield Fault(message, bounds.name, severity=WARNING)


def _are_in_order(values: Array, starts: Array, ends: Array) -> bool:
    """The quick test for the usual case, in which each value lies between its start and its end."""
    if values[0] > values[-1]:
        starts, ends = ends, starts
    return bool((starts <= values).all() and (values <= ends).all())


def _are_reversed(values: Array, starts: Array, ends: Array) -> bool:
    if values.size <= 1:
        return False
    if values[0] < values[-1]:
        return bool((starts > ends).any())
    return bool((starts < ends).any())


def _lie_outside(values: Array, lowest: Array, highest: Array) -> Array:
    """Gives False where a number is NaN."""
    tolerance = 1e-6 * np.fmax.reduce(np.abs(values), initial=0)
    is_outside: Array = (values + tolerance < lowest) | (values - tolerance > highest)
    return is_outside


def _lie_outside_polygons(parent: Variable, bounds: Variable) -> Array:
    """For each cell, whether its value lies outside the range of its vertices."""
    values = _with_nan_for_missing(parent).ravel()
    vertices = _with_nan_for_missing(bounds).reshape(values.size, -1)
    lowest = np.fmin.reduce(vertices, axis=1)
    highest = np.fmax.reduce(vertices, axis=1)
    is_outside = _lie_outside(values, lowest, highest)
    axis = deduced_axis(parent)
    if axis == "Y":
        is_outside &= ~((lowest > _POLAR_LATITUDE) & (values > highest))
        is_outside &= ~((highest < -_POLAR_LATITUDE) & (values < lowest))
    elif axis == "X":
        # A cell may cross the date line, so also try each longitude within 180 degrees of a vertex.
        first = vertices[:, 0]
        nearby = _turned_towards(vertices, first[:, np.newaxis])
        lowest = np.fmin.reduce(nearby, axis=1)
        highest = np.fmax.reduce(nearby, axis=1)
        is_outside &= _lie_outside(_turned_towards(values, first), lowest, highest)
        is_outside &= highest - lowest < 180  # a wider cell holds a pole, and so every longitude
    return is_outside


def _turned_towards(longitudes: Array, target: Array) -> Array:
    turned: Array = target + (longitudes - target + 180) % 360 - 180
    return turned


def _with_nan_for_missing(variable: Variable) -> Array:
    assert variable.values is not None
    is_missing = np.isin(variable.values, [*variable.missing, variable.default_fill])
    return np.where(is_missing, np.nan, variable.unpack(variable.values))
