"""Whether a map lies where its coordinates say."""

from collections.abc import Iterator

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import MISPLACED_MAP
from snowcheck.checks.fault import Fault
from snowcheck.checks.grid_fit import axis_values
from snowcheck.checks.pixels.best_fit import best_placement, is_turned, orientation_of
from snowcheck.checks.pixels.coasts import CONTINENT, STEP, Fit, Surface, surface_of
from snowcheck.checks.pixels.grid_1deg import area, reference_land
from snowcheck.checks.pixels.layers import place
from snowcheck.checks.rule import ERROR, WARNING, Depth, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import counted
from snowcheck.header.model import format_value

rules = RuleGroup[Subject](depth=Depth.PIXELS, products_only=True, explained_by=MISPLACED_MAP)


@rules.add("pixels.uniform", ERROR, "PUG 3.1 and 4.1: water is masked")
def uniform(s: Subject) -> Iterator[Fault]:
    """The map is not one measurement value over land and sea alike, as an array that was never filled is."""
    sample = needs.world_map(s)
    name = sample.layer.name
    statistics = s.pixels.layers[name]
    if statistics.extremes and statistics.extremes.low == statistics.extremes.high:
        sea = ~reference_land()
        share = area(sample.seen & sea) / area(sea)
        if share > s.product.plausibility.sea_measured:
            message = (
                f"{name} has the one value {format_value([statistics.extremes.low])} at all its "
                f"{counted(statistics.measured, 'measurement')}, which cover {share:.0%} of the ocean too; "
                "expected a map, with water masked"
            )
            yield Fault(message, name, count=statistics.measured)


def _surfaces(s: Subject) -> Iterator[tuple[str, Surface]]:
    """Of the main layer, and of its uncertainty if that has other masks."""
    sample = needs.world_map(s)
    key = sample.layer
    yield key.name, sample.surface
    if (
        (layer := sample.uncertainty_layer)
        and sample.uncertainty is not None
        and s.pixels.layers[key.name].mismatched
    ):
        thumbnail = s.pixels.layers[layer.name].grid_half_deg
        assert thumbnail is not None
        yield layer.name, surface_of(layer, thumbnail)


def _in_words(fit: Fit) -> str:
    parts = [fit.turn] if fit.turn else []
    if fit.east:
        side = "" if abs(fit.east) == 180 else " east" if fit.east > 0 else " west"
        parts.append(f"rolled by {_degrees(fit.east)}{side}")
    if fit.north:
        parts.append(f"moved by {_degrees(fit.north)} {'north' if fit.north > 0 else 'south'}")
    return (
        "upside down (flipped north to south)" if parts == ["upside down"] else " and ".join(parts)
    )


def _degrees(move: float) -> str:
    return "1 degree" if abs(move) == 1 else f"{abs(move):g} degrees"


def _misplaced(name: str, surface: Surface, what: str) -> Fault:
    against = surface.contradictions
    row, column = divmod(int(against.argmax()), against.shape[1])
    lat, lon = 90 - (row + 0.5) * STEP, (column + 0.5) * STEP - 180
    count = int(np.count_nonzero(against))
    message = (
        f"the map in {name} {what}: it has water on land or land in the ocean at {count:,} points of a "
        f"half-degree grid ({count / surface.points:.0%}); the first is near lat {lat:g}, lon {lon:g}"
    )
    return Fault(message, name, count=count)


@rules.add("pixels.orientation", ERROR, "PSD 3.1")
def orientation(s: Subject) -> Iterator[Fault]:
    """The map is not upside down, mirrored or rolled.

    Every half degree, its water and land are compared with a reference derived from NOAA's GLOBE
    data. A turn is named only if it makes the coasts fit, and fill is no evidence.
    """
    limits = s.product.plausibility
    for name, surface in _surfaces(s):
        fit, evidence = orientation_of(s, name, surface)
        if is_turned(fit, limits):
            yield _misplaced(name, evidence, f"is {_in_words(fit)}")
        elif fit.misfit >= limits.coast_misfits and surface.points >= CONTINENT:
            raise needs.CannotRun(f"the map in {name} does not show where the coasts are")


@rules.add("pixels.coastline", WARNING, "PSD 3.1")
def coastline(s: Subject) -> Iterator[Fault]:
    """The map's coasts are the real ones: not a degree or more off, and with no continent or ocean out of place."""
    limits = s.product.plausibility
    for name, surface in _surfaces(s):
        fit = best_placement(surface, limits)
        if fit.distance >= limits.coast_shift:
            yield _misplaced(name, surface, f"is off the coasts, as if {_in_words(fit)}")
        elif (
            fit.misfit >= limits.coast_misfits
            and np.count_nonzero(surface.contradictions) >= CONTINENT / 2
        ):
            yield _misplaced(name, surface, "does not follow the real coasts")
        return  # an uncertainty with other masks is reported as that


@rules.add("pixels.southern-hemisphere", WARNING, "PUG 4.1")
def southern_hemisphere(s: Subject) -> Iterator[Fault]:
    """SWE is retrieved north of the equator only."""
    if axis_values(s.header, "lat") is None:
        raise needs.CannotRun("the file has no coordinate lat")
    for layer, variable, statistics in needs.pixels(s):
        if pixels := statistics.southern:
            message = (
                f"{layer.name} is retrieved at {counted(pixels.count, 'pixel')} in the Southern Hemisphere; "
                f"the first is at {place(s, variable, pixels.first)}"
            )
            yield Fault(message, layer.name, count=pixels.count)
