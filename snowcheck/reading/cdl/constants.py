"""The values of CDL, typed as ncgen types them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from snowcheck.common.wording import quoted
from snowcheck.header.model import DTYPES, Array, type_name

_SUFFIXES = {"b": "i1", "ub": "u1", "bu": "u1", "s": "i2", "us": "u2", "su": "u2", "l": "i4", "ul": "u4", "lu": "u4"}
_SUFFIXES |= {"u": "u4", "ll": "i8", "ull": "u8", "llu": "u8"}
_INTEGER = re.compile(r"([+-]?)(0x[0-9a-f]{1,16}?|[0-9]{1,20})(|u|u?(?:b|s|ll?)|(?:b|s|ll?)u)")
_FLOAT = re.compile(r"([+-]?(?:(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=e))(?:e[+-]?[0-9]+)?|nan|inf(?:inity)?))([fdl]?)")
_ESCAPE = re.compile(rb"\\([0-7]{3}|[xX][0-9a-fA-F]{2}|.)", re.DOTALL)
_CONTROLS = dict(zip(b"abfnrtv0", b"\a\b\f\n\r\t\v\0", strict=True))
# An attribute without a declared type gets the last of these that one of its numbers has.
_WIDENING = list(DTYPES.values())


def text_of(token: str) -> bytes:
    """A quoted string or character, without its escapes."""

    def unescaped(match: re.Match[bytes]) -> bytes:
        code = match[1]
        if len(code) == 3:
            return bytes([int(code[1:], 16) if code[:1] in b"xX" else int(code, 8) % 256])
        return bytes([_CONTROLS.get(code[0], code[0])])

    return _ESCAPE.sub(unescaped, token[1:-1].encode("utf-8", "surrogateescape"))


def name_of(token: str) -> str:
    return re.sub(r"\\(.)", r"\1", token)


def _number(token: str) -> tuple[float, np.dtype[Any]]:
    if token.startswith("'"):
        return text_of(token)[0], np.dtype("i1")
    if match := _FLOAT.fullmatch(token.lower()):
        return float(match[1]), np.dtype("f4" if match[2] == "f" else "f8")
    hexadecimal = re.fullmatch(r"([+-]?)(0x[0-9a-f]{1,16})()", token.lower())
    if not (match := hexadecimal or _INTEGER.fullmatch(token.lower())):
        raise ValueError(f"{quoted(token, 60)} is no number")
    sign, digits, suffix = match.groups()
    base = 16 if digits.startswith("0x") else 8 if re.fullmatch("0[0-7]+", digits) else 10
    value = int(sign + digits, base)
    plain = "i4" if -(2**31) <= value < 2**31 else "u4" if 0 <= value < 2**32 else "i8" if value < 2**63 else "u8"
    return value, np.dtype(_SUFFIXES.get(suffix, plain))


def numbers_of(tokens: Sequence[str], dtype: np.dtype[Any] | None = None) -> Array:
    """Raises ValueError, also where ncgen would wrap a number round without a word."""
    parsed = [_number(token) for token in tokens]
    if dtype is None:
        dtype = max((own for _, own in parsed), key=_WIDENING.index, default=np.dtype("i4"))
    if dtype.kind == "f":
        with np.errstate(over="ignore"):
            return np.array([float(value) for value, _ in parsed]).astype(dtype)
    room = np.iinfo(dtype)
    top = 255 if dtype == "i1" else room.max  # CDL lets a byte be written as unsigned
    for token, (value, _) in zip(tokens, parsed, strict=True):
        if not room.min <= value <= top:
            raise ValueError(f"{quoted(token, 60)} does not fit the type {type_name(dtype)}")
    return np.array([int(value) for value, _ in parsed], "i2" if dtype == "i1" else dtype).astype(dtype)
