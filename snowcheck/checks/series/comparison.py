"""How far two days' maps are apart, on the land that both of them saw."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import NamedTuple

import numpy as np

from snowcheck.checks.pixels.figures import SKETCH_TOP, UNSEEN, DayFigures, levels_of, sketch_points
from snowcheck.checks.pixels.grid_1deg import AREAS, rows_and_columns, to_millimetres
from snowcheck.checks.pixels.snow import UNITS
from snowcheck.common.wording import format_number
from snowcheck.header.model import Array
from snowcheck.profiles.model import Product
from snowcheck.profiles.plausibility import HEMISPHERES, ChangeLimit, Envelope, Region

_BLOCK_DEGREES = 10
_WIPED_OUT = 10  # a factor
_SEASON_DAYS = 120  # after which a year's snow is as free as its envelope is wide
_TINY = 1e-6


@dataclass(frozen=True, eq=False)
class DayMap:
    """A day's sketch, with each quantity as a share or a depth at its points."""

    day: date
    seen: Array
    quantities: dict[str, Array]  # "extent", and "mass" for a depth of water
    values: dict[str, Array]  # as stored: "cover" is the main layer, "uncertainty" the other


class Difference(NamedTuple):
    excess: float  # above 1, it is more than nature does
    quantity: str = ""
    place: str = ""
    found: float = 0
    reference: float = 0
    unit: str = ""

    def describe(self, reference_day: date) -> str:
        if self.quantity == "pattern":
            moved = f"{format_number(self.found)} of {format_number(self.reference)} {self.unit}"
            return f"its snow lies elsewhere than on {reference_day}: {moved} have come or gone"
        numbers = f"{format_number(self.found)} {self.unit}, against {format_number(self.reference)} on {reference_day}"
        return f"its {self.quantity}{self.place} is {numbers}"


def day_map(day: date, figures: DayFigures, product: Product) -> DayMap:
    layer = product.main_layer
    steps = np.frombuffer(figures.sketch, "u1").reshape(2, -1)
    values, uncertainty = steps * np.float32(layer.measured.high / SKETCH_TOP)
    if millimetres := to_millimetres(layer):
        # A trace counts as a share of its point, so that the extent does not jump with the rounding.
        quantities = {
            "mass": values * millimetres,
            "extent": np.minimum(values / max(product.plausibility.trace, 1), 1),
        }
    else:
        quantities = {"extent": values / layer.measured.high}
    return DayMap(
        day, steps[0] != UNSEEN, quantities, {"cover": values, "uncertainty": uncertainty}
    )


def difference(reference: DayMap, other: DayMap, product: Product) -> Difference:
    """The largest, measured by its limit."""
    gap = abs((other.day - reference.day).days)
    if gap > product.plausibility.comparable_days:
        return Difference(0)
    weights = _areas() * (reference.seen & other.seen)
    differences = [*_totals(reference, other, weights, gap, product)]
    if gap <= product.plausibility.near_days:
        differences += _details(reference, other, weights, gap, product)
    return max(differences, default=Difference(0))


def _totals(
    reference: DayMap, other: DayMap, weights: Array, gap: int, product: Product
) -> Iterator[Difference]:
    limits = product.plausibility
    regions, names = (
        (HEMISPHERES[0], *limits.regions),
        [name for name in reference.quantities if name in limits.daily_change],
    )
    if (
        gap > limits.near_days
    ):  # regions melt, and thin snow comes, at their own times: only the main total is compared
        regions, names = regions[:1], names[:1]
    members = _members(regions)
    for name in names:
        expected, freedom = _course(limits.season.get(name), reference.day, other.day)
        daily = limits.daily_change[name]
        limit = _allowance(daily, gap, weights, freedom)
        # In winter no region loses nearly all its snow overnight, however little of it was seen.
        wiped_out = (
            ChangeLimit(_WIPED_OUT, daily.amount * _share_seen(weights))
            if gap <= 2 and _is_winter(other.day, product)
            else limit
        )
        before, after = (members @ (day.quantities[name] * weights) for day in (reference, other))
        found = []
        for region, then, now in zip(regions, before.tolist(), after.tolist(), strict=True):
            due = _nearest(now, then, then * expected)
            excess = max(_excess(due, now, limit), _excess(due, now, wiped_out))
            found.append(Difference(excess, f"snow {name}", _place(region), now, then, UNITS[name]))
        yield found[0] if found[0].excess > 1 else max(found)


def _details(
    reference: DayMap, other: DayMap, weights: Array, gap: int, product: Product
) -> Iterator[Difference]:
    limits, layer = product.plausibility, product.main_layer
    name = next(iter(reference.quantities))
    before, after = reference.quantities[name], other.quantities[name]
    if limit := limits.daily_change.get("pattern"):
        total = float((before + after) @ weights) / 2
        moved = float(np.abs(np.bincount(_blocks(), (after - before) * weights)).sum())
        # What the totals explain is theirs to report.
        beyond_total = moved - abs(float((after - before) @ weights))
        excess = _excess(total, total + beyond_total, _allowance(limit, gap, weights))
        yield Difference(excess, "pattern", "", moved, total, UNITS[name])
    on_snow = weights * (
        np.minimum(reference.values["cover"], other.values["cover"]) > limits.trace
    )
    if (snow := float(on_snow.sum())) < limits.much_snow * math.sqrt(_share_seen(weights)):
        return
    for name in reference.values.keys() & limits.daily_change.keys():
        then, now = (float(day.values[name] @ on_snow) / snow for day in (reference, other))
        excess = _excess(then, now, limits.daily_change[name])
        yield Difference(excess, f"mean {name} on snow", "", now, then, layer.units)


def _course(envelope: Envelope | None, first: date, second: date) -> tuple[float, float]:
    """The factor by which the season changes a quantity between two days, and that by which one year may differ."""
    if envelope is None:
        return 1, 1
    width = max(most / least for least, most in map(envelope.observed, (first, second)))
    return envelope.typical(second) / envelope.typical(first), width ** min(
        1, abs((second - first).days) / _SEASON_DAYS
    )


def _is_winter(day: date, product: Product) -> bool:
    envelope = product.plausibility.season.get("extent")
    return envelope is not None and envelope.observed(day).low > max(envelope.least) / 2


def out_of_season(day: date, figures: DayFigures, product: Product) -> float:
    """How far the day's snow is from what is typical, in widths of the season's envelope."""
    levels, distances = levels_of(figures.regions), []
    for name, envelope in product.plausibility.season.items():
        if name in levels:
            least, most = envelope.observed(day)
            distances.append(
                abs(math.log((levels[name] + _TINY) / envelope.typical(day)))
                / math.log(most / least + 0.1)
            )
    return max(distances, default=0)


def _allowance(daily: ChangeLimit, gap: int, weights: Array, freedom: float = 1) -> ChangeLimit:
    """Weather adds up over the land that is compared like a random walk, and over the days of the gap more slowly."""
    return ChangeLimit(
        daily.factor * freedom,
        daily.amount * max(gap, 1) ** (1 / 3) * math.sqrt(_share_seen(weights)),
    )


def _share_seen(weights: Array) -> float:
    """Of the northern land. Even a small clear patch can gain or lose all its snow, hence the floor."""
    north = _members(HEMISPHERES[:1])[0]
    return max(0.2, float(north @ weights) / float(north @ _areas()))


def _nearest(found: float, unchanged: float, in_season: float) -> float:
    """Snow may follow the course of the season, or lag behind it."""
    low, high = sorted((unchanged, in_season))
    return min(max(found, low), high)


def _excess(expected: float, found: float, limit: ChangeLimit) -> float:
    by_factor = abs(math.log((found + _TINY) / (expected + _TINY))) / max(
        math.log(limit.factor), _TINY
    )
    return min(by_factor, abs(found - expected) / limit.amount)


def _place(region: Region) -> str:
    return "" if region in HEMISPHERES else f" in {region.title}"


@cache
def _areas() -> Array:
    rows, _ = sketch_points()
    return np.asarray(4 * AREAS[rows])


@cache
def _members(regions: tuple[Region, ...]) -> Array:
    """For each region, 1 at the points of a sketch that lie in it."""
    rows, columns = sketch_points()
    return np.array(
        [inside[0][rows] & inside[1][columns] for inside in map(rows_and_columns, regions)], "f4"
    )


@cache
def _blocks() -> Array:
    rows, columns = sketch_points()
    return np.asarray(rows // _BLOCK_DEGREES * (360 // _BLOCK_DEGREES) + columns // _BLOCK_DEGREES)
