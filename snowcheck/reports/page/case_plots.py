"""Plots the figure that a message gives, on the days around its finding.

The figures of the other days come from the rule's own code, so they agree with the message.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from snowcheck.checks.pixels.figures import DayFigures
from snowcheck.checks.pixels.seen_land import BARE, SNOWY, against_reference
from snowcheck.checks.pixels.snow import UNITS
from snowcheck.checks.pixels.snow_cells import region_in_words
from snowcheck.checks.series.clear_views import LOST, change_in
from snowcheck.checks.series.comparison import day_map, difference_in, quantity_in_words
from snowcheck.checks.series.model import CheckedFile, Coverage
from snowcheck.common.evidence import Compared
from snowcheck.common.regions import NORTH
from snowcheck.common.wording import format_number
from snowcheck.profiles.model import Span
from snowcheck.profiles.plausibility import Envelope
from snowcheck.reports.page.cases import Case, files_near
from snowcheck.reports.page.cell_maps import views_of
from snowcheck.reports.page.levels import level_titles, levels_of_files
from snowcheck.reports.page.plots import Line, Marker, Plot, draw_plot

_FILES_ON_EACH_SIDE = 12
_FARTHEST_DAY = 400


@dataclass(frozen=True)
class CasePlot:
    plot: Plot
    remark: str = ""


def plot_of_case(case: Case) -> CasePlot | None:
    """Gives None if the finding has no figure that changes from day to day."""
    evidence = case.evidence
    if case.coverage is None or not evidence.quantity:
        return None
    if evidence.compared is Compared.EARLIER_RELEASE:
        return _against_the_earlier_release(case)
    if evidence.compared is Compared.CLEAR_VIEWS:
        return _against_clear_views(case, case.coverage)
    if evidence.quantity in (BARE, SNOWY):
        return _against_the_reference(case, case.coverage)
    if evidence.compared is Compared.SEASON:
        return _against_the_season(case, case.coverage)
    if case.other_file:
        return _against_another_day(case, case.coverage, case.other_file)
    return None


def _against_another_day(case: Case, coverage: Coverage, reference: CheckedFile) -> CasePlot | None:
    evidence = case.evidence
    product = coverage.product
    figures_on = _figures_of([*_files_around(case, coverage), reference])
    reference_map = day_map(reference.day, figures_on[reference.day], product)
    found = {}
    expected = {}
    for day, figures in figures_on.items():
        other_map = day_map(day, figures, product)
        difference = difference_in(
            reference_map, other_map, product, evidence.quantity, evidence.region
        )
        if difference:
            found[day] = difference.found
            expected[day] = difference.reference
    remark = f"Only land that both the {case.file.period} and {reference.label} saw is counted."
    if evidence.quantity == "pattern":
        title = f"Snow that has come or gone, compared with {reference.label}"
        lines = [Line("earlier", "All the snow", expected), Line("line", "Come or gone", found)]
        return _plot(case, title, lines, remark)
    name = quantity_in_words(evidence.quantity, evidence.region)
    if evidence.quantity in UNITS and evidence.region == NORTH:
        name += f" in {region_in_words(NORTH)}"
    lines = [
        Line("earlier", f"{reference.label}, on the same land", expected),
        Line("line", f"Each {case.file.period}", found),
    ]
    return _plot(case, name[0].upper() + name[1:], lines, remark)


def _against_clear_views(case: Case, coverage: Coverage) -> CasePlot | None:
    evidence = case.evidence
    product = coverage.product
    files = _files_around(case, coverage)
    views = views_of([*case.correct_days, *files, *case.clear_views, case.file], product.main_layer)
    correct_days = sorted(_figures_of(case.correct_days))
    found = {}
    expected = {}
    for day in _figures_of(files):
        days = correct_days
        if day == case.file.day:
            days = sorted(map(date.fromisoformat, evidence.days))
        change = change_in(evidence.region, day, days, views, product.plausibility)
        if change:
            found[day] = change.gained
            if evidence.quantity == LOST:
                found[day] = change.lost
                expected[day] = change.expected
    label = "Snow on land that the days around it saw bare"
    if evidence.quantity == LOST:
        label = "Snow that the day lacks"
    lines = [
        Line("earlier", "Snow that the days around it saw on the same land", expected),
        Line("line", label, found),
    ]
    return _plot(case, f"{label}, in {region_in_words(evidence.region)}", lines)


def _against_the_reference(case: Case, coverage: Coverage) -> CasePlot | None:
    evidence = case.evidence
    shares = {}
    for day, figures in _figures_of(_files_around(case, coverage)).items():
        seen = against_reference(figures.cells, day, evidence.quantity, evidence.region)
        if seen.seen_area:
            shares[day] = 100 * seen.wrong_share
    title = "Snowy share of the land that never has snow"
    if evidence.quantity == BARE:
        title = "Bare share of the land that always has snow"
    title += f", in {region_in_words(evidence.region)}"
    remark = "Only land that the day saw is counted."
    return _plot(case, title, [Line("line", f"Each {case.file.period}", shares)], remark)


def _against_the_season(case: Case, coverage: Coverage) -> CasePlot | None:
    quantity = case.evidence.quantity
    values = levels_of_files(_files_around(case, coverage)).get(quantity, {})
    if case.evidence.found is not None:
        values[case.file.day] = case.evidence.found
    title = level_titles(coverage.product)[quantity].removesuffix(f", {case.evidence.unit}")
    envelope = coverage.product.plausibility.season.get(quantity)
    return _plot(case, title, [Line("line", f"Each {case.file.period}", values)], envelope=envelope)


def _against_the_earlier_release(case: Case) -> CasePlot | None:
    evidence = case.evidence
    values = {date.fromisoformat(day): value for day, value in evidence.course}
    lines = [Line("line", f"Each {case.file.period}", values)]
    if evidence.reference is not None:
        lines.insert(0, Line("earlier", "No change", dict.fromkeys(values, evidence.reference)))
    titles = {
        "pattern": "Share of the snow that has come or gone since the earlier release",
        "swaths": "Share of the land seen that lies in other swaths than in the earlier release",
    }
    title = titles.get(evidence.quantity)
    if title:
        return _plot(case, title, lines)
    title = f"The {evidence.quantity}, divided by that of the earlier release"
    return _plot(case, title, lines, f"The marked figure is the median of all {case.file.period}s.")


def _plot(
    case: Case, title: str, lines: list[Line], remark: str = "", envelope: Envelope | None = None
) -> CasePlot | None:
    """The last line has the figure at fault. The figures of the message are marked."""
    evidence = case.evidence
    days = lines[-1].values
    if len(days) < 2:
        return None
    markers = []
    for style, value in (("odd", evidence.found), ("other", evidence.reference)):
        if value is not None:
            day = case.file.day
            markers.append(
                Marker(style, day, value, _label(value, evidence.unit), hint=case.file.label)
            )
    if evidence.unit:
        title += f", {evidence.unit}"
    span = Span(min(days), max(days))
    return CasePlot(draw_plot(title, span, lines, markers, envelope, case.file.period), remark)


def _label(value: float, unit: str) -> str:
    """With the digits that messages use."""
    if unit == "%":
        return f"{value:.0f}%"
    if not unit:  # a ratio
        return f"{value:.2f}"
    return format_number(value)


def _files_around(case: Case, coverage: Coverage) -> list[CheckedFile]:
    """Days with other findings are left out, because their figures could stretch the scale."""
    middle = case.file
    near = files_near(coverage, middle, _FARTHEST_DAY)
    near = [file for file in near if file.path not in case.otherwise_at_fault]
    before = [file for file in near if file.day < middle.day]
    after = [file for file in near if file.day > middle.day]
    return [*before[-_FILES_ON_EACH_SIDE:], middle, *after[:_FILES_ON_EACH_SIDE]]


def _figures_of(files: Sequence[CheckedFile]) -> Mapping[date, DayFigures]:
    figures_on = {}
    for file in files:
        figures = file.facts.figures
        if figures:
            figures_on[file.day] = figures
    return figures_on
