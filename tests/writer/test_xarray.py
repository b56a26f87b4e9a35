import dask
import numpy as np
import pytest
import snowcheck
import xarray as xr
from as_released import released
from products import (
    AVHRR,
    COARSE,
    IDENTITY,
    attributes_of,
    brief,
    found_in,
    product,
    stored_pixels,
    world,
)

DIMENSIONS = ("time", "lat", "lon")


def arrays(profile=COARSE, dtype=None):
    spec = product(profile, "1992-01-03")
    maps = {
        name: (DIMENSIONS, pixels[None].astype(dtype or pixels.dtype))
        for name, pixels in zip(spec.layers, world(spec), strict=False)
    }
    return xr.Dataset(
        maps,
        {
            "time": [np.datetime64("1992-01-03", "ns")],
            "lat": spec["lat"].values,
            "lon": spec["lon"].values,
        },
    )


def written(result, folder):
    result.dataset.to_netcdf(folder / result.path)
    return folder / result.path


@pytest.mark.parametrize("chunks", [None, {}])
def test_check_judges_what_to_netcdf_would_write(tmp_path, chunks):
    spec = released("SWE-SMMR-NIMBUS7-fv1.0").set({"comment": "Müller"})
    spec["swe"].pixels[700, 3] = 600
    with xr.open_dataset(spec.write(tmp_path / "in"), chunks=chunks) as dataset:
        report = snowcheck.check(dataset)
        dataset.to_netcdf(tmp_path / spec.name)
    expected = snowcheck.check(tmp_path / spec.name)
    assert (set(found_in(report)), report.layers) == (set(found_in(expected)), expected.layers)
    assert {"pixels.undefined-code", "cf.coordinate-values", "attribute.string-type"} <= {
        f.rule for f in found_in(report)
    }


def test_a_file_with_xarrays_defaults_passes_after_one_stamp(tmp_path):
    arrays("SWE-SSMIS_DMSP-fv4.0").to_netcdf(tmp_path / "out.nc")
    before = stored_pixels(tmp_path / "out.nc", ["swe", "swe_std"])
    result = snowcheck.stamp(tmp_path / "out.nc", profile="SWE-SSMIS_DMSP-fv4.0", attributes=IDENTITY, rename=True)
    assert (found_in(result.report), stored_pixels(result.path, before)) == ((), before)
    assert "lat:_FillValue" not in attributes_of(result.path)


@pytest.mark.parametrize("dtype", ["i2", "i8", "f4"])
def test_stamp_gives_a_new_dataset_that_writes_a_product(tmp_path, dtype):
    dataset = arrays(dtype=dtype)
    result = snowcheck.stamp(dataset, profile=COARSE, attributes=IDENTITY | {"comment": "Müller"})
    assert dataset.identical(arrays(dtype=dtype)) and dataset["swe"].encoding == dataset["time"].encoding == {}
    path = written(result, tmp_path)
    assert found_in(result.report) == found_in(snowcheck.check(path)) == ()
    assert stored_pixels(path, ["swe"]) == {"swe": ("<i2", arrays()["swe"].to_numpy().tobytes())}
    assert snowcheck.stamp(result.dataset).changes == ()


def test_dask_arrays_stay_lazy_and_floats_get_packed(tmp_path):
    dataset = arrays(AVHRR).chunk({"lat": 900})
    dataset["satzen"] = xr.where(dataset["scfv"] <= 100, xr.where(dataset["lat"] > 0, 65.75, 3), np.nan)
    dataset["scanline_time"] = dataset["scfv"].astype("i4") * 10

    def refuse(*_, **__):
        raise AssertionError("computed")

    with dask.config.set(scheduler=refuse):
        result = snowcheck.stamp(dataset, profile=AVHRR, attributes=IDENTITY)
    report = snowcheck.check(written(result, tmp_path))
    assert brief(report) == [("pixels.actual-range", "note")] * 2
    assert (report.layers["satzen"].range, report.layers["scanline_time"].range) == (
        (3, 65.75),
        (0, 2.15),
    )


def test_a_value_that_does_not_fit_its_type_is_never_wrapped_round(tmp_path):
    dataset = arrays(dtype="i8")
    dataset["swe"][0, 600, 0] = 65536 + 5
    with pytest.raises(snowcheck.StampError, match="swe holds 65541"):
        snowcheck.stamp(dataset, profile=COARSE)
    lazy = snowcheck.stamp(dataset.chunk(), profile=COARSE)
    with pytest.raises(snowcheck.StampError, match="swe holds 65541"):
        written(lazy, tmp_path)


def test_metres_stay_metres():
    dataset = arrays(dtype="f4")
    dataset["swe"].attrs["units"] = "m"
    result = snowcheck.stamp(dataset, profile=COARSE, attributes=IDENTITY)
    assert [f.rule for f in result.report.errors] == ["layer.data-type", "layer.units"]
    assert "dtype" not in result.dataset["swe"].encoding


@pytest.mark.parametrize("options", [{}, {"decode_coords": "all"}, {"decode_cf": False}, {"chunks": {}}])
def test_a_released_file_is_fixed_through_xarray(tmp_path, options):
    source = released("SWE-SMMR-NIMBUS7-fv1.0").write(tmp_path / "in")
    with xr.open_dataset(source, **options) as dataset:
        path = written(snowcheck.stamp(dataset), tmp_path)
    assert {finding.rule for finding in found_in(snowcheck.check(path)) if finding.severity != "note"} == {
        "layer.data-type"
    }
    assert stored_pixels(path, ["swe", "time"]) == stored_pixels(source, ["swe", "time"])


@pytest.mark.parametrize("where", ["attrs", "encoding"])
@pytest.mark.parametrize(
    ("name", "value", "fill"),
    [("_FillValue", -9999, -9999), ("_FillValue", np.nan, -32767), ("missing_value", -9999, -9999)],
)
def test_nan_becomes_fill_however_that_is_declared(tmp_path, where, name, value, fill):
    dataset = arrays(dtype="f4")
    dataset["swe"][0, 600, 1120] = np.nan
    getattr(dataset["swe"], where)[name] = value
    path = written(snowcheck.stamp(dataset, profile=COARSE, attributes=IDENTITY), tmp_path)
    report = snowcheck.check(path)
    assert (
        found_in(report),
        report.layers["swe"].counts["fill"],
        attributes_of(path)["swe:_FillValue"],
    ) == (
        (),
        1,
        fill,
    )


@pytest.mark.parametrize("encoding", [{}, {"dtype": "i2"}])
def test_values_are_never_rounded_away(encoding):
    dataset = arrays(dtype="f4")
    dataset["swe"][0, 600, 1120] = 0.12
    dataset["swe"].encoding = encoding
    with pytest.raises(snowcheck.StampError, match=r"swe holds 0\.12"):
        snowcheck.stamp(dataset, profile=COARSE)


def test_a_lazy_layer_keeps_no_range_that_may_be_stale():
    dataset = arrays().chunk()
    dataset["swe"].attrs["actual_range"] = np.array([0, 7], "i2")
    assert "actual_range" not in snowcheck.stamp(dataset, profile=COARSE).dataset["swe"].attrs


@pytest.mark.parametrize("calendar", ["standard", "julian", "360_day"])
def test_cftime_dates_keep_their_calendar(tmp_path, calendar):
    dataset = arrays().assign_coords(time=xr.date_range("1992-01-03", periods=1, calendar=calendar, use_cftime=True))
    result = snowcheck.stamp(dataset, profile=COARSE, attributes=IDENTITY)
    path = written(result, tmp_path)
    assert attributes_of(path)["time:calendar"] == calendar
    assert result.report.ok == snowcheck.check(path).ok == (calendar == "standard")
