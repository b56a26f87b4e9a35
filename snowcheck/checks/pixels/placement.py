"""Whether a map lies where its coordinates say."""

from collections.abc import Iterator

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import MISPLACED_MAP
from snowcheck.checks.fault import Fault, Marks
from snowcheck.checks.grid_fit import axis_values
from snowcheck.checks.pixels.best_fit import best_placement, is_turned, orientation_of
from snowcheck.checks.pixels.coasts import STEP, MapSurface, Placement, surface_of
from snowcheck.checks.pixels.grid_1deg import area, reference_land
from snowcheck.checks.pixels.layers import marks_of, place
from snowcheck.checks.rule import ERROR, WARNING, Depth, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import counted
from snowcheck.header.model import format_value
from snowcheck.profiles.model import Layer

rules = RuleGroup[Subject](depth=Depth.PIXELS, products_only=True, explained_by=MISPLACED_MAP)


@rules.add("pixels.uniform", ERROR, "PUG 3.1 and 4.1: water is masked")
def uniform(subject: Subject) -> Iterator[Fault]:
    """The map does not have one and the same value over land and sea.

    An array that was never filled looks like that. The rule reports a main layer whose
    measurements are all equal, if they cover more than the share `sea_measured` of the ocean.
    """
    grid = needs.world_map(subject)
    name = grid.layer.name
    statistics = subject.pixels.layers[name]
    extremes = statistics.extremes
    if extremes is None or extremes.low != extremes.high:
        return
    ocean = ~reference_land()
    share = area(grid.seen & ocean) / area(ocean)
    if share > subject.thresholds["sea_measured"]:
        message = (
            f"{name} has the one value {format_value([extremes.low])} at all its "
            f"{counted(statistics.measured, 'measurement')}, and they also cover {share:.0%} of "
            "the ocean; expected a map with varying values, in which water is masked"
        )
        yield Fault(message, name, count=statistics.measured)


@rules.add("pixels.orientation", ERROR, "PSD 3.1")
def orientation(subject: Subject) -> Iterator[Fault]:
    """The map is not upside down, mirrored or rolled.

    Every half degree, the water and land of the map are compared with a reference that is derived
    from NOAA's GLOBE data. Fill, cloud and night are left out, and so is the far south
    (`coast_land_north_of`, `coast_ocean_north_of`). The misfit is the share of the points that
    contradict the reference. The map is in place if its misfit is below `coast_misfits`, and no
    move by `coast_shift` degrees lowers it.

    Otherwise the rule tries every turn and every move that leaves the share `coast_points_judged`
    of the points to compare. It accepts the best one if its misfit is at most `coast_fits`, and at
    most `coast_improvement` times the misfit before. A turn, or a move by `rolled_from` degrees or
    more, is reported. If the masks fit nowhere, the search is repeated with the snow and the land
    masks alone.

    A map with fewer than `continent_points` points needs `small_map_coast_points` points of coast.
    It is only turned, rolled by 180 degrees, or moved by up to `small_map_reach` times
    `rolled_from`.
    """
    for layer, surface in _surfaces(subject):
        fit, evidence = orientation_of(subject, layer, surface)
        if is_turned(fit, subject.thresholds):
            yield _misplaced(layer.name, evidence, f"is {_describe(fit.placement)}")
            continue
        fits_nowhere = surface.is_large and fit.misfit >= subject.thresholds["coast_misfits"]
        if fits_nowhere and layer is subject.product.main_layer:
            raise needs.CannotRun(f"the map in {layer.name} does not show where the coasts are")


@rules.add("pixels.coastline", WARNING, "PSD 3.1")
def coastline(subject: Subject) -> Iterator[Fault]:
    """The coasts of the map are where the real coasts are.

    The main layer is fitted to the reference as in pixels.orientation. It is reported if it fits
    best after a move by `coast_shift` degrees or more. It is also reported if a continent or an
    ocean is out of place: at least the share `coast_misfits` of its points, and at least
    `coast_wrong_points` points, contradict the reference.
    """
    thresholds = subject.thresholds
    grid = needs.upright_map(subject)
    fit = best_placement(grid.surface)
    if fit.placement.distance >= thresholds["coast_shift"]:
        problem = f"is off the coasts, as if {_describe(fit.placement)}"
        yield _misplaced(grid.layer.name, grid.surface, problem)
    elif fit.misfit >= thresholds["coast_misfits"]:
        wrong_points = np.count_nonzero(grid.surface.contradictions)
        if wrong_points >= thresholds["coast_wrong_points"]:
            yield _misplaced(grid.layer.name, grid.surface, "does not follow the real coasts")


@rules.add("pixels.southern-hemisphere", WARNING, "PUG 4.1")
def southern_hemisphere(subject: Subject) -> Iterator[Fault]:
    """SWE is retrieved north of the equator only.

    The rule looks at every pixel south of the equator. It has no threshold.
    """
    if axis_values(subject.header, "lat") is None:
        raise needs.CannotRun("the file has no coordinate lat")
    for layer, variable, statistics in needs.pixels(subject):
        pixels = statistics.southern
        if pixels:
            message = (
                f"{layer.name} is retrieved at {counted(pixels.count, 'pixel')} in the Southern "
                f"Hemisphere; the first is at {place(subject, variable, pixels.first)}"
            )
            marks = marks_of("Retrieved in the south", [pixels])
            yield Fault(message, layer.name, count=pixels.count, marks=marks)


def _surfaces(subject: Subject) -> Iterator[tuple[Layer, MapSurface]]:
    """The surface of the main layer, and that of its uncertainty if their masks differ."""
    grid = needs.world_map(subject)
    yield grid.layer, grid.surface
    layer = grid.uncertainty_layer
    if layer is None or grid.uncertainty is None:
        return
    if subject.pixels.layers[grid.layer.name].mismatched:
        grid_half_deg = subject.pixels.layers[layer.name].grid_half_deg
        assert grid_half_deg is not None
        yield layer, surface_of(layer, grid_half_deg, subject.thresholds)


def _describe(placement: Placement) -> str:
    if placement == Placement("upside down"):
        return "upside down (flipped north to south)"
    parts = []
    if placement.turn:
        parts.append(placement.turn)
    if abs(placement.east) == 180:
        parts.append("rolled by 180 degrees")
    elif placement.east > 0:
        parts.append(f"rolled by {_degrees(placement.east)} east")
    elif placement.east < 0:
        parts.append(f"rolled by {_degrees(placement.east)} west")
    if placement.north > 0:
        parts.append(f"moved by {_degrees(placement.north)} north")
    elif placement.north < 0:
        parts.append(f"moved by {_degrees(placement.north)} south")
    return " and ".join(parts)


def _degrees(move: float) -> str:
    if abs(move) == 1:
        return "1 degree"
    return f"{abs(move):g} degrees"


def _misplaced(name: str, surface: MapSurface, problem: str) -> Fault:
    contradictions = surface.contradictions
    count = int(np.count_nonzero(contradictions))
    first_row, first_column = divmod(int(contradictions.argmax()), contradictions.shape[1])
    lat = 90 - (first_row + 0.5) * STEP
    lon = (first_column + 0.5) * STEP - 180
    message = (
        f"the map in {name} {problem}: it has water on land or land in the ocean at {count:,} "
        f"points of a half-degree grid ({count / surface.points:.0%}); "
        f"the first is near lat {lat:g}, lon {lon:g}"
    )
    marks = Marks("Water on land, or land in the ocean", contradictions)
    return Fault(message, name, count=count, marks=marks)
