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
    """Says which axes of a variable are the rows and the columns of the map."""

    shape: tuple[int, ...]
    row_axis: int
    column_axis: int
    latitudes: Array | None

    @classmethod
    def of(cls, variable: Variable, header: Header) -> "Frame":
        """If the variable lacks lat or lon, its last two dimensions are taken as the map."""
        names = variable.dimensions
        if "lat" not in names or "lon" not in names:
            return cls(variable.shape, len(names) - 2, len(names) - 1, None)
        latitudes = None
        lat = header.variables.get("lat")
        if lat and lat.is_coordinate and lat.values is not None:
            latitudes = lat.unpack(lat.values)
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
    def rows_from_south(self) -> Array:
        """For each stored row, its number when the rows are counted from the south."""
        rows = np.arange(self.height)
        if self.north_first:
            return rows[::-1]
        return rows

    @cached_property
    def sampled_rows(self) -> Array:
        """The rows that `grid_half_deg` is taken from, in ascending order."""
        rows = _centres(GRID_HALF_DEG_SHAPE[0], self.height)
        if self.north_first:  # Take the same latitudes as in a file that starts in the south.
            return self.height - 1 - rows[::-1]
        return rows

    @cached_property
    def sampled_columns(self) -> Array:
        return _centres(GRID_HALF_DEG_SHAPE[1], self.width)

    def north_up(self, rows: Array) -> Array:
        if self.north_first:
            return rows
        return rows[::-1]

    def strips(self, tile: Slices, pixels: int | None) -> Iterator["Strip"]:
        """Cuts a tile into strips of at most about `pixels`. With None, it becomes one strip."""
        rows, columns = tile[self.row_axis], tile[self.column_axis]
        height, width = rows.stop - rows.start, columns.stop - columns.start
        strip_count = 1
        if pixels:
            strip_count = math.ceil(height * width / pixels)
        step = math.ceil(height / strip_count)
        for top in range(rows.start, rows.stop, step):
            yield Strip(self, tile, top, min(top + step, rows.stop), columns.start, width)


def _centres(cell_count: int, pixel_count: int) -> Array:
    """Divides an axis into equal cells, and gives the pixel at the centre of each."""
    return (2 * np.arange(cell_count) + 1) * pixel_count // (2 * cell_count)


@dataclass(frozen=True, slots=True)
class Strip:
    """Some whole rows of a tile. `bottom` and `right` are the first row and column outside it."""

    frame: Frame
    tile: Slices
    top: int
    bottom: int
    left: int
    width: int

    @property
    def right(self) -> int:
        return self.left + self.width

    @property
    def is_in_first_map(self) -> bool:
        """A layer has several maps if it has several time steps, for example."""
        for axis, span in enumerate(self.tile):
            if axis not in self.frame.map_axes and span.start > 0:
                return False
        return True

    def pixels_per_element(self, block: Array) -> int:
        """This is 1, unless the block has a single column that stands for the whole strip."""
        return int(self.width // block.shape[1])

    def pixel(self, row: int, column: int) -> Pixel:
        """The index in the variable, for a row and a column of the strip."""
        index = [span.start for span in self.tile]
        index[self.frame.row_axis] = self.top + row
        index[self.frame.column_axis] = self.left + column
        return tuple(index)

    def pixel_set(self, chosen: Array) -> PixelSet | None:
        """The pixels at which the block `chosen` is true, or None if there are none."""
        count = int(np.count_nonzero(chosen)) * self.pixels_per_element(chosen)
        if not count:
            return None
        row, column = divmod(int(chosen.argmax()), chosen.shape[1])
        return PixelSet(count, self.pixel(row, column), self._marks(chosen))

    def _marks(self, chosen: Array) -> Array:
        """Marks each half-degree cell that holds a chosen pixel."""
        cell_rows, first_rows = half_degree_cells(0, self.top, self.bottom, self.frame.height)
        cell_columns, first_columns = half_degree_cells(1, self.left, self.right, self.frame.width)
        is_marked = np.broadcast_to(chosen, (len(chosen), self.width))
        is_marked = np.logical_or.reduceat(is_marked, first_rows, axis=0)
        is_marked = np.logical_or.reduceat(is_marked, first_columns, axis=1)
        marks = np.zeros(GRID_HALF_DEG_SHAPE, bool)
        marks[np.ix_(cell_rows, cell_columns)] = is_marked
        return self.frame.north_up(marks)

    def copy_samples(self, block: Array, grid_half_deg: Array) -> None:
        """Copies those pixels of the strip that lie at the centre of a half-degree cell."""
        rows, columns = self.frame.sampled_rows, self.frame.sampled_columns
        top, bottom = rows.searchsorted((self.top, self.bottom))
        left, right = columns.searchsorted((self.left, self.right))
        row_spacing = self.frame.height / rows.size
        samples = block[_fast_index(rows[top:bottom] - self.top, row_spacing)]
        if block.shape[1] > 1:
            column_spacing = self.frame.width / columns.size
            samples = samples[:, _fast_index(columns[left:right] - self.left, column_spacing)]
        grid_half_deg[top:bottom, left:right] = samples


def half_degree_cells(axis: int, start: int, stop: int, pixel_count: int) -> tuple[Array, Array]:
    """The half-degree cells that some pixels of an axis fall in, and where each cell begins."""
    cell_of_pixel = np.arange(start, stop) * GRID_HALF_DEG_SHAPE[axis] // pixel_count
    return np.unique(cell_of_pixel, return_index=True)


def _fast_index(positions: Array, spacing: float) -> Array | slice:
    """Evenly spaced positions become a slice, because NumPy copies nothing for a slice."""
    if spacing.is_integer() and positions.size:
        return slice(positions[0], positions[-1] + 1, int(spacing))
    return positions


def union(one: PixelSet | None, other: PixelSet | None) -> PixelSet | None:
    """Joins two sets that have no pixel in common."""
    if one is None:
        return other
    if other is None:
        return one
    marks = None
    if one.marks is not None and other.marks is not None:
        marks = one.marks | other.marks
    return PixelSet(one.count + other.count, min(one.first, other.first), marks)
