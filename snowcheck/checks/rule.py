"""What a rule is, what it looks at, and what it gives back."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from enum import IntEnum
from typing import Any

from snowcheck.findings import Finding, Severity
from snowcheck.profiles.model import Product, Profile
from snowcheck.profiles.names import Name
from snowcheck.reading.edits import Edit, SetAttribute
from snowcheck.reading.header import Header, Value, show, spell
from snowcheck.reading.statistics import Pixels

ERROR, WARNING, NOTE = Severity.ERROR, Severity.WARNING, Severity.NOTE

NO_HEADER = Header("", {}, {}, {})


class Depth(IntEnum):
    """How much of a file is read."""

    NAMES = 0
    HEADER = 1
    PIXELS = 2


@dataclass(frozen=True)
class Occasion:
    """What a stamping would make up on the spot. A check only needs these to be valid."""

    moment: datetime = datetime(2000, 1, 1)
    tracking_id: str = "00000000-0000-4000-8000-000000000000"
    history: str = "stamped"


@dataclass(frozen=True)
class Subject:
    """One file, as a rule sees it.

    `header` has the faults of earlier rules set right, so that one fault gives one finding and not
    its consequences too. `found` is the header as it was read.
    """

    name: Name
    profile: Profile
    day: date | None
    header: Header = NO_HEADER
    found: Header = NO_HEADER
    pixels: Pixels = field(default_factory=Pixels)
    occasion: Occasion = Occasion()
    errors: frozenset[tuple[str, str | None]] = frozenset()  # rule and variable, so far

    @property
    def product(self) -> Product:
        assert self.profile.product is not None, "only for rules declared with products_only"
        return self.profile.product

    def failed(self, *rules: str, on: str | None = None) -> bool:
        return any(rule in rules and on in (None, variable) for rule, variable in self.errors)

    @property
    def off_grid(self) -> bool:
        return self.failed("grid.size", "grid.coordinates")


@dataclass(frozen=True)
class Fault:
    """A finding before deviations and selection have had their say."""

    message: str
    variable: str | None = None
    attribute: str | None = None
    found: str | None = None  # this and `condition` are what a known deviation is matched on
    condition: str | None = None
    count: int | None = None
    fix: tuple[Edit, ...] = ()  # what would set it right
    mendable: bool = False  # whether stamping may apply `fix`
    severity: Severity | None = None  # these three default to the rule's
    source: str | None = None
    rule: str | None = None


Check = Callable[[Subject], Iterable[Fault]]


@dataclass(frozen=True)
class Rule:
    id: str
    severity: Severity
    source: str
    explanation: str
    check: Check | None = None  # None if the reader, the batch or the writer reports it
    depth: Depth = Depth.HEADER
    products_only: bool = False
    always: bool = False  # it says that something went unchecked, so nothing may silence it
    release_only: bool = False

    @property
    def summary(self) -> str:
        return " ".join(self.explanation.split("\n\n")[0].split())

    def finding(self, message: str, **details: Any) -> Finding:
        return Finding(self.id, **{"severity": self.severity, "source": self.source, **details}, message=message)


def rule(
    id: str,
    severity: Severity,
    source: str,
    *,
    depth: Depth = Depth.HEADER,
    products_only: bool = False,
    always: bool = False,
) -> Callable[[Check], Rule]:
    """Declares a check. Its docstring is the explanation that users read."""

    def declare(check: Check) -> Rule:
        return Rule(id, severity, source, inspect.getdoc(check) or "", check, depth, products_only, always)

    return declare


def label(variable: str | None, attribute: str) -> str:
    return f"{variable}:{attribute}" if variable else attribute


def wrong(
    subject: Subject,
    variable: str | None,
    attribute: str,
    right: Value | None,
    *,
    expected: str | None = None,
    gives_meaning: bool = False,
    **details: Any,
) -> Fault:
    """An attribute that is missing or is not `right`; `expected` says that in other words.

    One that gives the stored numbers their meaning may be added but never replaced: that would hide
    a fault in the data.
    """
    found = subject.header.get(variable, attribute)
    fault = Fault(
        f"{label(variable, attribute)} is {show(found)}; expected {expected or show(right)}",
        variable,
        attribute,
        found=None if found is None else spell(found),
        condition="absent" if found is None else None,
        fix=() if right is None else (SetAttribute(variable, attribute, right),),
        mendable=right is not None and (found is None or not gives_meaning),
    )
    return replace(fault, **details)


def unwanted(subject: Subject, variable: str | None, attribute: str, why: str, **details: Any) -> Fault:
    """An attribute that should not be there."""
    return replace(
        wrong(subject, variable, attribute, None),
        message=f"{label(variable, attribute)} is {show(subject.header.get(variable, attribute))}; {why}",
        **{"fix": (SetAttribute(variable, attribute, None),), "mendable": True, **details},
    )
