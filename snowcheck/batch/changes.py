"""What has changed since an earlier run (--baseline). This never changes a verdict.

A finding *remains* if both runs have its fingerprint in the same file. Any other finding of this
run is *new*. An earlier finding that is gone is *fixed*, with two exceptions. If a new finding has
taken its place, it has only changed. And if its rule did not run on its file, or no longer has
the files to compare it with, nobody knows.
"""

import os
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from snowcheck.batch.file_changes import FileChanges
from snowcheck.checks.rule import Depth
from snowcheck.checks.series import baseline as baseline_rules
from snowcheck.checks.series.days import days_in
from snowcheck.checks.series.model import Batch
from snowcheck.common.findings import Finding, Report
from snowcheck.configuration.policy import BatchFindings
from snowcheck.engine.options import Options
from snowcheck.engine.order import RULES
from snowcheck.release_files.baseline import Baseline

# These findings are about the comparison itself, and so take no part in it.
_OWN_RULES = {rule.id for rule in baseline_rules.rules.members}
# To remove a file is a way to fix these.
_ON_SPARE_FILES = {
    "batch.duplicate-day",
    "batch.mixed-versions",
    "batch.near-miss",
    "batch.tracking-id",
}
_ON_ABSENT_DAYS = {"batch.missing-days", "previous.lost-days"}


class FindingChange(NamedTuple):
    finding: Finding
    path: str | None  # None for a finding across files
    was: Finding | None = None  # of a new finding: the earlier one whose place it has taken


@dataclass
class Changes:
    baseline: Path
    time: str | None  # of the earlier run
    replaced: tuple[str, ...]  # these three are paths
    added: tuple[str, ...]
    removed: tuple[str, ...]
    fixed: list[FindingChange] = field(default_factory=list)
    new: list[FindingChange] = field(default_factory=list)
    not_checked: list[FindingChange] = field(default_factory=list)
    remaining: int = 0


def changes_since(
    baseline: Baseline,
    files: FileChanges,
    reports: Sequence[Report],
    across_files: BatchFindings,
    ran_across_files: Set[str],
    options: Options,
    batch: Batch,
) -> Changes:
    """`reports` and `across_files` are as the user gets them."""
    removed = tuple(old.path for old in files.removed)
    changes = Changes(baseline.path, baseline.time, files.replaced, files.added, removed)
    for report in reports:
        earlier: Sequence[Finding] = ()
        if report.path in files.earlier:
            earlier = files.earlier[report.path].findings
        for finding in _note_new_findings(changes, report.path, earlier, report.findings):
            _note_gone(changes, finding, report.path, _ran_on_file(finding, report, options))
    for old in files.lost:
        changes.not_checked += [FindingChange(finding, old.path) for finding in old.findings]

    gone = _note_new_findings(
        changes, None, baseline.findings, across_files.shown, baseline.folded, across_files.folded
    )
    by_name = {os.path.basename(report.path): report for report in reports}
    for finding in gone:
        named = [by_name[name] for name in _file_names(finding) if name in by_name]
        was_checked = (
            _ran_again(finding, named, ran_across_files, options)
            and not _is_gone_with_other_files(finding, files, batch.partial)
            and _days_were_looked_for(finding, batch)
        )
        _note_gone(changes, finding, None, was_checked)
    return changes


def _note_new_findings(
    changes: Changes,
    path: str | None,
    earlier: Sequence[Finding],
    now: Sequence[Finding],
    folded_earlier: Sequence[Finding] = (),
    folded_now: Sequence[Finding] = (),
) -> list[Finding]:
    """Notes the new and the remaining findings, and gives the earlier ones that are gone.

    A folded finding is not listed, but it is still there.
    """
    all_earlier = [*_with_folded(earlier), *folded_earlier]
    all_now = [*_with_folded(now), *folded_now]
    known_earlier = {_identity(finding) for finding in all_earlier}
    known_now = {identity for finding in all_now for identity in _identities(finding)}
    gone = [finding for finding in _compared(earlier) if _identity(finding) not in known_now]

    taken_over: set[object] = set()
    for finding in _compared(now):
        if not known_earlier.isdisjoint(_identities(finding)):
            changes.remaining += 1
            continue
        replaced = [old for old in gone if _is_in_same_place(old, finding)]
        taken_over.update(map(_identity, replaced))
        changes.new.append(FindingChange(finding, path, was=next(iter(replaced), None)))

    still_gone = []
    hidden_now = [*folded_now, *(inner for finding in now for inner in finding.folded)]
    for old in gone:
        is_hidden = any(_is_in_same_place(old, finding) for finding in hidden_now)
        if _identity(old) not in taken_over and not is_hidden:
            still_gone.append(old)
    return still_gone


def _note_gone(changes: Changes, finding: Finding, path: str | None, was_checked: bool) -> None:
    if was_checked:
        changes.fixed.append(FindingChange(finding, path))
    else:
        changes.not_checked.append(FindingChange(finding, path))


def _with_folded(findings: Iterable[Finding]) -> list[Finding]:
    return [each for finding in findings for each in (finding, *finding.folded)]


def _compared(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.rule not in _OWN_RULES]


def _identity(finding: Finding) -> object:
    """Reports of older versions of snowcheck have no fingerprints."""
    return finding.fingerprint or _rough_identity(finding)


def _rough_identity(finding: Finding) -> object:
    return finding.key, finding.count, _file_names(finding)


def _identities(finding: Finding) -> tuple[object, object]:
    """All that `_identity` can give for this finding, in a report of any age."""
    return finding.fingerprint, _rough_identity(finding)


def _file_names(finding: Finding) -> frozenset[str]:
    return frozenset(os.path.basename(path) for path in finding.files)


def _is_in_same_place(old: Finding, new: Finding) -> bool:
    if old.key != new.key:
        return False
    if old.files or new.files:
        return not _file_names(old).isdisjoint(_file_names(new))
    return True


def _ran_on_file(finding: Finding, report: Report, options: Options) -> bool:
    rule = RULES.get(finding.rule)
    if rule is None or rule.depth > options.depth or not options.selection.reports(rule.id):
        return False
    if rule.check is None and rule.reported_by is None:  # such as file.truncated
        return not any(RULES[other.rule].cannot_be_ignored for other in report.errors)
    return all(skipped.rule != rule.id for skipped in report.skipped)


def _ran_again(
    finding: Finding, reports: Sequence[Report], ran: Set[str], options: Options
) -> bool:
    """For a finding across files. `reports` are those of its files that this run has too."""
    if finding.rule not in ran or not options.selection.reports(finding.rule):
        return False
    if RULES[finding.rule].depth is Depth.NAMES or not finding.files:
        return True
    return bool(reports) and all(finding.rule in report.ran for report in reports)


def _is_gone_with_other_files(finding: Finding, files: FileChanges, partial: bool) -> bool:
    """An odd day without its neighbours no longer looks odd, although nobody has corrected it."""
    if not files.lost or not finding.files or finding.rule in _ON_ABSENT_DAYS:
        return False
    if finding.rule in _ON_SPARE_FILES and not partial:
        return False
    return _file_names(finding).isdisjoint(map(os.path.basename, files.replaced))


def _days_were_looked_for(finding: Finding, batch: Batch) -> bool:
    """A day outside the period of this run may still be missing."""
    if finding.rule not in _ON_ABSENT_DAYS:
        return True
    unseen = _file_names(finding).difference(os.path.basename(file.path) for file in batch.files)
    for coverage in batch.coverages:
        if unseen:
            unseen = unseen.difference(map(coverage.file_name, days_in(*coverage.span)))
    return not unseen
