"""Applies a team's own choices to what the rules found: selection, severities and waivers.

This comes after the cache, so a change to any of them reads no file again. Related findings are
folded last, so that a finding which is waived, ignored or lowered never hides another.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from snowcheck.checks.fault import Fault
from snowcheck.checks.file import container
from snowcheck.checks.series.model import CheckedFile
from snowcheck.checks.series.run import unused_waiver
from snowcheck.common.findings import Finding, Report, Severity, Skipped, standing, worst_first
from snowcheck.common.fingerprints import fingerprint_of
from snowcheck.common.wording import counted, listed
from snowcheck.configuration.folding import explains, folded, within_limit
from snowcheck.configuration.model import Config, Waiver
from snowcheck.engine.fingerprinting import fingerprints_across_files, with_a_fingerprint
from snowcheck.engine.order import RULES
from snowcheck.engine.outcome import completed
from snowcheck.engine.selection import Selection


@dataclass(frozen=True)
class BatchFindings:
    """The findings across files."""

    shown: tuple[Finding, ...]
    folded: tuple[Finding, ...]  # a file's own finding explains each of these


class Policy:
    """One run's use of the configuration. It remembers which waivers were needed."""

    def __init__(self, config: Config, selection: Selection) -> None:
        self._config = config
        self._selection = selection
        self._used_waivers: set[Waiver] = set()
        # The waivers that would cover an open finding, if it had not changed its fingerprint.
        self._outdated_waivers: set[Waiver] = set()
        # The files of a series mostly have equal results. They share one copy, to save memory.
        self._selected_rules: dict[tuple[str, ...], tuple[str, ...]] = {}
        self._selected_skips: dict[tuple[Skipped, ...], tuple[Skipped, ...]] = {}
        # The rules whose findings count for less than they would without the configuration.
        self.lowered = {
            rule
            for rule, severity in config.severities.items()
            if severity.is_milder_than(RULES[rule].severity)
        }

    def on_report(self, report: Report) -> Report:
        """The report as the user gets it, made from all that the rules found in the file."""
        if self._leaves_as_it_is(report):
            return report  # A copy of each of 100,000 reports would cost time and memory.
        if not all(finding.fingerprint for finding in report.findings):
            report = replace(report, findings=tuple(map(with_a_fingerprint, report.findings)))
        selected = [finding for finding in report.findings if self._selection.reports(finding.rule)]
        configured = tuple(self._configured(finding, [report.path]) for finding in selected)
        findings = folded(configured)
        skipped = self._selected_skipped(report.skipped)
        if skipped and not _speak_for_skipped_rules(configured, report.findings):
            findings += _warn_of_skipped_rules(skipped)
        shown = within_limit(findings)
        if all(not finding.folded for finding in shown) and shown == report.findings:
            shown = report.findings
        return replace(
            report,
            findings=shown,
            ran=self._selected(report.ran),
            skipped=skipped,
            strict=self._config.strict,
        )

    def _leaves_as_it_is(self, report: Report) -> bool:
        if report.findings or report.skipped or report.strict != self._config.strict:
            return False
        return self._selected(report.ran) == report.ran

    def on_batch(
        self, faults: Iterable[Fault], all_paths: Sequence[str], files: Iterable[CheckedFile] = ()
    ) -> BatchFindings:
        """`all_paths` stand in for the files of a finding that names none.

        The fingerprints are made here, because each part of a fault that is split needs its own.
        """
        by_path = {file.path: file for file in files}
        parts = []
        for fault in faults:
            if self._selection.reports(fault.rule):
                parts += self._parts(fault, by_path)
        shown = []
        explained = []
        fingerprints = fingerprints_across_files(parts, by_path)
        for part, fingerprint in zip(parts, fingerprints, strict=True):
            finding = replace(part.as_finding(), fingerprint=fingerprint)
            finding = self._configured(finding, part.files or part.concerns or all_paths)
            if finding.waived is None and self._explained_files(part):
                explained.append(finding)
            else:
                shown.append(finding)
        return BatchFindings(worst_first(shown), worst_first(explained))

    def unused_waivers(
        self, reports: Sequence[Report], ran_on_names: frozenset[str], partial: bool
    ) -> Iterator[Finding]:
        """The waivers that have lapsed, and those that cover no finding although their rule ran.

        In a `partial` run, the finding of a waiver may be in a file that was not checked.
        """
        if not self._selection.reports(unused_waiver.id):
            return
        severity = self._config.severities.get(unused_waiver.id, unused_waiver.severity)
        selected_on_names = frozenset(filter(self._selection.reports, ran_on_names))
        for waiver in self._config.waivers:
            if waiver in self._used_waivers:
                continue
            if waiver in self._outdated_waivers and (waiver.is_for_one_file or not partial):
                problem = (
                    f"has lapsed; no finding has the fingerprint {waiver.fingerprint} any more, "
                    "because the finding or its pixels have changed. Review it again"
                )
            elif not partial and _had_its_chance(waiver, reports, selected_on_names):
                problem = "is unused; it covers no finding"
            else:
                continue
            message = f"{waiver.place}: the waiver of {waiver.rule} for {waiver.files} {problem}"
            fingerprint = fingerprint_of(
                waiver.rule, waiver.files, waiver.variable, waiver.attribute, waiver.fingerprint
            )
            yield unused_waiver.finding(message, severity=severity, fingerprint=fingerprint)

    def _selected(self, rules: tuple[str, ...]) -> tuple[str, ...]:
        if rules not in self._selected_rules:
            self._selected_rules[rules] = tuple(filter(self._selection.reports, rules))
        return self._selected_rules[rules]

    def _selected_skipped(self, skipped: tuple[Skipped, ...]) -> tuple[Skipped, ...]:
        if skipped not in self._selected_skips:
            self._selected_skips[skipped] = tuple(
                entry for entry in skipped if self._selection.reports(entry.rule)
            )
        return self._selected_skips[skipped]

    def _configured(self, finding: Finding, paths: Sequence[str]) -> Finding:
        """The finding with the team's severity, and with the reason of its waiver if it has one."""
        severity = self._config.severities.get(finding.rule, finding.severity)
        if severity.is_milder_than(finding.severity):
            self.lowered.add(finding.rule)
        reasons = self._waived_files(finding, paths)
        if reasons and len(reasons) == len(set(paths)):
            return replace(
                finding, severity=severity, waived="; ".join(dict.fromkeys(reasons.values()))
            )
        if finding.fingerprint:
            self._note_outdated_waivers(finding, paths)
        if severity is finding.severity:
            return finding
        return replace(finding, severity=severity)

    def _waived_files(self, finding: Finding, paths: Sequence[str]) -> dict[str, str]:
        """The reason for each of the paths that a waiver covers."""
        reasons: dict[str, str] = {}
        for waiver in self._config.waivers:
            if not waiver.covers(finding):
                continue
            for path in filter(waiver.matches, paths):
                self._used_waivers.add(waiver)
                reasons.setdefault(path, waiver.reason)
        return reasons

    def _note_outdated_waivers(self, finding: Finding, paths: Sequence[str]) -> None:
        for waiver in self._config.waivers:
            is_for_another_finding = waiver.concerns(finding) and not waiver.covers(finding)
            if is_for_another_finding and any(map(waiver.matches, paths)):
                self._outdated_waivers.add(waiver)

    def _explained_files(self, fault: Fault) -> set[str]:
        """The files in which a finding of their own explains this fault across files."""
        finding = self._configured(fault.as_finding(), [])
        explained = set()
        for path, causes in fault.file_causes.items():
            for cause in causes:
                if not self._selection.reports(cause.finding.rule):
                    continue
                if explains(self._configured(cause.finding, [cause.path]), finding):
                    explained.add(path)
        return explained

    def _parts(self, fault: Fault, files: Mapping[str, CheckedFile]) -> list[Fault]:
        """Splits a fault that holds of each of its files: into open, explained and waived files."""
        if fault.narrowed_to is None:
            return [fault]
        waived = self._waived_files(fault.as_finding(), fault.files).keys()
        explained = self._explained_files(fault) - waived
        still_open = set(fault.files) - explained - waived
        groups = [
            *self._split_off_reviewed(fault, still_open, files),
            *self._split_off_reviewed(fault, explained, files),
            set(waived),
        ]
        groups = [paths for paths in groups if paths]
        if len(groups) < 2:
            return [fault]
        return [_narrowed(fault, paths) for paths in groups]

    def _split_off_reviewed(
        self, fault: Fault, paths: set[str], files: Mapping[str, CheckedFile]
    ) -> list[set[str]]:
        """The files of each waiver whose fingerprint still fits them, and then the other files.

        So a further day in a finding does not undo the review of the earlier days.
        """
        finding = fault.as_finding()
        groups = []
        for waiver in self._config.waivers:
            if waiver.fingerprint is None or not waiver.concerns(finding):
                continue
            own = set(filter(waiver.matches, paths))
            if not own:
                continue
            if fingerprints_across_files([_narrowed(fault, own)], files) == [waiver.fingerprint]:
                groups.append(own)
                paths = paths - own
        return [*groups, paths]


def _narrowed(fault: Fault, paths: set[str]) -> Fault:
    assert fault.narrowed_to is not None, "only for a fault that holds of each of its files"
    return completed(fault.narrowed_to(paths), RULES[fault.rule])


def _had_its_chance(
    waiver: Waiver, reports: Sequence[Report], ran_on_names: frozenset[str]
) -> bool:
    """Whether a rule of the waiver ran on its files, and none was skipped there.

    A waiver that matches no file is judged by all files.
    """
    own_reports = [report for report in reports if waiver.matches(report.path)]
    for report in own_reports:
        if any(entry.rule in waiver.rule_ids for entry in report.skipped):
            return False
    if waiver.rule_ids & ran_on_names:
        return True
    return any(waiver.rule_ids.intersection(report.ran) for report in own_reports or reports)


def _speak_for_skipped_rules(configured: Sequence[Finding], as_found: Sequence[Finding]) -> bool:
    """Whether the findings already show the fault that kept rules from running."""
    if standing(configured, Severity.ERROR):
        return True
    if standing(as_found, Severity.ERROR):  # the configuration has silenced it
        return False
    return any(finding.level == "warning" for finding in configured)


def _warn_of_skipped_rules(skipped: Sequence[Skipped]) -> list[Finding]:
    """A file must not pass if a fault kept a rule from running."""
    rules_by_reason: dict[str, list[str]] = {}
    for entry in skipped:
        if entry.by_fault:
            rules_by_reason.setdefault(entry.reason, []).append(entry.rule)
    warnings = []
    for reason, rules in rules_by_reason.items():
        message = (
            f"{counted(len(rules), 'rule')} could not run, because {reason}: {listed(rules, 12)}"
        )
        fingerprint = fingerprint_of(container.rules_skipped.id, sorted(rules))
        warnings.append(container.rules_skipped.finding(message, fingerprint=fingerprint))
    return warnings
