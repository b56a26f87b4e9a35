"""The grid of a product: its coordinates and their bounds."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from snowcheck.checks.expected import AXES, axis_values, bounds_variable, cell_edges
from snowcheck.checks.fault import Fault, wrong
from snowcheck.checks.premises import Premise
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.header.edits import AddVariable, SetAttribute
from snowcheck.header.model import Array, Variable, show
from snowcheck.profiles.axes import DEGREES
from snowcheck.profiles.model import Grid

rules = RuleGroup[Subject](products_only=True)

# In degrees. Released AVHRR coordinates went through single precision and are off by 1e-5.
TOLERANCE = 5e-5
_HORIZONTAL = ("lat", "lon")


def _near(found: Array, expected: Array) -> bool:
    return bool(np.abs(found - expected).max() <= TOLERANCE)


def _edges(grid: Grid, axis: str, values: Array) -> Array:
    return cell_edges(grid, axis, axis == "lat" and bool(values[0] > values[-1]))


def _cells(s: Subject, axis: str) -> Array | None:
    bounds = s.header.bounds_of(s.header.variables[axis])
    if bounds is None or bounds.values is None or bounds.shape != (s.header.dimensions[axis], 2):
        return None
    return bounds.unpack(bounds.values)


def _off_cells(cells: Array, edges: Array) -> Array:
    """The cells that are not the grid's, whichever way round each pair is; cf.bounds judges that."""
    one, other = cells[:, 0], cells[:, 1]
    low, high = (edges[:-1], edges[1:]) if edges[0] < edges[-1] else (edges[1:], edges[:-1])
    errors = np.maximum(np.abs(np.minimum(one, other) - low), np.abs(np.maximum(one, other) - high))
    return np.flatnonzero(~(errors <= TOLERANCE))


@rules.add("grid.size", ERROR, "PSD 3.1", verifies=Premise.GRID_SIZE, of_layout=True)
def size(s: Subject) -> Iterator[Fault]:
    """The grid is global, at the product's spacing."""
    grid = s.product.grid
    found = [s.header.dimensions[axis] for axis in _HORIZONTAL if axis in s.header.dimensions]
    expected = [grid.size(axis) for axis in _HORIZONTAL]
    if len(found) < 2 or found == expected:
        return
    steps = [np.abs(np.diff(v)) for axis in _HORIZONTAL if (v := axis_values(s.header, axis)) is not None]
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
    needs=Premise.GRID_SIZE,
    verifies=Premise.COORDINATES,
    of_layout=True,
)
def coordinates(s: Subject) -> Iterator[Fault]:
    """lat and lon are the centres of the grid's pixels. Latitude may run either way.

    Corners are right too, where the bounds say so.
    """
    grid = s.product.grid
    for axis in _HORIZONTAL:
        values = axis_values(s.header, axis)
        if values is None:
            yield Fault(f"{axis} is missing, or is no numeric coordinate variable {axis}({axis})", axis)
            continue
        if values.size != grid.size(axis):
            continue  # the other axis is missing, which is reported
        edges = _edges(grid, axis, values)
        centres = (edges[:-1] + edges[1:]) / 2
        if _near(values, centres):
            continue
        corners = _near(values, edges[:-1]) or _near(values, edges[1:])
        if corners and (cells := _cells(s, axis)) is not None and not _off_cells(cells, edges).size:
            continue
        off = np.flatnonzero(~(np.abs(values - centres) <= TOLERANCE))
        hint = "; these are pixel corners, and no bounds say so" if corners else ""
        yield Fault(
            f"{axis} is off the grid at {off.size:,} of {values.size:,} values, first {axis}[{off[0]}] = "
            f"{values[off[0]]:.8g}; expected {centres[off[0]]:.8g}, in steps of {grid.step:g}{hint}",
            axis,
        )


@rules.add("grid.attributes", ERROR, "CF 4; released headers")
def attributes(s: Subject) -> Iterator[Fault]:
    """lat, lon and time say what they are. A missing axis or long name is a warning."""
    for axis, expected in AXES.items():
        if (variable := s.header.variables.get(axis)) is None:
            continue
        if variable.text("standard_name") != expected["standard_name"]:
            yield wrong(s, axis, "standard_name", expected["standard_name"])
        if ((found := variable.text("axis")) or "").upper() != expected["axis"]:
            yield wrong(s, axis, "axis", expected["axis"], severity=None if found else WARNING)
        if axis in DEGREES and not DEGREES[axis].fullmatch(found := variable.text("units") or ""):
            degrees = not found or units.equal(found.replace(" ", "_"), "degree")
            yield wrong(s, axis, "units", expected["units"], gives_meaning=not degrees)
        if fault := _long_name(s, variable):
            yield replace(fault, severity=WARNING)


def _long_name(s: Subject, variable: Variable) -> Fault | None:
    own, found = AXES[variable.name]["long_name"], variable.text("long_name")
    if found is None:
        return wrong(s, variable.name, "long_name", own, expected="a description")
    other = {"latitude": "longitude", "longitude": "latitude"}.get(own)
    if other and other in found.lower() and own not in found.lower():
        return wrong(s, variable.name, "long_name", re.sub(other, own, found, flags=re.IGNORECASE))
    return None


def _filled_if_unwritten(s: Subject, axis: str, cells: Variable) -> Variable | None:
    """A processor that starts from a template may write the coordinates alone."""
    if cells.values is None or cells.values.dtype.kind != "f" or cells.values.flat[0] != cells.default_fill:
        return None
    edges = bounds_variable(s, axis, cells.name).values
    is_unwritten = edges is not None and edges.shape == cells.shape and (cells.values == cells.default_fill).all()
    return replace(cells, values=edges.astype(cells.dtype)) if edges is not None and is_unwritten else None


@rules.add("grid.bounds", ERROR, "CF 7.1; released headers", needs=Premise.ON_GRID, verifies=Premise.BOUNDS)
def bounds(s: Subject) -> Iterator[Fault]:
    """The bounds of lat and lon are the edges of the grid's pixels. Having none is a warning."""
    for axis in _HORIZONTAL:
        variable, values = s.header.variables[axis], axis_values(s.header, axis)
        assert values is not None
        edges = _edges(s.product.grid, axis, values)
        if (linked := s.header.bounds_of(variable)) and (filled := _filled_if_unwritten(s, axis, linked)):
            yield Fault(f"{linked.name} was never written", linked.name, fix=(AddVariable(filled),), mendable=True)
            continue
        if (cells := _cells(s, axis)) is not None:
            if (off := _off_cells(cells, edges)).size:
                found, at = variable.text("bounds"), off[0]
                message = f"{found} are not the edges of the grid's pixels: {found}[{at}] is {show(cells[at].round(6))}"
                yield Fault(f"{message}; expected {show(edges[at : at + 2].round(6))}", found)
            continue
        name = f"{axis}_bnds"
        severity = None if "bounds" in variable.attributes else WARNING
        fault = wrong(
            s, axis, "bounds", name, expected="the name of a variable with the pixel edges", severity=severity
        )
        if (unlinked := s.header.variables.get(name)) is None:
            yield replace(fault, fix=(*fault.fix, AddVariable(bounds_variable(s, axis, name))))
            continue
        # A variable of that name is linked only if it is right, and is never replaced.
        usable = unlinked.values is not None and unlinked.dimensions[:1] == (axis,) and unlinked.shape[1:] == (2,)
        cells = unlinked.values if usable else None
        if cells is not None and _near(cells, np.stack([edges[:-1], edges[1:]], axis=1)):
            yield fault
        else:
            yield replace(fault, fix=(SetAttribute(axis, "bounds", None),), mendable=False)
