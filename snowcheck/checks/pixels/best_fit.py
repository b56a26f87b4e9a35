"""Finds how a map lies on the world: where its coordinates say, or turned, or moved."""

from snowcheck.checks.pixels.coasts import CONTINENT, TURNS, Fit, Surface, snow_surface_of
from snowcheck.checks.subject import Subject
from snowcheck.profiles.plausibility import Plausibility

_SOME_COAST = 20  # points; a few hand-made blocks have less, and are no evidence
# Another placement explains a map only if it leaves at most this share of the contradictions.
_CLEARLY_BETTER = 0.8


def is_turned(fit: Fit, limits: Plausibility) -> bool:
    return bool(fit.turn) or fit.distance >= limits.rolled_from


def orientation_of(s: Subject, name: str, surface: Surface) -> tuple[Fit, Surface]:
    """The best placement of a layer, and the points of it that show this."""
    limits = s.product.plausibility
    fit = best_placement(surface, limits)
    if fit.misfit < limits.coast_misfits:
        return fit, surface
    # The masks fit in no placement, so they may be wrong. The snow still shows how the map lies.
    layer, thumbnail = s.product.layer(name), s.pixels.layers[name].grid_half_deg
    assert layer is not None and thumbnail is not None
    snow_surface = snow_surface_of(layer, thumbnail)
    return best_placement(snow_surface, limits), snow_surface


def best_placement(surface: Surface, limits: Plausibility) -> Fit:
    """Where the coordinates put the map, unless another placement is clearly better."""
    as_placed = surface.fit()
    is_large = surface.points >= CONTINENT
    if _is_in_place(surface, limits):
        return as_placed
    if not is_large and surface.coast_points < _SOME_COAST:
        return as_placed
    candidates = [surface.fit(turn, 0, east) for turn in TURNS for east in (0, 180)]
    if is_large:
        candidates += [surface.best_fit(turn, 180) for turn in TURNS]
    else:  # a region fits some coast of the world by chance, so only small moves are tried
        candidates.append(surface.best_fit("", limits.rolled_from / 2))
    best = min(candidates, key=lambda fit: fit.misfit)
    if best.turn:
        # A turn with a small move is reported as that turn alone, if the turn is enough.
        turn_alone = surface.fit(best.turn, 0, 180 * round(abs(best.east) / 180))
        if turn_alone.misfit <= limits.coast_fits:
            best = turn_alone
    if best.misfit <= min(limits.coast_fits, _CLEARLY_BETTER * as_placed.misfit):
        return best
    return as_placed


def _is_in_place(surface: Surface, limits: Plausibility) -> bool:
    """Whether the map fits, and no step north, south, east or west makes it fit better."""
    misfit = surface.fit().misfit
    step = limits.coast_shift
    moves = ((step, 0), (-step, 0), (0, step), (0, -step))
    best_nearby = min(surface.fit("", north, east).misfit for north, east in moves)
    return misfit < limits.coast_misfits and misfit <= best_nearby
