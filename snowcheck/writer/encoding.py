"""From a source's values to those that a product stores. No value changes, but for rounding to a layer's packing."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from snowcheck.header.model import DTYPES, Array, Variable, type_name
from snowcheck.profiles.model import Layer


class Misfit(Exception):
    """A value that the product cannot store, and where the first such is in its block."""

    def __init__(self, value: float, why: str, row: int, column: int) -> None:
        super().__init__(value, why, row, column)
        self.value, self.why, self.row, self.column = value, why, row, column


@dataclass(frozen=True)
class Encoding:
    dtype: np.dtype[Any]
    fill: float
    missing: tuple[float, ...] = ()  # the source's values that become fill, beside NaN and what is masked
    scale: float = 1  # stored = source * scale + offset
    offset: float = 0
    rounds: bool = False
    verbatim: bool = False  # for a map that is no layer of the product

    @property
    def rescales(self) -> bool:
        return (self.scale, self.offset) != (1, 0)

    def is_missing(self, block: Array) -> Array:
        values = np.ma.getdata(block)
        missing = (
            np.ma.getmaskarray(block) | np.isnan(values) if values.dtype.kind == "f" else np.ma.getmaskarray(block)
        )
        for value in self.missing:
            missing = missing | (values == value)
        return np.asarray(missing)

    def _changes_nothing(self, block: Array) -> bool:
        same_marks = set(self.missing) <= {self.fill} and not np.ma.isMaskedArray(block)
        return self.verbatim or (block.dtype == self.dtype and same_marks and not self.rescales)

    def encode(self, block: Array) -> Array:
        """Raises Misfit."""
        if self._changes_nothing(block):
            return block
        missing = self.is_missing(block)
        if missing.all():
            return np.full(block.shape, self.fill, self.dtype)
        whole = self.whole_numbers(block, missing)
        if self.rescales:
            _refuse(np.ma.getdata(block), (whole == self.fill) & ~missing, "which, packed, is the fill value")
        with np.errstate(all="ignore"):
            stored: Array = whole.astype(self.dtype)
        np.copyto(stored, self.dtype.type(self.fill), where=missing)
        return stored

    def whole_numbers(self, block: Array, missing: Array) -> Array:
        """Raises Misfit: a cast would wrap 300 round to 44, or round 0.12 m to 0 mm, and hide the fault for good."""
        present, values, room = ~missing, np.ma.getdata(block), np.iinfo(self.dtype)
        with np.errstate(all="ignore"):
            exact: Array = values * np.float64(self.scale) + self.offset if self.rescales else values
            whole = np.rint(exact) if exact.dtype.kind == "f" else exact
            outside = (whole < room.min) | (whole >= room.max + 1)
            _refuse(values, outside & present, f"which does not fit its type, {type_name(self.dtype)}")
            if whole is not exact and not self.rounds:
                broken = np.abs(whole - exact) > 1e-4 if self.rescales else whole != exact
                _refuse(values, broken & present, "but stores whole numbers; check its units, then round it")
        return whole

    def differences(self, block: Array, stored: Array) -> Array:
        """Where `stored` does not mean what `block` does. This works backward, apart from `encode`."""
        if self._changes_nothing(block):
            return np.asarray(block.view(f"u{block.itemsize}") != stored.view(f"u{stored.itemsize}"))
        values, missing, is_fill = np.ma.getdata(block), self.is_missing(block), stored == self.fill
        if missing.all():
            return np.asarray(~is_fill)
        with np.errstate(all="ignore"):
            if self.rescales or self.rounds:
                same = np.abs((stored - np.float64(self.offset)) / self.scale - values) <= 0.5001 / abs(self.scale)
            else:
                same = stored == values
        return np.asarray(~((missing & is_fill) | (same & ~missing)))


def _refuse(values: Array, wrong: Array, why: str) -> None:
    if wrong.any():
        row, column = divmod(int(wrong.argmax()), wrong.shape[1])
        raise Misfit(values[row, column].item(), why, row, column)


def encoding_of(source: Variable, layer: Layer | None) -> Encoding:
    """Floats and packed values are physical. Plain integers are taken to be packed already."""
    if layer is None:
        return Encoding(source.dtype, (source.missing or (source.default_fill,))[0], verbatim=True)
    scale, offset = 1.0, 0.0
    if source.packing != (1, 0) or source.dtype.kind == "f":
        source_scale, source_offset = source.packing
        scale, offset = source_scale / layer.scale_factor, (source_offset - layer.add_offset) / layer.scale_factor
        if math.isclose(scale, 1, rel_tol=1e-6):  # as 0.01 in single precision
            scale = 1
    missing = [value for value in source.missing if not math.isnan(value)]
    if source.dtype.kind == "f":  # an attribute in double precision marks the nearest value of a float
        missing = [source.dtype.type(value).item() for value in missing]
    return Encoding(DTYPES[layer.type], layer.fill, tuple(missing), scale, offset, rounds=layer.packed)
