"""Finds latitude, longitude and time in a file of any layout, and holds them against a product's grid and day."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from snowcheck.common import units
from snowcheck.common.isotime import midnight
from snowcheck.header.model import Array, Header, Variable, show
from snowcheck.header.times import calendar_of
from snowcheck.profiles.model import Grid

DEGREES = {"lat": re.compile(r"degrees?(_north|_?N)"), "lon": re.compile(r"degrees?(_east|_?E)")}

_WORDS = {"lat": "latitude", "lon": "longitude"}
_CF_AXES = {"lat": "Y", "lon": "X"}
_NAMES = {"lat": ("lat", "latitude", "lats", "y"), "lon": ("lon", "longitude", "long", "lons", "x")}
_TIME_NAMES = ("time", "t", "date", "day", "valid_time")
_ABSOLUTE_TIME = re.compile(r"day as %Y%m%d(\.%f)?")  # CDO's
_ROUNDING = 0.01  # of a pixel; coordinates in single precision are off by less


class Unconvertible(Exception):
    """The file differs from the product in more than its layout. The message is the cause."""


@dataclass(frozen=True, eq=False)
class Axis:
    variable: Variable
    positions: Array  # for each pixel of the product, its index along the variable
    centres: Array  # of the product's pixels, in the order they are to be stored

    @property
    def dimension(self) -> str:
        return self.variable.dimensions[0]


def grid_centres(grid: Grid, axis: str) -> Array:
    low, _ = grid.extent(axis)
    return np.round(low + (np.arange(grid.size(axis)) + 0.5) * grid.step, 10)


def find_axis(header: Header, grid: Grid, axis: str) -> Axis:
    """Latitude keeps its direction. Longitude is to run eastward from the grid's western edge."""
    variable = _best_candidate(header, grid, axis)
    assert variable.values is not None
    if variable.size != grid.size(axis):
        raise Unconvertible(
            f"it is on another grid: {variable.name} has {variable.size:,} values, where the product has "
            f"{grid.size(axis):,}, every {grid.step:g} degree; nothing is resampled"
        )
    found, centres = _pixel_centres(header, variable), grid_centres(grid, axis)
    if axis == "lat":
        positions = np.arange(found.size)
        centres = centres[::-1] if found[0] > found[-1] else centres
    else:
        found = (found - grid.west) % 360 + grid.west
        positions = np.argsort(found, kind="stable")
    errors = np.abs(found[positions] - centres)
    if (off := np.flatnonzero(~(errors <= _ROUNDING * grid.step))).size:
        first = off[positions[off].argmin()]
        is_half = np.allclose(errors, grid.step / 2, rtol=0.05)
        raise Unconvertible(
            f"it is {'half a pixel off the' if is_half else 'on another'} grid: {variable.name}[{positions[first]}] is "
            f"{variable.unpack(variable.values)[positions[first]]:.8g}, where the product's pixel is centred on "
            f"{centres[first]:.8g}; nothing is resampled"
        )
    return Axis(variable, positions, centres)


def _best_candidate(header: Header, grid: Grid, axis: str) -> Variable:
    def evidence(variable: Variable) -> tuple[bool, ...]:
        """CF's attributes count most, then the values, then the name."""
        says_so = (
            variable.text("standard_name") == _WORDS[axis]
            or DEGREES[axis].fullmatch(variable.text("units") or "") is not None
            or (variable.text("axis") or "").upper() == _CF_AXES[axis]
        )
        assert variable.values is not None
        low, high = grid.extent(axis)
        span = np.ptp(variable.unpack(variable.values))
        fits = variable.size == grid.size(axis) and abs(span - (high - low)) < 2 * grid.step
        return says_so, bool(fits), variable.name.lower() in _NAMES[axis]

    lists = [v for v in header.variables.values() if len(v.shape) == 1 and v.size > 1 and v.values is not None]
    best = max(lists, key=evidence, default=None)
    if best is None or not any(evidence(best)):
        raise Unconvertible(f"no one-dimensional variable gives its {_WORDS[axis]}, by attributes, values or name")
    return best


def _pixel_centres(header: Header, variable: Variable) -> Array:
    """A coordinate may give a pixel's corner, if its bounds say so."""
    bounds = header.bounds_of(variable)
    if bounds is not None and bounds.values is not None and bounds.shape == (variable.size, 2):
        return np.asarray(bounds.unpack(bounds.values).mean(axis=1))
    assert variable.values is not None
    return variable.unpack(variable.values)


def find_time(header: Header) -> Variable | None:
    def evidence(variable: Variable) -> tuple[bool, ...]:
        text = variable.text("units") or ""
        has_units = units.is_reference_time(text) or _ABSOLUTE_TIME.fullmatch(text) is not None
        says_so = variable.text("standard_name") == "time" or (variable.text("axis") or "").upper() == "T"
        return says_so, variable.name.lower() in _TIME_NAMES, has_units

    lists = [v for v in header.variables.values() if len(v.shape) <= 1 and v.values is not None]
    best = max(lists, key=evidence, default=None)
    return best if best and any(evidence(best)) else None


def moment_of(header: Header, time: Variable) -> datetime | None:
    """None if it was never written or has no units."""
    assert time.values is not None
    if time.size != 1:
        raise Unconvertible(f"{time.name} has {time.size} steps, and a product is one day")
    number, text = time.values.item(), time.text("units")
    if not text or number == time.default_fill:
        return None
    if calendar_of(time) not in units.REAL_CALENDARS:
        raise Unconvertible(f"{time.name} is on the calendar {show(calendar_of(time))}, not on the real one")
    if (moment := _decode(time, number)) is None:
        raise Unconvertible(f"{time.name} is {number:g} {show(text)}, which is no date")
    bounds = header.bounds_of(time)
    if bounds is not None and bounds.values is not None:
        ends, start = [_decode(time, end) for end in bounds.values.ravel().tolist()], midnight(moment.date())
        if not all(end and start <= end <= start + timedelta(1) for end in ends):
            raise Unconvertible(f"{bounds.name} runs from {ends[0]} to {ends[-1]}, and a product is one day")
    return moment


def _decode(time: Variable, stored: float) -> datetime | None:
    number, text = time.unpack([stored]).item(), time.text("units") or ""
    if not _ABSOLUTE_TIME.fullmatch(text):
        return units.decode_time(number, text, calendar_of(time))
    try:
        return datetime.strptime(str(int(number)), "%Y%m%d") + timedelta(seconds=round(number % 1 * 86400))
    except (ValueError, OverflowError):
        return None
