"""What the rules across files look at."""

import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal

from snowcheck.checks.series.facts import NO_FACTS, Pairs, SeriesFacts
from snowcheck.common.findings import Report
from snowcheck.profiles.model import Product, Span

# From the first to the last day present, as documented, or as given.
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
    passed_over: bool = False  # as no snow product, among samples
    depends_on_today: bool = False  # then the result must not be cached

    @property
    def path(self) -> str:
        return self.report.path

    @property
    def day(self) -> date:
        assert self.named_day is not None, "only for the files of a series"
        return self.named_day


def by_day(file: CheckedFile) -> tuple[date, str]:
    return file.day, file.path


@dataclass(frozen=True)
class Series:
    """One data type, product string and version."""

    name: str
    product: Product
    files: tuple[CheckedFile, ...]  # by day


@dataclass(frozen=True)
class Coverage:
    """The days of one series; SWE's sensors count as one."""

    name: str
    span: Span
    members: tuple[Series, ...]  # by their first day
    missing: tuple[date, ...]

    @property
    def product(self) -> Product:
        return self.members[0].product

    @cached_property
    def files(self) -> list[CheckedFile]:
        return sorted((file for series in self.members for file in series.files), key=by_day)

    @property
    def present(self) -> int:
        return len(
            {file.day for file in self.files if self.span.first <= file.day <= self.span.last}
        )

    @property
    def expected(self) -> int:
        return self.present + len(self.missing)

    def file_name(self, day: date) -> str:
        """The name that the file of a day would have, with the sensor of that time."""
        first_days = [series.files[0].day for series in self.members]
        position = max(0, bisect.bisect(first_days, day) - 1)
        return self.members[position].product.file_name(day)


@dataclass(frozen=True)
class Unchecked:
    """What a search for files came across, and could not take along."""

    near_misses: Sequence[str] = ()
    broken_links: Sequence[str] = ()  # that may stand for folders
    closed_folders: Sequence[tuple[str, str]] = ()  # each with the cause
    apple_doubles: Sequence[str] = ()  # ._NAME.nc


@dataclass(frozen=True, slots=True)
class EarlierDay:
    """What the report of an earlier release says of one day. Older reports have only the pixel shares."""

    pixels: int | None
    shares: Mapping[str, float]  # of the main layer's pixels, by class
    north: Mapping[str, float]  # see `levels_of`
    digest: str | None
    masks: Pairs  # the static ones


@dataclass(frozen=True)
class EarlierRecord:
    """One series of an earlier release; SWE's sensors count as one."""

    product: Product
    days: Mapping[date, EarlierDay]


def record_key(product: Product) -> tuple[str, ...]:
    """The same for a series in all its versions."""
    string = "" if product.calendar.joined else product.string.replace("-", "_")
    return product.family, product.data_type, string


@dataclass(frozen=True)
class Batch:
    files: Sequence[CheckedFile] = ()  # by path
    series: Sequence[Series] = ()
    coverages: Sequence[Coverage] = ()
    period: Period | None = None  # None if completeness is not asked for
    unchecked: Unchecked = Unchecked()
    partial: bool = False  # whether the files are only some of the whole
    previous: Mapping[tuple[str, ...], EarlierRecord] | None = None  # by `record_key`
