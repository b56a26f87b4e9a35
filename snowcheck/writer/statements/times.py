"""Reads a time that CF does not define, so that it counts as a statement of the day.

That is a text such as "2021-02-15", a number such as 20210215, or a time with misspelt units.
"""

import re
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from snowcheck.common import units
from snowcheck.common.isotime import DAY, parse_moment, to_iso
from snowcheck.header.model import Header, Variable
from snowcheck.layout.times import find_times, has_time_units, is_named_as_time
from snowcheck.writer.source import Source
from snowcheck.writer.statements.model import find_attributes

_FIRST_YEAR, _LAST_YEAR = 1900, 2199  # other digits are more likely the number of a run
_DIGITS = re.compile(r"(\d{4})(\d\d)(\d\d)(\d\d){0,3}")
_EPOCH = datetime(1970, 1, 1)
_ZONE = re.compile(r":\d\d(\.\d+)? *\+(?P<hours>\d\d?):?(?P<minutes>\d\d)? *$")


def with_readable_times(source: Source) -> Header:
    """The header, with each such time as numbers in units that CF defines."""
    header = source.header
    variables = dict(header.variables)
    for time in find_times(header):
        variables[time.name] = _from_numbers(time)
    for name, variable in header.variables.items():
        if not variable.numeric and is_named_as_time(variable):
            variables[name] = _from_texts(variable, source.read_texts(variable))
    return replace(header, variables=variables)


def counts_months(time: Variable) -> bool:
    """Months and years have no fixed length, so programs disagree on the date of such a time."""
    parts = units.parse_time_units(time.text("units") or "")
    if parts is None:
        return False
    return (units.factor(parts.unit, "s") or 0) >= 28 * DAY


def zone_of(time: Variable) -> timedelta:
    """By how much the time zone in the units is ahead of UTC. Zero if it is not ahead."""
    zone = _ZONE.search(time.text("units") or "")
    if zone is None:
        return timedelta(0)
    return timedelta(hours=int(zone["hours"]), minutes=int(zone["minutes"] or 0))


def moment_in(text: object) -> datetime | None:
    if not isinstance(text, str):
        return None
    moment = parse_moment(text.strip()) or parse_moment(to_iso(text) or "")
    if moment is None or not _FIRST_YEAR <= moment.year <= _LAST_YEAR:
        return None
    return moment


def _from_numbers(time: Variable) -> Variable:
    if has_time_units(time):
        return time
    for text in find_attributes(time.attributes, ["units", "unit"]).values():
        corrected = replace(time, attributes={**time.attributes, "units": text})
        if has_time_units(corrected):
            return corrected
    if time.type == "float":  # single precision cannot tell 20210215 from 20210216
        return time
    assert time.values is not None
    digits = [str(number).partition(".")[0] for number in time.values.ravel().tolist()]
    return _from_texts(time, digits)


def _from_texts(time: Variable, texts: list[str]) -> Variable:
    """The variable stays as it is unless every text is a date."""
    seconds = []
    for text in texts:
        digits = _DIGITS.fullmatch(text.strip())
        if digits:
            moment = moment_in(f"{digits[1]}-{digits[2]}-{digits[3]}")
        else:
            moment = moment_in(text)
        if moment is None:
            return time
        seconds.append((moment - _EPOCH).total_seconds())

    dimensions, shape = time.dimensions, time.shape
    if time.type == "char":  # its last dimension runs along the letters
        dimensions, shape = dimensions[:-1], shape[:-1]
    if not seconds or len(seconds) != np.prod(shape):
        return time
    attributes = {"units": f"seconds since {_EPOCH}", "standard_name": "time"}
    return Variable(time.name, "double", dimensions, shape, attributes, np.reshape(seconds, shape))
