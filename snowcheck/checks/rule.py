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
    # None if the reader, the writer or another rule reports the fault.
    check: Callable[[Any], Iterable[Fault]] | None
    _: KW_ONLY
    depth: Depth = Depth.HEADER
    products_only: bool = False
    release_only: bool = False
    # It compares the files with an earlier release.
    previous_only: bool = False
    # It says that something was not checked, so no setting may silence it.
    cannot_be_ignored: bool = False
    # Its errors may only mean that another tool wrote the file, in a layout that can be converted.
    of_layout: bool = False
    # Its fixes change only the form of a value. All later rules see the corrected form.
    fixes_format_only: bool = False
    # The faults of earlier rules into which its findings may be folded.
    explained_by: Causes = ()
    # The rule whose function reports this one too.
    reported_by: str | None = None
    # A rule that reports the same fact, so that one waiver is enough for both.
    also_waived_by: str | None = None

    @property
    def summary(self) -> str:
        """The first paragraph of the explanation, on one line."""
        first_paragraph = self.explanation.split("\n\n")[0]
        return " ".join(first_paragraph.split())

    def finding(self, message: str, **details: Any) -> Finding:
        """`details` are fields of the Finding. They may replace the rule's severity and source."""
        details.setdefault("severity", self.severity)
        details.setdefault("source", self.source)
        return Finding(self.id, message=message, **details)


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
            rule = Rule(id, severity, source, explanation, check, **(self._defaults | options))
            self.members.append(rule)
            return rule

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
        rule = Rule(id, severity, source, explanation, None, **(self._defaults | options))
        self.members.append(rule)
        return rule
