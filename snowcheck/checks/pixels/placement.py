"""Whether a map lies where its coordinates say."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from snowcheck.checks.fault import Fault
from snowcheck.checks.pixels.layers import place, scanned_layers
from snowcheck.checks.premises import Premise
from snowcheck.checks.rule import WARNING, Depth, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import counted
from snowcheck.header.model import Array
from snowcheck.pixels.statistics import THUMBNAIL, LayerStatistics
from snowcheck.profiles import land
from snowcheck.profiles.model import Layer

rules = RuleGroup[Subject](depth=Depth.PIXELS, products_only=True)

# Lakes, and coasts that differ between masks, contradict the reference at a few percent of the points.
_FITS = 0.06
_CLEARLY_OFF = 0.25
_FEWEST_POINTS = 30  # each of water and of land, to name a turn
_MANY_POINTS = 2000  # to say that a map fits in no way


def _rolled(picture: Array) -> Array:
    return np.roll(picture, picture.shape[1] // 2, axis=1)


_TURNS: dict[str, Callable[[Array], Array]] = {
    "is upside down (flipped north to south)": np.flipud,
    "is rolled by 180 degrees of longitude": _rolled,
    "is upside down and rolled by 180 degrees": lambda picture: _rolled(np.flipud(picture)),
    "is mirrored east to west": np.fliplr,
}


@cache
def _reference() -> tuple[Array, Array]:
    """Where there is only ocean, and only land, on the thumbnail's grid."""
    cells = land.reference().copy()
    antarctic = cells[150:]  # where products disagree: ice shelves, and no retrieval at all
    antarctic[antarctic == land.LAND] = land.MIXED
    cells[160:] = land.MIXED
    cells = cells.repeat(THUMBNAIL[0] // 180, 0).repeat(THUMBNAIL[1] // 360, 1)
    return cells == land.OCEAN, cells == land.LAND


def _evidence(layer: Layer, thumbnail: Array) -> tuple[Array, Array]:
    """Where the map shows water, and land. Cloud, night, gaps and fill may lie over either."""
    low, high = layer.measured
    surfaces = {"water": np.zeros(THUMBNAIL, bool), "land": (thumbnail >= low) & (thumbnail <= high)}
    for code in layer.masks:
        if code.surface:
            surfaces[code.surface] |= thumbnail == code.value
    return surfaces["water"], surfaces["land"]


def _contradictions(water: Array, ground: Array) -> tuple[Array, float]:
    """The points that contradict the reference, and their share of those that it can judge."""
    ocean, continent = _reference()
    against = (water & continent) | (ground & ocean)
    judged = int(np.count_nonzero((water | ground) & (ocean | continent)))
    return against, int(np.count_nonzero(against)) / max(1, judged)


def _misplacement(s: Subject, layer: Layer, statistics: LayerStatistics) -> tuple[str, Array, float] | None:
    """What is wrong with the map's position, and the contradictions that show it."""
    grid = s.product.grid
    is_global = (grid.south, grid.north, grid.west, grid.east) == (-90, 90, -180, 180) and s.on_grid
    if not is_global or not s.holds(Premise.LAYER_DIMENSIONS) or statistics.thumbnail is None or statistics.damaged:
        return None
    water, ground = _evidence(layer, statistics.thumbnail)
    against, share = _contradictions(water, ground)
    points = min(np.count_nonzero(water), np.count_nonzero(ground))
    if share < 2 * _FITS or points < _FEWEST_POINTS:
        return None
    shares = {name: _contradictions(turn(water), turn(ground))[1] for name, turn in _TURNS.items()}
    best = min(shares, key=shares.__getitem__)
    if shares[best] <= min(_FITS, share / 4):
        return best, against, share
    if share >= _CLEARLY_OFF and points >= _MANY_POINTS:
        return "does not lie where its coordinates say", against, share
    return None


@rules.add("pixels.orientation", WARNING, "PSD 3.1")
def orientation(s: Subject) -> Iterator[Fault]:
    """The map lies where its coordinates say: not upside down, mirrored or rolled by 180 degrees.

    Every half degree, water and land in the map are compared with a coarse reference derived from
    NOAA's GLOBE data. Only a clear contradiction counts, and fill is no evidence.
    """
    for layer, _, statistics in scanned_layers(s):
        if found := _misplacement(s, layer, statistics):
            turn, against, share = found
            row, column = divmod(int(against.argmax()), THUMBNAIL[1])
            lat, lon = 90 - (row + 0.5) * 180 / THUMBNAIL[0], (column + 0.5) * 360 / THUMBNAIL[1] - 180
            count = int(np.count_nonzero(against))
            message = (
                f"the map in {layer.name} {turn}: it has water on land or land in the ocean at {count:,} "
                f"points of a half-degree grid ({share:.0%}); the first is near lat {lat:g}, lon {lon:g}"
            )
            yield Fault(message, layer.name, count=count)


@rules.add("pixels.southern-hemisphere", WARNING, "PUG 4.1", needs=Premise.COORDINATES)
def southern_hemisphere(s: Subject) -> Iterator[Fault]:
    """SWE is retrieved north of the equator only."""
    for layer, variable, statistics in scanned_layers(s):
        if not (pixels := statistics.southern):
            continue
        misplaced = _misplacement(s, layer, statistics)
        if not (misplaced and "upside down" in misplaced[0]):  # which is the cause, and is reported
            message = (
                f"{layer.name} is retrieved at {counted(pixels.count, 'pixel')} in the Southern Hemisphere; "
                f"the first is at {place(s, variable, pixels.first)}"
            )
            yield Fault(message, layer.name, count=pixels.count)
