"""The time coordinate of a product."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import anywhere
from snowcheck.checks.expected import AXES
from snowcheck.checks.fault import Fault, wrong_value
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.isotime import midnight
from snowcheck.header.edits import AddVariable
from snowcheck.header.model import Variable, format_for_message
from snowcheck.header.times import calendar_of, time_of
from snowcheck.profiles.identify import days_stated

rules = RuleGroup[Subject](products_only=True)

_SOURCE = "PSD table 3.2; released headers"
_ROUNDING = timedelta(minutes=2)  # of hours since 1950 in single precision


def _unwritten(time: Variable) -> bool:
    return time.values is not None and bool(time.values.flat[0] == time.default_fill)


@rules.add("time.steps", ERROR, _SOURCE, of_layout=True)
def steps(s: Subject) -> Iterator[Fault]:
    """A file has a numeric time variable with exactly one step."""
    time, length = s.header.variables.get("time"), s.header.dimensions.get("time")
    if length not in (None, 1):
        yield Fault(
            f"the time dimension has {length} steps{'' if length else ' (it is empty)'}; expected 1",
            "time",
        )
    elif time is not None:
        if time.values is None or time.size != 1:
            yield Fault(
                f"time is a {time.type} variable of {time.size} values; expected one number", "time"
            )
    elif length == 1 and s.day:
        text = s.product.grid.time_units
        value = np.array([units.encode_time(midnight(s.day), text)])
        added = Variable("time", "double", ("time",), (1,), {**AXES["time"], "units": text}, value)
        yield Fault(
            "the time variable is missing",
            "time",
            condition="absent",
            fix=(AddVariable(added),),
            mendable=True,
        )
    elif length == 1:
        yield Fault("the time variable is missing", "time", condition="absent")
    else:
        yield Fault(
            "the time variable is missing", "time", explained_by=anywhere("layer.dimensions")
        )


@rules.add("time.units", ERROR, "CF 4.4", of_layout=True)
def time_units(s: Subject) -> Iterator[Fault]:
    """Time has units of the form '<unit> since <date>', on the real calendar."""
    time = s.header.variables.get("time")
    if time is None or not time.numeric:
        raise needs.CannotRun(needs.NO_TIME)
    if calendar_of(time) not in units.REAL_CALENDARS:
        yield wrong_value(s, "time", "calendar", "standard", gives_meaning=True)
    usual = s.product.grid.time_units
    if (found := time.text("units")) is None:
        # Units are added only where they make the value say the day that the file is known to have.
        right = None
        if s.day and time.size == 1:
            choices = (usual, f"days since {s.day}")
            right = next(
                (u for u in choices if _unwritten(time) or time_of(time, u) == midnight(s.day)),
                None,
            )
        yield wrong_value(
            s,
            "time",
            "units",
            right or usual,
            expected=f"units such as {format_for_message(usual)}",
            mendable=bool(right),
        )
    elif not units.readable_time(found):
        yield wrong_value(
            s,
            "time",
            "units",
            usual,
            expected=f"readable units such as {format_for_message(usual)}",
            gives_meaning=True,
        )


@rules.add("time.value", ERROR, _SOURCE, explained_by=anywhere("time.units"))
def value(s: Subject) -> Iterator[Fault]:
    """Time is the day in the name, in any units. Another hour than 00:00 is a warning."""
    time = needs.time(s)
    assert time.values is not None
    moment, text = time_of(time), time.text("units") or ""
    expected = f"; expected {s.day} 00:00, the day in the name" if s.day else ""
    if _unwritten(time):
        number = units.encode_time(midnight(s.day), text, calendar_of(time)) if s.day else None
        right = None if number is None else time.stored([number])
        fix = (
            () if right is None else (AddVariable(replace(time, values=right.reshape(time.shape))),)
        )
        yield Fault(
            f"time was never written{expected}",
            "time",
            condition="absent",
            fix=fix,
            mendable=bool(fix),
        )
    elif moment is None:
        yield Fault(
            f"time is {format_for_message(time.values.ravel())} {text}, which is no date{expected}",
            "time",
        )
    elif s.day and moment != midnight(s.day):
        misnamed = (
            "; id says so too, so is the name wrong?"
            if moment.date() != s.day == s.name.day
            and moment.date() == days_stated(s.header).get("id")
            else ""
        )
        yield Fault(
            f"time is {moment}{expected}{misnamed}",
            "time",
            severity=WARNING if moment.date() == s.day else None,
        )


@rules.add(
    "time.bounds", ERROR, "CF 7.1; PSD table 3.2", explained_by=anywhere("time.units", "time.value")
)
def bounds(s: Subject) -> Iterator[Fault]:
    """The bounds of time, where present, are the day in the name: from its midnight to the next, or to 23:59:59."""
    time = needs.time(s)
    cells = s.header.bounds_of(time) or s.header.variables.get("time_bnds")
    if not cells or cells.values is None or cells.size != 2 or s.day is None:
        return
    # Readers take the units of time for its bounds, whatever those say themselves.
    text = time.text("units") or ""
    ends = [
        units.decode_time(number, text, calendar_of(time))
        for number in cells.unpack(cells.values).ravel()
    ]
    day = midnight(s.day), midnight(s.day) + timedelta(1)
    if not all(end and abs(end - right) <= _ROUNDING for end, right in zip(ends, day, strict=True)):
        found = " to ".join(str(end or "no date") for end in ends)
        message = f"{cells.name} is {format_for_message(cells.values.ravel())}, which in the units of time is {found}"
        yield Fault(f"{message}; expected {day[0]} to {day[1]}", cells.name)
