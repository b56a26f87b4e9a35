"""The few figures that are kept of each day's map."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, Self

import numpy as np

from snowcheck.checks.pixels.grid_1deg import (
    AREAS,
    LATITUDES,
    Grid1Deg,
    reference_land,
    rows_and_columns,
    to_millimetres,
)
from snowcheck.header.model import Array
from snowcheck.profiles.model import Product
from snowcheck.profiles.plausibility import HEMISPHERES, Region

MASS, EXTENT, UNCERTAINTY = "snow_mass_gt", "snow_extent_million_km2", "mean_uncertainty"
# Of the north, with what was not seen filled in.
FILLED = {"mass": "filled_snow_mass_gt", "extent": "filled_snow_extent_million_km2"}

# In a sketch, 0 is bare ground and SKETCH_TOP the top of the main layer's range.
SKETCH_TOP, UNSEEN = 250, 255

_BAND_DEGREES = 5
_BAND_SEEN = 0.2  # a band of latitude stands for itself if this share of its land was seen
_SNOW_BELT = (
    40  # degrees north; an estimate is firm if bands with half of the land beyond were seen
)


class Estimate(NamedTuple):
    """The snow of the Northern Hemisphere, if what was not seen is like what was seen at its latitude."""

    totals: Mapping[str, float]  # "extent", and "mass" for a depth of water
    firm: bool


@dataclass(frozen=True)
class DayFigures:
    regions_json: bytes
    # The values, and then the uncertainties, at one point of land every two degrees. With it, two days
    # are compared where both saw the ground.
    sketch: bytes

    @property
    def regions(self) -> dict[str, dict[str, Any]]:
        """As the JSON report has them."""
        return dict(json.loads(self.regions_json))

    def pack(self) -> bytes:
        return self.regions_json + b"\n" + self.sketch

    @classmethod
    def unpack(cls, packed: bytes) -> Self:
        return cls(*packed.split(b"\n", 1))


def figures_of(sample: Grid1Deg, product: Product) -> DayFigures:
    regions = (*HEMISPHERES, *product.plausibility.regions)
    classes = _classes(sample)
    fields = {
        "cover": sample.cover,
        "amount": sample.amount,
        "estimated": sample.snow & sample.estimated,
    }
    if sample.uncertainty is not None:
        fields["uncertainty"] = np.where(fields["estimated"], sample.uncertainty, 0)
    sums = _sums_by_region(fields, regions)
    class_areas = _sums_by_region(classes, regions)
    by_region = {
        region.name: _figures(sample, sums[region], class_areas[region]) for region in regions
    }
    estimate = northern_estimate(sample)
    by_region["north"] |= {
        FILLED[name]: _rounded(total) for name, total in estimate.totals.items() if estimate.firm
    }
    return DayFigures(json.dumps(by_region).encode(), _sketch(sample))


def _classes(sample: Grid1Deg) -> dict[str, Array]:
    classes = {"snow": sample.snow, "bare": sample.seen & ~sample.snow}
    classes |= {code.meaning: sample.values == code.value for code in sample.layer.masks}
    return classes | {"fill": ~np.logical_or.reduce(list(classes.values()))}


def _sums_by_region(
    fields: Mapping[str, Array], regions: tuple[Region, ...]
) -> dict[Region, dict[str, float]]:
    """Weighted by area."""
    rows, columns = _weights(regions)
    sums = {
        name: ((rows @ field.astype("f4", copy=False)) * columns).sum(axis=1).tolist()
        for name, field in fields.items()
    }
    return {
        region: {name: sums[name][index] for name in fields} for index, region in enumerate(regions)
    }


@cache
def _weights(regions: tuple[Region, ...]) -> tuple[Array, Array]:
    rows, columns = zip(*map(rows_and_columns, regions), strict=True)
    return np.array(rows) * AREAS, np.array(columns, "f4")


def _figures(
    sample: Grid1Deg, sums: Mapping[str, float], class_areas: Mapping[str, float]
) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    if millimetres := to_millimetres(sample.layer):
        figures[MASS] = _rounded(sums["amount"] * millimetres)
    figures[EXTENT] = _rounded(sums["cover"])
    figures[UNCERTAINTY] = None
    if sums["estimated"] and sample.uncertainty_layer:
        figures[UNCERTAINTY] = _rounded(
            sums["uncertainty"] / sums["estimated"] * sample.uncertainty_layer.scale_factor
        )
    whole = sum(class_areas.values())
    figures["shares"] = {name: _rounded(part / whole) for name, part in class_areas.items() if part}
    return figures


def _rounded(number: float) -> float:
    return float(f"{number:.4g}")


def northern_estimate(sample: Grid1Deg) -> Estimate:
    """A band that was hardly seen, as in polar night, is taken to be like the nearest seen one south of it."""
    north = LATITUDES > 0

    def by_band(field: Array) -> Array:
        """From the equator on."""
        return np.asarray(
            (field[north].sum(axis=1, dtype="f4") * AREAS[north])
            .reshape(-1, _BAND_DEGREES)
            .sum(1)[::-1]
        )

    land, seen = by_band(sample.seen | (reference_land() & ~sample.masked)), by_band(sample.seen)
    well_seen = seen > _BAND_SEEN * land
    stand_in = np.maximum.accumulate(np.where(well_seen, np.arange(land.size), 0))
    fields = {"extent": by_band(sample.cover)}
    if millimetres := to_millimetres(sample.layer):
        fields["mass"] = by_band(sample.amount) * millimetres
    totals = {}
    for name, found in fields.items():
        density = np.divide(found, seen, out=np.zeros_like(seen), where=well_seen)
        totals[name] = float(found.sum() + density[stand_in] @ (land - seen))
    belt = np.arange(land.size) * _BAND_DEGREES >= _SNOW_BELT
    return Estimate(totals, firm=bool(land[belt & well_seen].sum() > land[belt].sum() / 2))


@cache
def sketch_points() -> tuple[Array, Array]:
    """Rows and columns of the sample. Each stands for four of its points."""
    rows, columns = np.nonzero(reference_land()[::2, ::2] & (LATITUDES[::2, None] > -60))
    return 2 * rows, 2 * columns


def _sketch(sample: Grid1Deg) -> bytes:
    points = sketch_points()
    seen, values, uncertainty = sample.seen[points], sample.amount[points], np.zeros(points[0].size)
    if sample.uncertainty is not None:
        uncertainty = np.where(sample.estimated[points], sample.uncertainty[points], 0)
    steps = np.ceil(np.array([values, uncertainty]) * (SKETCH_TOP / sample.layer.measured.high))
    return np.where(seen, np.minimum(steps, SKETCH_TOP), UNSEEN).astype("u1").tobytes()


def levels_of(regions: Mapping[str, Mapping[str, Any]]) -> dict[str, float]:
    """The northern figures that are plotted, and compared with an earlier release's."""
    north = regions["north"]
    levels = {name: north.get(key) for name, key in FILLED.items()} | {
        "uncertainty": north.get(UNCERTAINTY)
    }
    return {name: float(level) for name, level in levels.items() if level is not None}
