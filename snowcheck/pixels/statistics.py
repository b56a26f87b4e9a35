"""What one pass over the pixels is asked for, and what it finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from snowcheck.common.ranges import Range
from snowcheck.header.model import Array
from snowcheck.reading.patches import Slices
from snowcheck.reading.probe import Unreadable

# Thumbnails and fault marks have this many rows and columns: half a degree on a global grid.
GRID_HALF_DEG_SHAPE = (360, 720)
# Mask digests are kept for this many bands of latitude, so that a difference has a place.
BANDS = 18
# Of the values that are neither measurements nor known codes, the lowest this many are kept.
DISTINCT = 256

Pixel = tuple[int, ...]  # an index, in the variable's own order of dimensions


@dataclass(frozen=True)
class Coding:
    """How to read one layer's stored values."""

    name: str
    low: int  # measurements, both ends included
    high: int
    masks: tuple[int, ...] = ()
    fills: tuple[float, ...] = ()
    low_is_flag: bool = False  # as SWE's 0, bare ground, is
    uncertainty: str | None = None  # the layer whose masks should match this one's
    key: bool = False  # whether to make digests
    sampled: bool = False  # whether to make a thumbnail
    northern: bool = False  # whether to look for measurements south of the equator


@dataclass(frozen=True)
class PixelSet:
    """Some of a layer's pixels."""

    count: int
    first: Pixel
    marks: Array | None = field(default=None, compare=False)  # the thumbnail's cells that hold one


@dataclass(frozen=True)
class LayerStatistics:
    pixels: int
    measured: int
    extremes: Range[float] | None  # of the measurements, as stored
    at_low: int  # measurements of the lowest possible value, counted where that value is a flag
    above_low: float | None  # and then the lowest of the others
    codes: Mapping[float, int]  # masks and fill values -> pixels
    strays: Mapping[float, PixelSet]  # every other value, up to DISTINCT of them
    stray: PixelSet | None  # all of those together
    damaged: tuple[tuple[Slices, str], ...] = ()
    mismatched: PixelSet | None = None  # mask codes that the uncertainty layer does not share
    southern: PixelSet | None = None
    digest: str | None = None
    mask_digests: Mapping[int, tuple[int, ...]] = field(default_factory=dict)  # south to north
    grid_half_deg: Array | None = field(default=None, compare=False)  # north up


@dataclass(frozen=True)
class Pixels:
    layers: Mapping[str, LayerStatistics] = field(default_factory=dict)
    # Of other variables with an actual_range: their valid values' range, None if they have none.
    extremes: Mapping[str, Range[float] | None] = field(default_factory=dict)
    refused: Mapping[str, Unreadable] = field(default_factory=dict)  # by variable
    slow: Mapping[str, str] = field(
        default_factory=dict, compare=False
    )  # layers off the tuned path, and why
