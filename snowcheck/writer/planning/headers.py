"""The parts of a new product's header. They are bare, and stamping adds the rest."""

import math
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from snowcheck.common import units
from snowcheck.common.isotime import midnight
from snowcheck.header.model import DTYPES, Array, Header, Value, Variable
from snowcheck.profiles.axes import DIMENSIONS, grid_centres
from snowcheck.profiles.model import Layer, Product

COMPRESSION = {"zlib": True, "complevel": 4, "shuffle": True}  # as the released files have it

_LONGEST_SIDES = (1000, 2000)  # of a chunk, in rows and columns


def chunk_sizes(shape: Sequence[int]) -> tuple[int, ...]:
    """Cuts a map into equal chunks of a few megabytes."""
    limits = [1] * len(shape) + list(_LONGEST_SIDES)
    sizes = []
    for size, limit in zip(shape, limits[-len(shape) :], strict=True):
        number_of_chunks = max(1, math.ceil(size / limit))
        sizes.append(max(1, math.ceil(size / number_of_chunks)))
    return tuple(sizes)


def coordinate(name: str, values: Array, attributes: Mapping[str, Value]) -> Variable:
    return Variable(name, "double", (name,), values.shape, attributes, values)


def time_coordinate(product: Product, day: date, attributes: Mapping[str, Value]) -> Variable:
    text = product.grid.time_units
    value = units.encode_time(midnight(day), text)
    return coordinate("time", np.array([value]), {**attributes, "units": text})


def map_variable(
    product: Product, name: str, type: str, attributes: Mapping[str, Value]
) -> Variable:
    shape = (1, product.grid.size("lat"), product.grid.size("lon"))
    chunks = chunk_sizes(shape)
    return Variable(name, type, DIMENSIONS, shape, attributes, chunks=chunks, compressed=True)


def layer_variable(product: Product, layer: Layer, attributes: Mapping[str, Value]) -> Variable:
    fill = np.array([layer.fill], DTYPES[layer.type])
    return map_variable(product, layer.name, layer.type, {"_FillValue": fill, **attributes})


def bare_variables(product: Product, day: date) -> list[Variable]:
    """The coordinates and the layers of one day, with latitude ascending."""
    variables = [time_coordinate(product, day, {})]
    variables += [coordinate(axis, grid_centres(product.grid, axis), {}) for axis in ("lat", "lon")]
    variables += [layer_variable(product, layer, {}) for layer in product.layers]
    return variables


def header_of(variables: Sequence[Variable], attributes: Mapping[str, Value]) -> Header:
    sizes: dict[str, int] = {}
    for variable in variables:
        sizes.update(zip(variable.dimensions, variable.shape, strict=True))
    return Header("NETCDF4", sizes, {variable.name: variable for variable in variables}, attributes)
