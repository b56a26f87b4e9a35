"""Reads an xarray.Dataset as the file that `to_netcdf` would make of it.

xarray itself writes the header, to a scratch file with a single value in place of each map. The
pixels are encoded piece by piece, so a lazy dataset is never in memory as a whole.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from snowcheck.common.silence import silenced_warnings
from snowcheck.common.temporary import temporary_folder
from snowcheck.header.model import Header, Variable
from snowcheck.reading.netcdf import LOCK, opened
from snowcheck.reading.patches import Patch, Slices
from snowcheck.reading.probe import Unreadable

_COMPRESSORS = ("zlib", "compression", "szip", "zstd", "bzip2", "blosc")
_STORAGE = {*_COMPRESSORS, "chunksizes", "complevel", "shuffle", "fletcher32", "contiguous"}


@dataclass(frozen=True)
class _EncodingSource:
    thread_safe: ClassVar[bool] = False
    slow_because: ClassVar[str] = "xarray has to encode it"

    variable: xr.Variable
    dtype: np.dtype[Any]

    def read(self, region: Slices) -> Patch:
        with silenced_warnings():
            data = xr.conventions.encode_cf_variable(self.variable[region].compute()).to_numpy()
        data = data.astype(data.dtype.newbyteorder("="), copy=False)
        return Patch([data.view(self.dtype)], self.dtype)


@dataclass(frozen=True)
class XarrayReader:
    dataset: xr.Dataset

    @cached_property
    def header(self) -> Header:
        maps = maps_of(self.dataset)
        without_maps = self.dataset.copy()
        without_maps.update({name: _stand_in(variable) for name, variable in maps.items()})
        without_maps.encoding = {}
        header = _header_as_written(without_maps)

        variables = dict(header.variables)
        for name, variable in maps.items():
            variables[name] = _with_real_shape(variables[name], variable)
        sizes = {str(name): size for name, size in self.dataset.sizes.items()}
        return replace(header, variables=variables, dimensions={**header.dimensions, **sizes})

    def source(self, variable: Variable) -> _EncodingSource:
        return _EncodingSource(self.dataset.variables[variable.name], variable.dtype)


def name_of(dataset: xr.Dataset) -> str:
    """A dataset has no file name yet. Its id says which one it is meant to get."""
    identifier = dataset.attrs.get("id")
    if isinstance(identifier, str) and identifier:
        return identifier
    return str(dataset.encoding.get("source", "dataset"))


def is_lazy(dataset: xr.Dataset) -> bool:
    return any(variable.chunks for variable in maps_of(dataset).values())


def maps_of(dataset: xr.Dataset) -> dict[str, xr.Variable]:
    """The variables that may be too large to write to a scratch file. Bounds are not."""
    maps = {}
    for name, variable in dataset.variables.items():
        may_be_bounds = variable.ndim == 2 and 2 in variable.shape
        if variable.ndim >= 2 and not may_be_bounds and variable.dtype.kind in "iufmb":
            maps[str(name)] = variable
    return maps


def chunks_of(variable: xr.Variable) -> tuple[int, ...] | None:
    if not variable.chunks:
        return None
    return tuple(max(sizes) for sizes in variable.chunks)


def _header_as_written(dataset: xr.Dataset) -> Header:
    with temporary_folder() as folder, LOCK, silenced_warnings():
        path = Path(folder, "header.nc")
        try:
            dataset.to_netcdf(path, engine="netcdf4")
        except Exception as error:
            message = f"to_netcdf cannot write this dataset: {error}"
            raise Unreadable("file.unreadable", message) from error
        with opened(str(path)) as reader:
            return reader.header


def _stand_in(variable: xr.Variable) -> xr.Variable:
    encoding = {key: value for key, value in variable.encoding.items() if key not in _STORAGE}
    return xr.Variable((), np.zeros((), variable.dtype), variable.attrs, encoding)


def _with_real_shape(stand_in: Variable, variable: xr.Variable) -> Variable:
    return replace(
        stand_in,
        dimensions=tuple(map(str, variable.dims)),
        shape=variable.shape,
        values=None,
        chunks=chunks_of(variable),
        compressed=any(variable.encoding.get(name) for name in _COMPRESSORS),
    )
