"""Carries edits out on a netCDF4.Dataset that is open for writing."""

from collections.abc import Iterable
from typing import Any

from snowcheck.header.edits import AddVariable, Edit, SetAttribute
from snowcheck.header.model import DTYPES, Value, Variable
from snowcheck.reading.netcdf import raw


def apply(dataset: Any, edits: Iterable[Edit]) -> None:
    """Compression needs a new variable, so it is left to `rebuild`."""
    for edit in edits:
        if isinstance(edit, AddVariable):
            _add_variable(dataset, edit.variable)
        elif isinstance(edit, SetAttribute):
            owner = dataset if edit.variable is None else dataset.variables[edit.variable]
            # Deleting first lets the type change, as from NC_STRING to NC_CHAR.
            if edit.name in owner.ncattrs():
                owner.delncattr(edit.name)
            if edit.value is not None:
                set_attribute(owner, edit.name, edit.value)


def set_attribute(owner: Any, name: str, value: Value, as_string: bool = False) -> None:
    if isinstance(value, tuple):
        owner.setncattr_string(name, [_bytes(text) for text in value])
    elif isinstance(value, str):
        # netCDF4 would store a str that is not ASCII as NC_STRING, and bytes as NC_CHAR.
        (owner.setncattr_string if as_string else owner.setncattr)(name, _bytes(value))
    elif name == "_FillValue":
        # netCDF-C refuses this name once a variable holds data, but lets an attribute be renamed to it.
        owner.setncattr("FillValue_to_be", value)
        owner.renameAttribute("FillValue_to_be", name)
    else:
        owner.setncattr(name, value)


def _bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def _add_variable(dataset: Any, variable: Variable) -> None:
    for name, size in zip(variable.dimensions, variable.shape, strict=True):
        if name not in dataset.dimensions:
            dataset.createDimension(name, size)
    if variable.name not in dataset.variables:
        dataset.createVariable(variable.name, DTYPES[variable.type], variable.dimensions)
    with raw(dataset.variables[variable.name]) as target:
        target[...] = variable.values
