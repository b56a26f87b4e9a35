"""What a rule is, and how a module declares its rules."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from enum import IntEnum
from typing import Any, Generic, TypedDict, TypeVar, Unpack

from snowcheck.checks.causes import Causes
from snowcheck.checks.fault import Fault
from snowcheck.common.findings import Finding, Severity

ERROR, WARNING, NOTE = Severity.ERROR, Severity.WARNING, Severity.NOTE

NEVER_UNCHECKED = "snowcheck: what could not be checked never passes"

_Input = TypeVar("_Input")


class Depth(IntEnum):
    """How much of a file is read."""

    NAMES = 0
    HEADER = 1
    PIXELS = 2


@dataclass(frozen=True)
class Rule:
    id: str
    severity: Severity
    source: str
    explanation: str
    check: (
        Callable[[Any], Iterable[Fault]] | None
    )  # None if the reader, the writer or another rule reports it
    _: KW_ONLY
    depth: Depth = Depth.HEADER
    products_only: bool = False
    release_only: bool = False
    previous_only: bool = False  # it compares with an earlier release
    cannot_be_ignored: bool = (
        False  # it says that something went unchecked, so nothing may silence it
    )
    of_layout: bool = (
        False  # its errors may be only another tool's layout, which stamping can convert
    )
    fixes_format_only: bool = (
        False  # its fixes change only the form of a value, which all later rules rely on
    )
    explained_by: Causes = ()  # faults of earlier rules into which its findings may be folded
    reported_by: str | None = None  # the rule whose function reports this one too
    also_waived_by: str | None = (
        None  # a rule that reports the same fact, so that one waiver is enough
    )

    @property
    def summary(self) -> str:
        return " ".join(self.explanation.split("\n\n")[0].split())

    def finding(self, message: str, **details: Any) -> Finding:
        return Finding(
            self.id,
            **{"severity": self.severity, "source": self.source, **details},
            message=message,
        )


class RuleOptions(TypedDict, total=False):
    """The keywords of Rule."""

    depth: Depth
    products_only: bool
    release_only: bool
    previous_only: bool
    cannot_be_ignored: bool
    of_layout: bool
    fixes_format_only: bool
    explained_by: Causes
    reported_by: str
    also_waived_by: str


class RuleGroup(Generic[_Input]):
    """The rules of one module. They run from top to bottom; engine/order.py orders the modules."""

    def __init__(self, **defaults: Unpack[RuleOptions]) -> None:
        self.members: list[Rule] = []
        self._defaults = defaults

    def add(
        self, id: str, severity: Severity, source: str, **options: Unpack[RuleOptions]
    ) -> Callable[[Callable[[_Input], Iterable[Fault]]], Rule]:
        """Makes a rule of a function. Its docstring is the explanation that users read."""

        def register(check: Callable[[_Input], Iterable[Fault]]) -> Rule:
            explanation = inspect.getdoc(check) or ""
            self.members.append(
                Rule(id, severity, source, explanation, check, **self._defaults | options)
            )
            return self.members[-1]

        return register

    def declare(
        self,
        id: str,
        severity: Severity,
        source: str,
        explanation: str,
        **options: Unpack[RuleOptions],
    ) -> Rule:
        """A rule without a function: the code that meets the fault reports it."""
        self.members.append(
            Rule(id, severity, source, explanation, None, **self._defaults | options)
        )
        return self.members[-1]
