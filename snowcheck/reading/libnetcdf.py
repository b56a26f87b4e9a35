"""What netCDF4 does not tell, from the C library that it has loaded.

It drops NUL characters from attributes, replaces bytes that are not UTF-8, gives NC_STRING and
NC_CHAR alike, and is silent on filters that it does not know. Text and small variables are also
read here in half the time, which counts in a run over headers.
"""

import ctypes
from dataclasses import dataclass
from functools import cache
from typing import Any

import netCDF4
import numpy as np

from snowcheck.common import limits
from snowcheck.header.model import Array, Value, to_value
from snowcheck.reading.probe import over_limit

_NC_GLOBAL, _NC_CHAR, _NC_STRING = -1, 2, 12
_MOST_FILTERS = 32  # in one HDF5 pipeline


@dataclass(frozen=True, slots=True)
class StoredAttribute:
    value: Value
    is_string: bool = False
    has_nul: bool = False
    user_defined: bool = False  # of an enum, compound or variable-length type


@cache
def _library() -> Any:
    return ctypes.CDLL(netCDF4._netCDF4.__file__)  # type: ignore[attr-defined]


def read_attribute(owner: Any, name: str) -> StoredAttribute:
    """`owner` is a netCDF4 Dataset, Group or Variable."""
    kind, length = ctypes.c_int(), ctypes.c_size_t()
    varid = owner._varid if isinstance(owner, netCDF4.Variable) else _NC_GLOBAL
    _library().nc_inq_att(
        owner._grpid, varid, name.encode(), ctypes.byref(kind), ctypes.byref(length)
    )
    _require_short(name, length.value)
    if kind.value > _NC_STRING:
        try:
            return StoredAttribute(to_value(owner.getncattr(name)), user_defined=True)
        except KeyError:  # a type that netCDF4 cannot read
            return StoredAttribute((), user_defined=True)
    if kind.value == _NC_CHAR and name != "_FillValue":
        stored = ctypes.create_string_buffer(length.value)
        _succeed(_library().nc_get_att_text(owner._grpid, varid, name.encode(), stored))
        text = stored.raw.replace(b"\0", b"")
        return StoredAttribute(
            text.decode("utf-8", "surrogateescape"), False, 0 < len(text) < length.value
        )
    raw = owner.getncattr(name, encoding="latin-1")  # Latin-1 keeps every byte
    if isinstance(raw, str):
        _require_short(name, len(raw))
        return StoredAttribute(to_value(raw.encode("latin-1")), kind.value == _NC_STRING)
    if isinstance(raw, list):
        _require_short(name, sum(map(len, raw)))
        return StoredAttribute(
            tuple(str(to_value(item.encode("latin-1"))) for item in raw), is_string=True
        )
    return StoredAttribute(to_value(raw))


def read_whole(variable: Any, dtype: np.dtype[Any], shape: tuple[int, ...]) -> Array:
    """All values as stored, in this machine's byte order. `dtype` has the size of the variable's type."""
    values = np.empty(shape, dtype)
    start, count = (ctypes.c_size_t * len(shape))(), (ctypes.c_size_t * len(shape))(*shape)
    _succeed(
        _library().nc_get_vara(
            variable._grpid, variable._varid, start, count, ctypes.c_void_p(values.ctypes.data)
        )
    )
    return values


def _succeed(status: int) -> None:
    if status:
        explain = _library().nc_strerror
        explain.restype = ctypes.c_char_p
        raise RuntimeError(explain(status).decode(errors="replace"))


def _require_short(name: str, length: int) -> None:
    if length > limits.ATTRIBUTE_LENGTH:
        raise over_limit(f"length of attribute {name}", length, limits.ATTRIBUTE_LENGTH)


def filter_ids(variable: Any) -> list[int]:
    count, ids = ctypes.c_size_t(), (ctypes.c_uint * _MOST_FILTERS)()
    _library().nc_inq_var_filter_ids(variable._grpid, variable._varid, ctypes.byref(count), ids)
    return list(ids[: count.value])


def has_filter(variable: Any, id: int) -> bool:
    ask = getattr(_library(), "nc_inq_filter_avail", None)  # from netCDF-C 4.9
    return ask is None or bool(ask(variable._grpid, id) == 0)


def count_variables_and_types(group: Any) -> int:
    """How many variables and user-defined types a group has, also those that netCDF4 skips."""
    variables, types = ctypes.c_int(), ctypes.c_int()
    _succeed(_library().nc_inq_nvars(group._grpid, ctypes.byref(variables)))
    _succeed(_library().nc_inq_typeids(group._grpid, ctypes.byref(types), None))
    return variables.value + types.value
