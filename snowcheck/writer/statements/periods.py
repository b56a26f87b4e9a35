"""The days that a period allows, and the days and periods that a file name gives."""

import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from snowcheck.header.model import Header
from snowcheck.profiles.periods import MONTHLY
from snowcheck.writer.statements.model import Statement
from snowcheck.writer.statements.times import moment_in

ONE_DAY = timedelta(days=1)
ONE_SECOND = timedelta(seconds=1)
LONGEST_DAY = timedelta(hours=36)  # a period that is longer is not meant as one day

_ORBIT = timedelta(hours=2)  # the first and the last orbit of a day reach into its neighbours
_LONGEST_PERIOD = 366  # days; if two dates in a name are further apart, one is that of its making
# 20210215, 2021-02-15, 2021_02_15 or 2021.02.15, perhaps with the time of day after it.
_DATE = re.compile(
    r"(?<!\d)(?P<year>[12]\d{3})(?P<mark>[-_.]?)(?P<month>\d\d)(?P=mark)(?P<day>\d\d)"
    r"(T?(?P<hour>\d\d)(\d\d){0,2}Z?)?(?!\d)"
)
_YEAR_AND_DAY = re.compile(r"(?<![A-Za-z\d])A([12]\d{6})(?!\d)")  # NASA's A2021046
_BETWEEN_TWO_DATES = re.compile(r"[-_]+(to[-_]+)?|to")
_MONTH = re.compile(r"(?<!\d)([12]\d{3})[-_.]?(0[1-9]|1[0-2])(?![-_.]?\d)")  # 202102
# v20230704 is a version, and c20230704 is when the file was created.
_NOT_OF_THE_DATA = re.compile(
    r"(?i)(?<![a-z\d])([vc]|(version|created|made)[-_.]?)[12]\d{3}(\d\d|(-\d\d){1,2}(?!\d))\d*"
)


def dated_id(header: Header) -> str:
    """The attribute `id` if it is a file name, or else empty. A DOI or a UUID holds no date."""
    identifier = (header.text("id") or "").strip()
    if "ESACCI" in identifier or identifier.endswith(".nc"):
        return identifier
    return ""


def about_day(who: str, day: date) -> Statement[date]:
    return Statement(who, str(day), frozenset([day]))


def about_period(who: str, start: datetime, end: datetime) -> Statement[date]:
    """A period does not reach into a day if it ends at its midnight, or only by one orbit."""
    first, last = start, start
    if end - start >= ONE_DAY - 2 * _ORBIT:
        first, last = start + _ORBIT, end - _ORBIT
    elif end > start:
        last = end - ONE_SECOND
    return Statement(who, f"{start} to {end}", _days_from(first.date(), last.date()))


def _days_from(first: date, last: date) -> frozenset[date]:
    return frozenset(first + timedelta(number) for number in range((last - first).days + 1))


def dates_in(who: str, name: str) -> Iterator[Statement[date]]:
    """A name may hold the day of its making too. Two dates side by side are a period."""
    name = _NOT_OF_THE_DATA.sub(" ", name)
    found = []
    for match in _DATE.finditer(name):
        moment = moment_in(f"{match['year']}-{match['month']}-{match['day']}")
        if moment is not None:
            found.append((moment, match))
    days = [moment.date() for moment, _ in found]
    for digits in _YEAR_AND_DAY.findall(name):
        if 1 <= int(digits[4:]) <= 366:
            days.append(date(int(digits[:4]), 1, 1) + timedelta(int(digits[4:]) - 1))

    if len(found) == 2 and days[0] < days[1]:
        between = name[found[0][1].end() : found[1][1].start()]
        if _BETWEEN_TWO_DATES.fullmatch(between):
            start, end = (day + timedelta(hours=int(match["hour"] or 0)) for day, match in found)
            if timedelta(0) < end - start <= LONGEST_DAY:  # such as from midnight to midnight
                yield about_period(who, start, end)
            else:
                yield Statement(who, f"{days[0]} to {days[1]}", _days_from(days[0], days[1]))
            return
    if days:
        yield Statement(who, " or ".join(map(str, days)), frozenset(days))


def periods_in(name: str) -> list[Statement[date]]:
    """The periods in a file name, such as 20210201-20210228 or 202102."""
    periods = []
    for statement in dates_in("the name", name):
        first, last = min(statement.allows), max(statement.allows)
        if 2 < len(statement.allows) <= _LONGEST_PERIOD and first + ONE_DAY in statement.allows:
            periods.append(statement)
        if first == last:
            return []  # the name gives the day itself
    for year, month in _MONTH.findall(_NOT_OF_THE_DATA.sub(" ", name)):
        first = date(int(year), int(month), 1)
        last = MONTHLY.last_day(first)
        periods.append(Statement("the name", f"the month {year}-{month}", _days_from(first, last)))
    return periods
