"""The parts of ISO 8601 that the CCI Data Standards use."""

import os
import re
from datetime import UTC, date, datetime, timedelta

from snowcheck.common.errors import UsageError
from snowcheck.common.wording import quoted

_TIMESTAMP = re.compile(r"\d{8}T\d{6}Z|\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", re.ASCII)
_ZONE = r"(Z|[+-]\d\d(:?\d\d)?)?"
_BASIC_FORM = rf"\d{{8}}(T\d\d(\d\d(\d\d([.,]\d+)?)?)?{_ZONE})?"
_EXTENDED_FORM = rf"\d{{4}}-\d\d-\d\d(T\d\d(:\d\d(:\d\d([.,]\d+)?)?)?{_ZONE})?"
_MOMENT = re.compile(f"{_BASIC_FORM}|{_EXTENDED_FORM}", re.ASCII)
_OTHER_ISO = re.compile(r"\d{4}(-\d\d|-?W\d\d(-?\d(T.+)?)?|-?\d{3}(T.+)?)?", re.ASCII)
_N = r"(\d{1,9}(?:[.,]\d{1,9})?)"
_YEARS_TO_DAYS = rf"(?:{_N}Y)?(?:{_N}M)?(?:{_N}W)?(?:{_N}D)?"
_HOURS_TO_SECONDS = rf"(?:{_N}H)?(?:{_N}M)?(?:{_N}S)?"
_DURATION = re.compile(rf"P(?=.){_YEARS_TO_DAYS}(?:T(?=.){_HOURS_TO_SECONDS})?", re.ASCII)
DAY = 86400
_SECONDS = (365.25 * DAY, 30.4375 * DAY, 7 * DAY, DAY, 3600, 60, 1)


def parse_moment(text: str) -> datetime | None:
    """A calendar date with an optional time, as naive UTC."""
    if not _MOMENT.fullmatch(text):
        return None
    days_later = 0
    day_end = re.fullmatch(r"(.+T)24((?::?00){2}Z)", text)
    if day_end:  # 24:00:00 is the next midnight
        text = f"{day_end[1]}00{day_end[2]}"
        days_later = 1
    try:
        moment = datetime.fromisoformat(text) + timedelta(days=days_later)
        if moment.tzinfo:
            return moment.astimezone(UTC).replace(tzinfo=None)
        return moment
    except (ValueError, OverflowError):
        return None


def parse_other_iso(text: str) -> datetime | None:
    """The rarer forms of ISO 8601: a year, a month, a week date or an ordinal date."""
    from dateutil.parser import isoparse

    if not _OTHER_ISO.fullmatch(text):
        return None
    try:
        return isoparse(text)
    except (ValueError, OverflowError):
        return None


def to_iso(text: str) -> str | None:
    """A date in any other form, as ISO 8601. None unless it gives a whole date, in one way only."""
    from dateutil.parser import parse

    text = re.sub(r"^(\d{8})[ _-]?(\d{6})", r"\1T\2", text[:100])
    # dateutil would read UTC+2 as POSIX does: two hours behind UTC.
    text = re.sub(r"(UTC|GMT)(?=[+-])", "", text)
    year_first = re.match(r"\s*\d{4}", text) is not None
    if not re.search(r"(?<![\d:+])(19|20)\d\d", text):
        return None  # with a year of two digits, any order is possible
    try:
        # If the text leaves a part of the date open, or its order, the two readings differ.
        readings = {
            parse(text, default=datetime(2000, 1, 1), dayfirst=False, tzinfos=_known_zone),
            parse(text, default=datetime(2004, 3, 3), dayfirst=not year_first, tzinfos=_known_zone),
        }
        if len(readings) > 1:
            return None
        moment = readings.pop()
        if ":" not in text and moment == midnight(moment.date()):
            return moment.date().isoformat()
        if not moment.tzinfo:
            return moment.isoformat()  # it gets no zone, because it may be local time
        return moment.astimezone(UTC).isoformat().replace("+00:00", "Z")
    except (ValueError, OverflowError, ArithmeticError):
        return None


def _known_zone(name: str | None, offset: int | None) -> int | None:
    """Names such as CST or BST mean different zones to different people."""
    if offset is None and name is not None:
        raise ValueError(f"unknown time zone {name}")
    return offset


def parse_timestamp(text: str) -> datetime | None:
    """yyyymmddThhmmssZ, or the same in extended form."""
    if not _TIMESTAMP.fullmatch(text):
        return None
    return parse_moment(text)


def format_timestamp(moment: datetime) -> str:
    return f"{moment.year:04}{moment:%m%dT%H%M%S}Z"


def parse_duration(text: str) -> float | None:
    """Seconds, with years and months at their mean length."""
    match = _DURATION.fullmatch(text)
    if not match:
        return None
    seconds = 0.0
    for number, seconds_per_unit in zip(match.groups(), _SECONDS, strict=True):
        if number:
            seconds += float(number.replace(",", ".")) * seconds_per_unit
    return seconds


def midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day)


def source_date() -> datetime | None:
    """SOURCE_DATE_EPOCH, the convention for reproducible builds."""
    epoch = os.environ.get("SOURCE_DATE_EPOCH")
    if not epoch:
        return None
    try:
        return datetime.fromtimestamp(int(epoch), UTC)
    except (ValueError, OverflowError, OSError):
        message = f"SOURCE_DATE_EPOCH is {quoted(epoch)}; expected seconds since 1970"
        raise UsageError(message) from None


def now() -> datetime:
    return source_date() or datetime.now(UTC)
