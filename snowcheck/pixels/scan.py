"""One pass over every pixel of a file, in bounded memory, on as many cores as pay."""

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

# Large enough that NumPy's call overhead fades, small enough that a strip's passes stay in cache.
STRIP_PIXELS = 2**20
TILE_PIXELS = 2**20  # small chunks are read together, up to this
_MIXED_TILE_PIXELS = 2**25  # for two layers whose chunks differ
CHUNK_MEMORY = 2**29  # for all cores together
PIXELS_PER_CORE = 2**24  # fewer are done before a helper has started


@dataclass(frozen=True)
class _Member:
    coding: Coding
    variable: Variable
    source: Source


@dataclass(frozen=True)
class _Group:
    """A layer, alone or with its uncertainty: the two are compared, so they are read side by side."""

    members: tuple[_Member, ...]
    frame: Frame

    @property
    def tile(self) -> tuple[int, ...]:
        """A chunk where that is possible, so that each is inflated once and never copied."""
        shape, (rows, columns) = self.frame.shape, self.frame.map_axes
        chunkings = [member.variable.chunks or (1,) * len(shape) for member in self.members]
        sizes = [max(chunks[axis] for chunks in chunkings) for axis in (rows, columns)]
        height, width = block_shape((shape[rows], shape[columns]), sizes, TILE_PIXELS)
        if len(set(chunkings)) > 1:
            height = min(height, max(1, _MIXED_TILE_PIXELS // width))
        return tuple({rows: height, columns: width}.get(axis, 1) for axis in range(len(shape)))


def scan(reader: Readable, codings: Sequence[Coding], cores: Cores = ONE_CORE) -> Pixels:
    _keep_heap_warm()
    header = reader.header
    members: dict[str, _Member] = {}
    extremes = {}
    refused = {}
    layers = {coding.name: coding for coding in codings}
    for name, variable in header.variables.items():
        try:
            if name in layers:
                if variable.numeric and len(variable.shape) >= 2 and variable.size:
                    _require_map(Frame.of(variable, header), name)
                    members[name] = _Member(layers[name], variable, reader.source(variable))
            elif (
                variable.numeric
                and variable.values is None
                and "actual_range" in variable.attributes
            ):
                extremes[name] = valid_extremes(
                    variable, _blocks(variable, reader.source(variable))
                )
        except Unreadable as refusal:
            refused[name] = refusal
        except Damaged as damage:
            refused[name] = Unreadable("pixels.damaged", f"{name} is damaged: {damage}")
    tallies = _tally_all(_pair_up(members, header), cores)
    slow = {name: why for name, member in members.items() if (why := member.source.slow_because)}
    return Pixels({name: tallies[name].statistics() for name in members}, extremes, refused, slow)


def _require_map(frame: Frame, name: str) -> None:
    if (side := max(frame.height, frame.width)) > limits.COORDINATE_VALUES:
        raise over_limit(f"grid size along a side of {name}", side, limits.COORDINATE_VALUES)
    if (maps := math.prod(frame.shape) // (frame.height * frame.width)) > limits.MAPS_PER_LAYER:
        raise over_limit(f"maps in {name}", maps, limits.MAPS_PER_LAYER)


@cache
def _keep_heap_warm() -> None:
    """Spares each inflated chunk a thousand page faults.

    glibc hands freed blocks back to the system unless it has seen a larger one freed, up to 32 MiB.
    """
    np.empty(2**25 - 2**16, "u1")


def valid_extremes(variable: Variable, blocks: Iterator[Array]) -> Range[float] | None:
    """The range of the values that CF counts as valid, as stored."""
    low, high = variable.valid_range
    missing = variable.missing
    if "_FillValue" not in variable.attributes and variable.dtype.itemsize > 1:
        missing += (variable.default_fill,)
    ends = []
    for block in blocks:
        is_valid = (block >= low) & (block <= high)
        for value in missing:
            is_valid &= block != value
        if (valid := block[is_valid]).size:
            ends += [valid.min().item(), valid.max().item()]
    return Range(min(ends), max(ends)) if ends else None


def _blocks(variable: Variable, source: Source) -> Iterator[Array]:
    for region in regions(variable.shape, block_shape(variable.shape, variable.chunks)):
        yield source.read(region).pixels()


def _pair_up(members: dict[str, _Member], header: Header) -> list[_Group]:
    groups: dict[str, tuple[_Member, ...]] = {name: (member,) for name, member in members.items()}
    for name, member in members.items():
        other = members.get(member.coding.uncertainty or "")
        if other and name in groups and other.variable.dimensions == member.variable.dimensions:
            groups[name] = member, other
            del groups[other.variable.name]
    return [_Group(group, Frame.of(group[0].variable, header)) for group in groups.values()]


def _tally_all(groups: list[_Group], cores: Cores) -> dict[str, Tally]:
    def work(tiles: Iterator[tuple[_Group, Slices]]) -> dict[str, Tally]:
        tallies = {
            member.coding.name: Tally(member.coding, group.frame, member.variable.dtype)
            for group in groups
            for member in group.members
        }
        for group, tile in tiles:
            _tally_tile(group, tile, [tallies[member.coding.name] for member in group.members])
        return tallies

    tiles = [(group, tile) for group in groups for tile in regions(group.frame.shape, group.tile)]
    useful = min(cores.count, len(tiles), _useful_cores(groups))
    total, *others = share(work, tiles, Cores(useful))
    for tallies in others:
        for name, tally in tallies.items():
            total[name].absorb(tally)
    return total


def _useful_cores(groups: list[_Group]) -> int:
    members = [member for group in groups for member in group.members]
    if not members or not all(member.source.thread_safe for member in members):
        return 1
    chunk_bytes = max(
        math.prod(m.variable.chunks or ()) * m.variable.dtype.itemsize for m in members
    )
    pixels = sum(member.variable.size for member in members)
    return min(CHUNK_MEMORY // (2 * chunk_bytes), pixels // PIXELS_PER_CORE)


def _tally_tile(group: _Group, tile: Slices, tallies: list[Tally]) -> None:
    readable: list[tuple[Tally, Patch]] = []
    damaged: list[tuple[Tally, str]] = []
    for member, tally in zip(group.members, tallies, strict=True):
        try:
            readable.append((tally, member.source.read(tile).as_map(*group.frame.map_axes)))
        except Damaged as damage:
            parts = cut_at_chunks(tile, member.variable.chunks or member.variable.shape)
            if len(parts) > 1:  # to tell which of them it is
                for part in parts:
                    _tally_tile(group, part, tallies)
                return
            damaged.append((tally, str(damage)))
    for tally, cause in damaged:
        tally.damaged.append((tile, cause))
    if not readable:
        return
    (first, patch), *others = readable
    origin = tile[group.frame.row_axis].start
    uniform = all(patch.constant for _, patch in readable)
    for strip in group.frame.strips(tile, None if uniform else STRIP_PIXELS):
        rows = strip.top - origin, strip.bottom - origin
        own = patch.rows(*rows)
        if others or not first.add_without_codes(strip, own):
            codes, runs = first.add(strip, own.narrowed())
            for uncertainty, its_patch in others:
                uncertainty.add_uncertainty(
                    strip, its_patch.rows(*rows).narrowed(), first, codes, runs
                )
