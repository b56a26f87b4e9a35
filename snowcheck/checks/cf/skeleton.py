"""A header as compliance-checker gets to see it: in memory, without pixels or the day's own values.

Whatever is left out here is judged by one of our own rules. So the days of a series have equal
skeletons and can share their findings, while any difference that could change those makes a new skeleton.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from snowcheck.checks.cf.variables import REFERENCES, STORED_TYPE
from snowcheck.common import units
from snowcheck.header.model import DTYPES, Header, Value, Variable
from snowcheck.header.times import calendar_of

_Frozen = str | tuple[str, bytes]  # text, or a dtype and its bytes
_Attributes = tuple[tuple[str, _Frozen], ...]

_GLOBALS_IT_READS = ("featureType", "external_variables")
_INHERITED = ("units", "standard_name", "axis", "positive", "calendar", "formula_terms")  # CF 7.1
_OURS = ("actual_range", "scale_factor", "add_offset", "_Unsigned", "_Encoding")


@dataclass(frozen=True)
class _SkeletonVariable:
    name: str
    type: str
    dimensions: tuple[str, ...]
    attributes: _Attributes
    values: bytes | None


@dataclass(frozen=True)
class Skeleton:
    dimensions: tuple[tuple[str, int], ...]
    variables: tuple[_SkeletonVariable, ...]
    attributes: _Attributes
    groups: tuple[tuple[str, tuple[str, ...]], ...]


def skeleton_of(header: Header) -> Skeleton:
    attributes = {name: value if name in _GLOBALS_IT_READS else "text" for name, value in header.attributes.items()}
    variables = [v for v in header.variables.values() if v.numeric or v.type in ("char", "string")]
    names = {variable.name for variable in variables}
    bounds = {variable.text("bounds") for variable in variables}
    return Skeleton(
        tuple(header.dimensions.items()),
        tuple(
            _skeleton_variable(_as_bounds(variable) if variable.name in bounds else variable, names)
            for variable in variables
        ),
        _freeze(attributes),
        tuple(header.groups.items()),
    )


def _as_bounds(variable: Variable) -> Variable:
    """compliance-checker would have every attribute agree with the parent's, and raises on arrays."""
    kept = {name: text for name in _INHERITED if (text := variable.text(name))}
    return replace(variable, attributes=kept)


def _skeleton_variable(variable: Variable, names: set[str]) -> _SkeletonVariable:
    attributes = {name: value for name, value in variable.attributes.items() if name not in _OURS}
    for name in ("_FillValue", *STORED_TYPE):
        numbers = variable.numbers(name)
        if variable.numeric and numbers is not None and (stored := variable.stored(numbers)) is not None:
            attributes[name] = stored
        elif attributes.pop(name, None) is not None and name.startswith("flag_"):
            attributes.pop("flag_meanings", None)
    for name in REFERENCES:
        if (text := variable.text(name)) and not names.issuperset(text.replace(":", " ").split()):
            del attributes[name]
    if ":" in (mapping := str(attributes.get("grid_mapping"))):  # it takes 1.10 to be older than this form
        attributes["grid_mapping"] = " ".join(re.findall(r"(\S+):", mapping)) or mapping
    if not variable.numeric:
        attributes.pop("calendar", None)  # text would be compared with a date
    if axis := variable.text("axis"):
        attributes["axis"] = axis.upper()  # CF takes either case
    if (text := variable.text("units")) and "month" not in text and "year" not in text:
        origin = units.decode_time(0, text, calendar_of(variable))
        if origin and origin.year > 1582:
            attributes["units"] = "days since 1950-01-01"
    is_list = variable.values is not None and len(variable.shape) == 1 and not variable.is_coordinate
    values = variable.values.tobytes() if variable.values is not None and is_list else None
    return _SkeletonVariable(variable.name, variable.type, variable.dimensions, _freeze(attributes), values)


def _freeze(attributes: dict[str, Value]) -> _Attributes:
    return tuple(
        (name, (value.dtype.str, value.tobytes()) if isinstance(value, np.ndarray) else str(value))
        for name, value in attributes.items()
    )


def _thaw(attributes: _Attributes) -> dict[str, Any]:
    return {
        name: value.encode(errors="replace") if isinstance(value, str) else np.frombuffer(value[1], value[0])
        for name, value in attributes
        if not name.startswith(("_NC", "_Quantize", "_Netcdf4"))  # the library's own
    }


@contextmanager
def in_memory(skeleton: Skeleton) -> Iterator[Any]:
    import netCDF4

    from snowcheck.reading.netcdf import LOCK

    with LOCK, netCDF4.Dataset("skeleton.nc", "w", memory=1) as dataset:
        dataset.setncatts(_thaw(skeleton.attributes))
        for name, size in skeleton.dimensions:
            dataset.createDimension(name, size)
        for entry in skeleton.variables:
            attributes = _thaw(entry.attributes)
            fill = attributes.pop("_FillValue", [None])[0]
            dtype: Any = DTYPES.get(entry.type, str if entry.type == "string" else "S1")
            chunks = [1] * len(entry.dimensions) if len(entry.dimensions) > 1 else None  # takes no room
            variable = dataset.createVariable(entry.name, dtype, entry.dimensions, fill_value=fill, chunksizes=chunks)
            if entry.values:
                variable[:] = np.frombuffer(entry.values, dtype)
            variable.setncatts(attributes)
        for path, names in skeleton.groups:
            dataset.createGroup(path).setncatts(dict.fromkeys(names, "text"))
        yield dataset
