"""Compares the land that a day saw with what that land has in every year at that time."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from snowcheck.checks.pixels.snow_cells import SnowCells, cells_in, land_cells
from snowcheck.common.regions import NORTH, Region
from snowcheck.header.model import Array
from snowcheck.profiles.plausibility import Plausibility, Thresholds
from snowcheck.profiles.snow_climate import always_snow, never_snow

# The two ways in which a cell can contradict the reference.
BARE = "bare"  # where there is always snow
SNOWY = "snowy"  # where there is never snow


@dataclass(frozen=True, eq=False)
class SeenLand:
    """What a day saw of the cells of one region that always have snow, or that never have."""

    region: Region
    seen: Array  # for each of the `land_cells`, whether it is such a cell and was seen
    wrong: Array  # whether it also contradicts the reference

    @property
    def seen_area(self) -> float:
        return float(land_cells().areas @ self.seen)

    @property
    def wrong_area(self) -> float:
        return float(land_cells().areas @ self.wrong)

    @property
    def wrong_share(self) -> float:
        return self.wrong_area / self.seen_area


def against_reference(cells: SnowCells, day: date, contradiction: str, region: Region) -> SeenLand:
    """`contradiction` is BARE or SNOWY. The two functions below explain when a cell is so."""
    if contradiction == BARE:
        reference = always_snow(day)
        contradicts = cells.snowy == 0
    else:
        reference = never_snow(day)
        contradicts = (cells.snowy > 1) & (2 * cells.snowy > cells.seen)
    seen = _on_land(reference) & (cells.seen > 0) & cells_in(region)
    return SeenLand(region, seen, seen & contradicts)


def lacking_snow(cells: SnowCells, day: date, plausibility: Plausibility) -> list[SeenLand]:
    """The regions that are bare where there is always snow.

    Forest hides most of the snow from above. So a cell is bare only if it has no snow at all.
    """
    thresholds = plausibility.thresholds
    found = []
    for land in _by_region(cells, day, BARE, plausibility):
        is_all_bare = land.wrong_share >= thresholds["all_bare"]
        is_mostly_bare = land.wrong_share >= thresholds["mostly_bare"]
        least_area = thresholds["least_land_bare"]
        if not _has_snow_in_belt(cells, land.region, thresholds):
            least_area = thresholds["least_land_without_snow"]
        is_enough = land.seen_area >= least_area
        is_large = land.wrong_area >= thresholds["much_snow"]
        if (is_all_bare and is_enough) or (is_mostly_bare and is_large):
            found.append(land)
    return _without_repeats(found)


def _has_snow_in_belt(cells: SnowCells, region: Region, thresholds: Thresholds) -> bool:
    """Whether the day saw any snow in the region's part of the snow belt.

    A thaw clears one place and leaves snow in others. So bare cells prove less if there is some.
    """
    is_in_belt = land_cells().latitudes > thresholds["snow_belt_north_of"]
    return bool(cells.snowy[cells_in(region) & is_in_belt].any())


def unexpected_snow(cells: SnowCells, day: date, plausibility: Plausibility) -> list[SeenLand]:
    """The regions that are snowy where there is never snow.

    A retrieval takes single pixels of cloud or salt for snow. So a cell is snowy only if it has
    several points with snow, and those are most of the points that were seen.
    """
    thresholds = plausibility.thresholds
    found = []
    for land in _by_region(cells, day, SNOWY, plausibility):
        is_common = land.wrong_share >= thresholds["unexpected_snow"]
        is_enough = land.wrong_area >= thresholds["least_land_seen"]
        is_large = land.wrong_area >= thresholds["much_snow"]
        if (is_common and is_enough) or is_large:
            found.append(land)
    return _without_repeats(found)


def is_enough_seen(cells: SnowCells, day: date, thresholds: Thresholds) -> bool:
    """Whether the day saw enough to tell if it has no snow at all, or snow everywhere.

    In summer, hardly any land always has snow. Then only the land that never has snow counts.
    """
    areas = land_cells().areas
    for reference in (always_snow(day), never_snow(day)):
        is_certain = _on_land(reference)
        if areas @ is_certain < thresholds["much_snow"]:
            continue
        if areas @ (is_certain & (cells.seen > 0)) < thresholds["least_land_seen"]:
            return False
    return True


def _on_land(reference: Array) -> Array:
    cells = land_cells()
    return np.asarray(reference[cells.rows, cells.columns])


def _by_region(
    cells: SnowCells, day: date, contradiction: str, plausibility: Plausibility
) -> list[SeenLand]:
    """What was seen in each region in which some cell contradicts the reference."""
    regions = (*plausibility.regions, NORTH)
    seen = [against_reference(cells, day, contradiction, region) for region in regions]
    return [land for land in seen if land.wrong.any()]


def _without_repeats(found: list[SeenLand]) -> list[SeenLand]:
    """The whole north is named only if none of its regions is."""
    regions = [land for land in found if land.region != NORTH]
    return regions or found
