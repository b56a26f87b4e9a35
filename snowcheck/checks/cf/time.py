"""CF 4.4: the units and the calendar of time."""

import re
from collections.abc import Iterator

from snowcheck.checks import needs
from snowcheck.checks.cf.roles import (
    required_from,
    roles_of,
)
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, unfixable_attribute, wrong_value
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.wording import counted, listed, quoted
from snowcheck.header.model import Variable
from snowcheck.header.times import calendar_of, time_of

rules = RuleGroup[Subject]()

_CALENDARS = {
    **dict.fromkeys(
        (*units.REAL_CALENDARS, "julian", "noleap", "365_day", "all_leap", "366_day", "360_day"),
        (1, 0),
    ),
    "none": (1, 0),
    "utc": (1, 12),
    "tai": (1, 12),
}
_OF_TIME_ALONE = ("calendar", "month_lengths", "leap_year", "leap_month")
_MOMENT = re.compile(
    r"(?P<year>[+-]?\d{1,9})-(?P<month>\d\d?)-(?P<day>\d\d?)"
    r"(?:(?:\s+|T)(?P<hour>\d\d?):(?P<minute>\d\d?)(?::(?P<second>\d\d?)(?:\.\d*)?)?)?"
    r"\s*(?P<zone>Z|UTC|GMT|[+-]\d\d?:?\d{0,2})?",
    re.ASCII,
)
# The days that ended with a leap second (IERS Bulletin C).
_LEAP_DAYS = {
    *((year, 6, 30) for year in (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)),
    *(
        (year, 12, 31)
        for year in (*range(1972, 1980), 1987, 1989, 1990, 1995, 1998, 2005, 2008, 2016)
    ),
}
_GREGORIAN_REFORM = (1582, 10, 15)


def reference_time(text: str) -> units.TimeUnits | None:
    """The parts of the units, if they count time from an origin."""
    parts = units.parse_time_units(text)
    if parts is None or not parts.measures_time:
        return None
    return parts


def time_units(s: Subject, time: Variable) -> list[Fault]:
    """The first fault in the units, if any."""
    parts = reference_time(time.text("units") or "")
    if parts is None:
        return [
            unfixable_attribute(
                time, "units", "time needs units such as 'days since 1950-01-01'", source="CF 4.4"
            )
        ]
    if why := _illegal_origin(s, time, parts.origin):
        return [unfixable_attribute(time, "units", why, source="CF 4.4")]
    if why := _ill_advised(s, time, parts):
        return [unfixable_attribute(time, "units", why, severity=WARNING, source="CF 4.4")]
    return []


def _day(moment: re.Match[str]) -> tuple[int, int, int]:
    return int(moment["year"]), int(moment["month"]), int(moment["day"])


def _has_offset(moment: re.Match[str]) -> bool:
    return bool(re.search("[1-9]", moment["zone"] or ""))


def _illegal_origin(s: Subject, time: Variable, origin: str) -> str | None:
    calendar = calendar_of(time)
    if not (moment := _MOMENT.fullmatch(origin)):  # UDUNITS has further forms, such as 19500101
        is_known = units.readable_time(f"s since {origin}", calendar) or re.fullmatch(
            r"[\dT]{1,15}Z?|\d+-\d\d?", origin
        )
        return (
            None
            if is_known and units.valid(f"s @ {origin}")
            else f"{quoted(origin)} is no date and time"
        )
    clock = tuple(int(moment[part] or 0) for part in ("hour", "minute", "second"))
    is_leap_second = calendar == "utc" and clock == (23, 59, 60) and _day(moment) in _LEAP_DAYS
    if not is_leap_second and (clock[0] > 23 or clock[1] > 59 or clock[2] > 59):
        return "the day has no such time; only the utc calendar has leap seconds"
    if not _is_a_day(time, *_day(moment)):
        return f"the calendar {quoted(calendar)} has no such day"
    first_year = {"tai": 1958, "utc": 1972 if cf_version(s) >= (1, 13) else 1958}.get(calendar)
    if first_year and _day(moment)[0] < first_year:
        return f"the calendar {quoted(calendar)} starts in {first_year}"
    if cf_version(s) >= (1, 13) and _has_offset(moment) and (first_year or moment["hour"] is None):
        return "a time zone offset needs a time of day, and goes with neither utc nor tai"
    return None


def _is_a_day(time: Variable, year: int, month: int, day: int) -> bool:
    calendar, lengths = calendar_of(time), time.numbers("month_lengths")
    if lengths is not None and lengths.size == 12:
        return 1 <= month <= 12 and 1 <= day <= lengths[month - 1] + (
            "leap_year" in time.attributes
        )
    if calendar == "none" or calendar not in _CALENDARS:
        return 1 <= month <= 12 and 1 <= day <= 31
    if year < 0 and calendar in ("standard", "gregorian", "julian"):
        return False
    return units.readable_time(
        f"s since {year or 4}-{month}-{day}", calendar
    )  # year 0 is only deprecated


def _ill_advised(s: Subject, time: Variable, parts: units.TimeUnits) -> str | None:
    calendar, moment = calendar_of(time), _MOMENT.fullmatch(parts.origin)
    if units.equal(parts.unit, "year") or units.equal(parts.unit, "month"):
        return "UDUNITS's month and year are fixed spans, and not those of the calendar"
    if parts.word != "since":
        return "most programs know only 'since'"
    if moment and _day(moment)[0] == 0 and calendar in ("standard", "gregorian", "julian"):
        return "the year 0 is deprecated in this calendar"
    if cf_version(s) >= (1, 13) and moment and _has_offset(moment):
        return "a time zone offset is easily misread"
    if cf_version(s) >= (1, 13) and calendar == "utc" and not units.equal(parts.unit, "s"):
        return "with leap seconds, only the second has a fixed length"
    if calendar in ("standard", "gregorian") and time.values is not None and time.size > 1:
        ends = [time_of(time, step=step) for step in (0, -1)]
        if len({end.timetuple()[:3] < _GREGORIAN_REFORM for end in ends if end}) > 1:
            return "its values cross 1582-10-15, where this calendar changes"
    return None


@rules.add("cf.calendar", WARNING, "CF 4.4.2 and 4.4.5")
def calendar(s: Subject) -> Iterator[Fault]:
    """From CF 1.9, time has a calendar, and calls the usual one 'standard' rather than 'gregorian'.

    It is an error if the calendar is neither one of CF's nor rightly defined by month_lengths, or stands on
    what is no time.
    """
    roles = roles_of(s.header)
    times = roles.times
    for variable in needs.variables(s):
        if variable in times:
            yield from _named_calendar(s, variable)
            yield from _defined_calendar(variable)
        elif variable.name not in roles.bounds:
            # Data that are moments cannot be read without their calendar, and xarray writes one.
            severity = WARNING if reference_time(variable.text("units") or "") else ERROR
            for name in filter(variable.attributes.__contains__, _OF_TIME_ALONE):
                yield unfixable_attribute(
                    variable, name, "only a time coordinate may have it", severity=severity
                )


def _named_calendar(s: Subject, time: Variable) -> Iterator[Fault]:
    known = [name for name, first in _CALENDARS.items() if cf_version(s) >= first]
    has_an_origin = reference_time(time.text("units") or "") is not None
    is_an_axis = time.is_coordinate and (has_an_origin or s.profile.product is not None)
    if "month_lengths" in time.attributes:
        if "calendar" in time.attributes and calendar_of(time) in known:
            why = "beside month_lengths it needs a name of its own"
            yield unfixable_attribute(time, "calendar", why, severity=required_from(s, (1, 12)))
    elif calendar_of(time) not in known:
        yield unfixable_attribute(
            time,
            "calendar",
            f"expected month_lengths, or one of {listed(known, 12)}",
            severity=ERROR,
        )
    elif (
        is_an_axis
        and (time.text("calendar") or "gregorian").lower() == "gregorian"
        and cf_version(s) >= (1, 9)
    ):
        yield wrong_value(s, time.name, "calendar", "standard")


def _defined_calendar(time: Variable) -> Iterator[Fault]:
    for name, count in (("month_lengths", 12), ("leap_year", 1), ("leap_month", 1)):
        if name not in time.attributes:
            continue
        found = time.numbers(name)
        if found is None or found.dtype.kind == "f" or found.size != count:
            yield unfixable_attribute(
                time, name, f"expected {counted(count, 'integer')}", severity=ERROR
            )
        elif name == "leap_month" and not 1 <= found[0] <= 12:
            yield unfixable_attribute(time, name, "expected 1 to 12", severity=ERROR)
        elif name == "leap_month" and "leap_year" not in time.attributes:
            yield unfixable_attribute(time, name, "it has no effect without leap_year")
