"""The parts of ISO 8601 that the CCI Data Standards use."""

import re
from datetime import UTC, date, datetime, timedelta

_TIMESTAMP = re.compile(r"\d{8}T\d{6}Z|\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", re.ASCII)
_ZONE = r"(Z|[+-]\d\d(:?\d\d)?)?"
_MOMENT = re.compile(
    rf"\d{{8}}(T\d\d(\d\d(\d\d([.,]\d+)?)?)?{_ZONE})?|\d{{4}}-\d\d-\d\d(T\d\d(:\d\d(:\d\d([.,]\d+)?)?)?{_ZONE})?",
    re.ASCII,
)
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
