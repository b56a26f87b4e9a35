"""Adds up the strips of one layer to its statistics."""

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from snowcheck.common.ranges import Range
from snowcheck.header.model import Array
from snowcheck.pixels.checksums import ByteSums, checksum_of
from snowcheck.pixels.digests import DigestSums
from snowcheck.pixels.planes import count_fill_and_widen_range, fill_bytes_of
from snowcheck.pixels.runs import (
    Runs,
    collapse,
    find_runs,
    highest_measurement,
    lowest_above,
    measurements_are_lowest,
    unsigned,
)
from snowcheck.pixels.statistics import (
    DISTINCT,
    GRID_HALF_DEG_SHAPE,
    Coding,
    LayerStatistics,
    PixelSet,
)
from snowcheck.pixels.strips import Frame, Strip, union
from snowcheck.reading.patches import Patch, Slices


class Counted(NamedTuple):
    """A strip of a layer that has been counted. Its uncertainty is compared with this."""

    block: Array
    collapsed: Array
    runs: Runs


class Tally:
    """The running totals of one layer. Each core has its own, and they are merged at the end.

    LayerStatistics says what the totals mean.
    """

    def __init__(self, coding: Coding, frame: Frame, dtype: np.dtype[Any]) -> None:
        self.coding = coding
        self.frame = frame
        self.known_codes = {_as_dict_key(value) for value in (*coding.masks, *coding.fills)}
        self.fill_bytes = fill_bytes_of(coding, dtype)
        self.measured = 0
        self.at_low = 0
        self.lowest: float = math.inf
        self.above_low: float = math.inf
        self.highest: float = -math.inf
        self.codes: Counter[float] = Counter()
        self.strays: dict[float, PixelSet] = {}
        self.stray: PixelSet | None = None
        self.mismatched: PixelSet | None = None
        self.southern: PixelSet | None = None
        self.damaged: list[tuple[Slices, str]] = []
        self.digest_sums: DigestSums | None = None
        self.byte_sums: ByteSums | None = None
        if coding.is_main_layer:
            self.digest_sums = DigestSums(coding.masks, frame, dtype)
        else:
            self.byte_sums = ByteSums(coding, frame)
        self.grid_half_deg: Array | None = None
        if coding.keeps_grid_half_deg:
            self.grid_half_deg = np.zeros(GRID_HALF_DEG_SHAPE, dtype)

    def add(self, strip: Strip, block: Array) -> Counted:
        """Counts any strip."""
        collapsed = collapse(block, self.coding.low, self.coding.high)
        runs = find_runs(collapsed, strip.width)
        self._count(strip, block, runs, self.coding.high)
        if self.digest_sums:
            self.digest_sums.add(strip, block, runs)
        self._sample(strip, block)
        return Counted(block, collapsed, runs)

    def add_to_checksum(self, strip: Strip, patch: Patch) -> None:
        """For the main layer, `add` does this."""
        if self.byte_sums:
            self.byte_sums.add(strip, patch)

    def try_byte_planes(self, strip: Strip, patch: Patch) -> bool:
        """Counts a strip as planes.py describes. If this gives False, the strip needs `add`."""
        if self.fill_bytes is None or len(patch.planes) < 2:
            return False
        found = count_fill_and_widen_range(
            patch.planes, self.fill_bytes, self.coding.high, self.lowest, self.highest
        )
        if found is None:
            return False
        fill_count, self.lowest, self.highest = found
        fill_count *= strip.pixels_per_element(patch.planes[0])
        self.measured += (strip.bottom - strip.top) * strip.width - fill_count
        if fill_count:
            self.codes[self.coding.fills[0]] += fill_count
        return True

    def add_uncertainty(
        self, strip: Strip, block: Array, parent: "Tally", of_parent: Counted
    ) -> None:
        """Counts a strip of an uncertainty layer, and compares its masks with its parent's.

        The parent is the layer whose uncertainty this is. Nearly always both have the same masks.
        Then they also have the same runs, and we need not find those again.
        """
        parent_high = parent.coding.high
        _, parent_collapsed, runs = of_parent
        if self._collapses_alike(block, parent.coding, of_parent):
            highest = highest_measurement(block, runs, parent_high)
            if highest <= self.coding.high:
                self._count(strip, block, runs, parent_high, highest)
                self._sample(strip, block)
                return
        self.add(strip, block)
        masked = np.isin(parent_collapsed, parent.coding.masks) | np.isin(block, self.coding.masks)
        # A stray value is reported as such, and not a second time as a mismatch.
        both_defined = parent._is_defined(parent_collapsed) & self._is_defined(block)
        differs = masked & (parent_collapsed != block) & both_defined
        parent.mismatched = union(parent.mismatched, strip.pixel_set(differs))

    def _collapses_alike(self, block: Array, parent: Coding, of_parent: Counted) -> bool:
        """Whether `block` equals the parent's block, when both are collapsed in the same way."""
        own = self.coding
        if own.low != parent.low or own.masks != parent.masks or own.high > parent.high:
            return False
        for array in (block, of_parent.block):
            if not measurements_are_lowest(array.dtype, own.low, parent.high):
                return False
        if block is of_parent.block:
            return True
        return not (collapse(block, 0, parent.high) != of_parent.collapsed).any()

    def _is_defined(self, block: Array) -> Array:
        """True at each measurement and at each known code."""
        is_defined: Array = (block >= self.coding.low) & (block <= self.coding.high)
        for code in self.known_codes:
            if math.isnan(code):
                is_defined |= np.isnan(block)
            else:
                is_defined |= block == code
        return is_defined

    def _count(
        self, strip: Strip, block: Array, runs: Runs, high: int, highest: int | None = None
    ) -> None:
        """The block was collapsed up to `high`. `highest` is its top measurement, if known."""
        present = runs.counts.nonzero()[0]
        if present.size > DISTINCT:
            # The strip is noise. To save time, we drop the strays that would not be listed.
            # The measurements may have been collapsed to `high`, even if that is not our own limit.
            candidates = runs.values[present]
            is_defined = self._is_defined(candidates) | (candidates == high)
            present = present[is_defined | (np.cumsum(~is_defined) <= DISTINCT)]
        values = runs.values[present].tolist()
        counts = runs.counts[present].tolist()
        strays = []
        for value_index, value, count in zip(present.tolist(), values, counts, strict=True):
            value = _as_dict_key(value)
            if self.coding.low <= value <= high:
                self.measured += int(count)
                self._add_measurements(strip, block, runs, int(count), highest)
            elif value in self.known_codes:
                self.codes[value] += int(count)
            else:
                strays.append((value_index, value, int(count)))
        if strays:
            self._add_strays(strip, block, runs, strays)

    def _add_strays(
        self, strip: Strip, block: Array, runs: Runs, strays: list[tuple[int, float, int]]
    ) -> None:
        self.stray = union(self.stray, strip.pixel_set(~self._is_defined(block)))
        value_indices, first_runs = np.unique(runs.value_indices, return_index=True)
        for value_index, value, count in strays:
            first_run = first_runs[value_indices.searchsorted(value_index)]
            row, column = divmod(int(runs.starts[first_run]), strip.width)
            self._add_stray(value, PixelSet(count, strip.pixel(row, column)))
        self._keep_lowest_strays()

    def _add_stray(self, value: float, pixel_set: PixelSet) -> None:
        self.strays[value] = union(self.strays.get(value), pixel_set) or pixel_set

    def _keep_lowest_strays(self) -> None:
        in_order = sorted(self.strays, key=lambda value: (math.isnan(value), value))
        self.strays = {value: self.strays[value] for value in in_order[:DISTINCT]}

    def _add_measurements(
        self, strip: Strip, block: Array, runs: Runs, count: int, highest: int | None
    ) -> None:
        """This is called only for a strip that holds measurements. `count` is their number."""
        low, high = self.coding.low, self.coding.high
        if measurements_are_lowest(block.dtype, low, high):
            # Once the layer has reached `high`, the only use of `highest` is to find bare ground.
            if highest is None and (self.highest < high or self.coding.low_is_flag):
                highest = highest_measurement(block, runs, high)
            if highest == 0:
                self._add_zeros(count)
                return
            self._widen_range_fast(unsigned(block), highest)
        else:
            self._widen_range(block[(block >= low) & (block <= high)])
        if self.coding.low_is_flag:
            self.at_low += int(np.count_nonzero(block == low)) * strip.pixels_per_element(block)
        if self.coding.northern and self.frame.latitudes is not None:
            is_south = self.frame.latitudes[strip.top : strip.bottom, None] < 0
            if is_south.any():
                found = strip.pixel_set(is_south & (block > low) & (block <= high))
                self.southern = union(self.southern, found)

    def _add_zeros(self, count: int) -> None:
        """Most of the world has no snow, and a strip without snow needs no further pass."""
        self.lowest = 0
        self.highest = max(self.highest, 0)
        if self.coding.low_is_flag:
            self.at_low += count

    def _widen_range(self, measurements: Array) -> None:
        self.lowest = min(self.lowest, measurements.min().item())
        self.highest = max(self.highest, measurements.max().item())
        if self.coding.low_is_flag:
            above_low = measurements[measurements > self.coding.low]
            if above_low.size:
                self.above_low = min(self.above_low, above_low.min().item())

    def _widen_range_fast(self, bits: Array, highest: int | None) -> None:
        """Once an extreme has reached the end of the possible range, we stop looking for it."""
        high = self.coding.high
        if self.lowest > 0:
            self.lowest = min(self.lowest, int(bits.min()))
        if highest is not None:
            self.highest = max(self.highest, highest)
        if self.coding.low_is_flag and self.above_low > 1:
            above_low = lowest_above(bits, 0)
            if above_low <= high:
                self.above_low = min(self.above_low, above_low)

    def _sample(self, strip: Strip, block: Array) -> None:
        if self.grid_half_deg is not None and strip.is_in_first_map:
            strip.copy_samples(block, self.grid_half_deg)

    def merge(self, other: "Tally") -> None:
        """Adds what another core has counted of the same layer."""
        self.measured += other.measured
        self.at_low += other.at_low
        self.lowest = min(self.lowest, other.lowest)
        self.above_low = min(self.above_low, other.above_low)
        self.highest = max(self.highest, other.highest)
        self.codes.update(other.codes)
        for value, pixel_set in other.strays.items():
            self._add_stray(value, pixel_set)
        self._keep_lowest_strays()
        self.stray = union(self.stray, other.stray)
        self.mismatched = union(self.mismatched, other.mismatched)
        self.southern = union(self.southern, other.southern)
        self.damaged += other.damaged
        if self.digest_sums and other.digest_sums:
            self.digest_sums.merge(other.digest_sums)
        if self.byte_sums and other.byte_sums:
            self.byte_sums.merge(other.byte_sums)
        if self.grid_half_deg is not None and other.grid_half_deg is not None:
            # Only one core has set each cell. For the other cores it is still 0.
            bits = unsigned(self.grid_half_deg)
            bits |= unsigned(other.grid_half_deg)

    def statistics(self) -> LayerStatistics:
        extremes = above_low = digest = grid_half_deg = None
        mask_digests = {}
        if self.measured:
            extremes = Range(self.lowest, self.highest)
        if self.above_low != math.inf:
            above_low = self.above_low
        if self.digest_sums and not self.damaged:
            digest = self.digest_sums.map_digest()
            mask_digests = self.digest_sums.mask_digests()
        if self.grid_half_deg is not None:
            grid_half_deg = self.frame.north_up(self.grid_half_deg)
        sums = self.digest_sums or self.byte_sums
        assert sums is not None
        row_sums = self.frame.north_up(sums.row_sums)
        return LayerStatistics(
            pixels=math.prod(self.frame.shape),
            measured=self.measured,
            extremes=extremes,
            at_low=self.at_low,
            above_low=above_low,
            codes=dict(self.codes),
            strays=self.strays,
            stray=self.stray,
            damaged=tuple(sorted(self.damaged, key=_first_pixel_of_damage)),
            mismatched=self.mismatched,
            southern=self.southern,
            digest=digest,
            mask_digests=mask_digests,
            checksum=checksum_of(row_sums, sums.column_sums, self.measured, grid_half_deg),
            grid_half_deg=grid_half_deg,
        )


def _first_pixel_of_damage(damage: tuple[Slices, str]) -> list[int]:
    region, _ = damage
    return [span.start for span in region]


def _as_dict_key(value: float) -> float:
    """NaN is not equal to itself. A dict still finds it, if it is always the same object."""
    if math.isnan(value):
        return math.nan
    return value
