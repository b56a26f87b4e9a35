"""Compares the water and land of a map with the reference, at one point every half degree."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from snowcheck.header.model import Array
from snowcheck.profiles.land import is_land
from snowcheck.profiles.model import Layer
from snowcheck.profiles.plausibility import Thresholds

STEP = 0.5  # degrees

NO_TURN = ""
TURNS: dict[str, Callable[[Array], Array]] = {
    NO_TURN: lambda points: points,
    "upside down": np.flipud,
    "mirrored east to west": np.fliplr,
    "upside down and mirrored": np.flip,
}


@dataclass(frozen=True)
class Placement:
    """A way in which a map may lie: first turned, and then moved by so many degrees."""

    turn: str = NO_TURN
    north: float = 0
    east: float = 0

    @property
    def distance(self) -> float:
        return max(abs(self.north), abs(self.east))


IN_PLACE = Placement()


@dataclass(frozen=True)
class Fit:
    placement: Placement
    misfit: float  # the share of the map's points that contradict the reference in this placement


@dataclass(frozen=True, eq=False)
class Surface:
    """Where a map shows water, and where it shows land.

    A point with cloud, night, a gap or fill is neither, because it may lie over both.
    """

    water: Array
    land: Array

    @cached_property
    def bits(self) -> tuple[Array, Array]:
        """Water and land with 64 points in each number, which makes comparing them fast."""
        return np.packbits(self.water).view("u8"), np.packbits(self.land).view("u8")

    @cached_property
    def points(self) -> int:
        return int(np.count_nonzero(self.water) + np.count_nonzero(self.land))

    @property
    def coast_points(self) -> int:
        """The number of points where water lies directly east or west of land."""
        east_coasts = self.land[:, :-1] & self.water[:, 1:]
        west_coasts = self.water[:, :-1] & self.land[:, 1:]
        return int(np.count_nonzero(east_coasts | west_coasts))


@dataclass(frozen=True, eq=False)
class MapSurface(Surface):
    """The surface that a file shows. It keeps each fit, since several rules ask for the same."""

    thresholds: Thresholds
    _fits: dict[Placement, Fit] = field(default_factory=dict)
    _best_fits: dict[tuple[str, float], Fit] = field(default_factory=dict)

    @property
    def is_large(self) -> bool:
        return self.points >= self.thresholds["continent_points"]

    @property
    def contradictions(self) -> Array:
        """Where the map has water on real land, or land in the real ocean."""
        reference = self._reference(IN_PLACE)
        return np.asarray((self.water & reference.land) | (self.land & reference.water))

    def fit(self, placement: Placement = IN_PLACE) -> Fit:
        if placement not in self._fits:
            self._fits[placement] = Fit(placement, self._misfit(placement))
        return self._fits[placement]

    def best_fit(self, turn: str, reach: float) -> Fit:
        """The best of all moves by up to `reach` degrees, after the given turn."""
        if (turn, reach) not in self._best_fits:
            self._best_fits[turn, reach] = self._search(turn, reach)
        return self._best_fits[turn, reach]

    def _search(self, turn: str, reach: float) -> Fit:
        # With land as 1 and water as -1, the cross-correlation of two maps tells how well they
        # agree after each possible move. A Fourier transform gives it for all moves at once.
        own = _spectrum(self)
        reference = _spectrum(self._reference(Placement(turn)))
        agreement = np.fft.irfft2(own * reference.conj(), self.land.shape)
        rows, columns = self.land.shape
        moves_south = np.fft.fftfreq(rows, 1 / rows) * STEP
        moves_east = np.fft.fftfreq(columns, 1 / columns) * STEP
        agreement[np.abs(moves_south) > reach, :] = -np.inf
        agreement[:, np.abs(moves_east) > reach] = -np.inf
        row, column = np.unravel_index(agreement.argmax(), agreement.shape)
        return self.fit(Placement(turn, -float(moves_south[row]), float(moves_east[column])))

    def _misfit(self, placement: Placement) -> float:
        water, land = self.bits
        real_water, real_land = self._reference(placement).bits
        contradicting = np.bitwise_count((water & real_land) | (land & real_water)).sum()
        judged = np.bitwise_count((water | land) & (real_water | real_land)).sum()
        most_is_judged = judged > self.points * self.thresholds["coast_points_judged"]
        # Without a move north or south only Antarctica is left out, so a continent is enough.
        enough_is_judged = placement.north == 0 and judged >= self.thresholds["continent_points"]
        if most_is_judged or enough_is_judged:
            return float(contradicting / judged)
        # A placement that puts the map where it cannot be judged explains nothing.
        return 1.0

    def _reference(self, placement: Placement) -> Surface:
        land_north_of = self.thresholds["coast_land_north_of"]
        ocean_north_of = self.thresholds["coast_ocean_north_of"]
        return _placed_reference(placement, land_north_of, ocean_north_of)


def is_measurement(values: Array, layer: Layer) -> Array:
    return np.asarray((values >= layer.measured.low) & (values <= layer.measured.high))


def surface_of(layer: Layer, grid_half_deg: Array, thresholds: Thresholds) -> MapSurface:
    """Every measurement counts as land. The rule set says what each mask code counts as."""
    water = np.zeros(grid_half_deg.shape, bool)
    land = is_measurement(grid_half_deg, layer)
    for code in layer.masks:
        if code.surface == "water":
            water |= grid_half_deg == code.value
        elif code.surface == "land":
            land |= grid_half_deg == code.value
    return MapSurface(water, land, thresholds)


def snow_surface_of(layer: Layer, grid_half_deg: Array, thresholds: Thresholds) -> MapSurface:
    """Only the snow and the land masks. They are on land even if the ocean has a wrong code."""
    is_bare = grid_half_deg == layer.measured.low
    land = surface_of(layer, grid_half_deg, thresholds).land & ~is_bare
    return MapSurface(np.zeros(grid_half_deg.shape, bool), land, thresholds)


def _spectrum(surface: Surface) -> Array:
    return np.fft.rfft2(surface.land.astype("f4") - surface.water)


@lru_cache(maxsize=16)
def _placed_reference(placement: Placement, land_north_of: float, ocean_north_of: float) -> Surface:
    """The real water and land without the far south, as a map in this placement shows them."""
    land = is_land().copy()
    ocean = ~land
    latitudes = 90 - (np.arange(len(land)) + 0.5) * STEP
    land[latitudes < land_north_of] = False
    ocean[latitudes < ocean_north_of] = False
    turn = TURNS[placement.turn]
    rows_and_columns = round(-placement.north / STEP), round(placement.east / STEP)
    return Surface(
        water=np.roll(turn(ocean), rows_and_columns, axis=(0, 1)),
        land=np.roll(turn(land), rows_and_columns, axis=(0, 1)),
    )
