"""Calls the NetCDF C library directly, for what the Python package netCDF4 does not tell.

netCDF4 drops NUL characters from attributes, and replaces bytes that are not UTF-8. It does not
say whether a text is stored as NC_STRING or as NC_CHAR, and it does not list filters that it does
not know. The C library also reads attributes and small variables in half the time.
"""

import ctypes
from functools import cache
from typing import Any, NamedTuple

import netCDF4
import numpy as np

from snowcheck.common import limits
from snowcheck.header.model import DTYPES, Array, Value, to_value
from snowcheck.reading.probe import over_limit

# These constants are from netcdf.h. A type with a number above NC_STRING is user-defined.
_NC_GLOBAL = -1
_NC_CHAR = 2
_NC_STRING = 12
_NUMBER_TYPES = {
    1: "byte",
    3: "short",
    4: "int",
    5: "float",
    6: "double",
    7: "ubyte",
    8: "ushort",
    9: "uint",
    10: "int64",
    11: "uint64",
}

_MOST_FILTERS = 32  # HDF5 allows no more for one variable.


class StoredAttribute(NamedTuple):
    value: Value
    is_string: bool = False  # whether it is stored as NC_STRING
    has_nul: bool = False  # whether its text had NUL characters
    user_defined: bool = False  # whether it has an enum, compound or variable-length type


@cache
def _library() -> Any:
    """The copy of the C library that netCDF4 has loaded, so that the ids of open files work."""
    return ctypes.CDLL(netCDF4._netCDF4.__file__)  # type: ignore[attr-defined]


def read_attribute(owner: Any, name: str) -> StoredAttribute:
    """`owner` is a netCDF4 Dataset, Group or Variable."""
    variable_id = _NC_GLOBAL
    if isinstance(owner, netCDF4.Variable):
        variable_id = owner._varid
    nc_type, length = ctypes.c_int(), ctypes.c_size_t()
    _library().nc_inq_att(
        owner._grpid, variable_id, name.encode(), ctypes.byref(nc_type), ctypes.byref(length)
    )
    _require_short(name, length.value)
    if nc_type.value > _NC_STRING:
        return _read_user_defined(owner, name)
    if nc_type.value in _NUMBER_TYPES:
        dtype = DTYPES[_NUMBER_TYPES[nc_type.value]]
        content = _read_bytes(owner, variable_id, name, length.value * dtype.itemsize)
        return StoredAttribute(np.frombuffer(content, dtype))
    if nc_type.value == _NC_CHAR and name != "_FillValue":
        return _as_text(_read_bytes(owner, variable_id, name, length.value))
    return _read_with_netcdf4(owner, name, is_string=nc_type.value == _NC_STRING)


def _read_user_defined(owner: Any, name: str) -> StoredAttribute:
    try:
        return StoredAttribute(to_value(owner.getncattr(name)), user_defined=True)
    except KeyError:  # netCDF4 cannot read this type.
        return StoredAttribute((), user_defined=True)


def _read_bytes(owner: Any, variable_id: int, name: str, size: int) -> bytearray:
    """The characters or numbers of an attribute, in the byte order of this machine."""
    content = bytearray(size)
    if size:
        start = ctypes.byref(ctypes.c_char.from_buffer(content))
        _require_success(_library().nc_get_att(owner._grpid, variable_id, name.encode(), start))
    return content


def _as_text(content: bytearray) -> StoredAttribute:
    text = content.replace(b"\0", b"")
    # An empty text is often stored as one NUL, so that does not count.
    has_nul = 0 < len(text) < len(content)
    return StoredAttribute(text.decode("utf-8", "surrogateescape"), has_nul=has_nul)


def _read_with_netcdf4(owner: Any, name: str, is_string: bool) -> StoredAttribute:
    value = owner.getncattr(name, encoding="latin-1")  # Latin-1 keeps every byte as it is.
    if isinstance(value, str):
        _require_short(name, len(value))
        return StoredAttribute(to_value(value.encode("latin-1")), is_string=is_string)
    if isinstance(value, list):
        _require_short(name, sum(map(len, value)))
        texts = tuple(str(to_value(item.encode("latin-1"))) for item in value)
        return StoredAttribute(texts, is_string=True)
    return StoredAttribute(to_value(value))


def read_whole(variable: Any, dtype: np.dtype[Any], shape: tuple[int, ...]) -> Array:
    """Reads all values as they are stored, in the byte order of this machine.

    `dtype` must have the same size as the variable's type, because the C library fills the array.
    """
    values = np.empty(shape, dtype)
    index_type = ctypes.c_size_t * len(shape)
    start, count = index_type(), index_type(*shape)
    address = ctypes.c_void_p(values.ctypes.data)
    status = _library().nc_get_vara(variable._grpid, variable._varid, start, count, address)
    _require_success(status)
    return values


def _require_success(status: int) -> None:
    if status != 0:
        explain = _library().nc_strerror
        explain.restype = ctypes.c_char_p
        raise RuntimeError(explain(status).decode(errors="replace"))


def _require_short(name: str, length: int) -> None:
    if length > limits.ATTRIBUTE_LENGTH:
        raise over_limit(f"length of attribute {name}", length, limits.ATTRIBUTE_LENGTH)


def filter_ids(variable: Any) -> list[int]:
    count = ctypes.c_size_t()
    ids = (ctypes.c_uint * _MOST_FILTERS)()
    _library().nc_inq_var_filter_ids(variable._grpid, variable._varid, ctypes.byref(count), ids)
    return list(ids[: count.value])


def has_filter(variable: Any, filter_id: int) -> bool:
    """Whether the library can undo a filter. Before version 4.9 we cannot ask, and assume so."""
    if not hasattr(_library(), "nc_inq_filter_avail"):
        return True
    return bool(_library().nc_inq_filter_avail(variable._grpid, filter_id) == 0)


def count_variables_and_types(group: Any) -> int:
    """How many variables and user-defined types a group has, also those that netCDF4 skips."""
    variables, types = ctypes.c_int(), ctypes.c_int()
    _require_success(_library().nc_inq_nvars(group._grpid, ctypes.byref(variables)))
    _require_success(_library().nc_inq_typeids(group._grpid, ctypes.byref(types), None))
    return variables.value + types.value
