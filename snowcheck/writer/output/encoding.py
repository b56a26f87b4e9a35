"""Turns the numbers of a source into those that a product stores.

No value changes, except that it is rounded to the packing of a layer that is packed.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from snowcheck.header.model import DTYPES, Array, type_name
from snowcheck.writer.statements.conversion import Meaning
from snowcheck.writer.statements.missing import MissingPixels

_UNPACKING_ERROR = 1e-4  # a scale_factor in single precision moves a whole number by less


class Misfit(Exception):
    """A value that the product cannot store, and where in its block the first one is."""

    def __init__(self, value: float, why: str, row: int, column: int) -> None:
        super().__init__(value, why, row, column)
        self.value, self.why, self.row, self.column = value, why, row, column


@dataclass(frozen=True)
class Encoding:
    """stored value = value of the source * scale + offset"""

    dtype: np.dtype[Any]
    fill: float
    missing: MissingPixels = field(default_factory=MissingPixels)
    scale: float = 1
    offset: float = 0
    rounds: bool = False  # if not, a fraction is refused

    @property
    def rescales(self) -> bool:
        return (self.scale, self.offset) != (1, 0)

    def encode(self, block: Array) -> Array:
        """Raises Misfit."""
        if self._is_stored_already(block):
            return block
        missing = self.is_missing(block)
        if missing.all():
            return np.full(block.shape, self.fill, self.dtype)
        whole = self.whole_numbers(block, missing)
        if self.rescales:
            becomes_fill = (whole == self.fill) & ~missing
            _refuse(np.ma.getdata(block), becomes_fill, "which is the fill value when it is packed")
        with np.errstate(all="ignore"):
            stored: Array = whole.astype(self.dtype)
        np.copyto(stored, self.dtype.type(self.fill), where=missing)
        return stored

    def _is_stored_already(self, block: Array) -> bool:
        if block.dtype != self.dtype or self.rescales or np.ma.isMaskedArray(block):
            return False
        return set(self.missing.marks) <= {self.fill} and self.missing.valid is None

    def is_missing(self, block: Array) -> Array:
        values = np.ma.getdata(block)
        missing = np.ma.getmaskarray(block)
        if values.dtype.kind == "f":
            missing = missing | np.isnan(values)
        for mark in set(self.missing.marks):
            missing = missing | (values == mark)
        if self.missing.valid is not None:
            is_outside = (values < self.missing.valid.low) | (values > self.missing.valid.high)
            missing = missing | (is_outside & ~np.isin(values, self.missing.codes))
        return np.asarray(missing)

    def whole_numbers(self, block: Array, missing: Array) -> Array:
        """Raises Misfit. A plain cast would hide a fault: it makes 44 of 300, and 0 of 0.12."""
        values, present = np.ma.getdata(block), ~missing
        limits = np.iinfo(self.dtype)
        with np.errstate(all="ignore"):
            exact: Array = values
            if self.rescales:
                exact = values * np.float64(self.scale) + self.offset
            whole = exact
            if exact.dtype.kind == "f":
                whole = np.rint(exact)
            is_too_large = (whole < limits.min) | (whole >= limits.max + 1)
            why = f"which does not fit its type, {type_name(self.dtype)}"
            _refuse(values, is_too_large & present, why)
            if whole is not exact and not self.rounds:
                self._refuse_fractions(values, exact, whole, present)
        return whole

    def _refuse_fractions(self, values: Array, exact: Array, whole: Array, present: Array) -> None:
        if not self.rescales:
            why = "but stores whole numbers; check its units, then round it"
            _refuse(values, (whole != exact) & present, why)
            return
        why = (
            f"but stores whole numbers, which the source's packing (scale_factor {self.scale:.7g}, "
            f"add_offset {self.offset:.7g}) does not keep; write the source without packing"
        )
        _refuse(exact, (np.abs(whole - exact) > _UNPACKING_ERROR) & present, why)


def _refuse(values: Array, wrong: Array, why: str) -> None:
    if wrong.any():
        row, column = divmod(int(wrong.argmax()), wrong.shape[1])
        raise Misfit(values[row, column].item(), why, row, column)


def encoding_of(meaning: Meaning) -> Encoding:
    layer, packing = meaning.layer, meaning.packing
    scale = packing.scale / layer.scale_factor
    offset = (packing.offset - layer.add_offset) / layer.scale_factor
    if math.isclose(scale, 1, rel_tol=1e-6):  # as for 0.01 in single precision
        scale = 1
    return Encoding(DTYPES[layer.type], layer.fill, meaning.missing, scale, offset, layer.packed)
