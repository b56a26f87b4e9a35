"""Compares the snow of each day with the pattern that an earlier release had on that day.

Where the earlier day saw nothing, the earlier release's nearest clear view takes its place.
"""

import math
import statistics
from dataclasses import dataclass
from datetime import date

import numpy as np

from snowcheck.checks.pixels.pattern import kept_cells, levels_in
from snowcheck.checks.pixels.snow_cells import (
    NOT_ACQUIRED,
    UNSEEN,
    block_numbers,
    land_cells,
    mean_snow,
)
from snowcheck.checks.series.clear_views import ClearViews, days_around
from snowcheck.checks.series.model import CheckedFile, EarlierRecord
from snowcheck.header.model import Array
from snowcheck.profiles.model import Product


@dataclass(frozen=True, eq=False)
class DayPair:
    """One day in both releases. Each array has one number for each of the `land_cells`."""

    areas: Array  # of the cells that both releases saw, and 0 for the others
    snow: Array
    earlier_snow: Array
    levels: Array  # of the new day

    @property
    def snowy_area(self) -> float:
        """The area of the cells in which either release has snow."""
        return float(self.areas @ (self.snow + self.earlier_snow > 0))

    @property
    def ratio(self) -> float | None:
        """The new snow divided by the earlier snow."""
        earlier_total = float(self.areas @ self.earlier_snow)
        if not earlier_total:
            return None
        return float(self.areas @ self.snow) / earlier_total


@dataclass(frozen=True)
class OtherPattern:
    """Why a day differs from the earlier release."""

    quantity: str  # "swaths" or "pattern"
    share: float
    course: tuple[tuple[date, float], ...]  # the same share on each day, in percent

    def describe(self) -> str:
        if self.quantity == "swaths":
            return f"{self.share:.0%} of the land that it saw lies in other swaths"
        return f"{self.share:.0%} of its snow has come or gone"


class EarlierPatterns:
    """The patterns of one series of the earlier release."""

    def __init__(self, earlier: EarlierRecord, product: Product) -> None:
        self._earlier = earlier
        self._layer = product.main_layer
        self._reach = product.plausibility.thresholds["near_days"]
        self._days = sorted(day for day, facts in earlier.days.items() if facts.pattern)
        self._views = ClearViews(self._levels_on, self._layer)

    def _levels_on(self, day: date) -> Array:
        return levels_in(self._earlier.days[day].pattern)

    def paired_with(self, file: CheckedFile) -> DayPair | None:
        figures = file.facts.figures
        if figures is None or not self._earlier.days[file.day].pattern:
            return None
        levels = figures.cells.levels
        snow = mean_snow(levels, self._layer)
        earlier_snow = self._views.first_of(days_around(file.day, self._days, self._reach))
        return DayPair(
            areas=land_cells().areas * np.isfinite(snow + earlier_snow),
            snow=np.fmax(snow, 0),  # fmax gives 0 for NaN
            earlier_snow=np.fmax(earlier_snow, 0),
            levels=levels,
        )


def _swaths_moved(levels: Array, earlier_pattern: str) -> float:
    """The share of the land seen that the other release's orbits missed, in both releases.

    A release may add orbits or lose some. Only the map of another day does both.
    """
    if not (levels == NOT_ACQUIRED).any():
        return 0
    earlier_levels = levels_in(earlier_pattern)
    shares = []
    for one, other in ((levels, earlier_levels), (earlier_levels, levels)):
        seen_areas = land_cells().areas * (kept_cells() & (one < UNSEEN))
        if not seen_areas.any():
            return 0
        shares.append(float(seen_areas @ (other == NOT_ACQUIRED) / seen_areas.sum()))
    return min(shares)


def days_with_another_pattern(
    files: list[CheckedFile], earlier: EarlierRecord, product: Product
) -> dict[CheckedFile, OtherPattern]:
    """The days that differ from the earlier release, each with the reason."""
    thresholds = product.plausibility.thresholds
    patterns = EarlierPatterns(earlier, product)
    swaths_moved = {}
    ratios = {}
    for file in files:
        pair = patterns.paired_with(file)
        if pair is None:
            continue
        moved = _swaths_moved(pair.levels, earlier.days[file.day].pattern)
        swaths_moved[file] = moved
        if moved <= thresholds["swaths_moved"] and pair.snowy_area >= thresholds["much_snow"]:
            ratios[file] = pair.ratio
    reasons = {}
    course = tuple((file.day, 100 * moved) for file, moved in swaths_moved.items())
    for file, moved in swaths_moved.items():
        if moved > thresholds["swaths_moved"]:
            reasons[file] = OtherPattern("swaths", moved, course)
    # previous.level reports a change of the whole release, so it is taken out here.
    usual_ratio = statistics.median([ratio for ratio in ratios.values() if ratio] or [1.0])

    changes = {}
    for file in ratios:
        pair = patterns.paired_with(file)
        assert pair is not None, "it had a pair in the first round"
        changes[file] = _change(pair, usual_ratio, product)
    limit = _limit_on_change([change.share for change in changes.values()], product)
    course = tuple((file.day, 100 * change.share) for file, change in changes.items())
    for file, change in changes.items():
        if change.share > limit and change.is_large:
            reasons[file] = OtherPattern("pattern", change.share, course)
    return reasons


@dataclass(frozen=True, slots=True)
class _Change:
    share: float  # the snow that has come or gone, as a share of all the snow
    is_large: bool


def _change(pair: DayPair, usual_ratio: float, product: Product) -> _Change:
    """Adds up the gains and the losses of large blocks, in which the noise of cells cancels out."""
    thresholds = product.plausibility.thresholds
    expected = pair.earlier_snow * usual_ratio
    blocks = block_numbers(int(thresholds["block_degrees"]))
    by_block = np.bincount(blocks, weights=(pair.snow - expected) * pair.areas)
    total = max(float(pair.areas @ pair.snow), float(pair.areas @ expected))
    share = float(np.abs(by_block).sum()) / total
    share_seen = float(pair.areas.sum() / (land_cells().areas @ kept_cells()))
    least_area = thresholds["pattern_area"] * math.sqrt(share_seen)
    return _Change(share, is_large=share * pair.snowy_area >= least_area)


def _limit_on_change(shares: list[float], product: Product) -> float:
    """A new algorithm changes every day a little. Then only the days that stand out count.

    But if most days have changed much, the whole series differs, and all those days are reported.
    """
    thresholds = product.plausibility.thresholds
    usual = statistics.median_low(shares or [0.0])
    if usual > thresholds["pattern_change_throughout"]:
        return thresholds["pattern_change_throughout"]
    return max(thresholds["pattern_change"], usual * thresholds["pattern_outlier"])
