"""Which attributes a converted file takes over from its source."""

import re
from collections.abc import Mapping

from snowcheck.header.model import Value, Variable

# What GDAL, THREDDS, xarray and the libraries themselves leave behind.
_OF_TOOLS = re.compile(r"_.*|(GDAL_)?AREA_OR_POINT|NETCDF_.*|STATISTICS_.*|coordinates|grid_mapping")
_EMPTY_WORDS = {"long_name": re.compile(r"GDAL Band Number \d+"), "units": re.compile(r"unknown|no_unit|")}
# These describe the source's storage, and stamping gives the new file its own.
_OF_STORAGE = {"missing_value", "scale_factor", "add_offset", "valid_range", "valid_min", "valid_max", "actual_range"}
_OF_AXES = {"units", "calendar", "axis", "standard_name", "long_name", "bounds", "units_metadata"}


def of_file(attributes: Mapping[str, Value]) -> dict[str, Value]:
    return {
        name: value
        for name, value in attributes.items()
        if not _OF_TOOLS.fullmatch(name) and not (name in _EMPTY_WORDS and _EMPTY_WORDS[name].fullmatch(str(value)))
    }


def of_axis(variable: Variable | None) -> dict[str, Value]:
    kept = of_file(variable.attributes if variable else {})
    return {name: value for name, value in kept.items() if name not in _OF_STORAGE | _OF_AXES}


def of_layer(variable: Variable, renamed: Mapping[str, str]) -> dict[str, Value]:
    kept = {name: value for name, value in of_file(variable.attributes).items() if name not in _OF_STORAGE}
    if (flags := variable.numbers("flag_values")) is not None:
        kept["flag_values"] = flags  # as unsigned, where they were marked so
    for name in ("ancillary_variables", "cell_methods"):
        if text := variable.text(name):
            kept[name] = re.sub(r"[^\s:]+", lambda word: renamed.get(word[0], word[0]), text)
    return kept


def of_other(variable: Variable) -> dict[str, Value]:
    """For a variable whose values are copied as they are stored."""
    kept = of_file(variable.attributes)
    # Numbers that were marked as unsigned become so.
    return {
        name: value if (numbers := variable.numbers(name)) is None else numbers
        for name, value in variable.attributes.items()
        if name in kept or name == "_FillValue"
    }
