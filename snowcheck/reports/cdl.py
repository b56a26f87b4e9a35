"""A header as CDL."""

import re
import textwrap
from collections.abc import Iterator, Mapping

import numpy as np

from snowcheck.header.model import Header, Value, Variable, type_name
from snowcheck.profiles.model import Profile
from snowcheck.writer.planning.headers import COMPRESSION

# The suffix that gives a number its type. int and double need none.
_SUFFIXES = {
    "byte": "b",
    "ubyte": "UB",
    "short": "s",
    "ushort": "US",
    "uint": "U",
    "int64": "LL",
    "uint64": "ULL",
    "float": "f",
}


def template_lines(profile: Profile, header: Header) -> Iterator[str]:
    """The lines of a template, from which ncgen builds a file with this header."""
    left_out = ", ".join(name for name in profile.required if name not in header.attributes)
    advice = "Write time, lat, lon and the layers. "
    advice += f"Then `snowcheck stamp --rename` adds, or asks for: {left_out}."
    yield f"netcdf {profile.name} {{"
    yield from textwrap.wrap(advice, 100, initial_indent="// ", subsequent_indent="// ")
    yield "dimensions:"
    for name, size in header.dimensions.items():
        yield f"\t{name} = {size} ;"
    yield "variables:"
    for name, variable in header.variables.items():
        yield _declaration(variable)
        yield from _attribute_lines(name, variable.attributes)
        yield from _attribute_lines(name, _storage(variable))
    yield "\n// global attributes:"
    yield from _attribute_lines("", header.attributes)
    yield from _attribute_lines("", {"_Format": "netCDF-4"})
    yield "}"


def _declaration(variable: Variable) -> str:
    if not variable.dimensions:
        return f"\t{variable.type} {variable.name} ;"
    return f"\t{variable.type} {variable.name}({', '.join(variable.dimensions)}) ;"


def _storage(variable: Variable) -> dict[str, Value]:
    """The special attributes that make ncgen compress the variable."""
    if not variable.compressed:
        return {}
    return {
        "_ChunkSizes": np.array(variable.chunks, "i4"),
        "_DeflateLevel": np.array([COMPRESSION["complevel"]], "i4"),
        "_Shuffle": "true",
    }


def _attribute_lines(owner: str, attributes: Mapping[str, Value]) -> Iterator[str]:
    for name, value in attributes.items():
        yield f"\t\t{owner}:{name} = {_constant(value)} ;"


def _constant(value: Value) -> str:
    if isinstance(value, np.ndarray):
        suffix = _SUFFIXES.get(type_name(value.dtype), "")
        return ", ".join(f"{number!s}{suffix}" for number in value)
    if isinstance(value, str):
        return _in_quotes(value)
    return _in_quotes(", ".join(value))


def _in_quotes(text: str) -> str:
    text = text.replace("\\", "\\\\").replace('"', '\\"')
    text = re.sub(r"[\x00-\x1f]", _as_octal_escape, text)
    return f'"{text}"'


def _as_octal_escape(control_character: re.Match[str]) -> str:
    return f"\\{ord(control_character[0]):03o}"
