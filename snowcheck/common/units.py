"""Units, by cfunits on the UDUNITS-2 that the cf-units wheel carries."""

import ctypes.util
import os
import re
import warnings
from datetime import datetime, timedelta
from functools import cache, lru_cache
from importlib import metadata
from typing import Any

REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")

_REFERENCE_TIME = re.compile(r"\s*(\S+)\s+since\s+(\S.*)", re.IGNORECASE)
_LONGEST = 200  # UDUNITS parses by recursion, in C


@cache
def _units_class() -> Any:
    """Imports cfunits, which looks for a system UDUNITS-2, with its look-up pointed at the bundled one."""
    files = {file.name: file for file in metadata.files("cf-units") or ()}
    library = next((file for name, file in files.items() if name.startswith("libudunits2")), None)
    find_library, database = ctypes.util.find_library, os.environ.get("UDUNITS2_XML_PATH")
    try:
        if library and "udunits2.xml" in files:  # a conda or source build uses the system's instead
            ctypes.util.find_library = lambda name: str(library.locate()) if name == "udunits2" else find_library(name)
            os.environ["UDUNITS2_XML_PATH"] = str(files["udunits2.xml"].locate())
        import cfunits
    finally:
        ctypes.util.find_library = find_library
        os.environ.pop("UDUNITS2_XML_PATH", None)
        if database is not None:
            os.environ["UDUNITS2_XML_PATH"] = database
    return cfunits.Units


@lru_cache(maxsize=512)
def _parse(text: str) -> Any:
    """A cfunits.Units, or None if `text` is none."""
    if len(text) > _LONGEST or not text.isprintable():
        return None
    units_class = _units_class()
    try:
        with warnings.catch_warnings(action="ignore"):  # cftime's, on years before 1
            units = units_class(text)
    except Exception:  # cfunits passes on whatever UDUNITS and cftime make of odd text
        return None
    return units if units.isvalid else None


def valid(text: str) -> bool:
    return _parse(text) is not None


@lru_cache(maxsize=512)
def equal(found: str, expected: str) -> bool:
    """Whether two spellings mean the same, as '%' and 'percent' do."""
    return found == expected or (valid(found) and valid(expected) and _parse(found).equals(_parse(expected)))


@lru_cache(maxsize=512)
def convertible(found: str, expected: str) -> bool:
    return valid(found) and valid(expected) and bool(_parse(found).equivalent(_parse(expected)))


def is_reference_time(text: str) -> bool:
    return _REFERENCE_TIME.fullmatch(text) is not None


@lru_cache(maxsize=512)
def _time_axis(text: str, calendar: str) -> tuple[Any, float] | None:
    """The origin, and the seconds in one unit."""
    import cftime

    match = _REFERENCE_TIME.fullmatch(text)
    if not match or len(text) > _LONGEST or not convertible(match[1], "s"):
        return None
    if calendar in ("utc", "tai"):  # they have its days, and differ from it by less than a minute
        calendar = "proleptic_gregorian"
    try:
        with warnings.catch_warnings(action="ignore"):
            origin = cftime.num2date(0, f"seconds since {_with_minutes(match[2])}", calendar)
        return origin, float(_units_class().conform(1.0, _parse(match[1]), _parse("s")))
    except (ValueError, TypeError, OverflowError):
        return None


def _with_minutes(origin: str) -> str:
    """UDUNITS reads '2010-03-14 12' and '2010-03-14 1230' as times of day, which cftime would drop."""
    origin = " ".join(origin.split())
    if match := re.fullmatch(r"(\S+-\d+-\d+)[ T](\d\d?)(\d\d)?(\d\d)?(?![\d:])(.*)", origin):
        day, hour, minute, second, zone = match.groups()
        return f"{day} {hour}:{minute or '00'}:{second or '00'}{zone}"
    return origin


def readable_time(text: str, calendar: str = "standard") -> bool:
    return _time_axis(text, calendar) is not None


def decode_time(value: float, text: str, calendar: str = "standard") -> datetime | None:
    """The instant, to the second; None if the units are unreadable or the value gives no date."""
    if (axis := _time_axis(text, calendar)) is None:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            moment = axis[0] + timedelta(seconds=round(value * axis[1]))
        return datetime(moment.year, moment.month, moment.day, moment.hour, moment.minute, moment.second)
    except (ValueError, OverflowError):
        return None


def encode_time(moment: datetime, text: str, calendar: str = "standard") -> float | None:
    import cftime

    if (axis := _time_axis(text, calendar)) is None:
        return None
    since = cftime.datetime(*moment.timetuple()[:6], calendar=calendar) - axis[0]
    return float(since.total_seconds() / axis[1])


@lru_cache(maxsize=512)
def involves_temperature(text: str) -> bool:
    return valid(text) and re.search(r"(?<![A-Za-z])K(?![A-Za-z])", _parse(text).formatted(definition=True)) is not None


@lru_cache(maxsize=64)
def factor(found: str, expected: str) -> float | None:
    """What turns a value in one unit into the other; None if they measure different things."""
    return float(_units_class().conform(1.0, _parse(found), _parse(expected))) if convertible(found, expected) else None
