"""The pieces in which pixels are read, however they are stored."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np

from snowcheck.header.model import Array, Header, Variable

Slices = tuple[slice, ...]


class Damaged(Exception):
    """A region that cannot be read. The message is the cause."""


@dataclass(frozen=True, slots=True)
class Patch:
    """The pixels of one region, as one array or as HDF5's shuffled byte planes, highest byte first.

    An array of a single element stands for a region that holds that value throughout.
    """

    planes: Sequence[Array]
    dtype: np.dtype[Any]

    @property
    def constant(self) -> bool:
        return self.planes[0].size == 1

    def pixels(self) -> Array:
        return _join(self.planes, self.dtype)

    def as_map(self, rows: int, columns: int) -> "Patch":
        """Two dimensions, for a region that is one step thick along the other axes."""
        axes = range(self.planes[0].ndim)
        index = tuple(slice(None) if axis in (rows, columns) else 0 for axis in axes)
        planes = [plane[index] if rows < columns else plane[index].T for plane in self.planes]
        return Patch(planes, self.dtype)

    def rows(self, top: int, bottom: int) -> "Patch":
        """Rows of a map; only their first column if they hold a single value."""
        if self.constant:
            return Patch([plane.repeat(bottom - top, axis=0) for plane in self.planes], self.dtype)
        planes = [plane[top:bottom] for plane in self.planes]
        return Patch(
            [plane[:, :1] for plane in planes] if all(map(is_uniform, planes)) else planes,
            self.dtype,
        )

    def narrowed(self) -> Array:
        """The pixels, in 16 bits if they fit."""
        if len(self.planes) == 4 and self.dtype.kind == "i" and _fit_16_bits(*self.planes[:3]):
            return _join(self.planes[2:], np.dtype("i2"))
        return self.pixels()


class Source(Protocol):
    thread_safe: ClassVar[bool]

    @property
    def slow_because(self) -> str | None:
        """Why this is not the tuned path."""

    def read(self, region: Slices) -> Patch: ...


class Readable(Protocol):
    """A file or dataset."""

    @property
    def header(self) -> Header: ...

    def source(self, variable: Variable) -> Source: ...


def is_uniform(array: Array) -> bool:
    first = array.item(0)
    glance = first == array.item(-1) == array.item(array.size * 4 // 7)
    return bool(glance and array.max() == first and array.min() == first)


def _fit_16_bits(highest: Array, second: Array, third: Array) -> bool:
    """Whether the two high bytes only repeat the sign. It halves the cost of all that follows."""
    sign = (third > 127).view("u1")
    np.negative(sign, out=sign)
    return bool((sign == highest).all() and (sign == second).all())


def _join(planes: Sequence[Array], dtype: np.dtype[Any]) -> Array:
    if len(planes) == 1:
        return np.ascontiguousarray(planes[0]).view(dtype)
    joined = planes[0].astype(f"u{dtype.itemsize}", order="C")
    for plane in planes[1:]:
        joined *= joined.dtype.type(256)  # faster than a shift
        joined |= plane
    return joined.view(dtype)


def relative(region: Slices, origin: Sequence[int]) -> Slices:
    return tuple(
        slice(span.start - at, span.stop - at) for span, at in zip(region, origin, strict=True)
    )


def regions(shape: Sequence[int], tile: Sequence[int]) -> list[Slices]:
    """Cuts `shape` into tiles, in storage order."""
    return cut_at_chunks(tuple(slice(0, size) for size in shape), tile)


def cut_at_chunks(region: Slices, chunk: Sequence[int]) -> list[Slices]:
    """The parts of `region` that each lie in one chunk."""
    cuts = [
        [
            slice(max(at, span.start), min(at + n, span.stop))
            for at in range(span.start - span.start % n, span.stop, n)
        ]
        for span, n in zip(region, chunk, strict=True)
    ]
    return list(itertools.product(*cuts))


def block_shape(
    shape: Sequence[int], chunks: Sequence[int] | None, pixels: int = 2**21
) -> tuple[int, ...]:
    """Whole chunks, grown from the last axis on while they stay within `pixels`."""
    block = [
        max(1, min(step, size))
        for step, size in zip(chunks or [1] * len(shape), shape, strict=True)
    ]
    for axis in reversed(range(len(block))):
        room = pixels // int(np.prod(block))
        block[axis] = max(1, min(shape[axis], block[axis] * max(1, room)))
    return tuple(block)
