"""For `snowcheck.write`: variables of an open file, which state more than their values."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import netCDF4
import numpy as np

from snowcheck.header.model import Header, Value, to_value
from snowcheck.layout.axes import says_it_is
from snowcheck.reading.netcdf import LOCK, borrowed, raw
from snowcheck.writer.source import Source, source_of
from snowcheck.writer.statements.missing import NAMES_OF_MARKS, NAMES_OF_RANGE
from snowcheck.writer.statements.model import find_attributes

_OF_QUANTITY = ("units", "unit", "standard_name", "scale_factor", "add_offset", "_Unsigned")


def stored_array(given: Any) -> tuple[Any, dict[str, Value]]:
    """The values of an array, and those of its attributes that say what the values mean."""
    values = given
    if isinstance(given, netCDF4.Variable):
        with LOCK, raw(given):
            values, attributes = np.asarray(given[...]), given.__dict__
    else:
        attributes = getattr(given, "attrs", {})  # of h5netcdf, h5py, Zarr or xarray.Variable
        if not hasattr(given, "compute"):  # a Dask array is computed block by block
            values = np.asanyarray(given)
    names = (*_OF_QUANTITY, *NAMES_OF_MARKS, *NAMES_OF_RANGE)
    of_meaning = find_attributes({str(name): attributes[name] for name in attributes}, names)
    return values, {name: to_value(value) for name, value in of_meaning.items()}


def are_of_one_file(arrays: Mapping[str, Any]) -> bool:
    """Whether they are different maps of one open netCDF4.Dataset."""
    variables = list(arrays.values())
    if not all(isinstance(variable, netCDF4.Variable) for variable in variables):
        return False
    with LOCK:
        file = variables[0].group()
        if file.parent is not None or any(variable.group() is not file for variable in variables):
            return False
        names = {variable.name for variable in variables if variable.ndim >= 2}
    return len(names) == len(variables)


@contextmanager
def source_of_variables(variables: Mapping[str, Any]) -> Iterator[tuple[Source, dict[str, str]]]:
    """The variables with their coordinates, and the layer that each of them is."""
    with borrowed(next(iter(variables.values())).group()) as reader:
        names = {variable.name: layer for layer, variable in variables.items()}
        header = _with_only(reader.header, list(names))
        yield replace(source_of(reader, "", None), header=header), names


def _with_only(header: Header, maps: list[str]) -> Header:
    """The header without the global attributes, and without what these maps do not refer to."""
    wanted = set(maps)
    for name in maps:
        variable = header.variables[name]
        wanted.update(variable.dimensions)
        for attribute in ("coordinates", "grid_mapping"):
            wanted.update((variable.text(attribute) or "").replace(":", " ").split())
    for name, variable in header.variables.items():
        if says_it_is(variable, "lat") or says_it_is(variable, "lon"):
            wanted.add(name)
    for name in wanted & header.variables.keys():
        wanted.add(header.variables[name].text("bounds") or name)
    variables = {name: variable for name, variable in header.variables.items() if name in wanted}
    return replace(header, variables=variables, attributes={})
