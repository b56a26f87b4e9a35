"""Compares a day of snow cover with the latest clear view of each place in the days around it.

Under cloud, and in narrow swaths, two neighbouring days share almost no land. But within a few
days, nearly every place is seen once. Those views are put together into one map.
"""

import bisect
import math
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import lru_cache

import numpy as np

from snowcheck.checks.pixels.snow_cells import (
    UNSEEN,
    areas_in,
    cells_in,
    describe_place,
    land_cells,
    mean_snow,
)
from snowcheck.common.wording import format_number
from snowcheck.header.model import Array
from snowcheck.profiles.model import Layer
from snowcheck.profiles.plausibility import NORTH, Plausibility, Region

_MAPS_IN_MEMORY = 48
_LEVELS = 16  # a level has four bits
_NO_VIEW = 2**24 + UNSEEN  # it is higher than any view, and its last four bits say "unseen"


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
) -> list[tuple[date, str]]:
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
) -> dict[date, str]:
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


def _misfit(
    day: date, days: Sequence[date], views: ClearViews, plausibility: Plausibility
) -> str | None:
    thresholds = plausibility.thresholds
    around = days_around(day, days, thresholds["near_days"])
    sides = [[other for other in around if other < day], [other for other in around if other > day]]
    maps = [views.first_of(side) for side in sides if side]
    if not maps:
        return None
    # The day may be like the view before it, like the view after it, or between the two.
    least = np.minimum(maps[0], maps[-1])
    most = np.maximum(maps[0], maps[-1])
    growth = 1.0
    if len(maps) == 1:
        # At an end of the series, snow that really came or went cannot be told from a fault.
        growth = math.pow(thresholds["near_days"], thresholds["gap_exponent"])
    return _describe_change(views.first_of([day]), least, most, growth, plausibility)


def _describe_change(
    snow: Array, least: Array, most: Array, growth: float, plausibility: Plausibility
) -> str | None:
    """Says where the day has lost or gained too much snow, if it has."""
    thresholds = plausibility.thresholds
    daily = plausibility.daily_change.get("extent")
    if daily is None:
        return None
    is_compared = np.isfinite(snow + least)
    # fmax gives 0 for NaN, so the cells that are not compared add nothing to the sums.
    lost = np.fmax(least - snow, 0)
    gained = np.fmax(snow - most, 0)
    lasting = np.fmax(least, 0)
    regions = (*plausibility.regions, NORTH)
    maps = np.array([is_compared, lost, gained, lasting * is_compared, lasting], "f4")
    sums = (areas_in(regions) @ maps.T).tolist()

    share_seen = max(sums[-1][0] / float(land_cells().areas.sum()), thresholds["least_share_seen"])
    amount = daily.amount * growth * math.sqrt(share_seen)
    for region, (_, lost_area, gained_area, expected, whole) in zip(regions, sums, strict=True):
        is_large_loss = lost_area > max(amount, expected - expected / daily.factor)
        # A region with much snow never loses all of it for one day, so a small sample is enough.
        is_all_gone = (
            whole >= thresholds["much_snow"] * growth
            and expected >= thresholds["least_land_seen"] * growth
            and lost_area >= thresholds["all_bare"] * expected
        )
        if is_large_loss or is_all_gone:
            return (
                f"it lacks {format_number(lost_area)} of the {format_number(expected)} million km2 "
                f"of snow that the days around it saw on the same land {_place(region, lost)}"
            )
        if gained_area > max(amount, expected * daily.factor - expected):
            return (
                f"it has {format_number(gained_area)} million km2 of snow on land that the days "
                f"around it saw bare {_place(region, gained)}"
            )
    return None


def _place(region: Region, change: Array) -> str:
    change = change * cells_in(region)
    return describe_place(region, change >= change.max() / 2)
