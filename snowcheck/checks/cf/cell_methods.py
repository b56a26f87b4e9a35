"""CF 7.3: the cell_methods attribute."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from snowcheck.checks.cf import appendices
from snowcheck.checks.cf.roles import (
    named_by,
    spannable,
)
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, unfixable_attribute
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.wording import did_you_mean, listed, quoted
from snowcheck.header.model import Variable
from snowcheck.profiles.cf_vocabulary import canonical_units, permitted

_ENTRY = re.compile(
    r"\s*(?P<names>(?:[^\s:()]+:\s+)+)(?P<method>[^\s:()]+)"
    r"(?:(?<=anomaly_wrt)\s+(?P<norm>[^\s:()]+))?"
    r"(?:\s+where\s+(?P<where>[^\s:()]+)(?:\s+over\s+(?!days\b|years\b)(?P<over>[^\s:()]+))?)?"
    r"(?:\s+(?P<period>(?:within|over)\s+(?:days|years)))?"
    r"(?:\s*\((?P<comment>(?:[^()]|\([^()]*\))*)\))?(?:\s+|$)"
)


@dataclass(frozen=True)
class _Entry:
    """Such as 'lat: lon: mean where land (interval: 1 km)'."""

    names: tuple[str, ...]
    method: str
    norm: str | None  # the variable that an anomaly is relative to
    where: str | None
    over: str | None
    period: str | None  # of a climatology
    comment: str | None


@lru_cache(maxsize=256)
def _parse(text: str) -> tuple[_Entry, ...] | None:
    entries, start = [], 0
    while start < len(text):
        if not (match := _ENTRY.match(text, start)):
            return None
        names = tuple(match["names"].replace(":", " ").split())
        entries.append(
            _Entry(
                names,
                match["method"].lower(),
                *match.group("norm", "where", "over", "period", "comment"),
            )
        )
        start = match.end()
    return tuple(entries)


def methods_of(variable: Variable) -> list[str]:
    return [entry.method for entry in _parse(variable.text("cell_methods") or "") or ()]


def cell_methods(s: Subject, variable: Variable) -> Iterator[Fault]:
    """The first fault of the attribute, if any."""
    entries = _parse(variable.text("cell_methods") or "")
    problems = (
        _problems(s, variable, entries)
        if entries is not None
        else iter(["expected 'name: method ...'"])
    )
    if problem := next(problems, None):
        yield unfixable_attribute(variable, "cell_methods", problem, source="CF 7.3")


def _problems(s: Subject, variable: Variable, entries: tuple[_Entry, ...]) -> Iterator[str]:
    scalars = [
        name
        for name in named_by(variable, "coordinates")
        if _is_single(s.header.variables.get(name))
    ]
    axes = {*spannable(s.header, variable), *scalars}
    climatological = {name for name in axes if s.header.get(name, "climatology") is not None}
    methods = [name for name, first in appendices.METHODS.items() if cf_version(s) >= first]
    for entry in entries:
        for name in entry.names:
            if name not in axes and name != "area" and name not in canonical_units():
                yield f"{quoted(name)} is no dimension, scalar coordinate or standard name"
        if entry.method not in methods:
            yield f"{quoted(entry.method)} is an invalid method{did_you_mean(entry.method, methods)}"
        if entry.method == "anomaly_wrt" and entry.norm not in s.header.variables:
            yield "after anomaly_wrt stands the variable that holds the norm"
        if entry.period and not climatological.intersection(entry.names):
            yield f"'{entry.period}' needs a time with a climatology attribute"
        yield from _area_types(s, variable, entry)
        yield from _intervals(entry)
    counts = Counter(name for entry in entries if not entry.norm for name in entry.names)
    if repeated := [name for name in counts if counts[name] > 1 and name in axes - climatological]:
        yield f"{listed(repeated)} may stand in it only once"


def _is_single(variable: Variable | None) -> bool:
    """Whether it holds one number or one text."""
    return (
        variable is not None
        and math.prod(variable.shape[:-1] if variable.type == "char" else variable.shape) == 1
    )


def _area_types(s: Subject, variable: Variable, entry: _Entry) -> Iterator[str]:
    for word in filter(None, (entry.where, entry.over)):
        if (
            word in named_by(variable, "coordinates")
            and s.header.get(word, "standard_name") == "area_type"
        ):
            if word == entry.over and not _is_single(s.header.variables[word]):
                yield f"after 'over', {word} may hold only one area type"
        elif word not in permitted("area_type"):
            yield f"{quoted(word)} is neither an area type nor a coordinate of area types"


def _intervals(entry: _Entry) -> Iterator[str]:
    """A comment that does not start with an interval is free text."""
    before, *intervals = (entry.comment or "").partition("comment:")[0].split("interval:")
    if before.strip():
        return
    if len(intervals) not in (0, 1, len(entry.names)):
        yield f"expected one interval, or one for each of {listed(entry.names)}"
    for interval in intervals:
        value, _, unit = interval.strip().partition(" ")
        is_number = re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", value[:50])
        if not (is_number and unit and units.valid(unit.strip())):
            yield f"the interval {quoted(interval.strip())} is not a number and a unit"
