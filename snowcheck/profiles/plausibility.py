"""What a real map can look like: the thresholds under `plausibility` in rules/, which explains each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from snowcheck.common.ranges import Range


@dataclass(frozen=True)
class Region:
    """In degrees. It crosses the date line if `east` is less than `west`."""

    name: str
    south: float
    north: float
    west: float = -180
    east: float = 180

    @property
    def title(self) -> str:
        return self.name.replace("_", " ").title()


HEMISPHERES = (Region("north", 0, 90), Region("south", -90, 0))


@dataclass(frozen=True)
class Envelope:
    """The least and the most that was observed in each month, from January on."""

    least: tuple[float, ...]
    most: tuple[float, ...]
    below: float
    above: float
    slack: float

    def observed(self, day: date) -> Range[float]:
        """Between the middles of two months it changes by the same factor each day."""
        months = (day.month - 1 + (day.day - 15) / 30.5) % 12
        before, share = int(months), months % 1
        after = (before + 1) % 12
        return Range(
            *(
                ends[before] ** (1 - share) * ends[after] ** share
                for ends in (self.least, self.most)
            )
        )

    def typical(self, day: date) -> float:
        return math.sqrt(math.prod(self.observed(day)))

    def limits(self, day: date) -> Range[float]:
        least, most = self.observed(day)
        return Range(least / self.below - self.slack, most * self.above + self.slack)


@dataclass(frozen=True)
class ChangeLimit:
    """A change is suspicious only if it passes both."""

    factor: float
    amount: float


@dataclass(frozen=True)
class Plausibility:
    regions: tuple[Region, ...]
    much_snow: float
    trace: float
    coast_fits: float
    coast_misfits: float
    coast_shift: float
    rolled_from: float
    sea_measured: float
    ocean_as_water: float
    retrieved_north_of: float
    land_unretrieved: float
    region_unretrieved: float
    land_in_fill: float
    land_masked: float
    tropics: float
    tropical_snow: float
    one_value: float
    saturated: float
    least_peak: float
    uncertainty_copied: float
    uncertainty_missing: float
    uncertainty_on_bare: float
    season: Mapping[str, Envelope]  # of the Northern Hemisphere: "mass", "extent"
    daily_change: Mapping[str, ChangeLimit]  # "mass", "extent", "cover", "uncertainty", "pattern"
    near_days: int
    comparable_days: int
    release_change: float


def build_plausibility(facts: Mapping[str, Any]) -> Plausibility:
    """A null in a table of rules/ takes that entry out."""
    regions, season, changes = (
        {name: entry for name, entry in facts[key].items() if entry}
        for key in ("regions", "season", "daily_change")
    )
    tables: dict[str, Any] = {
        "regions": tuple(
            Region(name, box["south"], box["north"], box["west"], box["east"])
            for name, box in regions.items()
        ),
        "season": {name: _envelope(entry) for name, entry in season.items()},
        "daily_change": {
            name: ChangeLimit(entry["factor"], entry["amount"]) for name, entry in changes.items()
        },
    }
    return Plausibility(**{**facts, **tables})


def _envelope(entry: Mapping[str, Any]) -> Envelope:
    return Envelope(
        tuple(entry["least"]), tuple(entry["most"]), entry["below"], entry["above"], entry["slack"]
    )
