"""The fast path: reads the chunks of a variable straight from the file, in any thread.

A NetCDF-4 file is an HDF5 file. HDF5 stores a large variable as *chunks*, which are rectangles
that are each compressed on their own. An *index* says where in the file each chunk is. A chunk is
known by its *corner*, which is the position of its first element in the variable.

netCDF4 can read in only one thread at a time. So we ask h5py only for the index. Then we read the
bytes of each chunk ourselves, and filters.py decompresses them.

We must get the same pixels as any other reader. If anything about the storage is unusual, we raise
NeedsSlowPath, and netCDF4 reads the variable.
"""

import math
import operator
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, ClassVar

import h5py
import numpy as np

from snowcheck.header.model import DTYPES, Variable
from snowcheck.reading import filters
from snowcheck.reading.patches import (
    Damaged,
    Patch,
    Slices,
    Source,
    cut_at_chunks,
    is_uniform,
    relative,
)

# A chunk of one value is compressed about 1,000 times. So we test for one value only in chunks
# that are compressed at least this many times.
_UNIFORM_COMPRESSION = 100
_MOST_REMEMBERED_CHUNKS = 64

_Corner = tuple[int, ...]


class NeedsSlowPath(Exception):
    """netCDF4 has to read this variable. The message says why."""


@dataclass(frozen=True)
class ChunkSource:
    """Reads the pixels of one variable."""

    thread_safe: ClassVar[bool] = True
    slow_because: ClassVar[None] = None

    descriptor: int
    dtype: np.dtype[Any]
    big_endian: bool
    chunk: tuple[int, ...]  # the shape of a chunk
    pipeline: tuple[int, ...]  # the filters, in the order in which they were applied
    index: dict[_Corner, Any]  # the address and the size of each chunk, as h5py's StoreInfo
    lost: frozenset[_Corner]  # the chunks that other readers do not find; see `_can_be_found`
    unwritten: Patch | None  # what a chunk holds that was never written
    # Chunks of open ocean or polar night have the same bytes, so we decompress only the first.
    uniform: dict[tuple[object, ...], Patch] = field(default_factory=dict)

    def read(self, region: Slices) -> Patch:
        parts = cut_at_chunks(region, self.chunk)
        if len(parts) == 1:
            return self._read_part(region)
        if self.unwritten and not any(self._corner_of(part) in self.index for part in parts):
            return self.unwritten  # None of these chunks was ever written.
        origin = [span.start for span in region]
        pixels = np.empty([span.stop - span.start for span in region], self.dtype)
        for part in parts:
            pixels[relative(part, origin)] = self._read_part(part).pixels()
        return Patch([pixels], self.dtype)

    def stores_the_same(self, other: Source, region: Slices) -> bool:
        """Whether both have the same bytes for all chunks of the region, and decode them alike."""
        if not isinstance(other, ChunkSource) or self._format != other._format:
            return False
        corners = [self._corner_of(part) for part in cut_at_chunks(region, self.chunk)]
        return all(self._has_the_same_chunk(other, corner) for corner in corners)

    @property
    def _format(self) -> tuple[object, ...]:
        return self.dtype, self.big_endian, self.chunk, self.pipeline

    @property
    def _chunk_bytes(self) -> int:
        return math.prod(self.chunk) * self.dtype.itemsize

    def _has_the_same_chunk(self, other: "ChunkSource", corner: _Corner) -> bool:
        if corner in self.lost or corner in other.lost:
            return False
        ours, theirs = self.index.get(corner), other.index.get(corner)
        if ours is None or theirs is None:
            return False
        if ours.size != theirs.size or ours.filter_mask != theirs.filter_mask:
            return False
        size = self._chunk_bytes
        try:
            return self._read_bytes(ours, size) == other._read_bytes(theirs, size)
        except Damaged:
            return False

    def _corner_of(self, region: Slices) -> _Corner:
        return tuple(
            span.start - span.start % length
            for span, length in zip(region, self.chunk, strict=True)
        )

    def _read_part(self, region: Slices) -> Patch:
        """Reads a region that lies inside one chunk."""
        corner = self._corner_of(region)
        if corner in self.lost:
            raise Damaged("the index of its chunks is corrupt, so readers get fill values there")
        stored = self.index.get(corner)
        if stored is None:
            if self.unwritten is None:
                raise Damaged(
                    "it was never written, and filling is turned off, "
                    "so readers get arbitrary values"
                )
            return self.unwritten
        size = self._chunk_bytes
        raw = self._read_bytes(stored, size)
        inside = relative(region, corner)
        if len(raw) * _UNIFORM_COMPRESSION > size:
            return self._decode(raw, stored.filter_mask, size, inside)
        return self._decode_or_recall(raw, stored.filter_mask, size, inside)

    def _read_bytes(self, stored: Any, size: int) -> bytes:
        """The bytes of a chunk as they are in the file. `size` is its size when decompressed."""
        if stored.size > 2 * size + 1024:  # No filter makes a chunk that much larger.
            raise Damaged(
                f"its chunk is stored in {stored.size:,} bytes, "
                f"far past its declared size of {size:,} bytes"
            )
        try:
            raw = os.pread(self.descriptor, stored.size, stored.byte_offset)
        except (OSError, OverflowError) as error:
            raise Damaged(f"its chunk cannot be read: {error}") from error
        if len(raw) < stored.size:
            raise Damaged("its chunk lies past the end of the file")
        return raw

    def _decode_or_recall(self, raw: bytes, skipped: int, size: int, inside: Slices) -> Patch:
        """Decodes a chunk that may hold only one value. If it does, we remember the value."""
        edges = tuple((span.start, span.stop) for span in inside)
        request = (raw, skipped, edges)
        if request in self.uniform:
            return self.uniform[request]
        patch = self._decode(raw, skipped, size, inside)
        if not all(map(is_uniform, reversed(patch.planes))):
            return patch
        first_pixel = (slice(1),) * len(inside)
        patch = Patch([plane[first_pixel].copy() for plane in patch.planes], self.dtype)
        if len(self.uniform) < _MOST_REMEMBERED_CHUNKS:
            self.uniform[request] = patch
        return patch

    def _decode(self, raw: bytes, skipped: int, size: int, inside: Slices) -> Patch:
        """`inside` is the part of the chunk to give. It leaves out the padding of an edge chunk."""
        itemsize = self.dtype.itemsize
        data, is_shuffled = filters.decode(raw, self.pipeline, skipped, size, itemsize)
        if is_shuffled:
            planes = [plane[inside] for plane in data.reshape(itemsize, *self.chunk)]
            if not self.big_endian:
                planes.reverse()  # A Patch has the highest byte first.
            return Patch(planes, self.dtype)
        stored_type = self.dtype.newbyteorder("<")
        if self.big_endian:
            stored_type = self.dtype.newbyteorder(">")
        pixels = data.view(stored_type).reshape(self.chunk)[inside]
        return Patch([pixels.astype(self.dtype, copy=False)], self.dtype)


@contextmanager
def open_index(descriptor: int) -> Iterator[Any]:
    """Opens the file with h5py, so that its chunks can be listed.

    h5py reads through a Python file object here. In this way it takes no lock, and it shares no
    state with netCDF4, even if both use the same HDF5 library.
    """
    with open(descriptor, "rb", closefd=False) as stream:
        try:
            file = h5py.File(stream, "r")
        except Exception as error:
            raise NeedsSlowPath(f"h5py cannot open the file ({error})") from error
        with file:
            # Some versions of HDF5 count the user block in the address of a chunk, and some do not.
            if file.userblock_size:
                raise NeedsSlowPath("the file starts with an HDF5 user block")
            yield file


def chunk_source(file: Any, descriptor: int, variable: Variable) -> ChunkSource:
    """`file` comes from `open_index`."""
    try:
        dataset = h5py.h5d.open(file.id, variable.name.encode())
        return _source_of_dataset(dataset, descriptor, variable)
    except NeedsSlowPath:
        raise
    except Exception as error:
        # A damaged index can raise almost any error. netCDF4 will find out what is readable.
        raise NeedsSlowPath(f"h5py cannot list its chunks ({error})") from error


def _source_of_dataset(dataset: Any, descriptor: int, variable: Variable) -> ChunkSource:
    storage = dataset.get_create_plist()
    if not _matches_header(dataset, storage, variable):
        raise NeedsSlowPath("HDF5 and NetCDF disagree on its shape or type")
    pipeline = _pipeline(storage, dataset.dtype.itemsize)
    index = _index(dataset, variable)
    chunk = storage.get_chunk()
    if pipeline and _has_unfiltered_edges(list(index.values()), chunk, variable):
        raise NeedsSlowPath("its edge chunks are stored unfiltered")
    return ChunkSource(
        descriptor=descriptor,
        dtype=variable.dtype,
        big_endian=dataset.dtype.str.startswith(">"),
        chunk=chunk,
        pipeline=pipeline,
        index=index,
        lost=frozenset(corner for corner in index if not _can_be_found(dataset, corner)),
        unwritten=_unwritten_chunk(storage, variable),
    )


def _matches_header(dataset: Any, storage: Any, variable: Variable) -> bool:
    """Whether h5py sees the same variable as netCDF4, and every bit of its type is used."""
    return bool(
        storage.get_layout() == h5py.h5d.CHUNKED
        and dataset.shape == variable.shape
        and storage.get_chunk() == variable.chunks
        and dataset.dtype.newbyteorder("=") == DTYPES[variable.type]
        and dataset.get_type().get_precision() == 8 * dataset.dtype.itemsize
    )


def _pipeline(storage: Any, itemsize: int) -> tuple[int, ...]:
    pipeline = []
    for position in range(storage.get_nfilters()):
        filter_id, _, options, _ = storage.get_filter(position)
        if filter_id not in filters.KNOWN:
            raise NeedsSlowPath(f"it is stored through {filters.filter_name(filter_id)}")
        if filter_id == filters.SHUFFLE and options != (itemsize,):
            raise NeedsSlowPath("its bytes are shuffled in an unusual way")
        pipeline.append(filter_id)
    return tuple(pipeline)


def _index(dataset: Any, variable: Variable) -> dict[_Corner, Any]:
    listing: list[Any] = []
    dataset.chunk_iter(listing.append)
    index = {stored.chunk_offset: stored for stored in listing}
    if len(index) < len(listing):
        raise NeedsSlowPath("its index lists a chunk twice")
    if index and np.any(np.array(list(index), "u8") >= variable.shape):
        raise NeedsSlowPath("its index lists a chunk that lies outside the variable")
    return index


def _unwritten_chunk(storage: Any, variable: Variable) -> Patch | None:
    """Readers get the fill value for a chunk that was never written, unless filling is off."""
    if storage.get_fill_time() == h5py.h5d.FILL_TIME_NEVER:
        return None
    fill = np.zeros((1,) * len(variable.shape), DTYPES[variable.type])
    storage.get_fill_value(fill)
    return Patch([fill.view(variable.dtype)], variable.dtype)


def _has_unfiltered_edges(
    listing: Sequence[Any], chunk: tuple[int, ...], variable: Variable
) -> bool:
    """HDF5 has an option not to compress the chunks that reach past the edge of a variable.

    h5py does not tell whether it was used. We see it from the size of those chunks.
    """
    full_size = math.prod(chunk) * variable.dtype.itemsize
    last_inner_corner = [size - length for size, length in zip(variable.shape, chunk, strict=True)]
    edge_chunks = []
    for stored in listing:
        if any(map(operator.gt, stored.chunk_offset, last_inner_corner)):
            edge_chunks.append(stored)
    if not edge_chunks:
        return False
    return all(stored.size == full_size and not stored.filter_mask for stored in edge_chunks)


def _can_be_found(dataset: Any, corner: _Corner) -> bool:
    """Whether HDF5 finds a chunk when it searches the index for it.

    We list the whole index, but other readers search it. In a damaged index, their search can miss
    a chunk that is in our list. They then get fill values, without any error.
    """
    try:
        dataset.read_direct_chunk(corner, out=bytearray(0))
    except ValueError:  # The chunk was found. Our buffer is empty, so that nothing is read.
        return True
    except (OSError, RuntimeError):
        return False
    return True
