"""An xarray.Dataset, read as the file that `to_netcdf` would make of it.

xarray itself writes the header, to a scratch file with a single value in place of each map. Pixels
are encoded tile by tile, so a lazy dataset is never in memory as a whole.
"""

import tempfile
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from snowcheck.header.model import Header, Variable
from snowcheck.reading.netcdf import LOCK, opened
from snowcheck.reading.patches import Patch, Region
from snowcheck.reading.probe import Unreadable

_COMPRESSORS = ("zlib", "compression", "szip", "zstd", "bzip2", "blosc")
_STORAGE = {*_COMPRESSORS, "chunksizes", "complevel", "shuffle", "fletcher32", "contiguous"}


@dataclass(frozen=True)
class _EncodingSource:
    thread_safe: ClassVar[bool] = False
    slow_because: ClassVar[str] = "xarray has to encode it"

    variable: xr.Variable
    dtype: np.dtype[Any]

    def read(self, region: Region) -> Patch:
        with warnings.catch_warnings(action="ignore"):
            data = xr.conventions.encode_cf_variable(self.variable[region].compute()).to_numpy()
        return Patch([data.astype(data.dtype.newbyteorder("="), copy=False).view(self.dtype)], self.dtype)


@dataclass(frozen=True)
class XarrayReader:
    dataset: xr.Dataset

    @cached_property
    def header(self) -> Header:
        maps = {str(name): variable for name, variable in self.dataset.variables.items() if _is_map(variable)}
        small = self.dataset.copy()
        small.update({name: _stand_in(variable) for name, variable in maps.items()})
        small.encoding = {}
        with tempfile.TemporaryDirectory() as folder, LOCK, warnings.catch_warnings(action="ignore"):
            path = Path(folder, "header.nc")
            try:
                small.to_netcdf(path, engine="netcdf4")
            except Exception as error:
                raise Unreadable("file.unreadable", f"to_netcdf cannot write this dataset: {error}") from error
            with opened(str(path)) as reader:
                header = reader.header
        variables = {name: _restored(v, maps[name]) if name in maps else v for name, v in header.variables.items()}
        sizes = {str(name): size for name, size in self.dataset.sizes.items()}
        return replace(header, variables=variables, dimensions={**header.dimensions, **sizes})

    def source(self, variable: Variable) -> _EncodingSource:
        return _EncodingSource(self.dataset.variables[variable.name], variable.dtype)


def name_of(dataset: xr.Dataset) -> str:
    """A dataset has no file name yet; its id says which it is meant to get."""
    named = dataset.attrs.get("id")
    return named if isinstance(named, str) and named else str(dataset.encoding.get("source", "dataset"))


def is_lazy(dataset: xr.Dataset) -> bool:
    return any(variable.chunks and _is_map(variable) for variable in dataset.variables.values())


def _is_map(variable: xr.Variable) -> bool:
    return variable.ndim >= 2 and variable.shape[1:] != (2,) and variable.dtype.kind in "iufmb"


def _stand_in(variable: xr.Variable) -> xr.Variable:
    encoding = {key: value for key, value in variable.encoding.items() if key not in _STORAGE}
    return xr.Variable((), np.zeros((), variable.dtype), variable.attrs, encoding)


def _restored(written: Variable, variable: xr.Variable) -> Variable:
    return replace(
        written,
        dimensions=tuple(map(str, variable.dims)),
        shape=variable.shape,
        values=None,
        chunks=tuple(max(sizes) for sizes in variable.chunks) if variable.chunks else None,
        compressed=any(map(variable.encoding.get, _COMPRESSORS)),
    )
