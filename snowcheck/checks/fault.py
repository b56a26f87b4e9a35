"""What a rule yields, and the usual ways to say that an attribute is wrong."""

from collections.abc import Callable, Mapping, Set
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple

from snowcheck.checks.causes import Causes
from snowcheck.checks.subject import Subject
from snowcheck.common.findings import Finding, FindingKey, Severity
from snowcheck.header.edits import Edit, SetAttribute
from snowcheck.header.model import Value, Variable, format_for_message, format_value, label


class FileFinding(NamedTuple):
    """A finding that one file has by itself."""

    path: str
    finding: Finding


@dataclass(frozen=True)
class Fault:
    """A finding, with what only the engine and the writer need: the value found, and the way to set it right."""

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
    # Across files; see Finding.
    files: tuple[str, ...] = ()
    days: tuple[str, ...] = ()
    brief: str | None = None
    concerns: tuple[str, ...] = ()  # if it lists no files: those that a waiver has to match
    # By path, the findings of single files that can explain this fault in that file.
    file_causes: Mapping[str, tuple[FileFinding, ...]] = field(default_factory=dict)
    # If the fault holds of each of its files alone: gives the same fault for some of them.
    narrowed_to: "Callable[[Set[str]], Fault] | None" = None
    # The engine takes these three from the rule, unless they are given.
    rule: str = ""
    severity: Severity | None = None
    source: str | None = None
    # The engine sets these.
    causes: tuple[FindingKey, ...] = ()
    deviation: str | None = None
    format_only: bool = False  # the value is sound once it is stored in the right form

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
    """An attribute that is missing or is not `right`; `expected` says that in other words.

    One that gives the stored numbers their meaning may be added but never replaced: that would hide
    a fault in the data.
    """
    found = subject.header.get(variable, attribute)
    fault = Fault(
        f"{label(variable, attribute)} is {format_for_message(found)}; expected {expected or format_for_message(right)}",
        variable,
        attribute,
        found=None if found is None else format_value(found),
        condition="absent" if found is None else None,
        fix=() if right is None else (SetAttribute(variable, attribute, right),),
        mendable=right is not None and (found is None or not gives_meaning),
    )
    return replace(fault, **details)


def forbidden_attribute(
    subject: Subject, variable: str | None, attribute: str, why: str, **details: Any
) -> Fault:
    """An attribute that should not be there."""
    return replace(
        wrong_value(subject, variable, attribute, None),
        message=f"{label(variable, attribute)} is {format_for_message(subject.header.get(variable, attribute))}; {why}",
        **{"fix": (SetAttribute(variable, attribute, None),), "mendable": True, **details},
    )


def unfixable_attribute(variable: Variable, attribute: str, why: str, **details: Any) -> Fault:
    """An attribute of a variable that only its producer can set right.

    It is never marked "absent": CDL may leave those out, in the trust that stamping adds them.
    """
    found = variable.attributes.get(attribute)
    return Fault(
        f"{label(variable.name, attribute)} is {format_for_message(found)}; {why}",
        variable.name,
        attribute,
        found=None if found is None else format_value(found),
        **details,
    )
