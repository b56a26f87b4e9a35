"""What a check gives back."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal, NamedTuple

from snowcheck.common.errors import ComplianceError
from snowcheck.common.evidence import Evidence
from snowcheck.common.wording import counted, printable

Verdict = Literal["failed", "review", "passed"]


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"

    @property
    def rank(self) -> int:
        """0 for the worst."""
        return _RANKS[self]

    def is_milder_than(self, other: "Severity") -> bool:
        return _RANKS[self] > _RANKS[other]


_RANKS = {severity: rank for rank, severity in enumerate(Severity)}


class FindingKey(NamedTuple):
    """Names a finding within its file."""

    rule: str
    variable: str | None
    attribute: str | None


@dataclass(frozen=True, slots=True)
class Finding:
    """One fault, in one file or across several."""

    rule: str
    severity: Severity
    message: str
    variable: str | None = None
    attribute: str | None = None
    count: int | None = None  # of pixels or days
    source: str = ""
    deviation: str | None = None  # the reason, if a release is known to have this defect
    mendable: bool = False  # whether stamping can fix it
    waived: str | None = None  # the waiver's reason
    files: tuple[str, ...] = ()  # these three are for findings across files
    days: tuple[str, ...] = ()  # as YYYY-MM-DD or FIRST/LAST
    brief: str | None = None  # the message with its lists cut short
    line: int | None = None  # in a CDL file
    causes: tuple[FindingKey, ...] = field(default=(), repr=False)  # findings that can explain it
    evidence: Evidence | None = field(default=None, repr=False)  # of a finding on a map
    # The findings that this one explains. They come back if it is waived, ignored or lowered.
    folded: tuple["Finding", ...] = field(default=(), repr=False, compare=False)
    # It stays the same while the finding, and the pixels that it is about, stay the same.
    fingerprint: str = field(default="", repr=False, compare=False)

    @property
    def key(self) -> FindingKey:
        return FindingKey(self.rule, self.variable, self.attribute)

    @property
    def level(self) -> str:
        """Its severity, or else 'waived' or 'deviation'. Those two need no review."""
        if self.waived is not None:
            return "waived"
        if self.deviation and self.severity is Severity.WARNING:
            return "deviation"
        return self.severity.value

    def __str__(self) -> str:
        return printable(f"{self.severity} {self.rule}: {self.message}")


@dataclass(frozen=True, slots=True)
class Skipped:
    """A rule that could not run on a file, or not on all of it."""

    rule: str
    reason: str
    by_fault: bool = True  # False if the file is correct as it is, like a sample of a map


@dataclass(frozen=True, slots=True)
class LayerSummary:
    """What a layer's pixels hold."""

    pixels: int
    # Pixels by class: measurement, each flag meaning, fill, undefined and unreadable.
    counts: Mapping[str, int]
    range: tuple[float, float] | None  # of the measurements, unpacked

    @property
    def shares(self) -> dict[str, float]:
        return {name: count / (self.pixels or 1) for name, count in self.counts.items()}


@dataclass(frozen=True, slots=True)
class Report:
    """The findings on one file, errors first."""

    path: str
    profile: str | None
    findings: tuple[Finding, ...]
    layers: Mapping[str, LayerSummary] = field(default_factory=dict)
    strict: bool = False  # whether warnings count against `ok`
    # The sorted ids of the rules that ran. It is no set, because JSON cannot hold one.
    ran: tuple[str, ...] = field(default=(), repr=False, compare=False)
    skipped: tuple[Skipped, ...] = ()  # the selected rules that could not run
    # These tell a later run whether the file has changed. They are None for what was not read.
    header_digest: str | None = field(default=None, repr=False, compare=False)
    pixel_digest: str | None = field(default=None, repr=False, compare=False)

    @property
    def errors(self) -> tuple[Finding, ...]:
        return standing(self.findings, Severity.ERROR)

    @property
    def warnings(self) -> tuple[Finding, ...]:
        return standing(self.findings, Severity.WARNING)

    @property
    def ok(self) -> bool:
        return not self._failing

    @property
    def _failing(self) -> tuple[Finding, ...]:
        if self.strict:
            return self.errors + self.warnings
        return self.errors

    @property
    def verdict(self) -> Verdict:
        """'review' if it is ok, but has warnings other than known deviations."""
        to_review = [finding for finding in self.findings if finding.level == "warning"]
        return verdict_of(self.ok, len(to_review))

    def raise_for_errors(self) -> None:
        """Raises ComplianceError unless it is `ok`."""
        failing = self._failing
        if not failing:
            return
        noun = "error"
        if self.strict:
            noun = "finding"
        lines = [f"{printable(self.path)} has {counted(len(failing), noun)}:"]
        lines += [str(finding) for finding in failing]
        raise ComplianceError("\n  ".join(lines))


def verdict_of(ok: bool, warnings_to_review: int) -> Verdict:
    if not ok:
        return "failed"
    if warnings_to_review:
        return "review"
    return "passed"


def standing(findings: Iterable[Finding], severity: Severity) -> tuple[Finding, ...]:
    """The findings of one severity that no waiver covers."""
    return tuple(
        finding for finding in findings if finding.severity is severity and finding.waived is None
    )


def worst_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    return tuple(sorted(findings, key=lambda finding: finding.severity.rank))
