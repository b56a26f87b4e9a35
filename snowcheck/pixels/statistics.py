"""What the pass over the pixels needs to know of a layer, and what it finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from snowcheck.common.ranges import Range
from snowcheck.header.model import Array
from snowcheck.reading.patches import Slices
from snowcheck.reading.probe import Unreadable

# The rows and columns of `grid_half_deg` and of `marks`. On a global map, a cell is half a degree.
GRID_HALF_DEG_SHAPE = (360, 720)
# A mask has a digest for each of this many bands of latitude.
BANDS = 18
# We list at most this many different stray values of a layer. The lowest are kept.
DISTINCT = 256

Pixel = tuple[int, ...]  # an index, in the variable's own order of dimensions


@dataclass(frozen=True)
class Coding:
    """What the stored values of one layer mean, and what to find out about them."""

    name: str
    low: int  # the lowest possible measurement
    high: int  # the highest possible measurement
    masks: tuple[int, ...] = ()
    fills: tuple[float, ...] = ()
    low_is_flag: bool = False  # whether `low` is also a flag, as 0 is for bare ground in SWE
    uncertainty: str | None = None  # the layer whose masks should match the masks of this one
    is_main_layer: bool = False  # whether this is the main layer, which gets digests
    keeps_grid_half_deg: bool = False
    northern: bool = False  # whether to look for measurements south of the equator


@dataclass(frozen=True)
class PixelSet:
    """Some of a layer's pixels."""

    count: int
    first: Pixel
    # True for each half-degree cell that holds one of the pixels, north up.
    marks: Array | None = field(default=None, compare=False)


@dataclass(frozen=True)
class LayerStatistics:
    pixels: int
    measured: int
    extremes: Range[float] | None  # the lowest and the highest measurement, as stored
    at_low: int  # with `low_is_flag`, the number of pixels that have the value `low`
    above_low: float | None  # with `low_is_flag`, the lowest of the other measurements
    codes: Mapping[float, int]  # the number of pixels of each mask and fill value
    strays: Mapping[float, PixelSet]  # the values that are neither measurements nor codes
    stray: PixelSet | None  # all stray pixels together
    damaged: tuple[tuple[Slices, str], ...] = ()  # each unreadable region, with the cause
    mismatched: PixelSet | None = None  # where the uncertainty layer has another mask
    southern: PixelSet | None = None  # measurements above `low` that are south of the equator
    digest: str | None = None  # digests.py explains this field and the next
    mask_digests: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    checksum: str = ""  # of all pixels that could be read; see checksums.py
    # The pixel at the centre of each half-degree cell, north up.
    grid_half_deg: Array | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Pixels:
    """What the pass found in one file. Each mapping is by the name of a variable."""

    layers: Mapping[str, LayerStatistics] = field(default_factory=dict)
    # The range of each other variable that has an actual_range. It is None if no value is valid.
    extremes: Mapping[str, Range[float] | None] = field(default_factory=dict)
    # The variables that could not be read at all.
    refused: Mapping[str, Unreadable] = field(default_factory=dict)
    # The layers that had to be read on the slow path, each with the reason.
    slow: Mapping[str, str] = field(default_factory=dict, compare=False)
