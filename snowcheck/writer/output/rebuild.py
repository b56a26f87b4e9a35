"""Copies a file variable by variable. Only a new variable can get compression or a fill value."""

from collections.abc import Iterable, Mapping
from typing import Any

import netCDF4

from snowcheck.common.errors import StampError
from snowcheck.common.silence import silenced_warnings
from snowcheck.header.edits import Compress, Edit, SetAttribute
from snowcheck.reading.libnetcdf import count_variables_and_types, read_attribute
from snowcheck.reading.netcdf import raw
from snowcheck.reading.patches import block_shape, regions
from snowcheck.writer.output.apply import set_attribute
from snowcheck.writer.planning.headers import COMPRESSION, chunk_sizes

_BLOCK_VALUES = 2**24


def needs_rebuild(edit: Edit) -> bool:
    if isinstance(edit, SetAttribute):
        return edit.name == "_FillValue" and edit.value is not None
    return isinstance(edit, Compress)


def rebuild(source_path: str, target: Any, edits: Iterable[Edit]) -> None:
    """Fills the new dataset `target`, and carries out those edits that need a rebuild."""
    with silenced_warnings():
        source = netCDF4.Dataset(source_path)
    with source:
        new_storage: dict[str, dict[str, Any]] = {}
        for edit in filter(needs_rebuild, edits):
            if isinstance(edit, Compress):
                chunks = chunk_sizes(source.variables[edit.variable].shape)
                new_storage.setdefault(edit.variable, {}).update(COMPRESSION, chunksizes=chunks)
            elif isinstance(edit, SetAttribute) and edit.value is not None:
                new_storage.setdefault(str(edit.variable), {})["fill_value"] = edit.value[0]
        _copy_group(source, target, new_storage, {})


def _cannot_copy(what: str) -> StampError:
    return StampError(f"the file must be rewritten, but netCDF4 cannot copy {what}")


def _copy_group(
    source: Any, target: Any, new_storage: Mapping[str, Mapping[str, Any]], types: dict[int, Any]
) -> None:
    """`types` collects the user-defined types of the target, by their number in the source."""
    _require_nothing_skipped(source)
    _copy_dimensions(source, target)
    for name, kind in source.enumtypes.items():
        types[kind._nc_type] = target.createEnumType(kind.dtype, name, kind.enum_dict)
    for name, kind in source.vltypes.items():
        types[kind._nc_type] = target.createVLType(kind.dtype, name)
    for name, kind in source.cmptypes.items():
        types[kind._nc_type] = target.createCompoundType(kind.dtype, name)
    _copy_attributes(source, target)

    for name, variable in source.variables.items():
        kind = types.get(getattr(variable.datatype, "_nc_type", 0), variable.dtype)
        storage = {**_storage_of(variable), **new_storage.get(name, {})}
        copy = target.createVariable(name, kind, variable.dimensions, **storage)
        _copy_attributes(variable, copy)
        try:
            _copy_values(variable, copy)
        except ValueError as error:
            raise _cannot_copy(f"{name}: {error}") from error
    for name, group in source.groups.items():
        _copy_group(group, target.createGroup(name), {}, types)


def _require_nothing_skipped(group: Any) -> None:
    """netCDF4 leaves out the data types that it does not support, and their variables."""
    seen = len(group.variables) + len(group.enumtypes) + len(group.vltypes) + len(group.cmptypes)
    if seen < count_variables_and_types(group):
        raise _cannot_copy("one of its data types")


def _copy_dimensions(source: Any, target: Any) -> None:
    for name, dimension in source.dimensions.items():
        if _inherits(source, name):  # netCDF4 knows dimensions by name, and would mix them up
            raise _cannot_copy(f"{source.path}, which has a dimension {name} that hides another")
        if dimension.isunlimited():
            target.createDimension(name, None)
        else:
            target.createDimension(name, len(dimension))


def _inherits(group: Any, dimension: str) -> bool:
    if group.parent is None:
        return False
    return dimension in group.parent.dimensions or _inherits(group.parent, dimension)


def _storage_of(variable: Any) -> dict[str, Any]:
    filters, chunks = variable.filters(), _chunks_of(variable)
    storage = {
        "endian": variable.endian(),
        "fletcher32": filters["fletcher32"],
        "shuffle": filters["shuffle"],
        "chunksizes": chunks,
    }
    compressors = [name for name in ("zlib", "zstd", "bzip2") if filters.get(name)]
    if compressors:
        storage |= {"compression": compressors[0], "complevel": filters["complevel"]}
    elif filters.get("szip") or filters.get("blosc"):
        storage |= COMPRESSION
    if "_FillValue" in variable.ncattrs():
        storage["fill_value"] = variable.getncattr("_FillValue")
    return storage


def _chunks_of(variable: Any) -> list[int] | None:
    chunking = variable.chunking()
    if isinstance(chunking, list):
        return chunking
    return None


def _copy_attributes(source: Any, target: Any) -> None:
    for name in source.ncattrs():
        if name == "_FillValue" and isinstance(source, netCDF4.Variable):
            continue  # the variable was created with it
        stored = read_attribute(source, name)
        if stored.user_defined:
            raise _cannot_copy(f"the type of its attribute {name}")
        set_attribute(target, name, stored.value, stored.is_string)


def _copy_values(source: Any, target: Any) -> None:
    chunks = _chunks_of(target)
    with raw(source), raw(target):
        if not source.shape:
            target[...] = source[...]
            return
        for region in regions(source.shape, block_shape(source.shape, chunks, _BLOCK_VALUES)):
            target[region] = source[region]
    if chunks:  # with empty caches, memory holds only one variable at a time
        source.set_var_chunk_cache(size=0)
        target.set_var_chunk_cache(size=0)
