"""Describes an xarray.Dataset as the file that it came from, so that both give the same product.

When xarray opens a file, it unpacks the values and makes NaN of all that the file marks as missing.
This undoes that. Unlike `to_netcdf`, it never rounds a layer or wraps a value that does not fit.
"""

import math
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from snowcheck.common.errors import StampError
from snowcheck.common.silence import silenced_warnings
from snowcheck.header.model import (
    DTYPES,
    Array,
    Header,
    Variable,
    format_value,
    to_value,
    type_name,
)
from snowcheck.reading.patches import Slices
from snowcheck.reading.xarrays import XarrayReader, chunks_of, maps_of
from snowcheck.writer.source import Source, Values, in_memory, stored_texts, stored_values

# xarray moves these from the attributes to the encoding.
_MARKS = ("_FillValue", "missing_value")
_DECODED = (*_MARKS, "scale_factor", "add_offset", "_Unsigned", "grid_mapping", "cell_measures")
# In steps of the packing. Unpacking in single precision and packing again is off by less.
_UNPACKING_ERROR = 0.05
_PIECE_VALUES = 2**16


@contextmanager
def undecoded_source(dataset: xr.Dataset) -> Iterator[Source]:
    dataset = dataset.copy()
    for name, variable in list(dataset.variables.items()):
        # A map of times is encoded as a whole, or xarray would choose other units for each piece.
        if variable.dtype.kind in "mM" and variable.ndim >= 2 and 2 not in variable.shape:
            with silenced_warnings():
                dataset[name] = xr.conventions.encode_cf_variable(variable, name=name)
    maps = [name for name, array in maps_of(dataset).items() if array.dtype.kind in "iuf"]
    for variable in dataset.variables.values():
        if variable.dtype.kind == "f" and "_FillValue" not in variable.attrs:
            variable.encoding.setdefault("_FillValue", None)  # or to_netcdf would add one
    others = XarrayReader(dataset.drop_vars(maps))

    with ExitStack() as open_files:

        def open_values(variable: Variable, codes: Collection[float]) -> Values:
            if variable.name not in maps:
                return stored_values(others, variable)
            array = dataset[variable.name]
            original = None
            if set(_decoded_marks(array, variable)) & set(codes):
                original = _original_of(array, variable, open_files)
            return Values(_UndecodedMap(array, variable, original).read, thread_safe=False)

        header = _header_of(dataset, others.header, maps)
        yield Source(header, open_values, read_texts=partial(stored_texts, others))


def _header_of(dataset: xr.Dataset, others: Header, maps: list[str]) -> Header:
    variables = {}
    for name, variable in dataset.variables.items():
        if name in maps:
            variables[str(name)] = _as_stored(str(name), variable)
        elif name in others.variables:
            variables[str(name)] = others.variables[str(name)]
    attributes = {name: value for name, value in others.attributes.items() if name in dataset.attrs}
    dimensions = {**others.dimensions, **{str(name): size for name, size in dataset.sizes.items()}}
    return replace(others, dimensions=dimensions, variables=variables, attributes=attributes)


def _as_stored(name: str, variable: xr.Variable) -> Variable:
    dtype = np.dtype(variable.encoding.get("dtype", variable.dtype))
    if type_name(dtype) not in DTYPES:  # such as half precision
        dtype = np.dtype("f8")
    decoded = {key: variable.encoding.get(key) for key in _DECODED}
    attributes = {}
    for key, value in [*decoded.items(), *variable.attrs.items()]:
        if value is not None:
            attributes[str(key)] = to_value(value)
    dimensions = tuple(map(str, variable.dims))
    chunks = chunks_of(variable)
    return Variable(name, type_name(dtype), dimensions, variable.shape, attributes, chunks=chunks)


def _decoded_marks(array: xr.DataArray, variable: Variable) -> list[float]:
    """The stored values that xarray has replaced with NaN."""
    marks = []
    for name in _MARKS:
        numbers = variable.numbers(name)
        if name in array.encoding and numbers is not None:
            marks += numbers.tolist()
    return marks


def _original_of(array: xr.DataArray, variable: Variable, open_files: ExitStack) -> Any:
    """The same pixels as the file stores them. Only the file knows which NaN was a code."""
    try:
        with silenced_warnings():
            file = xr.open_dataset(array.encoding["source"], engine="netcdf4", mask_and_scale=False)
        open_files.enter_context(file)
        labels = {
            name: array[name].variable for name in file[array.name].dims if name in array.coords
        }
        original = file[array.name].sel(labels)
        spare = [name for name in original.dims if name not in array.dims]
        original = original.squeeze(spare).transpose(*array.dims)
    except (KeyError, OSError, ValueError):
        raise _codes_are_lost(variable) from None
    if original.shape != array.shape:
        raise _codes_are_lost(variable)
    return original


def _codes_are_lost(variable: Variable) -> StampError:
    marks = format_value(list(variable.missing))
    return StampError(
        f"xarray has replaced {marks} in {variable.name} with NaN, so its codes cannot be told "
        "from missing pixels; open the file with mask_and_scale=False"
    )


@dataclass(frozen=True)
class _UndecodedMap:
    array: xr.DataArray
    variable: Variable
    original: xr.DataArray | None

    def read(self, region: Slices) -> Array:
        values = in_memory(self.array.variable[region].data)
        if np.ma.isMaskedArray(values):  # only a Dask array can bring a mask into xarray
            values = np.ma.filled(values.astype("f8"), np.nan)
        values = self._unsigned(values)
        if self.original is not None:
            return self._with_codes(self._packed(values), region)

        # Small pieces need little memory, and stay in the processor's cache.
        pieces = np.array_split(values.ravel(), math.ceil(values.size / _PIECE_VALUES))
        marks = _decoded_marks(self.array, self.variable)
        stored = [self._in_stored_type(self._packed(piece), marks) for piece in pieces]
        return np.concatenate(stored).reshape(values.shape)

    def _unsigned(self, values: Array) -> Array:
        """Signed numbers that are marked as unsigned become so."""
        if values.dtype == DTYPES[self.variable.type]:
            return values.view(self.variable.dtype)
        return values

    def _packed(self, values: Array) -> Array:
        encoding = self.array.encoding
        if "scale_factor" not in encoding and "add_offset" not in encoding:
            return values
        scale, offset = self.variable.packing
        with np.errstate(all="ignore"):
            packed: Array = (values.astype("f8", copy=False) - offset) / scale
            if self.variable.dtype.kind == "f":
                return packed.astype(self.variable.dtype)
            whole = np.rint(packed)
            np.copyto(whole, packed, where=np.abs(whole - packed) > _UNPACKING_ERROR)
        return np.asarray(whole)

    def _in_stored_type(self, values: Array, marks: list[float]) -> Array:
        """NaN becomes the fill value. Values that the stored type would change stay as they are."""
        if marks and values.dtype.kind == "f":
            values = np.where(np.isnan(values), marks[0], values)
        with np.errstate(all="ignore"):
            cast = values.astype(self.variable.dtype, copy=False)
        if cast is values or np.array_equal(cast, values, equal_nan=cast.dtype.kind == "f"):
            return cast
        return values

    def _with_codes(self, values: Array, region: Slices) -> Array:
        """The values of the dataset, with the codes that xarray has made NaN put back.

        Any other NaN was set by the user, and stays a missing pixel.
        """
        assert self.original is not None
        stored = self._unsigned(in_memory(self.original.variable[region].data))
        is_marked = np.isin(stored, self.variable.missing) | np.isnan(stored)
        if np.where(is_marked, np.isnan(values), stored == values).all():
            return stored
        # With several fill values, changed values may mean that the codes lie elsewhere now.
        has_several_marks = len(set(self.variable.missing)) > 1
        is_changed = ~np.isnan(values) & (stored != values)
        if (is_marked & ~np.isnan(values)).any() or (has_several_marks and is_changed.any()):
            raise _codes_are_lost(self.variable)
        return np.where(is_marked, stored, values)
