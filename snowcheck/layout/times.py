"""Finds the time of the data in a file of any layout, and reads its values."""

import math
import re
from datetime import datetime, timedelta

import numpy as np

from snowcheck.common import units
from snowcheck.common.isotime import DAY, midnight
from snowcheck.header.model import Header, Variable
from snowcheck.header.times import calendar_of

TIME_NAMES = ("time", "t", "date", "day", "valid_time")
_NAME_OF_ANOTHER_TIME = re.compile(r"(?i)proc|prod|creat|gener|ref|init|run|issue|modif")
_ABSOLUTE_TIME = re.compile(r"day as %Y%m%d(\.%f)?")  # the units of `cdo -a`
_ROUNDING_SECONDS = 0.001  # arithmetic in double precision is off by less


def find_times(header: Header) -> list[Variable]:
    """The variables that say that they are the time of the data, the clearest one first.

    Units of time are not enough for that, since the time of processing has them too.
    """

    def evidence(variable: Variable) -> tuple[bool, ...]:
        has_units = has_time_units(variable)
        has_attributes = (
            variable.text("standard_name") == "time" or (variable.text("axis") or "").upper() == "T"
        )
        is_axis_of_maps = has_units and _is_axis_of_maps(variable, header)
        return has_attributes, variable.name.lower() in TIME_NAMES, is_axis_of_maps

    times = []
    for variable in header.variables.values():
        if len(variable.shape) > 1 or variable.values is None:
            continue
        if variable.text("standard_name") not in (None, "time"):
            continue  # such as forecast_reference_time
        if any(evidence(variable)):
            times.append(variable)
    return sorted(times, key=lambda time: (has_time_units(time), evidence(time)), reverse=True)


def is_named_as_time(variable: Variable) -> bool:
    standard_name = variable.text("standard_name")
    if standard_name is not None:
        return standard_name == "time"
    return variable.name.lower() in TIME_NAMES


def has_time_units(variable: Variable) -> bool:
    text = variable.text("units") or ""
    return units.is_reference_time(text) or _ABSOLUTE_TIME.fullmatch(text) is not None


def _is_axis_of_maps(variable: Variable, header: Header) -> bool:
    if not variable.is_coordinate or _NAME_OF_ANOTHER_TIME.search(variable.name):
        return False
    maps = [other for other in header.variables.values() if len(other.shape) > 2]
    return any(variable.name in other.dimensions for other in maps)


def moment_at(time: Variable, step: int) -> datetime | None:
    """The time of one step. None if it is missing, or cannot be read as a date."""
    assert time.values is not None
    return _decode(time, time, time.values.ravel()[step])


def bounds_at(header: Header, time: Variable, step: int) -> tuple[datetime, datetime] | None:
    """The start and the end of one step. None if there are no bounds that can be read."""
    bounds = header.bounds_of(time)
    if bounds is None or bounds.values is None or bounds.size != 2 * time.size:
        return None
    pairs = bounds.values
    if time.dimensions and bounds.dimensions[-1:] == time.dimensions:
        pairs = pairs.T
    one, other = (_decode(time, bounds, end) for end in pairs.reshape(-1, 2)[step])
    if one is None or other is None:
        return None
    return min(one, other), max(one, other)


def _decode(time: Variable, holder: Variable, stored: np.generic) -> datetime | None:
    """Reads a value of `holder`, which is the time or its bounds, in the units of the time.

    The result is in whole seconds, and is never rounded across midnight. But a value is midnight
    if its data type cannot tell it from midnight.
    """
    value = stored.item()
    if value in (*holder.missing, holder.default_fill) or not math.isfinite(value):
        return None
    number = holder.unpack([value]).item()
    precision = 0.0
    if stored.dtype.kind == "f":
        precision = abs(float(np.spacing(stored)) * holder.packing[0]) / 2

    text, calendar = time.text("units") or "", calendar_of(time)
    if _ABSOLUTE_TIME.fullmatch(text):
        return _decode_absolute(number, precision)
    moment = units.decode_time(number, text, calendar)
    if moment is None or calendar not in units.REAL_CALENDARS:
        return moment

    try:
        nearest_midnight = midnight((moment + timedelta(hours=12)).date())
        at_midnight = units.encode_time(nearest_midnight, text, calendar)
        one_day_later = units.encode_time(nearest_midnight + timedelta(1), text, calendar)
    except (ValueError, OverflowError):
        return None
    assert at_midnight is not None and one_day_later is not None
    one_second = (one_day_later - at_midnight) / DAY
    if abs(number - at_midnight) <= max(precision, _ROUNDING_SECONDS * one_second):
        return nearest_midnight
    if number < at_midnight:
        return min(moment, nearest_midnight - timedelta(seconds=1))
    return moment


def _decode_absolute(number: float, precision: float) -> datetime | None:
    if precision > 0.5:  # single precision cannot tell 20210215 from 20210216
        return None
    try:
        day = datetime.strptime(str(int(number)), "%Y%m%d")
    except (ValueError, OverflowError):
        return None
    return day + timedelta(seconds=min(round(number % 1 * DAY), DAY - 1))
