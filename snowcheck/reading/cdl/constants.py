"""The numbers and texts of CDL, with the types and values that ncgen gives them.

All functions raise ValueError where ncgen would refuse a value, or would silently store another.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from snowcheck.common.wording import quoted
from snowcheck.header.model import DTYPES, Array, type_name
from snowcheck.reading.cdl.syntax import Node, is_branch, is_word

_TYPE_OF_SUFFIX = {
    "b": "byte",
    "ub": "ubyte",
    "s": "short",
    "us": "ushort",
    "l": "int",
    "u": "uint",
    "ul": "uint",
    "ll": "int64",
    "ull": "uint64",
}
_INTEGER = re.compile(r"([+-]?)(0[0-7]{0,22}|[1-9][0-9]{0,19})(u?(?:b|s|l|ll)?)")
_FLOAT = re.compile(r"([+-]?(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=e))(?:e[+-]?[0-9]+)?)([fdl]?)")
_ESCAPE = re.compile(rb"\\([0-7]{3}|.)")
_CONTROL_CHARACTERS = {
    b"a": b"\a",
    b"b": b"\b",
    b"f": b"\f",
    b"n": b"\n",
    b"r": b"\r",
    b"t": b"\t",
    b"v": b"\v",
    b"?": b"\x7f",
}


@dataclass(frozen=True, slots=True)
class Number:
    value: float
    type: str  # a key of DTYPES


_NAMED_NUMBERS = {
    "NaN": Number(math.nan, "double"),
    "nan": Number(math.nan, "double"),
    "NaNf": Number(math.nan, "float"),
    "nanf": Number(math.nan, "float"),
    "Infinity": Number(math.inf, "double"),
    "DoubleInf": Number(math.inf, "double"),
    "-Infinity": Number(-math.inf, "double"),
    "Infinityf": Number(math.inf, "float"),
    "Inff": Number(math.inf, "float"),
    "FloatInf": Number(math.inf, "float"),
    "-Infinityf": Number(-math.inf, "float"),
    "-Inff": Number(-math.inf, "float"),
}


def text_of(token: Node) -> bytes:
    """A quoted string or character, without its quotes and escapes."""
    if not is_word(token, "STRING") and not is_word(token, "CHARACTER"):
        raise ValueError(f"expected text in quotes, found {shown(token)}")
    return _ESCAPE.sub(_unescape, token[1:-1].encode("utf-8", "surrogateescape"))


def _unescape(match: re.Match[bytes]) -> bytes:
    code = match[1]
    if len(code) == 3:
        return bytes([int(code, 8) % 256])
    if code in b"x01234567":
        raise ValueError(
            f"ncgen does not read \\{code.decode()} correctly. Write a backslash as \\\\, "
            "and a byte as three octal digits, such as \\033"
        )
    return _CONTROL_CHARACTERS.get(code, code)


def shown(token: Node) -> str:
    """A value as a message gives it."""
    if is_branch(token):
        return "values in braces"
    return quoted(token, 60)


def number_of(token: Node) -> Number:
    """A number with the type that its own spelling gives it."""
    if is_branch(token):
        raise ValueError("expected a number, found values in braces")
    if token.type == "PLACEHOLDER":
        raise ValueError(f"ncgen cannot read the placeholder {shown(token)}; write the value")
    if token.type == "CHARACTER":
        return Number(_wrapped(text_of(token)[0], "byte", token), "byte")
    if token in _NAMED_NUMBERS:
        return _NAMED_NUMBERS[token]
    match = _FLOAT.fullmatch(token.lower())
    if match and match[2] == "f":
        with np.errstate(over="ignore"):
            return Number(float(np.float32(match[1])), "float")
    if match:
        return Number(float(match[1]), "double")
    return _integer_of(token)


def _integer_of(token: Node) -> Number:
    match = _INTEGER.fullmatch(token.lower())
    if not match:
        raise ValueError(f"ncgen does not read {shown(token)} as a number")
    sign, digits, suffix = match.groups()
    if digits.startswith("0"):
        value = int(sign + digits, 8)
    else:
        value = int(sign + digits)
    if sign == "-" and suffix.startswith("u"):
        raise ValueError(f"{shown(token)} is unsigned, so it cannot have a minus sign")
    if not suffix:
        value = _wrapped(value, "int64", token)  # ncgen takes it as negative from 2**63 on
    kind = _TYPE_OF_SUFFIX.get(suffix) or _type_without_suffix(value)
    return Number(_wrapped(value, kind, token), kind)


def _type_without_suffix(value: int) -> str:
    if -(2**31) <= value < 2**31:
        return "int"
    if 0 <= value < 2**32:
        return "uint"
    if value >= 0:
        return "uint64"
    return "int64"


def _wrapped(value: int, kind: str, token: Node) -> int:
    """CDL may write a signed number as the unsigned one with the same bits, or the reverse."""
    dtype = DTYPES[kind]
    count: int = 256**dtype.itemsize
    if not -count // 2 <= value < count:
        raise ValueError(f"{shown(token)} does not fit the type {kind}")
    value %= count
    if dtype.kind == "i" and value >= count // 2:
        return value - count
    return value


def whole_number_of(token: Node) -> int:
    """Where ncgen asks for a whole number, it takes no byte, no short and no text."""
    if is_word(token, "NUMBER"):
        number = number_of(token)
        if number.type in ("int", "uint", "int64", "uint64"):
            return int(number.value)
    raise ValueError(f"expected a whole number without quotes or suffix, found {shown(token)}")


def value_as(token: Node, kind: str) -> float:
    """The value that ncgen stores for a constant in a variable or attribute of this type."""
    is_float = DTYPES[kind].kind == "f"
    if is_word(token, "STRING"):
        value = _number_in_quotes(token, kind)
    elif not is_float and is_word(token, "NUMBER") and re.fullmatch("0[xX][0-9a-fA-F]{2}", token):
        value = int(token, 16)  # ncgen turns the bytes of a longer one round
    else:
        number = number_of(token)
        value = number.value
        if number.type == "byte":
            value %= 256  # in a wider type, ncgen stores -1b as 255
    if is_float:
        return float(value)
    if isinstance(value, int):
        return _wrapped(value, kind, token)
    limits = np.iinfo(DTYPES[kind])
    if not limits.min <= value <= limits.max:
        raise ValueError(f"{shown(token)} does not fit the type {kind}")
    return int(value)


def _number_in_quotes(token: Node, kind: str) -> float:
    text = token[1:-1]
    if re.fullmatch(r"-?[0-9]{1,18}", text):
        return int(text)
    if DTYPES[kind].kind == "f" and re.fullmatch(r"-?[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]+)?", text):
        return float(text)
    raise ValueError(f"expected a number of the type {kind}, found {shown(token)}")


def as_array(values: Sequence[float], kind: str) -> Array:
    with np.errstate(over="ignore"):
        return np.array(values, DTYPES[kind])


def common_type(tokens: Sequence[Node]) -> str:
    """The type of an attribute that declares none.

    It is the widest type among the numbers. Of two whole types with one width, the later wins.
    """
    kinds = [number_of(token).type for token in tokens]
    for kind in ("double", "float"):
        if kind in kinds:
            return kind
    widest: np.dtype[Any] = DTYPES[kinds[0]]
    for kind in kinds:
        if DTYPES[kind].itemsize >= widest.itemsize:
            widest = DTYPES[kind]
    return type_name(widest)
