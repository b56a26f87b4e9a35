"""How a product lies in a file that another tool wrote, and how that differs from the product's own layout."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from snowcheck.common import units
from snowcheck.common.wording import did_you_mean, listed, quoted
from snowcheck.header.model import DTYPES, Header, Variable, spell
from snowcheck.profiles.axes import Axis, Unconvertible, find_axis, find_time, moment_of
from snowcheck.profiles.model import Layer, Product

DIMENSIONS = ("time", "lat", "lon")
CONVERT_COMMAND = "snowcheck stamp --convert --output-dir DIR"


@dataclass(frozen=True)
class Layout:
    lat: Axis
    lon: Axis
    time: Variable | None
    moment: datetime | None
    maps: Mapping[str, Variable]  # every one, by the name that it is to have


def layout_of(header: Header, product: Product, names: Mapping[str, str]) -> Layout:
    """`names` gives a layer's name in the product by its name in the file. Raises Unconvertible."""
    lat, lon = (find_axis(header, product.grid, axis) for axis in ("lat", "lon"))
    time = find_time(header)
    moment = moment_of(header, time) if time else None
    horizontal = {lat.dimension, lon.dimension}
    found = {name: v for name, v in header.variables.items() if v.numeric and horizontal <= set(v.dimensions)}
    for old, new in names.items():
        if old not in found:
            raise Unconvertible(f"--map names {quoted(old)}, but the file's maps are {listed(list(found))}")
        if not product.layer(new):
            raise Unconvertible(f"--map names {quoted(new)}, which is no layer{did_you_mean(new, _names(product), 0)}")
    maps: dict[str, Variable] = {}
    for name, variable in found.items():
        if variable.size != lat.centres.size * lon.centres.size:
            raise Unconvertible(f"{declaration(variable)} holds more than one map; a product has one a layer")
        if (other := maps.setdefault(names.get(name, name), variable)) is not variable:
            raise Unconvertible(f"both {other.name} and {name} would become {names.get(name, name)}")
    return Layout(lat, lon, time, moment, maps)


def _names(product: Product) -> list[str]:
    return [layer.name for layer in product.layers]


def declaration(variable: Variable) -> str:
    return f"{variable.type} {variable.name}({', '.join(variable.dimensions)})"


def missing_layers(layout: Layout, product: Product) -> str | None:
    """In words, with the maps that might be them."""
    if not (absent := [name for name in _names(product) if name not in layout.maps]):
        return None
    spare = [name for name in layout.maps if not product.layer(name)]
    return f"it has no layer {listed(absent)}" + (f", but has {listed(spare)}" if spare else "")


def advice_to_convert(header: Header, product: Product) -> str | None:
    """For a file that only --convert can make a product of. None if its layout is right, or that would not help."""
    try:
        layout = layout_of(header, product, {})
    except Unconvertible:
        return None
    if len(layout.maps) < len(product.layers) or not (differences := list(_differences(header, layout, product))):
        return None
    return (
        f"Its layout is not the product's: {'; '.join(differences)}. `{CONVERT_COMMAND}` "
        "rewrites that, with --map OLD=NEW for a layer of another name"
    )


def _differences(header: Header, layout: Layout, product: Product) -> Iterator[str]:
    if not header.data_model.startswith("NETCDF4"):
        yield "it is NetCDF-3"
    for name, axis in (("lat", layout.lat), ("lon", layout.lon)):
        if (axis.variable.name, axis.dimension) != (name, name):
            yield f"{name} is called {axis.variable.name}({axis.dimension})"
    if (np.diff(layout.lon.positions) != 1).any():
        yield f"its longitudes do not run eastward from {product.grid.west:g}"
    if layout.time is None:
        yield from ["it has no time axis"] if "time" not in header.dimensions else []
    elif layout.time.name != "time" or not layout.time.is_coordinate:
        yield f"time is {declaration(layout.time)}"
    elif layout.moment and not units.is_reference_time(text := layout.time.text("units") or ""):
        yield f"time is in {quoted(text)}"
    if absent := missing_layers(layout, product):
        yield absent
    for layer in product.layers:
        if layer.name in layout.maps and (storage := _storage_difference(layout.maps[layer.name], layer)):
            yield storage


def _storage_difference(variable: Variable, layer: Layer) -> str | None:
    if variable.dimensions != DIMENSIONS or variable.type != layer.type or variable.dtype != DTYPES[layer.type]:
        return f"{layer.name} is {declaration(variable)}"
    if others := [value for value in variable.missing if value != layer.fill and not layer.any_fill]:
        return f"the fill value of {layer.name} is {spell(others[:1])}"
    return None
