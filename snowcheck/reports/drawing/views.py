"""The two ways in which a map is laid on a picture: from above the North Pole, or flat.

A map comes as an array with north in the first row. In a picture, y grows downward.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from snowcheck.common.regions import Region
from snowcheck.header.model import Array

WORLD = Region("world", -90, 90)


@dataclass(frozen=True)
class PolarView:
    """Lambert's azimuthal equal-area projection, as in EASE-Grid, with Greenwich at the bottom.

    The picture is a square. The middle of each side lies at the latitude `south`, and the corners
    lie further south.
    """

    south: float = 27
    width: int = 420

    @property
    def height(self) -> int:
        return self.width

    def place(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        """The x and the y in the picture."""
        half = self.width / 2
        distance = half * _distance_from_pole(lat) / _distance_from_pole(np.array(self.south))
        angle = np.radians(lon)
        return half + distance * np.sin(angle), half + distance * np.cos(angle)

    def picture(self, points: Array) -> Array:
        """`points` cover the whole globe."""
        lat, lon = _coordinates_of_pixels(self)
        rows, columns = points.shape
        row = ((90 - lat) / 180 * rows).astype(int)
        column = ((lon + 180) / 360 * columns).astype(int) % columns
        return np.asarray(points[row, column])


@dataclass(frozen=True)
class FlatView:
    """Latitude and longitude in equal steps. The picture shows the whole map."""

    box: Region = WORLD
    width: int = 720

    @property
    def height(self) -> int:
        shape = (self.box.north - self.box.south) / (self.box.east - self.box.west)
        return max(1, round(self.width * min(shape, 1)))

    def place(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        """The x and the y in the picture."""
        box = self.box
        x = (lon - box.west) / (box.east - box.west) * self.width
        y = (box.north - lat) / (box.north - box.south) * self.height
        return x, y

    def picture(self, points: Array) -> Array:
        return on_finer_grid(points, (self.height, self.width))


View = PolarView | FlatView


def on_finer_grid(points: Array, shape: tuple[int, ...]) -> Array:
    """Each point of the new grid gets the value of the cell that it lies in."""
    rows = np.arange(shape[0]) * points.shape[0] // shape[0]
    columns = np.arange(shape[1]) * points.shape[1] // shape[1]
    return np.asarray(points[np.ix_(rows, columns)])


def _distance_from_pole(lat: Array) -> Array:
    return np.asarray(np.sin(np.radians(90 - lat) / 2))


@cache
def _coordinates_of_pixels(view: PolarView) -> tuple[Array, Array]:
    half = view.width / 2
    offsets = (np.arange(view.width) + 0.5 - half) / half
    x, y = np.meshgrid(offsets, offsets)
    distance = np.hypot(x, y) * _distance_from_pole(np.array(view.south))
    return 90 - 2 * np.degrees(np.arcsin(distance)), np.degrees(np.arctan2(x, y))
