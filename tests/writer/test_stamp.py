"""What stamping writes, and what it leaves alone."""

import datetime as dt
import os
import subprocess
import sys

import h5py
import netCDF4
import numpy as np
import pytest
import snowcheck
from as_released import BORN_WITH
from documents import RELEASES
from products import (
    AVHRR,
    COARSE,
    IDENTITY,
    SWE,
    attributes_of,
    bare,
    brief,
    found_in,
    plain_bare,
    product,
    stored_pixels,
)


def one_of_each_kind():
    """Each version of each sensor, as SCFV and SCFG in turn. The AVHRR platforms share their two versions."""
    twins = {}
    for profile in RELEASES:
        _, sensor_and_version = profile.split("-", 1)
        if RELEASES[profile].geometry == "i4":
            sensor_and_version = sensor_and_version.rpartition("-")[0]
        twins.setdefault(sensor_and_version, []).append(profile)
    return [profiles[number % len(profiles)] for number, profiles in enumerate(twins.values())]


@pytest.mark.parametrize("profile", one_of_each_kind())
def test_each_kind_of_product_walks_through_stamp_and_check(profile, tmp_path):
    result = snowcheck.stamp(bare(profile).write(tmp_path), profile=profile, attributes=IDENTITY, rename=True)
    assert [path.name for path in tmp_path.iterdir()] == [result.path.name] == [product(profile).name]
    assert result.report == snowcheck.check(result.path)
    assert {finding.rule for finding in found_in(result.report)} == BORN_WITH.get(profile[5:], set())


def test_a_plain_output_gets_compressed_and_keeps_every_bit(tmp_path):
    path = plain_bare().write(tmp_path)
    before, size = stored_pixels(path, ("swe", "swe_std", "lat", "time")), path.stat().st_size
    result = snowcheck.stamp(path, profile=COARSE, attributes=IDENTITY, output_dir=tmp_path / "new/folder")
    assert found_in(snowcheck.check(result.path)) == ()
    assert stored_pixels(result.path, before) == before
    assert path.stat().st_size == size > 10 * result.path.stat().st_size
    written = attributes_of(result.path)
    assert {name for name in written if ":" not in name} == set(product().attrs)
    assert (written["swe:_FillValue"], written["swe:actual_range"]) == (-32767, [-30, 88])
    assert written["lat:actual_range"] == [-89.875, 89.875]


def test_stock_compliance_checker_accepts_a_stamped_file(tmp_path):
    result = snowcheck.stamp(bare().write(tmp_path), profile=COARSE, attributes=IDENTITY, rename=True)
    code = """
import sys
from compliance_checker.cf.cf_base import CFBaseCheck
from compliance_checker.runner import CheckSuite, ComplianceChecker
CFBaseCheck._find_cf_standard_name_table = lambda *_: False
CheckSuite.load_all_available_checkers()
sys.exit(ComplianceChecker.run_checker(sys.argv[1], ["cf:1.7"], 0, "normal") != (True, False))
"""
    done = subprocess.run([sys.executable, "-c", code, result.path], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_packed_layers_get_their_range_unpacked(tmp_path):
    written = attributes_of(snowcheck.stamp(bare(AVHRR).write(tmp_path), profile=AVHRR).path)
    assert (written["satzen:actual_range"], written["satzen:scale_factor"]) == ([1, 65.75], 0.01)
    assert "scanline_time:standard_name" not in written


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"rename": True},
        {"attributes": {"history": "made", "authors": ["a", "b"], "swe:valid_range": "-30 500"}},
    ],
)
def test_a_second_stamp_changes_not_a_byte(tmp_path, options):
    options = {**options, "profile": COARSE, "attributes": IDENTITY | options.get("attributes", {})}
    path = snowcheck.stamp(plain_bare().write(tmp_path), **options).path
    before = path.read_bytes(), path.stat().st_mtime_ns
    assert snowcheck.stamp(path, **options).changes == ()
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before


def test_only_what_is_wrong_or_given_changes(tmp_path):
    path = product(COARSE).set({"product_version": "9", "own": "kept", "swe:own": 1.5}).write(tmp_path)
    before = attributes_of(path)
    result = snowcheck.stamp(path, attributes={"comment": "Müller's"})
    after = attributes_of(path)
    assert {key for key in before | after if before.get(key) != after.get(key)} == {
        "product_version",
        "comment",
        "history",
    }
    assert snowcheck.Change(None, "product_version", "9", "1.0") in result.changes
    assert after["history"].splitlines()[:-1] == [before["history"]]
    with h5py.File(path) as file:  # bytes mean NC_CHAR
        assert file.attrs["comment"] == "Müller's".encode()
    renewed = attributes_of(snowcheck.stamp(path, new_tracking_id=True).path)
    assert renewed["tracking_id"] != after["tracking_id"]


def test_a_rewrite_keeps_everything_else(tmp_path):
    path = plain_bare().write(tmp_path)
    with netCDF4.Dataset(path, "a") as dataset:
        dataset.createDimension("n", None)
        dataset.setncattr_string("authors", ["a", "b"])
        dataset.createVariable("words", str, ("n",))[:] = np.array(["x", "yz"], object)
        dataset.createVariable("word", str)[...] = "alone"
        dataset.createVariable("letters", "S1", ("n",), fill_value=b"-")[0] = b"q"
        pair = dataset.createCompoundType(np.dtype([("a", "i4"), ("b", "f8")]), "pair")
        dataset.createVariable("pairs", pair, ("n",))[:] = np.array([(1, 2.5), (3, 4.5)], pair.dtype)
        group = dataset.createGroup("a/b")
        group.latin = b"Z\xfcrich"
        colour = dataset.createEnumType("u1", "colour", {"red": 1, "none": 255})
        group.createVariable("colours", colour, ("n",), fill_value=255)[:] = [1, 1]
        group.createVariable("big", ">i4", ("n",), endian="big", zlib=True)[:] = [7, 8]
    assert snowcheck.stamp(path, profile=COARSE).changes
    with netCDF4.Dataset(path) as dataset:
        assert dataset["swe"].filters()["zlib"] and dataset.dimensions["n"].isunlimited()
        assert (dataset.authors, list(dataset["words"][:]), dataset["word"][...]) == (
            ["a", "b"],
            ["x", "yz"],
            "alone",
        )
        assert (dataset["pairs"][:].tolist(), dataset["letters"][:].tolist()) == (
            [(1, 2.5), (3, 4.5)],
            [b"q", None],
        )
        assert dataset["a/b"].getncattr("latin", encoding="latin-1") == "Zürich"
        assert dataset["a/b/colours"].datatype.enum_dict == {"red": 1, "none": 255}
        assert (dataset["a/b/big"].endian(), dataset["a/b/big"][:].tolist()) == ("big", [7, 8])


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("scfv:units", "m"),
        ("satzen:scale_factor", 0.1),
        ("satzen:scale_factor", "a tenth"),
        ("satzen:add_offset", 5.0),
        ("scfv:flag_values", np.array([1, 2, 3, 4, 5], "u1")),
        ("scfv:flag_meanings", "Water Cloud a b c"),
        ("scfv:_FillValue", np.array([254], "u1")),
        ("time:units", "hours since 1950-01-03"),
        ("spatial_ref:semi_major_axis", 6371000.0),
    ],
)
def test_what_gives_the_numbers_their_meaning_stays_and_so_does_its_error(tmp_path, key, value):
    path = product().set({key: value, "id": "wrong"}).write(tmp_path)
    before = attributes_of(path)[key]
    result = snowcheck.stamp(path, rename=True)
    assert (result.path, attributes_of(path)[key], attributes_of(path)["id"]) == (
        path,
        before,
        path.name,
    )
    assert len(result.report.errors) == 1 and not result.report.errors[0].mendable


def test_angles_stored_as_floats_are_not_given_a_scale_factor(tmp_path):
    result = snowcheck.stamp(
        bare(AVHRR).retype("satzen", "f4").write(tmp_path),
        profile=AVHRR,
        attributes=IDENTITY,
        rename=True,
    )
    assert "satzen:scale_factor" not in attributes_of(result.path)
    assert brief(result.report) == [("layer.data-type", "error")]


@pytest.mark.parametrize(
    ("raw", "expected"), [(b"Z\xfcrich", "Zürich".encode()), (b"\x93quoted\x94", b"\x93quoted\x94")]
)
def test_damaged_text_is_never_written_back(tmp_path, raw, expected):
    path = snowcheck.stamp(product(COARSE).set({"history": raw, "id": "wrong"}).write(tmp_path)).path
    with h5py.File(path) as file:
        assert file.attrs["history"].split(b"\n")[0] == expected


@pytest.mark.parametrize(
    ("name", "time", "date"),
    [
        ("out.nc", "with units", None),
        ("out.nc", "without units", None),
        ("out.nc", "zero", "2001-02-03"),
        ("out.nc", "unwritten", dt.date(2001, 2, 3)),
        ("swe_20010203.nc", "absent", None),
    ],
)
def test_the_date_comes_from_the_time_the_name_or_the_caller(tmp_path, name, time, date):
    spec = bare(day="2001-02-03")
    spec.name = name
    if time != "with units":
        spec["time"].attrs = {}
    spec["time"].values = {"zero": [0], "unwritten": None}.get(time, spec["time"].values)
    if time == "absent":
        del spec.variables["time"]
    result = snowcheck.stamp(spec.write(tmp_path), profile=COARSE, date=date, attributes=IDENTITY, rename=True)
    assert (result.path.name[:8], found_in(result.report)) == ("20010203", ())


def test_a_date_is_never_made_up_or_forced(tmp_path):
    spec = bare(day="2001-02-03")
    result = snowcheck.stamp(spec.write(tmp_path), profile=COARSE, date="2001-02-05", attributes=IDENTITY, rename=True)
    assert brief(result.report) == [("time.value", "error")]
    with pytest.raises(snowcheck.StampError, match="the name says 2001-02-05"):
        snowcheck.stamp(result.path, date="2001-02-06")
    spec["time"].attrs, spec["time"].values = {}, [3]
    with pytest.raises(snowcheck.StampError, match="use --date"):
        snowcheck.stamp(spec.write(tmp_path), profile=COARSE, rename=True)


def test_what_no_source_gives_is_asked_for_in_one_message(tmp_path, cli):
    ran = cli(
        "stamp",
        bare(SWE).write(tmp_path),
        "--profile",
        "SWE-SSMIS_DMSP-fv5.0",
        "--rename",
        "--set",
        "creator_name=Us",
    )
    assert ran.status == 1
    (line,) = [line for line in ran.out.splitlines() if "creator_email" in line]
    assert "institution, creator_url, creator_email, doi" in line and "--set" in line
    written = attributes_of(next(tmp_path.iterdir()))
    assert "doi" not in written and (written["platform"], written["creator_name"]) == ("DMSP", "Us")


def test_source_date_epoch_makes_it_reproducible(tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    days = [("a", "2001-02-03"), ("b", "2001-02-03"), ("c", "2001-02-04")]
    a, b, c = (snowcheck.stamp(bare(day=day).write(tmp_path / name), profile=COARSE).path for name, day in days)
    assert attributes_of(a) == attributes_of(b)
    assert attributes_of(a)["date_created"] == attributes_of(a)["history"][:16] == "20231114T221320Z"
    assert attributes_of(a)["tracking_id"] != attributes_of(c)["tracking_id"]
    assert len(attributes_of(snowcheck.stamp(a, attributes=IDENTITY).path)["history"].splitlines()) == 2
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "today")
    with pytest.raises(snowcheck.UsageError, match="SOURCE_DATE_EPOCH"):
        snowcheck.stamp(a)


def test_diff_shows_both_values_and_what_remains_and_writes_nothing(tmp_path, cli):
    path = product(COARSE).set({"project": "CCI", "swe:units": "m"}).write(tmp_path)
    before = path.read_bytes()
    ran = cli("stamp", path, "--diff", "--output-dir", "elsewhere")
    assert ran.status == 1
    assert '- project = "CCI"\n  + project = "Climate Change Initiative - European Space Agency"' in ran.out
    assert "swe:units is 'm'" in ran.out.partition("cannot fix")[2]
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


def test_a_dataset_that_is_still_open_for_writing(tmp_path):
    path = plain_bare().write(tmp_path).rename(tmp_path / product(COARSE).name)
    before = stored_pixels(path, ["swe"])
    with (
        netCDF4.Dataset(path) as dataset,
        pytest.raises(snowcheck.StampError, match="open for writing"),
    ):
        snowcheck.stamp(dataset)
    with netCDF4.Dataset(path, "a") as dataset:
        result = snowcheck.stamp(dataset, attributes=IDENTITY)
        assert dataset.isopen() and snowcheck.stamp(dataset).changes == ()
    assert result.report == snowcheck.check(path)
    assert brief(result.report) == [("layer.compression", "note")] * 2
    assert stored_pixels(path, ["swe"]) == before


def test_permissions_and_links_are_kept(tmp_path):
    real = bare().write(tmp_path / "store")
    real.chmod(0o640)
    link = tmp_path / "link.nc"
    link.symlink_to(os.path.relpath(real, tmp_path))
    result = snowcheck.stamp(link, profile=COARSE, attributes=IDENTITY, rename=True)
    assert result.report.ok and result.path.is_symlink() and result.path.resolve() == real
    assert real.stat().st_mode & 0o777 == 0o640


def test_no_other_file_is_overwritten_even_by_two_workers(tmp_path, cli):
    for name in "ab":
        bare().write(tmp_path).rename(tmp_path / f"{name}.nc")
    ran = cli("stamp", "a.nc", "b.nc", "--profile", COARSE, "--rename", "--jobs", 2)
    assert "two files want that name" in ran.out
    assert len(list(tmp_path.iterdir())) == 2 and (tmp_path / product(COARSE).name).exists()


def test_a_read_only_or_locked_file_is_named_and_the_batch_goes_on(tmp_path, cli):
    paths = [product(COARSE, f"2001-01-0{day}").set({"id": "wrong"}).write(tmp_path) for day in (1, 2, 3)]
    paths[0].chmod(0o444)
    with netCDF4.Dataset(paths[1], "a"):
        ran = cli("stamp", tmp_path)
    assert ran.status == 1
    assert "stamp.failed" in ran.out and "read-only" in ran.out and "locked" in ran.out
    assert [attributes_of(path)["id"] for path in paths] == ["wrong", "wrong", paths[2].name]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"profile": AVHRR, "rename": True}, "no layer scfv"),
        ({"profile": SWE}, "the name says"),
        ({"output_dir": ".", "attributes": {"comment": "new"}}, "would replace it"),
    ],
)
def test_a_mistaken_call_changes_nothing(tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    path = product(COARSE).write(tmp_path)
    before = path.read_bytes()
    with pytest.raises(snowcheck.StampError, match=words):
        snowcheck.stamp(path, **options)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("NOAA11", "NOAA12", f"but id says {AVHRR}"),
        ("SCFV", "SCFG", "no layer scfg"),
    ],
)
def test_a_misnamed_file_is_not_made_into_another_product(tmp_path, old, new, words):
    right = product(AVHRR, "1992-01-03").write(tmp_path)
    path = right.rename(tmp_path / right.name.replace(old, new))
    before = path.read_bytes()
    with pytest.raises(snowcheck.StampError, match=words):
        snowcheck.stamp(path)
    assert path.read_bytes() == before
    assert snowcheck.stamp(path, profile=AVHRR, rename=True).path == right
    assert right.read_bytes() == before


def test_a_profile_settles_which_satellite_it_is(tmp_path):
    spec = product(AVHRR, "1992-01-03")
    spec.name = spec.name.replace("NOAA11", "NOAA12")
    result = snowcheck.stamp(spec.write(tmp_path), profile="SCFV-AVHRR_NOAA12-fv4.0")
    assert result.report.ok and attributes_of(result.path)["platform"] == "NOAA-12"


def test_a_file_that_netcdf4_would_copy_wrongly_is_not_rewritten(tmp_path):
    path = plain_bare().write(tmp_path)
    with netCDF4.Dataset(path, "a") as dataset:
        group = dataset.createGroup("g")
        group.createVariable("y", "f8", ("lat",))[:] = 1
        group.createDimension("lat", 3)
    with pytest.raises(snowcheck.StampError, match="dimension lat that hides another"):
        snowcheck.stamp(path, profile=COARSE)
