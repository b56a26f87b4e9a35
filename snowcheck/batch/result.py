"""All that a run found, as the reports get it."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from snowcheck.batch.completeness import Coverage
from snowcheck.checks.rule import Depth
from snowcheck.findings import Finding, Report, Severity


@dataclass(frozen=True)
class BatchResult:
    reports: tuple[Report, ...]  # by path
    findings: tuple[Finding, ...] = ()  # across files
    coverages: tuple[Coverage, ...] = ()
    depth: Depth = Depth.PIXELS
    strict: bool = False
    release: bool = False  # whether completeness was judged
    passed_over: int = 0
    left_out: tuple[str, ...] = ()  # rule ids

    @cached_property
    def counts(self) -> Counter[str]:
        """Findings by severity; the waived ones apart, under 'waived'."""
        lists = (self.findings, *(report.findings for report in self.reports))
        return Counter("waived" if f.waived else f.severity.value for findings in lists for f in findings)

    def fails(self, finding: Finding) -> bool:
        threshold = Severity.WARNING if self.strict else Severity.ERROR
        return finding.severity.rank <= threshold.rank and finding.waived is None

    @cached_property
    def failed(self) -> frozenset[str]:
        """The paths of the files that fail by themselves."""
        return frozenset(report.path for report in self.reports if any(map(self.fails, report.findings)))

    @property
    def ok(self) -> bool:
        return not self.failed and not any(map(self.fails, self.findings))
