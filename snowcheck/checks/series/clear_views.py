"""Compares a day of snow cover with the latest clear view of each place in the days around it.

Under cloud, and in narrow swaths, two neighbouring days share almost no land. But within a few
days, nearly every place is seen once. Those views are put together into one map.
"""

import bisect
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np

from snowcheck.checks.pixels.snow_cells import (
    UNSEEN,
    areas_in,
    box_around,
    cells_in,
    describe_place,
    land_cells,
    mean_snow,
)
from snowcheck.common.regions import NORTH, Region
from snowcheck.common.wording import format_number
from snowcheck.header.model import Array
from snowcheck.profiles.model import Layer
from snowcheck.profiles.plausibility import Plausibility

_MAPS_IN_MEMORY = 48
_LEVELS = 16  # a level has four bits
_NO_VIEW = 2**24 + UNSEEN  # it is higher than any view, and its last four bits say "unseen"

# The two ways in which a day can differ from the views.
LOST = "lost"
GAINED = "gained"


@dataclass(frozen=True)
class Change:
    """How one region differs from the clear views. Each figure is snow, in million km2."""

    region: Region
    lost: float
    gained: float
    expected: float  # what the views have on the land that the day saw
    whole: float  # what they have in the whole region


@dataclass(frozen=True)
class Misfit:
    """A change that is too large."""

    quantity: str  # LOST or GAINED
    change: Change
    box: Region  # where most of it lies
    days: tuple[date, ...]  # those that gave the views, the nearest first

    def describe(self) -> str:
        change = self.change
        place = describe_place(change.region, self.box)
        if self.quantity == LOST:
            return (
                f"it lacks {format_number(change.lost)} of the {format_number(change.expected)} "
                f"million km2 of snow that the days around it saw on the same land {place}"
            )
        return (
            f"it has {format_number(change.gained)} million km2 of snow on land that the days "
            f"around it saw bare {place}"
        )


@dataclass(frozen=True, eq=False)
class _Comparison:
    """One day against the views before and after it. The arrays are by cell."""

    days: tuple[date, ...]
    has_both_sides: bool
    lost: Array
    gained: Array
    share_seen: float  # of the northern land
    changes: list[Change]  # for each region, and then for the whole north


class ClearViews:
    """The maps of one series. It keeps those that it used last.

    A map has the mean snow of each of the `land_cells`, and NaN where it was not seen.
    """

    def __init__(self, levels_on: Callable[[date], Array], layer: Layer) -> None:
        self._levels_on = levels_on
        self._layer = layer
        self._seen_levels_on = lru_cache(maxsize=_MAPS_IN_MEMORY)(self._read)

    def _read(self, day: date) -> Array:
        levels = self._levels_on(day).astype("i4")
        return np.where(levels < UNSEEN, levels, np.int32(_NO_VIEW))

    def first_of(self, days: Sequence[date]) -> Array:
        """Each cell as it was on the first of these days that saw it."""
        # With the day's position in front of each level, the lowest number is the first view. That
        # is many times faster than to fill in the gaps day by day.
        first = self._seen_levels_on(days[0])
        for position, day in enumerate(days[1:], start=1):
            first = np.minimum(first, self._seen_levels_on(day) + position * _LEVELS)
        return mean_snow(first & (_LEVELS - 1), self._layer)


def days_around(day: date, days: Sequence[date], reach: float) -> list[date]:
    """Those of the sorted days that are within reach, the nearest first. It may have `day`."""
    ordinal = day.toordinal()
    first = bisect.bisect_left(days, ordinal - reach, key=date.toordinal)
    last = bisect.bisect_right(days, ordinal + reach, key=date.toordinal)
    return sorted(days[first:last], key=lambda other: abs(other - day))


def days_that_do_not_fit(
    days: Sequence[date], views: ClearViews, plausibility: Plausibility
) -> list[tuple[date, Misfit]]:
    """Each odd day of the sorted days, with the reason.

    A day at an end of the series, or next to a gap, has views on only one side. One odd day in
    those is enough to make it look odd. So such days come last, when the other odd days are known.
    """
    reach = plausibility.thresholds["near_days"]
    inner = []
    for before, day, after in zip(days, days[1:], days[2:], strict=False):
        if (day - before).days <= reach and (after - day).days <= reach:
            inner.append(day)
    reasons = _odd_among(inner, days, views, plausibility)
    at_ends = set(days).difference(inner)
    remaining = [day for day in days if day not in reasons]
    reasons |= _odd_among(at_ends, remaining, views, plausibility)
    return sorted(reasons.items())


def _odd_among(
    judged: Iterable[date], days: Sequence[date], views: ClearViews, plausibility: Plausibility
) -> dict[date, Misfit]:
    """Judges each suspect a second time, without the other suspects.

    A correct day between two odd days does not fit them either, and is cleared in this way.
    """
    suspects = {day for day in judged if _misfit(day, days, views, plausibility)}
    others = [day for day in days if day not in suspects]
    reasons = {}
    for day in sorted(suspects):
        reason = _misfit(day, others, views, plausibility)
        if reason:
            reasons[day] = reason
    return reasons


def change_in(
    region: Region, day: date, days: Sequence[date], views: ClearViews, plausibility: Plausibility
) -> Change | None:
    """The figures of one region, for a plot. Gives None if no day is near enough."""
    comparison = _compare(day, days, views, plausibility)
    if comparison is None:
        return None
    return next(change for change in comparison.changes if change.region == region)


def _compare(
    day: date, days: Sequence[date], views: ClearViews, plausibility: Plausibility
) -> _Comparison | None:
    around = days_around(day, days, plausibility.thresholds["near_days"])
    sides = [[other for other in around if other < day], [other for other in around if other > day]]
    maps = [views.first_of(side) for side in sides if side]
    if not maps:
        return None
    # The day may be like the view before it, like the view after it, or between the two.
    least = np.minimum(maps[0], maps[-1])
    most = np.maximum(maps[0], maps[-1])
    snow = views.first_of([day])
    is_compared = np.isfinite(snow + least)
    # fmax gives 0 for NaN, so the cells that are not compared add nothing to the sums.
    lost = np.fmax(least - snow, 0)
    gained = np.fmax(snow - most, 0)
    lasting = np.fmax(least, 0)
    regions = (*plausibility.regions, NORTH)
    by_cell = np.array([lost, gained, lasting * is_compared, lasting], "f4")
    sums = (areas_in(regions) @ by_cell.T).tolist()
    areas = land_cells().areas
    return _Comparison(
        days=tuple(other for other in around if other != day),
        has_both_sides=len(maps) == 2,
        lost=lost,
        gained=gained,
        share_seen=float(areas @ is_compared / areas.sum()),
        changes=[Change(region, *totals) for region, totals in zip(regions, sums, strict=True)],
    )


def _misfit(
    day: date, days: Sequence[date], views: ClearViews, plausibility: Plausibility
) -> Misfit | None:
    """Says where the day has lost or gained too much snow, if it has."""
    thresholds = plausibility.thresholds
    daily = plausibility.daily_change.get("extent")
    comparison = _compare(day, days, views, plausibility)
    if daily is None or comparison is None:
        return None
    growth = 1.0
    if not comparison.has_both_sides:
        # At an end of the series, snow that really came or went cannot be told from a fault.
        growth = math.pow(thresholds["near_days"], thresholds["gap_exponent"])
    share_seen = max(comparison.share_seen, thresholds["least_share_seen"])
    amount = daily.amount * growth * math.sqrt(share_seen)
    for change in comparison.changes:
        expected = change.expected
        is_large_loss = change.lost > max(amount, expected - expected / daily.factor)
        # A region with much snow never loses all of it for one day, so a small sample is enough.
        is_all_gone = (
            change.whole >= thresholds["much_snow"] * growth
            and expected >= thresholds["least_land_seen"] * growth
            and change.lost >= thresholds["all_bare"] * expected
        )
        if is_large_loss or is_all_gone:
            return Misfit(LOST, change, _box(change.region, comparison.lost), comparison.days)
        if change.gained > max(amount, expected * daily.factor - expected):
            return Misfit(GAINED, change, _box(change.region, comparison.gained), comparison.days)
    return None


def _box(region: Region, change: Array) -> Region:
    change = change * cells_in(region)
    return box_around(region, change >= change.max() / 2)
