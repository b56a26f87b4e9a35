"""The header of a file as plain values. It holds everything except the pixels."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from snowcheck.common.ranges import Range
from snowcheck.common.wording import listed, quoted

Array = NDArray[Any]
# An attribute holds one text, several texts, or a row of numbers. In a text, bytes that are not
# UTF-8 are kept with Python's "surrogateescape", so that they can be written back unchanged.
Value = str | tuple[str, ...] | Array
Place = tuple[str | None, str]  # the variable (None for the file itself) and the attribute

DTYPES: dict[str, np.dtype[Any]] = {
    "byte": np.dtype("i1"),
    "ubyte": np.dtype("u1"),
    "short": np.dtype("i2"),
    "ushort": np.dtype("u2"),
    "int": np.dtype("i4"),
    "uint": np.dtype("u4"),
    "int64": np.dtype("i8"),
    "uint64": np.dtype("u8"),
    "float": np.dtype("f4"),
    "double": np.dtype("f8"),
}
_TYPE_NAMES = {(dtype.kind, dtype.itemsize): name for name, dtype in DTYPES.items()}
# These are from netcdf.h. netCDF4 has them too, but a check of CDL does not load that library.
_DEFAULT_FILLS = {
    "byte": -127,
    "ubyte": 255,
    "short": -32767,
    "ushort": 65535,
    "int": -2147483647,
    "uint": 4294967295,
    "int64": -9223372036854775806,
    "uint64": 18446744073709551614,
    "float": 9.9692099683868690e36,
    "double": 9.9692099683868690e36,
}


def type_name(dtype: np.dtype[Any]) -> str:
    """The name that CDL has for the type. The byte order does not matter."""
    if dtype.kind == "S":
        return "char"
    return _TYPE_NAMES.get((dtype.kind, dtype.itemsize), "string")


def to_value(value: object) -> Value:
    """What a NetCDF file would give back for `value`."""
    if isinstance(value, bytes | str):
        return _to_text(value)
    array = np.ravel(np.asarray(value))
    if array.dtype.kind in "iuf":
        return array.astype(array.dtype.newbyteorder("="))
    texts = tuple(_to_text(item) for item in array.tolist())
    if len(texts) == 1:
        return texts[0]
    return texts


def _to_text(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode("utf-8", "surrogateescape")
    return str(value)


def same(one: Value | None, other: Value | None) -> bool:
    """Whether two attributes have the same type and the same value."""
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return one.dtype == other.dtype and np.array_equal(one, other, equal_nan=True)
    return type(one) is type(other) and one == other


def format_value(value: Value | Sequence[float]) -> str:
    """Gives text as it is, and numbers as '0, 100'. A long list is cut short."""
    if isinstance(value, str):
        return value
    return listed([_format_item(item) for item in value[:41]], 40)


def _format_item(item: Any) -> str:
    if isinstance(item, str):
        return item
    if isinstance(item, np.float32):
        return f"{item:.7g}"
    return f"{item:.12g}"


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
    """The name of an attribute in a message: 'swe:units', or 'title' for a global one."""
    if variable:
        return f"{variable}:{attribute}"
    return attribute


class _HasAttributes:
    attributes: Mapping[str, Value]

    def text(self, name: str) -> str | None:
        """The attribute, if it exists and is one text."""
        value = self.attributes.get(name)
        if isinstance(value, str):
            return value
        return None


@dataclass(frozen=True, eq=False)
class Variable(_HasAttributes):
    name: str
    type: str  # a key of DTYPES, or char, string, enum, compound, vlen
    dimensions: tuple[str, ...] = ()
    shape: tuple[int, ...] = ()
    attributes: Mapping[str, Value] = field(default_factory=dict)
    values: Array | None = None  # as stored; only of coordinates, bounds and other small variables
    chunks: tuple[int, ...] | None = None
    compressed: bool = False
    missing_filter: str | None = None  # a compression filter that it needs and that we lack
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
        """The type of its values. The attribute `_Unsigned` makes a signed type unsigned."""
        stored = DTYPES[self.type]
        if stored.kind == "i" and (self.text("_Unsigned") or "").lower() == "true":
            return np.dtype(f"u{stored.itemsize}")
        return stored

    def has_type(self, name: str) -> bool:
        """Whether it is stored in this type, and `_Unsigned` does not make it another one."""
        return self.type == name and self.dtype == DTYPES[name]

    def numbers(self, name: str) -> Array | None:
        """The attribute, if it exists and holds numbers."""
        value = self.attributes.get(name)
        if not isinstance(value, np.ndarray):
            return None
        if self.numeric and value.dtype == DTYPES[self.type]:
            return value.view(self.dtype)  # _Unsigned applies to the attribute too
        return value

    def number(self, name: str) -> float | None:
        """The attribute, if it exists and is one number."""
        numbers = self.numbers(name)
        if numbers is None or numbers.size != 1:
            return None
        number: float = numbers[0].item()
        return number

    def stored(self, numbers: Sequence[float] | Array) -> Array | None:
        """`numbers` as an attribute of the variable's own type, or None if they do not fit it."""
        if not self.numeric:
            return None
        given = np.asarray(numbers)
        with np.errstate(all="ignore"):
            converted = given.astype(self.dtype)
            fits = converted.tolist() == given.tolist()
            if not fits and self.dtype.kind == "f":  # a float may be rounded a little
                fits = np.allclose(converted, given, rtol=1e-6, atol=0, equal_nan=True)
        if not fits:
            return None
        return converted.view(DTYPES[self.type])

    @property
    def packing(self) -> tuple[float, float]:
        """scale_factor and add_offset. They are (1, 0) if the variable is not packed."""
        scale = self.number("scale_factor")
        if scale is None:
            scale = 1
        return scale, self.number("add_offset") or 0

    @property
    def unpacked_dtype(self) -> np.dtype[Any]:
        for name in ("scale_factor", "add_offset"):
            value = self.attributes.get(name)
            if isinstance(value, np.ndarray):
                return value.dtype
        return self.dtype

    def unpack(self, stored: Sequence[float] | Array) -> Array:
        scale, offset = self.packing
        is_unpacked = scale == 1 and offset == 0
        if is_unpacked and isinstance(stored, np.ndarray) and stored.dtype == DTYPES["double"]:
            return np.asarray(stored)  # Most coordinates need no work, and many rules ask for them.
        with np.errstate(all="ignore"):
            values: Array = np.asarray(stored, "f8")
            if is_unpacked:
                return values
            return values * scale + offset

    @property
    def valid_range(self) -> Range[float]:
        """The range of valid stored values. An end that the file does not state is infinite."""
        both = self.numbers("valid_range")
        if both is not None and both.size == 2:
            low, high = both.tolist()
            return Range(low, high)
        low = self.number("valid_min")
        if low is None:
            low = -math.inf
        high = self.number("valid_max")
        if high is None:
            high = math.inf
        return Range(low, high)

    @property
    def default_fill(self) -> float:
        """What NetCDF puts where nothing was written, if no _FillValue says otherwise."""
        fill: float = self.dtype.type(_DEFAULT_FILLS[type_name(self.dtype)]).item()
        return fill

    @property
    def missing(self) -> tuple[float, ...]:
        """The values that stand for missing data, by _FillValue and missing_value."""
        missing = []
        for name in ("_FillValue", "missing_value"):
            numbers = self.numbers(name)
            if numbers is not None:
                missing += numbers.tolist()
        return tuple(missing)


@dataclass(frozen=True, eq=False)
class Header(_HasAttributes):
    data_model: str
    dimensions: Mapping[str, int]
    variables: Mapping[str, Variable]
    attributes: Mapping[str, Value]
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # path -> attribute names
    strings: frozenset[Place] = frozenset()  # text stored as NC_STRING
    with_nul: frozenset[Place] = frozenset()  # text that holds a NUL character

    def get(self, variable: str | None, attribute: str) -> Value | None:
        """An attribute of a variable, or a global attribute if `variable` is None."""
        if variable is None:
            return self.attributes.get(attribute)
        if variable not in self.variables:
            return None
        return self.variables[variable].attributes.get(attribute)

    def owners(self) -> Iterator[tuple[str | None, Mapping[str, Value]]]:
        """The global attributes under None, and then those of each variable under its name."""
        yield None, self.attributes
        for variable in self.variables.values():
            yield variable.name, variable.attributes

    def bounds_of(self, coordinate: Variable) -> Variable | None:
        name = coordinate.text("bounds")
        if not name or name == coordinate.name:
            return None
        return self.variables.get(name)


NO_HEADER = Header("", {}, {}, {})  # of a file that was not opened
