"""Finds how a map lies on the world: where its coordinates say, or turned, or moved."""

from snowcheck.checks.pixels.coasts import (
    NO_TURN,
    TURNS,
    Fit,
    MapSurface,
    Placement,
    snow_surface_of,
)
from snowcheck.checks.subject import Subject
from snowcheck.profiles.model import Layer
from snowcheck.profiles.plausibility import Thresholds

_HALF_THE_WORLD = 180  # degrees


def is_turned(fit: Fit, thresholds: Thresholds) -> bool:
    """Whether the map is upside down, mirrored, or far from its place."""
    placement = fit.placement
    return placement.turn != NO_TURN or placement.distance >= thresholds["rolled_from"]


def orientation_of(subject: Subject, layer: Layer, surface: MapSurface) -> tuple[Fit, MapSurface]:
    """The best placement of a layer, and the points of the layer from which it was found."""
    fit = best_placement(surface)
    if fit.misfit < subject.thresholds["coast_misfits"]:
        return fit, surface
    # The masks fit in no placement, so they may be wrong. The snow still shows how the map lies.
    grid_half_deg = subject.pixels.layers[layer.name].grid_half_deg
    assert grid_half_deg is not None
    snow_surface = snow_surface_of(layer, grid_half_deg, subject.thresholds)
    return best_placement(snow_surface), snow_surface


def best_placement(surface: MapSurface) -> Fit:
    """Where the coordinates put the map, unless another placement is clearly better."""
    thresholds = surface.thresholds
    as_placed = surface.fit()
    if _is_in_place(surface):
        return as_placed
    if not surface.is_large and surface.coast_points < thresholds["small_map_coast_points"]:
        return as_placed
    best = min(_candidates(surface), key=lambda fit: fit.misfit)
    if best.placement.turn != NO_TURN:
        # A turn with a small move is reported as that turn alone, if the turn is enough.
        east = _HALF_THE_WORLD * round(abs(best.placement.east) / _HALF_THE_WORLD)
        turn_alone = surface.fit(Placement(best.placement.turn, east=east))
        if turn_alone.misfit <= thresholds["coast_fits"]:
            best = turn_alone
    is_clearly_better = best.misfit <= thresholds["coast_improvement"] * as_placed.misfit
    if is_clearly_better and best.misfit <= thresholds["coast_fits"]:
        return best
    return as_placed


def _is_in_place(surface: MapSurface) -> bool:
    """Whether the map fits, and no step north, south, east or west makes it fit better."""
    misfit = surface.fit().misfit
    if misfit >= surface.thresholds["coast_misfits"]:
        return False
    step = surface.thresholds["coast_shift"]
    moves = (
        Placement(north=step),
        Placement(north=-step),
        Placement(east=step),
        Placement(east=-step),
    )
    return all(misfit <= surface.fit(move).misfit for move in moves)


def _candidates(surface: MapSurface) -> list[Fit]:
    """The usual mistakes, and then the best moves that a search finds."""
    candidates = []
    for turn in TURNS:
        candidates.append(surface.fit(Placement(turn)))
        candidates.append(surface.fit(Placement(turn, east=_HALF_THE_WORLD)))
    if surface.is_large:
        for turn in TURNS:
            candidates.append(surface.best_fit(turn, _HALF_THE_WORLD))
    else:
        # A small map fits some coast of the world by chance, so only small moves are tried.
        reach = surface.thresholds["rolled_from"] * surface.thresholds["small_map_reach"]
        candidates.append(surface.best_fit(NO_TURN, reach))
    return candidates
