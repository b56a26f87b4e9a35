"""One fault in a real file gives one finding; another spelling of the same meaning gives none."""

import sys
from dataclasses import replace

import numpy as np
import pytest
import snowcheck
from file_faults import CORNERS, FAULTS, E, W, add, both, north_first_with, time_bounds, u1, values
from products import AVHRR, COARSE, SWE, WKT, brief, found_in, product
from snowcheck.engine import judge
from snowcheck.engine.order import RULES

ACCEPTED = [
    {"comment": "Todos Santos is masked; TBDs are no word.", "date_created": "19881108T235959Z"},
    {"scfv:units": "%", "scanline_time:units": "hours", "satzen:units": "degree", "lat:units": "degree_N"},
    {"Conventions": "ACDD-1.3, CF-1.12", "cdm_data_type": "grid", "format_version": "CCI Data Standards v2.3 2021"},
    {"geospatial_lat_resolution": "0.050", "geospatial_lon_min": -180.0, "geospatial_lat_max": np.float32(89.975)},
    {"time_coverage_start": "1988-11-08T00:00:00Z", "time_coverage_end": "1988-11-09T00:00:00Z"},
    {"time_coverage_duration": "PT24H", "date_created": "2025-01-31", "spatial_resolution": "5 km"},
    {"platform": "NOAA-11 > National Oceanic & Atmospheric Administration, 11", "sensor": "avhrr/2"},
    {"tracking_id": "E196C8B7-A717-1C10-9E92-63CC2FE6DBBA", "institution": "Universität".encode()},
    {"doi": "https://doi.org/10.5285/3c71c04cf08a410fac2c680cbf88cfd7", "summary": "Ends with a break.\n"},
    {"scfv:actual_range": u1(0, 210), "satzen:actual_range": np.array([1, 65.75]), "satzen:add_offset": None},
    {"scfv:valid_range": None, "scfv:valid_min": u1(0), "scfv:valid_max": u1(254), "lat:axis": "y"},
    {
        "scfv:flag_values": u1(254, 215, 210, 206, 205),
        "scfv:flag_meanings": "no_satellite_acquisition permanent_snow_and_ice water polar_night_or_night cloud",
    },
    north_first_with("-180.0 0.05000000000001137 0.0 89.99999999999999 0.0 -0.04999999999999715"),
    time_bounds(0, 24),
    time_bounds(0, 24 - 1 / 3600),
    both({"time:units": "hours since 1988-11-07 12"}, values("time", lambda _: 12)),
    both({"time:units": "hours since 1988-11-07T1230Z"}, values("time", lambda _: 11.5)),
    {"spatial_resolution": "0.05° x 0.05°".encode(), "date_created": "2025-07"},
    {"spatial_resolution": "about 4 km at 45 degrees north", "date_created": "2025-W31-4"},
    {"spatial_ref:spatial_ref": WKT.replace("WGS_1984", "WGS 84")},
    {
        "scfv:flag_values": u1(205, 206, 210, 215, 254, 255),
        "scfv:flag_meanings": "Cloud_masked Polar_Night Water Permanent_snow_and_ice ERROR_No_satellite_data_value x",
    },
    both({"time:units": "days since 1988-11-08", "time:calendar": "proleptic_gregorian"}, values("time", lambda _: 0)),
    both({"time:units": "weeks since 1988-11-01 02:00 +02:00"}, values("time", lambda _: 1)),
    both({"lon:actual_range": np.array([-179.975, 179.975])}, values("lon", lambda lon: lon.astype("f4"))),
    add(
        "t",
        "f4",
        ("time",),
        {"standard_name": "air_temperature", "units": "degC", "units_metadata": "temperature: on_scale"},
    ),
    {
        "lat:valid_range": np.array([-90.0, 90.0]),
        "lat_bnds:valid_range": np.array([-90.0, 90.0]),
        "lat_bnds:comment": "x",
    },
    {
        "scfv:grid_mapping": "spatial_ref: lat lon",
        "spatial_resolution": "3 arcmin",
        "spatial_ref:semi_minor_axis": 6356752.314,
    },
    CORNERS,
]


def changed(change, profile=AVHRR):
    spec = product(profile)
    if isinstance(change, dict):
        spec.set(change)
    else:
        change(spec)
    return spec


@pytest.mark.parametrize("case", FAULTS, ids=lambda case: case[0])
def test_one_fault_gives_one_finding_and_stamping_fixes_it_if_it_should(case, tmp_path):
    rule, severity, is_fixed, change, words, *profile = case
    path = changed(change, *profile).write(tmp_path)
    report = snowcheck.check(path)
    assert brief(report) == [(rule, severity)], found_in(report)
    (finding,) = found_in(report)
    assert words in finding.message
    assert finding.source
    assert finding.mendable == is_fixed
    after = snowcheck.stamp(path).report
    assert found_in(after) == found_in(snowcheck.check(path))
    if is_fixed:
        assert found_in(after) == ()
    else:
        assert severity in [remaining.severity for remaining in found_in(after)]


@pytest.mark.parametrize("change", ACCEPTED)
def test_meaning_is_compared_not_spelling(change, tmp_path):
    assert found_in(snowcheck.check(changed(change).write(tmp_path))) == ()


@pytest.mark.parametrize("name", product().attrs)
def test_each_of_the_42_global_attributes_is_required(name, tmp_path):
    assert len(product().attrs) == 42
    report = snowcheck.check(product(COARSE).set({name: None}).write(tmp_path), header_only=True)
    assert [(f.rule, f.attribute) for f in found_in(report)] == [("global.missing", name)]


@pytest.mark.parametrize(
    ("profile", "day", "severity"),
    [
        (SWE, "1978-12-31", E),
        (SWE, "2024-01-01", W),
        (SWE, "1991-12-31", W),
        (AVHRR, "1978-12-31", E),
        (AVHRR, "1999-01-01", W),
    ],
)
def test_a_day_before_the_series_is_an_error_and_others_outside_are_warnings(profile, day, severity, tmp_path):
    assert brief(snowcheck.check(product(profile, day).write(tmp_path))) == [("name.period", severity)]


def test_a_misnamed_file_is_known_by_its_attributes(tmp_path):
    spec = product().set({"scfv:units": "K"})
    spec.name = "out.nc"
    for _ in ("by its id", "by its sensor, platform and version"):
        report = snowcheck.check(spec.write(tmp_path))
        assert (report.profile, [f.rule for f in report.errors][:2]) == (AVHRR, ["name.convention", "layer.units"])
        spec.attrs["id"] = "out.nc"


def test_a_file_of_no_known_product_never_passes(tmp_path):
    path = product(COARSE).strip().write(tmp_path)
    assert [f.rule for f in snowcheck.check(path, ignore=["name", "global", "cf"]).errors] == ["name.no-profile"]


def test_a_profile_that_the_name_contradicts(tmp_path):
    report = snowcheck.check(
        product("SWE-SSMIS_DMSP-fv3.1").write(tmp_path), profile="SWE-SSMIS_DMSP-fv3.0", select="name"
    )
    assert brief(report) == [("name.profile", E)]


def test_selecting_cf_alone_still_finds_what_a_product_rule_would_have(tmp_path):
    path = product().set({"scfv:units": "m", "scanline_time:standard_name": "time"}).write(tmp_path)
    assert [(f.rule, f.variable) for f in found_in(snowcheck.check(path, select="cf"))] == [("cf.units", "scfv")]
    assert [(f.rule, f.variable) for f in found_in(snowcheck.check(path, ignore="layer"))] == [("cf.units", "scfv")]


def test_a_file_fails_if_a_rule_raises_an_exception(tmp_path, monkeypatch):
    broken = replace(RULES["layer.flags"], check=lambda subject: 1 / 0)
    due_rules = judge.rules_for
    monkeypatch.setattr(judge, "rules_for", lambda *arguments: [*due_rules(*arguments), broken])
    # Beside xarray, the check may run in another process, which does not have the broken rule.
    monkeypatch.delitem(sys.modules, "xarray", raising=False)
    report = snowcheck.check(product(COARSE).write(tmp_path))
    assert (report.verdict, brief(report)) == ("failed", [("file.rule-failed", E)])
