"""The values with which CDL is checked: those that it gives, and for the rest the product's."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from snowcheck.checks.expected import bounds_variable
from snowcheck.checks.pixels.layers import codings
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.isotime import midnight
from snowcheck.header.edits import AddVariable, edited
from snowcheck.header.model import Array, Header, Variable
from snowcheck.header.times import calendar_of, time_of
from snowcheck.pixels.scan import scan
from snowcheck.profiles.axes import grid_centres
from snowcheck.reading.cdl.data import GivenValues
from snowcheck.reading.cdl.header import Cdl


def without_unwritten_values(cdl: Cdl) -> Cdl:
    """In a template, `lat = _, _` says no more than leaving lat out of `data:`."""
    values = {name: given for name, given in cdl.values.items() if not given.is_all_fill}
    header = cdl.header
    for name in cdl.values.keys() - values.keys():
        header = edited(header, [AddVariable(replace(header.variables[name], values=None))])
    return replace(cdl, header=header, values=values)


def _given_bounds(header: Header, axis: str) -> Variable | None:
    coordinate = header.variables.get(axis)
    if coordinate is None:
        return None
    bounds = header.bounds_of(coordinate) or header.variables.get(f"{axis}_bnds")
    if bounds is None or bounds.values is None or not bounds.values.size:
        return None
    return bounds


def day_of_time_bounds(header: Header) -> date | None:
    bounds = _given_bounds(header, "time")
    if bounds is None:
        return None
    start = time_of(replace(header.variables["time"], values=bounds.values))
    if start is None:
        return None
    return start.date()


def with_assumed_values(subject: Subject) -> Subject:
    """Gives the product's values to the coordinates and bounds that have none.

    The rules can then compare the attributes with them.
    """
    if not subject.profile.product:
        return subject
    grid = subject.product.grid
    for axis in ("lat", "lon"):
        coordinate = subject.header.variables.get(axis)
        if coordinate is None or not coordinate.numeric or coordinate.shape != (grid.size(axis),):
            continue
        centres = grid_centres(grid, axis)
        if axis == "lat" and _latitude_descends(subject.header):
            centres = centres[::-1]
        subject = _assume(subject, axis, centres)
        if not coordinate.is_coordinate:
            continue
        for name in (coordinate.text("bounds"), f"{axis}_bnds"):
            if name:
                subject = _assume(subject, name, bounds_variable(subject, axis, name).values)
    return _with_assumed_time(subject)


def _latitude_descends(header: Header) -> bool:
    """Either order is right. The bounds tell which it is, or else a north-up GeoTransform."""
    bounds = _given_bounds(header, "lat")
    if bounds is not None and bounds.values is not None:
        return bool(bounds.unpack(bounds.values).flat[0] > 0)
    return any("GeoTransform" in attributes for _, attributes in header.owners())


def _with_assumed_time(subject: Subject) -> Subject:
    """Time stays unwritten, unless it is needed to check the bounds that the text gives."""
    time = subject.header.variables.get("time")
    if time is None or not time.numeric or time.size != 1 or time.values is not None:
        return subject
    if subject.day and _given_bounds(subject.header, "time"):
        start = midnight(subject.day)
        number = units.encode_time(start, time.text("units") or "", calendar_of(time))
        if number is not None:
            return _assume(subject, "time", np.full(time.shape, number))
    unwritten = np.full(time.shape, time.default_fill, time.dtype)
    return _with_variable(subject, replace(time, values=unwritten))


def _assume(subject: Subject, name: str, values: Array | None) -> Subject:
    variable = subject.header.variables.get(name)
    if variable is None or not variable.numeric or variable.values is not None:
        return subject
    if values is None or variable.shape != values.shape:
        return subject
    scale, offset = variable.packing
    with np.errstate(all="ignore"):
        stored = ((values - offset) / scale).astype(variable.dtype)
    return _with_variable(subject, replace(variable, values=stored))


def _with_variable(subject: Subject, variable: Variable) -> Subject:
    header = edited(subject.header, [AddVariable(variable)])
    return replace(subject, header=header, as_read=header)


@dataclass(frozen=True)
class _GivenPart:
    """The variables that have values, to be scanned like a file."""

    header: Header
    cdl: Cdl

    def source(self, variable: Variable) -> GivenValues:
        return self.cdl.values[variable.name]


def with_given_pixels(subject: Subject, cdl: Cdl) -> Subject:
    """Counts the pixels under `data:`. They are never a whole map, so no sample is taken."""
    variables = {}
    for name, variable in subject.header.variables.items():
        if name in cdl.values or (variable.is_coordinate and variable.values is not None):
            variables[name] = replace(variable, chunks=None)  # a chunk may be too large to hold
    given = _GivenPart(replace(subject.header, variables=variables), cdl)
    return replace(subject, pixels=scan(given, codings(subject)))
