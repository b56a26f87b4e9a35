"""Draws a plot of figures over time.

The lines are SVG paths in a box of WIDTH by HEIGHT, which the page stretches to any size. "M x,y"
moves the pen, "L x,y" draws to a point, and y grows downward. A path has at most two points for
each column of the plot, however long the series is.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby

from snowcheck.profiles.model import Span
from snowcheck.profiles.periods import FilePeriod
from snowcheck.profiles.plausibility import Envelope

WIDTH, HEIGHT = 1000, 100
_COLUMN_WIDTH = 2
_MOST_DOTS = 120  # A line with more days is drawn without dots.
_LONGEST_JOINED_GAP = 35  # A line is broken where two points are more days apart than this.
_MOST_DATE_LABELS = 7
_MOST_MARKERS = 50
# The axis covers at least this share of the highest value, so that noise does not look like a step.
_LEAST_RANGE = 0.1

Values = Mapping[date, float]


@dataclass(frozen=True)
class Line:
    style: str  # a class in page.css
    label: str
    values: Values


@dataclass(frozen=True)
class Marker:
    """A day that the plot points out. Without a value, it stands on the lower edge."""

    style: str
    day: date
    value: float | None
    label: str = ""  # It is written beside the marker.
    hint: str = ""  # It appears under the mouse.
    link: str | None = None


@dataclass(frozen=True)
class DrawnLine:
    line: Line
    path: str
    dots: str


@dataclass(frozen=True)
class Plot:
    """The x and the y of the ticks and the markers are in percent of the plot's size."""

    title: str
    levels: Sequence[tuple[float, str]]  # the y and the label of each grid line
    dates: Sequence[tuple[float, str]]  # the x and the label of each tick
    envelope: str  # the range that has been observed at each time of year
    lines: Sequence[DrawnLine]
    markers: Sequence[tuple[float, float, Marker]]

    @property
    def size(self) -> int:
        """About how many bytes it takes on the page."""
        paths = sum(len(line.path) + len(line.dots) for line in self.lines)
        return 2500 + len(self.envelope) + paths + 300 * len(self.markers)


@dataclass(frozen=True)
class _Axes:
    span: Span
    bottom: float
    top: float
    period: FilePeriod

    def x(self, day: date) -> float:
        return round(((day - self.span.first).days + 0.5) / _day_count(self.span) * WIDTH, 1)

    def x_of_file(self, day: date) -> float:
        """The figure of a month stands in its middle."""
        return self.x(self.period.middle_day(day))

    def y(self, value: float) -> float:
        return round(HEIGHT * (self.top - value) / (self.top - self.bottom), 1)

    def point(self, day: date, value: float) -> str:
        return f"{self.x_of_file(day):g},{self.y(value):g}"


def draw_plot(
    title: str,
    span: Span,
    lines: Sequence[Line],
    markers: Sequence[Marker],
    envelope: Envelope | None,
    period: FilePeriod,
) -> Plot:
    """The axis does not start at zero, but covers the values. So a small step can be seen."""
    span = Span(span.first, period.last_day(span.last))
    outline = _outline_of_envelope(span, envelope)
    values = [value for _, value in outline]
    values += [marker.value for marker in markers if marker.value is not None]
    for line in lines:
        values.extend(line.values.values())
    levels = _levels(min(values), max(values))
    axes = _Axes(span, levels[0], levels[-1], period)
    return Plot(
        title,
        levels=[(axes.y(value), f"{value:,g}") for value in levels],
        dates=[(_percent(axes.x(day)), label) for day, label in _date_ticks(span)],
        envelope=_polygon(axes, outline),
        lines=[_drawn(axes, line) for line in lines if line.values],
        markers=_placed(axes, markers),
    )


def _day_count(span: Span) -> int:
    return (span.last - span.first).days + 1


def _percent(x: float) -> float:
    return round(x / WIDTH * 100, 2)


def _levels(lowest: float, highest: float) -> list[float]:
    """Round values in equal steps, that reach from `lowest` to `highest`."""
    extent = max(highest - lowest, abs(highest) * _LEAST_RANGE) or 1
    magnitude = 10.0 ** math.floor(math.log10(extent / 4))
    for factor in (1, 2, 5, 10):
        step = factor * magnitude
        if extent / step <= 4:
            break
    margin = (extent - (highest - lowest)) / 2
    first = math.floor((lowest - margin) / step)
    last = math.ceil((highest + margin) / step)
    if lowest >= 0:
        first = max(first, 0)
    return [number * step for number in range(first, last + 1)]


def _outline_of_envelope(span: Span, envelope: Envelope | None) -> list[tuple[date, float]]:
    """The outline goes forward along the highest values, and back along the lowest."""
    if not envelope:
        return []
    day_count = _day_count(span)
    days_per_column = math.ceil(day_count * _COLUMN_WIDTH / WIDTH)
    offsets = [*range(0, day_count, days_per_column), day_count - 1]
    days = [span.first + timedelta(offset) for offset in offsets]
    observed = {day: envelope.observed(day) for day in days}
    upper_edge = [(day, observed[day].high) for day in observed]
    lower_edge = [(day, observed[day].low) for day in reversed(observed)]
    return upper_edge + lower_edge


def _polygon(axes: _Axes, outline: list[tuple[date, float]]) -> str:
    if not outline:
        return ""
    points = " ".join(f"{axes.x(day):g},{axes.y(value):g}" for day, value in outline)
    return f"M{points}Z"


def _drawn(axes: _Axes, line: Line) -> DrawnLine:
    dots = ""
    if len(line.values) <= _MOST_DOTS:
        # A dot is a very short line with round ends.
        dots = "".join(f"M{axes.point(day, value)}h.01" for day, value in line.values.items())
    return DrawnLine(line, _path(axes, line.values), dots)


def _path(axes: _Axes, values: Values) -> str:
    """Of the days in one column, we draw the lowest and the highest, so that no spike is lost."""
    path = ""
    previous_day = None
    for _, in_column in groupby(sorted(values), key=lambda day: axes.x(day) // _COLUMN_WIDTH):
        days = list(in_column)
        if previous_day is None or (days[0] - previous_day).days > _LONGEST_JOINED_GAP:
            path += "M"
        else:
            path += "L"
        lowest_day = min(days, key=lambda day: values[day])
        highest_day = max(days, key=lambda day: values[day])
        path += " ".join(axes.point(day, values[day]) for day in sorted({lowest_day, highest_day}))
        previous_day = days[-1]
    return path


def _placed(axes: _Axes, markers: Sequence[Marker]) -> list[tuple[float, float, Marker]]:
    """If there are many markers, only the first one in each part of the period is kept."""
    placed: dict[float, tuple[float, float, Marker]] = {}
    for number, marker in enumerate(markers):
        x = axes.x_of_file(marker.day)
        y: float = HEIGHT
        if marker.value is not None:
            y = axes.y(marker.value)
        part: float = number
        if len(markers) > _MOST_MARKERS:
            part = x // (WIDTH / _MOST_MARKERS)
        placed.setdefault(part, (_percent(x), y, marker))
    return list(placed.values())


def _date_ticks(span: Span) -> list[tuple[date, str]]:
    """The labels are years, months or days, depending on the length of the span."""
    day_count = _day_count(span)
    days = [span.first + timedelta(offset) for offset in range(day_count)]
    if day_count > 1000:
        days = [day for day in days if day.month == 1 and day.day == 1]
        label_length = len("YYYY")
    elif day_count > 100:
        days = [day for day in days if day.day == 1]
        label_length = len("YYYY-MM")
    else:
        label_length = len("YYYY-MM-DD")
    step = math.ceil(len(days) / _MOST_DATE_LABELS)
    ticks = days[step // 2 :: step]
    # A label at the very end would stick out of a narrow page.
    ticks = [day for day in ticks if (span.last - day).days + 0.5 > day_count / 20]
    return [(day, day.isoformat()[:label_length]) for day in ticks]
