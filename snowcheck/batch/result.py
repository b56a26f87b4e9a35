"""All that a run found. Every format of report is made from this."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

from snowcheck.batch.changes import Changes
from snowcheck.checks.rule import Depth
from snowcheck.checks.series.grouping import coverages
from snowcheck.checks.series.model import Batch, Coverage
from snowcheck.common.findings import Finding, Report, Severity, Skipped, Verdict, verdict_of
from snowcheck.configuration.settings import Settings
from snowcheck.engine.inspection import is_cdl
from snowcheck.engine.order import RULES
from snowcheck.profiles.model import Span


@dataclass(frozen=True, kw_only=True)
class BatchResult:
    reports: tuple[Report, ...]  # one for each file, sorted by path
    findings: tuple[Finding, ...]  # those across files
    folded: tuple[Finding, ...] = ()  # across files, and explained by the findings of single files
    settings: Settings
    batch: Batch
    passed_over: int  # the number of files that were found but are no products
    lowered: frozenset[str]  # the ids of the rules that the configuration made milder
    started: datetime
    previous: Path | None = None
    changes: Changes | None = None  # since the run of --baseline

    @property
    def depth(self) -> Depth:
        """How much of the files was read. CDL has no maps."""
        depth = self.settings.options.depth
        if self.reports and self.cdl_files == len(self.reports):
            return min(depth, Depth.HEADER)
        return depth

    @cached_property
    def cdl_files(self) -> int:
        return sum(1 for report in self.reports if is_cdl(report.path))

    @property
    def strict(self) -> bool:
        return self.settings.config.strict

    @property
    def release(self) -> bool:
        """Whether the run looked for missing days."""
        return self.batch.period is not None

    @property
    def coverages(self) -> Sequence[Coverage]:
        return self.batch.coverages

    @cached_property
    def partly_covered(self) -> dict[str, Span]:
        """The documented period of each series that has days which this run did not look for."""
        if self.batch.period in (None, "documented"):
            return {}
        periods = {}
        documented = coverages(self.batch.series, "documented")
        for judged, whole in zip(self.coverages, documented, strict=True):
            if any(not judged.span.first <= day <= judged.span.last for day in whole.missing):
                periods[judged.name] = whole.span
        return periods

    def documented_period(self, name: str) -> str:
        """For a message on a series in `partly_covered`. A new version may have no end yet."""
        period = self.partly_covered[name]
        product = next(coverage.product for coverage in self.coverages if coverage.name == name)
        if product.calendar.end is None:
            return f"which starts on {period.first}"
        return f"{period.first}/{period.last}"

    @property
    def left_out(self) -> tuple[str, ...]:
        """The ids of the rules that --select and --ignore turned off."""
        selection = self.settings.options.selection
        return tuple(rule for rule in RULES if not selection.reports(rule))

    @cached_property
    def skipped(self) -> dict[Skipped, list[str]]:
        """The paths of the files on which a selected rule could not run, by rule and reason."""
        paths: dict[Skipped, list[str]] = {}
        for report in self.reports:
            for entry in report.skipped:
                paths.setdefault(entry, []).append(report.path)
        return paths

    @cached_property
    def counts(self) -> Counter[str]:
        """The number of findings at each level: error, warning, note, deviation and waived."""
        counts = Counter(finding.level for finding in self.findings)
        for report in self.reports:
            for finding in report.findings:
                counts[finding.level] += 1
        return counts

    def fails(self, finding: Finding) -> bool:
        """Whether this finding makes the run fail."""
        if finding.waived is not None:
            return False
        if self.strict:
            return finding.severity is not Severity.NOTE
        return finding.severity is Severity.ERROR

    @cached_property
    def failed(self) -> frozenset[str]:
        """The paths of the files that fail by their own findings."""
        return frozenset(report.path for report in self.reports if self._any_fails(report.findings))

    @property
    def ok(self) -> bool:
        return not self.failed and not self._any_fails(self.findings)

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.ok, self.counts["warning"])

    def _any_fails(self, findings: Sequence[Finding]) -> bool:
        return any(self.fails(finding) for finding in findings)
