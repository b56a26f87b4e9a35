"""A stamped file is for its readers: GDAL and rioxarray find its snow at the right place."""

import numpy as np
import pytest
import rasterio
import rioxarray
import snowcheck
import xarray as xr
from products import AVHRR, IDENTITY, bare

LAT, LON = 60.025, 100.125  # of the third pixel of a `product`


@pytest.fixture(params=["south first", "north first"])
def path(request, tmp_path):
    spec = bare(AVHRR)
    if request.param == "north first":
        spec["lat"].values = spec["lat"].values[::-1]
        for name in spec.layers:
            spec[name].pixels = {(3599 - row, column): value for (row, column), value in spec[name].pixels.items()}
    result = snowcheck.stamp(spec.write(tmp_path), profile=AVHRR, attributes=IDENTITY, rename=True)
    assert result.report.ok
    return result.path


def test_gdal(path):
    with (
        rasterio.open(f"netcdf:{path}:scfv") as cover,
        rasterio.open(f"netcdf:{path}:satzen") as angle,
    ):
        assert cover.crs == rasterio.CRS.from_epsg(4326)
        snow, unseen = cover.sample([(LON, LAT), (LON, -LAT)], masked=True)
        assert snow.tolist() == [80] and unseen.mask.all()
        assert next(angle.sample([(LON - 0.05, LAT)]))[0] * angle.scales[0] == 65.75


@pytest.mark.parametrize("opener", ["xarray", "rasterio"])
def test_rioxarray(path, opener):
    if opener == "xarray":
        dataset, x, y = xr.open_dataset(path, decode_coords="all"), "lon", "lat"
    else:
        dataset, x, y = (
            rioxarray.open_rasterio(path, mask_and_scale=True, variable=["scfv", "satzen"]),
            "x",
            "y",
        )
    with dataset:
        assert dataset["scfv"].rio.crs == rasterio.CRS.from_epsg(4326)
        cover, angle = (dataset[name].rio.clip_box(99, 59, 101, 61) for name in ("scfv", "satzen"))
        assert cover.sel({x: LON, y: LAT}, method="nearest").item() == 80
        assert (int(cover.count()), float(angle.max())) == (4, pytest.approx(65.75))
        assert np.isnan(cover[0, 0, 0])
