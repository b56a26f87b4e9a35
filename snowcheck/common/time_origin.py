"""Reads the date and time after "since" in the units of time.

cftime has a reader too. But it drops without a word what it does not expect, such as the hour in
"2000-01-01 12" or the time zone offset "-6".
"""

import re
from dataclasses import dataclass
from functools import lru_cache

_DATE = r"(?P<year>[+-]?\d{1,9}) - (?P<month>\d\d?) - (?P<day>\d\d?)"
_CLOCK = r"""
    (?P<hour>\d\d?)
    (?: :? (?P<minute> (?<=:)\d\d? | \d\d )
        (?: :? (?P<second> (?: (?<=:)\d\d? | \d\d ) (?:\.\d*)? ) )?
    )?
"""
_ZONE = r"""
    Z | UTC | GMT
    | (?: (?P<sign>[+-]) | (?<=\s) )                      # without a sign, it needs a blank
      (?P<zone_hour>\d\d??) (?: :? (?P<zone_minute> (?<=:)\d\d? | \d\d ) )?
"""
_ORIGIN = re.compile(
    rf"{_DATE} (?: (?:\s+|T|_) (?P<clock>{_CLOCK}) )? \s* (?P<zone>{_ZONE})?",
    re.ASCII | re.IGNORECASE | re.VERBOSE,
)


@dataclass(frozen=True)
class Origin:
    """The moment as it is written. It may not exist in the calendar."""

    year: int
    month: int
    day: int
    hour: int
    minute: int
    second: float
    offset_minutes: int  # how far the time zone is ahead of UTC
    clock_text: str  # such as "12:00:00", or empty
    zone_text: str  # such as "+02:00" or "UTC", or empty


@lru_cache(maxsize=512)
def parse_origin(text: str) -> Origin | None:
    """Reads a whole date, which a time of day and a time zone may follow."""
    match = _ORIGIN.fullmatch(" ".join(text.split()))
    if not match:
        return None
    zone_hour = int(match["zone_hour"] or 0)
    zone_minute = int(match["zone_minute"] or 0)
    if zone_hour > 23 or zone_minute > 59:
        return None
    offset_minutes = 60 * zone_hour + zone_minute
    if match["sign"] == "-":
        offset_minutes = -offset_minutes
    return Origin(
        year=int(match["year"]),
        month=int(match["month"]),
        day=int(match["day"]),
        hour=int(match["hour"] or 0),
        minute=int(match["minute"] or 0),
        second=float(match["second"] or 0),
        offset_minutes=offset_minutes,
        clock_text=match["clock"] or "",
        zone_text=match["zone"] or "",
    )
