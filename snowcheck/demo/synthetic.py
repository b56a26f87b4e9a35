"""Made-up snow on real coastlines, as arrays or as a bare file, for the demo and the benchmarks."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

import netCDF4
import numpy as np

from snowcheck.header.model import DTYPES, Array
from snowcheck.profiles import land
from snowcheck.profiles.axes import grid_centres
from snowcheck.profiles.model import Layer, Product
from snowcheck.writer.output.apply import define
from snowcheck.writer.planning.headers import bare_variables, header_of, layer_variable

IDENTITY = {
    "institution": "Example institute",
    "creator_name": "Example institute",
    "creator_url": "https://example.org",
    "creator_email": "snow@example.org",
}
_ROWS = 200  # are made at a time


def maps_of(product: Product, day: date) -> dict[str, Array]:
    """Each layer as it is stored, with the southernmost row first."""
    lat, lon = grid_centres(product.grid, "lat"), grid_centres(product.grid, "lon")
    shape = (lat.size, lon.size)
    maps = {layer.name: np.empty(shape, DTYPES[layer.type]) for layer in product.layers}
    for top in range(0, lat.size, _ROWS):
        rows = slice(top, top + _ROWS)
        for layer, pixels in _scene(product, lat[rows, None], lon[None, :], day):
            maps[layer.name][rows] = pixels
    return maps


def write_bare(
    path: Path,
    product: Product,
    day: date,
    storage: Mapping[str, tuple[str, tuple[int, ...]]] | None = None,
) -> None:
    """Writes a day without metadata. `storage` gives a layer another type and chunk shape."""
    variables = {variable.name: variable for variable in bare_variables(product, day)}
    for layer in product.layers:
        if storage and layer.name in storage:
            type, chunks = storage[layer.name]
            variable = layer_variable(product, replace(layer, type=type), {})
            variables[layer.name] = replace(variable, chunks=chunks)
    with netCDF4.Dataset(path, "w") as dataset:
        define(dataset, header_of(list(variables.values()), {}))
        for name, pixels in maps_of(product, day).items():
            dataset[name][0] = pixels


def _scene(product: Product, lat: Array, lon: Array, day: date) -> Iterator[tuple[Layer, Array]]:
    """Some rows of each layer. `lat` is a column and `lon` is a row."""
    random = np.random.default_rng([day.toordinal(), round(lat[0, 0] * 1000) + 90_000])
    noise = random.standard_normal((lat.size, lon.size), "f4")
    # The reference map has two pixels a degree, and starts in the north.
    is_land = land.is_land()[(180 - 2 * lat[:, 0]).astype(int)][:, (2 * lon[0] + 360).astype(int)]
    is_greenland = (lat > 64) & (np.abs(lon + 41) < 12)
    is_ice = is_land & ((lat < -60) | is_greenland)

    main_layer = product.main_layer
    snow = _snow(main_layer, lat, lon, day, noise)
    unseen_code, ice_code, water_code = _codes_of(main_layer)
    if main_layer.northern:
        is_unseen = lat < 0
    else:
        is_unseen = _cloud(lat, lon, day, noise)

    for layer in product.layers:
        if layer.flags:
            if layer is main_layer:
                pixels = snow.copy()
            else:
                pixels = np.where(snow > 0, snow // 6 + (noise > 0.5) + 5, 0)
            np.copyto(pixels, unseen_code, where=is_unseen)
            np.copyto(pixels, ice_code, where=is_ice)
            np.copyto(pixels, water_code, where=~is_land)
        else:
            swaths = _swaths(layer, product.grid.step, lat, lon, noise)
            pixels = np.where(is_land & ~is_ice, swaths, layer.fill)
        yield layer, pixels.astype(DTYPES[layer.type], copy=False)


def _snow(layer: Layer, lat: Array, lon: Array, day: date, noise: Array) -> Array:
    """The snow line follows the season. The landscape stays, and each day adds its weather."""
    snow_line = 57 - 17 * np.cos(2 * np.pi * (day.timetuple().tm_yday - 35) / 365.25)
    landscape = 0.25 * _waves(lat, lon, 0, 5)
    weather = 0.06 * _waves(lat, lon, day.toordinal(), 3) + 0.1 * noise
    share = np.maximum((lat.astype("f4") - snow_line) / 22 + landscape + weather, 0)
    if layer.northern:
        factor = 0.23  # the water equivalent is seldom near its limit
    else:
        factor = 1.6  # most snow covers its pixel fully
    limit = layer.measured.high
    return np.asarray(np.minimum(share * limit * factor, limit).astype(DTYPES[layer.type]))


def _cloud(lat: Array, lon: Array, day: date, noise: Array) -> Array:
    large = _waves(lat, lon, day.toordinal() + 1, 9)
    small = _waves(lat, lon, day.toordinal() + 2, 0.7)
    return np.asarray(large + 0.5 * small + 0.06 * noise > 0.3)


def _codes_of(layer: Layer) -> tuple[int, int, int]:
    """The codes for what was not seen (cloud, or the south in SWE), for ice and for water."""
    unseen = next(code.value for code in layer.masks if not code.surface)
    on_land = [code.value for code in layer.masks if code.static and code.surface == "land"]
    on_water = [code.value for code in layer.masks if code.static and code.surface == "water"]
    # Of the static masks on land, ice has the code that is furthest from zero.
    return unseen, max(on_land, key=abs), max(on_water, key=abs)


def _swaths(layer: Layer, step: float, lat: Array, lon: Array, noise: Array) -> Array:
    """An angle or an hour. The noise gives the files the size of the released ones."""
    largest = layer.measured.high * 0.7
    if "degree" not in layer.units:
        return np.asarray((lon + 180) // 24 * largest / 15 + lat // 15 + 6)
    across_swath = (lon + 0.2 * lat).astype("f4") % 24 / 24
    roughness = 12.0
    if step < 0.02:
        roughness = 0.15
    return np.asarray(np.abs(across_swath * largest + roughness * noise))


def _waves(lat: Array, lon: Array, seed: int, degrees: float) -> Array:
    """A smooth field with a spread of about 1, and with features of about `degrees`."""
    north, east, phase = np.random.default_rng(seed).uniform(-3, 3, (3, 9))
    rows = np.sin(lat * north / degrees + phase).astype("f4")
    columns = np.sin(east[:, None] * lon / degrees + 2 * phase[:, None]).astype("f4")
    return np.asarray(np.einsum("ik,kj->ij", rows, columns) / np.float32(1.5))
