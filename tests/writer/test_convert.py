"""--convert and snowcheck.write: every value stays what it was, at the same place."""

import dataclasses
import datetime as dt
import re
import shlex

import netCDF4
import numpy as np
import pytest
import rasterio.shutil
import rioxarray
import snowcheck
import xarray as xr
from products import AVHRR, COARSE, IDENTITY, attributes_of, brief, whole
from sources import BANDS, DAY, FILL, LAT, LON, MAPS, assert_product, convert, dataset, south_first


def geotiff(folder):
    place = {
        "crs": "EPSG:4326",
        "transform": rasterio.Affine(0.25, 0, -180, 0, -0.25, 90),
        "nodata": FILL,
    }
    with rasterio.open(folder / "in.tif", "w", "GTiff", 1440, 720, 2, dtype="int16", **place) as file:
        file.write(np.array([pixels[::-1] for pixels in MAPS.values()]))
    return folder / "in.tif"


def by_gdal(path):
    """As gdal_translate with its defaults: NetCDF-3, and a variable for each band."""
    rasterio.shutil.copy(geotiff(path.parent), path, driver="netCDF")
    return ["--date", DAY, *(f"--map={old}={new}" for old, new in BANDS.items())]


def by_rioxarray(path):
    with rioxarray.open_rasterio(geotiff(path.parent), masked=True) as bands:
        xr.Dataset({name: bands.isel(band=[n]).drop_vars("band") for n, name in enumerate(MAPS)}).to_netcdf(path)
    return ["--date", DAY]


def by_iris(path):
    import iris.cube
    from iris.coords import AuxCoord, DimCoord

    axes = [
        (DimCoord(LAT, "latitude", units="degrees"), 0),
        (DimCoord(LON, "longitude", units="degrees"), 1),
    ]
    time = AuxCoord(12, "time", units=f"hours since {DAY}", bounds=[0, 24])
    cubes = [
        iris.cube.Cube(
            np.ma.masked_equal(pixels, FILL),
            var_name=name,
            dim_coords_and_dims=axes,
            aux_coords_and_dims=[(time, ())],
        )
        for name, pixels in MAPS.items()
    ]
    with iris.FUTURE.context(save_split_attrs=True):
        iris.save(cubes, str(path))


def by_h5netcdf(path):
    dataset().to_netcdf(path, engine="h5netcdf")


def by_xarray(path):
    dataset().rename(lat="Latitude", lon="x").isel(time=0).transpose().to_netcdf(path, engine="netcdf4")


@pytest.mark.parametrize("make", [by_gdal, by_rioxarray, by_iris, by_h5netcdf, by_xarray])
def test_what_real_tools_write(tmp_path, cli, make):
    source = tmp_path / "in.nc"
    more, before = make(source) or [], source.read_bytes()
    plain = cli("stamp", source, "--profile", COARSE, "--diff").out.partition("cannot fix")[2]
    assert (
        plain.count("error  "),
        plain.count("--convert"),
        plain.count("--map"),
        plain.count("--set"),
    ) == (
        1,
        1,
        1,
        0,
    )
    identity = [f"--set={name}={value}" for name, value in IDENTITY.items()]
    ran = cli(
        "stamp",
        source,
        "--profile",
        COARSE,
        "--convert",
        "--output-dir",
        "out",
        "--strict",
        *identity,
        *more,
    )
    assert ran.status == 0 and source.read_bytes() == before, ran.out
    (path,) = (tmp_path / "out").iterdir()
    assert_product(snowcheck.stamp(path))


def test_leftovers_are_listed_and_the_producers_own_is_kept(tmp_path):
    by_gdal(tmp_path / "in.nc")
    with netCDF4.Dataset(tmp_path / "in.nc", "a") as file:
        file.ours, file["Band1"].comment, file["Band1"]._ChunkSizes = "kept", "also kept", [1, 2]
        file.createVariable("density", "f4").setncatts({"long_name": "density", "units": "kg m-3"})
        file["density"][...] = 240
        file.createVariable("quality", "i2", ("lat", "lon")).long_name = "quality"
        file["quality"][:] = MAPS["swe"] % 200
    result = convert(tmp_path / "in.nc", tmp_path, date=DAY, names=BANDS)
    old_values = [change.old for change in result.changes]
    assert {"char crs()", "GDAL Band Number 1", (1, 2), "short Band1(lat, lon)"} <= set(old_values)
    written = attributes_of(result.path)
    assert (written["ours"], written["swe:comment"], written["density:units"]) == (
        "kept",
        "also kept",
        "kg m-3",
    )
    assert "swe:_ChunkSizes" not in written and "char crs()" in written["history"]
    assert np.array_equal(south_first(result.path, ["quality"])["quality"], MAPS["swe"] % 200)
    assert [finding.rule for finding in result.report.findings] == ["layer.unexpected"]


def test_signed_bytes_and_physical_values_of_packed_layers(tmp_path):
    spec = whole(AVHRR, DAY)
    maps = {name: spec[name].values[0] for name in spec.layers[:2]}
    rows = np.arange(3600, dtype="i4")[:, None]
    maps |= {
        "satzen": np.where(maps["scfv"] == 210, 99900, rows),
        "scanline_time": np.where(maps["scfv"] == 210, -999, 5 * rows),
    }
    with netCDF4.Dataset(tmp_path / "in.nc", "w", format="NETCDF3_64BIT_OFFSET") as file:
        for name in ("lat", "lon"):
            file.createDimension(name, spec.dims[name])
            file.createVariable(name, "f4", (name,))[:] = spec[name].values
        for name in spec.layers[:2]:
            file.createVariable(name, "i1", ("lat", "lon"))[:] = maps[name].view("i1")
            file[name]._Unsigned = "true"
        file.createVariable("satzen", "f4", ("lat", "lon"))[:] = np.where(
            maps["scfv"] == 210, np.nan, rows / 100 + 0.004
        )
        file.createVariable("scanline_time", "i2", ("lat", "lon"), fill_value=-1)[:] = np.where(
            maps["scfv"] == 210, -1, rows
        )
        file["scanline_time"].scale_factor = 0.005
    assert_product(convert(tmp_path / "in.nc", tmp_path, profile=AVHRR, date=DAY), maps)


def with_pixel(value):
    def change(data):
        data["swe"][0, 700, 4] = value
        return data

    return change


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (
            with_pixel(0.5),
            {},
            r"holds 0.5, but stores whole numbers.* lat 85.125, lon -178.875 \(swe\[0, 700, 4\]\)",
        ),
        (with_pixel(65541), {}, "holds 65541, which does not fit its type, short"),
        (with_pixel(np.inf), {}, "holds inf"),
        (
            lambda data: data.assign_coords(lon=LON - 0.125),
            {},
            r"half a pixel off the grid: lon\[0\] is -180",
        ),
        (
            lambda data: data.assign_coords(lat=np.where(LAT > 89.7, 91, LAT)),
            {},
            r"another grid: lat\[719\] is 91",
        ),
        (
            lambda data: data.isel(lat=slice(0, None, 2)),
            {},
            "lat has 360 values, where the product has 720",
        ),
        (
            lambda data: data.assign(swe=data["swe"].assign_attrs(units="cm")),
            {},
            "units says 'cm'.* no units are converted",
        ),
        (lambda data: data.rename(swe="Band1"), {}, "no layer swe, but has Band1; --map"),
        (lambda data: data, {"names": {"SWE": "swe"}}, "the file's maps are swe, swe_std"),
        (lambda data: data, {"names": {"swe_std": "swe"}}, "both swe and swe_std"),
        (lambda data: data, {"date": "1993-02-02"}, "but time says 1993-02-01"),
        (lambda data: data.drop_vars("time"), {}, "use --date"),
        (lambda data: data.isel(time=[0, 0]), {}, "several steps on 1993-02-01"),
        (
            lambda data: data.assign(swe=data["swe"].assign_attrs(missing_value=0.0)),
            {},
            "0 marks a missing pixel.* 69,716 pixels",
        ),
        (
            lambda data: data.assign(swe=data["swe"].assign_attrs(grid_mapping="m"), m=((), 0, {"earth_radius": 6e6})),
            {},
            "no sphere",
        ),
    ],
)
def test_what_would_change_a_value_is_refused_and_nothing_is_written(tmp_path, change, options, words):
    change(dataset()).to_netcdf(tmp_path / "in.nc")
    with pytest.raises(snowcheck.StampError, match=words):
        convert(tmp_path / "in.nc", tmp_path, **options)
    assert list(tmp_path.glob("out/*")) == []


def test_the_original_is_never_replaced(tmp_path):
    path = whole().write(tmp_path)
    with pytest.raises(snowcheck.UsageError, match="never writes in place"):
        snowcheck.stamp(path, convert=True, rename=True)
    with pytest.raises(snowcheck.StampError, match="never replaces it"):
        snowcheck.stamp(path, convert=True, output_dir=tmp_path, overwrite=True)
    assert convert(path, tmp_path, diff=True).report.ok and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("chunks", [None, {"x": 500}])
def test_an_xarray_dataset(tmp_path, chunks):
    data = dataset().rename(lon="x", swe="snow").isel(time=0).transpose()
    data["snow"].encoding = {"dtype": "i1"}
    data = data.chunk(chunks) if chunks else data
    assert_product(convert(data, tmp_path, names={"snow": "swe"}))
    result = snowcheck.stamp(
        data,
        profile=COARSE,
        convert=True,
        names={"snow": "swe"},
        attributes=IDENTITY | {"comment": "Müller"},
    )
    result.dataset.to_netcdf(tmp_path / result.path)
    assert_product(
        dataclasses.replace(result, path=tmp_path / result.path, report=snowcheck.check(tmp_path / result.path))
    )


def write(arrays, folder, **options):
    options = {
        "profile": COARSE,
        "date": dt.date(1993, 2, 1),
        "north_up": False,
        "attributes": IDENTITY,
        **options,
    }
    return snowcheck.write(arrays, output_dir=folder, **options)


@pytest.mark.parametrize(
    ("change", "north_up"),
    [
        (lambda pixels: pixels, False),
        (lambda pixels: pixels[None, ::-1].astype(">i8"), True),
        (
            lambda pixels: np.ma.masked_array(np.where(pixels == FILL, 0.5, pixels), pixels == FILL),
            False,
        ),
        (lambda pixels: np.asfortranarray(np.where(pixels == FILL, np.nan, pixels), "f4"), False),
    ],
)
def test_write_takes_plain_and_masked_arrays(tmp_path, change, north_up):
    result = write({name: change(pixels) for name, pixels in MAPS.items()}, tmp_path, north_up=north_up)
    assert_product(result)
    assert result.report == snowcheck.check(result.path) and result.path.stat().st_mode & 0o044


def test_write_refuses_what_is_no_product(tmp_path):
    with pytest.raises(TypeError, match="north_up"):
        snowcheck.write(MAPS, profile=COARSE, date=DAY)
    with pytest.raises(snowcheck.UsageError, match="has the layers swe, swe_std; got 'swe'"):
        write({"swe": MAPS["swe"]}, tmp_path)
    with pytest.raises(snowcheck.StampError, match=r"shape \(1440, 720\); expected \(720, 1440\)"):
        write({name: pixels.T for name, pixels in MAPS.items()}, tmp_path)
    with pytest.raises(snowcheck.StampError, match="whole numbers"):
        write(MAPS | {"swe": MAPS["swe"] / 1000}, tmp_path)
    assert list(tmp_path.iterdir()) == []
    assert brief(write(MAPS, tmp_path, north_up=True).report) == [("pixels.orientation", "error")]
    with pytest.raises(snowcheck.StampError, match="overwrite=True"):
        write(MAPS, tmp_path)
    assert_product(write(MAPS, tmp_path, overwrite=True))


def test_a_geotiff_is_refused_with_a_command_that_works(tmp_path, cli):
    geotiff(tmp_path).rename(tmp_path / "my map.tif")
    ran = cli("stamp", "my map.tif", "--profile", COARSE, "--convert", "--output-dir", "out")
    assert ran.status == 1
    command = shlex.split(re.search("`(gdal_translate .*?)`", ran.out)[1])
    _, format_flag, driver, option_flag, option, source, target = command
    assert (format_flag, option_flag) == ("-of", "-co")
    # This is the call of GDAL's library that gdal_translate makes.
    options = dict([option.split("=")])
    rasterio.shutil.copy(tmp_path / source, tmp_path / target, driver=driver, **options)
    assert_product(convert(tmp_path / target, tmp_path, date=DAY, names=BANDS))
