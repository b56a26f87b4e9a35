"""One day of SWE on the smallest grid, as a source for the writer."""

import netCDF4
import numpy as np
import snowcheck
import xarray as xr
from products import COARSE, IDENTITY, brief, product, world

DAY, FILL = "1993-02-01", -32767
LAT, LON = np.linspace(-89.875, 89.875, 720), np.linspace(-179.875, 179.875, 1440)
MAPS = dict(zip(("swe", "swe_std"), world(product(COARSE, DAY)), strict=True))
for pixels in MAPS.values():
    pixels[600:603, 1100:1200] = FILL
BANDS = {"Band1": "swe", "Band2": "swe_std"}


def south_first(path, names=MAPS):
    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_maskandscale(False)
        assert np.allclose(np.sort(dataset["lat"][:])[[0, -1]], [-90, 90], atol=0.2) and dataset["lon"][0] < -179
        return {name: dataset[name][0][:: 1 if dataset["lat"][0] < 0 else -1] for name in names}


def assert_product(result, maps=MAPS):
    assert brief(result.report) == [] and result.path.name.startswith("19930201")
    assert all(np.array_equal(pixels, maps[name]) for name, pixels in south_first(result.path, maps).items())


def convert(source, folder, **options):
    options = {"profile": COARSE, "attributes": IDENTITY, **options}
    return snowcheck.stamp(source, convert=True, output_dir=folder / "out", **options)


def dataset():
    layers = {
        name: (("time", "lat", "lon"), np.where(pixels == FILL, np.nan, pixels)[None]) for name, pixels in MAPS.items()
    }
    return xr.Dataset(layers, {"time": [np.datetime64(DAY, "ns")], "lat": LAT, "lon": LON})
