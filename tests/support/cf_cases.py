"""CF's conformance document, requirement by requirement: an edit that breaks it, and the nearest one that does not.

An edit is CDL that is added to BASE. `since` is the version that brought the requirement.
"""

# ruff: noqa: E501 (a case reads best on one line)

from typing import NamedTuple

BASE = """netcdf base {
dimensions: time = 1, lat = 2, lon = 3, two = 2, three = 3, four = 4, n = 2, p = 2, z = 2, x = 2, y = 2, one = 1 ;
variables:
  double time(time) ; time:standard_name = "time" ; time:units = "days since 2000-01-01" ; time:calendar = "standard" ;
  float lat(lat) ; lat:standard_name = "latitude" ; lat:units = "degrees_north" ; lat:axis = "Y" ;
  float lon(lon) ; lon:standard_name = "longitude" ; lon:units = "degrees_east" ; lon:axis = "X" ;
  float v(time, lat, lon) ; v:long_name = "v" ;
  byte f(time, lat, lon) ; f:long_name = "f" ;
  %s
data: time = 0.5 ; lat = 10, 20 ; lon = 1, 2, 3 ; %s
}"""

BOUNDS = 'double tb(time, two) ; time:bounds = "tb" ; '
CLIMATOLOGY = 'double c(time, two) ; time:climatology = "c" ; '
CRS = 'int crs ; crs:grid_mapping_name = "latitude_longitude" ; v:grid_mapping = "crs" ; '
POLAR = (
    'int crs ; crs:grid_mapping_name = "polar_stereographic" ; v:grid_mapping = "crs" ; '
    "crs:latitude_of_projection_origin = 90. ; crs:standard_parallel = 70. ; "
)
DATUM = 'crs:reference_ellipsoid_name = "a" ; crs:prime_meridian_name = "b" ; crs:horizontal_datum_name = "c" ; '
HEIGHT = 'float z(z) ; z:long_name = "z" ; z:units = "m" ; z:axis = "Z" ; '
AUXILIARY = 'float a(lat, lon) ; a:long_name = "a" ; a:units = "degrees_north" ; v:coordinates = "a" ; '
PROJECTED = (
    'float x(x) ; x:standard_name = "projection_x_coordinate" ; x:units = "m" ; float w(y, x) ; w:long_name = "w" ; '
    'float y(y) ; y:standard_name = "projection_y_coordinate" ; y:units = "m" ; '
)
AREA = 'float a(lat, lon) ; a:long_name = "a" ; a:units = "km2" ; '
TYPES = 'char t(%s four) ; t:standard_name = "area_type" ; v:coordinates = "t" ; '
LIST = 'int p(p) ; p:long_name = "p" ; p:compress = "lat lon" ; float t(time, p) ; t:long_name = "t" ; '
QUANTIZED = (
    'char q ; q:algorithm = "bitround" ; q:implementation = "libnetcdf version 4.9.2 (fast)" ; '
    'v:quantization = "q" ; v:quantization_nsb = 9 ; '
)
KELVIN = 'v:units = "K" ; v:units_metadata = "temperature: on_scale" ; '
DIFFERENCE = 'v:units_metadata = "temperature: difference" ; '
OWN_CALENDAR = 'time:calendar = "mine" ; time:month_lengths = 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 35 ; '
FLAGS = 'f:flag_values = 1b, 2b ; f:flag_meanings = "a b" ; '
MASKS = 'f:flag_masks = 1b, 2b ; f:flag_meanings = "a b" ; '
UTC = 'time:calendar = "utc" ; '
WKT = r"GEOGCS[\"a\",DATUM[\"b\",SPHEROID[\"c\",6378137,298.257]],PRIMEM[\"d\",0],UNIT[\"degree\",0.0174533]]"


class Case(NamedTuple):
    section: str
    rule: str
    breaking: str
    legal: str
    since: str = "1.6"
    severity: str = "error"


def section(number, rule, *rows):
    return [Case(number, rule, *row) for row in rows]


def named(kind, name, dimensions):
    return f'{kind} {name}({dimensions}) ; {name}:long_name = "a" ; '


def either(text, breaking, legal, *more):
    return text % breaking, text % legal, *more


W = "1.6", "warning"
METHODS = 'v:cell_methods = "%s" ;'
TIME = 'time:units = "%s" ;'

# fmt: off
CASES = [
    *section("2.2", "attribute.encoding", either('v:comment = "%s" ;', "e\u0301", "\u00e9", "1.12")),
    *section("2.2", "attribute.type", ('string v:notes = "a", "b" ;', 'v:notes = "a b" ;', "1.12")),
    *section("2.3", "cf.naming",
        (named("int", r"\2nd", "n"), named("int", "second", "n"), *W),
        (named("int", "V", "n"), named("int", "W", "n"), *W),
        (r'v:made\ by = "us" ;', 'v:made_by = "us" ;', *W)),
    *section("2.4", "cf.dimensions",
        (named("int", "w", "n, n"), named("int", "w", "n, two")),
        (named("int", "w", "lon, lat"), named("int", "w", "n, lat, lon"), *W)),
    *section("2.5", "cf.dimensions", (named("string", "n", "n"), named("string", "label", "n"), "1.12")),
    *section("2.5.1", "cf.missing-data",
        ("v:valid_range = 0.f, 1.f ; v:valid_min = 0.f ;", "v:valid_max = 1.f ; v:valid_min = 0.f ;"),
        (*either("f:valid_range = 0b, 9b ; f:_FillValue = %s ;", "5b", "-1b"), *W),
        ("v:_FillValue = NaNf ; v:missing_value = 1.f ;", "v:_FillValue = NaNf ; v:missing_value = NaNf ;", *W)),
    *section("2.5.1", "cf.attribute-type",
        either("v:missing_value = %s ;", "-1.", "-1.f"),
        either("lat:valid_range = %s ;", "-90., 90.", "-90.f, 90.f", *W)),
    *section("2.5.1", "cf.actual-range",
        either("lat:actual_range = %s ;", "10., 20.", "10.f, 20.f"),
        either("lat:actual_range = %s ;", "10.f, 30.f", "10.f, 20.f"),
        ("v:valid_max = 1.f ; v:actual_range = 0.f, 2.f ;", "v:valid_max = 1.f ;")),
    *section("2.5.1", "attribute.type", either("lat:actual_range = %s ;", "10.f", "10.f, 20.f")),
    *section("2.5.1", "pixels.actual-range", ("v:_FillValue = 9.f ; v:actual_range = 0.f, 2.f ;", "v:_FillValue = 9.f ;")),
    *section("2.6.1", "cf.conventions", either(':Conventions = "%s" ;', "COARDS", "ACDD-1.3, CF-1.8")),
    *section("2.6.2", "attribute.type", either(":title = %s ;", "1", '"1"'), either("v:source = %s ;", "1", '"1"')),
    *section("2.6.3", "cf.other", either(':external_variables = "%s" ;', "v", "elsewhere", "1.7")),
    *section("3.1", "cf.units",
        either('v:standard_name = "%s" ;', "surface_altitude", "surface_snow_area_fraction"),
        either('v:units = "%s" ;', "buckets", "kg m-2"),
        either('v:units = "%s" ;', "psu", "1e-3"),
        either('v:units = "%s" ;', "level", "1", *W),
        either('v:standard_name = "mole_fraction_of_ozone_in_air" ; v:units = "%s" ;', "ppmv", "1e-6", "1.11"),
        either(FLAGS + 'f:standard_name = "surface_altitude" ; f:units = "%s" ;', "s", "km"),
        either('v:standard_name = "surface_altitude detection_minimum" ; v:units = "%s" ;', "1", "m"),
        either('v:standard_name = "surface_altitude" ; v:cell_methods = "area: variance" ; v:units = "%s" ;', "m", "m2")),
    *section("3.1", "cf.units-metadata",
        (KELVIN + 'v:units_metadata = "temperature: warm" ;', KELVIN, "1.11"),
        either(KELVIN + 'v:standard_name = "air_temperature standard_error" ; %s', "", DIFFERENCE, "1.11"),
        either(KELVIN + 'v:cell_methods = "time: range" ; %s', "", DIFFERENCE, "1.11"),
        (KELVIN + 'v:units = "m" ;', KELVIN + 'v:units = "degC m-1" ;', "1.11"),
        ('v:units = "K" ;', KELVIN, "1.11", "warning")),
    *section("3.2", "cf.standard-name", ("int w(n) ;", BOUNDS + CRS, *W)),
    *section("3.3", "cf.standard-name",
        either('v:standard_name = "%s" ;', "snowiness", "snow_area_fraction_viewable_from_above"),
        either('v:standard_name = "cloud_area_fraction  %s" ;', "spread", "standard_error"),
        either('v:standard_name = "%s" ;', "cloud_area_fraction status_flag", "status_flag", "1.7", "warning"),
        either(FLAGS + 'f:standard_name = "area_type" ; f:flag_meanings = "snow %s" ;', "slush", "land"),
        either('char r(four) ; r:standard_name = "region" ; data: r = "%s" ;', "mars", "asia")),
    *section("3.4", "cf.reference", either('v:ancillary_variables = "%s" ;', "g", "f")),
    *section("3.5", "cf.attribute-type", (FLAGS + "f:flag_values = 1, 2 ;", FLAGS), (MASKS + "f:flag_masks = 1, 2 ;", MASKS)),
    *section("3.5", "cf.flags",
        ("f:flag_values = 1b ;", FLAGS),
        either(FLAGS + 'f:flag_meanings = "%s b" ;', "a/c", "a-c.d+e@f_1"),
        (FLAGS + 'f:flag_meanings = "a" ;', FLAGS),
        (MASKS + 'f:flag_meanings = "a" ;', MASKS),
        ("f:flag_masks = 1b ;", MASKS),
        ('v:flag_masks = 1.f ; v:flag_meanings = "a" ;', 'v:flag_values = 1.f ; v:flag_meanings = "a" ;'),
        (MASKS + "f:flag_masks = 0b, 1b ;", MASKS),
        (FLAGS + "f:flag_values = 1b, 1b ;", FLAGS),
        either(FLAGS + "f:flag_masks = %s ;", "1b, 1b", "3b, 3b", *W)),
    *section("4", "cf.coordinates",
        ('v:axis = "X" ;', 'float h ; h:long_name = "h" ; h:units = "hPa" ; h:axis = "Z" ; v:coordinates = "h" ;'),
        either('time:axis = "%s" ;', "Q", "t"),
        either('time:axis = "%s" ;', "Z", "T"),
        (named("float", "a", "lat") + 'a:units = "Pa" ; a:axis = "Z" ; v:coordinates = "a" ;', AUXILIARY, *W),
        either(named("int", "x", "x") + 'x:axis = "%s" ;' + named("int", "w", "lat, x"), "Y", "X"),
        either('lat:units = "%s" ;', "degrees", "degree_N", *W)),
    *section("4.3", "cf.coordinates",
        either(HEIGHT + 'z:positive = "%s" ;', "north", "UP"),
        (HEIGHT, HEIGHT + 'z:units = "hPa" ;'),
        either(HEIGHT + 'z:standard_name = "depth" ; z:positive = "%s" ;', "up", "down", *W),
        ('v:formula_terms = "a: f" ;', ""),
        ('v:computed_standard_name = "altitude" ;', "")),
    *section("4.4.1", "cf.units",
        either(TIME, "days", "d since 2000-1-1T00:00:00Z"),
        either(TIME, "months since 2000-01-01", "weeks since 2000-01-01", *W),
        either(TIME, "days after 2000-01-01", "days since 2000-01-01 0:0:0.0 UTC", *W),
        either(TIME, "days since 2000-01-01 +02:00", "days since 2000-01-01 00:00 +00:00", "1.13"),
        either(TIME, "days since 2000-01-01 00:00 -6:00", "days since 2000-01-01", "1.13", "warning")),
    *section("4.4.2", "cf.calendar",
        ('v:calendar = "standard" ;', BOUNDS + 'tb:calendar = "standard" ;'),
        either('time:calendar = "%s" ;', "lunar", "NOLEAP"),
        (OWN_CALENDAR + 'time:calendar = "noleap" ;', OWN_CALENDAR, "1.12"),
        either('time:calendar = "%s" ;', "gregorian", "none", "1.9", "warning")),
    *section("4.4.2", "cf.units",
        either('time:units = "hours since 1950-02-30" ; time:calendar = "%s" ;', "standard", "360_day"),
        either(TIME, "days since 1582-10-10", "days since 1582-10-15"),
        either(TIME, "days since 0000-01-01", "days since 0001-01-01", *W),
        either(UTC + TIME, "s since 1960-01-01", "s since 1972-01-01", "1.13"),
        either(UTC + TIME, "s since 1990-01-01 00:00 +01", "s since 1990-01-01 00:00Z", "1.13"),
        either(UTC + TIME, "days since 1990-01-01", "s since 1990-01-01", "1.13", "warning"),
        either(named("int", "n", "n") + 'n:calendar = "standard" ; n:units = "days since %s-01-01" ; data: n = 0, 999 ;', 1582, 1583, *W)),
    *section("4.4.3", "cf.units",
        either(TIME, "s since 2016-12-31 23:59:60", "s since 2016-12-31 23:59:59.5"),
        either(UTC + TIME, "s since 2017-12-31 23:59:60", "s since 2016-12-31 23:59:60", "1.12")),
    *section("4.4.3", "cf.units-metadata",
        ('time:calendar = "noleap" ; time:units_metadata = "leap_seconds: none" ;', 'time:calendar = "noleap" ;', "1.11"),
        ('time:units_metadata = "temperature: unknown" ;', "", "1.11")),
    *section("4.4.5", "cf.calendar",
        ("v:leap_year = 2000 ;", OWN_CALENDAR + "time:leap_year = 2000 ;"),
        (OWN_CALENDAR + "time:month_lengths = 30, 30 ;", OWN_CALENDAR),
        either(OWN_CALENDAR + "time:leap_year = 4 ; time:leap_month = %s ;", 13, 12),
        either(OWN_CALENDAR + "time:leap_year = %s ;", "4.", "4"),
        (OWN_CALENDAR + "time:leap_month = 2 ;", OWN_CALENDAR, *W)),
    *section("5", "cf.coordinate-values",
        either(named("int", "three", "three") + "data: three = %s ;", "1, 3, 2", "3, 2, 1"),
        ("lat:missing_value = -1.f ;", "v:missing_value = -1.f ;")),
    *section("5", "cf.reference", ('v:coordinates = "a" ;', 'v:coordinates = "lat lon" ;')),
    *section("5", "cf.coordinates",
        (FLAGS + named("float", "a", "n") + 'f:coordinates = "a" ;', LIST + AUXILIARY + 't:coordinates = "a" ;'),
        (named("float", "n", "n, lat") + named("int", "w", "n, lat") + 'w:coordinates = "n" ;', AUXILIARY, *W),
        (PROJECTED, PROJECTED + CRS + 'w:grid_mapping = "crs" ;')),
    *section("5.6", "cf.reference", ('v:grid_mapping = "crs" ;', CRS)),
    *section("5.6", "cf.grid-mapping",
        either(CRS + 'v:grid_mapping = "%s" ;', "crs lat", "crs: lat lon", "1.7"),
        (CRS + named("float", "a", "lat") + 'v:grid_mapping = "crs: a" ;', CRS + AUXILIARY + 'v:grid_mapping = "crs: a" ;', "1.7"),
        ('int crs ; v:grid_mapping = "crs" ;', CRS),
        (CRS + 'crs:grid_mapping_name = "flat_earth" ;', CRS),
        (POLAR, POLAR + "crs:longitude_of_projection_origin = 0. ;"),
        either(CRS.replace("int", "char") + "crs:earth_radius = %s ;", '"6371000"', "6371000."),
        either(CRS + "crs:false_easting = %s ;", '"0"', "0."),
        either(CRS + 'crs:crs_wkt = "%s" ;', WKT[:-9], WKT, "1.7"),
        (CRS + DATUM, CRS + DATUM + 'crs:geographic_crs_name = "d" ;', "1.7"),
        (CRS + 'crs:projected_crs_name = "e" ;', CRS, "1.7"),
        (CRS.replace("int crs", "int crs(n)"), CRS, *W),
        either(POLAR + "crs:%s = 0. ;", "straight_vertical_longitude_from_pole", "longitude_of_projection_origin", "1.11", "warning")),
    *section("6.1", "cf.coordinates",
        (*(named("string", "s", dims) + 'v:coordinates = "s" ;' for dims in ("lat, lon", "lat")), "1.8"),
        tuple(named("char", "s", dims) + 'v:coordinates = "s" ;' for dims in ("lat, lon, four", "lat, four")),
        tuple(named("char", "s", dims) + 'v:coordinates = "s" ;' for dims in ("n, four", "four"))),
    *section("7.1", "cf.reference",
        ('time:bounds = "tb" ;', BOUNDS),
        (BOUNDS.replace("time, two", "two, time"), BOUNDS),
        (BOUNDS.replace("double", "char"), BOUNDS)),
    *section("7.1", "cf.cells",
        (BOUNDS.replace("two", "three"), BOUNDS),
        either(AUXILIARY + 'float b(lat, lon, %s) ; a:bounds = "b" ;', "two", "four"),
        either(BOUNDS + 'tb:units = "days since %s-01-01" ;', 1999, 2000),
        either(BOUNDS + 'tb:long_name = "t" ; %s', "", 'time:long_name = "t" ;', "1.11")),
    *section("7.1", "cf.bounds",
        either('float b(lat, two) ; lat:bounds = "b" ; data: b = %s ;', "15, 5, 25, 15", "5, 15, 15, 25", "1.12"),
        either(BOUNDS + "data: tb = %s ;", "1, 2", "0, 1", *W)),
    *section("7.2", "cf.cells",
        either(AREA + 'v:cell_measures = "%s: a" ;', "length", "area"),
        either('v:cell_measures = "area: a" ; %s', "", ':external_variables = "a" ;', "1.7"),
        either(AREA.replace("lat, lon", "%s") + 'v:cell_measures = "area: a" ;', "n", "lat"),
        either(AREA + 'v:cell_measures = "volume: a" ; a:units = "%s" ;', "m2", "m3")),
    *section("7.3", "cf.cells",
        either(METHODS, "time mean", "time: mean   (interval: 20 minutes)"),
        either(METHODS, "space: mean", "area: mean height: point"),
        either(METHODS, "time: guess", "lat: lon: MEAN time: maximum"),
        either(METHODS, "area: mean where slush", "area: mean where snow over land"),
        tuple(TYPES % dims + METHODS % "area: mean where snow over t" for dims in ("lat,", "")),
        either(METHODS, "lat: mean lat: maximum", "lat: mean lon: maximum"),
        either("%s" + METHODS % "time: minimum within years time: mean over years", "", CLIMATOLOGY),
        either(METHODS, "time: mean (interval: 1 s interval: 2 s)", "lat: lon: mean (interval: 1 km interval: 2 km comment: x)"),
        either(METHODS, "time: mean (interval: one day)", "time: mean (sampled (roughly) daily)"),
        either(METHODS, "time: mean (interval: 1 bucket)", "time: mean (interval: 0.5 hr)"),
        either(METHODS, "time: anomaly_wrt g", "time: mean time: anomaly_wrt f", "1.13")),
    *section("7.4", "cf.reference", ('time:climatology = "c" ;', CLIMATOLOGY)),
    *section("7.4", "cf.cells",
        ('double c(lat, two) ; lat:climatology = "c" ;', CLIMATOLOGY),
        (CLIMATOLOGY.replace("two", "three"), CLIMATOLOGY),
        (CLIMATOLOGY.replace("double", "char"), CLIMATOLOGY),
        either(CLIMATOLOGY + 'c:calendar = "%s" ;', "noleap", "standard"),
        (CLIMATOLOGY + "c:missing_value = 0. ;", CLIMATOLOGY)),
    *section("8.1", "cf.packing",
        either("f:scale_factor = 2.f ; f:add_offset = %s ;", "1.", "1.f"),
        either("f:scale_factor = %s ;", "2b", "2.f", "1.11"),
        either(named("int", "w", "n") + "w:scale_factor = %s ;", "2.f", "2.", "1.11"),
        ("v:scale_factor = 2. ;", "f:scale_factor = 2. ;")),
    *section("8.1", "cf.attribute-type", either("f:scale_factor = 2.f ; f:valid_max = %s ;", "9.f", "9b")),
    *section("8.2", "cf.other",
        (LIST.replace("int p", "float p"), LIST),
        (LIST + 'p:compress = "lat width" ;', LIST),
        either(LIST + "data: p = %s ;", "0, 6", "0, 5"),
        (LIST + 'int b(p, two) ; p:bounds = "b" ;', LIST)),
    *section("8.4", "cf.quantization",
        (QUANTIZED + "q:algorithm = 1 ;", QUANTIZED, "1.12"),
        (QUANTIZED + 'q:algorithm = "guess" ;', QUANTIZED, "1.12"),
        (QUANTIZED + 'q:implementation = "libnetcdf" ;', QUANTIZED, "1.12"),
        (QUANTIZED + 'f:quantization = "q" ; f:quantization_nsb = 3 ;', QUANTIZED, "1.12"),
        (QUANTIZED + 'v:quantization = "r" ;', QUANTIZED, "1.12"),
        either(QUANTIZED + 'q:algorithm = "bitgroom" ; %s', "", "v:quantization_nsd = 7 ;", "1.12"),
        either(QUANTIZED + "v:quantization_nsb = %s ;", "9.", "9", "1.12"),
        either(QUANTIZED + "v:quantization_nsb = %s ;", 24, 23, "1.12"),
        either(QUANTIZED + 'q:algorithm = "digitround" ; v:quantization_nsd = %s ;', 8, 1, "1.12"),
        (QUANTIZED + 'lat:quantization = "q" ; lat:quantization_nsb = 9 ;', QUANTIZED, "1.12"),
        (QUANTIZED + 'f:coordinates = "v" ;', QUANTIZED, "1.12")),
    *section("9", "cf.other",
        either(':featureType = "%s" ;', "Grid", "timeSeries"),
        either(named("int", "id", "n") + 'id:cf_role = "%s" ;', "station", "timeseries_id")),
]

# What a (time, lat, lon) product cannot have, and is passed by.
BEYOND_A_PRODUCT = {
    "parametric": 'float z(z) ; z:standard_name = "atmosphere_sigma_coordinate" ; z:axis = "Z" ; z:bounds = "zb" ; '
        'z:formula_terms = "sigma: z ps: v ptop: top" ; z:computed_standard_name = "air_pressure" ; '
        'float zb(z, two) ; zb:formula_terms = "sigma: zb ps: v ptop: top" ; float top ; top:long_name = "top" ;',
    "domain": AREA + 'char d ; d:dimensions = "lat lon" ; d:cell_measures = "area: a" ; d:coordinates = "lat lon" ;',
    "geometry": 'int g ; g:geometry_type = "line" ; g:node_count = "k" ; g:node_coordinates = "gx gy" ; int k(one) ; '
        'float gx(n) ; gx:standard_name = "longitude" ; gx:units = "degrees_east" ; gx:axis = "X" ; '
        'float gy(n) ; gy:standard_name = "latitude" ; gy:units = "degrees_north" ; gy:axis = "Y" ; '
        + named("float", "w", "one") + 'w:geometry = "g" ;',
    "subsampling": named("float", "w", "y, x") + 'w:coordinate_interpolation = "ty: i" ; char i ; '
        'i:interpolation_name = "linear" ; i:computational_precision = "32" ; i:tie_point_mapping = "x: ti p" ; '
        'int ti(p) ; float ty(y, p) ; ty:standard_name = "latitude" ; ty:units = "degrees_north" ;',
}
# fmt: on
