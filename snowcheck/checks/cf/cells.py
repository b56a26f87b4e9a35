"""CF chapter 7: the bounds and the measures of cells, and climatologies."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_DIMENSIONS, WRONG_GRID, anywhere, on_the_variable
from snowcheck.checks.cf import appendices
from snowcheck.checks.cf.cell_methods import cell_methods
from snowcheck.checks.cf.roles import (
    axis_of,
    roles_of,
    spannable,
)
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, forbidden_attribute, unfixable_attribute
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.header.model import Variable, format_for_message, same

rules = RuleGroup[Subject]()

_MERE_DESCRIPTION = (
    "long_name",
    "standard_name",
    "axis",
    "units_metadata",
)  # stamping may take these off bounds
_MEASURES = {"area": "m2", "volume": "m3"}
_WRONG_BOUNDS = on_the_variable("grid.bounds", "time.bounds")


@rules.add(
    "cf.bounds", ERROR, "CF 7.1", explained_by=_WRONG_BOUNDS + WRONG_GRID + anywhere("time.value")
)
def bounds(s: Subject) -> Iterator[Fault]:
    """Bounds run the way their coordinate runs; before CF 1.12 that is a warning. So is a value outside its cell."""
    for variable in needs.variables(s):
        cells = s.header.bounds_of(variable) if variable.is_coordinate else None
        if (
            not cells
            or cells.values is None
            or variable.values is None
            or cells.shape != (variable.size, 2)
        ):
            continue
        values, (one, other) = variable.unpack(variable.values), cells.unpack(cells.values).T
        slack = 1e-6 * np.abs(values).max(initial=0)
        if variable.size > 1 and (one > other if values[0] < values[-1] else one < other).any():
            severity = None if cf_version(s) >= (1, 12) else WARNING
            yield Fault(
                f"{cells.name} are reversed: they run against {variable.name}",
                cells.name,
                severity=severity,
            )
        elif outside := np.count_nonzero(
            (values + slack < np.minimum(one, other)) | (values - slack > np.maximum(one, other))
        ):
            message = (
                f"{outside:,} values of {variable.name} lie outside their cells in {cells.name}"
            )
            yield Fault(message, cells.name, severity=WARNING)


@rules.add("cf.cells", ERROR, "CF 7.1 to 7.4", explained_by=_WRONG_BOUNDS)
def cells(s: Subject) -> Iterator[Fault]:
    """Cell bounds, measures and methods, and climatologies, are well formed and agree with their variables."""
    for variable in needs.variables(s):
        if edges := s.header.bounds_of(variable):
            yield from _vertices(variable, edges)
            inherited = (
                appendices.INHERITED if cf_version(s) >= (1, 11) else appendices.ALWAYS_INHERITED
            )
            yield from _inheritance(
                s, variable, edges, inherited, only_if_on_both=cf_version(s) < (1, 11)
            )
        if "climatology" in variable.attributes:
            yield from _climatology(s, variable)
        if "cell_measures" in variable.attributes:
            yield from _measures(s, variable)
        if "cell_methods" in variable.attributes:
            for fault in cell_methods(s, variable):
                yield replace(fault, explained_by=WRONG_DIMENSIONS)


def _vertices(parent: Variable, edges: Variable) -> Iterator[Fault]:
    if not edges.dimensions or edges.dimensions[:-1] != parent.dimensions:
        return  # cf.reference reports that
    count = edges.shape[-1]
    # The latitude of an unstructured grid has one dimension, and its cells are polygons all the same.
    may_be_polygon = (
        bool(parent.dimensions) and not parent.is_coordinate and axis_of(parent) in ("X", "Y")
    )
    if len(parent.dimensions) > 1 and count <= 2 and axis_of(parent) not in ("Z", "T"):
        yield Fault(f"{edges.name} gives a cell {count} vertices; expected more than 2", edges.name)
    elif len(parent.dimensions) <= 1 and (count < 2 if may_be_polygon else count != 2):
        yield Fault(f"{edges.name} gives a cell {count} bounds; expected 2", edges.name)
    elif edges.values is not None and (fill := edges.number("_FillValue")) is not None:
        unused = np.isnan(edges.values) if math.isnan(fill) else edges.values == fill
        if (unused[..., :-1] & ~unused[..., 1:]).any():
            yield Fault(
                f"{edges.name} has a fill value before a vertex; those of a cell come last",
                edges.name,
            )


def _inheritance(
    s: Subject, parent: Variable, edges: Variable, names: tuple[str, ...], *, only_if_on_both: bool
) -> Iterator[Fault]:
    for name in names:
        own, due = edges.attributes.get(name), parent.attributes.get(name)
        # Where they agree as read, the fault is the parent's, and is reported there.
        if own is None or same(own, due) or same(own, s.as_read.get(parent.name, name)):
            continue
        if due is not None or not only_if_on_both:
            why = f"bounds have none, or that of {parent.name}, which is {format_for_message(due)}"
            yield forbidden_attribute(s, edges.name, name, why, mendable=name in _MERE_DESCRIPTION)


def _climatology(s: Subject, time: Variable) -> Iterator[Fault]:
    if time not in roles_of(s.header).times:
        yield unfixable_attribute(time, "climatology", "only a time coordinate may have it")
    elif (spans := s.header.variables.get(time.text("climatology") or "")) and spans is not time:
        if (
            not spans.numeric
            or spans.dimensions[:-1] != time.dimensions
            or spans.shape[-1:] != (2,)
        ):
            yield unfixable_attribute(
                time,
                "climatology",
                f"expected numbers, with the dimensions of {time.name} and one of 2",
            )
        yield from _inheritance(
            s, time, spans, ("units", "standard_name", "calendar"), only_if_on_both=True
        )
        for name in filter(spans.attributes.__contains__, ("_FillValue", "missing_value")):
            yield unfixable_attribute(spans, name, "the bounds of a climatology have none")


def _measures(s: Subject, variable: Variable) -> Iterator[Fault]:
    words = (variable.text("cell_measures") or "").split()
    if len(words) % 2 or any(word not in ("area:", "volume:") for word in words[::2]):
        yield unfixable_attribute(
            variable, "cell_measures", "expected 'area: NAME' or 'volume: NAME'"
        )
        return
    external = (
        (s.header.text("external_variables") or "").split() if cf_version(s) >= (1, 7) else []
    )
    for kind, name in zip(words[::2], words[1::2], strict=True):
        due = _MEASURES[kind.removesuffix(":")]
        if (measure := s.header.variables.get(name)) is None:
            if name not in external and "/" not in name:
                yield unfixable_attribute(
                    variable,
                    "cell_measures",
                    f"{name} is neither in the file nor in external_variables",
                )
        elif not spannable(s.header, variable).issuperset(measure.dimensions):
            yield unfixable_attribute(
                variable, "cell_measures", f"{name} has a dimension that {variable.name} lacks"
            )
        elif not units.convertible(measure.text("units") or "", due):
            yield unfixable_attribute(
                variable, "cell_measures", f"{name} needs units convertible to '{due}'"
            )
