"""Chooses the findings whose maps the page shows, and the file to show beside each."""

import bisect
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property

from snowcheck.batch.result import BatchResult
from snowcheck.checks.pixels.grid_1deg import is_snow_cover
from snowcheck.checks.series.days import days_in, runs_of
from snowcheck.checks.series.model import CheckedFile, Coverage
from snowcheck.common.evidence import Compared, Evidence
from snowcheck.common.findings import Finding
from snowcheck.reports.page.entries import Entry, is_about_a_map
from snowcheck.reports.page.room import in_turns

MOST_CASES = 30
# Of the files that have the same finding. If its numbers differ, more of them are worth a look.
_EQUAL_FILES = 2
_DIFFERENT_FILES = 10
_MOST_FURTHER_RUNS = 5  # of a finding across files whose days lie apart
_MOST_EXAMPLE_DAYS = 3
_FARTHEST_NEIGHBOUR = 35  # days


@dataclass(frozen=True, eq=False)
class Case:
    """One finding in one file."""

    entry: Entry
    finding: Finding  # with the figures of this file
    evidence: Evidence
    file: CheckedFile
    coverage: Coverage | None = None
    # The days around it that have no finding on their maps, the nearest first.
    correct_days: Sequence[CheckedFile] = ()
    # The paths of the files that have only other findings on their maps.
    otherwise_at_fault: Set[str] = frozenset()
    # The map beside it is that of one other file, or is put together from several days.
    other_file: CheckedFile | None = None
    clear_views: Sequence[CheckedFile] = ()
    is_a_further_day: bool = False  # of a finding across files, whose message is about another


def needs_evidence(entry: Entry) -> bool:
    """Notes and known deviations need no review, so no file is read again for them."""
    return is_about_a_map(entry.finding) and entry.finding.level in ("error", "warning", "waived")


class Chooser:
    def __init__(self, result: BatchResult, entries: Sequence[Entry]) -> None:
        self._result = result
        self._entries = [entry for entry in entries if needs_evidence(entry)]

    def cases(self) -> list[Case]:
        """Each rule gets a case before any gets a second, and so does each entry of a rule."""
        by_rule: dict[str, list[list[Case]]] = {}
        for entry in self._entries:
            of_rule = by_rule.setdefault(entry.finding.rule, [])
            if not entry.others and len(of_rule) < MOST_CASES:
                of_rule.append(list(self._cases_of(entry)))
        chosen = list(in_turns([list(in_turns(of_rule)) for of_rule in by_rule.values()]))
        chosen.sort(key=self._is_a_further_file)
        return chosen[:MOST_CASES]

    def example_days(self) -> list[CheckedFile]:
        """From the middle of each of the first few series, a day without a finding on its map."""
        examples = []
        for coverage in self._result.coverages:
            files = [file for file in coverage.files if self._is_correct(file)]
            if files:
                examples.append(files[len(files) // 2])
            if len(examples) == _MOST_EXAMPLE_DAYS:
                break
        return examples

    @cached_property
    def _files(self) -> dict[str, CheckedFile]:
        return {file.path: file for file in self._result.batch.files}

    @cached_property
    def _findings(self) -> dict[str, Sequence[Finding]]:
        return {report.path: report.findings for report in self._result.reports}

    @cached_property
    def _coverages(self) -> dict[str | None, Coverage]:
        """By the name of a profile."""
        coverages: dict[str | None, Coverage] = {}
        for coverage in self._result.coverages:
            coverages.update({series.name: coverage for series in coverage.members})
        return coverages

    @cached_property
    def _doubtful_paths(self) -> set[str]:
        """A finding on a whole release makes no single day doubtful."""
        paths: set[str] = set()
        for entry in self._entries:
            evidence = entry.finding.evidence
            is_on_release = evidence and evidence.compared is Compared.EARLIER_RELEASE
            has_most_files = len(entry.group.paths) > len(self._files) / 2
            if not (is_on_release and has_most_files):
                paths.update(entry.group.paths)
        return paths

    def _is_correct(self, file: CheckedFile) -> bool:
        return file.path not in self._doubtful_paths and self._has_a_map(file)

    def _has_a_map(self, file: CheckedFile) -> bool:
        # With --samples, a file that belongs to no series holds only a piece of a map.
        is_sample = self._result.settings.options.samples and not file.named_day
        return bool(file.report.layers) and not is_sample

    @staticmethod
    def _is_a_further_file(case: Case) -> bool:
        if case.finding.files:
            return case.is_a_further_day
        return case.file.path != case.entry.group.paths[0]

    def _cases_of(self, entry: Entry) -> Iterator[Case]:
        for finding, path in self._findings_to_show(entry):
            file = self._files.get(path)
            if file is None or not self._has_a_map(file):
                continue
            evidence = finding.evidence
            if evidence is None:
                evidence = Evidence(finding.variable or next(iter(file.report.layers)))
            case = self._case(entry, finding, evidence, file)
            yield case
            yield from self._further_days(case)

    def _further_days(self, first: Case) -> Iterator[Case]:
        """Days that lie apart may have different faults, so each run of days gets its own maps."""
        if first.file.named_day is None:
            return
        named = [self._files[path] for path in first.finding.files if path in self._files]
        named = [file for file in named if file.named_day and self._has_a_map(file)]
        shown_days = {file.named_day for file in (first.file, first.other_file) if file}
        runs = runs_of(file.day for file in named)
        runs = [run for run in runs if shown_days.isdisjoint(days_in(*run))]
        profile = first.file.report.profile
        for run in runs[:_MOST_FURTHER_RUNS]:
            of_day = [file for file in named if file.day == run.first]
            of_day.sort(key=lambda file: file.report.profile != profile)
            evidence = _evidence_for_another_day(first.evidence, of_day)
            case = self._case(first.entry, first.finding, evidence, of_day[0])
            yield replace(case, is_a_further_day=True)

    def _findings_to_show(self, entry: Entry) -> Iterator[tuple[Finding, str]]:
        """Each with the path of its file."""
        finding = entry.finding
        if finding.evidence and finding.evidence.file:
            yield finding, finding.evidence.file
        elif finding.files:
            yield finding, finding.files[0]
        else:
            file_count = _EQUAL_FILES
            if entry.group.varies:
                file_count = _DIFFERENT_FILES
            for path in entry.group.paths[:file_count]:
                for own in self._findings[path]:
                    if _is_alike(own, finding):
                        yield own, path
                        break

    def _case(self, entry: Entry, finding: Finding, evidence: Evidence, file: CheckedFile) -> Case:
        """The rule may say what it has used. If not, the nearest correct days are shown."""
        coverage = self._coverages.get(file.report.profile)
        if coverage is None or file.named_day is None:
            return Case(entry, finding, evidence, file)
        near = files_near(coverage, file, _FARTHEST_NEIGHBOUR)
        near.sort(key=lambda other: _days_apart(file, other))
        correct_days = [other for other in near if self._is_correct(other)]
        otherwise_at_fault = self._doubtful_paths.difference(entry.group.paths, [file.path])
        case = Case(entry, finding, evidence, file, coverage, correct_days, otherwise_at_fault)
        reach = coverage.product.plausibility.thresholds["near_days"]

        if evidence.compared is Compared.OTHER_FILE:
            return replace(case, other_file=self._files.get(evidence.other))
        if evidence.compared is Compared.CLEAR_VIEWS:
            views = files_near(coverage, file, reach)
            file_on = {str(other.day): other for other in views if other.facts.packed_figures}
            return replace(case, clear_views=[file_on[day] for day in evidence.days])
        if evidence.compared in (Compared.OTHER_LAYER, Compared.EARLIER_RELEASE):
            return case
        if evidence.quantity and is_snow_cover(coverage.product.main_layer):
            # Under cloud, the nearest day alone shows too little of the same land.
            views = [other for other in correct_days if _days_apart(file, other) <= reach]
            views = [other for other in views if other.facts.packed_figures]
            if len(views) > 1:
                return replace(case, clear_views=views)
        return replace(case, other_file=next(iter(correct_days), None))


def _evidence_for_another_day(evidence: Evidence, of_day: Sequence[CheckedFile]) -> Evidence:
    """The region and the figures are left out, because they are true of the first day alone."""
    if evidence.compared is Compared.EARLIER_RELEASE:
        return Evidence(evidence.layer, evidence.compared, masks=evidence.masks)
    if not evidence.masks:
        return Evidence(evidence.layer)
    facts = of_day[0].facts
    if len(of_day) > 1:  # twins
        twin = of_day[1]
        masks = [name for name in facts.masks if facts.masks[name] != twin.facts.masks.get(name)]
        return Evidence(evidence.layer, Compared.OTHER_FILE, twin.path, masks=tuple(masks))
    return Evidence(evidence.layer, masks=tuple(name for name, _ in facts.static_masks))


def files_near(coverage: Coverage, file: CheckedFile, days: float) -> list[CheckedFile]:
    """The files of the series that are at most so many days from this one, by day."""

    def days_after(other: CheckedFile) -> int:
        return (other.day - file.day).days

    first = bisect.bisect_left(coverage.files, -days, key=days_after)
    last = bisect.bisect_right(coverage.files, days, key=days_after)
    return coverage.files[first:last]


def _is_alike(own: Finding, finding: Finding) -> bool:
    """Whether a file's own finding is the one that its group stands for."""
    quantities = {each.evidence and each.evidence.quantity for each in (own, finding)}
    return (own.key, own.level) == (finding.key, finding.level) and len(quantities) == 1


def _days_apart(file: CheckedFile, other: CheckedFile) -> int:
    return abs(other.day - file.day).days
