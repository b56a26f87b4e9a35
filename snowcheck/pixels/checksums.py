"""A checksum of each layer. It tells a later run whether pixels have changed.

Like the digests, it is made of the sums of rows and columns, so it does not depend on the chunks.
The main layer has those sums already. For the other layers, two passes over single bytes must do.
The rows add up the lowest byte of each pixel. The columns do too, unless the measurements need a
second byte: then they add up that one. So each measurement that changes alters a sum.

The sums wrap around, so the same change in a whole box can cancel out. The number of measurements
is added to them, and so is the half-degree grid if the layer has one.
"""

import hashlib
import zlib

import numpy as np

from snowcheck.header.model import Array
from snowcheck.pixels.statistics import Coding
from snowcheck.pixels.strips import Frame, Strip
from snowcheck.reading.patches import Patch


class ByteSums:
    def __init__(self, coding: Coding, frame: Frame) -> None:
        self.needs_second_byte = coding.high - coding.low > 255
        self.row_sums = np.zeros(frame.height, "u1")
        self.column_sums = np.zeros(frame.width, "u1")

    def add(self, strip: Strip, patch: Patch) -> None:
        for_rows = _with_byte_lowest(patch, 0)
        for_columns = for_rows
        if self.needs_second_byte:
            for_columns = _with_byte_lowest(patch, 1)
        repeats = np.uint8(strip.pixels_per_element(for_rows) % 256)
        self.row_sums[strip.top : strip.bottom] += _sum_lowest_bytes(for_rows, axis=1) * repeats
        self.column_sums[strip.left : strip.right] += _sum_lowest_bytes(for_columns, axis=0)

    def merge(self, other: "ByteSums") -> None:
        self.row_sums += other.row_sums
        self.column_sums += other.column_sums


def _with_byte_lowest(patch: Patch, position: int) -> Array:
    """Integers whose lowest byte is a byte of the pixels. Position 0 is their own lowest byte."""
    if patch.dtype.kind == "f":  # No product has this type, so it may be slow.
        pixels: Array = np.nan_to_num(patch.pixels(), nan=-1).clip(-(2**30), 2**30).astype("i4")
    elif len(patch.planes) > 1:
        return patch.planes[-1 - position]
    else:
        pixels = patch.pixels()
    if position == 0:
        return pixels
    return pixels >> (8 * position)


def _sum_lowest_bytes(numbers: Array, axis: int) -> Array:
    sums: Array = np.add.reduce(numbers, axis, numbers.dtype)
    return sums.astype("u1", copy=False)


def checksum_of(rows: Array, columns: Array, measured: int, grid_half_deg: Array | None) -> str:
    """Takes the sums of the rows, north up, and those of the columns."""
    checksum = hashlib.sha256(rows.tobytes() + columns.tobytes() + measured.to_bytes(8))
    if grid_half_deg is not None:
        checksum.update(zlib.crc32(grid_half_deg.tobytes()).to_bytes(4))
    return checksum.hexdigest()[:24]
