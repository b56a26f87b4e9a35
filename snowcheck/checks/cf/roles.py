"""What each variable is to CF: data, a coordinate, bounds, or a container of attributes."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

from snowcheck.checks import needs
from snowcheck.checks.expected import cf_version
from snowcheck.checks.rule import ERROR, WARNING
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.findings import Severity
from snowcheck.header.model import Header, Variable
from snowcheck.profiles.axes import DEGREES
from snowcheck.profiles.model import Version

AXIS_LETTERS = ("X", "Y", "Z", "T")

# A variable with one of these attributes is a container: it holds attributes and no data.
_CONTAINER_ATTRIBUTES = (
    "grid_mapping_name",
    "geometry_type",
    "dimensions",
    "computational_precision",
    "algorithm",
)
# The attributes below hold the names of other variables, and so give those a role.
_NAMING_BOUNDS = ("bounds", "climatology", "bounds_tie_points")
_NAMING_COORDINATES = ("coordinates", "node_coordinates", "coordinate_interpolation")
_NAMING_CONTAINERS = (
    "grid_mapping",
    "quantization",
    "geometry",
    # The index variables of geometries and subsampling also need no description of their own.
    "node_count",
    "part_node_count",
    "interior_ring",
    "tie_point_mapping",
    "interpolation_parameters",
)
_AXIS_OF_STANDARD_NAME = {
    "longitude": "X",
    "grid_longitude": "X",
    "projection_x_coordinate": "X",
    "latitude": "Y",
    "grid_latitude": "Y",
    "projection_y_coordinate": "Y",
    "time": "T",
}


@dataclass(frozen=True)
class Roles:
    data: tuple[Variable, ...]
    coordinates: tuple[Variable, ...]  # coordinate variables, and scalar and auxiliary ones
    times: tuple[Variable, ...]  # the coordinates that give a time
    bounds: frozenset[str]  # of cells and of climatologies


@lru_cache(maxsize=2)  # many rules ask about the same file, one after the other
def roles_of(header: Header) -> Roles:
    bounds = _all_named_by(header, _NAMING_BOUNDS)
    named_coordinates = _all_named_by(header, _NAMING_COORDINATES)
    containers = _all_named_by(header, _NAMING_CONTAINERS)
    data = []
    coordinates = []
    for variable in header.variables.values():
        if variable.is_coordinate:
            coordinates.append(variable)
        elif variable.name in bounds or has_any_attribute(variable, _CONTAINER_ATTRIBUTES):
            continue
        elif variable.name in containers and not variable.dimensions:
            continue  # even if `coordinates` names it, as xarray does with a grid mapping
        elif variable.name in named_coordinates:
            coordinates.append(variable)
        elif variable.name not in containers:
            data.append(variable)
    return Roles(
        data=tuple(data),
        coordinates=tuple(coordinates),
        times=tuple(variable for variable in coordinates if axis_of(variable) == "T"),
        bounds=frozenset(bounds - {variable.name for variable in coordinates}),
    )


def _all_named_by(header: Header, attributes: tuple[str, ...]) -> set[str]:
    names = set()
    for variable in header.variables.values():
        for attribute in attributes:
            if attribute in variable.attributes:
                names.update(named_by(variable, attribute))
    return names


def described_variables(subject: Subject) -> list[Variable]:
    """The variables that describe themselves. Bounds take their description from a coordinate."""
    bounds = roles_of(subject.header).bounds
    return [variable for variable in needs.variables(subject) if variable.name not in bounds]


def has_any_attribute(variable: Variable, names: Collection[str]) -> bool:
    return not variable.attributes.keys().isdisjoint(names)


def named_by(variable: Variable, attribute: str) -> list[str]:
    """The words of an attribute that lists variables, without the colons of 'crs: lat lon'."""
    return (variable.text(attribute) or "").replace(":", " ").split()


def standard_name_of(variable: Variable) -> tuple[str | None, str | None]:
    """The standard name and its modifier."""
    words = (variable.text("standard_name") or "").split()
    if not words:
        return None, None
    if len(words) == 1:
        return words[0], None
    return words[0], words[1]


def stated_axis(variable: Variable) -> str:
    """The axis attribute in capitals, or empty text."""
    return (variable.text("axis") or "").upper()


def deduced_axis(variable: Variable) -> str | None:
    """The axis that follows from `units` and `positive` alone (CF 4)."""
    axis = _axis_by_units(variable.text("units") or "")
    if axis is None and "positive" in variable.attributes:
        return "Z"
    return axis


@lru_cache(maxsize=64)
def _axis_by_units(text: str) -> str | None:
    if DEGREES["lon"].fullmatch(text):
        return "X"
    if DEGREES["lat"].fullmatch(text):
        return "Y"
    if units.parse_time_units(text) is not None:
        return "T"
    if units.convertible(text, "Pa"):
        return "Z"
    return None


def axis_of(variable: Variable) -> str | None:
    """X, Y, Z or T. The units decide first, then the axis attribute, then the standard name."""
    deduced = deduced_axis(variable)
    if deduced:
        return deduced
    stated = stated_axis(variable)
    if stated in AXIS_LETTERS:
        return stated
    return _AXIS_OF_STANDARD_NAME.get(variable.text("standard_name") or "")


def value_dimensions(variable: Variable) -> tuple[str, ...]:
    """The dimensions, without the last one of a char variable, which is the length of its texts."""
    if variable.type == "char":
        return variable.dimensions[:-1]
    return variable.dimensions


def allowed_dimensions(header: Header, variable: Variable) -> set[str]:
    """The dimensions that the coordinates and the cell measures of a variable may have.

    These are its own dimensions, and those that were gathered into one of them (CF 8.2).
    """
    allowed = set(variable.dimensions)
    if not allowed:  # a domain variable names its dimensions in an attribute
        allowed.update(named_by(variable, "dimensions"))
    for dimension in variable.dimensions:
        if dimension in header.variables:
            allowed.update(named_by(header.variables[dimension], "compress"))
    return allowed


def required_from(subject: Subject, version: Version) -> Severity:
    """An error from this version of CF on. Before it, CF was less clear, so it is a warning."""
    if cf_version(subject) >= version:
        return ERROR
    return WARNING
