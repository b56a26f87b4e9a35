"""CF by its conformance document; the cases are in support/cf_cases.py."""

import runpy

import h5py
import netCDF4
import numpy as np
import pytest
import snowcheck
from cf_cases import AUXILIARY, BEYOND_A_PRODUCT, BOUNDS, CASES, CRS, GEOSTATIONARY, TIME, UTC, WKT, named
from cf_files import OTHER, written
from products import AVHRR, COARSE, ROOT, attributes_of, brief, found_in, product


def findings(folder, edit, version):
    """The findings on an edited file, without CF-1.12's warning that time states no leap seconds."""
    path = written(folder, edit, version)
    report = snowcheck.check(path, select=["cf", "attribute", "pixels", "file"])
    kept = []
    for finding in report.findings:
        is_about_leap_seconds = "units_metadata is missing; expected 'leap" in finding.message
        if not (version == "1.12" and is_about_leap_seconds):
            kept.append(finding)
    return kept


@pytest.mark.parametrize("case", CASES, ids=[f"{case.section}-{number}" for number, case in enumerate(CASES)])
def test_a_requirement(tmp_path, case):
    for version in {case.since, "1.13"}:
        found = findings(tmp_path, case.breaking, version)
        assert {(finding.rule, finding.severity) for finding in found} == {(case.rule, case.severity)}, (version, found)
        assert findings(tmp_path, case.legal, version) == [], version


# These cases use something that the version before did not have at all.
NEW_THINGS = (
    "string s",
    "crs: ",
    "crs lat",
    "geostationary",
    "cell_measures",
    '"utc"',
    '"tai"',
    "healpix",
    "anomaly_wrt",
)
LATER_ERRORS = [
    case
    for case in CASES
    if case.since != "1.6" and case.severity == "error" and not any(new in case.breaking for new in NEW_THINGS)
]


@pytest.mark.parametrize("case", LATER_ERRORS, ids=[case.section for case in LATER_ERRORS])
def test_a_requirement_is_no_error_before_its_version(tmp_path, case):
    before = f"1.{int(case.since[2:]) - 1}"
    assert [finding for finding in findings(tmp_path, case.breaking, before) if finding.severity == "error"] == []


PLAIN_WKT = WKT.replace("\\", "")  # WKT is written for CDL
LEAP_SECONDS = 'time:units_metadata = "leap_seconds: none" ; '
SCANNING_ANGLE = (
    GEOSTATIONARY
    + 'crs:sweep_angle_axis = "x" ; float x(x) ; x:standard_name = "projection_x_coordinate" ; x:units = "rad" ;'
)


@pytest.mark.parametrize(
    ("edit", "severities"),
    [
        (TIME % "hours since 1950-01-01 00:00:00 UTC", {"1.11": None, "1.12": "warning", "1.13": "error"}),
        (TIME % "days since 20000101", {"1.12": None, "1.13": "error"}),
        (TIME % "days since 2000-01-01T00:00:00Z", {"1.12": None}),
        (TIME % "days since 2000-01-01 00:00:00 530", {"1.12": None, "1.13": "error"}),
        (TIME % "kilodays since 2000-01-01", {"1.12": None}),
        (UTC + TIME % "s since 1960-01-01", {"1.12": None}),
        (UTC + TIME % "s since 2016-12-31 23:59:60", {"1.12": None}),
        (LEAP_SECONDS, {"1.11": "error", "1.12": None, "1.13": "warning"}),
        (LEAP_SECONDS + 'time:calendar = "noleap" ;', {"1.12": "error", "1.13": "warning"}),
        ('time:units_metadata = "temperature: unknown" ;', {"1.12": "error", "1.13": "warning"}),
        ('time:units_metadata = "leap_seconds: some" ;', {"1.12": "error", "1.13": "error"}),
        ('v:standard_name = "time" ; v:units = "hours" ;', {"1.11": "warning"}),
        ("lat:actual_range = 0., 1. ; v:actual_range = 0.f, 1.f ;", {"1.6": None}),
        (AUXILIARY + 'float b(lat, lon, two) ; a:bounds = "b" ;', {"1.11": None}),
        (BOUNDS.replace("two", "three") + "data: tb = 0, 1, 1 ;", {"1.11": "warning"}),
        (BOUNDS + "tb:_FillValue = -9. ;", {"1.10": "warning", "1.11": None}),
        (SCANNING_ANGLE, {"1.8": None, "1.9": "warning"}),
        (BEYOND_A_PRODUCT["mesh"], {"1.6": None, "1.11": None}),
    ],
)
def test_what_each_version_says(tmp_path, edit, severities):
    for version, severity in severities.items():
        found = [finding.severity for finding in findings(tmp_path, edit, version)]
        assert found == [one for one in [severity] if one], version


def test_a_file_that_names_no_version_may_use_what_any_version_allows(tmp_path):
    edit = named("ubyte", "count", "n") + 'count:scale_factor = 2.f ; v:cell_methods = "time: range" ;'
    assert [finding.rule for finding in findings(tmp_path, edit, "x")] == ["cf.conventions"]


def test_an_ordinary_dimension_of_one_needs_no_coordinate(tmp_path):
    path = written(tmp_path, "", "1.8")
    with netCDF4.Dataset(path, "a") as dataset:
        dataset.createDimension("depth", 1)
        dataset.createVariable("w", "f4", ["depth"]).long_name = "w"
    assert brief(snowcheck.check(path, select="cf")) == []


def test_a_variable_in_a_group_may_use_a_coordinate_of_the_root(tmp_path):
    path = written(tmp_path, 'float h ; h:long_name = "h" ; h:units = "hPa" ; h:axis = "Z" ;', "1.8")
    with netCDF4.Dataset(path, "a") as dataset:
        dataset.createGroup("g").createVariable("w", "f4").coordinates = "/h"
    assert brief(snowcheck.check(path, select="cf")) == []


@pytest.mark.parametrize(
    "spelling",
    ["hours since 1950-01-01 00:00:00 UTC", "hours since 1950-1-1 GMT", "hours @ 1950-01-01", "hours after 1950-01-01"],
)
def test_stamping_rewrites_an_unusual_spelling_of_time(tmp_path, spelling):
    path = product(AVHRR).write(tmp_path)
    snowcheck.stamp(path)
    with netCDF4.Dataset(path, "a") as dataset:
        time = dataset["time"]
        dataset.createDimension("ends", 2)
        bounds = dataset.createVariable("time_bnds", "f8", ["time", "ends"])
        bounds[:] = [time[0], time[0] + 24]
        time.bounds = "time_bnds"
        time.units = bounds.units = spelling
    assert brief(snowcheck.check(path, select=["cf", "time"])) == [("cf.units", "warning")]
    snowcheck.stamp(path)
    attributes = attributes_of(path)
    assert attributes["time:units"] == attributes["time_bnds:units"] == "hours since 1950-01-01 00:00:00"
    assert brief(snowcheck.check(path, select=["cf", "time"])) == []


@pytest.mark.parametrize(
    ("wkt", "is_legal"),
    [
        (PLAIN_WKT, True),
        (PLAIN_WKT.replace("[", " (").replace("]", ")").replace(",", ",\n  "), True),
        (PLAIN_WKT.replace('"a"', '"a ""b"" [c\\"'), True),
        (PLAIN_WKT.replace('"', '\\"'), False),
        (PLAIN_WKT.replace('"', '""'), False),
        (PLAIN_WKT.replace('"', "'"), False),
        (PLAIN_WKT.replace('"', ""), False),
        (PLAIN_WKT + "]", False),
        (PLAIN_WKT + " and more", False),
    ],
)
def test_wkt_is_well_formed(tmp_path, wkt, is_legal):
    path = written(tmp_path, CRS, "1.8")
    with netCDF4.Dataset(path, "a") as dataset:
        dataset["crs"].crs_wkt = wkt
    found = brief(snowcheck.check(path, select="cf"))
    assert found == [("cf.grid-mapping", "error")] * (not is_legal)


def test_a_backslash_before_each_quote_in_the_wkt_of_a_product(tmp_path):
    spec = product(COARSE)
    wkt = spec["spatial_ref"].attrs["spatial_ref"]
    path = spec.set({"spatial_ref:spatial_ref": wkt.replace('"', '\\"')}).write(tmp_path)
    assert brief(snowcheck.check(path, header_only=True)) == [("grid.crs", "error")]


def test_the_day_of_a_product_has_two_bounds_under_any_version(tmp_path):
    path = product(COARSE).write(tmp_path)
    with netCDF4.Dataset(path, "a") as dataset:
        dataset.createDimension("three", 3)
        bounds = dataset.createVariable("time_bnds", "f8", ["time", "three"])
        bounds[:] = dataset["time"][0] + np.array([0, 12, 24])
        dataset["time"].bounds = "time_bnds"
    assert brief(snowcheck.check(path, header_only=True)) == [("time.bounds", "error")]


def test_stamping_leaves_an_offset_that_programs_read_in_different_ways(tmp_path):
    (finding,) = findings(tmp_path, TIME % "days since 2000-01-01 00:00:00 2", "1.13")
    assert (finding.rule, finding.mendable) == ("cf.units", False)


@pytest.mark.parametrize(
    ("edit", "rule", "before", "since"),
    [
        (named("string", "label", "n"), "cf.data-type", "1.7", "1.8"),
        (named("ubyte", "count", "n"), "cf.data-type", "1.8", "1.9"),
        ('v:cell_methods = "time: range" ;', "cf.cells", "1.6", "1.7"),
        ('time:calendar = "utc" ;', "cf.calendar", "1.11", "1.12"),
        (BOUNDS + 'time:units_metadata = "leap_seconds: none" ; tb:units_metadata = "leap_seconds: none" ;',
         "cf.units-metadata", "1.11", "1.12"),
    ],
)  # fmt: skip
def test_what_a_version_allowed(tmp_path, edit, rule, before, since):
    assert [finding.rule for finding in findings(tmp_path, edit, before)] == [rule]
    assert findings(tmp_path, edit, since) == []


@pytest.mark.parametrize("edit", BEYOND_A_PRODUCT.values(), ids=BEYOND_A_PRODUCT)
def test_what_is_left_out_gives_no_finding(tmp_path, edit):
    assert findings(tmp_path, edit, "1.13") == []


def test_each_wrong_variable_gets_its_own_finding(tmp_path):
    found = findings(tmp_path, 'v:standard_name = "snowiness" ; f:standard_name = "snowiness" ;', "1.8")
    assert [(finding.variable, finding.attribute) for finding in found] == [
        ("v", "standard_name"),
        ("f", "standard_name"),
    ]


def test_a_group_and_a_dimension_without_its_coordinate(tmp_path):
    path = written(tmp_path, "", "1.8")
    with netCDF4.Dataset(path, "a") as dataset:
        dataset.createDimension("depth", 2)
        dataset.createVariable("w", "f4", ["depth"]).long_name = "w"
        dataset.createGroup("g").Conventions = "CF-1.8"
    assert brief(snowcheck.check(path, select="cf")) == [("cf.other", "error"), ("cf.coordinates", "warning")]


@pytest.mark.parametrize(("vertices", "expected"), [([1, -9, 2, 3], [("cf.cells", "error")]), ([1, 2, 3, -9], [])])
def test_unused_vertices_come_last(tmp_path, vertices, expected):
    edit = AUXILIARY + 'float b(lat, lon, four) ; a:bounds = "b" ; b:_FillValue = -9.f ;'
    path = written(tmp_path, edit, "1.13")
    with netCDF4.Dataset(path, "a") as dataset:
        dataset["b"][0, 0] = vertices
    assert brief(snowcheck.check(path, select="cf")) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Gr\u00f6n".encode(), []),
        ("Gro\u0308n".encode(), [("cf.data-type", "error")]),  # not in normal form C
        (b"Gr\xf6n", [("cf.data-type", "error")]),  # not UTF-8
    ],
)
@pytest.mark.parametrize("kind", ["char", "string"])
def test_text_in_a_variable(tmp_path, kind, text, expected):
    path = written(tmp_path, "", "1.13")
    with netCDF4.Dataset(path, "a") as dataset:
        dataset.createDimension("length", len(text))
        if kind == "char":
            label = dataset.createVariable("label", "S1", "length")
            label[:] = np.frombuffer(text, "S1")
        else:
            label = dataset.createVariable("label", str, "one")
        label.long_name = "label"
    if kind == "string":
        with h5py.File(path, "a") as file:
            file["label"][0] = text
    assert brief(snowcheck.check(path, select="cf")) == expected


def test_the_manual_lists_the_rule_of_every_case():
    listed = {row[0]: row[2] for row in runpy.run_path(str(ROOT / "tools/make_reference.py"))["CF_SECTIONS"]}
    assert [case for case in CASES if case.rule not in listed[case.section].split()] == []


@pytest.mark.parametrize(("version", "expected"), [("1.13", []), ("1.14", ["warning"])])
def test_an_unknown_version_keeps_a_newer_cf(tmp_path, version, expected):
    spec = product(AVHRR).rename("fv4.0", "fv5.0").set({"product_version": "5.0", "doi": None})
    path = spec.set({"Conventions": f"CF-{version}", "time:units_metadata": None}).write(tmp_path)
    result = snowcheck.stamp(path)
    assert attributes_of(path)["Conventions"] == f"CF-{version}"
    assert "time:units_metadata" not in attributes_of(path)
    assert [finding.severity for finding in result.report.findings if finding.rule.startswith("cf.")] == expected


def test_a_rule_set_can_say_1_13(tmp_path):
    (tmp_path / "own.yaml").write_text('format: 1\nname: avhrr\nversions: {"5.0": {extends: "4.0", cf: "1.13"}}')
    path = product(AVHRR).rename("fv4.0", "fv5.0").set({"product_version": "5.0", "doi": None}).write(tmp_path)
    report = snowcheck.stamp(path, rules=tmp_path).report
    assert attributes_of(path)["Conventions"] == "CF-1.13"
    assert not [finding for finding in found_in(report) if finding.rule.startswith("cf.")]


def of_another_project(changes):
    spec = product(COARSE, "2000-01-01").set({"doi": None, "swe:actual_range": None, "swe_std:actual_range": None})
    spec.name = spec.attrs["id"] = OTHER
    return spec.set(changes)


@pytest.mark.parametrize("version", ["2.1", "2.2", "2.3"])
def test_format_version_chooses_the_standards(tmp_path, version):
    path = of_another_project({"format_version": f"CCI Data Standards v{version}"}).write(tmp_path)
    report = snowcheck.check(path)
    assert (report.profile, report.findings) == (f"cci-{version}", ())
    assert snowcheck.check(path, profile="cci-2.2").ok == (version == "2.2")


def test_another_projects_file_is_stamped_elsewhere_under_its_name(tmp_path, cli):
    path = of_another_project({"project": "ours"}).write(tmp_path)
    before = path.read_bytes()
    assert cli("stamp", path, "--output-dir", "out").status == 0
    assert path.read_bytes() == before
    assert attributes_of(tmp_path / "out" / OTHER)["project"].startswith("Climate Change Initiative")


@pytest.mark.parametrize(("north", "expected"), [(80.0, []), (95.0, [("global.geospatial", "error")])])
def test_a_file_without_a_grid(tmp_path, north, expected):
    gridded = {f"geospatial_{axis}_{what}": None for axis in ("lat", "lon") for what in ("resolution", "units")}
    spec = of_another_project(gridded | {"geospatial_lat_max": north, "key_variables": "time"})
    spec.variables = {"time": spec["time"]}
    spec.set({"time_coverage_resolution": "satellite_orbit_frequency"})
    assert brief(snowcheck.check(spec.write(tmp_path))) == expected
