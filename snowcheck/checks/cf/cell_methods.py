"""CF 7.3: the cell_methods attribute."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from snowcheck.checks.causes import WRONG_DIMENSIONS
from snowcheck.checks.cf import appendices
from snowcheck.checks.cf.roles import (
    allowed_dimensions,
    auxiliary_coordinates,
    named_by,
    value_dimensions,
)
from snowcheck.checks.cf.versions import allowing_version
from snowcheck.checks.fault import Fault, unfixable_attribute
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.wording import did_you_mean, listed, quoted
from snowcheck.header.model import Header, Variable
from snowcheck.profiles.cf_vocabulary import canonical_units, permitted

_WORD = r"[^\s:()]+"
_ENTRY = re.compile(
    rf"""
    \s* (?P<names> (?: {_WORD} : \s+ )+ )                          # lat: lon:
    (?P<method> {_WORD} )                                          # mean
    (?: (?<=anomaly_wrt) \s+ (?P<norm> {_WORD} ) )?                # the name after anomaly_wrt
    (?: \s+ where \s+ (?P<where> {_WORD} )                         # where snow
        (?: \s+ over \s+ (?!days\b|years\b) (?P<over> {_WORD} ) )? # over land
    )?
    (?: \s+ (?P<period> (?:within|over) \s+ (?:days|years) ) )?    # within years
    (?: \s* \( (?P<comment> (?: [^()] | \( [^()]* \) )* ) \) )?    # (interval: 1 km)
    (?: \s+ | $ )
    """,
    re.VERBOSE,
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")  # such as 1, -0.5 or 2e3
# The orders in which the methods of a climatology may be applied (CF 7.4).
_CLIMATOLOGIES = (
    ("within years", "over years"),
    ("within days", "over days"),
    ("within days", "over days", "over years"),
)


@dataclass(frozen=True)
class Entry:
    """One part of the attribute, such as 'lat: lon: mean where land (interval: 1 km)'."""

    names: tuple[str, ...]
    method: str
    norm: str | None  # the variable that an anomaly is relative to
    where: str | None
    over: str | None
    period: str  # of a climatology, such as "over years"; or empty
    comment: str | None


@lru_cache(maxsize=256)
def _parse(text: str) -> tuple[Entry, ...] | None:
    """The entries of the attribute, or None if it cannot be read."""
    entries = []
    start = 0
    while start < len(text):
        match = _ENTRY.match(text, start)
        if not match:
            return None
        entry = Entry(
            names=tuple(match["names"].replace(":", " ").split()),
            method=match["method"].lower(),
            norm=match["norm"],
            where=match["where"],
            over=match["over"],
            period=" ".join((match["period"] or "").split()),
            comment=match["comment"],
        )
        entries.append(entry)
        start = match.end()
    return tuple(entries)


def entries_of(variable: Variable) -> tuple[Entry, ...]:
    """The entries of its cell_methods. There are none if the attribute cannot be read."""
    return _parse(variable.text("cell_methods") or "") or ()


def methods_of(variable: Variable) -> list[str]:
    return [entry.method for entry in entries_of(variable)]


def check_cell_methods(subject: Subject, variable: Variable) -> Iterator[Fault]:
    """Reports only the first problem in the attribute."""
    problem = next(_problems(subject, variable), None)
    if problem:
        yield unfixable_attribute(
            variable, "cell_methods", problem, source="CF 7.3", explained_by=WRONG_DIMENSIONS
        )


def _problems(subject: Subject, variable: Variable) -> Iterator[str]:
    entries = _parse(variable.text("cell_methods") or "")
    if entries is None:
        yield "expected 'name: method ...'"
        return
    header = subject.header
    axes = _axes_of(header, variable)
    climatological = {name for name in axes if header.get(name, "climatology") is not None}
    # The norm of an anomaly may name a climatological time that it does not have (CF 7.5.2).
    if allowing_version(subject) >= (1, 13):
        for coordinate in auxiliary_coordinates(header, variable):
            climatological.update(named_by(coordinate, "select"))
        axes |= climatological
    for entry in entries:
        if entry.period:  # only a coordinate could show that an axis is no climatological time
            climatological.update(name for name in entry.names if name not in header.variables)
        for name in entry.names:
            if name not in axes and name != "area" and name not in canonical_units():
                yield f"{quoted(name)} is not a dimension, a scalar coordinate or a standard name"
        yield from _method_problems(subject, entry)
        if entry.period and not climatological.intersection(entry.names):
            yield f"'{entry.period}' needs a time with a climatology attribute"
        yield from _area_type_problems(header, variable, entry)
        yield from _interval_problems(entry)
    repeated = _repeated_names(entries, among=axes - climatological)
    if repeated:
        yield f"{listed(repeated)} may appear in it only once"
    for name in sorted(climatological):
        periods = tuple(entry.period for entry in entries if entry.period and name in entry.names)
        if periods and periods not in _CLIMATOLOGIES:
            forms = "; ".join(", then ".join(form) for form in _CLIMATOLOGIES)
            yield f"expected one of these for the climatological time {name}: {forms}"


def _axes_of(header: Header, variable: Variable) -> set[str]:
    """The dimensions and the scalar coordinates of the variable."""
    axes = allowed_dimensions(header, variable)
    for name in named_by(variable, "coordinates"):
        if name in header.variables and _has_one_value(header.variables[name]):
            axes.add(name)
        elif "/" in name:  # we do not read the variables in groups, so it may be a scalar
            axes.add(name.rpartition("/")[2])
    return axes


def _has_one_value(variable: Variable) -> bool:
    """Whether it holds one number or one text."""
    dimension_count = len(value_dimensions(variable))
    return math.prod(variable.shape[:dimension_count]) == 1


def _repeated_names(entries: tuple[Entry, ...], among: set[str]) -> list[str]:
    counts: Counter[str] = Counter()
    for entry in entries:
        if not entry.norm:  # an anomaly may name an axis again
            counts.update(entry.names)
    return [name for name, count in counts.items() if count > 1 and name in among]


def _method_problems(subject: Subject, entry: Entry) -> Iterator[str]:
    version = allowing_version(subject)
    known = [name for name, since in appendices.METHODS.items() if version >= since]
    if entry.method not in known:
        yield f"{quoted(entry.method)} is an invalid method{did_you_mean(entry.method, known)}"
    if entry.method == "anomaly_wrt" and entry.norm is None:
        yield "anomaly_wrt must be followed by the name of the variable that holds the norm"


def _area_type_problems(header: Header, variable: Variable, entry: Entry) -> Iterator[str]:
    for word in (entry.where, entry.over):
        if not word:
            continue
        is_coordinate = word in named_by(variable, "coordinates")
        if is_coordinate and header.get(word, "standard_name") == "area_type":
            if word == entry.over and not _has_one_value(header.variables[word]):
                yield f"after 'over', {word} may hold only one area type"
        elif word not in permitted("area_type"):
            yield f"{quoted(word)} is neither an area type nor a coordinate of area types"


def _interval_problems(entry: Entry) -> Iterator[str]:
    """The brackets hold text such as 'interval: 1 km interval: 2 km comment: free text'."""
    before_comment = (entry.comment or "").partition("comment:")[0]
    before_intervals, *intervals = before_comment.split("interval:")
    if before_intervals.strip():
        return  # it does not start with an interval, so all of it is free text
    if len(intervals) not in (0, 1, len(entry.names)):
        yield f"expected one interval, or one for each of {listed(entry.names)}"
    for interval in intervals:
        value, _, unit = interval.strip().partition(" ")
        is_number = _NUMBER.fullmatch(value[:50])
        if not (is_number and unit and units.valid(unit.strip())):
            yield f"the interval {quoted(interval.strip())} is not a number and a unit"
