"""Made-up snow on real coastlines, as arrays or as a processor's bare file. The demo and the benchmarks use it."""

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
from snowcheck.writer.create import coordinate, define, header_of, layer_variable, time_coordinate

IDENTITY = {
    "institution": "Example institute",
    "creator_name": "Example institute",
    "creator_url": "https://example.org",
    "creator_email": "snow@example.org",
}
_ROWS = 200


def maps_of(product: Product, day: date) -> dict[str, Array]:
    """Each layer as stored, south first."""
    lat, lon = (grid_centres(product.grid, axis) for axis in ("lat", "lon"))
    maps = {layer.name: np.empty((lat.size, lon.size), DTYPES[layer.type]) for layer in product.layers}
    for top in range(0, lat.size, _ROWS):
        for layer, pixels in _scene(product, lat[top : top + _ROWS, None], lon[None, :], day):
            maps[layer.name][top : top + _ROWS] = pixels
    return maps


def write_bare(
    path: Path, product: Product, day: date, storage: Mapping[str, tuple[str, tuple[int, ...]]] | None = None
) -> None:
    """With no metadata. `storage` gives a layer another type and chunk shape."""
    variables = [time_coordinate(product, day, {})]
    variables += [coordinate(axis, grid_centres(product.grid, axis), {}) for axis in ("lat", "lon")]
    for layer in product.layers:
        type, chunks = (storage or {}).get(layer.name, (layer.type, None))
        variable = layer_variable(product, replace(layer, type=type), {})
        variables.append(replace(variable, chunks=chunks or variable.chunks))
    with netCDF4.Dataset(path, "w") as dataset:
        define(dataset, header_of(variables, {}))
        for name, pixels in maps_of(product, day).items():
            dataset[name][0] = pixels


def _waves(lat: Array, lon: Array, seed: int, degrees: float) -> Array:
    """A smooth field of about unit spread, with features of about `degrees`."""
    north, east, phase = np.random.default_rng(seed).uniform(-3, 3, (3, 9))
    rows = np.sin(lat * north / degrees + phase).astype("f4")
    columns = np.sin(east[:, None] * lon / degrees + 2 * phase[:, None]).astype("f4")
    return np.einsum("ik,kj->ij", rows, columns) / np.float32(1.5)  # type: ignore[no-any-return]


def _scene(product: Product, lat: Array, lon: Array, day: date) -> Iterator[tuple[Layer, Array]]:
    seed = day.toordinal()
    noise = np.random.default_rng([seed, round(lat[0, 0] * 1000) + 90_000]).standard_normal((lat.size, lon.size), "f4")
    ground = land.is_land()[(180 - 2 * lat[:, 0]).astype(int)][:, (2 * lon[0] + 360).astype(int)]
    ice = ground & ((lat < -60) | ((lat > 64) & (np.abs(lon + 41) < 12)))
    key = product.layers[0]
    # The snow line follows the season. The landscape stays, and the day adds its weather.
    snow_line = 57 - 17 * np.cos(2 * np.pi * (day.timetuple().tm_yday - 35) / 365.25)
    weather = 0.06 * _waves(lat, lon, seed, 3) + 0.1 * noise
    share = np.maximum((lat.astype("f4") - snow_line) / 22 + 0.25 * _waves(lat, lon, 0, 5) + weather, 0)
    deepest = key.measured.high
    snow = np.minimum(share * deepest * (0.23 if key.northern else 1.6), deepest).astype(DTYPES[key.type])
    cloud = _waves(lat, lon, seed + 1, 9) + 0.5 * _waves(lat, lon, seed + 2, 0.7) + 0.06 * noise > 0.3
    # The first code that says nothing of the surface is cloud, or for SWE the unmapped south.
    # Of the static masks on land, ice has the code furthest from zero.
    unseen = next(code.value for code in key.masks if not code.surface)
    static = {code.surface: code.value for code in sorted(key.masks, key=lambda code: abs(code.value)) if code.static}
    masks = {unseen: lat < 0 if key.northern else cloud, static["land"]: ice, static["water"]: ~ground}
    for layer in product.layers:
        if not layer.flags:
            pixels = np.where(ground & ~ice, _geometry(layer, product.grid.step, lat, lon, noise), layer.fill)
        else:
            pixels = snow.copy() if layer is key else np.where(snow > 0, snow // 6 + (noise > 0.5) + 5, 0)
            for code, where in masks.items():
                np.copyto(pixels, code, where=where)
        yield layer, pixels.astype(DTYPES[layer.type], copy=False)


def _geometry(layer: Layer, step: float, lat: Array, lon: Array, noise: Array) -> Array:
    """An angle or an hour, in swaths. The noise gives files their released size."""
    top = layer.measured.high * 0.7
    if "degree" not in layer.units:
        return np.asarray((lon + 180) // 24 * top / 15 + lat // 15 + 6)
    swath = (lon + 0.2 * lat).astype("f4") % 24 / 24
    return np.asarray(np.abs(swath * top + (0.15 if step < 0.02 else 12) * noise))
