"""Stamps an xarray.Dataset: a new one, with the attributes and encoding that make `to_netcdf` write a product."""

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from snowcheck.checks.rule import Depth
from snowcheck.common import units
from snowcheck.common.errors import StampError
from snowcheck.engine.inspection import report_on, with_pixels
from snowcheck.engine.options import Options
from snowcheck.header.edits import AddVariable, Compress, Edit, SetAttribute
from snowcheck.header.model import DTYPES, Array, Value
from snowcheck.pixels.sharing import Cores
from snowcheck.profiles.model import Layer, Product
from snowcheck.reading.netcdf import LOCK
from snowcheck.reading.xarrays import XarrayReader, is_lazy, name_of
from snowcheck.writer.convert import convert
from snowcheck.writer.encoding import Encoding, Misfit
from snowcheck.writer.model import Request, StampResult
from snowcheck.writer.plan import plan
from snowcheck.writer.rebuild import COMPRESSION, chunk_sizes
from snowcheck.writer.target import as_target, require_sound


def convert_xarray(original: xr.Dataset, request: Request, options: Options, cores: Cores) -> StampResult:
    """Into `output_dir`; without one, by way of a scratch file into a new dataset."""
    dataset = original.copy()
    for variable in dataset.variables.values():
        if variable.ndim >= 2 and variable.dtype.kind in "iuf":  # an old encoding might round or wrap its values
            variable.encoding = {key: value for key, value in variable.encoding.items() if key == "grid_mapping"}
    source = Path(name_of(dataset))
    if request.output_dir is not None:
        return convert(XarrayReader(dataset), source, request, options, cores)
    with tempfile.TemporaryDirectory() as folder:
        result = convert(XarrayReader(dataset), source, replace(request, output_dir=folder, diff=False), options, cores)
        with LOCK:
            loaded = xr.load_dataset(result.path, engine="netcdf4", decode_timedelta=False)
    # to_netcdf would add to what it has read, as a fill value to each coordinate.
    for variable in loaded.variables.values():
        variable.encoding.setdefault("_FillValue", None)
    for name, value in loaded.attrs.items():
        if isinstance(value, str):
            _set(loaded.attrs, name, value)
    del loaded.encoding["source"]
    name = result.path.name
    return replace(
        result, path=Path(name), changes=result.changes[:-1], report=replace(result.report, path=name), dataset=loaded
    )


def stamp_xarray(original: xr.Dataset, request: Request, options: Options, cores: Cores) -> StampResult:
    dataset = original.copy()
    if is_lazy(dataset):
        options = replace(options, depth=Depth.HEADER)
        # A range that cannot be checked may be stale. An empty value removes it.
        unchecked = {f"{name}:actual_range": "" for name, v in dataset.data_vars.items() if v.chunks and v.ndim > 2}
        request = replace(request, attributes={**unchecked, **request.attributes})
    name = Path(name_of(dataset)).name
    product = options.identify(name, XarrayReader(dataset).header).profile.product
    if product:
        _encode(dataset, product)
    reader = XarrayReader(dataset)
    subject = as_target(name, reader.header, request, options, rename=product is not None)
    subject = with_pixels(subject, reader, options.depth, cores)
    require_sound(subject)
    planned = plan(subject, request, options)
    for edit in planned.edits:
        _apply(dataset, edit)
    header = XarrayReader(dataset).header
    report = report_on(subject.name.text, replace(subject, header=header, as_read=header), options)
    return StampResult(Path(subject.name.text), planned.changes, report, dataset, planned.replaced)


def _encode(dataset: xr.Dataset, product: Product) -> None:
    """Chooses types and packing where the dataset has not. Those it has chosen stay, right or wrong."""
    time = dataset.variables.get("time")
    if time is not None and time.dtype.kind in "MO" and "units" not in time.encoding:
        time.encoding.update(units=product.grid.time_units, dtype="f8", _FillValue=None)
        if time.dtype.kind == "M":  # cftime dates bring their own calendar
            time.encoding.setdefault("calendar", "standard")
    for layer in product.layers:
        variable = dataset.variables.get(layer.name)
        if variable is not None and variable.dtype.kind in "iuf":
            if "dtype" not in variable.encoding:
                _choose_type(variable, layer)
            _guard(variable, layer)


def _choose_type(variable: xr.Variable, layer: Layer) -> None:
    dtype, declared = DTYPES[layer.type], variable.attrs | variable.encoding
    marks = {name: declared[name] for name in ("_FillValue", "missing_value") if declared.get(name) is not None}
    numbers = {name: value for name, value in marks.items() if np.all(value == value)}
    fits = all(
        np.size(value) == 1 and np.iinfo(dtype).min <= value <= np.iinfo(dtype).max for value in numbers.values()
    )
    if variable.dtype == dtype or not fits or not units.equal(str(declared.get("units", layer.units)), layer.units):
        return
    # xarray turns NaN into the fill value only if that is in the encoding.
    for name in marks:
        variable.attrs.pop(name, None)
        variable.encoding.pop(name, None)
    encoding = {"_FillValue": next(iter(numbers.values()), layer.fill), **numbers}
    variable.encoding |= {"dtype": dtype, **{name: np.ravel(n).astype(dtype)[0] for name, n in encoding.items()}}
    # Floats are physical values; integers are taken to be packed already.
    if layer.packed and variable.dtype.kind == "f" and "scale_factor" not in declared:
        variable.encoding.update(scale_factor=layer.scale_factor, add_offset=layer.add_offset)


def _guard(variable: xr.Variable, layer: Layer) -> None:
    stored = np.dtype(variable.encoding.get("dtype", variable.dtype))
    untouched = not variable.chunks and not variable._in_memory  # still in its file, so it fits
    if stored.kind in "iu" and stored != variable.dtype and not untouched and "_Unsigned" not in variable.encoding:
        packing = variable.encoding.get("scale_factor", 1), variable.encoding.get("add_offset", 0)
        guard, data = partial(_fitting, name=layer.name, dtype=stored, packing=packing), variable.data
        variable.data = data.map_blocks(guard, meta=data._meta) if variable.chunks else guard(data)


def _fitting(block: Array, name: str, dtype: np.dtype[Any], packing: tuple[float, float]) -> Array:
    """Raises where xarray's own cast would change a value."""
    scale, offset = packing
    try:
        encoding = Encoding(dtype, np.iinfo(dtype).min, (), 1 / scale, -offset / scale, rounds=packing != (1, 0))
        for row in block.reshape(-1, 1, block.shape[-1]) if block.size else ():
            encoding.whole_numbers(row, encoding.is_missing(row))
    except Misfit as misfit:
        raise StampError(f"{name} holds {misfit.value:g}, {misfit.why}") from None
    return block


def _apply(dataset: xr.Dataset, edit: Edit) -> None:
    match edit:
        case AddVariable(variable):
            kept = dataset.variables[variable.name].attrs if variable.name in dataset.variables else {}
            dataset[variable.name] = xr.Variable(variable.dimensions, variable.values, kept, {"_FillValue": None})
        case Compress(name):
            target = dataset.variables[name]
            target.encoding.update(COMPRESSION, chunksizes=chunk_sizes(target.shape), contiguous=False)
            target.encoding.pop("original_shape", None)
        case SetAttribute(None, name, value):
            _set(dataset.attrs, name, value)
        case SetAttribute(owner, name, value):
            target = dataset.variables[owner]
            if name == "_FillValue":  # None, because xarray would add NaN to floats otherwise
                target.attrs.pop(name, None)
                target.encoding[name] = None if value is None else value[0]
            else:
                decoded = name in ("units", "calendar") and target.dtype.kind in "MO"
                _set(target.encoding if decoded or name in target.encoding else target.attrs, name, value)


def _set(attributes: dict[Any, Any], name: str, value: Value | None) -> None:
    if value is None:
        attributes.pop(name, None)
    elif isinstance(value, str):  # as bytes, text that is not ASCII is written as NC_CHAR
        attributes[name] = value if value.isascii() else value.encode("utf-8", "surrogateescape")
    else:
        attributes[name] = value[0] if len(value) == 1 else value
