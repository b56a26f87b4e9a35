"""One pass over every pixel of a file. It uses limited memory, and as many cores as are useful."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from snowcheck.common import limits
from snowcheck.common.ranges import Range
from snowcheck.header.model import Array, Header, Variable
from snowcheck.pixels.sharing import ONE_CORE, Cores, share
from snowcheck.pixels.statistics import Coding, Pixels
from snowcheck.pixels.strips import Frame
from snowcheck.pixels.tally import Tally
from snowcheck.reading.patches import (
    ComparableSource,
    Damaged,
    Patch,
    Readable,
    Slices,
    Source,
    block_shape,
    cut_at_chunks,
    regions,
)
from snowcheck.reading.probe import Unreadable, over_limit

# Smaller strips would need too many NumPy calls. Larger ones would not fit the processor's cache.
STRIP_PIXELS = 2**20
# Small chunks are read together, in tiles of up to this size.
TILE_PIXELS = 2**20
# The largest tile for two layers that are read together but have different chunks.
_MIXED_TILE_PIXELS = 2**25
# The bytes of decompressed chunks that all cores together may hold.
CHUNK_MEMORY = 2**29
# It is not worth starting another thread for fewer pixels than this.
PIXELS_PER_CORE = 2**24


@dataclass(frozen=True)
class _Layer:
    coding: Coding
    variable: Variable
    source: Source


@dataclass(frozen=True)
class _Group:
    """One layer, or a layer and its uncertainty. These two are read together, to compare them."""

    layers: tuple[_Layer, ...]
    frame: Frame

    def tile_shape(self) -> tuple[int, ...]:
        """If possible a tile is one chunk. Then each is decompressed once, and never copied."""
        frame = self.frame
        chunk_shapes = {layer.variable.chunks or (1,) * len(frame.shape) for layer in self.layers}
        chunk_height = max(chunk[frame.row_axis] for chunk in chunk_shapes)
        chunk_width = max(chunk[frame.column_axis] for chunk in chunk_shapes)
        height, width = block_shape(
            (frame.height, frame.width), (chunk_height, chunk_width), TILE_PIXELS
        )
        if len(chunk_shapes) > 1:
            height = min(height, max(1, _MIXED_TILE_PIXELS // width))
        shape = [1] * len(frame.shape)
        shape[frame.row_axis] = height
        shape[frame.column_axis] = width
        return tuple(shape)


def scan(reader: Readable, codings: Sequence[Coding], cores: Cores = ONE_CORE) -> Pixels:
    """Counts the layers in `codings`, and finds the range of other variables that declare one."""
    _make_allocator_keep_memory()
    header = reader.header
    coding_by_name = {coding.name: coding for coding in codings}
    layers: dict[str, _Layer] = {}
    extremes = {}
    refused = {}
    for name, variable in header.variables.items():
        if not variable.numeric:
            continue
        try:
            if name in coding_by_name:
                if len(variable.shape) >= 2 and variable.size:
                    _require_within_limits(Frame.of(variable, header), name)
                    layers[name] = _Layer(coding_by_name[name], variable, reader.source(variable))
            elif variable.values is None and "actual_range" in variable.attributes:
                blocks = _read_blocks(variable, reader.source(variable))
                extremes[name] = valid_extremes(variable, blocks)
        except Unreadable as refusal:
            refused[name] = refusal
        except Damaged as damage:
            refused[name] = Unreadable("pixels.damaged", f"{name} is damaged: {damage}")
    tallies = _tally_all(_group_with_uncertainty(layers, header), cores)
    statistics = {name: tallies[name].statistics() for name in layers}
    return Pixels(statistics, extremes, refused, _reasons_for_slow_path(layers))


def _reasons_for_slow_path(layers: dict[str, _Layer]) -> dict[str, str]:
    reasons = {}
    for name, layer in layers.items():
        if layer.source.slow_because:
            reasons[name] = layer.source.slow_because
    return reasons


def _require_within_limits(frame: Frame, name: str) -> None:
    side = max(frame.height, frame.width)
    if side > limits.COORDINATE_VALUES:
        raise over_limit(f"grid size along a side of {name}", side, limits.COORDINATE_VALUES)
    map_count = math.prod(frame.shape) // (frame.height * frame.width)
    if map_count > limits.MAPS_PER_LAYER:
        raise over_limit(f"maps in {name}", map_count, limits.MAPS_PER_LAYER)


@cache
def _make_allocator_keep_memory() -> None:
    """Allocates and frees one large array, once in each process.

    The C library of Linux gives large freed blocks back to the system, and it is slow to get them
    again for the next chunk. But once it has seen a block freed, it keeps all smaller ones for
    reuse. This works up to 32 MiB.
    """
    np.empty(2**25 - 2**16, "u1")


def valid_extremes(variable: Variable, blocks: Iterator[Array]) -> Range[float] | None:
    """The range of the values that CF counts as valid, as stored."""
    low, high = variable.valid_range
    missing = variable.missing
    if "_FillValue" not in variable.attributes and variable.dtype.itemsize > 1:
        missing += (variable.default_fill,)
    extremes = []
    for block in blocks:
        is_valid = (block >= low) & (block <= high)
        for value in missing:
            is_valid &= block != value
        valid = block[is_valid]
        if valid.size:
            extremes += [valid.min().item(), valid.max().item()]
    if not extremes:
        return None
    return Range(min(extremes), max(extremes))


def _read_blocks(variable: Variable, source: Source) -> Iterator[Array]:
    for region in regions(variable.shape, block_shape(variable.shape, variable.chunks)):
        yield source.read(region).pixels()


def _group_with_uncertainty(layers: dict[str, _Layer], header: Header) -> list[_Group]:
    groups: dict[str, tuple[_Layer, ...]] = {name: (layer,) for name, layer in layers.items()}
    for name, layer in layers.items():
        uncertainty = layers.get(layer.coding.uncertainty or "")
        if uncertainty is None or name not in groups:
            continue
        if uncertainty.variable.dimensions == layer.variable.dimensions:
            groups[name] = (layer, uncertainty)
            del groups[uncertainty.variable.name]
    return [_Group(group, Frame.of(group[0].variable, header)) for group in groups.values()]


def _tally_all(groups: list[_Group], cores: Cores) -> dict[str, Tally]:
    def work_of_one_core(tiles: Iterator[tuple[_Group, Slices]]) -> dict[str, Tally]:
        tallies = {}
        for group in groups:
            for layer in group.layers:
                tallies[layer.coding.name] = Tally(layer.coding, group.frame, layer.variable.dtype)
        for group, tile in tiles:
            _tally_tile(group, tile, tallies)
        return tallies

    tiles: list[tuple[_Group, Slices]] = []
    for group in groups:
        tiles += [(group, tile) for tile in regions(group.frame.shape, group.tile_shape())]
    core_count = min(cores.count, len(tiles), _useful_cores(groups))
    total, *of_other_cores = share(work_of_one_core, tiles, Cores(core_count))
    for tallies in of_other_cores:
        for name, tally in tallies.items():
            total[name].merge(tally)
    return total


def _useful_cores(groups: list[_Group]) -> int:
    layers: list[_Layer] = []
    for group in groups:
        layers += group.layers
    if not layers or not all(layer.source.thread_safe for layer in layers):
        return 1
    variables = [layer.variable for layer in layers]
    chunk_bytes = max(
        math.prod(variable.chunks or ()) * variable.dtype.itemsize for variable in variables
    )
    pixel_count = sum(variable.size for variable in variables)
    # Each core holds a chunk of a layer, and a chunk of its uncertainty.
    return min(CHUNK_MEMORY // (2 * chunk_bytes), pixel_count // PIXELS_PER_CORE)


def _tally_tile(group: _Group, tile: Slices, tallies: dict[str, Tally]) -> None:
    readable: list[tuple[Tally, Patch]] = []
    damaged: list[tuple[Tally, str]] = []
    for layer in group.layers:
        tally = tallies[layer.coding.name]
        if readable and _repeats(layer.source, group.layers[0].source, tile):
            _, parent_patch = readable[0]
            readable.append((tally, parent_patch))
            continue
        try:
            readable.append((tally, layer.source.read(tile).as_map(*group.frame.map_axes)))
        except Damaged as damage:
            parts = cut_at_chunks(tile, layer.variable.chunks or layer.variable.shape)
            if len(parts) > 1:  # Start again chunk by chunk, to find out which one is damaged.
                for part in parts:
                    _tally_tile(group, part, tallies)
                return
            damaged.append((tally, str(damage)))
    for tally, cause in damaged:
        tally.damaged.append((tile, cause))
    if readable:
        _tally_strips(group.frame, tile, readable)


def _repeats(uncertainty: Source, parent: Source, tile: Slices) -> bool:
    """Where there is no snow, a layer and its uncertainty often have the very same chunk.

    Both then hold only zeros and masks, and one of them need not be decompressed.
    """
    return isinstance(uncertainty, ComparableSource) and uncertainty.stores_the_same(parent, tile)


def _tally_strips(frame: Frame, tile: Slices, patches: list[tuple[Tally, Patch]]) -> None:
    """`patches` has the tile of one layer, and perhaps after it the tile of its uncertainty."""
    tally, patch = patches[0]
    uncertainties = patches[1:]
    strip_pixels: int | None = STRIP_PIXELS
    if all(each_patch.constant for _, each_patch in patches):
        strip_pixels = None  # A tile of one value is cheap, so it need not be cut.
    tile_top = tile[frame.row_axis].start
    for strip in frame.strips(tile, strip_pixels):
        top, bottom = strip.top - tile_top, strip.bottom - tile_top
        rows = patch.rows(top, bottom)
        tally.add_to_checksum(strip, rows)
        if not uncertainties and tally.try_byte_planes(strip, rows):
            continue
        counted = tally.add(strip, rows.narrowed())
        for uncertainty_tally, uncertainty_patch in uncertainties:
            uncertainty_rows, block = rows, counted.block
            if uncertainty_patch is not patch:
                uncertainty_rows = uncertainty_patch.rows(top, bottom)
                block = uncertainty_rows.narrowed()
            uncertainty_tally.add_to_checksum(strip, uncertainty_rows)
            uncertainty_tally.add_uncertainty(strip, block, tally, counted)
