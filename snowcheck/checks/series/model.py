"""What the rules across files look at."""

import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal

from snowcheck.checks.pixels.figures import can_be_judged
from snowcheck.checks.series.facts import NO_FACTS, Pairs, SeriesFacts
from snowcheck.common.findings import Report
from snowcheck.profiles.model import Product, Span
from snowcheck.profiles.periods import DAILY, FilePeriod

# The days that should have a file: from the first to the last day that is present, the documented
# period of the product, or a span that the user gave.
Period = Literal["present", "documented"] | Span


@dataclass(frozen=True, slots=True, eq=False)
class CheckedFile:
    """All that the rules found in a file, with what the rules across files need to know of it.

    The configuration has not been applied to `report` yet.
    """

    report: Report
    named_day: date | None = None
    facts: SeriesFacts = NO_FACTS
    size: int | None = None  # in bytes
    sha256: str | None = None
    passed_over: bool = False  # true if it is among samples, and is not a snow product
    depends_on_today: bool = False  # if so, the result must not be cached
    period: FilePeriod = DAILY

    @property
    def path(self) -> str:
        return self.report.path

    @property
    def day(self) -> date:
        assert self.named_day is not None, "only for the files of a series"
        return self.named_day

    @property
    def span(self) -> Span:
        return Span(self.day, self.period.last_day(self.day))

    @property
    def label(self) -> str:
        """Its day or its month, for a message."""
        return self.period.label(self.day)


def by_day(file: CheckedFile) -> tuple[date, str]:
    return file.day, file.path


@dataclass(frozen=True)
class Series:
    """The files of one data type, product string and version."""

    name: str
    product: Product
    files: tuple[CheckedFile, ...]  # by day


@dataclass(frozen=True)
class Coverage:
    """The days that a series has and lacks. The sensors of SWE count as one series.

    In a monthly series, each month is counted by its first day.
    """

    name: str
    span: Span
    members: tuple[Series, ...]  # by their first day
    missing: tuple[date, ...]

    @property
    def product(self) -> Product:
        return self.members[0].product

    @cached_property
    def files(self) -> list[CheckedFile]:
        files: list[CheckedFile] = []
        for series in self.members:
            files.extend(series.files)
        return sorted(files, key=by_day)

    @property
    def present(self) -> int:
        """The number of days in the span that have a file."""
        days = {file.day for file in self.files if self.span.first <= file.day <= self.span.last}
        return len(days)

    @property
    def expected(self) -> int:
        return self.present + len(self.missing)

    @cached_property
    def too_little_seen(self) -> frozenset[date]:
        """The days whose map shows too little of the land to judge its snow."""
        days = set()
        for file in self.files:
            figures = file.facts.figures
            if not figures or can_be_judged(figures, file.day, self.product):
                continue
            # A map that is upside down shows little of the land too, but for another reason.
            if not any(finding.rule == "pixels.orientation" for finding in file.report.findings):
                days.add(file.day)
        return frozenset(days)

    def file_name(self, day: date) -> str:
        """The name that the file of a day would have, with the sensor of that time."""
        first_days = [series.files[0].day for series in self.members]
        position = max(0, bisect.bisect(first_days, day) - 1)
        return self.members[position].product.file_name(day)


@dataclass(frozen=True)
class Unchecked:
    """What the search for files found, but could not check."""

    near_misses: Sequence[str] = ()  # named like a product, but not ending in .nc
    broken_links: Sequence[str] = ()  # that may stand for folders
    closed_folders: Sequence[tuple[str, str]] = ()  # each with the cause
    apple_doubles: Sequence[str] = ()  # the files ._NAME.nc that macOS leaves


@dataclass(frozen=True, slots=True)
class EarlierDay:
    """What the report of an earlier release says of one day.

    An old report has only the number of pixels and their shares.
    """

    pixels: int | None
    shares: Mapping[str, float]  # of the main layer's pixels, by class
    north: Mapping[str, float]  # see `levels_of`
    digest: str | None
    masks: Pairs  # the static ones
    pattern: str  # as pixels/pattern.py writes it; empty if the report has none


@dataclass(frozen=True)
class EarlierRecord:
    """One series of an earlier release. The sensors of SWE count as one series."""

    product: Product
    days: Mapping[date, EarlierDay]


def record_key(product: Product) -> tuple[str, ...]:
    """A key that is the same for all versions of a series. Months never stand for days."""
    if product.calendar.joined:
        return product.family, product.data_type, product.period, ""
    return product.family, product.data_type, product.period, product.string.replace("-", "_")


@dataclass(frozen=True)
class Batch:
    files: Sequence[CheckedFile] = ()  # by path
    series: Sequence[Series] = ()
    coverages: Sequence[Coverage] = ()
    period: Period | None = None  # None if completeness is not asked for
    unchecked: Unchecked = Unchecked()
    partial: bool = False  # whether the files are only some of the whole
    previous: Mapping[tuple[str, ...], EarlierRecord] | None = None  # by `record_key`

    def is_in_period(self, day: date, period: FilePeriod) -> bool:
        """False only if the user gave the dates of a period, and a file's days lie outside it."""
        if isinstance(self.period, Span):
            return period.first_day(self.period.first) <= day <= self.period.last
        return True
