"""Where a strip of pixels lies, in its variable and on the map."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from snowcheck.header.model import Array, Header, Variable
from snowcheck.pixels.statistics import GRID_HALF_DEG_SHAPE, Pixel, PixelSet
from snowcheck.reading.patches import Slices


@dataclass(frozen=True, eq=False)
class Frame:
    """How a variable's axes lie on the map."""

    shape: tuple[int, ...]
    row_axis: int
    column_axis: int
    latitudes: Array | None

    @classmethod
    def of(cls, variable: Variable, header: Header) -> "Frame":
        names = variable.dimensions
        if "lat" not in names or "lon" not in names:
            return cls(variable.shape, len(names) - 2, len(names) - 1, None)
        lat = header.variables.get("lat")
        latitudes = (
            lat.unpack(lat.values) if lat and lat.is_coordinate and lat.values is not None else None
        )
        return cls(variable.shape, names.index("lat"), names.index("lon"), latitudes)

    @property
    def map_axes(self) -> tuple[int, int]:
        return self.row_axis, self.column_axis

    @cached_property
    def height(self) -> int:
        return self.shape[self.row_axis]

    @cached_property
    def width(self) -> int:
        return self.shape[self.column_axis]

    @cached_property
    def north_first(self) -> bool:
        return self.latitudes is not None and bool(self.latitudes[0] > self.latitudes[-1])

    @cached_property
    def from_south(self) -> Array:
        """Each row's number, counted from the south, so that digests do not depend on the order."""
        rows = np.arange(self.height)
        return rows[::-1] if self.north_first else rows

    @cached_property
    def samples(self) -> tuple[Array, Array]:
        """The rows and columns that the thumbnail shows, in ascending order."""
        rows, columns = (
            (2 * np.arange(cells) + 1) * size // (2 * cells)
            for cells, size in zip(GRID_HALF_DEG_SHAPE, (self.height, self.width), strict=True)
        )
        return (self.height - 1 - rows[::-1] if self.north_first else rows), columns

    def north_up(self, picture: Array) -> Array:
        return picture if self.north_first else picture[::-1]

    def strips(self, tile: Slices, pixels: int | None) -> Iterator["Strip"]:
        """Cuts a tile into equal runs of rows, of at most about `pixels`."""
        rows, columns = tile[self.row_axis], tile[self.column_axis]
        height, width = rows.stop - rows.start, columns.stop - columns.start
        step = math.ceil(height / math.ceil(height * width / pixels)) if pixels else height
        for top in range(rows.start, rows.stop, step):
            yield Strip(self, tile, top, min(top + step, rows.stop), columns.start, width)


@dataclass(frozen=True, slots=True)
class Strip:
    frame: Frame
    tile: Slices
    top: int
    bottom: int
    left: int
    width: int

    def pixel(self, row: int, column: int) -> Pixel:
        index = [span.start for span in self.tile]
        index[self.frame.row_axis] = self.top + row
        index[self.frame.column_axis] = self.left + column
        return tuple(index)

    def pixel_set(self, chosen: Array) -> PixelSet | None:
        """`chosen` is true at some pixels of the strip, or, with one column, along whole rows."""
        if not (count := int(np.count_nonzero(chosen))):
            return None
        first = self.pixel(*divmod(int(chosen.argmax()), chosen.shape[1]))
        count *= self.width // chosen.shape[1]
        cells = []
        hit = np.broadcast_to(chosen, (len(chosen), self.width))
        for axis, start, size in (
            (0, self.top, self.frame.height),
            (1, self.left, self.frame.width),
        ):
            cell = (start + np.arange(hit.shape[axis])) * GRID_HALF_DEG_SHAPE[axis] // size
            distinct, starts = np.unique(cell, return_index=True)
            hit = np.logical_or.reduceat(hit, starts, axis)
            cells.append(distinct)
        marks = np.zeros(GRID_HALF_DEG_SHAPE, bool)
        marks[np.ix_(*cells)] = hit
        return PixelSet(count, first, self.frame.north_up(marks))


def united(a: PixelSet | None, b: PixelSet | None) -> PixelSet | None:
    if a is None or b is None:
        return a or b
    marks = None if a.marks is None or b.marks is None else a.marks | b.marks
    return PixelSet(a.count + b.count, min(a.first, b.first), marks)
