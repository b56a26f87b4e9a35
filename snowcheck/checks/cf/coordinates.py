"""CF chapters 4 to 6: coordinates, their axes, and labels."""

from collections.abc import Iterator

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_DIMENSIONS, WRONG_GRID, on_the_variable
from snowcheck.checks.cf.roles import axis_of, deduced_axis, named_by, roles_of, spannable
from snowcheck.checks.fault import Fault, forbidden_attribute, unfixable_attribute
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.wording import listed
from snowcheck.header.model import Array, Header, Variable, format_for_message
from snowcheck.profiles.axes import DEGREES

rules = RuleGroup[Subject]()

_WORDS = {"latitude": "lat", "longitude": "lon"}
_SPATIOTEMPORAL = ("lat", "latitude", "lon", "longitude", "time", "height", "depth", "altitude")
_POSITIVE = {"depth": "down", "height": "up", "altitude": "up"}
_PROJECTED = (
    "projection_x_coordinate",
    "projection_y_coordinate",
    "grid_latitude",
    "grid_longitude",
)


@rules.add("cf.coordinate-values", ERROR, "CF 2.5.1 and 5")
def coordinate_values(s: Subject) -> Iterator[Fault]:
    """A coordinate is strictly monotonic, and has no missing values or attributes for them.

    On its bounds, such an attribute is a warning.
    """
    for variable in needs.variables(s):
        if not variable.is_coordinate or variable.values is None:
            continue
        for owner in filter(None, (variable, s.header.bounds_of(variable))):
            for name in ("_FillValue", "missing_value"):
                if (marks := owner.numbers(name)) is not None:
                    unused = owner.values is not None and not np.isin(owner.values, marks).any()
                    severity = None if owner is variable else WARNING
                    yield forbidden_attribute(
                        s,
                        owner.name,
                        name,
                        "coordinates have none",
                        mendable=unused,
                        severity=severity,
                    )
        problem = _problem_in_values(variable, variable.values)
        if problem:
            causes = on_the_variable("grid.coordinates", "time.steps", "time.value")
            yield Fault(problem, variable.name, explained_by=causes)


def _problem_in_values(variable: Variable, values: Array) -> str | None:
    if not np.isfinite(values).all():
        return f"coordinate {variable.name} holds NaN or infinity"
    later, earlier = values[1:], values[:-1]
    if not ((later > earlier).all() or (later < earlier).all()):
        return f"coordinate {variable.name} is not strictly monotonic"
    low, high = variable.valid_range
    hidden = np.count_nonzero((values < low) | (values > high))
    if hidden:
        return f"the valid range of {variable.name}, {format_for_message(variable.valid_range)}, hides {hidden:,} of its values"
    return None


@rules.add("cf.coordinates", ERROR, "CF 4, 5 and 6.1", explained_by=WRONG_GRID + WRONG_DIMENSIONS)
def coordinates(s: Subject) -> Iterator[Fault]:
    """axis, units and positive say the same of a coordinate, and each coordinate fits the variables that have it.

    An axis on an auxiliary coordinate is a warning: CF's conformance document forbids it, and its text allows it.
    """
    roles = roles_of(s.header)
    for variable in needs.variables(s):
        if variable.name not in roles.bounds:
            yield from _axis(s.header, variable)
            yield from _vertical(variable, is_coordinate=variable in roles.coordinates)
    for variable in roles.coordinates:
        yield from _horizontal(variable)
    for variable in roles.data:
        yield from _attached(s.header, variable)
        yield from _auxiliary_dimensions(s.header, variable)
    if "featureType" not in s.header.attributes:
        yield from _bare_dimensions(s.header)


def _auxiliaries(header: Header, variable: Variable) -> list[Variable]:
    names = dict.fromkeys(named_by(variable, "coordinates"))
    return [
        header.variables[name]
        for name in names
        if name in header.variables and name != variable.name
    ]


def _axis(header: Header, variable: Variable) -> Iterator[Fault]:
    if (found := variable.text("axis")) is None:
        return
    if variable not in roles_of(header).coordinates:
        yield unfixable_attribute(variable, "axis", "only a coordinate may have an axis")
    elif found.upper() not in ("X", "Y", "Z", "T"):
        yield unfixable_attribute(variable, "axis", "expected X, Y, Z or T")
    elif (deduced := deduced_axis(variable)) not in (None, found.upper()):
        yield unfixable_attribute(variable, "axis", f"its units and positive make it {deduced}")
    elif (
        variable.dimensions
        and not variable.is_coordinate
        and not _is_of_a_geometry(header, variable)
    ):
        yield unfixable_attribute(
            variable, "axis", "an auxiliary coordinate should have none", severity=WARNING
        )


def _is_of_a_geometry(header: Header, variable: Variable) -> bool:
    return any(
        variable.name in named_by(other, "node_coordinates") for other in header.variables.values()
    )


def _vertical(variable: Variable, *, is_coordinate: bool) -> Iterator[Fault]:
    positive, text = variable.text("positive"), variable.text("units") or ""
    is_parametric = "formula_terms" in variable.attributes
    implied = _POSITIVE.get(variable.text("standard_name") or "")
    is_vertical = is_coordinate and (
        axis_of(variable) == "Z" or (implied is not None and variable.is_coordinate)
    )
    if positive is not None and positive.lower() not in ("up", "down"):
        yield unfixable_attribute(variable, "positive", "expected 'up' or 'down'")
    elif positive is not None and implied not in (None, positive.lower()):
        yield unfixable_attribute(
            variable, "positive", f"its standard name implies '{implied}'", severity=WARNING
        )
    elif (
        positive is None and is_vertical and not is_parametric and not units.convertible(text, "Pa")
    ):
        yield unfixable_attribute(
            variable, "positive", "a vertical coordinate that is no pressure needs 'up' or 'down'"
        )
    if is_parametric and not (is_coordinate and "standard_name" in variable.attributes):
        yield unfixable_attribute(
            variable, "formula_terms", "only a parametric vertical coordinate may have it"
        )
    if "computed_standard_name" in variable.attributes and not is_parametric:
        yield unfixable_attribute(variable, "computed_standard_name", "it goes with formula_terms")


def _horizontal(variable: Variable) -> Iterator[Fault]:
    name, found = variable.text("standard_name") or "", variable.text("units") or ""
    if (
        name in _WORDS
        and units.convertible(found, "degree")
        and not DEGREES[_WORDS[name]].fullmatch(found)
    ):
        right = "degrees_north" if name == "latitude" else "degrees_east"
        severity = (
            ERROR if deduced_axis(variable) else WARNING
        )  # the other axis, or merely plain degrees
        yield unfixable_attribute(
            variable, "units", f"{name} is told by '{right}'", severity=severity
        )
    elif (
        not found
        and not name
        and variable.is_coordinate
        and variable.name.lower() in (*_WORDS, *_WORDS.values())
    ):
        yield unfixable_attribute(
            variable,
            "units",
            "only units tell a program that it is latitude or longitude",
            severity=WARNING,
        )
    if variable.numeric and len(variable.dimensions) > 1 and variable.name in variable.dimensions:
        message = f"{variable.name} has several dimensions, and should not be named as one of them"
        yield Fault(message, variable.name, severity=WARNING)


def _attached(header: Header, variable: Variable) -> Iterator[Fault]:
    own = [
        c for name in variable.dimensions if (c := header.variables.get(name)) and c.is_coordinate
    ]
    attached = list(dict.fromkeys([*own, *_auxiliaries(header, variable)]))
    for axis in "XYZT":
        if len(along := [c.name for c in attached if (c.text("axis") or "").upper() == axis]) > 1:
            yield Fault(
                f"{variable.name} has several coordinates with the axis {axis}: {listed(along)}",
                variable.name,
            )
    is_projected = sum(c.text("standard_name") in _PROJECTED for c in own) > 1
    is_mapped = bool({"grid_mapping", "coordinate_interpolation"} & variable.attributes.keys())
    if is_projected and not is_mapped and not {"X", "Y"} <= set(map(deduced_axis, attached)):
        yield unfixable_attribute(
            variable, "grid_mapping", "a projected grid needs that, or latitude and longitude"
        )


def _auxiliary_dimensions(header: Header, variable: Variable) -> Iterator[Fault]:
    if any(
        {"sample_dimension", "instance_dimension"} & v.attributes.keys()
        for v in header.variables.values()
    ):
        return  # ragged arrays tie their coordinates to the data in another way
    for auxiliary in _auxiliaries(header, variable):
        spanned = auxiliary.dimensions[:-1] if auxiliary.type == "char" else auxiliary.dimensions
        if foreign := [name for name in spanned if name not in spannable(header, variable)]:
            why = (
                f"{auxiliary.name} has the dimension {listed(foreign)}, which {variable.name} lacks"
            )
            yield unfixable_attribute(variable, "coordinates", why)
        elif auxiliary in roles_of(header).coordinates and auxiliary.type in ("char", "string"):
            if len(spanned) > 1:
                yield unfixable_attribute(
                    variable,
                    "coordinates",
                    f"the label {auxiliary.name} may run along one dimension only",
                )
            elif auxiliary.type == "char" and not auxiliary.dimensions:
                yield unfixable_attribute(
                    variable,
                    "coordinates",
                    f"the label {auxiliary.name} needs a dimension for its length",
                )


def _bare_dimensions(header: Header) -> Iterator[Fault]:
    """Without a coordinate, only its name says that a dimension is one of space or time."""
    roles = roles_of(header)
    described = {name for coordinate in roles.coordinates for name in coordinate.dimensions}
    for name in header.dimensions:
        users = [
            v.name
            for v in roles.data
            if name in v.dimensions and "coordinate_interpolation" not in v.attributes
        ]
        if name.lower() in _SPATIOTEMPORAL and name not in described and users:
            yield Fault(
                f"the dimension {name} of {listed(users)} has no coordinate variable", users[0]
            )
