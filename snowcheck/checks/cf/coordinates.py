"""CF chapters 4 to 6: coordinates, their axes, and labels."""

import math
from collections.abc import Iterator

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_DIMENSIONS, WRONG_GRID, on_the_variable
from snowcheck.checks.cf.formula_terms import check_formula_terms
from snowcheck.checks.cf.roles import (
    AXIS_LETTERS,
    allowed_dimensions,
    auxiliary_coordinates,
    axis_of,
    deduced_axis,
    dimension_coordinates,
    has_any_attribute,
    is_ragged,
    named_by,
    roles_of,
    stated_axis,
    value_dimensions,
)
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, forbidden_attribute, unfixable_attribute
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.findings import Severity
from snowcheck.common.wording import listed
from snowcheck.header.model import Array, Header, Variable, format_for_message
from snowcheck.profiles.axes import DEGREES

rules = RuleGroup[Subject]()

_UNITS_PATTERN = {"latitude": DEGREES["lat"], "longitude": DEGREES["lon"]}
_USUAL_UNITS = {"latitude": "degrees_north", "longitude": "degrees_east"}
_HORIZONTAL_NAMES = ("lat", "latitude", "lon", "longitude")
_SPACE_AND_TIME_NAMES = (*_HORIZONTAL_NAMES, "time", "height", "depth", "altitude")
_NAMES_WITH_OTHER_MEANINGS = ("height", "depth")  # an image has them too
_POSITIVE_DIRECTION = {"depth": "down", "height": "up", "altitude": "up"}
_PROJECTED = (
    "projection_x_coordinate",
    "projection_y_coordinate",
    "grid_latitude",
    "grid_longitude",
)


@rules.add("cf.coordinate-values", ERROR, "CF 2.5.1 and 5")
def coordinate_values(subject: Subject) -> Iterator[Fault]:
    """A coordinate is strictly monotonic, and has no missing values or attributes for them.

    On its bounds, such an attribute is a warning before CF 1.11, which allowed it there.
    """
    for variable in needs.variables(subject):
        if not variable.is_coordinate or variable.values is None:
            continue
        yield from _forbid_missing_values(subject, variable, ERROR)
        bounds = subject.header.bounds_of(variable)
        if bounds and cf_version(subject) < (1, 11):
            yield from _forbid_missing_values(subject, bounds, WARNING)
        problem = _problem_in_values(variable, variable.values)
        if problem:
            causes = on_the_variable("grid.coordinates", "time.steps", "time.value")
            yield Fault(problem, variable.name, explained_by=causes)


def _forbid_missing_values(
    subject: Subject, variable: Variable, severity: Severity
) -> Iterator[Fault]:
    for name in ("_FillValue", "missing_value"):
        missing = variable.numbers(name)
        if missing is None:
            continue
        # Stamping may remove the attribute only if it marks no value as missing.
        is_unused = variable.values is not None and not np.isin(variable.values, missing).any()
        why = "a coordinate may not have missing values"
        yield forbidden_attribute(
            subject, variable.name, name, why, mendable=is_unused, severity=severity
        )


def _problem_in_values(variable: Variable, values: Array) -> str | None:
    if not values.size:
        return None
    if _has_unwritten_values(variable, values):
        return f"coordinate {variable.name} has values that were never written"
    lowest, highest = sorted((values[0].item(), values[-1].item()))
    if values[0] > values[-1]:
        is_monotonic = (values[1:] < values[:-1]).all()
    else:
        is_monotonic = (values[1:] > values[:-1]).all()
    if not (is_monotonic and math.isfinite(lowest) and math.isfinite(highest)):
        if not np.isfinite(values).all():
            return f"coordinate {variable.name} holds NaN or infinity"
        return f"coordinate {variable.name} is not strictly monotonic"
    low, high = variable.valid_range
    if low <= lowest and highest <= high:
        return None
    hidden = np.count_nonzero((values < low) | (values > high))
    if hidden:
        shown = format_for_message(variable.valid_range)
        return f"the valid range of {variable.name}, {shown}, hides {hidden:,} of its values"
    return None


def _has_unwritten_values(variable: Variable, values: Array) -> bool:
    """NetCDF gives them its default fill value. In a small type, that may be a real value too."""
    if values.size <= 1 or values.dtype.itemsize < 4:
        return False
    return bool(variable.default_fill in (values[0].item(), values[-1].item()))


@rules.add("cf.coordinates", ERROR, "CF 4, 5 and 6.1", explained_by=WRONG_GRID + WRONG_DIMENSIONS)
def coordinates(subject: Subject) -> Iterator[Fault]:
    """A coordinate's axis, units and positive agree, and it fits the variables that use it.

    An axis on an auxiliary coordinate is a warning, because CF's conformance document forbids it
    but the text of CF allows it.
    """
    header = subject.header
    roles = roles_of(header)
    for variable in needs.variables(subject):
        if variable.name in roles.bounds:
            continue
        # We do not read the variables in groups, which may use any variable as a coordinate.
        is_coordinate = variable in roles.coordinates or bool(header.groups)
        yield from _check_axis(header, variable, is_coordinate)
        yield from _check_positive(variable, variable in roles.coordinates)
        yield from check_formula_terms(subject, variable, is_coordinate)
    for variable in roles.coordinates:
        yield from _check_horizontal_units(variable)
        yield from _check_name(variable)
    for variable in roles.data:
        yield from _check_coordinates_of(header, variable)
        yield from _check_auxiliary_dimensions(subject, variable)
    if "featureType" not in header.attributes:
        yield from _check_dimensions_have_coordinates(header)


def _check_axis(header: Header, variable: Variable, is_coordinate: bool) -> Iterator[Fault]:
    if variable.text("axis") is None:
        return
    found = stated_axis(variable)
    deduced = deduced_axis(variable)
    is_auxiliary = bool(variable.dimensions) and not variable.is_coordinate
    if not is_coordinate:
        yield unfixable_attribute(variable, "axis", "only a coordinate may have an axis")
    elif found not in AXIS_LETTERS:
        yield unfixable_attribute(variable, "axis", "expected X, Y, Z or T")
    elif deduced and deduced != found:
        why = f"expected {deduced}, which follows from its attributes units and positive"
        yield unfixable_attribute(variable, "axis", why)
    elif is_auxiliary and not _belongs_to_a_geometry(header, variable):
        why = "an auxiliary coordinate should have none"
        yield unfixable_attribute(variable, "axis", why, severity=WARNING)


def _belongs_to_a_geometry(header: Header, variable: Variable) -> bool:
    others = header.variables.values()
    return any(variable.name in named_by(other, "node_coordinates") for other in others)


def _check_positive(variable: Variable, is_coordinate: bool) -> Iterator[Fault]:
    positive = variable.text("positive")
    implied = _POSITIVE_DIRECTION.get(variable.text("standard_name") or "")
    if positive is None:
        if is_coordinate and _needs_positive(variable):
            why = "a vertical coordinate needs 'up' or 'down', unless it is a pressure"
            yield unfixable_attribute(variable, "positive", why)
    elif positive.lower() not in ("up", "down"):
        yield unfixable_attribute(variable, "positive", "expected 'up' or 'down'")
    elif implied and implied != positive.lower():
        why = f"its standard name implies '{implied}'"
        yield unfixable_attribute(variable, "positive", why, severity=WARNING)


def _needs_positive(coordinate: Variable) -> bool:
    has_vertical_name = coordinate.text("standard_name") in _POSITIVE_DIRECTION
    is_vertical = axis_of(coordinate) == "Z" or (has_vertical_name and coordinate.is_coordinate)
    if not is_vertical or "formula_terms" in coordinate.attributes:
        return False
    return not units.convertible(coordinate.text("units") or "", "Pa")


def _check_horizontal_units(variable: Variable) -> Iterator[Fault]:
    name = variable.text("standard_name") or ""
    found = variable.text("units") or ""
    if name in _USUAL_UNITS:
        if units.convertible(found, "degree") and not _UNITS_PATTERN[name].fullmatch(found):
            # Plain degrees are only unclear, but the units of the other axis are wrong.
            severity = WARNING
            if deduced_axis(variable):
                severity = ERROR
            why = f"expected '{_USUAL_UNITS[name]}' for {name}"
            yield unfixable_attribute(variable, "units", why, severity=severity)
        return
    has_horizontal_name = variable.is_coordinate and variable.name.lower() in _HORIZONTAL_NAMES
    if has_horizontal_name and not name and not found:
        why = "programs need the units to recognise latitude and longitude"
        yield unfixable_attribute(variable, "units", why, severity=WARNING)


def _check_name(variable: Variable) -> Iterator[Fault]:
    if variable.numeric and len(variable.dimensions) > 1 and variable.name in variable.dimensions:
        message = f"{variable.name} has several dimensions, and should not be named as one of them"
        yield Fault(message, variable.name, severity=WARNING)


def _check_coordinates_of(header: Header, variable: Variable) -> Iterator[Fault]:
    """No two coordinates of a data variable share an axis, and they can place it on Earth."""
    of_dimensions = dimension_coordinates(header, variable)
    attached = list(dict.fromkeys(of_dimensions + auxiliary_coordinates(header, variable)))
    for axis in AXIS_LETTERS:
        names = [coordinate.name for coordinate in attached if stated_axis(coordinate) == axis]
        if len(names) > 1:
            problem = f"has several coordinates with the axis {axis}: {listed(names)}"
            yield Fault(f"{variable.name} {problem}", variable.name)

    projected = [one for one in of_dimensions if one.text("standard_name") in _PROJECTED]
    if len(projected) < 2 or variable.name in roles_of(header).companions:
        return
    if has_any_attribute(variable, ("grid_mapping", "coordinate_interpolation")):
        return
    if any("/" in name for name in named_by(variable, "coordinates")):
        return  # latitude and longitude may be in a group, and we do not read those
    axes = {deduced_axis(coordinate) for coordinate in attached}
    if "X" not in axes or "Y" not in axes:
        why = "a projected grid needs a grid mapping, or latitude and longitude"
        yield unfixable_attribute(variable, "grid_mapping", why)


def _check_auxiliary_dimensions(subject: Subject, variable: Variable) -> Iterator[Fault]:
    header = subject.header
    auxiliaries = auxiliary_coordinates(header, variable)
    if not auxiliaries or is_ragged(header):
        return
    for auxiliary in auxiliaries:
        problem = _auxiliary_problem(subject, variable, auxiliary)
        if problem:
            yield unfixable_attribute(variable, "coordinates", problem)


def _auxiliary_problem(subject: Subject, variable: Variable, auxiliary: Variable) -> str | None:
    header = subject.header
    dimensions = value_dimensions(auxiliary)
    allowed = allowed_dimensions(header, variable)
    extra = [name for name in dimensions if name not in allowed]
    if extra:
        return f"{auxiliary.name} has the dimension {listed(extra)}, which {variable.name} lacks"
    is_label = auxiliary.type in ("char", "string") and auxiliary in roles_of(header).coordinates
    if not is_label:
        return None
    if auxiliary.type == "string" and cf_version(subject) < (1, 9):
        return None  # until then, CF limited only the labels of the type char
    if len(dimensions) > 1:
        return f"the label {auxiliary.name} may run along one dimension only"
    if auxiliary.type == "char" and not auxiliary.dimensions:
        return f"the label {auxiliary.name} needs a dimension for its length"
    return None


def _check_dimensions_have_coordinates(header: Header) -> Iterator[Fault]:
    """Without a coordinate, only the name tells us that a dimension is one of space or time."""
    roles = roles_of(header)
    with_coordinate: set[str] = set()
    for coordinate in roles.coordinates:
        with_coordinate.update(value_dimensions(coordinate))
    for name, size in header.dimensions.items():
        if size <= 1 or name in with_coordinate or name.lower() not in _SPACE_AND_TIME_NAMES:
            continue
        users = [
            variable.name
            for variable in roles.data
            if name in variable.dimensions and "coordinate_interpolation" not in variable.attributes
        ]
        if users:
            message = f"the dimension {name} of {listed(users)} has no coordinate variable"
            severity = ERROR
            # The coordinate may be in a group (CF 2.7), or the name may mean something else.
            if header.groups or name.lower() in _NAMES_WITH_OTHER_MEANINGS:
                severity = WARNING
            yield Fault(message, users[0], severity=severity)
