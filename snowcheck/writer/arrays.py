"""Makes a product of NumPy arrays."""

from collections.abc import Mapping

import numpy as np

from snowcheck.common.errors import StampError, UsageError
from snowcheck.common.wording import listed, quoted
from snowcheck.engine.options import Options
from snowcheck.header.model import Array, Variable, type_name
from snowcheck.pixels.sharing import Cores
from snowcheck.profiles.axes import grid_centres
from snowcheck.profiles.model import Layer, Product
from snowcheck.writer.create import NewFile, coordinate, create, header_of, layer_variable, time_coordinate
from snowcheck.writer.encoding import encoding_of
from snowcheck.writer.maps import MapSource
from snowcheck.writer.model import Request, StampResult


def write_arrays(
    arrays: Mapping[str, Array], north_up: bool, request: Request, options: Options, cores: Cores
) -> StampResult:
    product = options.catalog.named(options.profile).product if options.profile else None
    if product is None or request.day is None:
        raise UsageError("writing needs the profile of a snow product, and a date")
    names = [layer.name for layer in product.layers]
    if set(arrays) != set(names):
        given = listed([quoted(str(name)) for name in arrays]) or "none"
        raise UsageError(f"{options.profile} has the layers {listed(names)}; got {given}")
    lat, lon = grid_centres(product.grid, "lat")[:: -1 if north_up else 1], grid_centres(product.grid, "lon")
    maps = [_map_source(arrays[layer.name], layer, product, lat, lon) for layer in product.layers]
    coordinates = [time_coordinate(product, request.day, {}), coordinate("lat", lat, {}), coordinate("lon", lon, {})]
    header = header_of([*coordinates, *(source.variable for source in maps)], {})
    return create(NewFile(product.file_name(request.day), header, maps), request, options, cores)


def _map_source(given: Array, layer: Layer, product: Product, lat: Array, lon: Array) -> MapSource:
    array = np.asanyarray(given)
    if array.dtype.kind not in "iuf":
        raise StampError(f"{layer.name} holds {array.dtype}; expected numbers")
    if array.shape not in ((lat.size, lon.size), (1, lat.size, lon.size)):
        raise StampError(f"{layer.name} has the shape {array.shape}; expected {(lat.size, lon.size)}, as (lat, lon)")
    array = array[0] if array.ndim == 3 else array
    stored_as = "double" if array.dtype.kind == "f" else type_name(array.dtype)
    return MapSource(
        layer_variable(product, layer, {}),
        encoding_of(Variable(layer.name, stored_as), layer),
        read=lambda rows, columns: array[rows, columns],
        place=lambda row, column: f"lat {lat[row]:.8g}, lon {lon[column]:.8g} ({layer.name}[{row}, {column}])",
        itemsize=array.itemsize,
    )
