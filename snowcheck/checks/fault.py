"""What a rule yields, and the usual ways to say that an attribute is wrong."""

from collections.abc import Callable, Mapping, Set
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple

from snowcheck.checks.causes import Causes
from snowcheck.checks.subject import Subject
from snowcheck.common.evidence import Evidence
from snowcheck.common.findings import Finding, FindingKey, Severity
from snowcheck.header.edits import Edit, SetAttribute
from snowcheck.header.model import Array, Value, Variable, format_for_message, format_value, label


class FileFinding(NamedTuple):
    """A finding that one file has by itself."""

    path: str
    finding: Finding


@dataclass(frozen=True, eq=False)
class Marks:
    """The points of a map that a fault is about. The HTML page marks them."""

    meaning: str  # for the legend, such as "Undefined values"
    points: Array  # True or false at each point of a coarse grid, with north in the first row


@dataclass(frozen=True)
class Fault:
    """A finding, with what only the engine and the writer need: the value found and the fix."""

    message: str
    variable: str | None = None
    attribute: str | None = None
    _: KW_ONLY
    count: int | None = None
    # A known deviation is matched on one of these two.
    found: str | None = None
    condition: str | None = None
    fix: tuple[Edit, ...] = ()
    mendable: bool = False  # whether stamping may apply `fix`
    explained_by: Causes = ()  # beside the causes that its rule names
    # These two are for faults in maps. The finding keeps the evidence, but not the marks.
    evidence: Evidence | None = None
    marks: Marks | None = field(default=None, compare=False)
    # These are for faults across files. Finding describes the first three.
    files: tuple[str, ...] = ()
    days: tuple[str, ...] = ()
    brief: str | None = None
    concerns: tuple[str, ...] = ()  # the files that a waiver must match, if `files` is empty
    # By path, the findings of single files that can explain this fault in that file.
    file_causes: Mapping[str, tuple[FileFinding, ...]] = field(default_factory=dict)
    # If each of its files has the fault by itself, this gives the same fault for some of them.
    narrowed_to: "Callable[[Set[str]], Fault] | None" = None
    # The engine takes these three from the rule, unless they are given.
    rule: str = ""
    severity: Severity | None = None
    source: str | None = None
    # The engine sets these.
    causes: tuple[FindingKey, ...] = ()
    deviation: str | None = None
    format_only: bool = False  # the value is correct once it is stored in the right form

    @property
    def key(self) -> FindingKey:
        return FindingKey(self.rule, self.variable, self.attribute)

    def is_milder_than(self, other: "Fault") -> bool:
        assert self.severity and other.severity, "only once the engine has settled them"
        return self.severity.is_milder_than(other.severity)

    def as_finding(self) -> Finding:
        assert self.severity is not None, "only once the engine has settled it"
        return Finding(
            self.rule,
            self.severity,
            self.message,
            self.variable,
            self.attribute,
            count=self.count,
            source=self.source or "",
            deviation=self.deviation,
            mendable=self.mendable,
            files=self.files,
            days=self.days,
            brief=self.brief,
            causes=self.causes,
            evidence=self.evidence,
        )


def wrong_value(
    subject: Subject,
    variable: str | None,
    attribute: str,
    right: Value | None,
    *,
    expected: str | None = None,
    gives_meaning: bool = False,
    **details: Any,
) -> Fault:
    """An attribute is missing, or is not `right`. The message can say `expected` instead.

    If the attribute gives the stored numbers their meaning, stamping may add it but never replaces
    it, because that would hide a fault in the data. `details` are fields of the Fault.
    """
    why = f"expected {expected or format_for_message(right)}"
    fault = _attribute_fault(subject, variable, attribute, why)
    if right is not None:
        is_missing = fault.found is None
        fix = (SetAttribute(variable, attribute, right),)
        fault = replace(fault, fix=fix, mendable=is_missing or not gives_meaning)
    return replace(fault, **details)


def forbidden_attribute(
    subject: Subject, variable: str | None, attribute: str, why: str, **details: Any
) -> Fault:
    """An attribute should not be there. Stamping removes it, unless `details` say otherwise."""
    fault = _attribute_fault(subject, variable, attribute, why)
    fault = replace(fault, fix=(SetAttribute(variable, attribute, None),), mendable=True)
    return replace(fault, **details)


def _attribute_fault(subject: Subject, variable: str | None, attribute: str, why: str) -> Fault:
    found = subject.header.get(variable, attribute)
    message = f"{label(variable, attribute)} is {format_for_message(found)}; {why}"
    if found is None:
        return Fault(message, variable, attribute, condition="absent")
    return Fault(message, variable, attribute, found=format_value(found))


def unfixable_attribute(variable: Variable, attribute: str, why: str, **details: Any) -> Fault:
    """An attribute of a variable is wrong, and only its producer can correct it.

    It is never marked "absent". A CDL file may leave out absent attributes, but only because
    stamping adds them.
    """
    found = variable.attributes.get(attribute)
    message = f"{label(variable.name, attribute)} is {format_for_message(found)}; {why}"
    if found is None:
        return Fault(message, variable.name, attribute, **details)
    return Fault(message, variable.name, attribute, found=format_value(found), **details)
