"""The writer never chooses between statements that disagree, and accepts those that agree."""

import dask.array
import netCDF4
import numpy as np
import pytest
import snowcheck
import xarray as xr
from as_released import AS_RELEASED, released
from products import (
    AVHRR,
    COARSE,
    IDENTITY,
    attributes_of,
    bare,
    brief,
    product,
    stored_pixels,
    whole,
)
from sources import DAY, FILL, LAT, LON, MAPS, assert_product, convert, dataset, south_first

HOURS = "hours since 1993-02-01"
COVERAGE = {"time_coverage_start": "19930201T000000Z", "time_coverage_end": "19930201T235959Z"}


def saved(data, folder, name="in.nc"):
    data.to_netcdf(folder / name)
    return folder / name


def refusal(source, folder, **options):
    with pytest.raises(snowcheck.StampError) as error:
        convert(source, folder, **options)
    assert list(folder.glob("out/*")) == []
    return str(error.value)


def with_bounds(data, axis, edges):
    data[axis].attrs["bounds"] = f"{axis}_bnds"
    return data.assign({f"{axis}_bnds": ((axis, "nv"), edges)})


def edges_of(centres):
    return centres[:, None] + [-0.125, 0.125]


def at_time(value, units=HOURS, dtype="f8", **attributes):
    time = ("time", np.array([value], dtype), {"units": units, **attributes})
    return dataset().assign_coords(time=time)


def write(arrays, folder, **options):
    options = {"profile": COARSE, "date": DAY, "north_up": False, "attributes": IDENTITY, **options}
    return snowcheck.write(arrays, output_dir=folder / "out", **options)


# The place


@pytest.mark.parametrize(
    ("axis", "edges"),
    [("lat", edges_of(LAT[::-1])), ("lon", edges_of(LON) + 0.75), ("lon", edges_of(LON) + 0.125)],
)
def test_bounds_that_contradict_their_coordinate(tmp_path, axis, edges):
    path = saved(with_bounds(dataset(), axis, edges), tmp_path)
    message = refusal(path, tmp_path)
    assert f"{axis}[0] says" in message and f"{axis}_bnds[0] says" in message
    assert f"--set {axis}:bounds=" in message
    assert_product(convert(path, tmp_path, attributes=IDENTITY | {f"{axis}:bounds": ""}))


@pytest.mark.parametrize(
    ("lon", "edges"),
    [
        (LON, np.full((1440, 2), netCDF4.default_fillvals["f8"])),
        (LON, edges_of(LON) % 360),
        (LON, edges_of(LON)[:, ::-1]),
        (LON - 0.125, edges_of(LON)),
    ],
    ids=["never written", "modulo 360", "east before west", "corners"],
)
@pytest.mark.parametrize("turn", [lambda data: data, xr.Dataset.transpose])
def test_bounds_that_agree_or_say_nothing(tmp_path, lon, edges, turn):
    data = turn(with_bounds(dataset().assign_coords(lon=lon), "lon", edges))
    assert_product(convert(saved(data, tmp_path), tmp_path))


def with_transform(text):
    data = dataset().assign(crs=((), 0, {"GeoTransform": text}))
    data["swe"].attrs["grid_mapping"] = "crs"
    return data


@pytest.mark.parametrize("text", ["-179.25 0.25 0 90 0 -0.25", "-180 0.1 0 90 0 -0.1"])
def test_a_geotransform_of_another_place(tmp_path, text):
    path = saved(with_transform(text), tmp_path)
    assert "--set crs:GeoTransform=" in refusal(path, tmp_path)
    assert_product(convert(path, tmp_path, attributes=IDENTITY | {"crs:GeoTransform": ""}))


@pytest.mark.parametrize("text", ["0 0.25 0 90 0 -0.25", "-180 0.25 0 -90 0 0.25"])
def test_a_geotransform_of_the_same_pixels_in_another_order(tmp_path, text):
    assert_product(convert(with_transform(text), tmp_path))


def with_maps_of_coordinates():
    lon, lat = np.meshgrid(LON, LAT)
    data = dataset().rename(lat="y", lon="x").assign_coords(y=np.arange(720), x=np.arange(1440))
    return data.assign_coords(lat=(("y", "x"), lat), lon=(("y", "x"), lon))


def test_coordinates_of_two_dimensions(tmp_path):
    data = with_maps_of_coordinates()
    assert_product(convert(saved(data, tmp_path), tmp_path / "file"))
    assert_product(write({name: data[name] for name in MAPS}, tmp_path / "arrays"))
    data["lat"][400, 700] += 0.25
    assert "lat changes along both its dimensions" in refusal(data, tmp_path)


@pytest.mark.parametrize("units", ["h", HOURS])
@pytest.mark.parametrize("open_it", [str, xr.open_dataset])
def test_a_map_named_time_is_kept_under_another_name(tmp_path, units, open_it):
    data = dataset().isel(time=0, drop=True)
    hours = MAPS["swe"] % 24
    data["time"] = (("lat", "lon"), hours, {"units": units, "long_name": "time of the overpass"})
    result = convert(open_it(saved(data, tmp_path)), tmp_path, date=DAY)
    assert result.report.ok
    assert np.array_equal(south_first(result.path, ["time_map"])["time_map"], hours)


def test_other_maps_of_a_dataset_keep_their_values(tmp_path):
    seen = np.datetime64(DAY, "ns") + np.arange(720).astype("m8[m]")
    data = dataset().assign(seen=(("lat", "lon"), np.tile(seen[:, None], (1, 1440))))
    with xr.open_dataset(convert(data, tmp_path / "times").path) as result:
        assert np.array_equal(result["seen"][0], data["seen"])

    data = dataset().assign(quality=dataset()["swe"] * 1000)
    data["quality"].encoding = {"dtype": "i1", "_FillValue": -1}
    assert "its encoding, byte, cannot store" in refusal(data, tmp_path)


def test_the_message_names_the_real_cause(tmp_path):
    data = dataset()
    apart = data.assign(swe_std=data["swe_std"].rename(lat="lat_1", lon="lon_1"))
    assert "swe_std(time, lat_1, lon_1) has other coordinates" in refusal(apart, tmp_path)

    across = data.isel(lon=np.arange(-40, 40))
    assert "only a part of the grid, from 170.125 to -170.125" in refusal(across, tmp_path)

    packing = {"dtype": "i2", "scale_factor": 118 / 65532, "add_offset": 29, "_FillValue": -32767}
    data["swe"].encoding = packing
    assert "the source's packing (scale_factor" in refusal(saved(data, tmp_path), tmp_path)


# The day


def test_the_last_second_of_a_day_is_not_rounded_into_the_next(tmp_path):
    data = at_time(86399.6, "seconds since 1993-02-01")
    assert_product(convert(saved(data, tmp_path), tmp_path))
    assert_product(convert(data, tmp_path, date=DAY, overwrite=True))


def test_24_o_clock_is_settled_by_bounds_or_by_the_date(tmp_path):
    path = saved(at_time(24).assign_attrs(COVERAGE), tmp_path)
    message = refusal(path, tmp_path)
    assert "time says 1993-02-02" in message and "coverage says 1993-02-01" in message
    assert "--date" in message
    with pytest.raises(snowcheck.StampError, match="--date"):
        snowcheck.stamp(path, profile=COARSE, rename=True)
    assert_product(convert(path, tmp_path, date=DAY))
    assert_product(convert(with_bounds(at_time(24), "time", [[0, 24]]), tmp_path, overwrite=True))


def test_the_date_does_not_overrule_a_time_that_nothing_contradicts(tmp_path):
    assert "--set time_coverage_start=19930201T000000Z" in refusal(at_time(24), tmp_path, date=DAY)
    attributes = IDENTITY | {"time_coverage_start": "19930201T000000Z"}
    assert_product(convert(at_time(24), tmp_path, date=DAY, attributes=attributes))


@pytest.mark.parametrize(
    ("bounds", "words"),
    [([[-24, 0]], "time_bnds says 1993-01-31"), ([[0, 48]], "a product is of one day")],
)
def test_bounds_of_another_day(tmp_path, bounds, words):
    assert words in refusal(with_bounds(at_time(12), "time", bounds), tmp_path)


@pytest.mark.parametrize("open_it", [str, xr.open_dataset])
def test_midnight_within_the_precision_of_the_type(tmp_path, open_it):
    seconds = (np.datetime64("2021-02-12") - np.datetime64("1950-01-01")).astype(int) * 86400
    assert int(np.float32(seconds)) < seconds
    path = saved(at_time(seconds, "seconds since 1950-01-01", "f4"), tmp_path)
    assert convert(open_it(path), tmp_path).path.name.startswith("20210212")


def test_only_the_time_of_the_data_counts(tmp_path):
    data = dataset().isel(time=0, drop=True)
    data["processing_time"] = ((), 400, {"units": "days since 1993-02-01", "long_name": "made"})
    assert "use --date" in refusal(data, tmp_path)

    data = data.assign_coords(
        time=((), -24, {"units": HOURS, "standard_name": "forecast_reference_time"}),
        valid_time=((), 6, {"units": HOURS}),
    )
    assert convert(data, tmp_path).path.name.startswith("19930201")


@pytest.mark.parametrize(
    "data",
    [at_time(-9999, "days since 2021-01-01", _FillValue=-9999), at_time(3, "unknown")],
    ids=["fill", "unknown units"],
)
def test_a_time_that_says_nothing(tmp_path, data):
    path = saved(data, tmp_path)
    assert "use --date" in refusal(path, tmp_path)
    assert_product(convert(path, tmp_path, date=DAY))


@pytest.mark.parametrize(
    "name",
    ["swe_19930301.nc", "1993-03-01.nc", "a_1993_03_01.nc", "swe199303011200.nc", "x.A1993060.nc"],
)
def test_a_name_of_another_day(tmp_path, name):
    path = saved(dataset(), tmp_path, name)
    message = refusal(path, tmp_path)
    assert "name says 1993-03-01, but time says 1993-02-01" in message and "--date" in message
    with pytest.raises(snowcheck.StampError, match="name says 1993-03-01"):
        snowcheck.stamp(path, profile=COARSE, rename=True)
    assert_product(convert(path, tmp_path, date=DAY))


@pytest.mark.parametrize("name", ["swe_19930201_made_20240101.nc", "swe_19930101-19931231.nc", "run_00420101.nc"])
def test_a_name_that_allows_the_day(tmp_path, name):
    assert_product(convert(saved(dataset(), tmp_path, name), tmp_path))


@pytest.mark.parametrize("options", [{}, {"convert": True}])
def test_an_id_and_a_coverage_that_are_out_of_date_are_fixed(tmp_path, options):
    spec = whole(COARSE, DAY).paint(*MAPS.values())
    stale = product(COARSE, "1993-01-31").attrs
    spec.set({name: stale[name] for name in ("id", *COVERAGE)})
    assert_product(snowcheck.stamp(spec.write(tmp_path), output_dir=tmp_path / "out", **options))


def three_days():
    days = [dataset().roll(lon=step).assign_coords(time=[24.0 * step]) for step in range(3)]
    data = xr.concat(days, "time").assign_attrs(tracking_id=product().attrs["tracking_id"])
    data["time"].attrs["units"] = HOURS
    return data


def test_several_steps_become_a_product_each(tmp_path, cli):
    path = saved(three_days(), tmp_path, "swe_19930201.nc")
    identity = [f"--set={name}={value}" for name, value in IDENTITY.items()]
    ran = cli("stamp", path, "--profile", COARSE, "--convert", "--output-dir", "all", *identity)
    assert ran.status == 0 and "3 of 3 files changed" in ran.out
    products = sorted((tmp_path / "all").iterdir())
    assert [path.name[:8] for path in products] == ["19930201", "19930202", "19930203"]
    assert len({attributes_of(path)["tracking_id"] for path in products}) == 3

    picked = convert(path, tmp_path, date="1993-02-03")
    assert list((tmp_path / "out").iterdir()) == [picked.path] and picked.days == ()
    assert np.array_equal(south_first(picked.path)["swe"], np.roll(MAPS["swe"], 2, axis=1))
    assert "the steps of time are 1993-02-01, " in refusal(path, tmp_path / "no", date="1993-02-04")


def test_the_result_of_several_days_fails_if_any_day_does(tmp_path):
    data = three_days()
    data["swe"][1, 700, 4] = 777
    result = convert(data, tmp_path)
    assert [day.report.ok for day in result.days] == [True, False, True]
    assert not result.report.ok and result.path == result.days[1].path


def test_several_steps_that_the_coverage_contradicts(tmp_path):
    coverage = {"time_coverage_start": "19930131T000000Z", "time_coverage_end": "19930203T000000Z"}
    assert "time says 1993-02-01 to 1993-02-03" in refusal(three_days().assign_attrs(coverage), tmp_path)


# The missing pixels


def test_the_mask_of_a_dask_array_becomes_fill(tmp_path):
    arrays = {}
    for name, pixels in MAPS.items():
        hidden = dask.array.from_array(np.where(pixels == FILL, 77, pixels), 500)
        arrays[name] = dask.array.ma.masked_where(pixels == FILL, hidden)
    assert_product(write(arrays, tmp_path / "plain"))
    assert_product(write({name: xr.DataArray(a) for name, a in arrays.items()}, tmp_path))


def test_a_mask_that_hides_the_codes_gives_a_finding(tmp_path):
    arrays = {name: np.ma.masked_less(pixels, 0) for name, pixels in MAPS.items()}
    report = write(arrays, tmp_path, strict=True).report
    assert not report.ok and any("water" in finding.message for finding in report.findings)


@pytest.mark.parametrize(
    ("attribute", "value", "are_missing", "are_snow"),
    [
        ("valid_max", 450, "valid_range=-30,450", "valid_range=-30,500"),
        ("Valid_Max", 450, "valid_range=-30,450", "valid_range=-30,500"),
        ("_Fillvalue", 499, "missing_value=499", "missing_value="),
        ("nodata", 499, "missing_value=499", "missing_value="),
    ],
)
def test_measurements_that_the_source_calls_missing(tmp_path, attribute, value, are_missing, are_snow):
    spec = bare(COARSE, DAY).paint(np.where(MAPS["swe"] == FILL, 499, MAPS["swe"]), MAPS["swe_std"])
    path = spec.set({f"swe:{attribute}": np.array([value], "i2")}).write(tmp_path)
    before = path.read_bytes()
    message = refusal(path, tmp_path)
    assert "300 pixels" in message and f"swe:{are_missing}" in message and f"swe:{are_snow}" in message
    with pytest.raises(snowcheck.StampError, match="300 pixels"):
        snowcheck.stamp(path, profile=COARSE, rename=True)
    assert path.read_bytes() == before

    def settled(setting):
        attributes = IDENTITY | dict([f"swe:{setting}".split("=")])
        return convert(path, tmp_path, attributes=attributes, overwrite=True)

    assert_product(settled(are_missing))
    assert (south_first(settled(are_snow).path)["swe"] == 499).sum() == 300


def test_a_narrow_range_that_hides_only_codes_is_fixed(tmp_path):
    spec = whole(COARSE, DAY).paint(*MAPS.values())
    path = spec.set({"swe:valid_range": np.array([1, 450], "i2")}).write(tmp_path)
    assert_product(convert(path, tmp_path))
    assert_product(snowcheck.stamp(path))


def with_codes_as_missing(folder):
    spec = bare(COARSE, DAY).paint(*MAPS.values())
    return spec.set({"swe:missing_value": np.array([-30, -20, -10, -1], "i2")}).write(folder)


@pytest.mark.filterwarnings("ignore:variable 'swe' has multiple fill values")
@pytest.mark.parametrize(
    "change",
    [
        lambda data: data,
        lambda data: data.load(),
        lambda data: data.isel(time=0, lat=slice(None, None, -1)),
    ],
)
def test_xarray_does_not_lose_codes_that_are_marked_as_missing(tmp_path, change):
    with xr.open_dataset(with_codes_as_missing(tmp_path)) as data:
        assert_product(convert(change(data), tmp_path))


@pytest.mark.filterwarnings("ignore:variable 'swe' has multiple fill values")
def test_codes_that_xarray_has_lost_for_good(tmp_path):
    data = xr.load_dataset(with_codes_as_missing(tmp_path))
    data["swe"][0, 700, 4] = 3
    assert "mask_and_scale=False" in refusal(data, tmp_path)
    (tmp_path / "out.nc").unlink()
    assert "mask_and_scale=False" in refusal(data, tmp_path)


def test_unsigned_bytes_through_xarray_and_the_same_call_twice(tmp_path, monkeypatch):
    profile = "SCFV-AVHRR_MERGED-fv2.0"
    spec = product(profile)
    expected = stored_pixels(spec.write(tmp_path / "right"), spec.layers)
    for name in spec.layers:
        spec.retype(name, "i1").set({f"{name}:_Unsigned": "true"})
        spec[name].pixels = {at: np.uint8(value).view("i1") for at, value in spec[name].pixels.items()}
    monkeypatch.chdir(tmp_path)
    with xr.open_dataset(spec.write(tmp_path / "signed")) as data:
        for _ in range(2):
            result = snowcheck.stamp(data, convert=True, output_dir=".", overwrite=True)
    assert brief(result.report) == [] and stored_pixels(result.path, spec.layers) == expected


def test_nan_is_not_cast_to_bare_ground(tmp_path):
    data = dataset()
    data["swe"].encoding["dtype"] = "i2"
    result = snowcheck.stamp(data, profile=COARSE, attributes=IDENTITY)
    assert result.report.layers["swe"].counts["fill"] == 300


# The quantity


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda array: array.assign_attrs(units="inch"), "units says 'inch'"),
        (lambda array: array.assign_attrs(Units="inch"), "Units says 'inch'"),
        (lambda array: array.assign_coords(time=[np.datetime64("1993-02-02")]), "says 1993-02-02"),
        (lambda array: array.assign_coords(lon=LON + 0.125), "half a pixel off"),
        (lambda array: array.isel(lat=slice(None, None, -1)), "north_up says False"),
    ],
)
def test_write_refuses_a_data_array_as_converting_does(tmp_path, change, words):
    data = dataset()
    for others in ({"swe_std": MAPS["swe_std"]}, {"swe_std": change(data["swe_std"])}):
        with pytest.raises(snowcheck.StampError, match=words):
            write({"swe": change(data["swe"]), **others}, tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_data_arrays_that_contradict_each_other(tmp_path):
    data = dataset()
    rolled = data["swe"].roll(lon=720, roll_coords=True)
    with pytest.raises(snowcheck.StampError, match="not have the same coordinates"):
        write({"swe": rolled, "swe_std": data["swe_std"]}, tmp_path)
    with pytest.raises(snowcheck.StampError, match="give every layer its coordinates"):
        write({"swe": rolled, "swe_std": MAPS["swe_std"]}, tmp_path)
    with pytest.raises(snowcheck.StampError, match="give every layer its coordinates"):
        write({"swe": rolled, "swe_std": xr.DataArray(MAPS["swe_std"])}, tmp_path)


def angles(folder, attributes):
    spec = bare(AVHRR).set({f"satzen:{name}": value for name, value in attributes.items()})
    spec["satzen"].pixels = {(3000, 5600): 42}
    return spec.write(folder)


def test_whole_degrees_stay_whole_degrees(tmp_path):
    with xr.open_dataset(angles(tmp_path, {"scale_factor": 1.0}), chunks={}) as data:
        for source in (data, data.encoding["source"]):
            result = convert(source, tmp_path, profile=AVHRR, overwrite=True)
            assert result.report.layers["satzen"].range == (42, 42)


def test_a_fill_value_that_unpacks_to_a_measurement_by_chance(tmp_path):
    spec = bare(AVHRR).retype("satzen", "i2", -32767)
    spec.set({"satzen:scale_factor": 0.001, "satzen:add_offset": 35.0})
    spec["satzen"].pixels = {(3000, 5600): 7000}
    summary = convert(spec.write(tmp_path), tmp_path, profile=AVHRR).report.layers["satzen"]
    assert summary.range == (42, 42) and summary.counts["measurement"] == 1


def test_stamping_does_not_add_units_beside_a_misspelt_other_one(tmp_path):
    with pytest.raises(snowcheck.StampError, match="swe:unit says 'cm'"):
        snowcheck.stamp(bare().set({"swe:unit": "cm"}).write(tmp_path), profile=COARSE)


def test_integers_that_may_be_whole_degrees_or_packed(tmp_path):
    path = angles(tmp_path, {"units": "degrees"})
    assert "--set satzen:scale_factor=1" in refusal(path, tmp_path, profile=AVHRR)
    with pytest.raises(snowcheck.StampError, match="whole degrees"):
        snowcheck.stamp(path, profile=AVHRR)
    result = convert(path, tmp_path, profile=AVHRR, attributes=IDENTITY | {"satzen:scale_factor": "1"})
    assert result.report.ok and result.report.layers["satzen"].range == (42, 42)


@pytest.mark.parametrize("options", [{}, {"convert": True}])
@pytest.mark.parametrize(
    ("profile", "layer", "name"),
    [
        (COARSE, "swe", "surface_snow_thickness"),
        ("SCFG-AVHRR_MERGED-fv2.0", "scfg", "snow_area_fraction_viewable_from_above"),
    ],
)
def test_the_standard_name_of_another_quantity_stays(tmp_path, options, profile, layer, name):
    path = product(profile).set({f"{layer}:standard_name": name}).write(tmp_path)
    result = snowcheck.stamp(path, output_dir=tmp_path / "out", **options)
    assert attributes_of(result.path)[f"{layer}:standard_name"] == name
    assert [finding.rule for finding in result.report.errors] == ["layer.standard-name"]


# The sensor


@pytest.mark.parametrize("options", [{}, {"convert": True}])
@pytest.mark.parametrize("stated_by", ["all", "name", "id", "attributes"])
@pytest.mark.parametrize("profile", ["SWE-SMMR-NIMBUS7-fv1.0", COARSE])
def test_a_profile_does_not_relabel_another_sensor(tmp_path, options, stated_by, profile):
    spec = product(profile)
    if stated_by not in ("all", "name"):
        spec.name = "out.nc"
    if stated_by not in ("all", "id"):
        spec.set({"id": None})
    if stated_by not in ("all", "attributes"):
        spec.set({"platform": None, "sensor": None})
    options = {"profile": "SWE-SSMI-DMSP-fv1.0", "output_dir": tmp_path / "out", **options}
    with pytest.raises(snowcheck.StampError, match=r"the profile says SSMI-DMSP.*--to-version"):
        snowcheck.stamp(spec.write(tmp_path), **options)
    attributes = {"platform": "DMSP", "sensor": "SSM/I"}
    result = snowcheck.stamp(tmp_path / spec.name, attributes=attributes, **options)
    assert "SSMI-DMSP" in result.path.name


def test_a_sensor_in_any_file_name_counts(tmp_path):
    assert "the name says SMMR" in refusal(saved(dataset(), tmp_path, "smmr_swe.nc"), tmp_path)
    assert_product(convert(saved(dataset(), tmp_path, "ssmis_swe.nc"), tmp_path))


@pytest.mark.parametrize("profile", [name for name in AS_RELEASED if name.startswith("SWE")])
def test_a_released_file_is_converted(tmp_path, profile):
    result = snowcheck.stamp(released(profile).write(tmp_path), convert=True, output_dir=tmp_path / "out")
    assert result.report.ok and result.path.name == product(profile).name


# What a conversion keeps, and what it lists


@pytest.mark.parametrize("open_it", [str, xr.open_dataset])
def test_descriptions_are_recorded_and_tables_are_kept(tmp_path, open_it):
    table = np.arange(12.0).reshape(3, 4)
    data = dataset().assign(density=(("month", "kind"), table, {"long_name": "density"}))
    data["time"].attrs["long_name"] = "day of the retrieval"
    data["lat"].attrs["long_name"] = "our own latitude"
    result = convert(open_it(saved(data, tmp_path)), tmp_path)
    history = attributes_of(result.path)["history"]
    assert "day of the retrieval" in history and "our own latitude" in history
    with netCDF4.Dataset(result.path) as file:
        assert np.array_equal(file["density"][:], table)
    assert result.report.ok


def test_what_would_give_new_findings_is_removed_and_listed(tmp_path):
    unwanted = {
        "cell_measures": "area: row_area",
        "lat#axis": "Y",
        "tracking_id": "abc",
        "cell_methods": "band: mean",
    }
    data = dataset().assign(row_area=("lat", np.ones(720))).expand_dims("band")
    data["swe"].attrs = unwanted | {"ancillary_variables": "row_area swe_std"}
    result = convert(saved(data, tmp_path), tmp_path)
    assert_product(result)
    assert unwanted.keys() <= {change.attribute for change in result.replaced}
    assert not {f"swe:{name}" for name in unwanted} & attributes_of(result.path).keys()
