"""What each variable is to CF: data, a coordinate, bounds, or a container of attributes."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

from snowcheck.checks import needs
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.header.model import Header, Variable
from snowcheck.profiles.axes import DEGREES

AXIS_LETTERS = ("X", "Y", "Z", "T")

# A variable with one of these attributes is a container: it holds attributes and no data.
_CONTAINER_ATTRIBUTES = (
    "grid_mapping_name",
    "geometry_type",
    "computational_precision",
    "topology_dimension",
)
# These are common words, so they make only a variable without dimensions a container.
_SCALAR_CONTAINER_ATTRIBUTES = ("dimensions", "algorithm")
# The attributes below hold the names of other variables, and so give those a role.
_NAMING_BOUNDS = ("bounds", "climatology", "bounds_tie_points")
_NAMING_COORDINATES = (
    "coordinates",
    "coordinate_interpolation",
    "node_coordinates",
    "edge_coordinates",
    "face_coordinates",
    "volume_coordinates",
)
_NAMING_CONTAINERS = (
    "grid_mapping",
    "quantization",
    "geometry",
    # The index variables of geometries, subsampling and aggregation need no description either.
    "node_count",
    "part_node_count",
    "interior_ring",
    "tie_point_mapping",
    "interpolation_parameters",
    "aggregated_data",
)
_NAMING_COMPANIONS = ("cell_measures", "formula_terms", "ancillary_variables")
_NAMING = frozenset(_NAMING_BOUNDS + _NAMING_COORDINATES + _NAMING_CONTAINERS + _NAMING_COMPANIONS)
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
    companions: frozenset[str]  # data that belong to other data, and lie on the grid of those


@lru_cache(maxsize=2)  # many rules ask about the same file, one after the other
def roles_of(header: Header) -> Roles:
    named = _named_variables(header)
    bounds = _all_named_by(named, _NAMING_BOUNDS)
    named_coordinates = _all_named_by(named, _NAMING_COORDINATES)
    containers = _all_named_by(named, _NAMING_CONTAINERS)
    data = []
    coordinates = []
    for variable in header.variables.values():
        if variable.is_coordinate or dimensions_of(variable) == (variable.name,):
            coordinates.append(variable)
        elif variable.name in bounds or _is_a_container(variable):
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
        companions=frozenset(_all_named_by(named, _NAMING_COMPANIONS)),
    )


def _named_variables(header: Header) -> dict[str, set[str]]:
    """For each attribute that names variables, all that it names anywhere in the file."""
    named: dict[str, set[str]] = {}
    for variable in header.variables.values():
        for attribute in _NAMING.intersection(variable.attributes):
            words = (variable.text(attribute) or "").split()
            if attribute in ("cell_measures", "formula_terms", "aggregated_data"):
                names = [word for word in words if not word.endswith(":")]  # "area: cell_area"
            else:
                names = named_by(variable, attribute)
            named.setdefault(attribute, set()).update(without_root_path(name) for name in names)
    return named


def _all_named_by(named: dict[str, set[str]], attributes: tuple[str, ...]) -> set[str]:
    names: set[str] = set()
    for attribute in attributes:
        names.update(named.get(attribute, ()))
    return names


def _is_a_container(variable: Variable) -> bool:
    if has_any_attribute(variable, _CONTAINER_ATTRIBUTES):
        return True
    return not variable.dimensions and has_any_attribute(variable, _SCALAR_CONTAINER_ATTRIBUTES)


def described_variables(subject: Subject) -> list[Variable]:
    """The variables that describe themselves. Bounds take their description from a coordinate."""
    bounds = roles_of(subject.header).bounds
    return [variable for variable in needs.variables(subject) if variable.name not in bounds]


def has_any_attribute(variable: Variable, names: Collection[str]) -> bool:
    return not variable.attributes.keys().isdisjoint(names)


def named_by(variable: Variable, attribute: str) -> list[str]:
    """The words of an attribute that lists variables, without the colons of 'crs: lat lon'."""
    words = (variable.text(attribute) or "").replace(":", " ").split()
    return [without_root_path(word) for word in words]


def without_root_path(name: str) -> str:
    """In the root group, /lat and ./lat both mean lat (CF 2.7). Other paths stay as they are."""
    folder, _, last = name.rpartition("/")
    if last and folder in ("", "."):
        return last
    return name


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


def dimensions_of(variable: Variable) -> tuple[str, ...]:
    """An aggregation variable (CF 2.8) is stored as a scalar, and names its dimensions."""
    if "aggregated_dimensions" in variable.attributes:
        return tuple(named_by(variable, "aggregated_dimensions"))
    return variable.dimensions


def value_dimensions(variable: Variable) -> tuple[str, ...]:
    """The dimensions, without the last one of a char variable, which is the length of its texts."""
    if variable.type == "char":
        return variable.dimensions[:-1]
    return dimensions_of(variable)


def allowed_dimensions(header: Header, variable: Variable) -> set[str]:
    """The dimensions that the coordinates and the cell measures of a variable may have.

    These are its own dimensions, and those that were gathered into one of them (CF 8.2).
    """
    allowed = set(dimensions_of(variable))
    if not allowed:  # a domain variable names its dimensions in an attribute
        allowed.update(named_by(variable, "dimensions"))
    for dimension in dimensions_of(variable):
        if dimension in header.variables:
            allowed.update(named_by(header.variables[dimension], "compress"))
    return allowed


def dimension_coordinates(header: Header, variable: Variable) -> list[Variable]:
    found = []
    for name in dimensions_of(variable):
        coordinate = header.variables.get(name)
        if coordinate and dimensions_of(coordinate) == (name,):
            found.append(coordinate)
    return found


def auxiliary_coordinates(header: Header, variable: Variable) -> list[Variable]:
    """The other variables that the attribute `coordinates` names. Scalars are among them."""
    found = []
    for name in dict.fromkeys(named_by(variable, "coordinates")):
        if name in header.variables and name != variable.name:
            found.append(header.variables[name])
    return found


def named_pairs(variable: Variable, attribute: str) -> list[tuple[str, str]] | None:
    """Reads an attribute such as 'a: first b: second'. Gives None if it has another form."""
    words = (variable.text(attribute) or "").split()
    keys = words[::2]
    names = words[1::2]
    if len(keys) != len(names) or not all(key.endswith(":") for key in keys):
        return None
    return [(key.removesuffix(":"), name) for key, name in zip(keys, names, strict=True)]


def is_ragged(header: Header) -> bool:
    """Ragged arrays (CF 9.3) tie their coordinates to the data in their own way."""
    markers = ("sample_dimension", "instance_dimension")
    return any(has_any_attribute(variable, markers) for variable in header.variables.values())


@lru_cache(maxsize=1)  # the rules on the calendar and on the units ask for the same time
def known_values(variable: Variable) -> tuple[float, ...]:
    """The unpacked values that were read with the header, without the missing ones."""
    if variable.values is None:
        return ()
    missing = (*variable.missing, variable.default_fill)
    low, high = variable.valid_range
    scale, offset = variable.packing
    stored = variable.values.ravel().tolist()
    valid = [value for value in stored if low <= value <= high and value not in missing]
    return tuple(value * scale + offset for value in valid)
