"""A series' figures over time, as the paths of an SVG. However long the series, a path has few points."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby

from snowcheck.checks.pixels.figures import levels_of
from snowcheck.checks.pixels.snow import UNITS
from snowcheck.checks.series.model import Coverage, EarlierRecord
from snowcheck.common.wording import format_number
from snowcheck.profiles.plausibility import Envelope

WIDTH, HEIGHT = 1000, 100
_DOTS_UP_TO = 120  # days
_JOINED_UP_TO = 35  # days between two points of a line


@dataclass(frozen=True)
class Panel:
    title: str
    levels: Sequence[tuple[float, str]]  # the height and the label of each grid line
    envelope: str
    line: str
    dots: str
    earlier: str
    odd: str


@dataclass(frozen=True)
class Plot:
    panels: Sequence[Panel]
    dates: Sequence[tuple[float, str]]  # the position and the label of each tick
    earlier_version: str | None


@dataclass(frozen=True)
class _Axes:
    first: date
    days: int
    top: float = 1

    def x(self, day: date) -> float:
        return round(((day - self.first).days + 0.5) / self.days * WIDTH, 1)

    def y(self, value: float) -> float:
        return round(HEIGHT * (1 - min(value / self.top, 1)), 1)


def plot_of(
    coverage: Coverage, earlier: EarlierRecord | None, odd_paths: Collection[str]
) -> Plot | None:
    """None unless there are two days to show."""
    levels = {
        file.day: levels_of(figures.regions)
        for file in coverage.files
        if (figures := file.facts.figures)
    }
    if sum(map(bool, levels.values())) < 2:
        return None
    first, last = min(levels), max(levels)
    days = (last - first).days + 1
    odd_days = {
        file.day for file in coverage.files if file.path in odd_paths and first <= file.day <= last
    }
    earlier_levels = {
        day: facts.north
        for day, facts in (earlier.days if earlier else {}).items()
        if first <= day <= last
    }
    titles = {name: f"Northern snow {name}, {unit}" for name, unit in UNITS.items()}
    titles["uncertainty"] = f"Mean uncertainty on snow, {coverage.product.main_layer.units}"
    panels = []
    for name, title in titles.items():
        own, then = (
            {day: found[name] for day, found in by_day.items() if name in found}
            for by_day in (levels, earlier_levels)
        )
        if own:
            envelope = coverage.product.plausibility.season.get(name)
            panels.append(_panel(title, _Axes(first, days), own, then, envelope, odd_days))
    version = earlier.product.version if earlier and any(earlier_levels.values()) else None
    return Plot(panels, _date_ticks(_Axes(first, days)), version)


def _panel(
    title: str,
    axes: _Axes,
    own: Mapping[date, float],
    earlier: Mapping[date, float],
    envelope: Envelope | None,
    odd_days: Collection[date],
) -> Panel:
    every = math.ceil(axes.days / WIDTH)
    days = [
        axes.first + timedelta(number) for number in (*range(0, axes.days, every), axes.days - 1)
    ]
    observed = {day: envelope.observed(day) for day in days} if envelope else {}
    highest = (
        max([*own.values(), *earlier.values(), *(ends.high for ends in observed.values())]) or 1
    )
    step = _round_step(highest)
    lines = math.floor(highest / step) + 1
    axes = _Axes(axes.first, axes.days, lines * step)
    outline = [(day, ends.high) for day, ends in observed.items()]
    outline += [(day, ends.low) for day, ends in reversed(observed.items())]
    return Panel(
        title,
        levels=[
            (axes.y(number * step), format_number(number * step)) for number in range(lines + 1)
        ],
        envelope="M"
        + " ".join(f"{axes.x(day):g},{axes.y(value):g}" for day, value in outline)
        + "Z"
        if outline
        else "",
        line=_line(axes, own),
        dots=_dots(axes, own.items()) if len(own) <= _DOTS_UP_TO else "",
        earlier=_line(axes, earlier),
        odd=_dots(axes, ((day, own.get(day, 0)) for day in sorted(odd_days))),
    )


def _round_step(highest: float) -> float:
    magnitude = 10.0 ** math.floor(math.log10(highest / 3))
    return next(step * magnitude for step in (1, 2, 5, 10) if highest / (step * magnitude) < 4)


def _line(axes: _Axes, values: Mapping[date, float]) -> str:
    """Of the days that share a column, the lowest and the highest are drawn, so that no spike is lost."""
    path, previous = [], date.min
    for _, same_column in groupby(sorted(values), key=lambda day: int(axes.x(day))):
        days = list(same_column)
        move = "M" if (days[0] - previous).days > _JOINED_UP_TO else "L"
        ends = sorted({min(days, key=values.__getitem__), max(days, key=values.__getitem__)})
        path.append(move + " ".join(f"{axes.x(day):g},{axes.y(values[day]):g}" for day in ends))
        previous = days[-1]
    return "".join(path)


def _dots(axes: _Axes, points: Iterable[tuple[date, float]]) -> str:
    """Lines of no length, with round caps. Those that would cover each other are drawn once."""
    places = {
        (axes.x(day) // 3, axes.y(value) // 6): (axes.x(day), axes.y(value))
        for day, value in points
    }
    return "".join(f"M{x:g},{y:g}h0" for x, y in places.values())


def _date_ticks(axes: _Axes) -> list[tuple[float, str]]:
    days = [axes.first + timedelta(number) for number in range(axes.days)]
    if axes.days > 1000:
        days, length = [day for day in days if (day.month, day.day) == (1, 1)], len("YYYY")
    elif axes.days > 100:
        days, length = [day for day in days if day.day == 1], len("YYYY-MM")
    else:
        length = len("YYYY-MM-DD")
    return [(axes.x(day), day.isoformat()[:length]) for day in days[:: math.ceil(len(days) / 12)]]
