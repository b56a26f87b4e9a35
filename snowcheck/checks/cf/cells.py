"""CF chapter 7: the bounds and the measures of cells, and climatologies."""

import math
from collections.abc import Iterator

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_GRID, anywhere, on_the_variable
from snowcheck.checks.cf import appendices
from snowcheck.checks.cf.cell_methods import check_cell_methods
from snowcheck.checks.cf.roles import allowed_dimensions, axis_of, required_from, roles_of
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, forbidden_attribute, unfixable_attribute
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.header.model import Variable, format_for_message, same

rules = RuleGroup[Subject]()

# Stamping may remove these from bounds, because they do not change the meaning of the numbers.
_ONLY_DESCRIPTIVE = ("long_name", "standard_name", "axis", "units_metadata")
_UNITS_OF_MEASURE = {"area:": "m2", "volume:": "m3"}
_WRONG_BOUNDS = on_the_variable("grid.bounds", "time.bounds")


@rules.add(
    "cf.bounds", ERROR, "CF 7.1", explained_by=_WRONG_BOUNDS + WRONG_GRID + anywhere("time.value")
)
def bounds_values(subject: Subject) -> Iterator[Fault]:
    """Bounds run in the same direction as their coordinate. Before CF 1.12 this is a warning.

    A coordinate value outside its cell is a warning.
    """
    for variable in needs.variables(subject):
        if not variable.is_coordinate:
            continue
        bounds = subject.header.bounds_of(variable)
        if bounds and bounds.shape == (variable.size, 2):
            yield from _compare_bounds(subject, variable, bounds)


def _compare_bounds(subject: Subject, coordinate: Variable, bounds: Variable) -> Iterator[Fault]:
    if coordinate.values is None or bounds.values is None:
        return
    values = coordinate.unpack(coordinate.values)
    starts, ends = bounds.unpack(bounds.values).T
    if coordinate.size > 1:
        if values[0] < values[-1]:
            is_reversed = (starts > ends).any()
        else:
            is_reversed = (starts < ends).any()
        if is_reversed:
            message = f"{bounds.name} are reversed: they run against {coordinate.name}"
            yield Fault(message, bounds.name, severity=required_from(subject, (1, 12)))
            return
    tolerance = 1e-6 * np.abs(values).max(initial=0)
    below = values + tolerance < np.minimum(starts, ends)
    above = values - tolerance > np.maximum(starts, ends)
    count = np.count_nonzero(below | above)
    if count:
        message = f"{count:,} values of {coordinate.name} lie outside their cells in {bounds.name}"
        yield Fault(message, bounds.name, severity=WARNING)


@rules.add("cf.cells", ERROR, "CF 7.1 to 7.4", explained_by=_WRONG_BOUNDS)
def cells(subject: Subject) -> Iterator[Fault]:
    """Cell bounds, measures, methods and climatologies are well formed and fit their variables."""
    for variable in needs.variables(subject):
        bounds = subject.header.bounds_of(variable)
        if bounds:
            yield from _check_vertices(variable, bounds)
            yield from _check_inherited(subject, variable, bounds, _inherited(subject, variable))
        if "climatology" in variable.attributes:
            yield from _check_climatology(subject, variable)
        if "cell_measures" in variable.attributes:
            yield from _check_measures(subject, variable)
        if "cell_methods" in variable.attributes:
            yield from check_cell_methods(subject, variable)


def _check_vertices(parent: Variable, bounds: Variable) -> Iterator[Fault]:
    if not bounds.dimensions or bounds.dimensions[:-1] != parent.dimensions:
        return  # cf.reference reports this
    problem = _vertex_count_problem(parent, bounds.shape[-1])
    if problem:
        yield Fault(f"{bounds.name} {problem}", bounds.name)
    elif _has_fill_before_vertex(bounds):
        message = f"{bounds.name} has a fill value before a vertex; fill values must come last"
        yield Fault(message, bounds.name)


def _vertex_count_problem(parent: Variable, count: int) -> str | None:
    if len(parent.dimensions) > 1:
        if count <= 2 and axis_of(parent) not in ("Z", "T"):
            return f"gives a cell {count} vertices; expected more than 2"
        return None
    if count == 2:
        return None
    # The latitude of an unstructured grid has only one dimension, but its cells are polygons.
    is_auxiliary = bool(parent.dimensions) and not parent.is_coordinate
    if count > 2 and is_auxiliary and axis_of(parent) in ("X", "Y"):
        return None
    return f"gives a cell {count} bounds; expected 2"


def _has_fill_before_vertex(bounds: Variable) -> bool:
    fill = bounds.number("_FillValue")
    if bounds.values is None or fill is None:
        return False
    is_fill = bounds.values == fill
    if math.isnan(fill):
        is_fill = np.isnan(bounds.values)
    return bool((is_fill[..., :-1] & ~is_fill[..., 1:]).any())


def _inherited(subject: Subject, parent: Variable) -> list[str]:
    """The attributes in which bounds may not differ from their parent."""
    if cf_version(subject) >= (1, 11):
        return list(appendices.INHERITED_FROM_1_11)
    # Earlier versions let the bounds have an attribute that the parent lacks.
    return [name for name in appendices.ALWAYS_INHERITED if name in parent.attributes]


def _check_inherited(
    subject: Subject, parent: Variable, bounds: Variable, names: list[str]
) -> Iterator[Fault]:
    for name in names:
        found = bounds.attributes.get(name)
        expected = parent.attributes.get(name)
        if found is None or same(found, expected):
            continue
        if same(found, subject.as_read.get(parent.name, name)):
            continue  # both have the same wrong value, which was reported on the parent
        why = f"expected none, or that of {parent.name}, which is {format_for_message(expected)}"
        mendable = name in _ONLY_DESCRIPTIVE
        yield forbidden_attribute(subject, bounds.name, name, why, mendable=mendable)


def _check_climatology(subject: Subject, time: Variable) -> Iterator[Fault]:
    if time not in roles_of(subject.header).times:
        yield unfixable_attribute(time, "climatology", "only a time coordinate may have it")
        return
    bounds = subject.header.variables.get(time.text("climatology") or "")
    if bounds is None or bounds is time:
        return  # cf.reference reports this
    has_right_shape = bounds.dimensions[:-1] == time.dimensions and bounds.shape[-1:] == (2,)
    if not (bounds.numeric and has_right_shape):
        why = f"expected numbers, with the dimensions of {time.name} and one more of size 2"
        yield unfixable_attribute(time, "climatology", why)
    names = [name for name in ("units", "standard_name", "calendar") if name in time.attributes]
    yield from _check_inherited(subject, time, bounds, names)
    for name in ("_FillValue", "missing_value"):
        if name in bounds.attributes:
            yield unfixable_attribute(bounds, name, "the bounds of a climatology may not have it")


def _check_measures(subject: Subject, variable: Variable) -> Iterator[Fault]:
    words = (variable.text("cell_measures") or "").split()
    kinds = words[::2]
    names = words[1::2]
    if len(kinds) != len(names) or any(kind not in _UNITS_OF_MEASURE for kind in kinds):
        why = "expected 'area: NAME' or 'volume: NAME'"
        yield unfixable_attribute(variable, "cell_measures", why)
        return
    for kind, name in zip(kinds, names, strict=True):
        problem = _measure_problem(subject, variable, name, _UNITS_OF_MEASURE[kind])
        if problem:
            yield unfixable_attribute(variable, "cell_measures", problem)


def _measure_problem(
    subject: Subject, variable: Variable, name: str, expected_units: str
) -> str | None:
    header = subject.header
    measure = header.variables.get(name)
    if measure is None:
        external = (header.text("external_variables") or "").split()
        is_external = name in external and cf_version(subject) >= (1, 7)
        is_in_group = "/" in name
        if is_external or is_in_group:
            return None
        return f"{name} is neither in the file nor in external_variables"
    if not allowed_dimensions(header, variable).issuperset(measure.dimensions):
        return f"{name} has a dimension that {variable.name} lacks"
    if not units.convertible(measure.text("units") or "", expected_units):
        return f"{name} needs units convertible to '{expected_units}'"
    return None
