"""The evidence for the findings on maps. An exhibit has the maps and the plot of one case."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

from snowcheck.batch.result import BatchResult
from snowcheck.checks.series.model import CheckedFile
from snowcheck.reports.page.case_plots import CasePlot, plot_of_case
from snowcheck.reports.page.cases import Case, Chooser, needs_evidence
from snowcheck.reports.page.comparisons import comparison_of, title_of
from snowcheck.reports.page.entries import Entry, message_of
from snowcheck.reports.page.maps import Picture, pictures_of_example, pictures_of_fault
from snowcheck.reports.page.reading import ReadFiles, Wanted
from snowcheck.reports.page.room import FOR_EVIDENCE, Room, size_of


@dataclass(frozen=True)
class Exhibit:
    id: str
    case: Case
    pictures: Sequence[Picture]
    plot: CasePlot | None
    remarks: Sequence[str]


@dataclass(frozen=True)
class Example:
    """A day without a finding on its map."""

    file: CheckedFile
    pictures: Sequence[Picture]


@dataclass(frozen=True)
class Gallery:
    exhibits: Sequence[Exhibit]
    examples: Sequence[Example]
    shown: int  # the number of findings on maps that have an exhibit
    left_out: int  # and of those that have none

    def of_entry(self, entry: Entry) -> list[Exhibit]:
        return [exhibit for exhibit in self.exhibits if exhibit.case.entry is entry]

    @property
    def ids_by_path(self) -> dict[str, str]:
        """The first exhibit of each file."""
        return {exhibit.case.file.path: exhibit.id for exhibit in reversed(self.exhibits)}


def gallery_of(result: BatchResult, entries: Sequence[Entry]) -> Gallery:
    chooser = Chooser(result, entries)
    cases = chooser.cases()
    example_days = chooser.example_days()
    files = _read_again(result, cases, example_days)
    room = Room(FOR_EVIDENCE)

    exhibits = []
    for number, case in enumerate(cases, 1):
        exhibit = _exhibit(result, f"evidence-{number}", case, files)
        if room.take(_size(exhibit)):
            exhibits.append(exhibit)
    order = {entry: position for position, entry in enumerate(entries)}
    exhibits.sort(key=lambda exhibit: order[exhibit.case.entry])

    examples = []
    for file in example_days:
        maps = files.maps_of(file.path)
        if maps:
            pictures = pictures_of_example(maps)
            if room.take(sum(picture.size for picture in pictures)):
                examples.append(Example(file, pictures))
    finding_count = sum(_finding_count(entry) for entry in entries if needs_evidence(entry))
    shown = sum(1 for exhibit in exhibits if not exhibit.case.is_a_further_day)
    return Gallery(exhibits, examples, shown, finding_count - shown)


def _finding_count(entry: Entry) -> int:
    """A finding across files counts once. Any other counts once for each file."""
    count = 0
    for group in entry.others or [entry.group]:
        if group.finding.files or not group.paths:
            count += 1
        else:
            count += len(group.paths)
    return count


def _read_again(
    result: BatchResult, cases: Sequence[Case], example_days: Sequence[CheckedFile]
) -> ReadFiles:
    paths = {file.path for file in example_days}
    rules = set()
    masks: dict[str, set[str]] = {}
    for case in cases:
        for file in filter(None, (case.file, case.other_file)):
            paths.add(file.path)
            if case.other_file and case.evidence.masks:
                masks.setdefault(PurePath(file.path).name, set()).update(case.evidence.masks)
        if not case.finding.files:
            rules.add(case.finding.rule)
    layers = {case.evidence.layer for case in cases}
    return ReadFiles(result, sorted(paths), Wanted(layers, rules, masks))


def _size(exhibit: Exhibit) -> int:
    case = exhibit.case
    size = 1000 + size_of([message_of(case.finding), case.file.path, *exhibit.remarks])
    if exhibit.plot:
        size += exhibit.plot.plot.size
    return size + sum(picture.size for picture in exhibit.pictures)


def _exhibit(result: BatchResult, name: str, case: Case, files: ReadFiles) -> Exhibit:
    plot = plot_of_case(case)
    layer = case.evidence.layer
    maps = files.maps_of(case.file.path)
    if maps is None or layer not in maps.layers:
        return Exhibit(name, case, [], plot, [f"The map of {layer} could not be read."])
    comparison = comparison_of(result, case, maps, files)
    remarks = [comparison.remark]
    if not maps.is_on_its_grid:
        remarks.append("The file has another grid than its product. It is drawn as it is stored.")
    marks = maps.marks.get((case.finding.key, case.finding.evidence), comparison.marks)
    pictures = pictures_of_fault(title_of(layer, case.file), maps, case.evidence, comparison, marks)
    return Exhibit(name, case, pictures, plot, remarks)
