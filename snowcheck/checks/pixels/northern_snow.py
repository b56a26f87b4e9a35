"""Estimates all the snow of the Northern Hemisphere from the part that a map saw."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from snowcheck.checks.pixels.grid_1deg import (
    AREAS,
    LATITUDES,
    Grid1Deg,
    millimetres_per_value,
    reference_land,
)
from snowcheck.header.model import Array
from snowcheck.profiles.plausibility import Thresholds


@dataclass(frozen=True)
class Estimate:
    # "extent", and also "mass" for a depth of water. If it is not reliable, these are only the
    # snow that was seen.
    totals: Mapping[str, float]
    is_reliable: bool  # whether enough of the snow belt was seen


def northern_estimate(grid: Grid1Deg, thresholds: Thresholds) -> Estimate:
    """Land that was not seen gets the mean snow of the land seen in its band of latitude.

    A band that was hardly seen, as in polar night, takes that mean from the nearest well seen band
    south of it.
    """
    degrees = int(min(thresholds["band_degrees"], 90))
    land = _sum_by_band(grid.seen | (reference_land() & ~grid.masked), degrees)
    seen = _sum_by_band(grid.seen, degrees)
    bands = np.arange(land.size)
    is_well_seen = seen > thresholds["band_seen"] * land
    nearest_well_seen = np.maximum.accumulate(np.where(is_well_seen, bands, 0))
    in_belt = bands * degrees >= thresholds["snow_belt_north_of"]
    needed = land[in_belt].sum() * thresholds["snow_belt_seen"]
    is_reliable = bool(land[in_belt & is_well_seen].sum() > needed)

    seen_snow = {"extent": _sum_by_band(grid.cover, degrees)}
    millimetres = millimetres_per_value(grid.layer)
    if millimetres:
        seen_snow["mass"] = _sum_by_band(grid.amount, degrees) * millimetres
    totals = {}
    for quantity, snow in seen_snow.items():
        totals[quantity] = float(snow.sum())
        if is_reliable:
            snow_per_area = np.divide(snow, seen, out=np.zeros_like(seen), where=is_well_seen)
            totals[quantity] += float(snow_per_area[nearest_well_seen] @ (land - seen))
    return Estimate(totals, is_reliable)


def _sum_by_band(points: Array, degrees: int) -> Array:
    """The sum in each band of latitude, weighted by area, from the equator to the North Pole."""
    north = LATITUDES > 0
    by_row = points[north].sum(axis=1, dtype="f4") * AREAS[north]
    # If the bands do not divide 90 degrees, empty rows complete the band at the pole.
    empty_rows = np.zeros(-by_row.size % degrees, "f4")
    by_band = np.concatenate([empty_rows, by_row]).reshape(-1, degrees).sum(axis=1)
    return np.asarray(by_band[::-1])
