"""CF 4.4.2: the units of time."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import lru_cache

from snowcheck.checks.cf import calendars
from snowcheck.checks.cf.roles import known_values, roles_of
from snowcheck.checks.cf.versions import required_from
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, unfixable_attribute
from snowcheck.checks.rule import WARNING
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.time_origin import Origin, parse_origin
from snowcheck.common.wording import quoted
from snowcheck.header.edits import SetAttribute
from snowcheck.header.model import Header, Variable
from snowcheck.profiles.model import Version

_SOURCE = "CF 4.4"
_GREGORIAN_REFORM = datetime(1582, 10, 15)
_SECONDS_IN_A_YEAR = 365.242198781 * 86400  # as UDUNITS defines it
# UDUNITS also reads short forms, such as 1950, 1950-01 and 19500101T1200.
_SHORT_ORIGIN = re.compile(r"(\d{1,8}|\d+-\d\d?)([T ][\d:.]+)? ?(Z|UTC)?")
# CF's own examples may leave out the seconds, and may have a T before the time of day.
_CLOCK = re.compile(r"\d+:\d+(:\d+(\.\d*)?)?")
_ZONE = re.compile(r"Z|[+-]\d\d?:\d\d|\+\d\d?|-(?!0+$)\d\d?")
# The decimal prefixes of CF's table 3.1.
_PREFIXES = (
    *("deca", "deka", "hecto", "kilo", "mega", "giga", "tera", "peta", "exa", "zetta", "yotta"),
    *("deci", "centi", "milli", "micro", "nano", "pico", "femto", "atto", "zepto", "yocto"),
    *("da", "h", "k", "M", "G", "T", "P", "E", "Z", "Y"),
    *("d", "c", "m", "u", "n", "p", "f", "a", "z", "y"),
)


def reference_time(text: str) -> units.TimeUnits | None:
    """The parts of the units, if they count time from an origin."""
    parts = units.parse_time_units(text)
    if parts is None or not parts.measures_time:
        return None
    return parts


def fault_in_time_units(subject: Subject, time: Variable) -> Fault | None:
    """The most serious fault in the units, if there is one."""
    parts = reference_time(time.text("units") or "")
    if parts is None:
        why = "time needs units such as 'days since 1950-01-01'"
        return unfixable_attribute(time, "units", why, source=_SOURCE)
    version = cf_version(subject)
    origin = parse_origin(parts.origin)
    problem = _origin_problem(time, parts.origin, origin, version)
    if problem:
        return unfixable_attribute(time, "units", problem, source=_SOURCE)

    # The text of CF 1.12 forbids names of zones. Only 1.13 makes the format a requirement.
    problem = _format_problem(origin, version)
    if problem:
        severity = WARNING  # CF prescribes the format only for coordinates
        if time in roles_of(subject.header).times:
            severity = required_from(subject, (1, 13))
        fault = unfixable_attribute(time, "units", problem, severity=severity, source=_SOURCE)
        return _with_plain_spelling(fault, subject.header, time, parts, origin)
    if parts.word != "since":
        why = "most programs know only 'since'"
        fault = unfixable_attribute(time, "units", why, severity=WARNING, source=_SOURCE)
        return _with_plain_spelling(fault, subject.header, time, parts, origin)

    advice = _advice_on_unit(parts.unit, calendars.name_of(time), version)
    if origin and not advice:
        advice = next(_advice_on_origin(time, origin, version), None)
    if advice:
        return unfixable_attribute(time, "units", advice, severity=WARNING, source=_SOURCE)
    return None


def _origin_problem(
    time: Variable, text: str, origin: Origin | None, version: Version
) -> str | None:
    """Why the text after 'since' is no moment in the calendar."""
    if origin is None:
        if _SHORT_ORIGIN.fullmatch(text) and units.valid(f"s @ {text}"):
            return None
        return f"{quoted(text)} is not a date and time"
    if "_" in text:
        return "expected a blank between the date and the time"
    calendar = calendars.name_of(time)
    first_year = calendars.first_year(calendar, version)
    if not calendars.has_clock_time(origin, calendar, version):
        return "the day has no such time; only the utc calendar has leap seconds"
    if not calendars.has_day(origin, time):
        return f"the calendar {quoted(calendar)} has no such day"
    if first_year is not None and origin.year < first_year:
        return f"the calendar {quoted(calendar)} starts in the year {first_year}"
    if version >= (1, 13) and origin.offset_minutes and calendar in calendars.ATOMIC:
        return f"the calendar {quoted(calendar)} allows no time zone offset"
    return None


def _format_problem(origin: Origin | None, version: Version) -> str | None:
    """How the origin differs from CF's format."""
    zone = ""
    if origin:
        zone = origin.zone_text
    # The format of 1.12 lacks Z, but an example in its chapter 5 has it.
    if version >= (1, 12) and zone.isalpha() and zone != "Z":
        return f"CF allows no name of a time zone here, so leave out {quoted(zone)}"
    if version < (1, 13):
        return None
    if origin is None:
        return "expected a whole date after 'since', such as 1950-01-01"
    if origin.clock_text and not _CLOCK.fullmatch(origin.clock_text):
        return "expected the time of day with colons, such as 12:00:00"
    if zone and not origin.clock_text:
        return "a time zone offset may only follow a time of day"
    if zone and not _ZONE.fullmatch(zone):
        return f"expected a time zone offset such as Z, +0, -6 or +5:30, and not {quoted(zone)}"
    return None


def _with_plain_spelling(
    fault: Fault, header: Header, time: Variable, parts: units.TimeUnits, origin: Origin | None
) -> Fault:
    """Adds the fix that writes the same moment as 'UNIT since 1950-01-01 00:00:00'.

    Programs read an offset in an unusual form in different ways, so stamping leaves that alone.
    """
    if origin is None or origin.offset_minutes:
        return fault
    seconds = f"{origin.second:012.9f}".rstrip("0").removesuffix(".")
    day = f"{origin.year:04}-{origin.month:02}-{origin.day:02}"
    right = f"{parts.unit} since {day} {origin.hour:02}:{origin.minute:02}:{seconds}"
    fix = [SetAttribute(time.name, "units", right)]
    for attribute in ("bounds", "climatology"):
        bounds = header.variables.get(time.text(attribute) or "")
        if bounds and bounds.text("units") == time.text("units"):
            fix.append(SetAttribute(bounds.name, "units", right))
    return replace(fault, fix=tuple(fix), mendable=True)


@lru_cache(maxsize=64)
def _advice_on_unit(unit: str, calendar: str, version: Version) -> str | None:
    seconds = units.factor(unit, "s") or 0
    for length in (_SECONDS_IN_A_YEAR, _SECONDS_IN_A_YEAR / 12):
        if math.isclose(seconds, length, rel_tol=1e-8):
            return "in UDUNITS, a month and a year have a fixed length, unlike in the calendar"
    if version < (1, 13) or _is_a_power_of_ten(seconds):
        return None
    if calendar == "utc":
        return "with leap seconds, only the second has a fixed length"
    if _has_a_prefix(unit):
        return "only the second should have a prefix such as kilo or milli"
    return None


def _is_a_power_of_ten(number: float) -> bool:
    return number > 0 and math.isclose(number, 10.0 ** round(math.log10(number)))


def _has_a_prefix(unit: str) -> bool:
    for prefix in _PREFIXES:
        rest = unit.removeprefix(prefix)
        if rest not in ("", unit) and _is_a_power_of_ten(units.factor(unit, rest) or 0):
            return True
    return False


def _advice_on_origin(time: Variable, origin: Origin, version: Version) -> Iterator[str]:
    calendar = calendars.name_of(time)
    if origin.year == 0 and calendar in calendars.WITHOUT_YEAR_ZERO:
        yield "the year 0 is deprecated in this calendar"
    if version >= (1, 13) and origin.offset_minutes:
        yield "a time zone offset is easily misread"
    if version >= (1, 13) and origin.second >= 60:
        yield "time should not be counted from a leap second"
    if calendar in ("standard", "gregorian"):
        yield from _advice_on_the_reform(time, version)


def _advice_on_the_reform(time: Variable, version: Version) -> Iterator[str]:
    """The standard calendar changes from Julian to Gregorian in October 1582."""
    reform = units.encode_time(_GREGORIAN_REFORM, time.text("units") or "")
    if reform is None:
        return
    are_before = {value < reform for value in known_values(time)}
    origin_is_before = reform > 0
    if len(are_before) > 1:
        yield "its values cross 1582-10-15, where this calendar changes"
    elif version >= (1, 12) and are_before and origin_is_before not in are_before:
        yield "1582-10-15, where this calendar changes, lies between the origin and the values"
