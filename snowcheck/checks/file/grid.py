"""The grid of a product: its coordinates and their bounds."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from snowcheck.checks import grid_fit, needs
from snowcheck.checks.causes import WRONG_GRID, anywhere
from snowcheck.checks.expected import AXES, bounds_variable
from snowcheck.checks.fault import Fault, wrong_value
from snowcheck.checks.grid_fit import HORIZONTAL_AXES, TOLERANCE, axis_values
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.header.edits import AddVariable, SetAttribute
from snowcheck.header.model import Array, Variable, format_for_message
from snowcheck.profiles.axes import DEGREES
from snowcheck.profiles.model import Grid

rules = RuleGroup[Subject](products_only=True)


@rules.add("grid.size", ERROR, "PSD 3.1", of_layout=True)
def size(s: Subject) -> Iterator[Fault]:
    """The grid is global, at the product's spacing."""
    grid = s.product.grid
    found = [s.header.dimensions[axis] for axis in HORIZONTAL_AXES if axis in s.header.dimensions]
    expected = [grid.size(axis) for axis in HORIZONTAL_AXES]
    if len(found) < 2:
        raise needs.CannotRun("the file lacks the dimension lat or lon")
    if found == expected:
        return
    steps = [
        np.abs(np.diff(v))
        for axis in HORIZONTAL_AXES
        if (v := axis_values(s.header, axis)) is not None
    ]
    subset = any(map(len, steps)) and all(np.allclose(step, grid.step, rtol=0.01) for step in steps)
    what = ", a regional subset" if subset and np.less_equal(found, expected).all() else ""
    yield Fault(
        f"the grid is {found[0]} x {found[1]} (lat x lon){what}; "
        f"expected {expected[0]} x {expected[1]}, global at {grid.step:g} degree",
        "lat" if found[0] != expected[0] else "lon",
        source=s.profile.sources.get("grid"),
    )


@rules.add(
    "grid.coordinates",
    ERROR,
    "PSD 3.1 and table 3.2",
    explained_by=anywhere("grid.size"),
    of_layout=True,
)
def coordinates(s: Subject) -> Iterator[Fault]:
    """lat and lon are the centres of the grid's pixels. Latitude may run either way.

    Corners are right too, where the bounds say so.
    """
    sizes_fit = True
    for axis in HORIZONTAL_AXES:
        values = axis_values(s.header, axis)
        if values is None:
            yield Fault(
                f"{axis} is missing, or is no numeric coordinate variable {axis}({axis})", axis
            )
        elif values.size != s.product.grid.size(axis):
            sizes_fit = False
        elif not grid_fit.axis_is_on_grid(s, axis):
            yield _off_the_grid(s.product.grid, axis, values)
    if not sizes_fit:
        raise needs.CannotRun(needs.OTHER_GRID_SIZE)


def _off_the_grid(grid: Grid, axis: str, values: Array) -> Fault:
    edges = grid_fit.expected_edges(grid, axis, values)
    centres = (edges[:-1] + edges[1:]) / 2
    off = np.flatnonzero(~(np.abs(values - centres) <= TOLERANCE))
    first = off[0]
    message = (
        f"{axis} is off the grid at {off.size:,} of {values.size:,} values, first {axis}[{first}] = "
        f"{values[first]:.8g}; expected {centres[first]:.8g}, in steps of {grid.step:g}"
    )
    if grid_fit.are_corners(values, edges):
        message += "; these are pixel corners, and no bounds say so"
    return Fault(message, axis)


@rules.add("grid.attributes", ERROR, "CF 4; released headers")
def attributes(s: Subject) -> Iterator[Fault]:
    """lat, lon and time say what they are. A missing axis or long name is a warning."""
    if not AXES.keys() & s.header.variables.keys():
        raise needs.CannotRun("the file has none of lat, lon and time")
    for axis, expected in AXES.items():
        if (variable := s.header.variables.get(axis)) is None:
            continue
        if variable.text("standard_name") != expected["standard_name"]:
            yield wrong_value(s, axis, "standard_name", expected["standard_name"])
        if ((found := variable.text("axis")) or "").upper() != expected["axis"]:
            yield wrong_value(
                s, axis, "axis", expected["axis"], severity=None if found else WARNING
            )
        if axis in DEGREES and not DEGREES[axis].fullmatch(found := variable.text("units") or ""):
            degrees = not found or units.equal(found.replace(" ", "_"), "degree")
            yield wrong_value(s, axis, "units", expected["units"], gives_meaning=not degrees)
        if fault := _long_name(s, variable):
            yield replace(fault, severity=WARNING)


def _long_name(s: Subject, variable: Variable) -> Fault | None:
    own, found = AXES[variable.name]["long_name"], variable.text("long_name")
    if found is None:
        return wrong_value(s, variable.name, "long_name", own, expected="a description")
    other = {"latitude": "longitude", "longitude": "latitude"}.get(own)
    if other and other in found.lower() and own not in found.lower():
        return wrong_value(
            s, variable.name, "long_name", re.sub(other, own, found, flags=re.IGNORECASE)
        )
    return None


def _filled_if_unwritten(s: Subject, axis: str, cells: Variable) -> Variable | None:
    """A processor that starts from a template may write the coordinates alone."""
    if (
        cells.values is None
        or cells.values.dtype.kind != "f"
        or cells.values.flat[0] != cells.default_fill
    ):
        return None
    edges = bounds_variable(s, axis, cells.name).values
    is_unwritten = (
        edges is not None
        and edges.shape == cells.shape
        and (cells.values == cells.default_fill).all()
    )
    return (
        replace(cells, values=edges.astype(cells.dtype))
        if edges is not None and is_unwritten
        else None
    )


@rules.add("grid.bounds", ERROR, "CF 7.1; released headers", explained_by=WRONG_GRID)
def bounds(s: Subject) -> Iterator[Fault]:
    """The bounds of lat and lon are the edges of the grid's pixels. Having none is a warning."""
    values = {axis: needs.coordinate(s, axis) for axis in HORIZONTAL_AXES}
    for axis in HORIZONTAL_AXES:
        edges = grid_fit.expected_edges(s.product.grid, axis, values[axis])
        linked = s.header.bounds_of(s.header.variables[axis])
        if linked and grid_fit.cells_in(linked, values[axis].size) is not None:
            yield from _faults_in_cells(s, axis, linked, edges)
        else:
            yield from _faults_without_link(s, axis, edges)


def _faults_in_cells(s: Subject, axis: str, bounds: Variable, edges: Array) -> Iterator[Fault]:
    name = bounds.name
    filled = _filled_if_unwritten(s, axis, bounds)
    if filled:
        yield Fault(f"{name} was never written", name, fix=(AddVariable(filled),), mendable=True)
        return
    cells = grid_fit.cells_in(bounds, edges.size - 1)
    if cells is None:
        return
    misplaced = grid_fit.misplaced_cells(cells, edges)
    if misplaced.size:
        first = misplaced[0]
        message = (
            f"{name} are not the edges of the grid's pixels: {name}[{first}] is {format_for_message(cells[first].round(6))}; "
            f"expected {format_for_message(edges[first : first + 2].round(6))}"
        )
        yield Fault(message, name)


def _faults_without_link(s: Subject, axis: str, edges: Array) -> Iterator[Fault]:
    """The attribute `bounds` is missing, or does not name a variable with pixel edges."""
    name = f"{axis}_bnds"
    fault = wrong_value(
        s, axis, "bounds", name, expected="the name of a variable with the pixel edges"
    )
    if "bounds" not in s.header.variables[axis].attributes:
        fault = replace(fault, severity=WARNING)
    unlinked = s.header.variables.get(name)
    if unlinked is None:
        yield replace(fault, fix=(*fault.fix, AddVariable(bounds_variable(s, axis, name))))
        return
    # A variable of that name is linked only if it is right, and is never replaced.
    cells = grid_fit.cells_in(unlinked, edges.size - 1)
    expected_cells = np.stack([edges[:-1], edges[1:]], axis=1)
    if (
        cells is not None
        and unlinked.dimensions[0] == axis
        and grid_fit.are_near(cells, expected_cells)
    ):
        yield fault
        return
    yield replace(fault, fix=(SetAttribute(axis, "bounds", None),), mendable=False)
    yield from _faults_in_cells(s, axis, unlinked, edges)
