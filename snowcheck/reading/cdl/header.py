"""Reads CDL into the Header of the file that ncgen would build from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from snowcheck.common import limits
from snowcheck.header.model import DTYPES, Header, Place, Variable, label
from snowcheck.reading.cdl import data, formats, storage
from snowcheck.reading.cdl.attributes import Attribute
from snowcheck.reading.cdl.groups import Declaration, Group, Statements, has_placeholder
from snowcheck.reading.cdl.syntax import CdlError, decode, parse, without_escapes
from snowcheck.reading.probe import over_limit

VALUES = "/data"  # in place of an attribute, for the line of a variable's values
_USE_NETCDF_4 = 'write :_Format = "netCDF-4"'


@dataclass(frozen=True)
class Cdl:
    name: str  # after `netcdf`
    header: Header
    # By variable and attribute. The line of a variable or dimension itself is under "".
    lines: Mapping[Place, int]
    # Without `_Format` or another special attribute, the header assumes `ncgen -k nc4`.
    states_format: bool
    values: Mapping[str, data.GivenValues]  # by variable
    # These three give the line for each variable or attribute that ncgen cannot build as it is.
    dates: Mapping[str, int]  # times are written as dates
    placeholders: Mapping[str, int]  # a placeholder stands for a number
    plugins: Mapping[str, int]  # it needs a filter that not every ncgen has


def read_cdl(descriptor: int) -> Cdl:
    """Raises Unreadable."""
    with open(descriptor, "rb", closefd=False) as file:
        content = file.read(limits.SETTINGS_BYTES + 1)
        if len(content) > limits.SETTINGS_BYTES:
            what = "bytes of CDL (`ncdump -h` leaves the data out)"
            raise over_limit(what, file.seek(0, 2), limits.SETTINGS_BYTES)
    return parse_cdl(decode(content))


def parse_cdl(text: str) -> Cdl:
    """Raises Unreadable."""
    tree = parse(text)
    statements = Statements(tree, text)
    root = statements.groups[0]
    model = _data_model(statements)
    _set_unlimited_lengths(statements.groups)
    for group in statements.groups:
        _check_against_format(group, model)
    for group in statements.groups[1:]:
        _variables_of(group, model)  # only to find what ncgen refuses
    variables, values = _variables_of(root, model)

    dates = {}
    placeholders = dict(statements.placeholders)
    plugins = {}
    states_format = bool(statements.file_settings)
    for group in statements.groups:
        for name, declared in group.variables.items():
            if declared.settings:
                states_format = True
            if declared.type.kind in DTYPES and any(map(data.is_date, declared.values)):
                dates[name] = declared.line_of_values
            if has_placeholder(declared.values):
                placeholders[name] = declared.line_of_values
            if storage.plugin_filters(declared.settings):
                plugins[name] = declared.settings["_Filter"].line

    dataset_name = tree.children[0][len("netcdf") :].partition("//")[0].strip()
    return Cdl(
        name=without_escapes(dataset_name),
        header=_header(statements.groups, model, variables),
        lines=_lines(statements),
        states_format=states_format,
        values=values,
        dates=dates,
        placeholders=placeholders,
        plugins=plugins,
    )


def _header(groups: list[Group], model: str, variables: dict[str, Variable]) -> Header:
    root, *inner_groups = groups
    attributes = _all_attributes(root)
    return Header(
        data_model=model,
        dimensions={name: dimension.length for name, dimension in root.dimensions.items()},
        variables=variables,
        attributes={name: attribute.value for name, attribute in root.attributes.items()},
        groups={group.path: tuple(group.attributes) for group in inner_groups},
        strings=frozenset(place for place in attributes if attributes[place].kind == "string"),
        with_nul=frozenset(place for place in attributes if attributes[place].has_nul),
    )


def _data_model(statements: Statements) -> str:
    if "_Format" in statements.file_settings:
        return formats.MODEL_OF_FORMAT[statements.file_settings["_Format"].text]
    return "NETCDF4"


def _all_attributes(group: Group) -> dict[Place, Attribute]:
    attributes: dict[Place, Attribute] = {}
    for name, attribute in group.attributes.items():
        attributes[None, name] = attribute
    for variable in group.variables.values():
        for name, attribute in variable.attributes.items():
            attributes[variable.name, name] = attribute
    return attributes


def _lines(statements: Statements) -> dict[Place, int]:
    root = statements.groups[0]
    lines: dict[Place, int] = {(None, ""): root.line}
    for name, dimension in root.dimensions.items():
        lines[name, ""] = dimension.line
    for name, variable in root.variables.items():
        lines[name, ""] = variable.line
        if variable.values:
            lines[name, VALUES] = variable.line_of_values
    for place, attribute in _all_attributes(root).items():
        lines[place] = attribute.line
    for name, setting in statements.file_settings.items():
        lines[None, name] = setting.line
    return lines


def _check_against_format(group: Group, model: str) -> None:
    """Raises CdlError for the first thing that the format cannot hold."""
    if model != "NETCDF4":
        _check_classic_structure(group)
    for variable in group.variables.values():
        _check_type(variable.name, variable.type.kind, variable.line, model)
    for (owner, name), attribute in _all_attributes(group).items():
        _check_type(label(owner, name), attribute.kind, attribute.line, model)
        owner_type = ""
        if owner:
            owner_type = group.variables[owner].type.kind
        problem = formats.problem_with_attribute(model, name, attribute.value, owner_type)
        if problem:
            raise CdlError(f"ncgen refuses {label(owner, name)}: {problem}", attribute.line)


def _check_type(name: str, kind: str, line: int, model: str) -> None:
    if not formats.has_type(model, kind):
        message = f"{name} has the type {kind}, which ncgen cannot write in the format {model}"
        raise CdlError(f"{message}; {_USE_NETCDF_4}", line)


def _check_classic_structure(group: Group) -> None:
    if group.path or group.types:
        message = "a classic format has no groups and no types of its own"
        raise CdlError(f"{message}; {_USE_NETCDF_4}", group.line)
    unlimited = [dimension for dimension in group.dimensions.values() if dimension.unlimited]
    if len(unlimited) > 1:
        message = "a classic format has only one unlimited dimension"
        raise CdlError(f"{message}; {_USE_NETCDF_4}", unlimited[1].line)
    for dimension in group.dimensions.values():
        if dimension.length > 2**31 - 4:
            message = f"{dimension.name} is too long for a classic format"
            raise CdlError(f"{message}; {_USE_NETCDF_4}", dimension.line)
    for variable in group.variables.values():
        if any(dimension.unlimited for dimension in variable.dimensions[1:]):
            message = f"in a classic format, the unlimited dimension of {variable.name} comes first"
            raise CdlError(f"{message}; {_USE_NETCDF_4}", variable.line)


def _invalid_values(declared: Declaration, cause: object) -> CdlError:
    message = f"the values of {declared.name} are not valid: {cause}"
    return CdlError(message, declared.line_of_values)


def _set_unlimited_lengths(groups: list[Group]) -> None:
    """An unlimited dimension gets the length that the longest variable under `data:` needs."""
    needs = []
    for group in groups:
        for declared in group.variables.values():
            if not declared.values or not declared.dimensions:
                continue
            first, *others = declared.dimensions
            if any(dimension.unlimited for dimension in others):
                cause = "snowcheck reads values only if no dimension but the first is unlimited"
                raise _invalid_values(declared, cause)
            if first.unlimited:
                step_size = math.prod(dimension.length for dimension in others)
                needs.append((first, math.ceil(_value_count(declared) / step_size)))
    for dimension, _ in needs:
        dimension.length = 0
    for dimension, length in needs:
        dimension.length = max(dimension.length, length)


def _value_count(declared: Declaration) -> int:
    try:
        return data.value_count(declared)
    except ValueError as error:
        raise _invalid_values(declared, error) from error


def _variables_of(
    group: Group,
    model: str,
) -> tuple[dict[str, Variable], dict[str, data.GivenValues]]:
    variables = {name: _variable(declared, model) for name, declared in group.variables.items()}
    # Bounds have the units of their coordinate.
    coordinate_of = {variable.text("bounds"): variable for variable in variables.values()}
    if "time" in variables:
        coordinate_of.setdefault("time_bnds", variables["time"])
    values = {}
    for name, declared in group.variables.items():
        variable = variables[name]
        coordinate = coordinate_of.get(name, variable)
        if not declared.values:
            continue
        if coordinate.name == "time" and has_placeholder(declared.values):
            continue  # only a run knows the time
        _check_count(declared, variable)
        try:
            if variable.numeric:
                given = data.numbers_of(variable, declared.values, coordinate)
                values[name] = data.GivenValues(given, data.fill_of(variable), variable.shape)
            else:
                variables[name] = replace(variable, labels=data.labels_of(declared))
        except ValueError as error:
            raise _invalid_values(declared, error) from error

    # As with a file, the header has the values of coordinates, bounds and other lists.
    lists = [name for name in values if len(variables[name].shape) <= 1 or name in coordinate_of]
    lists += [name for name in values if variables[name].shape[1:] == (2,) and name not in lists]
    total = sum(variables[name].size for name in lists)
    if total > limits.HEADER_VALUES:
        raise over_limit("values of coordinates and bounds", total, limits.HEADER_VALUES)
    for name in lists:
        variables[name] = replace(variables[name], values=values[name].whole())
    return variables, values


def _variable(declared: Declaration, model: str) -> Variable:
    kind = declared.type.kind
    if kind == "opaque":
        kind = "vlen"  # a header has no word of its own for it
    variable = Variable(
        declared.name,
        kind,
        tuple(dimension.name for dimension in declared.dimensions),
        tuple(dimension.length for dimension in declared.dimensions),
        {name: attribute.value for name, attribute in declared.attributes.items()},
    )
    unlimited = [dimension.unlimited for dimension in declared.dimensions]
    return storage.with_storage(variable, declared.settings, unlimited, model)


def _check_count(declared: Declaration, variable: Variable) -> None:
    """ncgen drops the values that are too many, and a coordinate must not end in fill values."""
    count = _value_count(declared)
    if count > variable.size or (count < variable.size and variable.is_coordinate):
        message = f"{variable.name} is given {count:,} values; expected {variable.size:,}"
        raise CdlError(message, declared.line_of_values)
    if variable.size > limits.LAYER_PIXELS:
        raise over_limit(f"pixels in {variable.name}", variable.size, limits.LAYER_PIXELS)
