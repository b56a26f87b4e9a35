"""Writes whole maps into a new file, and verifies them, in bounded memory and on all cores."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

import deflate
import h5py
import numpy as np

from snowcheck.common.errors import StampError
from snowcheck.header.model import Array, Variable
from snowcheck.reading.netcdf import LOCK, opened
from snowcheck.reading.patches import Region, Source, cut_at_chunks, is_uniform, regions, relative
from snowcheck.writer.encoding import Encoding, Misfit
from snowcheck.writer.rebuild import COMPRESSION, chunk_sizes

_T = TypeVar("_T")

_BLOCK_BYTES = 36 * 2**20  # of the source, for each thread
_THREADS = 3
_STRIP_PIXELS = 2**17  # so that the passes over a strip stay in the cache


@dataclass(frozen=True)
class MapSource:
    """One map of the new file, and where its values come from."""

    variable: Variable  # as it is to be
    encoding: Encoding
    read: Callable[[slice, slice], Array]  # rows and columns of the new file; it may be masked
    place: Callable[[int, int], str]  # of one of its pixels, in words
    itemsize: int  # of the source's values
    chunks: tuple[int, int] = (1, 1)  # the source's, as rows and columns; reading less costs as much
    thread_safe: bool = True  # whether `read` is

    @property
    def tile(self) -> tuple[int, ...]:
        assert self.variable.chunks is not None
        return self.variable.chunks[1:]


def chunks_for(shape: Sequence[int], source_chunks: Sequence[int], itemsize: int) -> tuple[int, ...]:
    """The usual chunks; but thinner ones for a source in long rows or columns, so that each of those is read once."""
    _, height, width = chunk_sizes(shape)
    rows, columns = (max(100, _BLOCK_BYTES // (size * itemsize)) for size in reversed(source_chunks))
    return 1, min(height, rows), min(width, columns)


def write_maps(path: Path, maps: Sequence[MapSource], cores: int) -> None:
    """Fills variables that netCDF4 has defined. libdeflate compresses several times as fast as its zlib."""
    with LOCK, path.open("r+b") as stream, h5py.File(stream, "r+") as file:
        for source in maps:
            dataset = file[source.variable.name].id
            for (rows, columns), chunk in _for_each_tile(source, partial(_compressed, source, {}), cores):
                dataset.write_direct_chunk((0, rows.start, columns.start), chunk)


def verify_maps(path: Path, maps: Sequence[MapSource], cores: int) -> None:
    """Reads the file and its sources again, and compares them pixel by pixel."""
    with opened(str(path)) as reader:
        for source in maps:
            written = reader.source(reader.header.variables[source.variable.name])
            for _ in _for_each_tile(source, partial(_verify, source, written), cores if written.thread_safe else 0):
                pass


def _for_each_tile(source: MapSource, work: Callable[[Region, Array], _T], cores: int) -> Iterator[tuple[Region, _T]]:
    """Calls `work` with the source's values for each chunk of the new file. With no cores, in this thread."""

    def on_block(block: Region, values: Array | None) -> list[tuple[Region, _T]]:
        values = source.read(*block) if values is None else values
        corner = [span.start for span in block]
        return [(tile, work(tile, values[relative(tile, corner)])) for tile in cut_at_chunks(block, source.tile)]

    if not cores:
        yield from (done for block in _blocks(source) for done in on_block(block, None))
        return
    threads = min(cores, _THREADS)
    running: deque[Future[list[tuple[Region, _T]]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for block in _blocks(source):
            running.append(pool.submit(on_block, block, None if source.thread_safe else source.read(*block)))
            if len(running) > threads:
                yield from running.popleft().result()
        for future in running:
            yield from future.result()


def _blocks(source: MapSource) -> list[Region]:
    """Whole chunks of the new file, in groups that suit the source's own chunks."""
    counts = [math.ceil(own / new) + (own > 1) for own, new in zip(source.chunks, source.tile, strict=True)]
    if source.chunks == source.tile:
        counts = [1, 1]
    counts = [
        min(count, math.ceil(size / new))
        for count, size, new in zip(counts, source.variable.shape[1:], source.tile, strict=True)
    ]
    while math.prod(counts) > 1 and math.prod(counts) * math.prod(source.tile) * source.itemsize > 1.1 * _BLOCK_BYTES:
        counts[counts.index(max(counts))] -= 1
    return regions(source.variable.shape[1:], [count * size for count, size in zip(counts, source.tile, strict=True)])


def _strips(values: Array) -> Iterator[slice]:
    step = max(1, _STRIP_PIXELS // values.shape[1])
    return (slice(top, min(top + step, len(values))) for top in range(0, len(values), step))


def _compressed(source: MapSource, uniform: dict[bytes, bytes], tile: Region, values: Array) -> bytes:
    """As HDF5's shuffle and deflate would leave the chunk. `uniform` remembers those of a single value."""
    chunk = np.zeros(source.tile, source.encoding.dtype)  # an edge chunk is padded
    for strip in _strips(values):
        try:
            chunk[strip, : values.shape[1]] = source.encoding.encode(values[strip])
        except Misfit as misfit:
            where = _place(source, tile, strip.start + misfit.row, misfit.column)
            message = f"{source.variable.name} holds {misfit.value:.9g}, {misfit.why}; the first is at {where}"
            raise StampError(message) from None
    only_value = chunk[0, 0].tobytes() if is_uniform(chunk) else None
    if only_value in uniform:
        return uniform[only_value]
    planes = np.ascontiguousarray(chunk.view("u1").reshape(-1, chunk.itemsize).T)
    compressed = bytes(deflate.zlib_compress(planes.data, COMPRESSION["complevel"]))
    if only_value is not None:
        uniform[only_value] = compressed
    return compressed


def _verify(source: MapSource, written: Source, tile: Region, values: Array) -> None:
    stored = np.broadcast_to(written.read((slice(0, 1), *tile)).pixels()[0], values.shape)
    for strip in _strips(values):
        if (wrong := source.encoding.differences(values[strip], stored[strip])).any():
            row, column = divmod(int(wrong.argmax()), wrong.shape[1])
            where = _place(source, tile, strip.start + row, column)
            raise StampError(f"the new {source.variable.name} differs from the source at {where}, so it was discarded")


def _place(source: MapSource, tile: Region, row: int, column: int) -> str:
    rows, columns = tile
    return source.place(rows.start + row, columns.start + column)
