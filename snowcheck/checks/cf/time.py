"""CF 4.4: the calendar of time. The units of time are in time_units.py."""

from collections.abc import Iterator
from datetime import UTC, datetime

from snowcheck.checks import needs
from snowcheck.checks.causes import on_the_variable
from snowcheck.checks.cf import calendars
from snowcheck.checks.cf.roles import known_values, roles_of
from snowcheck.checks.cf.time_units import reference_time
from snowcheck.checks.cf.versions import allowing_version, required_from
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, unfixable_attribute, wrong_value
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.wording import counted, listed, quoted
from snowcheck.header.model import Variable
from snowcheck.header.times import calendar_of

rules = RuleGroup[Subject]()

_CALENDAR_ATTRIBUTES = ("calendar", "month_lengths", "leap_year", "leap_month")
_WRONG_TIME = on_the_variable("time.units", "time.value")


@rules.add("cf.calendar", WARNING, "CF 4.4.3 and 4.4.4")
def calendar(subject: Subject) -> Iterator[Fault]:
    """From CF 1.9, time has a calendar, and the usual one is called 'standard', not 'gregorian'.

    It is an error if CF does not know the calendar and month_lengths does not define it correctly.
    It is also an error if a variable that is not a time has a calendar, or if a time lies outside
    the years that its calendar has.
    """
    roles = roles_of(subject.header)
    for variable in needs.variables(subject):
        if variable in roles.times:
            yield from _check_calendar_name(subject, variable)
            yield from _check_calendar_definition(variable)
            yield from _check_values(subject, variable)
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
    known = calendars.known_in(allowing_version(subject))
    if "month_lengths" in time.attributes:
        if "calendar" in time.attributes and calendar_of(time) in known:
            why = "a calendar that month_lengths defines needs a name of its own"
            severity = required_from(subject, (1, 12))
            yield unfixable_attribute(time, "calendar", why, severity=severity)
    elif calendar_of(time) == "no_leap" and cf_version(subject) >= (1, 13):
        why = "CF's table 4.1 has this spelling, but its definitions and most programs say 'noleap'"
        yield unfixable_attribute(time, "calendar", why)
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


def _check_values(subject: Subject, time: Variable) -> Iterator[Fault]:
    """Every value is a moment that the calendar has."""
    calendar = calendars.name_of(time)
    version = cf_version(subject)
    first_year = calendars.first_year(calendar, version)
    if first_year is None:
        return
    text = time.text("units") or ""
    # Python has no year 0, so we go back from the year 1. The year 0 has 366 days.
    start = units.encode_time(datetime(max(first_year, 1), 1, 1), text, calendar)
    parts = reference_time(text)
    if start is None or parts is None or start > 0:
        return  # cf.units reports an origin that cannot be read, or that is too early itself
    if first_year == 0:
        start -= 366 * (units.factor("day", parts.unit) or 0)
    values = known_values(time)
    if any(value < start for value in values):
        problem = f"before the year {first_year}, where the calendar {quoted(calendar)} starts"
    elif calendar == "utc" and _reaches_the_future(values, text):
        problem = "in the future, whose leap seconds the calendar 'utc' cannot know"
    else:
        return
    message = f"{time.name} has values {problem}"
    yield Fault(message, time.name, severity=ERROR, explained_by=_WRONG_TIME)


def _reaches_the_future(values: tuple[float, ...], text: str) -> bool:
    now = units.encode_time(datetime.now(UTC), text, "utc")
    return now is not None and any(value > now for value in values)
