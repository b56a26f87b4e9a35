"""Measures how much the maps of two days differ, on the land that both of them saw.

Each measure gives a score, which is the change divided by the change that is allowed. Two days fit
each other if no score is above 1. The maps have one point every two degrees.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from snowcheck.checks.pixels.figures import DayFigures, levels_of
from snowcheck.checks.pixels.grid_1deg import millimetres_per_value
from snowcheck.checks.pixels.grid_2deg import (
    Grid2Deg,
    block_numbers,
    point_areas,
    points_in,
    unpack_grid_2deg,
)
from snowcheck.checks.pixels.snow import UNITS
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.regions import NORTH, Region
from snowcheck.common.wording import format_number
from snowcheck.header.model import Array
from snowcheck.profiles.model import Product
from snowcheck.profiles.plausibility import ChangeLimit, Plausibility

# These two only keep a division or a logarithm away from zero.
_TINY = 1e-6
_LEAST_WIDTH = 0.1


@dataclass(frozen=True, eq=False)
class DayMap:
    day: date
    grid: Grid2Deg
    # Times the area of each point, these give the "mass" (only for SWE) and the "extent".
    quantities: dict[str, Array]


@dataclass(frozen=True)
class Difference:
    """One way in which a day differs from a reference day."""

    score: float
    quantity: str = ""
    found: float = 0
    reference: float = 0
    unit: str = ""
    region: Region = NORTH

    @property
    def is_too_large(self) -> bool:
        return self.score > 1

    def describe(self, reference: CheckedFile) -> str:
        found = format_number(self.found)
        before = format_number(self.reference)
        when = reference.period.when(reference.day)
        if self.quantity == "pattern":
            return (
                f"its snow lies elsewhere than {when}: "
                f"{found} of {before} {self.unit} have come or gone"
            )
        name = quantity_in_words(self.quantity, self.region)
        return f"its {name} is {found} {self.unit}, against {before} {when}"


def quantity_in_words(quantity: str, region: Region) -> str:
    """For example "snow mass in Asia", or "mean uncertainty on snow"."""
    if quantity not in UNITS:
        return f"mean {quantity} on snow"
    if region == NORTH:
        return f"snow {quantity}"
    return f"snow {quantity} in {region.title}"


@dataclass(frozen=True, eq=False)
class _Pair:
    """Two days that are being compared."""

    reference: DayMap
    other: DayMap
    plausibility: Plausibility

    @property
    def days_apart(self) -> int:
        return abs((self.other.day - self.reference.day).days)

    @cached_property
    def areas(self) -> Array:
        """The area of each point that both days saw, and 0 at the other points."""
        return np.where(self.reference.grid.seen & self.other.grid.seen, point_areas(), 0)

    @cached_property
    def share_seen(self) -> float:
        """The share of the northern land that both days saw, but at least `least_share_seen`."""
        north = points_in((NORTH,))[0]
        share = float(north @ self.areas) / float(north @ point_areas())
        return max(share, self.plausibility.thresholds["least_share_seen"])


def day_map(day: date, figures: DayFigures, product: Product) -> DayMap:
    day = product.period.middle_day(day)
    layer = product.main_layer
    grid = unpack_grid_2deg(figures.grid_2deg, layer)
    millimetres = millimetres_per_value(layer)
    if not millimetres:
        return DayMap(day, grid, {"extent": grid.values / layer.measured.high})
    # Snow thinner than a trace covers only a part of its point, so noise changes the extent little.
    full_cover = max(product.plausibility.thresholds["trace"], 1)
    extent = np.minimum(grid.values / full_cover, 1)
    return DayMap(day, grid, {"mass": grid.values * millimetres, "extent": extent})


def largest_difference(reference: DayMap, other: DayMap, product: Product) -> Difference:
    """The difference with the highest score. Days that are too far apart to compare always fit."""
    plausibility = product.plausibility
    pair = _Pair(reference, other, plausibility)
    if pair.days_apart > plausibility.thresholds["comparable_days"]:
        return Difference(score=0)
    quantities = [name for name in reference.quantities if name in plausibility.daily_change]
    if pair.days_apart > plausibility.thresholds["near_days"]:
        # Over a longer time, regions melt and thin snow comes at their own pace. So only one total
        # of the whole north is compared: the mass if there is one, and otherwise the extent.
        differences = [_total(pair, name, by_region=False) for name in quantities[:1]]
    else:
        differences = [_total(pair, name, by_region=True) for name in quantities]
        differences.extend(_pattern(pair))
        differences.extend(_means_on_snow(pair, product.main_layer.units))
    return max(differences, key=lambda difference: difference.score, default=Difference(score=0))


def difference_in(
    reference: DayMap, other: DayMap, product: Product, quantity: str, region: Region
) -> Difference | None:
    """One chosen difference, for a plot. Gives None if the days have too little in common."""
    pair = _Pair(reference, other, product.plausibility)
    if not points_in((region,))[0] @ pair.areas:
        return None
    if quantity in UNITS:
        return _totals(pair, quantity, (region,))[0]
    for difference in (*_pattern(pair), *_means_on_snow(pair, product.main_layer.units)):
        if difference.quantity == quantity:
            return difference
    return None


def _score(expected: float, found: float, limit: ChangeLimit) -> float:
    """Above 1 only if the change passes both the factor and the amount of the limit."""
    ratio = (found + _TINY) / (expected + _TINY)
    score_by_factor = abs(math.log(ratio)) / max(math.log(limit.factor), _TINY)
    score_by_amount = abs(found - expected) / limit.amount
    return min(score_by_factor, score_by_amount)


def _allowed_amount(pair: _Pair, daily: ChangeLimit) -> float:
    """The daily amount, made larger for more days apart and smaller for less land seen.

    Gains and losses in different places partly cancel each other, so the amount follows the square
    root of the area.
    """
    growth = math.pow(max(pair.days_apart, 1), pair.plausibility.thresholds["gap_exponent"])
    return daily.amount * growth * math.sqrt(pair.share_seen)


def _total(pair: _Pair, quantity: str, *, by_region: bool) -> Difference:
    """Compares the mass or the extent of the north, and if asked, that of each region."""
    regions = [NORTH]
    if by_region:
        regions.extend(pair.plausibility.regions)
    differences = _totals(pair, quantity, tuple(regions))
    # If the whole north has changed too much, that says more than any one region.
    if differences[0].is_too_large:
        return differences[0]
    return max(differences, key=lambda difference: difference.score)


def _totals(pair: _Pair, quantity: str, regions: tuple[Region, ...]) -> list[Difference]:
    inside = points_in(regions)
    totals_before = (inside @ (pair.reference.quantities[quantity] * pair.areas)).tolist()
    totals_after = (inside @ (pair.other.quantities[quantity] * pair.areas)).tolist()
    seasonal_factor = _seasonal_factor(pair, quantity)
    daily = pair.plausibility.daily_change[quantity]
    factor = daily.factor * _variation_between_years(pair, quantity)
    limit = ChangeLimit(factor, _allowed_amount(pair, daily))
    differences = []
    for region, before, after in zip(regions, totals_before, totals_after, strict=True):
        # The snow may stay as it was, follow the season, or do anything between the two.
        low, high = sorted((before, before * seasonal_factor))
        expected = min(max(after, low), high)
        score = _score(expected, after, limit)
        differences.append(Difference(score, quantity, after, before, UNITS[quantity], region))
    return differences


def _seasonal_factor(pair: _Pair, quantity: str) -> float:
    """The factor by which the quantity changes between the two dates in a typical year."""
    envelope = pair.plausibility.season.get(quantity)
    if envelope is None:
        return 1
    return envelope.typical(pair.other.day) / envelope.typical(pair.reference.day)


def _variation_between_years(pair: _Pair, quantity: str) -> float:
    """The factor by which one year may leave the typical course between the two dates.

    It starts at 1. After `season_days`, it is the full variation that was seen between years.
    """
    envelope = pair.plausibility.season.get(quantity)
    if envelope is None:
        return 1
    first = envelope.observed(pair.reference.day)
    second = envelope.observed(pair.other.day)
    full_variation = max(first.high / first.low, second.high / second.low)
    share = min(1, pair.days_apart / pair.plausibility.thresholds["season_days"])
    return math.pow(full_variation, share)


def _pattern(pair: _Pair) -> Iterator[Difference]:
    """Compares where the snow lies, by adding up the gains and the losses of large blocks."""
    daily = pair.plausibility.daily_change.get("pattern")
    if daily is None:
        return
    quantity = "extent"
    if "mass" in pair.reference.quantities:
        quantity = "mass"
    before = pair.reference.quantities[quantity]
    after = pair.other.quantities[quantity]
    mean_total = float((before + after) @ pair.areas) / 2
    blocks = block_numbers(int(pair.plausibility.thresholds["block_degrees"]))
    change_by_block = np.bincount(blocks, weights=(after - before) * pair.areas)
    come_or_gone = float(np.abs(change_by_block).sum())
    # A change of the total is judged by `_total`. What remains is snow that has moved.
    moved = come_or_gone - abs(float((after - before) @ pair.areas))
    limit = ChangeLimit(daily.factor, _allowed_amount(pair, daily))
    score = _score(mean_total, mean_total + moved, limit)
    yield Difference(score, "pattern", come_or_gone, mean_total, UNITS[quantity])


def _means_on_snow(pair: _Pair, unit: str) -> Iterator[Difference]:
    """Compares the mean value and the mean uncertainty, where both days have more than a trace."""
    thresholds = pair.plausibility.thresholds
    reference = pair.reference.grid
    other = pair.other.grid
    both_have_snow = np.minimum(reference.values, other.values) > thresholds["trace"]
    snow_areas = np.where(both_have_snow, pair.areas, 0)
    snow_area = float(snow_areas.sum())
    if snow_area < thresholds["much_snow"] * math.sqrt(pair.share_seen):
        return
    layers = (
        ("cover", reference.values, other.values),
        ("uncertainty", reference.uncertainty, other.uncertainty),
    )
    for name, values_before, values_after in layers:
        limit = pair.plausibility.daily_change.get(name)
        if limit is None:
            continue
        before = float(values_before @ snow_areas) / snow_area
        after = float(values_after @ snow_areas) / snow_area
        if not before or not after:
            continue  # a day has no uncertainty at all, which the rules on its own file report
        yield Difference(_score(before, after, limit), name, after, before, unit)


def distance_from_season(day: date, figures: DayFigures, product: Product) -> float:
    """How far a day's snow is from the typical, in units of the variation between years."""
    day = product.period.middle_day(day)
    levels = levels_of(figures.regions)
    distances = []
    for quantity, envelope in product.plausibility.season.items():
        if quantity not in levels:
            continue
        observed = envelope.observed(day)
        variation = math.log(observed.high / observed.low + _LEAST_WIDTH)
        ratio = (levels[quantity] + _TINY) / envelope.typical(day)
        distances.append(abs(math.log(ratio)) / variation)
    return max(distances, default=0)
