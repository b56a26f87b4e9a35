"""Folds equal findings together: one defect in 8,642 files is one entry."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from snowcheck.batch.result import BatchResult
from snowcheck.common.findings import Finding, Report

# Up to this many files, findings that differ in their numbers are each worth a line.
_FEW = 3
_NUMBERS = re.compile(r"[0-9a-f]{8}-[0-9a-f-]{27}|-?[0-9][0-9.,]*[0-9]|-?[0-9]|(?<= pixel)s")


@dataclass(frozen=True)
class Group:
    finding: Finding  # that of the first file
    paths: tuple[str, ...]
    varies: bool  # in its numbers, from file to file

    @property
    def places(self) -> tuple[str, ...]:
        """The paths; for CDL as FILE:LINE."""
        return (f"{self.paths[0]}:{self.finding.line}",) if self.finding.line else self.paths


def grouped(reports: Iterable[Report]) -> list[Group]:
    """The worst first, and otherwise in the order of their first file."""
    equal: dict[Finding, list[str]] = {}
    groups = []
    for report in reports:
        for finding in report.findings:
            if finding.line:  # each is to be mended at its own place
                groups.append(Group(finding, (report.path,), varies=False))
            else:
                equal.setdefault(finding, []).append(report.path)
    alike: dict[object, list[Finding]] = {}
    for f in equal:
        gist = f.deviation or _NUMBERS.sub("", f.message)
        alike.setdefault(
            (f.rule, f.severity, f.variable, f.attribute, f.mendable, f.waived, gist), []
        ).append(f)
    for findings in alike.values():
        if len(findings) > _FEW:
            paths = sorted({path for finding in findings for path in equal[finding]})
            groups.append(Group(findings[0], tuple(paths), varies=True))
        else:
            groups += [Group(finding, tuple(equal[finding]), varies=False) for finding in findings]
    return sorted(groups, key=lambda group: (group.finding.severity.rank, group.paths[0]))


@dataclass(frozen=True)
class SkippedGroup:
    """Rules that could not run on the same files, for the same reason."""

    reason: str
    rules: tuple[str, ...]
    paths: tuple[str, ...]


def skipped_groups(result: BatchResult) -> list[SkippedGroup]:
    rules: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for entry, paths in result.skipped.items():
        rules.setdefault((entry.reason, tuple(paths)), []).append(entry.rule)
    return [SkippedGroup(reason, tuple(ids), paths) for (reason, paths), ids in rules.items()]
