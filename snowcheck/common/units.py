"""Units, by cfunits on the UDUNITS-2 that the cf-units wheel carries."""

import ctypes.util
import importlib
import os
import re
import threading
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, lru_cache
from importlib import metadata
from typing import Any

from snowcheck.common.silence import silenced_warnings
from snowcheck.common.time_origin import parse_origin

REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")

_BEFORE_THE_ORIGIN = re.compile(r"((?<=\s)(?:since|after|from|ref)(?=\s)|@)", re.IGNORECASE)
_NAME_OF_A_UNIT = re.compile(r"[A-Za-z_°]+")
_LONGEST = 200  # UDUNITS parses by recursion, in C


# UDUNITS is not thread-safe. Every use of cfunits holds this lock, and so does its import.
_LOCK = threading.RLock()
_DATABASE_VARIABLE = "UDUNITS2_XML_PATH"


@cache
def _units_class() -> Any:
    """Imports cfunits. It looks for the system's UDUNITS-2, so we point it at the bundled one."""
    files = {file.name: file for file in metadata.files("cf-units") or ()}
    libraries = [file for name, file in files.items() if name.startswith("libudunits2")]
    if not libraries or "udunits2.xml" not in files:  # a conda or source build has none
        return importlib.import_module("cfunits").Units

    find_library = ctypes.util.find_library

    def find_bundled_library(name: str) -> str | None:
        if name == "udunits2":
            return str(libraries[0].locate())
        return find_library(name)

    try:
        ctypes.util.find_library = find_bundled_library
        # putenv reaches the C library, and leaves os.environ as other threads expect it.
        os.putenv(_DATABASE_VARIABLE, str(files["udunits2.xml"].locate()))
        return importlib.import_module("cfunits").Units
    finally:
        ctypes.util.find_library = find_library
        if _DATABASE_VARIABLE in os.environ:
            os.putenv(_DATABASE_VARIABLE, os.environ[_DATABASE_VARIABLE])
        else:
            os.unsetenv(_DATABASE_VARIABLE)


@lru_cache(maxsize=512)
def _parse(text: str) -> Any:
    """A cfunits.Units, or None if `text` is not a unit."""
    if len(text) > _LONGEST or not text.isprintable():
        return None
    with _LOCK:
        units_class = _units_class()
        try:
            with silenced_warnings():  # cftime warns of years before 1
                units = units_class(text)
        except Exception:  # cfunits passes on whatever UDUNITS and cftime make of odd text
            return None
        if not units.isvalid:
            return None
    return units


def valid(text: str) -> bool:
    return _parse(text) is not None


@lru_cache(maxsize=512)
def equal(found: str, expected: str) -> bool:
    """Whether two spellings mean the same, as '%' and 'percent' do."""
    if found == expected:
        return True
    with _LOCK:
        return valid(found) and valid(expected) and bool(_parse(found).equals(_parse(expected)))


@lru_cache(maxsize=512)
def convertible(found: str, expected: str) -> bool:
    """Whether both measure the same thing. UDUNITS also converts 'Hz' to 's', but CF does not."""
    if not _udunits_converts(found, expected):
        return False
    if _udunits_converts(expected, "1"):
        return True  # a plain number is its own inverse
    return not _udunits_converts(f"({found}).({expected})", "1")


def _udunits_converts(found: str, expected: str) -> bool:
    if not valid(found) or not valid(expected):
        return False
    with _LOCK:
        return bool(_parse(found).equivalent(_parse(expected)))


@dataclass(frozen=True)
class TimeUnits:
    """The three parts of a text such as "days since 1950-01-01". Any of them may be wrong."""

    unit: str
    word: str  # in lower case: "since", or one of UDUNITS's other words for it
    origin: str

    @property
    def is_complete(self) -> bool:
        """Whether its unit is one word or a span such as "3 hours", and its origin is one line."""
        has_a_unit = len(self.unit.split()) == 1 or convertible(self.unit, "s")
        return has_a_unit and bool(self.origin) and "\n" not in self.origin

    @property
    def measures_time(self) -> bool:
        """Whether it is complete, and its unit is one of time. "m since 1950" is not."""
        return self.is_complete and convertible(self.unit, "s")


@lru_cache(maxsize=512)
def parse_time_units(text: str) -> TimeUnits | None:
    """Splits "UNIT since DATE". Gives None if the text is not meant as that."""
    parts = _BEFORE_THE_ORIGIN.split(text, maxsplit=1)
    if len(parts) != 3:
        return None
    unit, word, origin = parts
    time_units = TimeUnits(unit.strip(), word.lower(), origin.strip())
    # The other words also shift other units. "K @ 273.15" is the degree Celsius.
    if time_units.word != "since" and not time_units.measures_time:
        return None
    return time_units


def is_reference_time(text: str) -> bool:
    """Whether the text has the form "UNIT since DATE"."""
    parts = parse_time_units(text)
    return parts is not None and parts.is_complete


@lru_cache(maxsize=512)
def _time_axis(text: str, calendar: str) -> tuple[Any, float] | None:
    """The origin in UTC, and the number of seconds in one unit."""
    import cftime

    parts = parse_time_units(text)
    if parts is None or not parts.is_complete or len(text) > _LONGEST:
        return None
    origin = parse_origin(parts.origin)
    seconds_per_unit = factor(parts.unit, "s")
    if origin is None or seconds_per_unit is None:
        return None
    if calendar in ("utc", "tai"):  # they have its days, and differ from it by less than a minute
        calendar = "proleptic_gregorian"
    day = f"{origin.year}-{origin.month}-{origin.day}"
    clock = f"{origin.hour}:{origin.minute}:{origin.second:f}"
    try:
        with silenced_warnings():
            local = cftime.num2date(0, f"seconds since {day} {clock}", calendar)
            return local - timedelta(minutes=origin.offset_minutes), seconds_per_unit
    except (ValueError, TypeError, OverflowError):
        return None


def readable_time(text: str, calendar: str = "standard") -> bool:
    return _time_axis(text, calendar) is not None


def decode_time(value: float, text: str, calendar: str = "standard") -> datetime | None:
    """The instant, to the second; None if the units are unreadable or the value gives no date."""
    axis = _time_axis(text, calendar)
    if axis is None:
        return None
    origin, seconds_per_unit = axis
    try:
        with silenced_warnings():
            moment = origin + timedelta(seconds=round(value * seconds_per_unit))
        return datetime(
            moment.year,
            moment.month,
            moment.day,
            moment.hour,
            moment.minute,
            moment.second,
        )
    except (ValueError, OverflowError):
        return None


@lru_cache(maxsize=512)
def encode_time(moment: datetime, text: str, calendar: str = "standard") -> float | None:
    axis = _time_axis(text, calendar)
    if axis is None:
        return None
    origin, seconds_per_unit = axis
    with silenced_warnings():
        in_the_calendar = origin.replace(
            year=moment.year,
            month=moment.month,
            day=moment.day,
            hour=moment.hour,
            minute=moment.minute,
            second=moment.second,
            microsecond=0,
        )
        since = in_the_calendar - origin
    return float(since.total_seconds() / seconds_per_unit)


@lru_cache(maxsize=512)
def involves_temperature(text: str) -> bool:
    """Looks at each unit in the text, because in 'K K-1' the temperatures cancel out."""
    if not valid(text):
        return False
    return any(_has_kelvin(part) for part in (text, *_NAME_OF_A_UNIT.findall(text)))


def _has_kelvin(text: str) -> bool:
    if not valid(text):
        return False
    with _LOCK:
        in_base_units = _parse(text).formatted(definition=True)
    return re.search(r"(?<![A-Za-z])K(?![A-Za-z])", in_base_units) is not None


@lru_cache(maxsize=64)
def factor(found: str, expected: str) -> float | None:
    """What turns a value in one unit into the other; None if they measure different things."""
    if not convertible(found, expected):
        return None
    with _LOCK:
        return float(_units_class().conform(1.0, _parse(found), _parse(expected)))
