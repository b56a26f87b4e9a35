"""The few figures that are kept of each day's map."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, Self

import numpy as np

from snowcheck.checks.pixels.grid_1deg import (
    AREAS,
    Grid1Deg,
    is_snow_cover,
    millimetres_per_value,
    rows_and_columns,
)
from snowcheck.checks.pixels.grid_2deg import pack_grid_2deg, packed_size
from snowcheck.checks.pixels.northern_snow import northern_estimate
from snowcheck.checks.pixels.seen_land import is_enough_seen
from snowcheck.checks.pixels.snow_cells import SnowCells, snow_cells_of
from snowcheck.common.regions import NORTH, SOUTH, Region
from snowcheck.header.model import Array
from snowcheck.profiles.model import Product

# These are keys of the JSON report.
MASS = "snow_mass_gt"
EXTENT = "snow_extent_million_km2"
UNCERTAINTY = "mean_uncertainty"
# These two are only for the north, and include an estimate for the land that was not seen.
FILLED = {"mass": "filled_snow_mass_gt", "extent": "filled_snow_extent_million_km2"}


@dataclass(frozen=True)
class DayFigures:
    regions_json: bytes
    grid_2deg: bytes  # as grid_2deg.py packs it
    packed_cells: bytes  # as snow_cells.py packs them

    @property
    def regions(self) -> dict[str, dict[str, Any]]:
        """The figures of each region, as the JSON report has them."""
        return dict(json.loads(self.regions_json))

    @property
    def cells(self) -> SnowCells:
        return SnowCells.unpack(self.packed_cells)

    def pack(self) -> bytes:
        return self.regions_json + b"\n" + self.grid_2deg + self.packed_cells

    @classmethod
    def unpack(cls, packed: bytes) -> Self:
        regions_json, maps = packed.split(b"\n", 1)
        return cls(regions_json, maps[: packed_size()], maps[packed_size() :])


def figures_of(grid: Grid1Deg, product: Product) -> DayFigures:
    regions = (NORTH, SOUTH, *product.plausibility.regions)
    with_uncertainty = grid.snow & grid.has_uncertainty
    maps = {"cover": grid.cover, "amount": grid.amount, "with_uncertainty": with_uncertainty}
    if grid.uncertainty is not None:
        maps["uncertainty"] = np.where(with_uncertainty, grid.uncertainty, 0)
    sums = _sums_by_region(maps, regions)
    class_areas = _sums_by_region(_classes(grid), regions)
    by_region = {}
    for region in regions:
        by_region[region.name] = _region_figures(grid, sums[region], class_areas[region])
    estimate = northern_estimate(grid, product.plausibility.thresholds)
    if estimate.is_reliable:
        for quantity, total in estimate.totals.items():
            by_region[NORTH.name][FILLED[quantity]] = _rounded(total)
    cells = snow_cells_of(grid)
    return DayFigures(json.dumps(by_region).encode(), pack_grid_2deg(grid), cells.pack())


def levels_of(regions: Mapping[str, Mapping[str, Any]]) -> dict[str, float]:
    """The northern mass, extent and uncertainty, as far as a day has them.

    These are plotted, and compared with those of an earlier release.
    """
    north = regions[NORTH.name]
    keys = FILLED | {"uncertainty": UNCERTAINTY}
    levels = {}
    for quantity, key in keys.items():
        if north.get(key) is not None:
            levels[quantity] = float(north[key])
    return levels


def can_be_judged(figures: DayFigures, day: date, product: Product) -> bool:
    """Whether the map shows enough land for the rules to judge its snow."""
    if is_snow_cover(product.main_layer):
        return is_enough_seen(figures.cells, day, product.plausibility.thresholds)
    return FILLED["mass"] in figures.regions[NORTH.name]


def _classes(grid: Grid1Deg) -> dict[str, Array]:
    """The points of each class. A point that is in no other class counts as fill."""
    classes = {"snow": grid.snow, "bare": grid.bare}
    for code in grid.layer.masks:
        classes[code.meaning] = grid.values == code.value
    classes["fill"] = ~np.logical_or.reduce(list(classes.values()))
    return classes


def _sums_by_region(
    maps: Mapping[str, Array], regions: tuple[Region, ...]
) -> dict[Region, dict[str, float]]:
    """The sum of each map in each region, weighted by area."""
    row_weights, column_weights = _weights(regions)
    sums: dict[Region, dict[str, float]] = {region: {} for region in regions}
    for name, points in maps.items():
        by_column = row_weights @ points.astype("f4", copy=False)
        totals = (by_column * column_weights).sum(axis=1).tolist()
        for region, total in zip(regions, totals, strict=True):
            sums[region][name] = total
    return sums


@cache
def _weights(regions: tuple[Region, ...]) -> tuple[Array, Array]:
    """For each region, the area of a point in its rows and 1 in its columns. The rest is 0."""
    row_weights = []
    column_weights = []
    for region in regions:
        rows, columns = rows_and_columns(region)
        row_weights.append(np.where(rows, AREAS, 0))
        column_weights.append(columns)
    return np.array(row_weights, "f4"), np.array(column_weights, "f4")


def _region_figures(
    grid: Grid1Deg, sums: Mapping[str, float], class_areas: Mapping[str, float]
) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    millimetres = millimetres_per_value(grid.layer)
    if millimetres:
        figures[MASS] = _rounded(sums["amount"] * millimetres)
    figures[EXTENT] = _rounded(sums["cover"])
    figures[UNCERTAINTY] = None
    if sums["with_uncertainty"] and grid.uncertainty_layer:
        mean = sums["uncertainty"] / sums["with_uncertainty"]
        figures[UNCERTAINTY] = _rounded(mean * grid.uncertainty_layer.scale_factor)
    whole = sum(class_areas.values())
    figures["shares"] = {name: _rounded(part / whole) for name, part in class_areas.items() if part}
    return figures


def _rounded(number: float) -> float:
    return float(f"{number:.4g}")
