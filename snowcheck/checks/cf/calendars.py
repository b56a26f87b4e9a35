"""CF 4.4.3: the calendars, and the moments that each of them has."""

from snowcheck.common import units
from snowcheck.common.time_origin import Origin
from snowcheck.header.model import Variable
from snowcheck.header.times import calendar_of
from snowcheck.profiles.model import Version

WITHOUT_YEAR_ZERO = ("standard", "gregorian", "julian")
ATOMIC = ("utc", "tai")

_MODEL_CALENDARS = ("noleap", "365_day", "all_leap", "366_day", "360_day", "none")
_CALENDARS = (*units.REAL_CALENDARS, "julian", *_MODEL_CALENDARS)
# The years in which 30 June or 31 December ended with a leap second (IERS Bulletin C).
_LEAP_SECOND_YEARS = {
    (6, 30): (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015),
    (12, 31): (*range(1972, 1980), 1987, 1989, 1990, 1995, 1998, 2005, 2008, 2016),
}


def known_in(version: Version) -> tuple[str, ...]:
    if version >= (1, 12):
        return _CALENDARS + ATOMIC
    return _CALENDARS


def name_of(time: Variable) -> str:
    """A calendar that month_lengths defines is not the standard one, even if it has no name."""
    if "month_lengths" in time.attributes and "calendar" not in time.attributes:
        return "month_lengths"
    return calendar_of(time)


def first_year(calendar: str, version: Version) -> int | None:
    """The first year that the calendar has, or None if it has no beginning."""
    if calendar == "utc" and version >= (1, 13):
        return 1972
    if calendar in ATOMIC:
        return 1958
    if calendar in WITHOUT_YEAR_ZERO and version >= (1, 9):
        return 0  # the year 0 is only deprecated
    return None


def has_clock_time(origin: Origin, calendar: str, version: Version) -> bool:
    if origin.hour > 23 or origin.minute > 59 or origin.second >= 61:
        return False
    if origin.second < 60 or version < (1, 9):  # earlier versions say nothing of leap seconds
        return True
    is_last_minute = (origin.hour, origin.minute) == (23, 59)
    years = _LEAP_SECOND_YEARS.get((origin.month, origin.day), ())
    return calendar == "utc" and is_last_minute and origin.year in years


def has_day(origin: Origin, time: Variable) -> bool:
    """Whether the month has that day. It does not ask when the calendar starts."""
    if not 1 <= origin.month <= 12:
        return False
    month_lengths = time.numbers("month_lengths")
    if month_lengths is not None and month_lengths.size == 12:
        last_day = month_lengths[origin.month - 1].item()
        if "leap_year" in time.attributes and origin.month == (time.number("leap_month") or 2):
            last_day += 1
        return bool(1 <= origin.day <= last_day)
    calendar = calendar_of(time)
    if calendar == "none" or calendar not in _CALENDARS + ATOMIC:
        return 1 <= origin.day <= 31
    year = origin.year
    if year <= 0 and calendar in WITHOUT_YEAR_ZERO:
        year = 4  # programs count these years in different ways, so try the day in a leap year
    return units.readable_time(f"s since {year}-{origin.month}-{origin.day}", calendar)
