"""Copies a file variable by variable, for what only a new variable can have: compression, a fill value."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import netCDF4

from snowcheck.common.errors import StampError
from snowcheck.header.edits import Compress, Edit, SetAttribute
from snowcheck.reading.libnetcdf import read_attribute
from snowcheck.reading.netcdf import raw
from snowcheck.reading.patches import block_shape, regions
from snowcheck.writer.apply import set_attribute

# As the released files have it.
COMPRESSION = {"zlib": True, "complevel": 4, "shuffle": True}
_LONGEST_SIDES = (1000, 2000)


def chunk_sizes(shape: Sequence[int]) -> tuple[int, ...]:
    """Equal tiles of a few megabytes."""
    limits = [*[1] * len(shape), *_LONGEST_SIDES][-len(shape) :]
    return tuple(max(1, -(-size // max(1, -(-size // limit)))) for size, limit in zip(shape, limits, strict=True))


def needs_rebuild(edit: Edit) -> bool:
    if isinstance(edit, SetAttribute):
        return edit.name == "_FillValue" and edit.value is not None
    return isinstance(edit, Compress)


def rebuild(source_path: str, target: Any, edits: Iterable[Edit]) -> None:
    """Fills the new dataset `target`, carrying out those edits that need a rebuild."""
    storage: dict[str, dict[str, Any]] = {}
    with warnings.catch_warnings(record=True) as skipped:
        warnings.simplefilter("always")
        source = netCDF4.Dataset(source_path)
    with source:
        if any("unsupported" in str(warning.message) for warning in skipped):
            raise StampError("the file must be rewritten, and holds a data type that netCDF4 cannot copy")
        for edit in filter(needs_rebuild, edits):
            if isinstance(edit, Compress):
                chunks = chunk_sizes(source.variables[edit.variable].shape)
                storage.setdefault(edit.variable, {}).update(COMPRESSION, chunksizes=chunks)
            elif isinstance(edit, SetAttribute) and edit.value is not None:
                storage.setdefault(str(edit.variable), {})["fill_value"] = edit.value[0]
        _copy_group(source, target, storage, {})


def _copy_group(source: Any, target: Any, storage: Mapping[str, Mapping[str, Any]], types: dict[int, Any]) -> None:
    for name, dimension in source.dimensions.items():
        if _inherits(source, name):  # netCDF4 knows dimensions by name, and would take the wrong one
            raise StampError(f"the file must be rewritten, and {source.path} has a dimension {name} that hides another")
        target.createDimension(name, None if dimension.isunlimited() else len(dimension))
    for name, kind in source.enumtypes.items():
        types[kind._nc_type] = target.createEnumType(kind.dtype, name, kind.enum_dict)
    for name, kind in source.vltypes.items():
        types[kind._nc_type] = target.createVLType(kind.dtype, name)
    for name, kind in source.cmptypes.items():
        types[kind._nc_type] = target.createCompoundType(kind.dtype, name)
    _copy_attributes(source, target)
    for name, variable in source.variables.items():
        kind = types.get(getattr(variable.datatype, "_nc_type", 0), variable.dtype)
        copy = target.createVariable(
            name, kind, variable.dimensions, **_storage_of(variable) | dict(storage.get(name, {}))
        )
        _copy_attributes(variable, copy)
        try:
            _copy_values(variable, copy)
        except ValueError as error:
            raise StampError(f"the file must be rewritten, and netCDF4 cannot copy {name}: {error}") from error
    for name, group in source.groups.items():
        _copy_group(group, target.createGroup(name), {}, types)


def _inherits(group: Any, dimension: str) -> bool:
    return group.parent is not None and (dimension in group.parent.dimensions or _inherits(group.parent, dimension))


def _storage_of(variable: Any) -> dict[str, Any]:
    filters, chunking = variable.filters(), variable.chunking()
    storage = {"endian": variable.endian(), "fletcher32": filters["fletcher32"], "shuffle": filters["shuffle"]}
    if isinstance(chunking, list):
        storage["chunksizes"] = chunking
    if kind := next((name for name in ("zlib", "zstd", "bzip2") if filters.get(name)), None):
        storage |= {"compression": kind, "complevel": filters["complevel"]}
    elif filters.get("szip") or filters.get("blosc"):
        storage |= COMPRESSION
    if "_FillValue" in variable.ncattrs():
        storage["fill_value"] = variable.getncattr("_FillValue")
    return storage


def _copy_attributes(source: Any, target: Any) -> None:
    for name in source.ncattrs():
        if name != "_FillValue" or not isinstance(source, netCDF4.Variable):
            stored = read_attribute(source, name)
            if stored.user_defined:
                raise StampError(
                    f"the file must be rewritten, and its attribute {name} has a type that cannot be copied"
                )
            set_attribute(target, name, stored.value, stored.is_string)


def _copy_values(source: Any, target: Any) -> None:
    chunks = target.chunking() if isinstance(target.chunking(), list) else None
    with raw(source), raw(target):
        if not source.shape:
            target[...] = source[...]
            return
        for region in regions(source.shape, block_shape(source.shape, chunks, 2**24)):
            target[region] = source[region]
    if chunks:  # emptying the caches keeps memory at one variable's worth
        source.set_var_chunk_cache(size=0)
        target.set_var_chunk_cache(size=0)
