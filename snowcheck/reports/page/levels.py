"""The northern figures of a series on each day, as lines for a plot."""

from collections.abc import Iterable, Mapping
from datetime import date

from snowcheck.batch.result import BatchResult
from snowcheck.checks.pixels.figures import EXTENT, levels_of
from snowcheck.checks.pixels.snow import UNITS
from snowcheck.checks.series.model import CheckedFile, Coverage, record_key
from snowcheck.common.regions import NORTH
from snowcheck.profiles.model import Product, Span
from snowcheck.reports.page.plots import Line

# A narrow swath gives no estimate for the whole north. Then this is plotted in its place.
SEEN_EXTENT = "seen extent"

Levels = dict[str, dict[date, float]]  # for each quantity, its value on each day


def levels_of_files(files: Iterable[CheckedFile]) -> Levels:
    by_day = {}
    for file in files:
        figures = file.facts.figures
        if figures:
            regions = figures.regions
            by_day[file.day] = levels_of(regions) | {SEEN_EXTENT: regions[NORTH.name][EXTENT]}
    return _by_quantity(by_day)


def earlier_lines(result: BatchResult, coverage: Coverage, span: Span) -> dict[str, Line]:
    """For each quantity, the line of the earlier release, if the run has one."""
    earlier = (result.batch.previous or {}).get(record_key(coverage.product))
    if earlier is None:
        return {}
    by_day = {}
    for day, facts in earlier.days.items():
        if span.first <= day <= span.last:
            by_day[day] = facts.north
    label = f"The earlier release, v{earlier.product.version}"
    return {name: Line("earlier", label, values) for name, values in _by_quantity(by_day).items()}


def level_titles(product: Product) -> dict[str, str]:
    titles = {}
    for quantity, unit in UNITS.items():
        titles[quantity] = f"Snow {quantity} of the Northern Hemisphere, {unit}"
    titles[SEEN_EXTENT] = f"Snow extent on the northern land that was seen, {UNITS['extent']}"
    titles["uncertainty"] = f"Mean uncertainty on snow, {product.main_layer.units}"
    return titles


def _by_quantity(by_day: Mapping[date, Mapping[str, float]]) -> Levels:
    levels: Levels = {}
    for day, values in by_day.items():
        for quantity, value in values.items():
            levels.setdefault(quantity, {})[day] = value
    return levels
