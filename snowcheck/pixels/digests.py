"""Digests of the main layer: a few numbers that are equal if two maps are the same.

The rules across files use them to find a map that was copied to another day, or a water mask that
has changed. A checksum of the bytes would not do, because the same map can be stored in other
chunks, or with its rows in the other order. So our digests are sums, which can be added up in any
order. They find accidents, but they are not cryptographic.

A *mask digest* says where one mask code is. We number the pixels of the map from the south-west.
Pixel p gets the weight `scramble(p + 1) - scramble(p)`, which looks like a random number. The
digest is the sum of the weights of all pixels that have the code. Along a run, the terms in the
middle cancel, and `scramble(end) - scramble(start)` is left. So a run of any length costs the same.
There is one such sum for each band of latitude, so that we can say where two masks differ.

The *map digest* is a hash of the mask digests, the sum of each row and the sum of each column.
"""

import hashlib
from typing import Any

import numpy as np

from snowcheck.header.model import Array
from snowcheck.pixels.runs import Runs, unsigned
from snowcheck.pixels.statistics import BANDS
from snowcheck.pixels.strips import Frame, Strip

# This is 2**64 divided by the golden ratio. Multiplying by it mixes the bits of a number well.
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class DigestSums:
    """The sums from which the digests of one layer are made."""

    def __init__(self, masks: tuple[int, ...], frame: Frame, dtype: np.dtype[Any]) -> None:
        self.masks = masks
        self.frame = frame
        self.mask_sums = np.zeros((BANDS, len(masks)), np.int64)
        # These sums may overflow and wrap around. Integers are summed in at most two bytes, so
        # that a map has the same digest whether it is stored as short or as int.
        size = dtype.itemsize
        if dtype.kind != "f":
            size = min(size, 2)
        self.row_sums = np.zeros(frame.height, f"u{size}")
        self.column_sums = np.zeros(frame.width, f"u{size}")

    def add(self, strip: Strip, block: Array, runs: Runs) -> None:
        value_indices, mask_indices = (runs.values[:, None] == np.array(self.masks)).nonzero()
        if value_indices.size:
            self.mask_sums[:, mask_indices] += _sum_weights(runs, strip, value_indices)
        bits = unsigned(block)
        repeats = np.array(strip.pixels_per_element(block)).astype(bits.dtype)
        row_sums = np.add.reduce(bits, 1, bits.dtype) * repeats
        column_sums = np.add.reduce(bits, 0, bits.dtype)
        sum_type = self.row_sums.dtype
        self.row_sums[strip.top : strip.bottom] += row_sums.astype(sum_type, copy=False)
        self.column_sums[strip.left : strip.right] += column_sums.astype(sum_type, copy=False)

    def merge(self, other: "DigestSums") -> None:
        self.mask_sums += other.mask_sums
        self.row_sums += other.row_sums
        self.column_sums += other.column_sums

    def mask_digests(self) -> dict[int, tuple[int, ...]]:
        """For each mask code, one number for each band of latitude, from south to north."""
        digests = {}
        for position, code in enumerate(self.masks):
            digests[code] = tuple(self.mask_sums[:, position].tolist())
        return digests

    def map_digest(self) -> str:
        digest = hashlib.blake2b(repr(self.mask_digests()).encode(), digest_size=12)
        digest.update(self.frame.north_up(self.row_sums).tobytes())
        digest.update(self.column_sums.tobytes())
        return digest.hexdigest()


def _sum_weights(runs: Runs, strip: Strip, value_indices: Array) -> Array:
    """Sums the weights of the pixels. Gives a row for each band, and a column for each value."""
    frame = strip.frame
    rows_from_south = frame.rows_from_south[strip.top : strip.bottom]
    row_of_run = runs.starts // strip.width
    # For each row, the step from a pixel's number in the strip to its number on the map.
    row_starts_in_strip = np.arange(rows_from_south.size) * strip.width
    offsets = rows_from_south * frame.width + strip.left - row_starts_in_strip
    starts_and_ends = np.empty((2, row_of_run.size), np.int64)
    starts, ends = starts_and_ends
    np.add(runs.starts, offsets.take(row_of_run), out=starts)
    np.add(starts, runs.lengths, out=ends)
    _scramble_in_place(starts_and_ends.view(np.uint64))
    # There is one bin for each pair of a band and a value.
    band_of_row = rows_from_south * BANDS // frame.height
    bins = (band_of_row * runs.values.size).take(row_of_run) + runs.value_indices
    sums = np.bincount(bins, weights=ends - starts, minlength=BANDS * runs.values.size)
    return sums.reshape(BANDS, -1)[:, value_indices].astype(np.int64)


def _scramble_in_place(numbers: Array) -> None:
    """The results are below 2**28. np.bincount adds floats, and sums of that size stay exact."""
    numbers *= _MIXER
    numbers ^= numbers >> np.uint64(29)
    numbers *= _MIXER
    numbers >>= np.uint64(36)
