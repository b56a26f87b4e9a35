"""All that a run found, as the reports get it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

from snowcheck.batch.running import RunSettings
from snowcheck.batch.settings import Settings
from snowcheck.checks.rule import Depth
from snowcheck.checks.series.model import Batch, Coverage
from snowcheck.common.findings import Finding, Report, Severity, Skipped, Verdict, verdict_of
from snowcheck.engine.inspection import is_cdl
from snowcheck.engine.order import RULES


@dataclass(frozen=True)
class BatchResult:
    reports: tuple[Report, ...]  # by path
    findings: tuple[Finding, ...]  # across files
    settings: Settings
    run: RunSettings
    batch: Batch
    passed_over: int
    lowered: frozenset[str]  # rule ids
    started: datetime
    previous: Path | None = None
    folded: tuple[Finding, ...] = ()  # across files, and explained by the findings of single files

    @property
    def depth(self) -> Depth:
        """CDL has no pixels to read."""
        only_cdl = bool(self.reports) and self.cdl_files == len(self.reports)
        return (
            min(self.settings.options.depth, Depth.HEADER)
            if only_cdl
            else self.settings.options.depth
        )

    @cached_property
    def cdl_files(self) -> int:
        return sum(is_cdl(report.path) for report in self.reports)

    @property
    def strict(self) -> bool:
        return self.settings.config.strict

    @property
    def release(self) -> bool:
        """Whether completeness was judged."""
        return self.batch.period is not None

    @property
    def coverages(self) -> Sequence[Coverage]:
        return self.batch.coverages

    @property
    def left_out(self) -> tuple[str, ...]:
        """The ids of the rules that the selection turned off."""
        return tuple(id for id in RULES if not self.settings.options.selection.reports(id))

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
        """Findings by their level."""
        lists = (self.findings, *(report.findings for report in self.reports))
        return Counter(f.level for findings in lists for f in findings)

    def fails(self, finding: Finding) -> bool:
        threshold = Severity.WARNING if self.strict else Severity.ERROR
        return finding.severity.rank <= threshold.rank and finding.waived is None

    @cached_property
    def failed(self) -> frozenset[str]:
        """The paths of the files that fail by themselves."""
        return frozenset(
            report.path for report in self.reports if any(map(self.fails, report.findings))
        )

    @property
    def ok(self) -> bool:
        return not self.failed and not any(map(self.fails, self.findings))

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.ok, self.counts["warning"])
