"""Files grouped into series, and the wording that findings across files share."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from snowcheck.checks.rule import Rule
from snowcheck.checks.traits import Traits
from snowcheck.findings import Finding
from snowcheck.inspection import Outcome
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.model import Product, Span
from snowcheck.wording import listed

ONE_DAY = timedelta(1)


@dataclass(frozen=True, slots=True, order=True)
class DayFile:
    day: date
    path: str
    traits: Traits = field(compare=False)


@dataclass(frozen=True)
class Series:
    """One data type, product string and version."""

    name: str
    product: Product
    files: tuple[DayFile, ...]  # by day


def group_series(outcomes: Iterable[Outcome], catalog: Catalog) -> list[Series]:
    members: dict[str, list[DayFile]] = {}
    for outcome in outcomes:
        if outcome.report.profile and outcome.day:
            members.setdefault(outcome.report.profile, []).append(
                DayFile(outcome.day, outcome.report.path, outcome.traits)
            )
    return [
        Series(name, product, tuple(sorted(members[name])))
        for name in sorted(members)
        if (product := catalog.named(name).product)
    ]


def days_in(span: Span) -> Iterator[date]:
    return map(date.fromordinal, range(span[0].toordinal(), span[1].toordinal() + 1))


def runs_of(days: Iterable[date]) -> list[Span]:
    runs: list[Span] = []
    for day in sorted(set(days)):
        if runs and day - runs[-1][1] == ONE_DAY:
            runs[-1] = runs[-1][0], day
        else:
            runs.append((day, day))
    return runs


def spelled(runs: Iterable[Span]) -> tuple[str, ...]:
    return tuple(str(first) if first == last else f"{first}/{last}" for first, last in runs)


def across_files(
    rule: Rule, what: str, files: Sequence[str], days: Sequence[str] = (), *, name_files: bool = True, **details: Any
) -> Finding:
    """The message lists every day and file; its brief form, for people, only the first few."""
    message = brief = what
    if days:
        message += f": {', '.join(days)}"
        brief += f": {listed(days, 8)}"
    if name_files:
        message += f"; files: {', '.join(files)}"
        brief += f"; files: {listed(files, 3)}"
    return rule.finding(message, brief=brief, files=tuple(files), days=tuple(days), **details)


def on_days(rule: Rule, what: str, files: Iterable[DayFile], **details: Any) -> Finding:
    ordered = sorted(set(files))
    days = {file.day for file in ordered}
    return across_files(rule, what, [file.path for file in ordered], spelled(runs_of(days)), count=len(days), **details)
