"""Counts the pixels of each mask in each cell of the half-degree grid.

A map on the page shows only the pixel at the centre of each cell. But a single pixel with another
mask is already a finding, and these counts show in which cell it lies.
"""

from collections.abc import Collection

import numpy as np

from snowcheck.header.model import Array
from snowcheck.pixels.statistics import GRID_HALF_DEG_SHAPE
from snowcheck.pixels.strips import Frame, half_degree_cells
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
        down, across = tile[frame.row_axis], tile[frame.column_axis]
        rows, first_rows = half_degree_cells(0, down.start, down.stop, frame.height)
        columns, first_columns = half_degree_cells(1, across.start, across.stop, frame.width)
        shape = [tile[axis].stop - tile[axis].start for axis in frame.map_axes]
        pixels = np.broadcast_to(source.read(tile).as_map(*frame.map_axes).pixels(), shape)
        for meaning, value in codes.items():
            by_column = np.add.reduceat(pixels == value, first_columns, axis=1, dtype="i4")
            counts[meaning][np.ix_(rows, columns)] += np.add.reduceat(by_column, first_rows)
    return {meaning: frame.north_up(count) for meaning, count in counts.items()}
