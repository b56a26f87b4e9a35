"""Writes headers and edits to a netCDF4.Dataset that is open for writing."""

from collections.abc import Iterable
from typing import Any

from snowcheck.header.edits import AddVariable, Edit, SetAttribute
from snowcheck.header.model import DTYPES, Header, Value, Variable
from snowcheck.reading.netcdf import raw
from snowcheck.writer.planning.headers import COMPRESSION


def apply(dataset: Any, edits: Iterable[Edit]) -> None:
    """Compression needs a new variable, so it is left to `rebuild`."""
    for edit in edits:
        if isinstance(edit, AddVariable):
            _add_variable(dataset, edit.variable)
        elif isinstance(edit, SetAttribute):
            owner = dataset
            if edit.variable is not None:
                owner = dataset.variables[edit.variable]
            # Deleting it first lets its type change, as from NC_STRING to NC_CHAR.
            if edit.name in owner.ncattrs():
                owner.delncattr(edit.name)
            if edit.value is not None:
                set_attribute(owner, edit.name, edit.value)


def define(dataset: Any, header: Header) -> None:
    """Writes all of `header` to an empty dataset. Its maps stay unwritten."""
    for name, value in header.attributes.items():
        set_attribute(dataset, name, value)
    for name, size in header.dimensions.items():
        dataset.createDimension(name, size)
    for name, variable in header.variables.items():
        attributes = dict(variable.attributes)
        storage: dict[str, Any] = {}
        if variable.compressed:
            storage = {"chunksizes": variable.chunks, **COMPRESSION}
        if "_FillValue" in attributes:
            storage["fill_value"] = attributes.pop("_FillValue")[0]
        defined = dataset.createVariable(
            name, DTYPES[variable.type], variable.dimensions, **storage
        )
        if variable.values is not None:
            _add_variable(dataset, variable)
        for attribute, value in attributes.items():
            set_attribute(defined, attribute, value)


def set_attribute(owner: Any, name: str, value: Value, as_string: bool = False) -> None:
    # netCDF4 stores a str that is not ASCII as NC_STRING. It stores bytes as NC_CHAR.
    if isinstance(value, tuple):
        owner.setncattr_string(name, [as_bytes(text) for text in value])
    elif isinstance(value, str) and as_string:
        owner.setncattr_string(name, as_bytes(value))
    elif isinstance(value, str):
        owner.setncattr(name, as_bytes(value))
    elif name == "_FillValue":
        # netCDF-C refuses this name once a variable holds data, but lets us rename to it.
        owner.setncattr("FillValue_to_be", value)
        owner.renameAttribute("FillValue_to_be", name)
    else:
        owner.setncattr(name, value)


def as_bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def _add_variable(dataset: Any, variable: Variable) -> None:
    for name, size in zip(variable.dimensions, variable.shape, strict=True):
        if name not in dataset.dimensions:
            dataset.createDimension(name, size)
    if variable.name not in dataset.variables:
        dataset.createVariable(variable.name, DTYPES[variable.type], variable.dimensions)
    with raw(dataset.variables[variable.name]) as target:
        target[...] = variable.values
