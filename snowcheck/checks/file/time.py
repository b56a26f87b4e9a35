"""The time coordinate of a product."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import anywhere
from snowcheck.checks.expected import AXES, dimension_of_two
from snowcheck.checks.fault import Fault, wrong_value
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.isotime import midnight
from snowcheck.header.edits import AddVariable, Edit
from snowcheck.header.model import Variable, format_for_message
from snowcheck.header.times import calendar_of, time_of
from snowcheck.profiles.identify import days_stated
from snowcheck.profiles.periods import MONTHLY

rules = RuleGroup[Subject](products_only=True)

_SOURCE = "PSD table 3.2; released headers"
# Hours since 1950 can be this far off when they are stored in single precision.
_ROUNDING = timedelta(minutes=2)


def _is_unwritten(time: Variable) -> bool:
    return time.values is not None and bool(time.values.flat[0] == time.default_fill)


@rules.add("time.steps", ERROR, _SOURCE, of_layout=True)
def steps(subject: Subject) -> Iterator[Fault]:
    """A file has a numeric time variable with exactly one step."""
    time = subject.header.variables.get("time")
    length = subject.header.dimensions.get("time")
    if length == 0:
        yield Fault("the time dimension has 0 steps (it is empty); expected 1", "time")
    elif length is not None and length > 1:
        yield Fault(f"the time dimension has {length} steps; expected 1", "time")
    elif time is None:
        yield _missing_time(subject)
    elif time.values is None or time.size != 1:
        message = f"time is a {time.type} variable of {time.size} values; expected one number"
        yield Fault(message, "time")


def _missing_time(subject: Subject) -> Fault:
    """Stamping can add the variable if the file has its dimension and the day is known."""
    message = "the time variable is missing"
    if "time" not in subject.header.dimensions:
        return Fault(message, "time", explained_by=anywhere("layer.dimensions"))
    if subject.day is None:
        return Fault(message, "time", condition="absent")
    usual_units = subject.product.grid.time_units
    values = np.array([units.encode_time(midnight(subject.day), usual_units)])
    added = Variable(
        "time", "double", ("time",), (1,), {**AXES["time"], "units": usual_units}, values
    )
    return Fault(message, "time", condition="absent", fix=(AddVariable(added),), mendable=True)


@rules.add("time.units", ERROR, "CF 4.4", of_layout=True)
def time_units(subject: Subject) -> Iterator[Fault]:
    """Time has units of the form '<unit> since <date>', on the real calendar."""
    time = subject.header.variables.get("time")
    if time is None or not time.numeric:
        raise needs.CannotRun(needs.NO_TIME)
    if calendar_of(time) not in units.REAL_CALENDARS:
        yield wrong_value(subject, "time", "calendar", "standard", gives_meaning=True)
    usual = subject.product.grid.time_units
    found = time.text("units")
    if found is None:
        right = _units_that_give_the_day(subject, time)
        expected = f"units such as {format_for_message(usual)}"
        fault = wrong_value(subject, "time", "units", right or usual, expected=expected)
        yield replace(fault, mendable=right is not None)
    elif not units.readable_time(found):
        expected = f"readable units such as {format_for_message(usual)}"
        yield wrong_value(subject, "time", "units", usual, expected=expected, gives_meaning=True)


def _units_that_give_the_day(subject: Subject, time: Variable) -> str | None:
    """Stamping adds units only if the value then says the day that the file is known to have."""
    if subject.day is None or time.size != 1:
        return None
    usual = subject.product.grid.time_units
    if _is_unwritten(time):
        return usual
    for choice in (usual, f"days since {subject.day}"):
        if time_of(time, choice) == midnight(subject.day):
            return choice
    return None


@rules.add("time.value", ERROR, _SOURCE, explained_by=anywhere("time.units"))
def value(subject: Subject) -> Iterator[Fault]:
    """Time is the day in the name, in any units. Another hour than 00:00 is a warning.

    In a monthly product, it is the start of the month or its middle. Another time in the month is a
    warning.
    """
    time = needs.time(subject)
    assert time.values is not None
    day = subject.day
    period = subject.product.period
    moment = time_of(time)
    expected = ""
    if day:
        expected = f"; expected {day} 00:00, the {period} in the name"
    if _is_unwritten(time):
        fix = _fix_for_unwritten(subject, time)
        message = f"time was never written{expected}"
        yield Fault(message, "time", condition="absent", fix=fix, mendable=bool(fix))
    elif moment is None:
        found = f"{format_for_message(time.values.ravel())} {time.text('units') or ''}"
        yield Fault(f"time is {found}, which is no date{expected}", "time")
    elif day and period.first_day(moment.date()) != day:
        message = f"time is {moment}{expected}"
        day_in_id = days_stated(subject.header, period).get("id")
        if day == subject.name.day and period.first_day(moment.date()) == day_in_id:
            message += "; id says so too, so is the name wrong?"
        yield Fault(message, "time")
    elif day and moment != midnight(day) and not _is_middle_of_month(subject, moment):
        yield Fault(f"time is {moment}{expected}", "time", severity=WARNING)


def _is_middle_of_month(subject: Subject, moment: datetime) -> bool:
    """Tools give the mean of a month the time of the 14th, the 15th or the 16th."""
    return subject.product.period is MONTHLY and 14 <= moment.day <= 16


def _fix_for_unwritten(subject: Subject, time: Variable) -> tuple[Edit, ...]:
    """Writes the day, if that is known and the variable's units and type can hold it."""
    if subject.day is None:
        return ()
    number = units.encode_time(midnight(subject.day), time.text("units") or "", calendar_of(time))
    if number is None:
        return ()
    stored = time.stored([number])
    if stored is None:
        return ()
    return (AddVariable(replace(time, values=stored.reshape(time.shape))),)


@rules.add(
    "time.bounds", ERROR, "CF 7.1; PSD table 3.2", explained_by=anywhere("time.units", "time.value")
)
def bounds(subject: Subject) -> Iterator[Fault]:
    """The bounds of time, if the file has any, are the day in the name.

    They run from its midnight to the next, or to 23:59:59. In a monthly product they are the
    month. Without them, a reader of the time would take the map for that of one day. So having none
    is a warning there.
    """
    time = needs.time(subject)
    cells = subject.header.bounds_of(time) or subject.header.variables.get("time_bnds")
    if subject.day is None:
        return
    if subject.product.period is MONTHLY:
        lacking = _lacking_bounds(subject, time, cells, subject.day)
        if lacking:
            yield lacking
        if cells and cells.size == 2 and _is_unwritten(cells):
            return
    if not cells or cells.values is None:
        return
    if cells.size != 2:
        if cells.shape[:-1] == time.shape:  # otherwise cf.reference says that they do not fit
            yield Fault(f"{cells.name} has {cells.size} values; expected 2", cells.name)
        return
    # Readers use the units of time for its bounds, even if the bounds have units of their own.
    text = time.text("units") or ""
    first, last = cells.unpack(cells.values).ravel()
    start = units.decode_time(first, text, calendar_of(time))
    end = units.decode_time(last, text, calendar_of(time))
    day_start = midnight(subject.day)
    day_end = day_start + subject.product.period.length(subject.day)
    if _is_near(start, day_start) and _is_near(end, day_end):
        return
    message = (
        f"{cells.name} is {format_for_message(cells.values.ravel())}, "
        f"which in the units of time is {start or 'no date'} to {end or 'no date'}; "
        f"expected {day_start} to {day_end}"
    )
    yield Fault(message, cells.name)


def _lacking_bounds(
    subject: Subject, time: Variable, cells: Variable | None, month: date
) -> Fault | None:
    """Stamping adds bounds that are missing or were never written, and links those that exist."""
    start = midnight(month)
    text = time.text("units") or ""
    ends = [
        units.encode_time(moment, text, calendar_of(time))
        for moment in (start, start + MONTHLY.length(month))
    ]
    if None in ends:
        return None  # time.units reports that
    if cells and cells.size == 2 and _is_unwritten(cells):
        stored = cells.stored(np.array(ends))
        fix: tuple[Edit, ...] = ()
        if stored is not None:
            fix = (AddVariable(replace(cells, values=stored.reshape(cells.shape))),)
        message = f"{cells.name} was never written"
        return Fault(message, cells.name, condition="absent", fix=fix, mendable=bool(fix))
    if subject.header.bounds_of(time):
        return None
    expected = "the name of a variable with the start and the end of the month"
    fault = wrong_value(subject, "time", "bounds", "time_bnds", expected=expected, severity=WARNING)
    if cells:
        return replace(fault, mendable=cells.shape == (*time.shape, 2))
    dimensions = (*time.dimensions, dimension_of_two(subject.header))
    values = np.array(ends, "f8").reshape((*time.shape, 2))
    added = Variable("time_bnds", "double", dimensions, values.shape, {}, values)
    return replace(fault, fix=(*fault.fix, AddVariable(added)))


def _is_near(found: datetime | None, right: datetime) -> bool:
    return found is not None and abs(found - right) <= _ROUNDING
