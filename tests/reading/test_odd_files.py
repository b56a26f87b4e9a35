"""Every odd or broken file gets a finding that names the cause, from check and from stamp."""

import gzip
import os
import subprocess
import sys
import zlib
from dataclasses import replace

import h5py
import netCDF4
import numpy as np
import pytest
import snowcheck
from hypothesis import given, settings
from hypothesis import strategies as st
from products import AVHRR, COARSE, ROOT, Var, attributes_of, brief, found_in, plain_bare, product, stored_pixels, whole
from snowcheck.engine import judge
from snowcheck.engine.inspection import inspect_path
from snowcheck.engine.notebook import no_notebook
from snowcheck.engine.options import Options, load_catalog
from snowcheck.engine.order import RULES
from snowcheck.engine.selection import Selection


def content(change):
    return lambda path: path.write_bytes(change(path.read_bytes()))


def instead(make):
    def replace_it(path):
        path.unlink()
        make(path)

    return replace_it


def plain_hdf5(path):
    with h5py.File(path, "w") as file:
        file["swe"] = np.zeros((3, 4))


def netcdf_3(path):
    spec = product(COARSE)
    spec.format = "NETCDF3_64BIT_OFFSET"
    spec["swe"].storage = spec["swe_std"].storage = {}
    return spec.write(path.parent)


LFS = b"version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n"


@pytest.mark.parametrize(
    ("spoil", "rule", "words"),
    [
        (content(lambda data: b""), "file.not-netcdf", "empty"),
        (content(lambda data: data[: len(data) // 2]), "file.truncated", "cut short"),
        (content(lambda data: data[:5]), "file.truncated", "cut short"),
        (content(lambda data: b"\n<!DOCTYPE html><html><title>Log in</title>"), "file.not-netcdf", "HTML page"),
        (content(lambda data: LFS), "file.not-netcdf", "Git LFS pointer"),
        (content(gzip.compress), "file.not-netcdf", "gzip"),
        (content(lambda data: bytes(len(data))), "file.not-netcdf", "zeros"),
        (content(lambda data: b"lat,lon,swe\n"), "file.not-netcdf", "b'lat,lon,swe"),
        (content(lambda data: data[:60] + bytes(900) + data[960:]), "file.damaged", "header is damaged"),
        (netcdf_3, "file.format", "NetCDF-3"),
        (lambda path: os.truncate(netcdf_3(path), 100_000), "file.truncated", "cut short"),
        (plain_hdf5, "file.not-netcdf", "plain HDF5"),
        (instead(lambda path: path.symlink_to("gone.nc")), "file.unreadable", "broken symbolic link to gone.nc"),
        (instead(lambda path: path.symlink_to(path)), "file.unreadable", "loop"),
        (instead(os.mkdir), "file.not-netcdf", "directory"),
        (instead(os.mkfifo), "file.not-netcdf", "pipe"),
        (instead(lambda path: None), "file.unreadable", "No such file"),
    ],
)
def test_what_is_no_product_at_all(tmp_path, spoil, rule, words):
    path = product(COARSE).write(tmp_path)
    spoil(path)
    (finding,) = found_in(snowcheck.check(path))
    assert (finding.rule, finding.severity) == (rule, "error") and words in finding.message
    before = list(tmp_path.iterdir()), path.is_file() and path.read_bytes()
    with pytest.raises(snowcheck.StampError, match=words):
        snowcheck.stamp(path, attributes={"comment": "new"})
    assert before == (list(tmp_path.iterdir()), path.is_file() and path.read_bytes())


def test_such_files_in_a_batch(tmp_path, cli):
    product(COARSE).write(tmp_path)
    os.mkfifo(tmp_path / "pipe.nc")
    (tmp_path / "folder.nc").mkdir()
    (tmp_path / "link.nc").symlink_to("gone")
    ran = cli("check", ".", "--select", "cf", "--ignore", "file", "--format", "json")
    assert [[f["rule"] for f in file["findings"]] for file in ran.json["files"]] == [
        [],
        ["file.not-netcdf"],
        ["file.unreadable"],
        ["file.not-netcdf"],
    ]
    assert cli("stamp", ".").out.count("not stamped") == 3


def test_a_file_without_read_permission(tmp_path):
    path = product(COARSE).write(tmp_path)
    path.chmod(0)
    code = f"""
import os, snowcheck
snowcheck.check({path.name!r})  # imports all that is needed, while that is allowed
if os.geteuid() == 0:
    os.seteuid(65534)
print(snowcheck.check({path.name!r}).findings[0])
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "error file.unreadable: the file is unreadable: Permission denied\n"


def test_a_url_is_refused(cli):
    url = "https://example.invalid/a.nc"
    assert "URL" in found_in(snowcheck.check(url))[0].message
    for command in ("check", "stamp"):
        ran = cli(command, url)
        assert ran.status == 2 and "is a URL" in ran.err


@pytest.mark.parametrize("folder", ["two words", "[mode=x]#y", "Zürich", os.fsdecode(b"Z\xfcrich"), "back\\slash"])
def test_odd_paths(tmp_path, cli, folder):
    plain = plain_bare().write(tmp_path / "plain").parent.rename(tmp_path / folder)
    assert "Stamped" in cli("stamp", folder, "--profile", COARSE, "--rename", "--set", "institution=x").out
    (file,) = cli("check", folder, "--format", "json").json["files"]
    assert file["path"] == f"{folder}/{next(plain.iterdir()).name}"
    assert {finding["attribute"] for finding in file["findings"]} == {"creator_name", "creator_url", "creator_email"}


def test_signed_bytes_with_unsigned_give_one_finding_and_are_read_as_unsigned(tmp_path):
    spec = product().retype("scfv", "i1").set({"scfv:_Unsigned": "true", "scfv:valid_range": np.array([0, 254], "i2")})
    spec["scfv"].pixels = {at: np.uint8(value).view("i1") for at, value in spec["scfv"].pixels.items()}
    report = snowcheck.check(spec.write(tmp_path))
    assert brief(report) == [("layer.data-type", "error")] and "_Unsigned" in found_in(report)[0].message
    assert report.layers["scfv"].counts["Water"] == 1


def test_big_endian_layers(tmp_path):
    spec = product(COARSE)
    spec["swe"].dtype, spec["swe"].storage["endian"] = ">i2", "big"
    spec["swe"].pixels[700, 0] = 513
    (finding,) = found_in(snowcheck.check(spec.write(tmp_path)))
    assert "value: 513;" in finding.message


def test_groups_and_variables_of_other_types(tmp_path):
    path = product().write(tmp_path)
    with netCDF4.Dataset(path, "a") as dataset:
        pair = dataset.createCompoundType(np.dtype([("a", "i4"), ("b", "f8")]), "pair")
        colour = dataset.createEnumType("u1", "colour", {"red": 1})
        for name, kind in (
            ("words", str),
            ("pairs", pair),
            ("colours", colour),
            ("ragged", dataset.createVLType("i4", "list")),
        ):
            dataset.createVariable(name, kind, ("time",)).long_name = name
        for name in "ab":
            dataset.createGroup(name).createVariable("x", "f4")
    report = snowcheck.check(path)
    assert brief(report) == [("cf.data-type", "error")] * 3 + [("file.groups", "warning")]
    assert [finding.variable for finding in report.errors] == ["pairs", "colours", "ragged"]
    assert snowcheck.stamp(path, attributes={"comment": "new"}).report == report


@pytest.mark.parametrize("name", ["swe", "lat", "time"])
def test_a_string_variable_where_numbers_belong(tmp_path, name):
    spec = product(COARSE)
    texts = {key: value for key, value in spec[name].attrs.items() if isinstance(value, str) and "flag" not in key}
    spec.variables[name] = Var(str, spec[name].dims, texts)
    (finding,) = found_in(snowcheck.check(spec.write(tmp_path)))
    assert (finding.severity, finding.variable) == ("error", name)


@pytest.mark.parametrize("dims", [("time", "lon", "lat"), ("lat", "lon", "time"), ("lat", "lon")])
def test_other_dimensions_give_one_finding_and_pixels_keep_their_place(tmp_path, dims):
    spec = product(COARSE)
    for name in spec.layers:
        spec[name].dims, spec[name].storage = dims, {"zlib": True}
    if "time" not in dims:
        del spec.variables["time"], spec.dims["time"]
    spec["swe"].pixels[700, 4] = 600
    report = snowcheck.check(spec.write(tmp_path))
    assert [finding.rule for finding in found_in(report)] == ["layer.dimensions", "pixels.undefined-code"]
    assert "lat 85.125, lon -178.875" in found_in(report)[1].message


def test_an_empty_time_dimension(tmp_path):
    spec = product(COARSE)
    spec.dims["time"], spec["time"].values = None, None
    spec["swe"].pixels = spec["swe_std"].pixels = {}
    (finding,) = found_in(snowcheck.check(spec.write(tmp_path)))
    assert finding.rule == "time.steps" and "empty" in finding.message


@pytest.mark.parametrize("box", [{}, {"geospatial_lat_min": "35", "geospatial_lat_max": "60"}])
def test_a_regional_subset_is_one_finding(tmp_path, box):
    spec = product(COARSE).set(box | {"lat:actual_range": np.array([-89.875, 89.875])})
    spec.dims["lat"] = 100
    for name in ("lat", "lat_bnds"):
        spec[name].values = spec[name].values[500:600]
    for name in spec.layers:
        spec[name].pixels, spec[name].storage = {(0, 0): 5}, {"zlib": True}
    (finding,) = found_in(snowcheck.check(spec.write(tmp_path)))
    assert finding.rule == "grid.size" and "100 x 1440 (lat x lon), a regional subset" in finding.message


def declared(rows, chunks):
    spec = product(COARSE)
    spec.dims |= {"lat": rows, "lon": 2 * rows}
    for name in ("lat", "lon", "lat_bnds", "lon_bnds", *spec.layers):
        spec[name].values, spec[name].pixels = None, {}
    for name in spec.layers:
        spec[name].storage = {"zlib": True, "chunksizes": chunks}
    return spec


def with_steps(count):
    spec = declared(2, (1, 2, 2))
    spec.dims["time"], spec["time"].values = count, None
    return spec


def with_variables(count):
    spec = product(COARSE)
    spec.variables |= {f"v{n}": Var("i1", (), {}) for n in range(count)}
    return spec


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (lambda: declared(10**9, (1, 1000, 1000)), "along lat: 1,000,000,000, where the limit is 2,000,000"),
        (
            lambda: declared(100_000, (1, 1000, 1000)),
            "100000 x 200000: 20,000,000,000, where the limit is 4,000,000,000",
        ),
        (lambda: declared(18_000, (1, 18_000, 36_000)), "chunk of swe: 1,296,000,000, where the limit is 268,435,456"),
        (lambda: declared(18_000, (1, 1, 2)), "chunks in swe: 324,000,000, where the limit is 500,000"),
        (lambda: with_steps(100_000), "maps in swe: 100,000, where the limit is 1,000"),
        (lambda: with_variables(500), "variables: 508, where the limit is 500"),
        (
            lambda: product(COARSE).set({f"a{n}": "x" for n in range(2000)}),
            "attributes: 2,0.., where the limit is 2,000",
        ),
        (lambda: product(COARSE).set({"history": "x" * 2_000_000}), "history: 2,000,000, where the limit is 1,000,000"),
    ],
)
def test_limits(tmp_path, spec, words):
    path = spec().write(tmp_path)
    assert "file.limit" in [finding.rule for finding in snowcheck.check(path).errors]
    with pytest.raises(snowcheck.StampError, match=words):
        snowcheck.stamp(path)


def test_a_coordinate_that_inflates_past_its_size(tmp_path):
    spec = product(COARSE)
    spec["lat"].storage = {"zlib": True}
    path = spec.write(tmp_path)
    assert found_in(snowcheck.check(path)) == ()
    with h5py.File(path, "r+") as file:
        file["lat"].id.write_direct_chunk((0,), zlib.compress(bytes(5_000_000)))
    (finding,) = found_in(snowcheck.check(path, header_only=True))
    assert "lat is damaged: its chunk inflates to 5,000,000 bytes" in finding.message


def test_findings_are_capped_with_a_count_of_the_rest(tmp_path):
    spec = whole().set({f"odd-{n}": "x" for n in range(300)} | {"swe:units": "m"})
    first, *others, last = found_in(snowcheck.check(spec.write(tmp_path)))
    assert (first.rule, len(others), last.rule, last.count) == ("layer.units", 198, "file.more-findings", 102)


def test_a_rule_that_raises_is_an_error_and_the_others_still_run(tmp_path, monkeypatch):
    broken = replace(RULES["layer.flags"], check=lambda _: 1 / 0)
    due_rules = judge.rules_for
    monkeypatch.setattr(judge, "rules_for", lambda *arguments: [broken, *due_rules(*arguments)])
    path = product(COARSE).set({"id": "wrong"}).write(tmp_path)
    options = Options(load_catalog(), selection=Selection.of(ignore=["file"]))
    report = inspect_path(str(path), no_notebook(), options)[0].report
    assert [finding.rule for finding in report.errors] == ["file.rule-failed", "global.id"]


def places(profile):
    spec = product(profile)
    own = [f"{name}:{key}" for name, var in spec.variables.items() for key in var.attrs if key != "_FillValue"]
    others = (
        "bounds",
        "coordinates",
        "actual_range",
        "valid_min",
        "missing_value",
        "scale_factor",
        "cell_methods",
        "flag_masks",
        "_Unsigned",
    )
    return [
        *spec.attrs,
        *own,
        *(f"{name}:{key}" for name in ("lat", "time", "lat_bnds", spec.layers[0]) for key in others),
    ]


WORDS = (
    "",
    " ",
    "lat",
    "time",
    "swe",
    "true",
    "1",
    "1 2",
    "nan",
    "m",
    "days since 0-0-0",
    "h since 1950-1-1",
    "P1D",
    "a b\n",
    "CF-1.9",
)
VALUES = st.one_of(
    st.none(),
    st.sampled_from(WORDS),
    st.text(max_size=12).map(str.encode),
    st.binary(min_size=1, max_size=6),
    st.lists(st.sampled_from(WORDS), min_size=2, max_size=3),
    st.builds(np.array, st.lists(st.floats() | st.sampled_from([0.0, 1.0, 500.0]), max_size=3)),
    st.builds(
        np.array, st.lists(st.integers(0, 120), min_size=1, max_size=5), st.sampled_from(["u1", "i2", "i8", "f4"])
    ),
)


@settings(max_examples=int(os.environ.get("SNOWCHECK_EXAMPLES", 40)))
@given(st.data())
def test_any_mutation_gives_findings_and_stamping_does_no_harm(tmp_path_factory, data):
    profile = data.draw(st.sampled_from([COARSE, COARSE, AVHRR]))
    spec = product(profile)
    for key, value in data.draw(
        st.dictionaries(st.sampled_from(places(profile)), VALUES, min_size=1, max_size=4)
    ).items():
        spec.set({key: ""}).set({key: value})
    path = spec.write(tmp_path_factory.mktemp("mutated"))
    before, pixels = (
        snowcheck.check(path),
        stored_pixels(path, ("time", "lat", *spec.layers[: 2 * (profile == COARSE)])),
    )
    assert [finding.message for finding in found_in(before) if finding.rule.startswith("file.")] == []
    after = snowcheck.stamp(path).report
    assert after == snowcheck.check(path)
    assert (stored_pixels(path, pixels), after.layers.keys()) == (pixels, before.layers.keys())
    assert {f.variable or f.attribute for f in after.errors} <= {f.variable or f.attribute for f in before.errors}
    assert len(after.errors) <= len(before.errors)
    assert not any(finding.mendable for finding in found_in(after))
    assert snowcheck.stamp(path).changes == (), attributes_of(path)


def test_a_short_fuzz_run():
    done = subprocess.run(
        [sys.executable, ROOT / "tools/fuzz.py", "--inputs", "1500", "--files", "30"], capture_output=True, text=True
    )
    assert done.returncode == 0 and "Checked 30 damaged files" in done.stdout, done.stdout + done.stderr


def test_big_endian_coordinates_are_read_rightly(tmp_path):
    spec = product(COARSE)
    for name in ("time", "lat", "lon"):
        spec[name].dtype, spec[name].storage = np.dtype(spec[name].dtype).newbyteorder(">"), {"endian": "big"}
    assert found_in(snowcheck.check(spec.write(tmp_path))) == ()
