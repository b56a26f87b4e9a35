"""The inner loop: a strip of pixels becomes runs of equal codes.

A histogram of every pixel would cost more than inflating it. But once all measurements are given
one value, a map is mostly long runs: ocean, cloud, land. Finding the runs takes three SIMD passes,
and all counting, locating and hashing is then done on the runs alone.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from snowcheck.header.model import Array
from snowcheck.pixels.statistics import BANDS
from snowcheck.pixels.strips import Strip

_ODD = np.uint64(0x9E3779B97F4A7C15)


def unsigned(block: Array) -> Array:
    return block.view(f"u{block.itemsize}")


def from_zero(dtype: np.dtype[Any], low: int, high: int) -> bool:
    """Whether 'at most `high`, read as unsigned' is the whole test for a measurement."""
    return (
        low == 0
        and dtype.kind in "iu"
        and high < 2 ** (8 * dtype.itemsize - (dtype.kind == "i")) - 1
    )


@lru_cache(maxsize=16)
def _filled(dtype: np.dtype[Any], value: int, size: int) -> Array:
    return np.full(size, value, dtype)


def collapse(block: Array, low: int, high: int) -> Array:
    """`block` with one value in place of every measurement."""
    if from_zero(block.dtype, low, high):
        bits = unsigned(block)
        # np.maximum is twenty times as fast against an array as against a scalar.
        floor = _filled(bits.dtype, high, max(2**20, 2 ** (block.size - 1).bit_length()))
        return np.maximum(bits, floor[: block.size].reshape(block.shape)).view(block.dtype)
    measured = (block >= low) & (block <= high)
    return np.where(measured, block.flat[measured.argmax()], block)


def lowest_above(bits: Array, value: int) -> int:
    """The lowest of `bits` above `value`; past the type's end if there is none."""
    return int((bits - bits.dtype.type(value + 1)).min()) + value + 1


def highest_up_to(bits: Array, value: int) -> int:
    """The highest of `bits` that is at most `value`; negative if there is none."""
    return int((bits - bits.dtype.type(value + 1)).max()) + value + 1 - (1 << 8 * bits.itemsize)


@dataclass(frozen=True, slots=True)
class Runs:
    """No run crosses the end of a row."""

    starts: Array  # flat indices into the strip
    lengths: Array
    labels: Array  # the values that may occur
    slots: Array  # each run's index into `labels`
    counts: Array  # pixels for each label


def find_runs(codes: Array, width: int) -> Runs:
    """`codes` is a collapsed strip, or just its first column if its rows are uniform."""
    flat = codes.ravel()
    bits = unsigned(flat)
    edges = np.empty(flat.size + 1, bool)
    np.not_equal(bits[1:], bits[:-1], out=edges[1:-1])
    edges[:: codes.shape[1]] = True
    bounds = edges.nonzero()[0]
    values = flat.take(bounds[:-1])
    if codes.shape[1] < width:
        bounds *= width
    lengths = bounds[1:] - bounds[:-1]
    if flat.itemsize == 1:
        labels, slots = (
            np.arange(256, dtype="u1").view(flat.dtype),
            unsigned(values).astype(np.intp),
        )
    else:
        labels = np.unique(values)
        slots = labels.searchsorted(values)
    return Runs(bounds[:-1], lengths, labels, slots, np.bincount(slots, lengths, labels.size))


def position_sums(runs: Runs, strip: Strip, chosen: Array) -> Array:
    """For each band of latitude and `chosen` label, the sum over its pixels p of mix(p + 1) - mix(p).

    The sum telescopes along a run, so it costs two hashes a run and does not depend on where chunks
    or strips cut the map. Each term is below 2**28, which keeps bincount's doubles exact.
    """
    from_south = strip.frame.from_south[strip.top : strip.bottom]
    rows = runs.starts // strip.width
    row_offsets = (
        from_south * strip.frame.width + strip.left - np.arange(from_south.size) * strip.width
    )
    ends = np.empty((2, rows.size), np.int64)
    np.add(runs.starts, row_offsets.take(rows), out=ends[0])
    np.add(ends[0], runs.lengths, out=ends[1])
    mixed = ends.view(np.uint64)
    mixed *= _ODD
    mixed ^= mixed >> np.uint64(29)
    mixed *= _ODD
    mixed >>= np.uint64(36)
    cells = (from_south * BANDS // strip.frame.height * runs.labels.size).take(rows) + runs.slots
    sums = np.bincount(cells, ends[1] - ends[0], BANDS * runs.labels.size)
    return sums.reshape(BANDS, -1)[:, chosen].astype(np.int64)
