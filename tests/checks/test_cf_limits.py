"""Where a requirement of CF ends: legal files that look wrong, and wrong ones that look legal."""

import netCDF4
import pytest
import snowcheck
from cf_cases import AREA, AUXILIARY, LIST, PROJECTED, QUANTIZED, TIME, named
from cf_files import written
from products import brief
from snowcheck.common import units

SCALAR = 'float h ; h:long_name = "h" ; v:cell_methods = "h: mean" ; '
BOUNDED_LIST = LIST + 'int b(p, two) ; p:bounds = "b" ; data: b = 0, 0, 1, 1 ;'
OTHER_SPELLING = 'float b(lat, two) ; lat:bounds = "b" ; b:units = "%s" ; data: b = 5, 15, 15, 25 ;'
WIDE_LABEL = named("string", "s", "lat, lon") + 'v:coordinates = "s" ;'
RATIO = 'v:units = "%s" ; v:units_metadata = "temperature: difference" ;'
TRANSPORT = 'v:standard_name = "ocean_volume_transport_across_line" ; v:units = "%s" ;'


def found_in(path):
    return brief(snowcheck.check(path, select=["cf", "file.rule-failed"]))


@pytest.mark.parametrize(
    ("version", "edit"),
    [
        ("1.13", TIME % "3 hours since 2000-01-01"),
        ("1.13", RATIO % "K K-1"),
        ("1.13", named("float", "x", "x") + 'x:units = "Pa-1" ; x:axis = "X" ;'),
        ("1.13", TRANSPORT % "sverdrup"),
        ("1.13", AUXILIARY + 'a:coordinates = "a" ;'),
        ("1.13", SCALAR + 'v:coordinates = "/h" ;'),
        ("1.13", SCALAR + 'v:coordinates = "./h" ;'),
        ("1.13", LIST + 'p:compress = "/lat /lon" ;'),
        ("1.13", QUANTIZED + 'v:quantization = "/q" ;'),
        ("1.13", named("ushort", "n", "n") + "data: n = 0, 65535 ;"),
        ("1.10", BOUNDED_LIST),
        ("1.8", WIDE_LABEL),
        ("1.6", OTHER_SPELLING % "degree_N"),
    ],
)
def test_a_legal_file_has_no_finding(tmp_path, version, edit):
    assert found_in(written(tmp_path, edit, version)) == []


@pytest.mark.parametrize(
    ("version", "edit", "rule"),
    [
        ("1.13", TIME % "3 metres since 2000-01-01", "cf.units"),
        ("1.13", TIME % "Hz since 2000-01-01", "cf.units"),
        ("1.13", RATIO % "kg kg-1", "cf.units-metadata"),
        ("1.13", 'v:standard_name = "air_pressure" ; v:units = "1/Pa" ;', "cf.units"),
        ("1.13", AREA + 'a:units = "m-2" ; v:cell_measures = "area: a" ;', "cf.cells"),
        ("1.13", TRANSPORT % "Sv", "cf.units"),
        ("1.13", 'v:units = "m/level" ;', "cf.units"),
        ("1.13", 'v:coordinates = "/nothing" ;', "cf.reference"),
        ("1.13", 'lat:bounds = "/nothing" ;', "cf.reference"),
        ("1.13", 'v:ancillary_variables = "v" ;', "cf.reference"),
        ("1.13", 'v:coordinates = "v" ;', "cf.reference"),
        ("1.11", BOUNDED_LIST, "cf.other"),
        ("1.9", WIDE_LABEL, "cf.coordinates"),
        ("1.7", OTHER_SPELLING % "degree_N", "cf.cells"),
        ("1.6", OTHER_SPELLING % "m", "cf.cells"),
    ],
)
def test_a_wrong_file_has_one_error(tmp_path, version, edit, rule):
    assert found_in(written(tmp_path, edit, version)) == [(rule, "error")]


def test_a_flag_value_that_is_nan(tmp_path):
    path = written(tmp_path, named("char", "c", "n") + 'c:flag_masks = 1b, 2b ; c:flag_meanings = "a b" ;', "1.13")
    with netCDF4.Dataset(path, "a") as dataset:
        dataset["c"].flag_values = [float("nan"), 2.0]
    assert found_in(path) == [("cf.attribute-type", "error")]


def test_a_unit_of_several_hours_gives_the_right_time():
    assert units.decode_time(9, "3 hours since 2000-01-01").isoformat() == "2000-01-02T03:00:00"


def test_the_format_of_an_origin_is_only_advice_for_data(tmp_path):
    path = written(tmp_path, 'v:units = "seconds since 1970-01-01 00:00:00 UTC" ;', "1.13")
    assert found_in(path) == [("cf.units", "warning")]


@pytest.mark.parametrize("kind", ["f4", "f8", "u4"])
def test_a_coordinate_whose_last_value_was_never_written(tmp_path, kind):
    path = written(tmp_path, "", "1.13")
    with netCDF4.Dataset(path, "a") as dataset:
        coordinate = dataset.createVariable("three", kind, ["three"])
        coordinate.long_name = "a"
        coordinate[:2] = [1, 2]
    assert found_in(path) == [("cf.coordinate-values", "error")]


@pytest.mark.parametrize(
    ("name", "groups", "severity"),
    [("latitude", [], "error"), ("latitude", ["grid"], "warning"), ("height", [], "warning")],
)
def test_a_dimension_without_a_coordinate(tmp_path, name, groups, severity):
    path = written(tmp_path, "", "1.13")
    with netCDF4.Dataset(path, "a") as dataset:
        dataset.createDimension(name, 2)
        dataset.createVariable("w", "f4", [name]).long_name = "w"
        for group in groups:
            dataset.createGroup(group)
    assert found_in(path) == [("cf.coordinates", severity)]


@pytest.mark.parametrize(
    "edit",
    [
        'v:coordinates = "g/h" ; v:cell_methods = "h: mean" ;',
        'v:quantization = "g/q" ; v:quantization_nsb = 9 ;',
        PROJECTED + 'w:coordinates = "/g/lat /g/lon" ;',
    ],
)
def test_a_variable_in_a_group_is_not_taken_for_missing(tmp_path, edit):
    path = written(tmp_path, edit, "1.13")
    with netCDF4.Dataset(path, "a") as dataset:
        dataset.createGroup("g")
    assert found_in(path) == []


@pytest.mark.parametrize(("found", "expected"), [("%", "1"), ("degC", "K"), ("degree", "rad"), ("dBZ", "dBZ")])
def test_units_of_the_same_thing_are_convertible(found, expected):
    assert units.convertible(found, expected)


def test_no_factor_turns_a_unit_into_its_inverse():
    assert units.factor("m-1", "mm") is None
