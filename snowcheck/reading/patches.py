"""The pieces in which pixels are read, however they are stored."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np

from snowcheck.header.model import Array, Header, Variable

Slices = tuple[slice, ...]  # a region of a variable, with one slice for each dimension

_ELEMENTS_TO_LOOK_AT = 101  # a prime, so that they seldom lie in one column


class Damaged(Exception):
    """A region cannot be read. The message is the cause."""


@dataclass(frozen=True, slots=True)
class Patch:
    """The pixels of one region.

    `planes` is either one array of the pixels, or one array for each byte of the type, with the
    highest byte first. pixels/planes.py explains these byte planes. If the arrays have a single
    element, the whole region has that value.
    """

    planes: Sequence[Array]
    dtype: np.dtype[Any]

    @property
    def constant(self) -> bool:
        return self.planes[0].size == 1

    def pixels(self) -> Array:
        return _join_planes(self.planes, self.dtype)

    def as_map(self, row_axis: int, column_axis: int) -> "Patch":
        """Keeps only the rows and the columns. All other axes must have the length 1."""
        index: list[int | slice] = [0] * self.planes[0].ndim
        index[row_axis] = index[column_axis] = slice(None)
        planes = [plane[tuple(index)] for plane in self.planes]
        if row_axis >= column_axis:
            planes = [plane.T for plane in planes]
        return Patch(planes, self.dtype)

    def rows(self, top: int, bottom: int) -> "Patch":
        """Some rows of a map. If they hold a single value, only their first column is given."""
        if self.constant:
            return Patch([plane.repeat(bottom - top, axis=0) for plane in self.planes], self.dtype)
        planes = [plane[top:bottom] for plane in self.planes]
        if all(map(is_uniform, reversed(planes))):  # The lowest byte varies most.
            planes = [plane[:, :1] for plane in planes]
        return Patch(planes, self.dtype)

    def narrowed(self) -> Array:
        """The pixels, as 16-bit integers if they fit. That halves the time of all later passes."""
        if len(self.planes) == 4 and self.dtype.kind == "i" and _fit_16_bits(self.planes):
            return _join_planes(self.planes[2:], np.dtype("i2"))
        return self.pixels()


class Source(Protocol):
    """Reads the pixels of one variable."""

    thread_safe: ClassVar[bool]

    @property
    def slow_because(self) -> str | None:
        """Why the variable cannot be read on the fast path of chunks.py."""

    def read(self, region: Slices) -> Patch: ...


@runtime_checkable
class ComparableSource(Protocol):
    """A source that can compare its stored bytes with those of another variable."""

    def stores_the_same(self, other: Source, region: Slices) -> bool:
        """True only if both have the same pixels in the region. False may also mean unknown."""


class Readable(Protocol):
    """A file or dataset."""

    @property
    def header(self) -> Header: ...

    def source(self, variable: Variable) -> Source: ...


def is_uniform(array: Array) -> bool:
    """Whether all elements are equal. For most arrays, a look at a few of them settles it."""
    first = array.item(0)
    if first != array.item(-1):
        return False
    spacing = 1 + array.size // _ELEMENTS_TO_LOOK_AT
    if (array.flat[::spacing] != first).any():
        return False
    return bool(array.max() == first and array.min() == first)


def are_equal(one: Array, other: Array) -> bool:
    """Compares two arrays of the same unsigned type. This is faster than `==` and `all`."""
    return not (one ^ other).max()


def _fit_16_bits(planes: Sequence[Array]) -> bool:
    """A 32-bit integer fits if its two high bytes only repeat the sign of the two low bytes.

    That is, both are 255 for a negative number, and 0 for any other.
    """
    sign = (planes[2].view("i1") >> 7).view("u1")  # The shift copies the sign into all 8 bits.
    return are_equal(sign, planes[0]) and are_equal(sign, planes[1])


def _join_planes(planes: Sequence[Array], dtype: np.dtype[Any]) -> Array:
    if len(planes) == 1:
        return np.ascontiguousarray(planes[0]).view(dtype)
    joined = planes[0].astype(f"u{dtype.itemsize}", order="C")
    for plane in planes[1:]:
        joined *= joined.dtype.type(256)  # In NumPy this is faster than a shift by 8 bits.
        joined |= plane
    return joined.view(dtype)


def relative(region: Slices, origin: Sequence[int]) -> Slices:
    """The same region, counted from `origin`."""
    return tuple(
        slice(span.start - start, span.stop - start)
        for span, start in zip(region, origin, strict=True)
    )


def regions(shape: Sequence[int], tile: Sequence[int]) -> list[Slices]:
    """Cuts `shape` into tiles, in the order in which they are stored."""
    return cut_at_chunks(tuple(slice(0, size) for size in shape), tile)


def cut_at_chunks(region: Slices, chunk: Sequence[int]) -> list[Slices]:
    """Cuts `region` into parts that each lie in one chunk."""
    pieces_by_axis = [_cut_span(span, length) for span, length in zip(region, chunk, strict=True)]
    return list(itertools.product(*pieces_by_axis))


def _cut_span(span: slice, chunk_length: int) -> list[slice]:
    first_chunk_start = span.start - span.start % chunk_length
    return [
        slice(max(start, span.start), min(start + chunk_length, span.stop))
        for start in range(first_chunk_start, span.stop, chunk_length)
    ]


def block_shape(
    shape: Sequence[int], chunks: Sequence[int] | None, pixels: int = 2**21
) -> tuple[int, ...]:
    """A good shape to read at once: as many whole chunks as fit in `pixels`, and at least one.

    The block grows along the last axis first, because that is the order of storage.
    """
    chunks = chunks or [1] * len(shape)
    block = [max(1, min(length, size)) for length, size in zip(chunks, shape, strict=True)]
    for axis in reversed(range(len(block))):
        factor = max(1, pixels // int(np.prod(block)))
        block[axis] = max(1, min(shape[axis], block[axis] * factor))
    return tuple(block)
