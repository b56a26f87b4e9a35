"""Groups equal findings, so that a report shows one defect in 8,642 files as one entry."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from snowcheck.batch.result import BatchResult
from snowcheck.common.findings import Finding, Report

# Up to this many findings that differ only in their numbers are shown one by one.
_MOST_SHOWN_APART = 3

# The parts of a message that change from file to file, although the defect is the same.
_NUMBERS = re.compile(
    r"""
      [0-9a-f]{8}-[0-9a-f-]{27}  # a UUID
    | -?[0-9][0-9.,]*[0-9]       # a number of several digits
    | -?[0-9]                    # a single digit
    | (?<=[ ]pixel)s             # the plural in "2 pixels"
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class Group:
    """One finding, and the files that have it."""

    finding: Finding  # as it is in the first file
    paths: tuple[str, ...]
    varies: bool = False  # whether the numbers in the message differ from file to file

    @property
    def places(self) -> tuple[str, ...]:
        """The paths. For a finding in a CDL file, this is FILE:LINE."""
        if self.finding.line:
            return (f"{self.paths[0]}:{self.finding.line}",)
        return self.paths


def group_findings(reports: Iterable[Report]) -> list[Group]:
    """The groups are sorted by severity, the worst first, and then by their first file."""
    groups = []
    paths_by_finding: dict[Finding, list[str]] = {}
    for report in reports:
        for finding in report.findings:
            if finding.line:  # The user has to fix each line of CDL, so each is shown.
                groups.append(Group(finding, (report.path,)))
            else:
                paths_by_finding.setdefault(finding, []).append(report.path)
    groups.extend(_group_similar(paths_by_finding))
    return sorted(groups, key=lambda group: (group.finding.severity.rank, group.paths[0]))


def _group_similar(paths_by_finding: dict[Finding, list[str]]) -> Iterator[Group]:
    similar: dict[object, list[Finding]] = {}
    for finding in paths_by_finding:
        similar.setdefault(_without_numbers(finding), []).append(finding)
    for findings in similar.values():
        if len(findings) <= _MOST_SHOWN_APART:
            for finding in findings:
                yield Group(finding, tuple(paths_by_finding[finding]))
        else:
            paths: set[str] = set()
            for finding in findings:
                paths.update(paths_by_finding[finding])
            yield Group(findings[0], tuple(sorted(paths)), varies=True)


def _without_numbers(finding: Finding) -> tuple[object, ...]:
    """This is equal for two findings that differ only in the numbers of their messages."""
    return (
        finding.rule,
        finding.severity,
        finding.variable,
        finding.attribute,
        finding.mendable,
        finding.waived,
        finding.deviation or _NUMBERS.sub("", finding.message),
    )


@dataclass(frozen=True)
class SkippedGroup:
    """Rules that could not run on the same files, for the same reason."""

    reason: str
    rules: tuple[str, ...]
    paths: tuple[str, ...]


def group_skipped_rules(result: BatchResult) -> list[SkippedGroup]:
    rules: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for skipped, paths in result.skipped.items():
        rules.setdefault((skipped.reason, tuple(paths)), []).append(skipped.rule)
    return [SkippedGroup(reason, tuple(ids), paths) for (reason, paths), ids in rules.items()]
