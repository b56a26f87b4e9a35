"""CF 7.5: anomalies, and the norm from which they differ. CF has them from 1.13."""

from collections.abc import Iterator
from functools import lru_cache

from snowcheck.checks.cf.cell_methods import Entry, entries_of
from snowcheck.checks.cf.roles import (
    auxiliary_coordinates,
    dimension_coordinates,
    has_any_attribute,
    known_values,
    named_by,
    standard_name_of,
)
from snowcheck.checks.fault import Fault, unfixable_attribute
from snowcheck.checks.rule import WARNING
from snowcheck.common.wording import quoted
from snowcheck.header.model import Header, Variable

_SOURCE = "CF 7.5"


@lru_cache(maxsize=1)
def norm_names(header: Header) -> set[str]:
    names: set[str] = set()
    for variable in header.variables.values():
        names.update(entry.norm for entry in entries_of(variable) if entry.norm)
    return names


def check_anomaly(header: Header, variable: Variable) -> Iterator[Fault]:
    """Reports only the first problem of each `anomaly_wrt`."""
    for entry in entries_of(variable):
        if entry.norm is None or "/" in entry.norm:  # we do not read the variables in groups
            continue
        problem = next(_problems(header, variable, entry), None)
        if problem:
            yield unfixable_attribute(variable, "cell_methods", problem, source=_SOURCE)


def _problems(header: Header, anomaly: Variable, entry: Entry) -> Iterator[str]:
    norm = header.variables.get(entry.norm or "")
    if norm is None:
        yield f"the file has no variable {entry.norm}, which should hold the norm"
        return
    if norm.name not in named_by(anomaly, "ancillary_variables"):
        yield f"{anomaly.name}:ancillary_variables must name the norm {norm.name} too"
    yield from _standard_name_problems(anomaly, norm)
    if "cell_methods" not in norm.attributes:
        yield f"the norm {norm.name} needs cell_methods that say how it was computed"
    for name in entry.names:
        if name == "area":
            continue
        axis = _axis_called(header, anomaly, name)
        if axis is None:
            yield f"{anomaly.name} has no coordinate {quoted(name)} along which it is an anomaly"
        else:
            yield from _axis_problems(header, axis, norm)


def _standard_name_problems(anomaly: Variable, norm: Variable) -> Iterator[str]:
    names = set()
    for variable in (anomaly, norm):
        name, _ = standard_name_of(variable)
        if name is None:
            continue
        names.add(name)
        if name.endswith("_anomaly"):
            yield f"with anomaly_wrt, the standard name of {variable.name} may not end in _anomaly"
    if len(names) > 1:
        yield f"{anomaly.name} and its norm {norm.name} must have the same standard name"


def _axes_of(header: Header, variable: Variable) -> list[Variable]:
    """The coordinate variables and the scalar coordinates."""
    scalars = [one for one in auxiliary_coordinates(header, variable) if not one.dimensions]
    return dimension_coordinates(header, variable) + scalars


def _axis_called(header: Header, variable: Variable, name: str) -> Variable | None:
    """In cell_methods, an axis goes by its own name or else by its standard name."""
    axes = _axes_of(header, variable)
    matches = [axis for axis in axes if axis.name == name]
    matches += [axis for axis in axes if axis.text("standard_name") == name]
    return next(iter(matches), None)


def _axis_problems(header: Header, axis: Variable, norm: Variable) -> Iterator[str]:
    """The norm says over which part of the anomaly's axis it was computed."""
    standard_name = axis.text("standard_name")
    if standard_name is None:
        yield f"the coordinate {axis.name} of an anomaly needs a standard name"
        return
    axes_of_norm = _axes_of(header, norm)
    if axis in axes_of_norm:
        has_select = any("select" in one.attributes for one in auxiliary_coordinates(header, norm))
        if not has_select or axes_of_norm != [axis]:
            yield (
                f"the norm {norm.name} may have the coordinate {axis.name} only as its one axis, "
                "together with an auxiliary coordinate that has the attribute select"
            )
        return
    for other in axes_of_norm:
        has_bounds = has_any_attribute(other, ("bounds", "climatology"))
        if other.text("standard_name") == standard_name and other.size == 1 and has_bounds:
            return
    yield (
        f"the norm {norm.name} needs a coordinate with one value, with bounds, "
        f"and with the standard name {standard_name}"
    )


def check_select(header: Header, indices: Variable) -> Iterator[Fault]:
    """For each time of an anomaly, `indices` selects one time of a climatology."""
    time = header.variables.get(indices.text("select") or "")
    if time is None or not time.is_coordinate:
        why = "expected the name of a climatological time coordinate"
        yield unfixable_attribute(indices, "select", why, source=_SOURCE)
        return
    has_integers = indices.numeric and indices.dtype.kind in "iu"
    if not has_integers or not all(0 <= value < time.size for value in known_values(indices)):
        why = f"{indices.name} must hold integers from 0 to {time.size - 1}"
        yield unfixable_attribute(indices, "select", why, source=_SOURCE)
    elif "climatology" not in time.attributes:
        severity = None
        if "bounds" in time.attributes:
            severity = WARNING  # CF's own example 7.19 has `bounds` here
        why = f"{time.name} needs the attribute climatology"
        yield unfixable_attribute(indices, "select", why, severity=severity, source=_SOURCE)
