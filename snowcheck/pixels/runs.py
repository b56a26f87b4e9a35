"""Turns a strip of pixels into runs of equal values.

A histogram of every pixel would take longer than decompressing the file. So we first *collapse*
the strip: all measurements get one and the same value. After that, a map is mostly long runs of
ocean, cloud or land. With measurements from 0 to 100, cloud as 205 and water as 210:

    pixels      210 210 210   0  37  98 205 205
    collapsed   210 210 210 100 100 100 205 205
    runs        3 times 210, 3 times 100, 2 times 205

NumPy finds the runs in three fast passes over the pixels. All counting is then done on the runs,
and there are far fewer runs than pixels.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from snowcheck.header.model import Array


@dataclass(frozen=True, slots=True)
class Runs:
    """The runs of one strip. No run goes past the end of a row."""

    starts: Array  # for each run, its first pixel, counted row by row from the start of the strip
    lengths: Array  # for each run, its number of pixels
    values: Array  # the distinct values that a run may have
    value_indices: Array  # for each run, where its value stands in `values`
    counts: Array  # for each of `values`, the number of pixels


def unsigned(block: Array) -> Array:
    """The same bytes, read as unsigned integers. Negative codes then become large numbers."""
    return block.view(f"u{block.itemsize}")


def measurements_are_lowest(dtype: np.dtype[Any], low: int, high: int) -> bool:
    """Whether the measurements are the lowest of all values, when these are read as unsigned.

    Then one comparison with `high` is enough to tell a measurement from a code.
    """
    if low != 0 or dtype.kind not in "iu":
        return False
    value_bits = 8 * dtype.itemsize
    if dtype.kind == "i":
        value_bits -= 1  # One bit holds the sign.
    return high < (1 << value_bits) - 1


def collapse(block: Array, low: int, high: int) -> Array:
    """Gives a copy of `block` in which all measurements have the same value."""
    if measurements_are_lowest(block.dtype, low, high):
        # Raise every measurement to `high`. The codes are larger, so they stay as they are.
        # np.maximum is twenty times as fast with an array of `high` as with the single number.
        bits = unsigned(block)
        power_of_two = max(2**20, 2 ** (block.size - 1).bit_length())  # Few sizes need a cache.
        all_high = _constant_array(bits.dtype, high, power_of_two)
        return np.maximum(bits, all_high[: block.size].reshape(block.shape)).view(block.dtype)
    is_measured = (block >= low) & (block <= high)
    first_measurement = block.flat[is_measured.argmax()]
    return np.where(is_measured, first_measurement, block)


@lru_cache(maxsize=16)
def _constant_array(dtype: np.dtype[Any], value: int, size: int) -> Array:
    return np.full(size, value, dtype)


def lowest_above(bits: Array, limit: int) -> int:
    """The lowest of `bits` that is above `limit`. If there is none, the result exceeds the type.

    An unsigned number wraps around when it goes below 0. So after we subtract `limit + 1`, the
    values up to `limit` are the largest of all, and a plain minimum passes them over.
    """
    shift = limit + 1
    return int((bits - bits.dtype.type(shift)).min()) + shift


def highest_measurement(block: Array, runs: Runs, high: int) -> int:
    """The highest value of `block` from 0 to `high`. If there is none, the result is negative."""
    if runs.values[runs.counts > 0].max() <= high:  # Any codes are negative, as in SWE.
        return int(block.max())
    # We wrap the values around as `lowest_above` does, and then take the maximum.
    bits = unsigned(block)
    shift = high + 1
    wrap_around = 1 << (8 * bits.itemsize)
    return int((bits - bits.dtype.type(shift)).max()) + shift - wrap_around


def find_runs(collapsed: Array, width: int) -> Runs:
    """`collapsed` is a collapsed block, and `width` is the width of its strip."""
    flat = collapsed.ravel()
    bits = unsigned(flat)
    # A run starts where a pixel differs from the one before it, and at the start of each row.
    is_start = np.empty(flat.size + 1, bool)
    np.not_equal(bits[1:], bits[:-1], out=is_start[1:-1])
    is_start[:: collapsed.shape[1]] = True
    edges = is_start.nonzero()[0]  # The last edge is the end of the last run.
    run_values = flat.take(edges[:-1])
    if collapsed.shape[1] < width:  # Each element stands for a whole row.
        edges *= width
    lengths = edges[1:] - edges[:-1]
    if flat.itemsize == 1:  # To list all 256 values is faster than to find those that occur.
        values = np.arange(256, dtype="u1").view(flat.dtype)
        value_indices = unsigned(run_values).astype(np.intp)
    else:
        values = np.unique(run_values)
        value_indices = values.searchsorted(run_values)
    counts = np.bincount(value_indices, weights=lengths, minlength=values.size)
    return Runs(edges[:-1], lengths, values, value_indices, counts)
