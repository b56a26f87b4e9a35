"""Fits the water and land of a map to the reference, at one point every half degree."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from snowcheck.header.model import Array
from snowcheck.profiles.land import is_land
from snowcheck.profiles.model import Layer

STEP = 0.5  # degrees
CONTINENT = 10_000  # points
_ANTARCTIC = 300  # from this row on products disagree: ice shelves, and no retrieval at all

TURNS: dict[str, Callable[[Array], Array]] = {
    "": lambda picture: picture,
    "upside down": np.flipud,
    "mirrored east to west": np.fliplr,
    "upside down and mirrored": np.flip,
}


@dataclass(frozen=True)
class Fit:
    """The map is the reference, turned and then moved by so many degrees."""

    misfit: float  # the share of points that contradict it even so
    turn: str = ""
    north: float = 0
    east: float = 0

    @property
    def distance(self) -> float:
        return max(abs(self.north), abs(self.east))


@dataclass(frozen=True, eq=False)
class Surface:
    """Where a map shows water, and land. Cloud, night, gaps and fill may lie over either."""

    water: Array
    land: Array

    @cached_property
    def _bits(self) -> tuple[Array, Array]:
        return _packed(self.water), _packed(self.land)

    @cached_property
    def points(self) -> int:
        return int(np.count_nonzero(self.water) + np.count_nonzero(self.land))

    @property
    def coast_points(self) -> int:
        """Where water lies east or west of land."""
        return int(
            np.count_nonzero(
                (self.water[:, 1:] & self.land[:, :-1]) | (self.water[:, :-1] & self.land[:, 1:])
            )
        )

    @property
    def contradictions(self) -> Array:
        reference = _reference(Fit(0))
        return np.asarray((self.water & reference.land) | (self.land & reference.water))

    @cached_property
    def _fits(self) -> dict[tuple[str, float, float], Fit]:
        """Several rules ask for the same placements."""
        return {}

    def fit(self, turn: str = "", north: float = 0, east: float = 0) -> Fit:
        if (turn, north, east) not in self._fits:
            self._fits[turn, north, east] = self._fit(turn, north, east)
        return self._fits[turn, north, east]

    def _fit(self, turn: str, north: float, east: float) -> Fit:
        water, land = self._bits
        ocean, continent = _reference(Fit(0, turn, north, east))._bits
        against = np.bitwise_count((water & continent) | (land & ocean)).sum()
        judged = np.bitwise_count((water | land) & (ocean | continent)).sum()
        # A placement that puts the map where nothing can be judged explains nothing.
        # Without a move north or south, only Antarctica is left out, and a continent is enough.
        if judged > self.points / 2 or (north == 0 and judged >= CONTINENT):
            return Fit(float(against / judged), turn, north, east)
        return Fit(1.0, turn, north, east)

    def best_fit(self, turn: str, reach: float) -> Fit:
        """Of all moves up to `reach` degrees. The correlation of the two maps gives each move's agreement at once."""
        reference = _reference(Fit(0, turn))
        own, true = (np.fft.rfft2(map.land.astype("f4") - map.water) for map in (self, reference))
        agreement = np.fft.irfft2(own * true.conj(), self.land.shape)
        south, east = (np.fft.fftfreq(size, 1 / size) * STEP for size in self.land.shape)
        agreement[(np.abs(south[:, None]) > reach) | (np.abs(east) > reach)] = -np.inf
        row, column = np.unravel_index(agreement.argmax(), agreement.shape)
        return self.fit(turn, -float(south[row]), float(east[column]))


def surface_of(layer: Layer, thumbnail: Array) -> Surface:
    low, high = layer.measured
    shown = {
        "water": np.zeros(thumbnail.shape, bool),
        "land": (thumbnail >= low) & (thumbnail <= high),
    }
    for code in layer.masks:
        if code.surface:
            shown[code.surface] |= thumbnail == code.value
    return Surface(**shown)


def snow_surface_of(layer: Layer, thumbnail: Array) -> Surface:
    """Only snow and the land masks. They show where the land is, also if the ocean is coded as bare ground."""
    land = surface_of(layer, thumbnail).land & (thumbnail != layer.measured.low)
    return Surface(water=np.zeros(thumbnail.shape, bool), land=land)


def _packed(points: Array) -> Array:
    return np.packbits(points).view("u8")


@lru_cache(maxsize=16)
def _reference(placed: Fit) -> Surface:
    land, ocean = is_land().copy(), ~is_land()
    land[_ANTARCTIC:] = ocean[_ANTARCTIC + 20 :] = False
    move = round(-placed.north / STEP), round(placed.east / STEP)
    return Surface(*(np.roll(TURNS[placed.turn](points), move, (0, 1)) for points in (ocean, land)))
