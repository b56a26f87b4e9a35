"""The list of findings: a section for each rule, and an entry for each group of equal findings."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from snowcheck.batch.result import BatchResult
from snowcheck.checks.rule import Depth, Rule
from snowcheck.checks.series.baseline import other_pixels
from snowcheck.checks.series.days import days_in, format_date_ranges, runs_of
from snowcheck.common.findings import Finding
from snowcheck.common.wording import listed
from snowcheck.engine.order import RULES
from snowcheck.profiles.model import Span
from snowcheck.profiles.periods import DAILY, MONTHLY, FilePeriod
from snowcheck.reports.grouping import Group, group_findings
from snowcheck.reports.page.room import FOR_DAYS, FOR_FINDINGS, Room, in_turns, size_of

FILES_PER_ENTRY = 5
_ENTRIES_PER_RULE = 40
_CONSEQUENCES_PER_ENTRY = 8
_BYTES_PER_ENTRY = 800  # for its markup and its links, without its texts
_RUNS_ALWAYS_LISTED = 12
_RUNS_IN_A_HEADING = 100


@dataclass(frozen=True)
class Days:
    """Some days, in the words of the page."""

    count: int
    runs: Sequence[str]  # each is "1993-01-02", or "1993-01-02 to 1993-01-05"
    period: FilePeriod  # what is counted
    runs_left_out: int = 0

    def cut_to(self, run_count: int) -> "Days":
        kept = self.runs[:run_count]
        return Days(self.count, kept, self.period, len(self.runs) - len(kept))


@dataclass(frozen=True)
class Consequence:
    """A finding that is folded into another one, with all the days on which it is."""

    finding: Finding  # as it is in the first file
    days: Days


@dataclass(frozen=True, eq=False)
class Entry:
    id: str
    group: Group
    days: Days
    consequences: Sequence[Consequence] = ()
    # If a rule has too many entries, one entry stands for all the others of one level.
    others: Sequence[Group] = ()

    @property
    def finding(self) -> Finding:
        return self.group.finding


@dataclass(frozen=True)
class Section:
    """All findings of one rule."""

    rule: Rule
    entries: Sequence[Entry]
    file_count: int
    days: Days


@dataclass(frozen=True)
class FindingList:
    findings: Sequence[Section]
    consequences: Sequence[Section]  # across files, and explained by the findings of single files
    deviations: Sequence[Section]

    @cached_property
    def entries(self) -> list[Entry]:
        """Those of `findings`, in the order of the page."""
        return _entries_of(self.findings)

    @property
    def known(self) -> list[Entry]:
        """Those of `deviations`."""
        return _entries_of(self.deviations)


def finding_list(result: BatchResult) -> FindingList:
    groups = group_findings(result.reports) + _groups_across_files(result.findings)
    groups.sort(key=_importance)
    maker = _SectionMaker(result)
    findings = maker.sections([group for group in groups if group.finding.level != "deviation"])
    deviations = maker.sections([group for group in groups if group.finding.level == "deviation"])
    consequences = maker.sections(_groups_across_files(result.folded))
    return FindingList(findings, consequences, deviations)


def message_of(finding: Finding) -> str:
    """The page lists the files below each finding, so the message need not end with them."""
    message = finding.brief or finding.message
    return message.removesuffix(f"; files: {listed(finding.files, 3)}")


def is_about_a_map(finding: Finding) -> bool:
    """Whether a look at the map can help to understand the finding."""
    if finding.rule == other_pixels.id:  # The pixels that were replaced cannot be shown.
        return False
    return RULES[finding.rule].depth is Depth.PIXELS and not finding.attribute


def _entries_of(sections: Iterable[Section]) -> list[Entry]:
    entries: list[Entry] = []
    for section in sections:
        entries.extend(section.entries)
    return entries


def _groups_across_files(findings: Iterable[Finding]) -> list[Group]:
    return [Group(finding, finding.files) for finding in findings]


def _importance(group: Group) -> tuple[bool, int, int]:
    """The worst come first, and among those the ones with the most files. Waived ones are last."""
    is_waived = group.finding.waived is not None
    return is_waived, group.finding.severity.rank, -len(group.paths)


@dataclass
class _SectionMaker:
    """It numbers the entries, and keeps count of the room that they take."""

    result: BatchResult
    entry_count: int = 0
    room_for_entries: Room = field(default_factory=lambda: Room(FOR_FINDINGS))
    room_for_days: Room = field(default_factory=lambda: Room(FOR_DAYS))
    # Many known deviations are in the same files, so their days are worked out once.
    known_days: dict[tuple[str, ...], frozenset[date]] = field(default_factory=dict)
    known_runs: dict[tuple[frozenset[date], FilePeriod], list[str]] = field(default_factory=dict)

    @cached_property
    def day_of(self) -> Mapping[str, date]:
        """By path. A missing day stands under the name that its file would have."""
        days = {file.path: file.named_day for file in self.result.batch.files if file.named_day}
        for coverage in self.result.coverages:
            days.update({coverage.file_name(day): day for day in coverage.missing})
        return days

    @cached_property
    def monthly_paths(self) -> frozenset[str]:
        paths: set[str] = set()
        for coverage in self.result.coverages:
            if coverage.product.period is MONTHLY:
                paths.update(file.path for file in coverage.files)
                paths.update(map(coverage.file_name, coverage.missing))
        return frozenset(paths)

    @cached_property
    def files_with_consequences(self) -> Mapping[str, Sequence[Finding]]:
        found = {}
        for report in self.result.reports:
            findings = [finding for finding in report.findings if finding.folded]
            if findings:
                found[report.path] = findings
        return found

    def sections(self, groups: Sequence[Group]) -> list[Section]:
        by_rule: dict[str, list[Group]] = {}
        for group in groups:
            by_rule.setdefault(group.finding.rule, []).append(group)
        entries: dict[str, list[Entry]] = {rule_id: [] for rule_id in by_rule}
        left_over: dict[tuple[str, str], list[Group]] = {}
        for group in in_turns(by_rule.values()):
            rule_id = group.finding.rule
            entry = None
            if len(entries[rule_id]) < _ENTRIES_PER_RULE:
                entry = self._entry_if_it_fits(group)
            if entry:
                entries[rule_id].append(entry)
            else:
                left_over.setdefault((rule_id, group.finding.level), []).append(group)
        for (rule_id, _), others in left_over.items():
            group = Group(others[0].finding, _paths_of(others))
            entries[rule_id].append(Entry(self._new_id(), group, self._days(others), others=others))

        sections = []
        for rule_id, of_rule in by_rule.items():
            file_count = len(_paths_of(of_rule))
            days = self._days_for_heading(of_rule)
            sections.append(Section(RULES[rule_id], entries[rule_id], file_count, days))
        return sections

    def _new_id(self) -> str:
        self.entry_count += 1
        return f"finding-{self.entry_count}"

    def _entry_if_it_fits(self, group: Group) -> Entry | None:
        finding = group.finding
        folded = self._folded_into(group)[:_CONSEQUENCES_PER_ENTRY]
        texts = [message_of(finding), finding.waived or "", finding.source]
        texts += group.places[:FILES_PER_ENTRY]
        texts += [other.finding.message for other in folded]
        if not self.room_for_entries.take(_BYTES_PER_ENTRY + size_of(texts)):
            return None
        days = self._days([group])
        consequences = [Consequence(other.finding, self._days([other])) for other in folded]
        return Entry(self._new_id(), group, days, consequences)

    def _folded_into(self, group: Group) -> list[Group]:
        """What the finding explains in any of its files. That can differ from file to file."""
        first: dict[object, Finding] = {}
        paths: dict[object, list[str]] = {}
        for path in group.paths:
            for finding in self.files_with_consequences.get(path, ()):
                if finding.key != group.finding.key:
                    continue
                for other in finding.folded:
                    first.setdefault(other.key, other)
                    paths.setdefault(other.key, []).append(path)
        return [Group(finding, tuple(paths[key])) for key, finding in first.items()]

    def _days(self, groups: Sequence[Group]) -> Days:
        days = self._all_days(groups)
        if len(days.runs) <= _RUNS_ALWAYS_LISTED:
            return days
        if self.room_for_days.take(len(", ".join(days.runs))):
            return days
        return days.cut_to(_RUNS_ALWAYS_LISTED)

    def _days_for_heading(self, groups: Sequence[Group]) -> Days:
        """The entries below the heading list all the days again."""
        return self._all_days(groups).cut_to(_RUNS_IN_A_HEADING)

    def _all_days(self, groups: Sequence[Group]) -> Days:
        days = frozenset[date]().union(*map(self._days_of_group, groups))
        period = DAILY
        if all(group.paths and self.monthly_paths.issuperset(group.paths) for group in groups):
            period = MONTHLY
        if (days, period) not in self.known_runs:
            runs = runs_of(days, period)
            self.known_runs[days, period] = [span_in_words(run, period) for run in runs]
        return Days(len(days), self.known_runs[days, period], period)

    def _days_of_group(self, group: Group) -> frozenset[date]:
        if group.paths not in self.known_days:
            days = [self.day_of[path] for path in group.paths if path in self.day_of]
            self.known_days[group.paths] = frozenset(days)
        # A day that only the earlier release had is known from its finding alone.
        return self.known_days[group.paths] or _named_days(group.finding)


def _named_days(finding: Finding) -> frozenset[date]:
    days: set[date] = set()
    for text in finding.days:
        first, _, last = text.partition("/")
        days.update(days_in(date.fromisoformat(first), date.fromisoformat(last or first)))
    return frozenset(days)


def _paths_of(groups: Iterable[Group]) -> tuple[str, ...]:
    paths: set[str] = set()
    for group in groups:
        paths.update(group.paths)
    return tuple(sorted(paths))


def span_in_words(run: Span, period: FilePeriod) -> str:
    return format_date_ranges([run], period)[0].replace("/", " to ")
