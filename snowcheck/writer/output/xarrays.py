"""Stamps an xarray.Dataset. It gets the attributes and the encoding that make it a product."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from snowcheck.common import units
from snowcheck.common.errors import StampError
from snowcheck.header.edits import AddVariable, Compress, Edit, SetAttribute
from snowcheck.header.model import DTYPES, Array, Value
from snowcheck.profiles.model import Layer, Product
from snowcheck.reading.xarrays import XarrayReader
from snowcheck.writer.model import Request
from snowcheck.writer.output.apply import as_bytes
from snowcheck.writer.output.encoding import Encoding, Misfit
from snowcheck.writer.output.model import Saved, Verify
from snowcheck.writer.planning.headers import COMPRESSION, chunk_sizes
from snowcheck.writer.planning.metadata import Plan

_MARKS = ("_FillValue", "missing_value")


@dataclass(frozen=True)
class XarrayOutput:
    copies_maps: ClassVar[bool] = False
    can_compress: ClassVar[bool] = True

    dataset: xr.Dataset  # our own copy of the caller's dataset

    def save(self, plan: Plan, request: Request, verify: Verify) -> Saved:
        for edit in plan.edits:
            _apply(self.dataset, edit)
        return Saved(Path(plan.result.name.text), verify(XarrayReader(self.dataset)))


def choose_encoding(dataset: xr.Dataset, product: Product) -> None:
    """Chooses types and packing where the dataset has not. Its own choices stay, even if wrong."""
    time = dataset.variables.get("time")
    if time is not None and time.dtype.kind in "MO" and "units" not in time.encoding:
        time.encoding.update(units=product.grid.time_units, dtype="f8", _FillValue=None)
        if time.dtype.kind == "M":  # the dates of cftime bring their own calendar
            time.encoding.setdefault("calendar", "standard")
    for layer in product.layers:
        variable = dataset.variables.get(layer.name)
        if variable is None or variable.dtype.kind not in "iuf":
            continue
        if "dtype" not in variable.encoding:
            _choose_type(variable, layer)
        _give_nan_a_fill_value(variable, layer)
        _guard_the_cast(variable, layer)


def _choose_type(variable: xr.Variable, layer: Layer) -> None:
    dtype = DTYPES[layer.type]
    declared = variable.attrs | variable.encoding
    has_the_units = units.equal(str(declared.get("units", layer.units)), layer.units)
    if variable.dtype == dtype or not has_the_units:
        return
    marks = {}
    for name in _MARKS:
        mark = declared.get(name)
        if mark is not None and np.all(mark == mark):  # NaN needs no attribute
            marks[name] = mark
    if not all(_fits(mark, dtype) for mark in marks.values()):
        return

    # xarray turns NaN into the fill value only if that stands in the encoding.
    for name in _MARKS:
        variable.attrs.pop(name, None)
        variable.encoding.pop(name, None)
    marks.setdefault("_FillValue", marks.get("missing_value", layer.fill))
    variable.encoding["dtype"] = dtype
    for name, mark in marks.items():
        variable.encoding[name] = np.ravel(mark).astype(dtype)[0]
    # Floats are physical values. Integers are taken to be packed already.
    if layer.packed and variable.dtype.kind == "f" and "scale_factor" not in declared:
        variable.encoding.update(scale_factor=layer.scale_factor, add_offset=layer.add_offset)


def _fits(mark: Any, dtype: np.dtype[Any]) -> bool:
    return np.size(mark) == 1 and bool(np.iinfo(dtype).min <= mark <= np.iinfo(dtype).max)


def _give_nan_a_fill_value(variable: xr.Variable, layer: Layer) -> None:
    """Without one, xarray would cast NaN to an integer, which is mostly 0: bare ground."""
    stored = np.dtype(variable.encoding.get("dtype", variable.dtype))
    if variable.dtype.kind != "f" or stored.kind not in "iu":
        return
    if any(variable.encoding.get(name) is not None for name in _MARKS):
        return
    for name in _MARKS:
        if name in variable.attrs:
            variable.encoding[name] = variable.attrs.pop(name)
    if all(variable.encoding.get(name) is None for name in _MARKS) and _fits(layer.fill, stored):
        variable.encoding["_FillValue"] = stored.type(layer.fill)


def _guard_the_cast(variable: xr.Variable, layer: Layer) -> None:
    """Refuses a value that xarray's cast would change. A lazy array does so when it is written."""
    stored = np.dtype(variable.encoding.get("dtype", variable.dtype))
    if stored.kind not in "iu" or stored == variable.dtype or "_Unsigned" in variable.encoding:
        return
    if not variable.chunks and not variable._in_memory:
        return  # it is still in its file, so it fits
    scale = variable.encoding.get("scale_factor", 1)
    offset = variable.encoding.get("add_offset", 0)
    is_packed = (scale, offset) != (1, 0)
    encoding = Encoding(
        stored, layer.fill, scale=1 / scale, offset=-offset / scale, rounds=is_packed
    )
    guard = partial(_require_fit, name=layer.name, encoding=encoding)
    if variable.chunks:
        variable.data = variable.data.map_blocks(guard, meta=variable.data._meta)
    else:
        guard(variable.data)


def _require_fit(block: Array, name: str, encoding: Encoding) -> Array:
    if not block.size:
        return block
    try:
        for row in block.reshape(-1, 1, block.shape[-1]):
            encoding.whole_numbers(row, encoding.is_missing(row))
    except Misfit as misfit:
        raise StampError(f"{name} holds {misfit.value:g}, {misfit.why}") from None
    return block


def _apply(dataset: xr.Dataset, edit: Edit) -> None:
    match edit:
        case AddVariable(new):
            attributes = {}
            if new.name in dataset.variables:
                attributes = dataset.variables[new.name].attrs
            encoding = {"_FillValue": None}
            dataset[new.name] = xr.Variable(new.dimensions, new.values, attributes, encoding)
        case Compress(name):
            variable = dataset.variables[name]
            chunks = chunk_sizes(variable.shape)
            variable.encoding.update(COMPRESSION, chunksizes=chunks, contiguous=False)
            variable.encoding.pop("original_shape", None)
        case SetAttribute(None, name, value):
            set_attribute(dataset.attrs, name, value)
        case SetAttribute(owner, name, value):
            _set_on_variable(dataset.variables[owner], name, value)


def _set_on_variable(variable: xr.Variable, name: str, value: Value | None) -> None:
    is_of_decoded_time = name in ("units", "calendar") and variable.dtype.kind in "MO"
    if name == "_FillValue":
        variable.attrs.pop(name, None)
        variable.encoding[name] = None  # or xarray would add NaN to a variable of floats
        if value is not None:
            variable.encoding[name] = value[0]
    elif is_of_decoded_time or name in variable.encoding:
        set_attribute(variable.encoding, name, value)
    else:
        set_attribute(variable.attrs, name, value)


def set_attribute(attributes: dict[Any, Any], name: str, value: Value | None) -> None:
    if value is None:
        attributes.pop(name, None)
    elif isinstance(value, str) and not value.isascii():
        attributes[name] = as_bytes(value)  # so that it is written as NC_CHAR
    elif not isinstance(value, str) and len(value) == 1:
        attributes[name] = value[0]
    else:
        attributes[name] = value
