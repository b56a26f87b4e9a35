"""Adds strips of one layer up to its statistics. Each core has its own tallies."""

import hashlib
import math
from collections import Counter
from typing import Any

import numpy as np

from snowcheck.common.ranges import Range
from snowcheck.header.model import Array
from snowcheck.pixels import runs as kernel
from snowcheck.pixels.planes import fill_and_range
from snowcheck.pixels.statistics import (
    BANDS,
    DISTINCT,
    GRID_HALF_DEG_SHAPE,
    Coding,
    LayerStatistics,
    PixelSet,
)
from snowcheck.pixels.strips import Frame, Strip, united
from snowcheck.reading.patches import Patch, Slices


class Tally:
    def __init__(self, coding: Coding, frame: Frame, dtype: np.dtype[Any]) -> None:
        self.coding = coding
        self.frame = frame
        self.known = {_key(value) for value in (*coding.masks, *coding.fills)}
        self.fill_bytes = _sole_code(coding, dtype)
        self.measured = self.at_low = 0
        self.lowest: float = math.inf
        self.above_low: float = math.inf
        self.highest: float = -math.inf
        self.codes: Counter[float] = Counter()
        self.strays: dict[float, PixelSet] = {}
        self.stray: PixelSet | None = None
        self.mismatched: PixelSet | None = None
        self.southern: PixelSet | None = None
        self.damaged: list[tuple[Slices, str]] = []
        self.mask_sums = np.zeros((BANDS, len(coding.masks)), np.int64)
        # With the mask sums, these tell two maps apart however each is chunked.
        width = (
            dtype.itemsize if dtype.kind == "f" else min(dtype.itemsize, 2)
        )  # the same for short and int
        self.row_sums = np.zeros(frame.height if coding.key else 0, f"u{width}")
        self.column_sums = np.zeros(frame.width if coding.key else 0, self.row_sums.dtype)
        self.grid_half_deg = np.zeros(GRID_HALF_DEG_SHAPE if coding.sampled else 0, dtype)

    def add(self, strip: Strip, block: Array) -> tuple[Array, kernel.Runs]:
        codes = kernel.collapse(block, self.coding.low, self.coding.high)
        runs = kernel.find_runs(codes, strip.width)
        self._count(strip, block, runs, self.coding.high)
        if self.coding.key:
            self._digest(strip, block, runs)
        self._sample(strip, block)
        return codes, runs

    def add_without_codes(self, strip: Strip, patch: Patch) -> bool:
        """False if the strip needs `add` after all."""
        if self.fill_bytes is None or len(patch.planes) < 2:
            return False
        if not (
            found := fill_and_range(
                patch.planes, self.fill_bytes, self.coding.high, self.lowest, self.highest
            )
        ):
            return False
        fills, self.lowest, self.highest = found
        height, width = patch.planes[0].shape
        fills *= strip.width // width
        self.measured += height * strip.width - fills
        if fills:
            self.codes[self.coding.fills[0]] += fills
        return True

    def add_uncertainty(
        self, strip: Strip, block: Array, parent: "Tally", codes: Array, runs: kernel.Runs
    ) -> None:
        """Nearly always its masks are the parent's, and then so are its runs."""
        own, high = self.coding, parent.coding.high
        comparable = (own.low, own.masks) == (
            parent.coding.low,
            parent.coding.masks,
        ) and own.high <= high
        fast = comparable and all(
            kernel.from_zero(array.dtype, own.low, high) for array in (block, codes)
        )
        if fast and not (kernel.collapse(block, 0, high) != codes).any():
            highest = kernel.highest_up_to(kernel.unsigned(block), high)
            if highest <= own.high:
                self._count(strip, block, runs, high, highest)
                self._sample(strip, block)
                return
        self.add(strip, block)
        masked = np.isin(codes, parent.coding.masks) | np.isin(block, self.coding.masks)
        # A value that is no code at all is reported as that, and not again as a mismatch.
        differ = masked & (codes != block) & parent._is_defined(codes) & self._is_defined(block)
        parent.mismatched = united(parent.mismatched, strip.pixel_set(differ))

    def _is_defined(self, block: Array) -> Array:
        defined: Array = (block >= self.coding.low) & (block <= self.coding.high)
        for value in self.known:
            defined |= block == value if value == value else np.isnan(block)
        return defined

    def _count(
        self, strip: Strip, block: Array, runs: kernel.Runs, high: int, highest: int | None = None
    ) -> None:
        """`high` is the limit with which the runs were made; `highest`, the top measurement if known."""
        low = self.coding.low
        present = runs.counts.nonzero()[0]
        left = int(runs.counts.sum())
        if present.size > DISTINCT:  # noise: spare the loop below all but the values that matter
            labels = runs.labels[present]
            defined = self._is_defined(labels)
            present = present[defined | (np.cumsum(~defined) <= DISTINCT)]
        strays = []
        for slot, value, count in zip(
            present.tolist(),
            runs.labels[present].tolist(),
            runs.counts[present].tolist(),
            strict=True,
        ):
            if low <= value <= high:
                self.measured += int(count)
                self._measure(strip, block, highest)
            elif (value := _key(value)) in self.known:
                self.codes[value] += int(count)
            else:
                strays.append((slot, value, int(count)))
                continue
            left -= int(count)
        if left:
            self._add_strays(strip, block, runs, strays)

    def _add_strays(
        self, strip: Strip, block: Array, runs: kernel.Runs, strays: list[tuple[int, float, int]]
    ) -> None:
        self.stray = united(self.stray, strip.pixel_set(~self._is_defined(block)))
        slots, first_runs = np.unique(runs.slots, return_index=True)
        for slot, value, count in strays:
            start = int(runs.starts[first_runs[slots.searchsorted(slot)]])
            self._add_stray(value, PixelSet(count, strip.pixel(*divmod(start, strip.width))))
        self._keep_lowest_strays()

    def _add_stray(self, value: float, pixel_set: PixelSet) -> None:
        self.strays[value] = united(self.strays.get(value), pixel_set) or pixel_set

    def _keep_lowest_strays(self) -> None:
        lowest = sorted(self.strays, key=lambda value: (value != value, value))[:DISTINCT]
        self.strays = {value: self.strays[value] for value in lowest}

    def _measure(self, strip: Strip, block: Array, highest: int | None) -> None:
        """For a strip that holds a measurement. A bound that is reached needs no second look."""
        low, high = self.coding.low, self.coding.high
        if kernel.from_zero(block.dtype, low, high):
            bits = kernel.unsigned(block)
            if self.lowest > low:
                self.lowest = min(self.lowest, int(bits.min()))
            if self.highest < high:
                self.highest = max(
                    self.highest, kernel.highest_up_to(bits, high) if highest is None else highest
                )
            if (
                self.coding.low_is_flag
                and self.above_low > 1
                and (found := kernel.lowest_above(bits, 0)) <= high
            ):
                self.above_low = min(self.above_low, found)
        else:
            values = block[(block >= low) & (block <= high)]
            self.lowest = min(self.lowest, values.min().item())
            self.highest = max(self.highest, values.max().item())
            if self.coding.low_is_flag and (others := values[values > low]).size:
                self.above_low = min(self.above_low, others.min().item())
        if self.coding.low_is_flag:
            self.at_low += int(np.count_nonzero(block == low)) * (strip.width // block.shape[1])
        if self.coding.northern and self.frame.latitudes is not None:
            south = self.frame.latitudes[strip.top : strip.bottom, None] < 0
            if south.any():
                self.southern = united(
                    self.southern, strip.pixel_set(south & (block > low) & (block <= high))
                )

    def _digest(self, strip: Strip, block: Array, runs: kernel.Runs) -> None:
        slots, masks = (runs.labels[:, None] == np.array(self.coding.masks)).nonzero()
        if slots.size:
            self.mask_sums[:, masks] += kernel.position_sums(runs, strip, slots)
        bits, wrapping = kernel.unsigned(block), self.row_sums.dtype
        across = np.add.reduce(bits, 1, bits.dtype) * np.array(
            strip.width // block.shape[1]
        ).astype(bits.dtype)
        down = np.add.reduce(bits, 0, bits.dtype)
        self.row_sums[strip.top : strip.bottom] += across.astype(wrapping, copy=False)
        self.column_sums[strip.left : strip.left + strip.width] += down.astype(wrapping, copy=False)

    def _sample(self, strip: Strip, block: Array) -> None:
        if not self.coding.sampled:
            return
        if any(
            span.start for axis, span in enumerate(strip.tile) if axis not in self.frame.map_axes
        ):
            return  # the thumbnail shows the first map
        rows, columns = self.frame.samples
        a, b = rows.searchsorted((strip.top, strip.bottom))
        c, d = columns.searchsorted((strip.left, strip.left + strip.width))
        chosen = block[_index(rows[a:b] - strip.top, self.frame.height / rows.size)]
        if block.shape[1] > 1:
            chosen = chosen[:, _index(columns[c:d] - strip.left, self.frame.width / columns.size)]
        self.grid_half_deg[a:b, c:d] = chosen

    def absorb(self, other: "Tally") -> None:
        self.measured += other.measured
        self.at_low += other.at_low
        self.lowest = min(self.lowest, other.lowest)
        self.above_low = min(self.above_low, other.above_low)
        self.highest = max(self.highest, other.highest)
        self.codes.update({_key(value): count for value, count in other.codes.items()})
        self.mask_sums += other.mask_sums
        for value, pixel_set in other.strays.items():
            self._add_stray(_key(value), pixel_set)
        self._keep_lowest_strays()
        self.stray = united(self.stray, other.stray)
        self.mismatched = united(self.mismatched, other.mismatched)
        self.southern = united(self.southern, other.southern)
        self.damaged += other.damaged
        self.row_sums += other.row_sums
        self.column_sums += other.column_sums
        kernel.unsigned(self.grid_half_deg)[...] |= kernel.unsigned(
            other.grid_half_deg
        )  # each cell is set once

    def statistics(self) -> LayerStatistics:
        whole_key = self.coding.key and not self.damaged
        masks = self.coding.masks if whole_key else ()
        mask_digests = {code: tuple(self.mask_sums[:, n].tolist()) for n, code in enumerate(masks)}
        digest = hashlib.blake2b(repr(mask_digests).encode(), digest_size=12)
        digest.update(self.frame.north_up(self.row_sums).tobytes() + self.column_sums.tobytes())
        return LayerStatistics(
            pixels=math.prod(self.frame.shape),
            measured=self.measured,
            extremes=Range(self.lowest, self.highest) if self.measured else None,
            at_low=self.at_low,
            above_low=None if self.above_low == math.inf else self.above_low,
            codes=dict(self.codes),
            strays=self.strays,
            stray=self.stray,
            damaged=tuple(
                sorted(self.damaged, key=lambda entry: [span.start for span in entry[0]])
            ),
            mismatched=self.mismatched,
            southern=self.southern,
            digest=digest.hexdigest() if whole_key else None,
            mask_digests=mask_digests,
            grid_half_deg=self.frame.north_up(self.grid_half_deg) if self.coding.sampled else None,
        )


def _index(positions: Array, spacing: float) -> Array | slice:
    """Evenly spaced positions as a slice, which copies nothing."""
    if spacing.is_integer() and positions.size:
        return slice(positions[0], positions[-1] + 1, int(spacing))
    return positions


def _key(value: float) -> float:
    """NaN equals nothing, but as a key it is found by identity."""
    return value if value == value else math.nan


def _sole_code(coding: Coding, dtype: np.dtype[Any]) -> bytes | None:
    """The fill value's bytes, highest first, for a layer that has only numbers from 0 up beside it."""
    plain = (
        not (coding.masks or coding.key or coding.sampled or coding.low_is_flag or coding.northern)
        and coding.high < 2**16
    )
    if not (plain and coding.fills and kernel.from_zero(dtype, coding.low, coding.high)):
        return None
    fill, room = coding.fills[0], np.iinfo(dtype)
    usable = isinstance(fill, int) and room.min <= fill <= room.max and not 0 <= fill <= coding.high
    return np.array(fill, dtype.newbyteorder(">")).tobytes() if usable else None
