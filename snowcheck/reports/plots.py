"""Plots the snow mass, the snow extent and the uncertainty of a series over time.

The lines are SVG paths: "M x,y" moves the pen, "L x,y" draws to a point, and y grows downward.
A path has at most two points for each column of the plot, however long the series is.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby

from snowcheck.checks.pixels.figures import levels_of
from snowcheck.checks.pixels.snow import UNITS
from snowcheck.checks.series.model import Coverage, EarlierRecord
from snowcheck.common.wording import format_number
from snowcheck.profiles.plausibility import Envelope

WIDTH, HEIGHT = 1000, 100
_MOST_DOTS = 120  # A series with more days is drawn as a line without dots.
_LONGEST_JOINED_GAP = 35  # The line is broken where two points are more days apart than this.
_MOST_DATE_LABELS = 12

_Levels = dict[date, Mapping[str, float]]  # for each day, the value of each quantity


@dataclass(frozen=True)
class Panel:
    """The plot of one quantity. The fields after `levels` are SVG paths."""

    title: str
    levels: Sequence[tuple[float, str]]  # the y and the label of each grid line
    envelope: str  # the range that has been observed at each time of year
    line: str
    dots: str
    earlier: str  # the line of the earlier release
    odd: str  # the days with a finding on their map


@dataclass(frozen=True)
class Plot:
    panels: Sequence[Panel]
    dates: Sequence[tuple[float, str]]  # the x and the label of each tick
    earlier_version: str | None


@dataclass(frozen=True)
class _Axes:
    first_day: date
    day_count: int
    top: float = 1  # the value at the upper edge

    def x(self, day: date) -> float:
        return round(((day - self.first_day).days + 0.5) / self.day_count * WIDTH, 1)

    def y(self, value: float) -> float:
        return round(HEIGHT * (1 - min(value / self.top, 1)), 1)

    def point(self, day: date, value: float) -> str:
        return f"{self.x(day):g},{self.y(value):g}"

    def includes(self, day: date) -> bool:
        return 0 <= (day - self.first_day).days < self.day_count


def plot_of(
    coverage: Coverage, earlier: EarlierRecord | None, odd_paths: Collection[str]
) -> Plot | None:
    """Gives None if fewer than two days have a value to show."""
    levels = _levels_of_series(coverage)
    if len([day for day in levels if levels[day]]) < 2:
        return None
    axes = _Axes(min(levels), (max(levels) - min(levels)).days + 1)
    odd_days = {
        file.day for file in coverage.files if file.path in odd_paths and axes.includes(file.day)
    }
    earlier_levels: _Levels = {}
    earlier_version = None
    if earlier:
        earlier_levels = {
            day: facts.north for day, facts in earlier.days.items() if axes.includes(day)
        }
        if any(earlier_levels.values()):
            earlier_version = earlier.product.version
    panels = []
    for quantity, title in _titles(coverage).items():
        values = _values_of(quantity, levels)
        if values:
            earlier_values = _values_of(quantity, earlier_levels)
            envelope = coverage.product.plausibility.season.get(quantity)
            panels.append(_panel(title, axes, values, earlier_values, envelope, odd_days))
    return Plot(panels, _date_ticks(axes), earlier_version)


def _levels_of_series(coverage: Coverage) -> _Levels:
    levels: _Levels = {}
    for file in coverage.files:
        figures = file.facts.figures
        if figures:
            levels[file.day] = levels_of(figures.regions)
    return levels


def _titles(coverage: Coverage) -> dict[str, str]:
    titles = {}
    for quantity, unit in UNITS.items():
        titles[quantity] = f"Snow {quantity} of the Northern Hemisphere, {unit}"
    titles["uncertainty"] = f"Mean uncertainty on snow, {coverage.product.main_layer.units}"
    return titles


def _values_of(quantity: str, levels: _Levels) -> dict[date, float]:
    return {day: values[quantity] for day, values in levels.items() if quantity in values}


def _panel(
    title: str,
    axes: _Axes,
    values: Mapping[date, float],
    earlier_values: Mapping[date, float],
    envelope: Envelope | None,
    odd_days: Collection[date],
) -> Panel:
    outline = _outline_of_envelope(axes, envelope)
    all_values = [*values.values(), *earlier_values.values(), *(value for _, value in outline)]
    grid_values = _grid_values(max(all_values) or 1)
    axes = replace(axes, top=grid_values[-1])
    dots = ""
    if len(values) <= _MOST_DOTS:
        dots = _dots(axes, values)
    return Panel(
        title,
        levels=[(axes.y(value), format_number(value)) for value in grid_values],
        envelope=_polygon(axes, outline),
        line=_line(axes, values),
        dots=dots,
        earlier=_line(axes, earlier_values),
        odd=_dots(axes, {day: values.get(day, 0) for day in sorted(odd_days)}),
    )


def _outline_of_envelope(axes: _Axes, envelope: Envelope | None) -> list[tuple[date, float]]:
    """The outline goes forward along the highest values, and back along the lowest."""
    if not envelope:
        return []
    days_per_column = math.ceil(axes.day_count / WIDTH)
    offsets = [*range(0, axes.day_count, days_per_column), axes.day_count - 1]
    days = [axes.first_day + timedelta(offset) for offset in offsets]
    observed = {day: envelope.observed(day) for day in days}
    upper_edge = [(day, observed[day].high) for day in observed]
    lower_edge = [(day, observed[day].low) for day in reversed(observed)]
    return upper_edge + lower_edge


def _grid_values(highest: float) -> list[float]:
    """Up to five round values in equal steps, from 0 to just above `highest`."""
    magnitude = 10.0 ** math.floor(math.log10(highest / 3))
    for factor in (1, 2, 5, 10):
        step = factor * magnitude
        if highest / step < 4:
            break
    step_count = math.floor(highest / step) + 1
    return [number * step for number in range(step_count + 1)]


def _polygon(axes: _Axes, outline: list[tuple[date, float]]) -> str:
    if not outline:
        return ""
    points = " ".join(axes.point(day, value) for day, value in outline)
    return f"M{points}Z"


def _line(axes: _Axes, values: Mapping[date, float]) -> str:
    """Of the days in one column, we draw the lowest and the highest, so that no spike is lost."""
    path = ""
    previous_day = date.min
    for _, days_in_column in groupby(sorted(values), key=lambda day: int(axes.x(day))):
        days = list(days_in_column)
        if (days[0] - previous_day).days > _LONGEST_JOINED_GAP:
            path += "M"
        else:
            path += "L"
        lowest_day = min(days, key=lambda day: values[day])
        highest_day = max(days, key=lambda day: values[day])
        path += " ".join(axes.point(day, values[day]) for day in sorted({lowest_day, highest_day}))
        previous_day = days[-1]
    return path


def _dots(axes: _Axes, values: Mapping[date, float]) -> str:
    """A dot is a line of length 0 with round ends. Dots that would overlap are drawn once."""
    point_by_cell = {}
    for day, value in values.items():
        cell = (axes.x(day) // 3, axes.y(value) // 6)
        point_by_cell[cell] = axes.point(day, value)
    return "".join(f"M{point}h0" for point in point_by_cell.values())


def _date_ticks(axes: _Axes) -> list[tuple[float, str]]:
    """The labels are years, months or days, depending on the length of the series."""
    days = [axes.first_day + timedelta(offset) for offset in range(axes.day_count)]
    if axes.day_count > 1000:
        days = [day for day in days if day.month == 1 and day.day == 1]
        label_length = len("YYYY")
    elif axes.day_count > 100:
        days = [day for day in days if day.day == 1]
        label_length = len("YYYY-MM")
    else:
        label_length = len("YYYY-MM-DD")
    step = math.ceil(len(days) / _MOST_DATE_LABELS)
    return [(axes.x(day), day.isoformat()[:label_length]) for day in days[::step]]
