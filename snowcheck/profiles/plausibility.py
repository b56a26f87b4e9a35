"""What a real map can look like: the table `plausibility` of a rule set.

rules/snow.yaml declares and explains each threshold.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from snowcheck.common.ranges import Range
from snowcheck.common.regions import Region

Thresholds = Mapping[str, float]

# Every other key under `plausibility` is the name of a threshold.
TABLES = ("thresholds", "regions", "season", "daily_change")


@dataclass(frozen=True)
class Envelope:
    """The least and the most snow that was observed in each month, from January on."""

    least: tuple[float, ...]
    most: tuple[float, ...]
    below: float
    above: float
    slack: float

    def observed(self, day: date) -> Range[float]:
        return Range(_value_on(day, self.least), _value_on(day, self.most))

    def typical(self, day: date) -> float:
        """The geometric mean of the least and the most."""
        observed = self.observed(day)
        return math.sqrt(observed.low * observed.high)

    def limits(self, day: date) -> Range[float]:
        """The observed range with its margins. A value outside it is out of season."""
        observed = self.observed(day)
        low = observed.low / self.below - self.slack
        high = observed.high * self.above + self.slack
        return Range(low, high)


def _value_on(day: date, monthly_values: tuple[float, ...]) -> float:
    """Between the middles of two months, the value changes by the same factor each day."""
    months_since_mid_january = (day.month - 1 + (day.day - 15) / 30.5) % 12
    month = int(months_since_mid_january)
    share = months_since_mid_january % 1
    before = monthly_values[month]
    after = monthly_values[(month + 1) % 12]
    return math.pow(before, 1 - share) * math.pow(after, share)


@dataclass(frozen=True)
class ChangeLimit:
    """A change is too large only if it passes both the factor and the amount."""

    factor: float
    amount: float


@dataclass(frozen=True)
class Plausibility:
    thresholds: Thresholds
    regions: tuple[Region, ...]
    season: Mapping[str, Envelope]  # "mass" and "extent" of the Northern Hemisphere
    daily_change: Mapping[str, ChangeLimit]  # "mass", "extent", "cover", "uncertainty", "pattern"


def build_plausibility(facts: Mapping[str, Any]) -> Plausibility:
    """`facts` is the table `plausibility`, after all rule sets of a product were merged."""
    thresholds = {}
    for name, declaration in facts["thresholds"].items():
        thresholds[name] = facts.get(name, declaration["default"])
    regions = []
    for name, box in _entries(facts["regions"]):
        regions.append(Region(name, box["south"], box["north"], box["west"], box["east"]))
    season = {name: _envelope(entry) for name, entry in _entries(facts["season"])}
    daily_change = {}
    for name, entry in _entries(facts["daily_change"]):
        daily_change[name] = ChangeLimit(entry["factor"], entry["amount"])
    return Plausibility(thresholds, tuple(regions), season, daily_change)


def _entries(table: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """A rule set takes an entry out of a table by setting it to null."""
    return [(name, entry) for name, entry in table.items() if entry]


def _envelope(entry: Mapping[str, Any]) -> Envelope:
    return Envelope(
        least=tuple(entry["least"]),
        most=tuple(entry["most"]),
        below=entry["below"],
        above=entry["above"],
        slack=entry["slack"],
    )
