"""Opens a NetCDF file, or takes an open one, and gives its header and pixel sources."""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import netCDF4
import numpy as np

from snowcheck.common import limits
from snowcheck.common.silence import silenced_warnings
from snowcheck.header.model import (
    Array,
    Header,
    Variable,
    to_value,
)
from snowcheck.reading.filters import lacking_filter
from snowcheck.reading.libnetcdf import read_whole
from snowcheck.reading.locks import why_hdf5_cannot_lock
from snowcheck.reading.patches import Damaged, Patch, Slices, Source
from snowcheck.reading.probe import Unreadable, cut_short, library_path, over_limit, probed
from snowcheck.reading.structure import read_structure

# netCDF-C is not thread-safe. Every use of netCDF4 in this package holds this lock.
LOCK = threading.RLock()

# netCDF4 turns the C library's errors into all of these.
LIBRARY_ERRORS = (
    OSError,
    RuntimeError,
    AttributeError,
    LookupError,
    ValueError,
    TypeError,
    OverflowError,
)

# A list of up to this many values is read with the header. The longitudes of the finest grid fit.
_SMALL = 40_000


@contextmanager
def raw(variable: Any) -> Iterator[Any]:
    """Turns off masking and unpacking, and restores them, since the caller may own the variable."""
    mask, scale, chartostring = variable.mask, variable.scale, variable.chartostring
    variable.set_auto_maskandscale(False)
    variable.set_auto_chartostring(False)
    try:
        yield variable
    finally:
        variable.set_auto_mask(mask)
        variable.set_auto_scale(scale)
        variable.set_auto_chartostring(chartostring)


@dataclass(frozen=True)
class PlainSource:
    """The slow path: reads any storage through netCDF4, in the thread that holds the lock."""

    thread_safe: ClassVar[bool] = False

    variable: Any
    dtype: np.dtype[Any]
    slow_because: str | None = None

    def read(self, region: Slices) -> Patch:
        try:
            with raw(self.variable):
                data = np.asarray(self.variable[region or ...])
        except LIBRARY_ERRORS as error:
            raise Damaged(f"its data cannot be read ({error})") from error
        in_native_order = data.astype(data.dtype.newbyteorder("="), copy=False)
        return Patch([in_native_order.view(self.dtype)], self.dtype)


class Reader:
    """One open dataset. With a descriptor of its file, it can read the chunks directly."""

    def __init__(self, dataset: Any, descriptor: int | None = None) -> None:
        self.dataset = dataset
        self.descriptor = descriptor
        self.resources = ExitStack()

    @cached_property
    def header(self) -> Header:
        try:
            header = read_structure(self.dataset)
        except LIBRARY_ERRORS as error:
            raise _damaged(error) from error
        small_variables = list(_small_variables(header))
        _require_few_values(small_variables)
        variables = dict(header.variables)
        for variable in small_variables:
            variables[variable.name] = replace(variable, values=self._values(variable))
        for variable in header.variables.values():
            if _is_a_label(variable):
                variables[variable.name] = replace(variable, labels=self._labels(variable))
        return replace(header, variables=variables)

    def source(self, variable: Variable) -> Source:
        _require_readable(variable)
        # h5py is slow to import, and a run that reads only headers seldom needs it.
        from snowcheck.reading.chunks import NeedsSlowPath, chunk_source

        try:
            if self.descriptor is None:
                raise NeedsSlowPath("the dataset is open already, and may have unsaved data")
            if not variable.chunks:
                raise NeedsSlowPath("it is not stored in chunks")
            return chunk_source(self._index, self.descriptor, variable)
        except NeedsSlowPath as reason:
            return PlainSource(self.dataset.variables[variable.name], variable.dtype, str(reason))

    @cached_property
    def _index(self) -> Any:
        from snowcheck.reading.chunks import open_index

        assert self.descriptor is not None
        return self.resources.enter_context(open_index(self.descriptor))

    def _labels(self, variable: Variable) -> tuple[str, ...]:
        try:
            with silenced_warnings():  # netCDF4 warns if missing_value does not suit a text
                texts = np.asarray(self.dataset.variables[variable.name][...])
        except UnicodeDecodeError as error:
            # netCDF4 decodes strings itself, and gives up at the first bad one.
            return (str(to_value(bytes(error.object))),)
        except LIBRARY_ERRORS as error:
            raise _damaged(error) from error
        if texts.dtype == "S1":  # The last dimension holds the characters of each text.
            texts = np.atleast_1d(texts)
            rows = texts.reshape(-1, texts.shape[-1])
            texts = np.array([row.tobytes() for row in rows])
        return tuple(str(to_value(text)).strip("\0 ") for text in texts.ravel().tolist())

    def _values(self, variable: Variable) -> Array:
        if not variable.size:
            return np.empty(variable.shape, variable.dtype)
        _require_readable(variable)
        stored = self.dataset.variables[variable.name]
        if variable.chunks is None and self.descriptor is not None:
            try:
                return read_whole(stored, variable.dtype, variable.shape)
            except RuntimeError as error:
                raise _damaged_variable(variable, error) from error
        source: Source = PlainSource(stored, variable.dtype)
        if variable.compressed:
            # HDF5 would decompress a damaged chunk to any size. Our own reader has a limit.
            source = self.source(variable)
        try:
            values = source.read(tuple(slice(0, size) for size in variable.shape)).pixels()
        except Damaged as error:
            raise _damaged_variable(variable, error) from error
        if not variable.shape:
            return values.reshape(())
        return np.broadcast_to(values, variable.shape)


@contextmanager
def opened(path: str) -> Iterator[Reader]:
    with probed(path) as descriptor, library_path(path) as name, LOCK:
        try:
            with silenced_warnings():
                dataset = netCDF4.Dataset(name)
        except LIBRARY_ERRORS as error:
            cause = why_hdf5_cannot_lock(descriptor)
            if cause:
                raise Unreadable("file.unreadable", cause) from error
            raise _damaged(error) from error
        with dataset:
            _require_netcdf(dataset, os.fstat(descriptor).st_size)
            reader = Reader(dataset, descriptor)
            with reader.resources:
                yield reader


@contextmanager
def borrowed(dataset: Any) -> Iterator[Reader]:
    """The caller's dataset may hold unflushed data, so only netCDF4 reads it."""
    with LOCK:
        if not dataset.isopen():
            raise Unreadable("file.unreadable", "the dataset is closed")
        yield Reader(dataset)


def path_of(dataset: Any) -> str:
    with LOCK:
        if not dataset.isopen():
            return "dataset"
        # Latin-1 gives back the bytes of the name, whatever its real encoding is.
        return os.fsdecode(dataset.filepath("latin-1").encode("latin-1"))


def _damaged(error: Exception) -> Unreadable:
    cause = str(error)
    if isinstance(error, OSError) and error.strerror:
        cause = error.strerror
    return Unreadable("file.damaged", f"the file's header is damaged ({cause})")


def _damaged_variable(variable: Variable, error: Exception) -> Unreadable:
    return Unreadable("file.damaged", f"variable {variable.name} is damaged: {error}")


def _require_netcdf(dataset: Any, size: int) -> None:
    if dataset.disk_format == "NETCDF3":
        # If such a file is cut short, the library gives zeros for the missing end, and no error.
        needed = 0
        for variable in dataset.variables.values():
            needed += math.prod(variable.shape) * variable.dtype.itemsize
        if size < needed:
            raise cut_short(size, needed)
        return
    # The library makes up "phony" dimensions for an HDF5 file that has none.
    has_dimensions = any(not name.startswith("phony_dim_") for name in dataset.dimensions)
    if not has_dimensions and not _was_written_by_netcdf(dataset):
        raise Unreadable("file.not-netcdf", "the file is plain HDF5, without NetCDF-4's dimensions")


def _was_written_by_netcdf(dataset: Any) -> bool:
    try:
        return bool(dataset.getncattr("_IsNetcdf4"))
    except LIBRARY_ERRORS:
        return False


def _require_few_values(variables: list[Variable]) -> None:
    for variable in variables:
        if variable.is_coordinate and variable.size > limits.COORDINATE_VALUES:
            what = f"grid size along {variable.name}"
            raise over_limit(what, variable.size, limits.COORDINATE_VALUES)
    total = sum(variable.size for variable in variables)
    if total > limits.HEADER_VALUES:
        raise over_limit("values of coordinates and bounds", total, limits.HEADER_VALUES)


def _require_readable(variable: Variable) -> None:
    if variable.missing_filter:
        raise Unreadable("file.filter", lacking_filter(variable))
    if variable.size > limits.LAYER_PIXELS:
        grid = " x ".join(map(str, variable.shape))
        what = f"pixels in {variable.name}, a grid of {grid}"
        raise over_limit(what, variable.size, limits.LAYER_PIXELS)
    if not variable.chunks:
        return
    chunk_bytes = math.prod(variable.chunks) * variable.dtype.itemsize
    if chunk_bytes > limits.CHUNK_BYTES:
        raise over_limit(f"bytes in a chunk of {variable.name}", chunk_bytes, limits.CHUNK_BYTES)
    chunk_count = 1
    for length, chunk_length in zip(variable.shape, variable.chunks, strict=True):
        chunk_count *= math.ceil(length / max(1, chunk_length))
    if chunk_count > limits.CHUNKS_PER_LAYER:
        raise over_limit(f"chunks in {variable.name}", chunk_count, limits.CHUNKS_PER_LAYER)


def _is_a_label(variable: Variable) -> bool:
    """Whether the variable holds a little text, which we read with the header."""
    if variable.compressed or variable.missing_filter:
        return False  # HDF5 would decompress a damaged chunk to any size.
    is_text = variable.type == "string" or (variable.type == "char" and bool(variable.dimensions))
    return is_text and 0 < variable.size <= _SMALL


def _of_small_cells(header: Header) -> set[str]:
    """The names of small bounds, and of the coordinates that should lie within them."""
    names = set()
    for variable in header.variables.values():
        for attribute in ("bounds", "climatology"):
            bounds = header.variables.get(variable.text(attribute) or "")
            if bounds is None or bounds.size > _SMALL:
                continue
            names.add(bounds.name)
            if bounds.shape[:-1] == variable.shape:
                names.add(variable.name)
    return names


def _small_variables(header: Header) -> Iterator[Variable]:
    """The variables whose numbers we read with the header: coordinates, bounds and short lists."""
    bounds_of_coordinates = set()
    for variable in header.variables.values():
        if variable.is_coordinate:
            bounds_of_coordinates.add((variable.text("bounds") or "").strip())
            bounds_of_coordinates.add(f"{variable.name}_bnds")
    of_small_cells = _of_small_cells(header)
    for variable in header.variables.values():
        is_bounds = variable.name in bounds_of_coordinates and variable.shape[1:] == (2,)
        is_list = len(variable.shape) <= 1 or variable.name in of_small_cells
        is_short_list = is_list and variable.size <= _SMALL
        if variable.numeric and (variable.is_coordinate or is_bounds or is_short_list):
            yield variable
