"""The parts of ISO 8601 that the CCI Data Standards use."""

import os
import re
from datetime import UTC, date, datetime, timedelta

from snowcheck.common.errors import UsageError
from snowcheck.common.wording import quoted

_TIMESTAMP = re.compile(r"\d{8}T\d{6}Z|\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", re.ASCII)
_ZONE = r"(Z|[+-]\d\d(:?\d\d)?)?"
_MOMENT = re.compile(
    rf"\d{{8}}(T\d\d(\d\d(\d\d([.,]\d+)?)?)?{_ZONE})?|\d{{4}}-\d\d-\d\d(T\d\d(:\d\d(:\d\d([.,]\d+)?)?)?{_ZONE})?",
    re.ASCII,
)
_OTHER_ISO = re.compile(r"\d{4}(-\d\d|-?W\d\d(-?\d(T.+)?)?|-?\d{3}(T.+)?)?", re.ASCII)
_N = r"(\d{1,9}(?:[.,]\d{1,9})?)"
_DURATION = re.compile(
    rf"P(?=.)(?:{_N}Y)?(?:{_N}M)?(?:{_N}W)?(?:{_N}D)?(?:T(?=.)(?:{_N}H)?(?:{_N}M)?(?:{_N}S)?)?", re.ASCII
)
DAY = 86400
_SECONDS = (365.25 * DAY, 30.4375 * DAY, 7 * DAY, DAY, 3600, 60, 1)


def parse_moment(text: str) -> datetime | None:
    """A calendar date with an optional time, as naive UTC."""
    if not _MOMENT.fullmatch(text):
        return None
    day_end = re.fullmatch(r"(.+T)24((?::?00){2}Z)", text)  # ISO 8601's spelling of the next midnight
    try:
        moment = datetime.fromisoformat(f"{day_end[1]}00{day_end[2]}" if day_end else text)
        moment += timedelta(days=bool(day_end))
        return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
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
    text = re.sub(r"(UTC|GMT)(?=[+-])", "", text)  # dateutil would read UTC+2 as POSIX does, as behind UTC
    year_first = re.match(r"\s*\d{4}", text) is not None
    if not re.search(r"(?<![\d:+])(19|20)\d\d", text):  # with a year of two digits, any order is possible
        return None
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
        # A time without a zone gets none: it may be local.
        return moment.astimezone(UTC).isoformat().replace("+00:00", "Z") if moment.tzinfo else moment.isoformat()
    except (ValueError, OverflowError, ArithmeticError):
        return None


def _known_zone(name: str | None, offset: int | None) -> int | None:
    """Names such as CST or BST mean different zones to different people."""
    if offset is None and name is not None:
        raise ValueError(f"unknown time zone {name}")
    return offset


def parse_timestamp(text: str) -> datetime | None:
    """yyyymmddThhmmssZ, or the same in extended form."""
    return parse_moment(text) if _TIMESTAMP.fullmatch(text) else None


def format_timestamp(moment: datetime) -> str:
    return f"{moment.year:04}{moment:%m%dT%H%M%S}Z"


def parse_duration(text: str) -> float | None:
    """Seconds, with years and months at their mean length."""
    if not (match := _DURATION.fullmatch(text)):
        return None
    return sum(float(n.replace(",", ".")) * unit for n, unit in zip(match.groups(), _SECONDS, strict=True) if n)


def midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day)


def source_date() -> datetime | None:
    """SOURCE_DATE_EPOCH, the convention for reproducible builds."""
    if not (epoch := os.environ.get("SOURCE_DATE_EPOCH")):
        return None
    try:
        return datetime.fromtimestamp(int(epoch), UTC)
    except (ValueError, OverflowError, OSError):
        raise UsageError(f"SOURCE_DATE_EPOCH is {quoted(epoch)}; expected seconds since 1970") from None


def now() -> datetime:
    return source_date() or datetime.now(UTC)
