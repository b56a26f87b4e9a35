"""The grid of a product: its coordinates and their bounds."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from snowcheck.checks import grid_fit, needs
from snowcheck.checks.causes import WRONG_GRID, anywhere
from snowcheck.checks.expected import AXES, bounds_variable
from snowcheck.checks.fault import Fault, wrong_value
from snowcheck.checks.grid_fit import HORIZONTAL_AXES, axis_values, tolerance_for
from snowcheck.checks.pixels.grid_1deg import covers_the_globe
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.header.edits import AddVariable, SetAttribute
from snowcheck.header.model import Array, Variable, format_for_message
from snowcheck.profiles.axes import DEGREES
from snowcheck.profiles.model import Grid

rules = RuleGroup[Subject](products_only=True)

_DATE_LINE = ". The map crosses the date line, but a sample must lie on one side of it"


@rules.add("grid.size", ERROR, "PSD 3.1", of_layout=True)
def size(subject: Subject) -> Iterator[Fault]:
    """The grid has the extent and the spacing of the product."""
    grid = subject.product.grid
    rows = subject.header.dimensions.get("lat")
    columns = subject.header.dimensions.get("lon")
    if rows is None or columns is None:
        raise needs.CannotRun("the file lacks the dimension lat or lon")
    right_rows, right_columns = grid.size("lat"), grid.size("lon")
    if rows == right_rows and columns == right_columns:
        return
    message = f"the grid is {rows} x {columns} (lat x lon)"
    if rows <= right_rows and columns <= right_columns and _has_right_spacing(subject):
        message += ", a regional subset"
    area = f"{grid.south:.8g} to {grid.north:.8g} N and {grid.west:.8g} to {grid.east:.8g} E"
    if covers_the_globe(grid):
        area = "global"
    message += f"; expected {right_rows} x {right_columns}, {area} at {grid.step:g} degree"
    if _crosses_the_date_line(grid, axis_values(subject.header, "lon")):
        message += _DATE_LINE
    wrong_axis = "lon"
    if rows != right_rows:
        wrong_axis = "lat"
    yield Fault(message, wrong_axis, source=subject.profile.sources.get("grid"))


def _crosses_the_date_line(grid: Grid, longitudes: Array | None) -> bool:
    """Whether a part of the world runs eastward over 180 degrees, written as 181 or as -179."""
    if grid.west < -180 or grid.east > 180:
        return False  # The region of the product crosses it too.
    if longitudes is None or longitudes.size >= round(360 / grid.step):
        return False
    is_regular = np.allclose(np.diff(longitudes) % 360, grid.step, rtol=0.01)
    west_end = (longitudes[0] + 180) % 360 - 180
    return is_regular and bool(west_end + (longitudes.size - 1) * grid.step > 180)


def _has_right_spacing(subject: Subject) -> bool:
    steps = []
    for axis in HORIZONTAL_AXES:
        values = axis_values(subject.header, axis)
        if values is not None and values.size > 1:
            steps.append(np.abs(np.diff(values)))
    if not steps:
        return False
    return np.allclose(np.concatenate(steps), subject.product.grid.step, rtol=0.01)


@rules.add(
    "grid.coordinates",
    ERROR,
    "PSD 3.1 and table 3.2",
    explained_by=anywhere("grid.size"),
    of_layout=True,
)
def coordinates(subject: Subject) -> Iterator[Fault]:
    """lat and lon are the centres of the grid's pixels. Latitude may run either way.

    Corners are right too, where the bounds say so.
    """
    sizes_fit = True
    for axis in HORIZONTAL_AXES:
        values = axis_values(subject.header, axis)
        if values is None:
            yield Fault(
                f"{axis} is missing, or is no numeric coordinate variable {axis}({axis})", axis
            )
        elif values.size != subject.product.grid.size(axis):
            sizes_fit = False
        elif not grid_fit.axis_is_on_grid(subject, axis):
            yield _off_the_grid(subject.product.grid, axis, values)
    if not sizes_fit:
        raise needs.CannotRun(needs.OTHER_GRID_SIZE)


def _off_the_grid(grid: Grid, axis: str, values: Array) -> Fault:
    edges = grid_fit.expected_edges(grid, axis, values)
    centres = (edges[:-1] + edges[1:]) / 2
    fits = np.abs(values - centres) <= tolerance_for(grid.step)  # False for NaN too
    off = np.flatnonzero(~fits)
    first = off[0]
    message = (
        f"{axis} is off the grid at {off.size:,} of {values.size:,} values, "
        f"first {axis}[{first}] = {values[first]:.8g}; "
        f"expected {centres[first]:.8g}, in steps of {grid.step:g}"
    )
    if grid_fit.are_corners(values, edges):
        message += "; these are pixel corners, and no bounds say so"
    if axis == "lon" and _crosses_the_date_line(grid, values):
        message += _DATE_LINE
    return Fault(message, axis)


@rules.add("grid.attributes", ERROR, "CF 4; released headers")
def attributes(subject: Subject) -> Iterator[Fault]:
    """lat, lon and time say what they are. A missing axis or long name is a warning."""
    present = [axis for axis in AXES if axis in subject.header.variables]
    if not present:
        raise needs.CannotRun("the file has none of lat, lon and time")
    for axis in present:
        yield from _faults_in_attributes(subject, subject.header.variables[axis])


def _faults_in_attributes(subject: Subject, variable: Variable) -> Iterator[Fault]:
    name = variable.name
    right = AXES[name]
    if variable.text("standard_name") != right["standard_name"]:
        yield wrong_value(subject, name, "standard_name", right["standard_name"])

    letter = variable.text("axis")
    if not letter:
        yield wrong_value(subject, name, "axis", right["axis"], severity=WARNING)
    elif letter.upper() != right["axis"]:
        yield wrong_value(subject, name, "axis", right["axis"])

    found_units = variable.text("units") or ""
    if name in DEGREES and not DEGREES[name].fullmatch(found_units):
        # Stamping may replace another spelling of degrees, but not another unit.
        is_degrees = not found_units or units.equal(found_units.replace(" ", "_"), "degree")
        yield wrong_value(subject, name, "units", right["units"], gives_meaning=not is_degrees)

    fault = _long_name_fault(subject, variable)
    if fault:
        yield replace(fault, severity=WARNING)


def _long_name_fault(subject: Subject, variable: Variable) -> Fault | None:
    """Any words will do, unless they call latitude longitude or the other way round."""
    own = AXES[variable.name]["long_name"]
    found = variable.text("long_name")
    if found is None:
        return wrong_value(subject, variable.name, "long_name", own, expected="a description")
    other = {"latitude": "longitude", "longitude": "latitude"}.get(own)
    if other and other in found.lower() and own not in found.lower():
        right = re.sub(other, own, found, flags=re.IGNORECASE)
        return wrong_value(subject, variable.name, "long_name", right)
    return None


def _filled_if_unwritten(subject: Subject, axis: str, cells: Variable) -> Variable | None:
    """The bounds with their right values, if they hold nothing but the default fill value.

    A processor that starts from a template may write the coordinates and forget their bounds.
    """
    if cells.values is None or cells.values.dtype.kind != "f":
        return None
    if not (cells.values == cells.default_fill).all():
        return None
    edges = bounds_variable(subject, axis, cells.name).values
    if edges is None or edges.shape != cells.shape:
        return None
    return replace(cells, values=edges.astype(cells.dtype))


@rules.add("grid.bounds", ERROR, "CF 7.1; released headers", explained_by=WRONG_GRID)
def bounds(subject: Subject) -> Iterator[Fault]:
    """The bounds of lat and lon are the edges of the grid's pixels. Having none is a warning."""
    values = {axis: needs.coordinate(subject, axis) for axis in HORIZONTAL_AXES}
    for axis in HORIZONTAL_AXES:
        edges = grid_fit.expected_edges(subject.product.grid, axis, values[axis])
        linked = subject.header.bounds_of(subject.header.variables[axis])
        if linked and grid_fit.cells_in(linked, values[axis].size) is not None:
            yield from _faults_in_cells(subject, axis, linked, edges)
        else:
            yield from _faults_without_link(subject, axis, edges)


def _faults_in_cells(
    subject: Subject, axis: str, bounds: Variable, edges: Array
) -> Iterator[Fault]:
    name = bounds.name
    filled = _filled_if_unwritten(subject, axis, bounds)
    if filled:
        yield Fault(f"{name} was never written", name, fix=(AddVariable(filled),), mendable=True)
        return
    cells = grid_fit.cells_in(bounds, edges.size - 1)
    if cells is None:
        return
    misplaced = grid_fit.misplaced_cells(cells, edges)
    if misplaced.size:
        first = misplaced[0]
        found = format_for_message(cells[first].round(6))
        expected = format_for_message(edges[first : first + 2].round(6))
        message = (
            f"{name} are not the edges of the grid's pixels: "
            f"{name}[{first}] is {found}; expected {expected}"
        )
        yield Fault(message, name)


def _faults_without_link(subject: Subject, axis: str, edges: Array) -> Iterator[Fault]:
    """The attribute `bounds` is missing, or does not name a variable with pixel edges."""
    name = f"{axis}_bnds"
    fault = wrong_value(
        subject, axis, "bounds", name, expected="the name of a variable with the pixel edges"
    )
    if "bounds" not in subject.header.variables[axis].attributes:
        fault = replace(fault, severity=WARNING)
    unlinked = subject.header.variables.get(name)
    if unlinked is None:
        yield replace(fault, fix=(*fault.fix, AddVariable(bounds_variable(subject, axis, name))))
        return
    # A variable of that name is linked only if it is right, and is never replaced.
    cells = grid_fit.cells_in(unlinked, edges.size - 1)
    expected_cells = np.stack([edges[:-1], edges[1:]], axis=1)
    if (
        cells is not None
        and unlinked.dimensions[0] == axis
        and grid_fit.are_near(cells, expected_cells, subject.product.grid.step)
    ):
        yield fault
        return
    yield replace(fault, fix=(SetAttribute(axis, "bounds", None),), mendable=False)
    yield from _faults_in_cells(subject, axis, unlinked, edges)
