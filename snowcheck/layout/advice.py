"""Tells the user how the layout of a file differs from the product's, and what to do about it."""

from collections.abc import Iterator

from snowcheck.common import units
from snowcheck.common.errors import StampError
from snowcheck.common.wording import quoted
from snowcheck.header.model import Header, Variable, format_value
from snowcheck.layout.axes import find_coordinate, match_grid
from snowcheck.layout.maps import Layout, declaration, find_layout, missing_layers
from snowcheck.layout.times import moment_at
from snowcheck.profiles.axes import DIMENSIONS
from snowcheck.profiles.model import Layer, Product

CONVERT_COMMAND = "snowcheck stamp --convert --output-dir DIR"


def advice_to_convert(header: Header, product: Product) -> str | None:
    """None if the layout is right, or if converting would not help."""
    grid = product.grid
    try:
        lat = match_grid(header, find_coordinate(header, grid, "lat"), grid, "lat")
        lon = match_grid(header, find_coordinate(header, grid, "lon"), grid, "lon")
        layout = find_layout(header, product, lat, lon, {})
    except StampError:
        return None
    if len(layout.maps) < len(product.layers):
        return None
    differences = list(_differences(header, layout, product))
    if not differences:
        return None
    return (
        f"Its layout is not the product's: {'; '.join(differences)}. `{CONVERT_COMMAND}` "
        "rewrites that, with --map OLD=NEW for a layer of another name"
    )


def _differences(header: Header, layout: Layout, product: Product) -> Iterator[str]:
    if not header.data_model.startswith("NETCDF4"):
        yield "it is NetCDF-3"
    for name, axis in (("lat", layout.lat), ("lon", layout.lon)):
        if axis.variable.name != name or axis.dimension != name:
            yield f"{name} is called {axis.variable.name}({axis.dimension})"
    if layout.lon.is_reordered:
        yield f"its longitudes do not run eastward from {product.grid.west:g}"
    yield from _time_differences(header, layout.time)
    missing = missing_layers(layout, product)
    if missing:
        yield missing
    for layer in product.layers:
        if layer.name in layout.maps:
            yield from _storage_differences(layout.maps[layer.name], layer)


def _time_differences(header: Header, time: Variable | None) -> Iterator[str]:
    if time is None:
        if "time" not in header.dimensions:
            yield "it has no time axis"
    elif time.name != "time" or not time.is_coordinate:
        yield f"time is {declaration(time)}"
    elif time.size > 1:
        yield f"it has {time.size:,} time steps, and each becomes a product of its own"
    elif time.size == 1 and moment_at(time, 0):
        text = time.text("units") or ""
        if not units.is_reference_time(text):
            yield f"time is in {quoted(text)}"


def _storage_differences(variable: Variable, layer: Layer) -> Iterator[str]:
    has_the_type = variable.has_type(layer.type)
    other_fills = [value for value in variable.missing if value != layer.fill]
    if variable.dimensions != DIMENSIONS or not has_the_type:
        yield f"{layer.name} is {declaration(variable)}"
    elif other_fills and not layer.any_fill:
        yield f"the fill value of {layer.name} is {format_value(other_fills[:1])}"
