"""All of a file but its pixels, as plain values."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from snowcheck.common.ranges import Range
from snowcheck.common.wording import listed, quoted

Array = NDArray[Any]
# Text (bytes that are not UTF-8 as lone surrogates), several strings, or numbers in one dimension.
Value = str | tuple[str, ...] | Array
Place = tuple[str | None, str]  # the variable (None for the file itself) and the attribute

DTYPES = {
    name: np.dtype(code)
    for name, code in zip(
        ["byte", "ubyte", "short", "ushort", "int", "uint", "int64", "uint64", "float", "double"],
        ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"],
        strict=True,
    )
}
_TYPE_NAMES = {(dtype.kind, dtype.itemsize): name for name, dtype in DTYPES.items()}


def type_name(dtype: np.dtype[Any]) -> str:
    """As CDL spells it, whatever the byte order."""
    return _TYPE_NAMES.get((dtype.kind, dtype.itemsize), "char" if dtype.kind == "S" else "string")


def to_value(value: object) -> Value:
    """What a NetCDF file would give back for `value`."""
    if isinstance(value, bytes):
        return value.decode("utf-8", "surrogateescape")
    if isinstance(value, str):
        return str(value)
    array = np.ravel(np.asarray(value))
    if array.dtype.kind in "iuf":
        return array.astype(array.dtype.newbyteorder("="))
    words = tuple(
        str(to_value(item)) if isinstance(item, bytes) else str(item) for item in array.tolist()
    )
    return words[0] if len(words) == 1 else words


def same(a: Value | None, b: Value | None) -> bool:
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        return a.dtype == b.dtype and np.array_equal(a, b, equal_nan=True)
    return type(a) is type(b) and a == b


def format_value(value: Value | Sequence[float]) -> str:
    """Text as it is; numbers as '0, 100'."""
    if isinstance(value, str):
        return value
    return listed([item if isinstance(item, str) else _number(item) for item in value[:41]], 40)


def _number(number: Any) -> str:
    return f"{number:.7g}" if isinstance(number, np.float32) else f"{number:.12g}"


def format_for_message(value: Value | Sequence[float] | None) -> str:
    """A value as a message gives it."""
    if value is None:
        return "missing"
    if isinstance(value, str):
        return quoted(value)
    if len(value) and isinstance(value[0], str):
        return f"[{listed([quoted(str(item), 60) for item in value])}]"
    return format_value(value) or "empty"


def label(variable: str | None, attribute: str) -> str:
    return f"{variable}:{attribute}" if variable else attribute


class _Described:
    attributes: Mapping[str, Value]

    def text(self, name: str) -> str | None:
        value = self.attributes.get(name)
        return value if isinstance(value, str) else None


@dataclass(frozen=True, eq=False)
class Variable(_Described):
    name: str
    type: str  # a key of DTYPES, or char, string, enum, compound, vlen
    dimensions: tuple[str, ...] = ()
    shape: tuple[int, ...] = ()
    attributes: Mapping[str, Value] = field(default_factory=dict)
    values: Array | None = None  # as stored; only of coordinates, bounds and other small variables
    chunks: tuple[int, ...] | None = None
    compressed: bool = False
    missing_filter: str | None = None  # one that its values went through, and that is not installed
    labels: tuple[str, ...] = ()  # the texts of a small char or string variable

    @property
    def numeric(self) -> bool:
        return self.type in DTYPES

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_coordinate(self) -> bool:
        return self.dimensions == (self.name,)

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of its values: `_Unsigned` turns a signed one into its unsigned twin."""
        stored = DTYPES[self.type]
        unsigned = stored.kind == "i" and (self.text("_Unsigned") or "").lower() == "true"
        return np.dtype(f"u{stored.itemsize}") if unsigned else stored

    def numbers(self, name: str) -> Array | None:
        value = self.attributes.get(name)
        if not isinstance(value, np.ndarray):
            return None
        return (
            value.view(self.dtype) if self.numeric and value.dtype == DTYPES[self.type] else value
        )

    def number(self, name: str) -> float | None:
        numbers = self.numbers(name)
        return numbers[0].item() if numbers is not None and numbers.size == 1 else None

    def stored(self, numbers: Sequence[float] | Array) -> Array | None:
        """`numbers` as an attribute of the variable's own type; None if they do not fit it."""
        if not self.numeric:
            return None
        given = np.asarray(numbers)
        with np.errstate(all="ignore"):
            cast = given.astype(self.dtype)
            close = self.dtype.kind == "f" and np.allclose(
                cast, given, rtol=1e-6, atol=0, equal_nan=True
            )
        fits = close or cast.tolist() == given.tolist()
        return cast.view(DTYPES[self.type]) if fits else None

    @property
    def packing(self) -> tuple[float, float]:
        scale = self.number("scale_factor")
        return 1 if scale is None else scale, self.number("add_offset") or 0

    @property
    def unpacked_dtype(self) -> np.dtype[Any]:
        for name in ("scale_factor", "add_offset"):
            if isinstance(value := self.attributes.get(name), np.ndarray):
                return value.dtype
        return self.dtype

    def unpack(self, stored: Sequence[float] | Array) -> Array:
        scale, offset = self.packing
        with np.errstate(all="ignore"):
            values = np.asarray(stored, "f8")
            return values if (scale, offset) == (1, 0) else values * scale + offset

    @property
    def valid_range(self) -> Range[float]:
        if (both := self.numbers("valid_range")) is not None and both.size == 2:
            return Range(*both.tolist())
        low, high = self.number("valid_min"), self.number("valid_max")
        return Range(-math.inf if low is None else low, math.inf if high is None else high)

    @property
    def default_fill(self) -> float:
        """What NetCDF puts where nothing was written, if no _FillValue says otherwise."""
        from netCDF4 import default_fillvals

        return self.dtype.type(default_fillvals[self.dtype.str[1:]]).item()  # type: ignore[no-any-return]

    @property
    def missing(self) -> tuple[float, ...]:
        """The values that it declares to be no data."""
        declared = (self.numbers(name) for name in ("_FillValue", "missing_value"))
        return tuple(
            number for numbers in declared if numbers is not None for number in numbers.tolist()
        )


@dataclass(frozen=True, eq=False)
class Header(_Described):
    data_model: str
    dimensions: Mapping[str, int]
    variables: Mapping[str, Variable]
    attributes: Mapping[str, Value]
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # path -> attribute names
    strings: frozenset[Place] = frozenset()  # text stored as NC_STRING
    with_nul: frozenset[Place] = frozenset()

    def get(self, variable: str | None, attribute: str) -> Value | None:
        owner = self if variable is None else self.variables.get(variable)
        return owner.attributes.get(attribute) if owner else None

    def owners(self) -> Iterator[tuple[str | None, Mapping[str, Value]]]:
        yield None, self.attributes
        for variable in self.variables.values():
            yield variable.name, variable.attributes

    def bounds_of(self, coordinate: Variable) -> Variable | None:
        name = coordinate.text("bounds")
        return self.variables.get(name) if name and name != coordinate.name else None


NO_HEADER = Header("", {}, {}, {})  # of a file that was not opened
