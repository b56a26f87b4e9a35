"""Cuts a map into pieces, so that converting it needs little memory and can use several cores.

A chunk is what the new file stores in one piece. A block is a group of chunks whose pixels are read
from the source in one go. A strip is a few rows, which stay in the processor's cache.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from snowcheck.header.model import Array, Variable
from snowcheck.layout.maps import Layout
from snowcheck.reading.patches import Slices, regions
from snowcheck.writer.planning.headers import chunk_sizes

_Read = TypeVar("_Read")
_Result = TypeVar("_Result")

_BLOCK_BYTES = 36 * 2**20  # of the source, for each thread
_MOST_THREADS = 3
_STRIP_PIXELS = 2**17
_THINNEST_CHUNK = 100  # pixels


def chunks_for(new: Variable, old: Variable, layout: Layout) -> tuple[int, ...]:
    """The usual chunks. For a source in long rows they are thinner, so each row is read once."""
    _, height, width = chunk_sizes(new.shape)
    old_height, old_width = _source_chunk(old, layout)
    pixels = _BLOCK_BYTES // old.dtype.itemsize
    height = min(height, max(_THINNEST_CHUNK, pixels // old_width))
    width = min(width, max(_THINNEST_CHUNK, pixels // old_height))
    return 1, height, width


def _source_chunk(old: Variable, layout: Layout) -> tuple[int, int]:
    """The rows and columns of the source that cost as much to read as one of their pixels."""
    rows = old.dimensions.index(layout.lat.dimension)
    columns = old.dimensions.index(layout.lon.dimension)
    if old.chunks:
        return old.chunks[rows], old.chunks[columns]
    if rows < columns:
        return 1, old.shape[columns]
    return old.shape[rows], 1


def blocks_of(new: Variable, old: Variable, layout: Layout) -> list[Slices]:
    """The rows and columns of each block. A block is somewhat larger than a source's chunk."""
    assert new.chunks is not None
    shape, chunk = new.shape[1:], new.chunks[1:]
    old_chunk = _source_chunk(old, layout)
    if old_chunk == chunk:
        return regions(shape, chunk)

    counts = []
    for size, side, old_side in zip(shape, chunk, old_chunk, strict=True):
        count = math.ceil(old_side / side)
        if old_side > 1:
            count += 1
        counts.append(min(count, math.ceil(size / side)))
    most_chunks = max(1, 1.1 * _BLOCK_BYTES / (math.prod(chunk) * old.dtype.itemsize))
    while math.prod(counts) > most_chunks:
        counts[counts.index(max(counts))] -= 1
    return regions(shape, [count * side for count, side in zip(counts, chunk, strict=True)])


def strips_of(values: Array) -> Iterator[slice]:
    height = max(1, _STRIP_PIXELS // values.shape[1])
    for top in range(0, len(values), height):
        yield slice(top, min(top + height, len(values)))


def for_each_block(
    blocks: list[Slices],
    read: Callable[[Slices], _Read],
    work: Callable[[Slices, _Read], _Result],
    cores: int,
    reading_is_thread_safe: bool,
) -> Iterator[_Result]:
    """Reads each block and works on it in other threads. Gives the results in order."""

    def read_and_work(block: Slices) -> _Result:
        return work(block, read(block))

    if not cores:
        yield from map(read_and_work, blocks)
        return
    threads = min(cores, _MOST_THREADS)
    running: deque[Future[_Result]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for block in blocks:
            if reading_is_thread_safe:
                running.append(pool.submit(read_and_work, block))
            else:
                running.append(pool.submit(work, block, read(block)))
            if len(running) > threads:
                yield running.popleft().result()
        for future in running:
            yield future.result()
