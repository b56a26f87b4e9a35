"""What must not pass as a product is refused, and what a refusal advises settles it."""

import re
import shlex

import dask.array
import h5netcdf
import netCDF4
import numpy as np
import pytest
import snowcheck
import xarray as xr
from products import AVHRR, COARSE, IDENTITY, attributes_of, bare, product, whole
from sources import DAY, FILL, LAT, LON, MAPS, assert_product, convert, dataset, south_first

HOURS = "hours since 1993-02-01"
MONTH = {"time_coverage_start": "19930201T000000Z", "time_coverage_end": "19930228T235959Z"}
BOTH_WAYS = pytest.mark.parametrize("converts", [False, True], ids=["stamp", "convert"])


def source(folder, attributes=None, name="in.nc"):
    """A bare day, in which 300 pixels have 499 mm."""
    spec = bare(COARSE, DAY).paint(np.where(MAPS["swe"] == FILL, 499, MAPS["swe"]), MAPS["swe_std"])
    return spec.set(attributes or {}).write(folder).rename(folder / name)


def stamp(path, converts, **options):
    options = {"profile": COARSE, "attributes": IDENTITY, "overwrite": True, **options}
    return snowcheck.stamp(path, convert=converts, output_dir=path.parent / "out", **options)


def write(arrays, folder, **options):
    options = {"profile": COARSE, "date": DAY, "north_up": False, "attributes": IDENTITY, **options}
    return snowcheck.write(arrays, output_dir=folder / "out", overwrite=True, **options)


def advice_in(message):
    """Each piece of advice in a message, as arguments of `stamp`."""
    for clause in re.split(r"; |, and if |, or else ", message.partition(" (in Python")[0]):
        settings = re.findall(r'--set ([\w:]+=(?:"[^"]*"|\S*))', clause)
        options = {"attributes": IDENTITY | dict(shlex.split(s)[0].split("=") for s in settings)}
        for name, value in re.findall(r"--(date|profile) (\S*-\S*)", clause):
            options[name] = value
        if settings or len(options) > 1:
            yield "--convert" in clause, options


@BOTH_WAYS
@pytest.mark.parametrize(
    ("attributes", "name", "words"),
    [
        (MONTH, "in.nc", "coverage says 1993-02-01 00:00:00 to 1993-02-28"),
        (MONTH | {"time_coverage_duration": "P1M"}, product(COARSE, DAY).name, "of one day"),
        ({"time_coverage_duration": "P1M"}, "in.nc", "duration says P1M"),
        ({}, "swe_19930201-19930228.nc", "name says 1993-02-01 to 1993-02-28"),
        ({}, "swe_199302.nc", "the month 1993-02"),
        ({"time:climatology": "months"}, "in.nc", "time:climatology says"),
        ({"sensor": "AMSR-E", "platform": "Aqua"}, "in.nc", "'AMSR-E' on 'Aqua', but the profile"),
        ({"sensor": "MODIS", "platform": "Terra"}, "in.nc", "'MODIS' on 'Terra'"),
        ({"sensor": "AMSR2", "platform": "DMSP"}, "in.nc", "'AMSR2' on 'DMSP'"),
        ({"instrument": "amsr2"}, "in.nc", "says 'amsr2'"),
        ({"Sensor": "SSM/I"}, "in.nc", "sensor says 'SSM/I'"),
        ({}, "ssmi_swe.nc", "use --profile SWE-SSMI-DMSP-fv1.0"),
        ({"swe:scalefactor": 0.1}, "in.nc", "swe:scalefactor says 0.1"),
        ({"swe:valid_max": np.array([450], "i2")}, "in.nc", "300 pixels"),
        ({"swe:_Fillvalue": np.array([499], "i2")}, "in.nc", "300 pixels"),
        ({"swe:unit": "cm"}, "in.nc", "swe:unit says 'cm'"),
    ],
)
def test_each_advice_settles_its_refusal(tmp_path, converts, attributes, name, words):
    path = source(tmp_path, attributes, name)
    with pytest.raises(snowcheck.StampError, match=words) as error:
        stamp(path, converts)
    assert not (tmp_path / "out").exists() and "--to-version" not in str(error.value)
    advice = list(advice_in(str(error.value)))
    assert advice
    for needs_converting, options in advice:
        result = stamp(path, converts or needs_converting, **options)
        assert [finding.message for finding in result.report.errors] == []


@pytest.mark.parametrize(
    "attributes",
    [
        {"sensor": "TBD", "platform": "unknown"},
        {"sensor": "passive microwave", "platform": "DSMP"},
        {"sensor": "Special Sensor Microwave Imager/Sounder", "platform": "DMSP 5D-3/F17"},
        {"time_coverage_start": "19930131T231000Z", "time_coverage_end": "19930202T004000Z"},
        {"time_coverage_start": "19930101T000000Z", "time_coverage_end": "19931231T235959Z"},
    ],
)
def test_statements_that_name_no_other_sensor_or_period(tmp_path, attributes):
    assert stamp(source(tmp_path, attributes), False).report.ok


@pytest.mark.parametrize(
    ("profile", "attributes", "name", "words"),
    [
        (COARSE, {"sensor": "SSM/I"}, "in.nc", "sensor says 'SSM/I'"),
        (COARSE, {"Platform": "Nimbus-7"}, "in.nc", "platform says 'Nimbus-7'"),
        (COARSE, {"satellite": "Aqua", "instrument_name": "AMSR-E"}, "in.nc", "'AMSR-E' on 'Aqua'"),
        ("SWE-SMMR-NIMBUS7-fv1.0", {"platform": "F11"}, "in.nc", "platform says 'DMSP-F11'"),
        (COARSE, {}, "nimbus7_swe.nc", "name says Nimbus-7"),
        (AVHRR, {}, "avhrr_noaa12.nc", "name says AVHRR, NOAA-12"),
        ("SCFV-AVHRR_METOPA-fv4.0", {}, "snow_metop_b.nc", "name says Metop-B"),
    ],
)
def test_another_sensor_wherever_it_is_stated(tmp_path, profile, attributes, name, words):
    spec = bare(COARSE if profile.startswith("SWE") else AVHRR).set(attributes)
    with pytest.raises(snowcheck.StampError, match=words):
        snowcheck.stamp(spec.write(tmp_path).rename(tmp_path / name), profile=profile)


def test_a_satellite_in_the_name_or_in_short_that_is_the_right_one(tmp_path):
    assert stamp(source(tmp_path, {"platform": "F11"}, "dmsp_f11_ssmis.nc"), False).report.ok


@BOTH_WAYS
@pytest.mark.parametrize(
    "name", ["swe_19930201_19930202.nc", "swe_19930201T000000_19930202T000000.nc", "19930201_on_19930202.nc"]
)
def test_a_name_with_both_days_does_not_settle_24_o_clock(tmp_path, converts, name):
    coverage = {"time_coverage_start": "19930201T000000Z", "time_coverage_end": "19930202T000000Z"}
    path = bare(COARSE, "1993-02-02").set(coverage).write(tmp_path).rename(tmp_path / name)
    if converts or "_on_" in name:
        with pytest.raises(snowcheck.StampError, match=r"time says 1993-02-02.*--date"):
            stamp(path, converts)
    else:  # stamping never changes the time, so that stays an error
        assert [finding.rule for finding in stamp(path, converts).report.errors] == ["time.value"]


@pytest.mark.parametrize(
    "name", ["swe_v20230704.nc", "swe_v199302_c2023-07-04.nc", "swe_19930131T2310_19930202T0040.nc"]
)
def test_a_version_or_the_orbits_in_a_name_are_no_other_day(tmp_path, name):
    result = stamp(source(tmp_path, name=name), False, diff=True)
    assert result.report.ok and result.path.name.startswith("19930201")


def test_the_orbits_of_a_day_reach_into_its_neighbours(tmp_path):
    def with_time(hour):
        data = dataset().assign_coords(time=("time", [hour], {"units": HOURS, "bounds": "ends"}))
        return data.assign(ends=(("time", "nv"), [[-0.8, 24.7]]))

    assert_product(convert(with_time(12), tmp_path))
    with pytest.raises(snowcheck.StampError, match=r"time says 1993-01-31 23:12.*--date"):
        convert(with_time(-0.8), tmp_path)


@pytest.mark.parametrize("open_it", [str, xr.open_dataset])
def test_midnight_in_another_time_zone_asks_for_the_date(tmp_path, open_it):
    data = dataset().assign_coords(time=("time", [0], {"units": f"{HOURS} 00:00:00 +02:00"}))
    data.to_netcdf(tmp_path / "in.nc")
    with pytest.raises(snowcheck.StampError, match=r"1993-01-31 22:00:00 in UTC, or 1993-02-01.*--date"):
        convert(open_it(tmp_path / "in.nc"), tmp_path)
    assert_product(convert(open_it(tmp_path / "in.nc"), tmp_path, date=DAY))


def test_a_missing_value_as_text_or_as_a_global_attribute(tmp_path):
    data = dataset().fillna(-999).astype("i2").assign_attrs(missing_value=-999)
    data["swe"].attrs["missing_value"] = "-999"
    assert_product(convert(data, tmp_path))
    data["swe"].attrs["missing_value"] = "see the manual"
    with pytest.raises(snowcheck.StampError, match="--set swe:missing_value="):
        convert(data, tmp_path)
    given = IDENTITY | {"swe:missing_value": "-999"}
    assert_product(convert(data, tmp_path, attributes=given, overwrite=True))


def test_a_global_missing_value_that_is_a_measurement(tmp_path):
    with pytest.raises(snowcheck.StampError, match=r"global attribute nodata says that 499.* 300 pixels"):
        convert(dataset().fillna(499).assign_attrs(nodata=499), tmp_path)
    assert stamp(source(tmp_path, {"nodata": 499}), False).report.ok  # the layers have their own


def test_the_valid_range_of_a_packed_layer_in_its_units(tmp_path):
    data = dataset()
    data["swe"].encoding = {"dtype": "i2", "scale_factor": 0.1, "_FillValue": FILL}
    data["swe"].attrs["valid_range"] = np.array([0.0, 450.0])
    assert_product(convert(data, tmp_path))
    data["swe"][0, 700, 4] = 499
    with pytest.raises(snowcheck.StampError, match=r"in 1 pixel;.*valid_range=0,4500"):
        convert(data, tmp_path, overwrite=True)


def test_a_stack_of_other_maps_is_left_out_but_bands_are_refused(tmp_path):
    data = dataset().assign(brightness=dataset()["swe"].expand_dims(band=2))
    result = convert(data, tmp_path)
    assert_product(result)
    assert "brightness(band, time, lat, lon)" in attributes_of(result.path)["history"]
    with pytest.raises(snowcheck.StampError, match="give each a variable of its own"):
        convert(data[["brightness"]], tmp_path)
    with pytest.raises(snowcheck.StampError, match="no layer swe_std, and no other map"):
        convert(data[["swe"]], tmp_path)


def test_the_variables_of_an_open_file_state_what_the_file_does(tmp_path):
    data = dataset().rename(swe="snow").assign_coords(lon=LON % 360).sortby("lon")
    data.to_netcdf(tmp_path / "in.nc")
    with netCDF4.Dataset(tmp_path / "in.nc") as file:
        layers = {"swe": file["snow"], "swe_std": file["swe_std"]}
        assert_product(write(layers, tmp_path))
        with pytest.raises(snowcheck.StampError, match="time says 1993-02-01"):
            write(layers, tmp_path, date="1993-02-02")
        with pytest.raises(snowcheck.StampError, match="north_up says True"):
            write(layers, tmp_path, north_up=True)


@pytest.mark.parametrize("open_it", [netCDF4.Dataset, h5netcdf.File])
def test_the_attributes_of_an_array_without_coordinates_count(tmp_path, open_it):
    data = dataset()
    data["swe"].encoding = {"dtype": "i2", "scale_factor": 0.5, "_FillValue": 999}
    data["swe_std"].attrs["units"] = "cm"
    data.to_netcdf(tmp_path / "in.nc")
    with open_it(tmp_path / "in.nc") as file:
        assert_product(write(MAPS | {"swe": file["swe"]}, tmp_path))
        with pytest.raises(snowcheck.StampError, match="units says 'cm'"):
            write(MAPS | {"swe_std": file["swe_std"]}, tmp_path)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_half_precision_gives_no_warning(tmp_path):
    assert_product(write({name: dataset()[name].values.astype("f2") for name in MAPS}, tmp_path))


def test_the_numbers_of_the_pixels_are_no_coordinate(tmp_path):
    rule_set = 'format: 1\nname: swe\nversions: {"9.0": {extends: "4.0", source: a test, grid: {step: 1}}}'
    (tmp_path / "swe.yaml").write_text(rule_set)
    layers = {name: (("y", "x"), pixels[::4, ::4]) for name, pixels in MAPS.items()}
    degrees = {"lat": ("y", np.arange(-89.5, 90)), "lon": ("x", np.arange(-179.5, 180))}
    data = xr.Dataset(layers, degrees | {"y": np.arange(180), "x": np.arange(1, 361)})
    result = convert(data, tmp_path, profile="SWE-SSMIS_DMSP-fv9.0", date=DAY, rules=tmp_path / "swe.yaml")
    assert np.array_equal(xr.load_dataset(result.path)["swe"][0].fillna(FILL), MAPS["swe"][::4, ::4])


def test_a_sensor_that_had_no_data_on_that_day(tmp_path):
    with pytest.raises(snowcheck.StampError, match=r"'SMMR'.*attributes=\{NAME: VALUE\}"):
        stamp(source(tmp_path, {"sensor": "SMMR"}), False)


@pytest.mark.parametrize(
    "wrong", [{"time_coverage_end": MONTH["time_coverage_end"]}, {"time_coverage_duration": "P1M"}]
)
def test_one_wrong_attribute_of_a_daily_product_is_fixed(tmp_path, wrong):
    path = whole(COARSE, DAY).paint(*MAPS.values()).set(wrong).write(tmp_path)
    assert_product(snowcheck.stamp(path))


@pytest.mark.parametrize(
    "time",
    [
        ("time", np.array(["1993-03-01"], object)),
        ("time", np.array([b"1993-03-01T06:00:00Z"])),
        ("time", [19930301]),
        ("time", [28 * 24], {"Units": HOURS}),
    ],
    ids=["string", "char", "number", "misspelt units"],
)
def test_a_time_that_cf_does_not_define_counts(tmp_path, time):
    data = dataset().assign_coords(time=time)
    data.to_netcdf(tmp_path / "in.nc")
    for given in (data, tmp_path / "in.nc"):
        with pytest.raises(snowcheck.StampError, match="time says 1993-03-01"):
            convert(given, tmp_path, date=DAY)
    with pytest.raises(snowcheck.StampError, match="time says 1993-03-01"):
        write(dict(data.isel(time=0).data_vars), tmp_path)
    result = convert(tmp_path / "in.nc", tmp_path)
    assert result.report.ok and result.path.name.startswith("19930301")


def test_a_time_in_months_asks_for_the_date(tmp_path):
    data = dataset().assign_coords(time=("time", [1.0], {"units": "months since 1993-01-01"}))
    with pytest.raises(snowcheck.StampError, match="use --date"):
        convert(data, tmp_path)
    assert_product(convert(data, tmp_path, date=DAY))


def test_nan_of_the_user_does_not_become_the_code_that_is_the_fill_value(tmp_path):
    data = dataset().fillna(7).astype("i2")
    data["swe"].attrs["_FillValue"] = np.int16(-10)
    data.to_netcdf(tmp_path / "in.nc")
    data = xr.load_dataset(tmp_path / "in.nc")
    data["swe"].values[0][MAPS["swe"] == FILL] = np.nan
    for result in (convert(data, tmp_path / "convert"), write(dict(data.data_vars), tmp_path)):
        assert np.array_equal(south_first(result.path)["swe"], MAPS["swe"])


@pytest.mark.usefixtures("beside_a_thread")
def test_arrays_that_cannot_be_sent_to_another_process(tmp_path):
    lazy = {name: dask.array.from_array(MAPS[name]).map_blocks(lambda b: b + 0) for name in MAPS}
    assert_product(write(lazy, tmp_path))
    path = bare(COARSE, DAY).paint(*MAPS.values()).write(tmp_path)
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        assert_product(write({name: file[name] for name in MAPS}, tmp_path))
        lazy = {name: dask.array.from_array(file[name], lock=True) for name in MAPS}
        assert_product(write(lazy, tmp_path))
    with h5netcdf.File(path) as file:
        assert_product(write({name: file[name] for name in MAPS}, tmp_path))


def test_data_arrays_whose_coordinates_mean_the_same(tmp_path):
    data = dataset()
    swe = data["swe"].assign_coords(band=1)
    noon = data["time"].values + np.timedelta64(12, "h")
    swe_std = data["swe_std"].assign_coords(band=2, lat=LAT + 1e-9, time=noon)
    assert_product(write({"swe": swe, "swe_std": swe_std}, tmp_path))
    for other in ({"lat": LAT + 0.1}, {"time": noon + np.timedelta64(1, "D")}):
        with pytest.raises(snowcheck.StampError, match="not have the same coordinates"):
            write({"swe": swe, "swe_std": swe_std.assign_coords(other)}, tmp_path)


def test_a_data_array_at_24_o_clock(tmp_path):
    data = dataset().assign_coords(time=("time", [24], {"units": HOURS, "bounds": "ends"}))
    data.assign(ends=(("time", "nv"), [[0, 24]])).to_netcdf(tmp_path / "end.nc")
    data.assign(ends=(("time", "nv"), [[24, 48]])).to_netcdf(tmp_path / "start.nc")
    assert_product(write(dict(xr.load_dataset(tmp_path / "end.nc")[list(MAPS)]), tmp_path))
    with pytest.raises(snowcheck.StampError, match=r"time says 1993-02-02.*attributes="):
        write(dict(xr.load_dataset(tmp_path / "start.nc")[list(MAPS)]), tmp_path)


def test_the_first_of_two_sources_of_one_day_gets_the_name(tmp_path, cli):
    for name in ("a.nc", "b.nc"):
        source(tmp_path, {"comment": name}, name)
    out = cli("stamp", "a.nc", "b.nc", "--profile", COARSE, "--output-dir", "out").out
    assert "two files want that name" in out and "--overwrite" not in out
    assert [attributes_of(path)["comment"] for path in tmp_path.glob("out/*")] == ["a.nc"]


def test_a_new_version_does_not_keep_the_old_doi(tmp_path):
    path = product(AVHRR).write(tmp_path)
    result = snowcheck.stamp(path, to_version="5.0", rename=True, diff=True)
    assert result.missing == ("doi",)
    assert attributes_of(path)["doi"] in [change.old for change in result.replaced]


def test_converting_lists_only_what_differs_in_the_end(tmp_path):
    path = stamp(source(tmp_path), False).path
    result = convert(path, tmp_path / "again", diff=True)
    assert [change for change in result.changes if change.old == change.new] == []
    assert not {"lat_bnds", "lon_bnds", "spatial_ref"} & {c.variable for c in result.changes}
    assert [change for change in result.replaced if change.attribute is None] == []


def test_values_that_are_equal_by_chance_are_printed_as_one_group(tmp_path, cli):
    for day in range(1, 7):
        wrong = {"swe:actual_range": np.array([0, 490 + day // 2], "i2")}
        product(COARSE, f"1993-02-0{day}").set(wrong).write(tmp_path)
    out = cli("stamp", ".", "--diff").out.partition("\n\n")[0]
    assert out.count("\nIn ") == out.count("- swe:actual_range") == out.count("+ history") == 1


def test_the_days_before_a_failing_one_count_as_written(tmp_path, cli):
    days = [dataset().assign_coords(time=[np.datetime64(f"1993-02-0{n}", "ns")]) for n in (1, 2)]
    days[1]["swe"][0, 700, 4] = 0.5
    xr.concat(days, "time").to_netcdf(tmp_path / "in.nc")
    ran = cli("stamp", "in.nc", "--profile", COARSE, "--convert", "--output-dir", "out")
    assert ran.status == 1 and "1 of 2 files changed" in ran.out and "on 1993-02-02" in ran.out
