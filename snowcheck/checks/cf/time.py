"""CF 4.4: the units and the calendar of time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from snowcheck.checks import needs
from snowcheck.checks.cf.roles import required_from, roles_of
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, unfixable_attribute, wrong_value
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.wording import counted, listed, quoted
from snowcheck.header.model import Variable
from snowcheck.header.times import calendar_of, time_of
from snowcheck.profiles.model import Version

rules = RuleGroup[Subject]()

_MODEL_CALENDARS = ("noleap", "365_day", "all_leap", "366_day", "360_day", "none")
_CALENDARS = (*units.REAL_CALENDARS, "julian", *_MODEL_CALENDARS)
_CALENDARS_FROM_1_12 = (*_CALENDARS, "utc", "tai")
_WITHOUT_YEAR_ZERO = ("standard", "gregorian", "julian")
_CALENDAR_ATTRIBUTES = ("calendar", "month_lengths", "leap_year", "leap_month")
_GREGORIAN_REFORM = (1582, 10, 15)
# The years in which 30 June or 31 December ended with a leap second (IERS Bulletin C).
_LEAP_SECOND_YEARS = {
    (6, 30): (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015),
    (12, 31): (*range(1972, 1980), 1987, 1989, 1990, 1995, 1998, 2005, 2008, 2016),
}
_ORIGIN = re.compile(
    r"""
    (?P<year>[+-]?\d{1,9}) - (?P<month>\d\d?) - (?P<day>\d\d?)  # 1950-01-01
    (?: (?:\s+|T) (?P<hour>\d\d?) : (?P<minute>\d\d?)           # 12:00
        (?: : (?P<second>\d\d?) (?:\.\d*)? )?                   # :00.0
    )?
    \s* (?P<zone> Z | UTC | GMT | [+-]\d\d?:?\d{0,2} )?         # +02:00
    """,
    re.ASCII | re.VERBOSE,
)
# UDUNITS also reads short forms, such as 19500101T1200 and 1950-01.
_SHORT_ORIGIN = re.compile(r"[\dT]{1,15}Z?|\d+-\d\d?")


@dataclass(frozen=True)
class _Origin:
    """The moment after 'since', as written. It may not exist in the calendar."""

    year: int
    month: int
    day: int
    clock: tuple[int, int, int]  # hour, minute and second
    has_clock: bool
    has_zone_offset: bool


def reference_time(text: str) -> units.TimeUnits | None:
    """The parts of the units, if they count time from an origin."""
    parts = units.parse_time_units(text)
    if parts is None or not parts.measures_time:
        return None
    return parts


def fault_in_time_units(subject: Subject, time: Variable) -> Fault | None:
    """The first fault in the units, if there is one."""
    parts = reference_time(time.text("units") or "")
    if parts is None:
        why = "time needs units such as 'days since 1950-01-01'"
        return unfixable_attribute(time, "units", why, source="CF 4.4")
    version = cf_version(subject)
    origin = _parse_origin(parts.origin)
    if origin:
        problem = _origin_problem(time, origin, version)
    else:
        problem = _unusual_origin_problem(time, parts.origin)
    if problem:
        return unfixable_attribute(time, "units", problem, source="CF 4.4")
    advice = _advice_on_units(time, parts, origin, version)
    if advice:
        return unfixable_attribute(time, "units", advice, severity=WARNING, source="CF 4.4")
    return None


def _parse_origin(text: str) -> _Origin | None:
    match = _ORIGIN.fullmatch(text)
    if not match:
        return None
    return _Origin(
        year=int(match["year"]),
        month=int(match["month"]),
        day=int(match["day"]),
        clock=(int(match["hour"] or 0), int(match["minute"] or 0), int(match["second"] or 0)),
        has_clock=match["hour"] is not None,
        has_zone_offset=bool(re.search("[1-9]", match["zone"] or "")),  # +00:00 is no offset
    )


def _unusual_origin_problem(time: Variable, text: str) -> str | None:
    is_readable = units.readable_time(f"s since {text}", calendar_of(time))
    if (is_readable or _SHORT_ORIGIN.fullmatch(text)) and units.valid(f"s @ {text}"):
        return None
    return f"{quoted(text)} is not a date and time"


def _origin_problem(time: Variable, origin: _Origin, version: Version) -> str | None:
    calendar = calendar_of(time)
    if not _clock_exists(origin, calendar):
        return "the day has no such time; only the utc calendar has leap seconds"
    if not _day_exists(time, origin):
        return f"the calendar {quoted(calendar)} has no such day"
    is_atomic = calendar in ("utc", "tai")
    if is_atomic:
        first_year = 1958
        if calendar == "utc" and version >= (1, 13):
            first_year = 1972
        if origin.year < first_year:
            return f"the calendar {quoted(calendar)} starts in {first_year}"
    if version >= (1, 13) and origin.has_zone_offset and (is_atomic or not origin.has_clock):
        return "a time zone offset needs a time of day, and is not allowed with utc or tai"
    return None


def _clock_exists(origin: _Origin, calendar: str) -> bool:
    if calendar == "utc" and origin.clock == (23, 59, 60):
        return origin.year in _LEAP_SECOND_YEARS.get((origin.month, origin.day), ())
    hour, minute, second = origin.clock
    return hour <= 23 and minute <= 59 and second <= 59


def _day_exists(time: Variable, origin: _Origin) -> bool:
    if not 1 <= origin.month <= 12:
        return False
    month_lengths = time.numbers("month_lengths")
    if month_lengths is not None and month_lengths.size == 12:
        last_day = month_lengths[origin.month - 1].item()
        if "leap_year" in time.attributes:
            last_day += 1
        return bool(1 <= origin.day <= last_day)
    calendar = calendar_of(time)
    if calendar == "none" or calendar not in _CALENDARS_FROM_1_12:
        return 1 <= origin.day <= 31
    if origin.year < 0 and calendar in _WITHOUT_YEAR_ZERO:
        return False
    # The year 0 is only deprecated. Try the day in the year 4, which is a leap year too.
    year = origin.year or 4
    return units.readable_time(f"s since {year}-{origin.month}-{origin.day}", calendar)


def _advice_on_units(
    time: Variable, parts: units.TimeUnits, origin: _Origin | None, version: Version
) -> str | None:
    calendar = calendar_of(time)
    if units.equal(parts.unit, "year") or units.equal(parts.unit, "month"):
        return "in UDUNITS, a month and a year have a fixed length, unlike those of the calendar"
    if parts.word != "since":
        return "most programs know only 'since'"
    if origin and origin.year == 0 and calendar in _WITHOUT_YEAR_ZERO:
        return "the year 0 is deprecated in this calendar"
    if version >= (1, 13) and origin and origin.has_zone_offset:
        return "a time zone offset is easily misread"
    if version >= (1, 13) and calendar == "utc" and not units.equal(parts.unit, "s"):
        return "with leap seconds, only the second has a fixed length"
    if calendar in ("standard", "gregorian") and _crosses_gregorian_reform(time):
        return "its values cross 1582-10-15, where this calendar changes"
    return None


def _crosses_gregorian_reform(time: Variable) -> bool:
    if time.values is None or time.size <= 1:
        return False
    first = time_of(time, step=0)
    last = time_of(time, step=-1)
    if first is None or last is None:
        return False
    first_is_before = (first.year, first.month, first.day) < _GREGORIAN_REFORM
    last_is_before = (last.year, last.month, last.day) < _GREGORIAN_REFORM
    return first_is_before != last_is_before


@rules.add("cf.calendar", WARNING, "CF 4.4.2 and 4.4.5")
def calendar(subject: Subject) -> Iterator[Fault]:
    """From CF 1.9, time has a calendar, and the usual one is called 'standard', not 'gregorian'.

    It is an error if CF does not know the calendar and month_lengths does not define it correctly.
    It is also an error if a variable that is not a time has a calendar.
    """
    roles = roles_of(subject.header)
    for variable in needs.variables(subject):
        if variable in roles.times:
            yield from _check_calendar_name(subject, variable)
            yield from _check_calendar_definition(variable)
        elif variable.name not in roles.bounds:
            yield from _forbid_calendar(variable)


def _forbid_calendar(variable: Variable) -> Iterator[Fault]:
    for name in _CALENDAR_ATTRIBUTES:
        if name not in variable.attributes:
            continue
        severity = ERROR
        if reference_time(variable.text("units") or ""):
            severity = WARNING  # data that hold times need a calendar, and xarray writes one
        why = "only a time coordinate may have it"
        yield unfixable_attribute(variable, name, why, severity=severity)


def _check_calendar_name(subject: Subject, time: Variable) -> Iterator[Fault]:
    known: tuple[str, ...] = _CALENDARS
    if cf_version(subject) >= (1, 12):
        known = _CALENDARS_FROM_1_12
    if "month_lengths" in time.attributes:
        if "calendar" in time.attributes and calendar_of(time) in known:
            why = "a calendar that month_lengths defines needs a name of its own"
            severity = required_from(subject, (1, 12))
            yield unfixable_attribute(time, "calendar", why, severity=severity)
    elif calendar_of(time) not in known:
        why = f"expected month_lengths, or one of {listed(known, 12)}"
        yield unfixable_attribute(time, "calendar", why, severity=ERROR)
    elif _should_say_standard(subject, time):
        yield wrong_value(subject, time.name, "calendar", "standard")


def _should_say_standard(subject: Subject, time: Variable) -> bool:
    if cf_version(subject) < (1, 9) or not time.is_coordinate:
        return False
    found = time.text("calendar")
    if found and found.lower() != "gregorian":
        return False
    has_an_origin = reference_time(time.text("units") or "") is not None
    return has_an_origin or subject.profile.product is not None


def _check_calendar_definition(time: Variable) -> Iterator[Fault]:
    for name, count in (("month_lengths", 12), ("leap_year", 1), ("leap_month", 1)):
        if name not in time.attributes:
            continue
        found = time.numbers(name)
        if found is None or found.dtype.kind == "f" or found.size != count:
            why = f"expected {counted(count, 'integer')}"
            yield unfixable_attribute(time, name, why, severity=ERROR)
        elif name == "leap_month" and not 1 <= found[0] <= 12:
            yield unfixable_attribute(time, name, "expected 1 to 12", severity=ERROR)
        elif name == "leap_month" and "leap_year" not in time.attributes:
            yield unfixable_attribute(time, name, "it has no effect without leap_year")
