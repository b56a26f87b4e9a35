"""Reads dates and times from a time variable."""

from datetime import datetime

from snowcheck.common import units
from snowcheck.header.model import Variable


def time_of(time: Variable | None, default_units: str = "", step: int = 0) -> datetime | None:
    """The date and time of one step, or None if it cannot be read."""
    if time is None or time.values is None or not time.values.size:
        return None
    value = time.unpack(time.values.ravel()[[step]]).item()
    return units.decode_time(value, time.text("units") or default_units, calendar_of(time))


def calendar_of(time: Variable) -> str:
    return (time.text("calendar") or "standard").strip().lower()
