"""Which attributes a converted file takes over from its source. The others are listed."""

import re
from collections.abc import Collection, Mapping

from snowcheck.header.model import Header, Value, Variable
from snowcheck.profiles.model import Profile
from snowcheck.writer.statements.missing import NAMES_OF_MARKS, NAMES_OF_RANGE
from snowcheck.writer.statements.model import find_attributes
from snowcheck.writer.statements.quantity import NO_UNITS

# What GDAL, THREDDS, xarray and the libraries leave behind. GDAL writes lat:axis as "lat#axis".
_OF_TOOLS = re.compile(
    r"_.*|.*#.*|(GDAL_)?AREA_OR_POINT|NETCDF_.*|STATISTICS_.*|coordinates|grid_mapping"
)
_BAND_NUMBER = re.compile(r"GDAL Band Number \d+")
# These describe how the source is stored. Stamping gives the new file its own.
_OF_STORAGE = (*NAMES_OF_MARKS, *NAMES_OF_RANGE, "scale_factor", "add_offset", "actual_range")
_OF_AXES = ("units", "calendar", "axis", "standard_name", "long_name", "bounds", "units_metadata")
# CF allows these on a variable as well as on the file.
_OF_BOTH = ("comment", "institution", "references", "source")


def of_file(attributes: Mapping[str, Value]) -> dict[str, Value]:
    kept = {}
    for name, value in attributes.items():
        says_nothing = (name == "units" and str(value) in NO_UNITS) or (
            name == "long_name" and _BAND_NUMBER.fullmatch(str(value))
        )
        if not says_nothing and not _OF_TOOLS.fullmatch(name):
            kept[name] = value
    return kept


def of_axis(variable: Variable | None) -> dict[str, Value]:
    if variable is None:
        return {}
    return _without(of_file(variable.attributes), [*_OF_STORAGE, *_OF_AXES])


def of_layer(variable: Variable, profile: Profile) -> dict[str, Value]:
    kept = _without(_of_variable(variable, profile), _OF_STORAGE)
    flags = variable.numbers("flag_values")
    if flags is not None:
        kept["flag_values"] = flags  # unsigned, if the variable was marked so
    return kept


def of_other(variable: Variable, profile: Profile) -> dict[str, Value]:
    """For a variable whose values are copied as they are stored."""
    kept = _of_variable(variable, profile)
    if "_FillValue" in variable.attributes:
        kept["_FillValue"] = variable.attributes["_FillValue"]
    for name in kept:
        numbers = variable.numbers(name)
        if numbers is not None:
            kept[name] = numbers  # unsigned, if the variable was marked so
    return kept


def _of_variable(variable: Variable, profile: Profile) -> dict[str, Value]:
    """GDAL copies the global attributes, such as tracking_id, to each band."""
    kept = of_file(variable.attributes)
    for name in profile.required:
        if name not in _OF_BOTH:
            kept.pop(name, None)
    return kept


def _without(attributes: Mapping[str, Value], names: Collection[str]) -> dict[str, Value]:
    unwanted = find_attributes(attributes, names)
    return {name: value for name, value in attributes.items() if name not in unwanted}


def with_valid_references(
    variable: Variable, old: Header, new_names: Mapping[str, str]
) -> dict[str, Value]:
    """The attributes, so that they name other variables as the new file does.

    `new_names` holds every variable and dimension of the source that the new file keeps.
    """
    attributes = dict(variable.attributes)
    if "ancillary_variables" in attributes:
        named = (variable.text("ancillary_variables") or "").split()
        kept = [
            new_names.get(name, name)
            for name in named
            if name in new_names or name in new_names.values()
        ]
        attributes["ancillary_variables"] = " ".join(kept)
        if not kept:
            del attributes["ancillary_variables"]

    external = (old.text("external_variables") or "").split()
    for attribute in ("cell_measures", "formula_terms", "bounds", "climatology"):
        words = (variable.text(attribute) or "").split()
        named = [word for word in words if not word.endswith(":")]
        if any(name not in new_names and name not in external for name in named):
            del attributes[attribute]
        elif named:
            attributes[attribute] = " ".join(new_names.get(word, word) for word in words)

    methods = variable.text("cell_methods")
    if methods:
        # A method is about a dimension or a scalar coordinate. The maps keep only their three.
        axes = {name: new for name, new in new_names.items() if new in ("time", "lat", "lon")}
        named = re.findall(r"([^\s:(]+):", methods)
        of_source = [name for name in named if name in old.dimensions or name in old.variables]
        if any(name not in axes for name in of_source):
            del attributes["cell_methods"]
        else:
            attributes["cell_methods"] = re.sub(
                r"[^\s:(]+(?=:)", lambda word: axes.get(word[0], word[0]), methods
            )
    return attributes
