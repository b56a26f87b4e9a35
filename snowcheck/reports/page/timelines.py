"""Shows each series over time: its calendar, and the plots of its snow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from snowcheck.batch.result import BatchResult
from snowcheck.checks.series.model import Coverage
from snowcheck.profiles.model import Span
from snowcheck.reports.page.calendars import Calendar, Flag, calendar_of, worse
from snowcheck.reports.page.entries import Entry, is_about_a_map
from snowcheck.reports.page.levels import SEEN_EXTENT, earlier_lines, level_titles, levels_of_files
from snowcheck.reports.page.plots import Line, Marker, Plot, draw_plot
from snowcheck.reports.page.room import FOR_CALENDARS, FOR_PLOTS, Room

_MOST_CALENDARS = 100
_MOST_LINKS = 600  # in all calendars together. A click on any other day filters the findings.


@dataclass(frozen=True)
class Timeline:
    id: str
    coverage: Coverage
    calendar: Calendar
    plots: Sequence[Plot]
    plots_left_out: bool


def timelines_of(
    result: BatchResult, entries: Sequence[Entry], exhibit_ids: Mapping[str, str]
) -> list[Timeline]:
    """`exhibit_ids` gives, by path, the place on the page where the map of a file is."""
    flags = _flags(result, entries)
    map_flags = _flags(result, [entry for entry in entries if is_about_a_map(entry.finding)])
    room_for_calendars = Room(FOR_CALENDARS)
    room_for_plots = Room(FOR_PLOTS)
    coverages = result.coverages[:_MOST_CALENDARS]
    timelines = []
    plots_left_out = False
    for number, coverage in enumerate(coverages, 1):
        name = f"series-{number}"
        calendar = calendar_of(coverage, flags, name, _MOST_LINKS // len(coverages))
        if not room_for_calendars.take(calendar.size):
            continue
        plots = []
        if not plots_left_out:
            plots = _plots(result, coverage, map_flags, exhibit_ids)
        if not room_for_plots.take(sum(plot.size for plot in plots)):
            plots = []
            plots_left_out = True
        timelines.append(Timeline(name, coverage, calendar, plots, plots_left_out))
    return timelines


def places_in_calendars(timelines: Sequence[Timeline]) -> dict[str, str]:
    """By path, the id of the file's day in its calendar, or else the id of its series."""
    places = {}
    for timeline in timelines:
        link_of_day = timeline.calendar.link_of_day
        for file in timeline.coverage.files:
            places[file.path] = link_of_day.get(file.day, timeline.id)
        for day in timeline.coverage.missing:
            places[timeline.coverage.file_name(day)] = link_of_day.get(day, timeline.id)
    return places


def _flags(result: BatchResult, entries: Sequence[Entry]) -> dict[str, Flag]:
    """Of two findings that are equally bad, the one with fewer files says more about a day."""
    flags: dict[str, Flag] = {}
    for entry in sorted(entries, key=lambda entry: -len(entry.group.paths)):
        if result.fails(entry.finding):
            flag = Flag("failed", entry)
        elif entry.finding.level == "warning":
            flag = Flag("review", entry)
        elif entry.finding.level == "waived":
            flag = Flag("waived", entry)
        else:
            continue
        for path in entry.group.paths:
            if path not in flags or worse(flag.state, flags[path].state) == flag.state:
                flags[path] = flag
    return flags


def _plots(
    result: BatchResult,
    coverage: Coverage,
    flags: Mapping[str, Flag],
    exhibit_ids: Mapping[str, str],
) -> list[Plot]:
    """A quantity gets a plot if at least two days have a value for it."""
    levels = levels_of_files(coverage.files)
    if len(levels.get("extent", ())) > len(levels.get(SEEN_EXTENT, ())) / 2:
        del levels[SEEN_EXTENT]
    span = Span(coverage.files[0].day, coverage.files[-1].day)
    earlier = earlier_lines(result, coverage, span)
    flagged = [file for file in coverage.files if file.path in flags]
    flagged.sort(key=lambda file: file.path not in exhibit_ids)  # These are kept first.
    plots = []
    for quantity, title in level_titles(coverage.product).items():
        values = levels.get(quantity, {})
        if len(values) < 2:
            continue
        lines = [Line("line", "This release", values)]
        if quantity in earlier:
            lines.insert(0, earlier[quantity])
        markers = []
        for file in flagged:
            entry = flags[file.path].entry
            link = exhibit_ids.get(file.path, entry.id)
            hint = f"{file.label}: {entry.finding.rule}"
            markers.append(Marker("odd", file.day, values.get(file.day), hint=hint, link=link))
        envelope = coverage.product.plausibility.season.get(quantity)
        plots.append(draw_plot(title, span, lines, markers, envelope, coverage.product.period))
    return plots
