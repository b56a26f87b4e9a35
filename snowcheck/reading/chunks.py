"""The tuned path: chunks read with pread and inflated by libdeflate, from any thread.

h5py only lists where the chunks are. What it lists is checked, and storage that is not understood
in every respect is left to netCDF4.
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
from snowcheck.reading.patches import Damaged, Patch, Slices, cut_at_chunks, is_uniform, relative

# A chunk of one value deflates about a thousandfold; anything much larger is not worth a look.
_UNIFORM_RATIO = 100
_REMEMBERED = 64


@dataclass(frozen=True)
class ChunkSource:
    thread_safe: ClassVar[bool] = True
    slow_because: ClassVar[None] = None

    descriptor: int
    dtype: np.dtype[Any]
    big_endian: bool
    chunk: tuple[int, ...]
    pipeline: tuple[int, ...]
    index: dict[tuple[int, ...], Any]  # a chunk's first element -> h5py's StoreInfo
    lost: frozenset[tuple[int, ...]]  # chunks that are listed, but that a look-up does not find
    unwritten: Patch | None  # what a chunk that was never written holds
    # Open ocean and polar night are the same bytes many times over. Kept for this layer alone.
    uniform: dict[tuple[bytes, int, tuple[int, ...]], Patch] = field(default_factory=dict)

    def read(self, region: Slices) -> Patch:
        parts = cut_at_chunks(region, self.chunk)
        if len(parts) == 1:
            return self._part(region)
        pixels = np.empty([span.stop - span.start for span in region], self.dtype)
        for part in parts:
            pixels[relative(part, [span.start for span in region])] = self._part(part).pixels()
        return Patch([pixels], self.dtype)

    def _part(self, region: Slices) -> Patch:
        """A region inside one chunk, which leaves out an edge chunk's padding."""
        corner = tuple(
            span.start - span.start % n for span, n in zip(region, self.chunk, strict=True)
        )
        if corner in self.lost:
            raise Damaged("the index of its chunks is corrupt, so readers get fill in its place")
        stored = self.index.get(corner)
        if stored is None:
            if self.unwritten is None:
                raise Damaged(
                    "it was never written, and filling is turned off, so readers get arbitrary values"
                )
            return self.unwritten
        size = math.prod(self.chunk) * self.dtype.itemsize
        if stored.size > 2 * size + 1024:
            raise Damaged(
                f"its chunk is stored in {stored.size:,} bytes, past its declared size of {size:,}"
            )
        try:
            raw = os.pread(self.descriptor, stored.size, stored.byte_offset)
        except (OSError, OverflowError) as error:
            raise Damaged(f"its chunk cannot be read: {error}") from error
        if len(raw) < stored.size:
            raise Damaged("its chunk lies past the end of the file")
        inside = relative(region, corner)
        if len(raw) * _UNIFORM_RATIO > size:
            return self._decode(raw, stored.filter_mask, size, inside)
        key = (
            raw,
            stored.filter_mask,
            tuple(end for span in inside for end in (span.start, span.stop)),
        )
        if (patch := self.uniform.get(key)) is None:
            patch = self._decode(raw, stored.filter_mask, size, inside)
            if all(map(is_uniform, patch.planes)):
                patch = Patch(
                    [plane[(slice(1),) * plane.ndim].copy() for plane in patch.planes], self.dtype
                )
                if len(self.uniform) < _REMEMBERED:
                    self.uniform[key] = patch
        return patch

    def _decode(self, raw: bytes, skipped: int, size: int, inside: Slices) -> Patch:
        data, shuffled = filters.decode(raw, self.pipeline, skipped, size, self.dtype.itemsize)
        if shuffled:
            planes = [plane[inside] for plane in data.reshape(self.dtype.itemsize, *self.chunk)]
            return Patch(planes if self.big_endian else planes[::-1], self.dtype)
        as_stored = data.view(self.dtype.newbyteorder(">" if self.big_endian else "<"))
        return Patch(
            [as_stored.reshape(self.chunk)[inside].astype(self.dtype, copy=False)], self.dtype
        )


class NotTuned(Exception):
    """A variable that is left to netCDF4. The message says why."""


@contextmanager
def open_index(descriptor: int) -> Iterator[Any]:
    """An h5py file to list chunks from.

    It reads through a Python file, so it takes no lock and shares nothing with netCDF4's view of the
    same file, also where both use one HDF5 library.
    """
    with open(descriptor, "rb", closefd=False) as stream:
        try:
            file = h5py.File(stream, "r")
        except Exception as error:
            raise NotTuned(f"h5py cannot open the file ({error})") from error
        with file:
            if file.userblock_size:  # HDF5 versions disagree on whether chunk addresses count it
                raise NotTuned("the file starts with a user block")
            yield file


def chunk_source(file: Any, descriptor: int, variable: Variable) -> ChunkSource:
    try:
        return _list_chunks(h5py.h5d.open(file.id, variable.name.encode()), descriptor, variable)
    except NotTuned:
        raise
    except (
        Exception
    ) as error:  # a damaged index raises almost anything; netCDF4 then says what is readable
        raise NotTuned(f"h5py cannot list its chunks ({error})") from error


def _list_chunks(dataset: Any, descriptor: int, variable: Variable) -> ChunkSource:
    storage = dataset.get_create_plist()
    stored_type = dataset.dtype
    if (
        storage.get_layout() != h5py.h5d.CHUNKED
        or (dataset.shape, storage.get_chunk()) != (variable.shape, variable.chunks)
        or stored_type.newbyteorder("=") != DTYPES[variable.type]
        or dataset.get_type().get_precision() != 8 * stored_type.itemsize
    ):
        raise NotTuned("HDF5 gives it another shape or type than NetCDF does")
    steps = [storage.get_filter(position) for position in range(storage.get_nfilters())]
    pipeline = tuple(id for id, *_ in steps)
    if unknown := [id for id in pipeline if id not in filters.KNOWN]:
        raise NotTuned(f"it is stored through {filters.filter_name(unknown[0])}")
    if any(
        id == filters.SHUFFLE and options != (stored_type.itemsize,) for id, _, options, _ in steps
    ):
        raise NotTuned("its bytes are shuffled in an unusual way")
    listing: list[Any] = []
    dataset.chunk_iter(listing.append)
    index = {stored.chunk_offset: stored for stored in listing}
    if len(index) < len(listing) or (
        index and np.any(np.array(list(index), "u8") >= variable.shape)
    ):
        raise NotTuned("the index of its chunks is odd")
    if pipeline and _has_unfiltered_edge(listing, storage.get_chunk(), variable):
        raise NotTuned("its edge chunks are stored unfiltered")
    lost = frozenset(corner for corner in index if not _is_found(dataset, corner))
    unwritten = None
    if storage.get_fill_time() != h5py.h5d.FILL_TIME_NEVER:
        fill = np.zeros((1,) * len(variable.shape), DTYPES[variable.type])
        storage.get_fill_value(fill)
        unwritten = Patch([fill.view(variable.dtype)], variable.dtype)
    big_endian = stored_type.str.startswith(">")
    return ChunkSource(
        descriptor,
        variable.dtype,
        big_endian,
        storage.get_chunk(),
        pipeline,
        index,
        lost,
        unwritten,
    )


def _has_unfiltered_edge(
    listing: Sequence[Any], chunk: tuple[int, ...], variable: Variable
) -> bool:
    """HDF5 can leave the chunks that reach past the edge unfiltered. Only their size shows it."""
    raw_size = math.prod(chunk) * variable.dtype.itemsize
    last_whole = [size - step for size, step in zip(variable.shape, chunk, strict=True)]
    edges = [stored for stored in listing if any(map(operator.gt, stored.chunk_offset, last_whole))]
    return bool(edges) and all(
        stored.size == raw_size and not stored.filter_mask for stored in edges
    )


def _is_found(dataset: Any, corner: tuple[int, ...]) -> bool:
    """Readers search the index, where listing only walks it. A damaged key misleads just the search."""
    try:
        dataset.read_direct_chunk(corner, out=bytearray(0))
    except ValueError:  # h5py has found the chunk, and the buffer too small: nothing is read
        return True
    except (OSError, RuntimeError):
        return False
    return True
