"""A header as CDL."""

import re
import textwrap
from collections.abc import Iterator, Mapping

import numpy as np

from snowcheck.header.model import Header, Value, Variable, type_name
from snowcheck.profiles.model import Profile
from snowcheck.writer.rebuild import COMPRESSION

_SUFFIXES = {"byte": "b", "ubyte": "UB", "short": "s", "ushort": "US", "uint": "U", "int64": "LL", "uint64": "ULL"}
_SUFFIXES |= {"float": "f"}


def template_lines(profile: Profile, header: Header) -> Iterator[str]:
    left_out = ", ".join(name for name in profile.required if name not in header.attributes)
    advice = f"Write time, lat, lon and the layers. Then `snowcheck stamp --rename` adds, or asks for: {left_out}."
    yield f"netcdf {profile.name} {{"
    yield from textwrap.wrap(advice, 100, initial_indent="// ", subsequent_indent="// ")
    yield "dimensions:"
    yield from (f"\t{name} = {size} ;" for name, size in header.dimensions.items())
    yield "variables:"
    for name, variable in header.variables.items():
        yield f"\t{variable.type} {name}" + (f"({', '.join(variable.dimensions)}) ;" if variable.dimensions else " ;")
        yield from _attribute_lines(name, {**variable.attributes, **_storage(variable)})
    yield "\n// global attributes:"
    yield from _attribute_lines("", {**header.attributes, "_Format": "netCDF-4"})
    yield "}"


def _storage(variable: Variable) -> dict[str, Value]:
    if not variable.compressed:
        return {}
    level = np.array([COMPRESSION["complevel"]], "i4")
    return {"_ChunkSizes": np.array(variable.chunks, "i4"), "_DeflateLevel": level, "_Shuffle": "true"}


def _attribute_lines(owner: str, attributes: Mapping[str, Value]) -> Iterator[str]:
    return (f"\t\t{owner}:{name} = {_constant(value)} ;" for name, value in attributes.items())


def _constant(value: Value) -> str:
    if isinstance(value, np.ndarray):
        return ", ".join(f"{number!s}{_SUFFIXES.get(type_name(value.dtype), '')}" for number in value)
    text = value if isinstance(value, str) else ", ".join(value)
    escaped = re.sub(r'["\\]', r"\\\g<0>", text)
    return '"' + re.sub(r"[\x00-\x1f]", lambda control: f"\\{ord(control[0]):03o}", escaped) + '"'
