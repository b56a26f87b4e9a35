"""Reads attributes as they are stored, which netCDF4 alone does not tell.

It drops NUL characters, replaces bytes that are not UTF-8, and gives NC_STRING and NC_CHAR alike.
One call into the C library that it has loaded gives the stored type and length.
"""

import ctypes
from dataclasses import dataclass
from functools import cache
from typing import Any

import netCDF4

from snowcheck.common import limits
from snowcheck.header.model import Value, to_value
from snowcheck.reading.probe import over_limit

_NC_GLOBAL, _NC_CHAR, _NC_STRING = -1, 2, 12


@dataclass(frozen=True, slots=True)
class Stored:
    value: Value
    is_string: bool = False
    has_nul: bool = False
    user_defined: bool = False  # of an enum, compound or variable-length type


@cache
def _nc_inq_att() -> Any:
    return ctypes.CDLL(netCDF4._netCDF4.__file__).nc_inq_att  # type: ignore[attr-defined]


def read_attribute(owner: Any, name: str) -> Stored:
    """`owner` is a netCDF4 Dataset, Group or Variable."""
    kind, length = ctypes.c_int(), ctypes.c_size_t()
    varid = owner._varid if isinstance(owner, netCDF4.Variable) else _NC_GLOBAL
    _nc_inq_att()(owner._grpid, varid, name.encode(), ctypes.byref(kind), ctypes.byref(length))
    _require_short(name, length.value)
    if kind.value > _NC_STRING:
        try:
            return Stored(to_value(owner.getncattr(name)), user_defined=True)
        except KeyError:  # a type that netCDF4 cannot read
            return Stored((), user_defined=True)
    raw = owner.getncattr(name, encoding="latin-1")  # Latin-1 keeps every byte
    if isinstance(raw, str):
        _require_short(name, len(raw))
        has_nul = kind.value == _NC_CHAR and 0 < len(raw) < length.value
        return Stored(to_value(raw.encode("latin-1")), kind.value == _NC_STRING, has_nul)
    if isinstance(raw, list):
        _require_short(name, sum(map(len, raw)))
        return Stored(tuple(str(to_value(item.encode("latin-1"))) for item in raw), is_string=True)
    return Stored(to_value(raw))


def _require_short(name: str, length: int) -> None:
    if length > limits.ATTRIBUTE_LENGTH:
        raise over_limit(f"length of attribute {name}", length, limits.ATTRIBUTE_LENGTH)
