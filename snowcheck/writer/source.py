"""What the writer knows of a source, whichever way it came in."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from snowcheck.header.model import Array, Header, Variable
from snowcheck.reading.netcdf import Reader, raw
from snowcheck.reading.patches import Readable, Slices, block_shape, regions

_MOST_LETTERS = 2**20


@dataclass(frozen=True)
class Values:
    """Reads a variable as it is stored: still packed, and with its fill values.

    Only what came from memory may be masked, or hold floats where the variable has integers.
    """

    read: Callable[[Slices], Array]
    thread_safe: bool


def _no_texts(_variable: Variable) -> list[str]:
    return []


@dataclass(frozen=True)
class Source:
    header: Header
    # Takes a variable, and the codes among its stored values that the caller needs to see.
    open_values: Callable[[Variable, Collection[float]], Values]
    name: str = ""  # the file name; a dataset that never was a file goes by its id
    path: Path | None = None  # of the file that it is, or that it was opened from
    reader: Readable | None = None  # of a file, for what only a file has: chunks and groups
    # These two are what the caller of `write` says about the arrays.
    north_up: bool | None = None
    runs_eastward: bool = False
    read_texts: Callable[[Variable], list[str]] = _no_texts  # of a variable that holds text

    def blocks(self, variable: Variable) -> Iterator[tuple[Slices, Array]]:
        """All values of a variable, in pieces of a few megabytes."""
        values = self.open_values(variable, ())
        for region in regions(variable.shape, block_shape(variable.shape, variable.chunks)):
            yield region, values.read(region)


def source_of(reader: Readable, name: str, path: Path | None) -> Source:
    """Describes a file, or a dataset that reads like one."""

    def open_values(variable: Variable, _codes: Collection[float]) -> Values:
        return stored_values(reader, variable)

    read_texts = partial(stored_texts, reader)
    return Source(reader.header, open_values, name, path, reader, read_texts=read_texts)


def stored_texts(reader: Any, variable: Variable) -> list[str]:
    """The texts in a variable of a file or of an xarray.Dataset. A map gives none."""
    if variable.type not in ("char", "string") or variable.size > _MOST_LETTERS:
        return []
    stored = reader.dataset.variables[variable.name]
    if isinstance(reader, Reader):
        with raw(stored):
            values = np.asarray(stored[...])
        if variable.type == "char" and values.ndim:
            values = netCDF4.chartostring(values, encoding="bytes")
    else:
        values = stored.to_numpy()
    texts = []
    for value in values.ravel().tolist():
        if isinstance(value, bytes):
            texts.append(value.decode(errors="replace"))
        else:
            texts.append(str(value))
    return texts


def stored_values(reader: Readable, variable: Variable) -> Values:
    pixels = reader.source(variable)

    def read(region: Slices) -> Array:
        values = pixels.read(region).pixels()
        if not region:
            return values.reshape(())
        # A region that holds the same value throughout comes as one element.
        return np.broadcast_to(values, [span.stop - span.start for span in region])

    return Values(read, pixels.thread_safe)


def in_memory(array: Any) -> Array:
    """A NumPy array in this machine's byte order. A mask is kept, also that of a Dask array."""
    if hasattr(array, "compute"):
        array = array.compute()
    values: Array = np.asanyarray(array)
    return values.astype(values.dtype.newbyteorder("="), copy=False)
