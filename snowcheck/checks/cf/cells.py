"""CF chapter 7: the bounds and the measures of cells, and climatologies."""

from collections.abc import Iterator

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_GRID, anywhere, on_the_variable
from snowcheck.checks.cf import appendices
from snowcheck.checks.cf.anomalies import check_anomaly, check_select, norm_names
from snowcheck.checks.cf.bounds import check_bounds_values, check_vertices
from snowcheck.checks.cf.cell_methods import check_cell_methods
from snowcheck.checks.cf.roles import (
    allowed_dimensions,
    dimensions_of,
    named_by,
    named_pairs,
    roles_of,
)
from snowcheck.checks.cf.versions import allowing_version
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, forbidden_attribute, unfixable_attribute
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.header.model import Header, Variable, format_for_message, same

rules = RuleGroup[Subject]()

# Stamping may remove these from bounds, because they do not change the meaning of the numbers.
_ONLY_DESCRIPTIVE = ("long_name", "standard_name", "axis", "units_metadata")
_UNITS_OF_MEASURE = {"area": "m2", "volume": "m3"}
_WRONG_BOUNDS = on_the_variable("grid.bounds", "time.bounds")


@rules.add(
    "cf.bounds", ERROR, "CF 7.1", explained_by=_WRONG_BOUNDS + WRONG_GRID + anywhere("time.value")
)
def bounds_values(subject: Subject) -> Iterator[Fault]:
    """Bounds run in the same direction as their coordinate. Before CF 1.12 this is a warning.

    A coordinate value outside its cell is a warning. That holds for auxiliary coordinates too.
    """
    for variable in needs.variables(subject):
        bounds = subject.header.bounds_of(variable)
        if bounds:
            yield from check_bounds_values(subject, variable, bounds)


@rules.add("cf.cells", ERROR, "CF 7.1 to 7.5", explained_by=_WRONG_BOUNDS)
def cells(subject: Subject) -> Iterator[Fault]:
    """Cell bounds, measures, methods and climatologies are well formed and fit their variables.

    From CF 1.13, an anomaly names its norm, and the norm says what it was computed from.
    """
    header = subject.header
    has_anomalies = cf_version(subject) >= (1, 13)
    for variable in needs.variables(subject):
        bounds = header.bounds_of(variable)
        if bounds:
            yield from check_vertices(subject, variable, bounds)
            yield from _check_inherited(subject, variable, bounds, _inherited(subject, variable))
        if "climatology" in variable.attributes:
            yield from _check_climatology(subject, variable)
        if "cell_measures" in variable.attributes:
            yield from _check_measures(subject, variable)
        if "cell_methods" in variable.attributes:
            yield from check_cell_methods(subject, variable)
            if has_anomalies:
                yield from check_anomaly(header, variable)
        if has_anomalies and "select" in variable.attributes and _serves_a_norm(header, variable):
            yield from check_select(header, variable)


def _serves_a_norm(header: Header, variable: Variable) -> bool:
    norms = [header.variables[name] for name in norm_names(header) if name in header.variables]
    return any(variable.name in named_by(norm, "coordinates") for norm in norms)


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
        if name == "units" and _agree_in_meaning(subject, parent, bounds):
            continue
        why = f"expected none, or that of {parent.name}, which is {format_for_message(expected)}"
        mendable = name in _ONLY_DESCRIPTIVE
        yield forbidden_attribute(subject, bounds.name, name, why, mendable=mendable)


def _agree_in_meaning(subject: Subject, parent: Variable, bounds: Variable) -> bool:
    """CF 1.7 was the first to ask for exactly the same text in the units of both."""
    if cf_version(subject) >= (1, 7):
        return False
    return units.equal(bounds.text("units") or "", parent.text("units") or "")


def _check_climatology(subject: Subject, time: Variable) -> Iterator[Fault]:
    if time not in roles_of(subject.header).times:
        yield unfixable_attribute(time, "climatology", "only a time coordinate may have it")
        return
    bounds = subject.header.variables.get(time.text("climatology") or "")
    if bounds is None or bounds is time:
        return  # cf.reference reports this
    dimensions = dimensions_of(bounds)
    has_two_ends = bool(dimensions) and subject.header.dimensions.get(dimensions[-1]) == 2
    if not (bounds.numeric and has_two_ends and dimensions[:-1] == dimensions_of(time)):
        why = f"expected numbers, with the dimensions of {time.name} and one more of size 2"
        yield unfixable_attribute(time, "climatology", why)
    elif bounds.values is not None and bounds.dimensions:
        starts, ends = bounds.unpack(bounds.values).T
        if (starts > ends).any():
            message = f"{bounds.name} has a period that ends before it starts"
            yield Fault(message, bounds.name, source="CF 7.4")
    if "bounds" in time.attributes:
        why = "a climatological time has the attribute climatology instead"
        yield unfixable_attribute(time, "bounds", why, severity=WARNING, source="CF 7.4")
    names = [name for name in ("units", "standard_name", "calendar") if name in time.attributes]
    if cf_version(subject) >= (1, 13):  # it gives them the same rules as other bounds
        names = _inherited(subject, time)
    yield from _check_inherited(subject, time, bounds, names)
    for name in ("_FillValue", "missing_value"):
        if name in bounds.attributes:
            yield unfixable_attribute(bounds, name, "the bounds of a climatology may not have it")


def _check_measures(subject: Subject, variable: Variable) -> Iterator[Fault]:
    pairs = named_pairs(variable, "cell_measures")
    if pairs is None or any(kind not in _UNITS_OF_MEASURE for kind, _ in pairs):
        why = "expected 'area: NAME' or 'volume: NAME'"
        yield unfixable_attribute(variable, "cell_measures", why)
        return
    for kind, name in pairs:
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
        is_external = name in external and allowing_version(subject) >= (1, 7)
        is_in_group = "/" in name
        if is_external or is_in_group:
            return None
        return f"{name} is neither in the file nor in external_variables"
    if not allowed_dimensions(header, variable).issuperset(dimensions_of(measure)):
        return f"{name} has a dimension that {variable.name} lacks"
    if not units.convertible(measure.text("units") or "", expected_units):
        return f"{name} needs units convertible to '{expected_units}'"
    return None
