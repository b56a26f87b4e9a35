"""Reads the dimensions, variables, attributes and groups of an open dataset, but no values."""

from collections.abc import Mapping
from typing import Any

import netCDF4

from snowcheck.common import limits
from snowcheck.header.model import (
    DTYPES,
    Header,
    Place,
    Value,
    Variable,
    type_name,
)
from snowcheck.reading.filters import FLETCHER32, SHUFFLE, filter_name
from snowcheck.reading.libnetcdf import filter_ids, has_filter, read_attribute
from snowcheck.reading.probe import over_limit


def read_structure(dataset: Any) -> Header:
    if len(dataset.variables) > limits.VARIABLES:
        raise over_limit("variables", len(dataset.variables), limits.VARIABLES)
    # The global attributes stand under None, and all others under the name of their variable.
    owners: Mapping[str | None, Any] = {None: dataset, **dataset.variables}
    names = {owner_name: owner.ncattrs() for owner_name, owner in owners.items()}
    attribute_count = sum(map(len, names.values()))
    if attribute_count > limits.ATTRIBUTES:
        raise over_limit("attributes", attribute_count, limits.ATTRIBUTES)
    attributes: dict[str | None, dict[str, Value]] = {owner_name: {} for owner_name in owners}
    strings: set[Place] = set()
    with_nul: set[Place] = set()
    for owner_name, owner in owners.items():
        for name in names[owner_name]:
            stored = read_attribute(owner, name)
            attributes[owner_name][name] = stored.value
            if stored.is_string:
                strings.add((owner_name, name))
            if stored.has_nul:
                with_nul.add((owner_name, name))
    variables = {}
    for name, variable in dataset.variables.items():
        variables[name] = _variable(variable, attributes[name])
    return Header(
        data_model=dataset.data_model,
        dimensions={name: len(dimension) for name, dimension in dataset.dimensions.items()},
        variables=variables,
        attributes=attributes[None],
        groups=_groups(dataset),
        strings=frozenset(strings),
        with_nul=frozenset(with_nul),
    )


def _variable(variable: Any, attributes: dict[str, Value]) -> Variable:
    kind = _type_of(variable)
    chunks = None
    filters = []
    chunking = variable.chunking()
    if isinstance(chunking, list) and chunking:
        chunks = tuple(chunking)
        filters = filter_ids(variable)
    compressing_filters = set(filters) - {SHUFFLE, FLETCHER32}
    return Variable(
        variable.name,
        kind,
        variable.dimensions,
        variable.shape,
        attributes,
        chunks=chunks,
        compressed=kind in DTYPES and bool(compressing_filters),
        missing_filter=_first_missing_filter(variable, filters),
    )


def _first_missing_filter(variable: Any, filters: list[int]) -> str | None:
    for filter_id in filters:
        if not has_filter(variable, filter_id):
            return filter_name(filter_id)
    return None


def _type_of(variable: Any) -> str:
    if variable.dtype is str:
        return "string"
    own_types = {netCDF4.EnumType: "enum", netCDF4.CompoundType: "compound", netCDF4.VLType: "vlen"}
    return own_types.get(type(variable.datatype)) or type_name(variable.dtype)


def _groups(dataset: Any) -> dict[str, tuple[str, ...]]:
    groups = list(dataset.groups.values())
    for group in groups:  # The list grows in this loop, until it has the groups of all levels.
        groups.extend(group.groups.values())
    if len(groups) > limits.GROUPS:
        raise over_limit("groups", len(groups), limits.GROUPS)
    return {group.path: tuple(group.ncattrs()) for group in groups}
