"""CF by its conformance document; the cases are in support/cf_cases.py."""

import runpy

import h5py
import netCDF4
import numpy as np
import pytest
import snowcheck
from cf_cases import AUXILIARY, BEYOND_A_PRODUCT, BOUNDS, CASES, named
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


@pytest.mark.parametrize(
    ("edit", "since"),
    [
        *((case.breaking, case.since) for case in CASES if case.since in ("1.11", "1.12") and case.section != "4.4.3"),
        ('time:units = "days since 2000-01-01 +02:00" ;', "1.13"),
    ],
)
def test_a_requirement_is_no_error_before_its_version(tmp_path, edit, since):
    before = f"1.{int(since[2:]) - 1}"
    assert [finding for finding in findings(tmp_path, edit, before) if finding.severity == "error"] == []


@pytest.mark.parametrize(
    ("edit", "rule", "before", "since"),
    [
        (named("string", "label", "n"), "cf.data-type", "1.7", "1.8"),
        (named("ubyte", "count", "n"), "cf.data-type", "1.8", "1.9"),
        ('v:cell_methods = "time: range" ;', "cf.cells", "1.6", "1.7"),
        ('v:made-by = "us" ;', "cf.naming", "1.11", "1.12"),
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


def test_groups_and_a_dimension_without_its_coordinate(tmp_path):
    path = written(tmp_path, "", "1.8")
    with netCDF4.Dataset(path, "a") as dataset:
        dataset.createGroup("g").Conventions = "CF-1.8"
        dataset.createDimension("depth", 2)
        dataset.createVariable("w", "f4", ["depth"]).long_name = "w"
    assert brief(snowcheck.check(path, select="cf")) == [("cf.coordinates", "error"), ("cf.other", "error")]


@pytest.mark.parametrize(("vertices", "expected"), [([1, -9, 2, 3], [("cf.cells", "error")]), ([1, 2, 3, -9], [])])
def test_unused_vertices_come_last(tmp_path, vertices, expected):
    edit = AUXILIARY + 'float b(lat, lon, four) ; a:bounds = "b" ; b:_FillValue = -9.f ;'
    path = written(tmp_path, edit, "1.8")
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
