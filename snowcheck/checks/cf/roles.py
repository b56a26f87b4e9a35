"""What each variable is to CF: data, a coordinate, bounds, or a container of attributes."""

from dataclasses import dataclass
from functools import lru_cache

from snowcheck.checks.expected import cf_version
from snowcheck.checks.rule import ERROR, WARNING
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.findings import Severity
from snowcheck.header.model import Header, Variable
from snowcheck.profiles.axes import DEGREES
from snowcheck.profiles.model import Version

# Each of these is the mark of a variable that only holds attributes.
_OF_CONTAINERS = {
    "grid_mapping_name",
    "geometry_type",
    "dimensions",
    "computational_precision",
    "algorithm",
}
_NAMING_CONTAINERS = ("grid_mapping", "quantization", "geometry")
# Variables that these name serve geometries, subsampling or ragged arrays, and need no description of their own.
_NAMING_HELPERS = (
    "node_count",
    "part_node_count",
    "interior_ring",
    "tie_point_mapping",
    "interpolation_parameters",
)
_NAMING_COORDINATES = ("coordinates", "node_coordinates", "coordinate_interpolation")
_AXES_OF_NAMES = {
    **dict.fromkeys(("longitude", "grid_longitude", "projection_x_coordinate"), "X"),
    **dict.fromkeys(("latitude", "grid_latitude", "projection_y_coordinate"), "Y"),
    "time": "T",
}


@dataclass(frozen=True)
class Roles:
    data: tuple[Variable, ...]
    coordinates: tuple[Variable, ...]  # coordinate variables, and scalar and auxiliary ones
    times: tuple[Variable, ...]  # among those
    bounds: frozenset[str]  # of cells and of climatologies


@lru_cache(maxsize=2)  # all the rules of a file ask, one after the other
def roles_of(header: Header) -> Roles:
    def named(*attributes: str) -> set[str]:
        stated = (
            (v, key) for v in header.variables.values() for key in v.attributes.keys() & attributes
        )
        return {name for variable, key in stated for name in named_by(variable, key)}

    bounds = named("bounds", "climatology", "bounds_tie_points")
    coordinates, containers = (
        named(*_NAMING_COORDINATES),
        named(*_NAMING_CONTAINERS, *_NAMING_HELPERS),
    )
    as_data, as_coordinates = [], []
    for variable in header.variables.values():
        if variable.is_coordinate:
            as_coordinates.append(variable)
        elif variable.name in bounds or _OF_CONTAINERS & variable.attributes.keys():
            continue
        elif variable.name in coordinates and (
            variable.name not in containers or variable.dimensions
        ):
            as_coordinates.append(variable)  # xarray lists a grid mapping under `coordinates` too
        elif variable.name not in containers:
            as_data.append(variable)
    times = tuple(variable for variable in as_coordinates if axis_of(variable) == "T")
    return Roles(
        tuple(as_data),
        tuple(as_coordinates),
        times,
        frozenset(bounds - {v.name for v in as_coordinates}),
    )


def named_by(variable: Variable, attribute: str) -> list[str]:
    """The words of an attribute that lists variables, without the colons of 'crs: lat lon'."""
    return (variable.text(attribute) or "").replace(":", " ").split()


def standard_name_of(variable: Variable) -> tuple[str | None, str | None]:
    """The name and its modifier."""
    name, modifier = [*(variable.text("standard_name") or "").split(), None, None][:2]
    return name, modifier


def deduced_axis(variable: Variable) -> str | None:
    """By `units` and `positive` alone (CF 4)."""
    return _axis_by_units(variable.text("units") or "") or (
        "Z" if "positive" in variable.attributes else None
    )


@lru_cache(maxsize=64)
def _axis_by_units(text: str) -> str | None:
    if DEGREES["lon"].fullmatch(text):
        return "X"
    if DEGREES["lat"].fullmatch(text):
        return "Y"
    if units.parse_time_units(text) is not None:
        return "T"
    return "Z" if units.convertible(text, "Pa") else None


def axis_of(variable: Variable) -> str | None:
    """X, Y, Z or T, by whatever the coordinate says."""
    stated = (variable.text("axis") or "").upper()
    by_name = _AXES_OF_NAMES.get(variable.text("standard_name") or "")
    return deduced_axis(variable) or (stated if stated in ("X", "Y", "Z", "T") else by_name)


def spannable(header: Header, variable: Variable) -> set[str]:
    """The dimensions that its coordinates and measures may have: its own, and those gathered into them (CF 8.2)."""
    lists = (header.variables.get(dimension) for dimension in variable.dimensions)
    own = variable.dimensions or named_by(
        variable, "dimensions"
    )  # a domain variable only names its own
    return {*own, *(name for v in lists if v for name in named_by(v, "compress"))}


def required_from(s: Subject, version: Version) -> Severity:
    """For what an earlier CF did not forbid in so many words."""
    return ERROR if cf_version(s) >= version else WARNING
