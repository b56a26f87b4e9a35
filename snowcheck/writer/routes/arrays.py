"""The route for `snowcheck.write`: plain and masked arrays, Dask arrays and xarray.DataArrays."""

import pickle
import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from snowcheck.common.errors import StampError, UsageError
from snowcheck.common.wording import listed, quoted
from snowcheck.engine.options import Options
from snowcheck.header.edits import AddVariable, edited
from snowcheck.header.model import DTYPES, Array, Header, Value, Variable, type_name
from snowcheck.layout.axes import says_it_is
from snowcheck.pixels.sharing import Cores
from snowcheck.profiles.axes import grid_centres
from snowcheck.profiles.model import Grid
from snowcheck.profiles.periods import MONTHLY
from snowcheck.reading.netcdf import opened
from snowcheck.reading.patches import Slices
from snowcheck.reading.probe import Unreadable
from snowcheck.writer import pipeline
from snowcheck.writer.model import Request, StampResult
from snowcheck.writer.planning.headers import header_of
from snowcheck.writer.routes.variables import are_of_one_file, source_of_variables, stored_array
from snowcheck.writer.source import Source, Values, in_memory
from snowcheck.writer.statements.day import says_that_midnight_ends


class _PlainArray(NamedTuple):
    """A map without coordinates."""

    values: Any
    attributes: Mapping[str, Value]


def write_arrays(
    arrays: Mapping[str, Any], north_up: bool, request: Request, options: Options, cores: Cores
) -> list[StampResult]:
    product = None
    if options.profile:
        product = options.catalog.named(options.profile).product
    if product is None or request.day is None:
        raise UsageError("writing needs the profile of a snow product, and a date")
    if request.names_a_month and product.period is not MONTHLY:
        raise UsageError(f"{options.profile} is a daily product, so date= must be a real day")
    names = [layer.name for layer in product.layers]
    if set(arrays) != set(names):
        given = listed([quoted(str(name)) for name in arrays]) or "none"
        raise UsageError(f"{options.profile} has the layers {listed(names)}; got {given}")

    if are_of_one_file(arrays):
        with pipeline.as_stamp_errors(), source_of_variables(arrays) as (source, layer_names):
            first = source.header.variables[next(iter(layer_names))]
            dimensions = _sides_of(dict(zip(first.dimensions, first.shape, strict=True)))
            source = _with_missing_coordinates(source, dimensions, product.grid, north_up)
            source = replace(source, north_up=north_up)
            return pipeline.convert(source, replace(request, names=layer_names), options, cores)

    labelled = {name: arrays[name] for name in names if _is_data_array(arrays[name])}
    plain = {name: _plain_array(name, arrays[name]) for name in names if name not in labelled}
    if labelled and all(_is_dated_by_its_end(array, request.day) for array in labelled.values()):
        coverage = {"time_coverage_start": f"{request.day:%Y%m%d}T000000Z"}
        request = replace(request, attributes={**coverage, **request.attributes})
    with (
        pipeline.as_stamp_errors(),
        _labelled_source(labelled, product.grid) as (source, dimensions),
    ):
        source = _with_plain_arrays(source, plain, dimensions, product.grid)
        source = _with_missing_coordinates(source, dimensions, product.grid, north_up)
        source = replace(
            source, north_up=north_up, runs_eastward=source.runs_eastward or bool(plain)
        )
        return pipeline.convert(source, request, options, cores)


def can_go_to_a_worker(array: object) -> bool:
    """A Dask array may hold the caller's own functions, and other arrays an open file."""
    if isinstance(array, np.ndarray):
        return True
    if hasattr(array, "__dask_graph__") and array.__dask_graph__() is not None:
        return False
    try:
        pickle.dumps(array, protocol=5, buffer_callback=lambda _pixels: None)  # copies no pixels
    except Exception:
        return False
    return True


def _is_data_array(array: object) -> bool:
    """Looks in `sys.modules`, so that we never import xarray for a user of NumPy."""
    return "xarray" in sys.modules and isinstance(array, sys.modules["xarray"].DataArray)


def _is_dated_by_its_end(array: Any, day: date) -> bool:
    """A DataArray has no bounds, so only its file can tell 24:00 from 00:00 of the next day."""
    next_midnight = np.datetime64(day) + np.timedelta64(1, "D")
    times = [time for time in array.coords.values() if time.dtype.kind == "M" and time.size == 1]
    if "source" not in array.encoding or not any(time == next_midnight for time in times):
        return False
    try:
        with opened(str(array.encoding["source"])) as reader:
            return says_that_midnight_ends(reader.header, day)
    except (Unreadable, OSError):
        return False


def _plain_array(name: str, given: Any) -> _PlainArray:
    array = _PlainArray(*stored_array(given))
    _require_numbers(name, array.values)
    return array


def _require_numbers(name: str, array: Any) -> None:
    if array.dtype.kind not in "iuf":
        raise StampError(f"{name} holds {array.dtype}; expected numbers")
    if array.ndim < 2:
        raise StampError(f"{name} has the shape {array.shape}; expected a map, as (lat, lon)")


@contextmanager
def _labelled_source(
    arrays: Mapping[str, Any], grid: Grid
) -> Iterator[tuple[Source, tuple[str, str]]]:
    """The DataArrays as one source, and the two dimensions of their maps."""
    if not arrays:
        yield Source(header_of([], {}), _no_values), ("lat", "lon")
        return
    from snowcheck.writer.routes.merging import merged
    from snowcheck.writer.routes.undecoding import undecoded_source

    for name, array in arrays.items():
        _require_numbers(name, array)
    located = [name for name in arrays if _has_coordinates(arrays[name])]
    dimensions = ("lat", "lon")
    if located:
        dimensions = _sides_of(arrays[located[0]].sizes)

    members = []
    for name, array in arrays.items():
        member = array.to_dataset(name=name)
        if name not in located:  # its dimensions may have any names, such as dim_0 and dim_1
            member = member.rename(dict(zip(_sides_of(array.sizes), dimensions, strict=True)))
        members.append(member)
    with undecoded_source(merged(members, grid)) as source:
        yield replace(source, runs_eastward=len(located) < len(arrays)), dimensions


def _sides_of(sizes: Mapping[str, int]) -> tuple[str, str]:
    """The two longest dimensions of an array, in their order."""
    longest = sorted(sizes, key=sizes.__getitem__)[-2:]
    rows, columns = (name for name in sizes if name in longest)
    return rows, columns


def _has_coordinates(array: Any) -> bool:
    sides = set(_sides_of(array.sizes))
    return any(sides.intersection(coordinate.dims) for coordinate in array.coords.values())


def _no_values(variable: Variable, _codes: Collection[float]) -> Values:
    raise KeyError(variable.name)


def _with_plain_arrays(
    source: Source, arrays: Mapping[str, _PlainArray], dimensions: tuple[str, str], grid: Grid
) -> Source:
    shape = (grid.size("lat"), grid.size("lon"))
    header = source.header
    for name, (array, attributes) in arrays.items():
        if array.shape not in (shape, (1, *shape)):
            raise StampError(f"{name} has the shape {array.shape}; expected {shape}, as (lat, lon)")
        other_shape = tuple(header.dimensions.get(side) for side in dimensions)
        if other_shape not in (shape, (None, None)):
            raise StampError(
                f"{name} has no coordinates, and the other layers do not have its shape, {shape}"
            )
        stored_as = type_name(array.dtype)
        if stored_as not in DTYPES:  # such as half precision
            stored_as = "double"
        layer = Variable(name, stored_as, dimensions, shape, attributes)
        header = edited(header, [AddVariable(layer)])

    def open_values(variable: Variable, codes: Collection[float]) -> Values:
        if variable.name not in arrays:
            return source.open_values(variable, codes)
        array = arrays[variable.name].values
        if array.ndim == 3:
            array = array[0]

        def read(region: Slices) -> Array:
            values = in_memory(array[region])
            if values.dtype.kind == "i":
                return values.view(variable.dtype)  # which _Unsigned may have made unsigned
            return values.astype(variable.dtype, copy=False)

        return Values(read, thread_safe=isinstance(array, np.ndarray))

    return replace(source, header=header, open_values=open_values)


def _with_missing_coordinates(
    source: Source, dimensions: tuple[str, str], grid: Grid, north_up: bool
) -> Source:
    """Where the arrays have no coordinate, they lie on the product's grid, as `north_up` says."""
    header = source.header
    for axis, dimension in zip(("lat", "lon"), dimensions, strict=True):
        if _has_coordinate(header, dimension):
            continue
        size = header.dimensions[dimension]
        if size != grid.size(axis):
            raise StampError(
                f"the layers have {size:,} pixels along {dimension}; "
                f"expected {grid.size(axis):,}, since their shape must be (lat, lon)"
            )
        centres = grid_centres(grid, axis)
        if axis == "lat" and north_up:
            centres = centres[::-1]
        coordinate = Variable(axis, "double", (dimension,), centres.shape, {}, centres)
        header = edited(header, [AddVariable(coordinate)])
    return replace(source, header=header)


def _has_coordinate(header: Header, dimension: str) -> bool:
    for variable in header.variables.values():
        is_coordinate = len(variable.shape) == 1 or any(
            says_it_is(variable, axis) for axis in ("lat", "lon")
        )
        if is_coordinate and dimension in variable.dimensions:
            return True
    return False
