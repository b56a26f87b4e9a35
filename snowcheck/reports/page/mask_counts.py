"""Counts the pixels of each mask in each cell of the half-degree grid.

A map on the page shows only the pixel at the centre of each cell. But a single pixel with another
mask is already a finding, and these counts show in which cell it lies.
"""

from collections.abc import Collection

import numpy as np

from snowcheck.header.model import Array
from snowcheck.pixels.statistics import GRID_HALF_DEG_SHAPE
from snowcheck.pixels.strips import Frame
from snowcheck.profiles.model import Layer
from snowcheck.reading.patches import Readable, block_shape, regions


def count_masks(reader: Readable, layer: Layer, meanings: Collection[str]) -> dict[str, Array]:
    """By the meaning of each mask, with north in the first row. The layer must be one map."""
    variable = reader.header.variables[layer.name]
    frame = Frame.of(variable, reader.header)
    codes = {code.meaning: code.value for code in layer.masks if code.meaning in meanings}
    counts = {meaning: np.zeros(GRID_HALF_DEG_SHAPE, "i4") for meaning in codes}
    source = reader.source(variable)
    for tile in regions(variable.shape, block_shape(variable.shape, variable.chunks)):
        rows, first_rows = _cells(tile[frame.row_axis], frame.height, GRID_HALF_DEG_SHAPE[0])
        columns, first_columns = _cells(
            tile[frame.column_axis], frame.width, GRID_HALF_DEG_SHAPE[1]
        )
        shape = [tile[axis].stop - tile[axis].start for axis in frame.map_axes]
        pixels = np.broadcast_to(source.read(tile).as_map(*frame.map_axes).pixels(), shape)
        for meaning, value in codes.items():
            by_column = np.add.reduceat(pixels == value, first_columns, axis=1, dtype="i4")
            counts[meaning][np.ix_(rows, columns)] += np.add.reduceat(by_column, first_rows)
    return {meaning: frame.north_up(count) for meaning, count in counts.items()}


def _cells(span: slice, pixel_count: int, cell_count: int) -> tuple[Array, Array]:
    """The cells that some pixels of an axis fall in, and where each of these cells begins."""
    cell_of_pixel = np.arange(span.start, span.stop) * cell_count // pixel_count
    return np.unique(cell_of_pixel, return_index=True)
