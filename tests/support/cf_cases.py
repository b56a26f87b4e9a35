"""One case for each requirement in CF's conformance document, under its section in version 1.13.

A case has an edit that breaks the requirement, and the most similar edit that is legal. An edit is
CDL that is added to BASE.
"""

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
TIMES = 'double n(n) ; n:long_name = "n" ; n:calendar = "%s" ; n:units = "%s" ; data: n = %s ;'
SIGMA = 'float z(z) ; z:standard_name = "atmosphere_sigma_coordinate" ; z:formula_terms = "sigma: z ps: v" ; '
MAPPED = PROJECTED + CRS + 'w:grid_mapping = "crs" ; '
ALBERS = CRS + (
    'crs:grid_mapping_name = "albers_conical_equal_area" ; '
    "crs:longitude_of_central_meridian = 0. ; crs:latitude_of_projection_origin = 45. ; "
)
GEOSTATIONARY = CRS + (
    'crs:grid_mapping_name = "geostationary" ; '
    "crs:longitude_of_projection_origin = 0. ; crs:perspective_point_height = 3.6e7 ; "
)
HEALPIX = CRS + 'crs:grid_mapping_name = "healpix" ; crs:indexing_scheme = "%s" ; '
POLYGONS = (
    'float a(lat) ; a:long_name = "a" ; a:units = "degrees_%s" ; a:_FillValue = -9.f ; v:coordinates = "a" ; '
    'float b(lat, three) ; a:bounds = "b" ; data: a = %s ; b = %s ;'
)
CURVED_GRID = (
    'float a(time, lat) ; a:long_name = "a" ; a:units = "degrees_north" ; v:coordinates = "a" ; '
    'float b(time, lat, four) ; a:bounds = "b" ; data: a = %s, 3 ; b = 0, 0, 2, 2, 2, 2, 4, 4 ;'
)
ONE_PERIOD = (
    'double epoch ; epoch:standard_name = "time" ; epoch:units = "days since 1990-01-01" ; '
    'double e(two) ; epoch:climatology = "e" ; v:coordinates = "epoch" ; '
)
ANOMALY = (
    'v:cell_methods = "time: mean time: anomaly_wrt norm" ; v:ancillary_variables = "norm" ; v:coordinates = "epoch" ; '
    'int norm ; norm:coordinates = "epoch" ; norm:cell_methods = "epoch: mean" ; '
    'double epoch ; epoch:standard_name = "time" ; epoch:units = "days since 1990-01-01" ; '
    'double e(two) ; epoch:bounds = "e" ; '
)
# Each time has its own norm. The dimension n is that of the climatological months.
MONTHLY_ANOMALY = (
    'v:cell_methods = "time: anomaly_wrt norm" ; v:ancillary_variables = "norm" ; '
    'int norm(time) ; norm:coordinates = "month" ; norm:cell_methods = "n: mean within years n: mean over years" ; '
    'int month(time) ; month:long_name = "month" ; month:select = "n" ; '
    'double n(n) ; n:standard_name = "time" ; n:units = "days since 1990-01-01" ; n:calendar = "standard" ; '
    'double c(n, two) ; n:climatology = "c" ; '
)
TWO_ROLES = (
    'int station(n) ; station:long_name = "s" ; station:cf_role = "timeseries_id" ; '
    'int cast(p) ; cast:long_name = "c" ; cast:cf_role = "profile_id" ; '
)
WKT = r"GEOGCS[\"a\",DATUM[\"b\",SPHEROID[\"c\",6378137,298.257]],PRIMEM[\"d\",0],UNIT[\"degree\",0.0174533]]"


class Case(NamedTuple):
    section: str
    rule: str
    breaking: str
    legal: str
    since: str  # the version of CF that brought the requirement
    severity: str


def section(number, rule, *pairs):
    """The cases of one section of CF, which one rule reports."""
    return [Case(section=number, rule=rule, **fields) for fields in pairs]


def pair(breaking, legal, since="1.6", severity="error"):
    return {"breaking": breaking, "legal": legal, "since": since, "severity": severity}


def pair_from(template, breaking, legal, **details):
    """Two edits that differ only in what takes the place of %s in the template."""
    return pair(template % breaking, template % legal, **details)


def named(kind, name, dimensions):
    """Declares a variable with a long name."""
    return f'{kind} {name}({dimensions}) ; {name}:long_name = "a" ; '


METHODS = 'v:cell_methods = "%s" ;'
TIME = 'time:units = "%s" ;'

CASES = [
    *section("2.2", "attribute.encoding", pair_from('v:comment = "%s" ;', "e\u0301", "\u00e9", since="1.12")),
    *section("2.2", "attribute.type", pair('string v:notes = "a", "b" ;', 'v:notes = "a b" ;', since="1.12")),
    *section(
        "2.3",
        "cf.naming",
        pair(named("int", r"\2nd", "n"), named("int", "second", "n"), severity="warning"),
        pair(named("int", "V", "n"), named("int", "W", "n"), severity="warning"),
        pair(r'v:made\ by = "us" ;', 'v:made_by = "us" ;', severity="warning"),
        pair_from('v:made%sby = "us" ;', "-", "_", since="1.12", severity="warning"),
        pair_from(':made%sby = "us" ;', ".", "_", since="1.12", severity="warning"),
    ),
    *section(
        "2.4",
        "cf.dimensions",
        pair(named("int", "w", "n, n"), named("int", "w", "n, two")),
        pair(named("int", "w", "lon, lat"), named("int", "w", "n, lat, lon"), severity="warning"),
    ),
    *section(
        "2.5",
        "cf.dimensions",
        pair(named("string", "n", "n"), named("string", "label", "n"), since="1.12"),
        pair(named("char", "n", "n, four"), named("char", "label", "n, four"), severity="warning"),
    ),
    *section(
        "2.5.1",
        "cf.missing-data",
        pair("v:valid_range = 0.f, 1.f ; v:valid_min = 0.f ;", "v:valid_max = 1.f ; v:valid_min = 0.f ;"),
        pair_from("f:valid_range = 0b, 9b ; f:_FillValue = %s ;", "5b", "-1b", severity="warning"),
        pair(
            "v:_FillValue = NaNf ; v:missing_value = 1.f ;",
            "v:_FillValue = NaNf ; v:missing_value = NaNf ;",
            severity="warning",
        ),
    ),
    *section(
        "2.5.1",
        "cf.attribute-type",
        pair_from("v:missing_value = %s ;", "-1.", "-1.f"),
        pair_from("lat:valid_range = %s ;", "-90., 90.", "-90.f, 90.f", severity="warning"),
    ),
    *section(
        "2.5.1",
        "cf.actual-range",
        pair_from("lat:actual_range = %s ;", "10., 20.", "10.f, 20.f", since="1.7"),
        pair_from("lat:actual_range = %s ;", "10.f, 30.f", "10.f, 20.f", since="1.7"),
        pair("v:valid_max = 1.f ; v:actual_range = 0.f, 2.f ;", "v:valid_max = 1.f ;", since="1.7"),
    ),
    *section("2.5.1", "attribute.type", pair_from("lat:actual_range = %s ;", "10.f", "10.f, 20.f", since="1.7")),
    *section(
        "2.5.1",
        "pixels.actual-range",
        pair("v:_FillValue = 9.f ; v:actual_range = 0.f, 2.f ;", "v:_FillValue = 9.f ;", since="1.7"),
    ),
    *section("2.6.1", "cf.conventions", pair_from(':Conventions = "%s" ;', "COARDS", "ACDD-1.3, CF-1.8")),
    *section(
        "2.6.2", "attribute.type", pair_from(":title = %s ;", "1", '"1"'), pair_from("v:source = %s ;", "1", '"1"')
    ),
    *section("2.6.3", "cf.other", pair_from(':external_variables = "%s" ;', "v", "elsewhere", since="1.7")),
    *section(
        "3.1",
        "cf.units",
        pair_from('v:standard_name = "%s" ;', "surface_altitude", "surface_snow_area_fraction"),
        pair_from('v:standard_name = "%s" ;', "solar_zenith_angle", "mole_fraction_of_ozone_in_air"),
        pair_from('v:units = "%s" ;', "buckets", "kg m-2"),
        pair_from('v:units = "%s" ;', "psu", "1e-3"),
        pair_from('v:units = "%s" ;', "level", "1", severity="warning"),
        pair_from('v:standard_name = "mole_fraction_of_ozone_in_air" ; v:units = "%s" ;', "ppmv", "1e-6", since="1.11"),
        pair_from(FLAGS + 'f:standard_name = "surface_altitude" ; f:units = "%s" ;', "s", "km"),
        pair_from('v:standard_name = "surface_altitude detection_minimum" ; v:units = "%s" ;', "1", "m"),
        pair_from(
            'v:standard_name = "surface_altitude" ; v:cell_methods = "area: variance" ; v:units = "%s" ;', "m", "m2"
        ),
    ),
    *section(
        "3.1",
        "cf.units-metadata",
        pair(KELVIN + 'v:units_metadata = "temperature: warm" ;', KELVIN, since="1.11"),
        pair_from(KELVIN + 'v:standard_name = "air_temperature standard_error" ; %s', "", DIFFERENCE, since="1.11"),
        pair_from(KELVIN + 'v:cell_methods = "time: range" ; %s', "", DIFFERENCE, since="1.11"),
        pair(KELVIN + 'v:units = "m" ;', KELVIN + 'v:units = "degC m-1" ;', since="1.11"),
        pair('v:units = "K" ;', KELVIN, since="1.11", severity="warning"),
    ),
    *section("3.2", "cf.standard-name", pair("int w(n) ;", BOUNDS + CRS, severity="warning")),
    *section(
        "3.3",
        "cf.standard-name",
        pair_from('v:standard_name = "%s" ;', "snowiness", "snow_area_fraction_viewable_from_above"),
        pair_from('v:standard_name = "cloud_area_fraction  %s" ;', "spread", "standard_error"),
        pair_from(
            'v:standard_name = "%s" ;',
            "cloud_area_fraction status_flag",
            "status_flag",
            since="1.7",
            severity="warning",
        ),
        pair_from(FLAGS + 'f:standard_name = "area_type" ; f:flag_meanings = "snow %s" ;', "slush", "land"),
        pair_from('char r(four) ; r:standard_name = "region" ; data: r = "%s" ;', "mars", "asia"),
    ),
    *section(
        "3.3",
        "cf.units",
        pair_from('v:standard_name = "%s" ; v:units = "hours" ;', "time", "forecast_period", since="1.12"),
        pair_from('v:standard_name = "time%s" ; v:units = "s" ;', "", " standard_error", since="1.12"),
        pair_from(
            'v:standard_name = "forecast_reference_time" ; v:units = "s" ; v:cell_methods = "area: %s" ;',
            "mean",
            "range",
            since="1.12",
        ),
    ),
    *section("3.4", "cf.reference", pair_from('v:ancillary_variables = "%s" ;', "g", "f")),
    *section(
        "3.5",
        "cf.attribute-type",
        pair(FLAGS + "f:flag_values = 1, 2 ;", FLAGS),
        pair(MASKS + "f:flag_masks = 1, 2 ;", MASKS),
    ),
    *section(
        "3.5",
        "cf.flags",
        pair("f:flag_values = 1b ;", FLAGS),
        pair_from(FLAGS + 'f:flag_meanings = "%s b" ;', "a/c", "a-c.d+e@f_1"),
        pair(FLAGS + 'f:flag_meanings = "a" ;', FLAGS),
        pair(MASKS + 'f:flag_meanings = "a" ;', MASKS),
        pair("f:flag_masks = 1b ;", MASKS),
        pair('v:flag_masks = 1.f ; v:flag_meanings = "a" ;', 'v:flag_values = 1.f ; v:flag_meanings = "a" ;'),
        pair(MASKS + "f:flag_masks = 0b, 1b ;", MASKS),
        pair(FLAGS + "f:flag_values = 1b, 1b ;", FLAGS),
        pair_from(FLAGS + "f:flag_masks = %s ;", "1b, 1b", "3b, 3b", severity="warning"),
    ),
    *section(
        "4",
        "cf.coordinates",
        pair('v:axis = "X" ;', 'float h ; h:long_name = "h" ; h:units = "hPa" ; h:axis = "Z" ; v:coordinates = "h" ;'),
        pair_from('time:axis = "%s" ;', "Q", "t"),
        pair_from('time:axis = "%s" ;', "Z", "T"),
        pair(
            named("float", "a", "lat") + 'a:units = "Pa" ; a:axis = "Z" ; v:coordinates = "a" ;',
            AUXILIARY,
            severity="warning",
        ),
        pair_from(named("int", "x", "x") + 'x:axis = "%s" ;' + named("int", "w", "lat, x"), "Y", "X"),
        pair_from('lat:units = "%s" ;', "degrees", "degree_N", severity="warning"),
    ),
    *section(
        "4.3",
        "cf.coordinates",
        pair_from(HEIGHT + 'z:positive = "%s" ;', "north", "UP"),
        pair(HEIGHT, HEIGHT + 'z:units = "hPa" ;'),
        pair_from(HEIGHT + 'z:standard_name = "depth" ; z:positive = "%s" ;', "up", "down", severity="warning"),
    ),
    *section(
        "4.3.3",
        "cf.coordinates",
        pair('v:formula_terms = "a: f" ;', ""),
        pair('v:computed_standard_name = "altitude" ;', "", since="1.7"),
        pair(SIGMA + 'z:standard_name = "model_level_number" ;', SIGMA),
        pair_from(SIGMA + 'z:formula_terms = "%s" ;', "sigma z", "SIGMA: z"),
        pair_from(SIGMA + 'z:formula_terms = "%s: v" ;', "orog", "ps"),
        pair_from(SIGMA + 'z:formula_terms = "ps: %s" ;', "absent", "v"),
        pair_from(
            SIGMA + 'float zb(z, two) ; z:bounds = "zb" ; %s', "", 'zb:formula_terms = "sigma: zb" ;', since="1.7"
        ),
    ),
    *section(
        "4.4.2",
        "cf.units",
        pair_from(TIME, "days", "d since 2000-1-1T00:00:00Z"),
        pair_from(TIME, "months since 2000-01-01", "weeks since 2000-01-01", severity="warning"),
        pair_from(TIME, "days after 2000-01-01", "days since 2000-01-01 0:0:0.0", severity="warning"),
        pair_from(TIME, "days since 2000-01-01 00:00 EST", "days since 2000-01-01 00:00 +0"),
        pair_from(TIME, "days since 2000-01-01_00:00", "days since 2000-01-01T00:00"),
        pair_from(TIME, "days since 2000", "days since 2000-1-1", since="1.13"),
        pair_from(TIME, "days since 2000-01", "days since +2000-1-1", since="1.13"),
        pair_from(TIME, "days since 20000101", "days since 2000-01-01", since="1.13"),
        pair_from(TIME, "days since 2000-01-01Z", "days since 2000-01-01 00:00:00 Z", since="1.13"),
        pair_from(TIME, "days since 2000-01-01 12", "days since 2000-01-01 12:00", since="1.13"),
        pair_from(TIME % "days since 2000-01-01 00:00:00 %s", "UTC", "+0:00", since="1.13"),
        pair_from(TIME % "days since 2000-01-01 00:00:00 %s", "5:30", "+00", since="1.13"),
        pair_from(TIME % "days since 2000-01-01 00:00:00%s", "+0000", "+00:00", since="1.13"),
        pair_from(TIME % "days since 2000-01-01 00:00:00%s", "-0", "+0", since="1.13"),
        pair_from(TIME % "%s since 2000-01-01", "kilodays", "milliseconds", since="1.13", severity="warning"),
        pair_from(TIME % "%s since 2000-01-01", "mh", "min", since="1.13", severity="warning"),
        pair_from(TIME % "%s since 2000-01-01", "yr", "common_years", severity="warning"),
        pair_from(TIME, "days since 2000-01-01 +02:00", "days since 2000-01-01 00:00 +00:00", since="1.13"),
        pair_from(TIME, "days since 2000-01-01 00:00 -6:00", "days since 2000-01-01", since="1.13", severity="warning"),
    ),
    *section(
        "4.4.3",
        "cf.calendar",
        pair('v:calendar = "standard" ;', BOUNDS + 'tb:calendar = "standard" ;'),
        pair_from('time:calendar = "%s" ;', "lunar", "NOLEAP"),
        pair(OWN_CALENDAR + 'time:calendar = "noleap" ;', OWN_CALENDAR, since="1.12"),
        pair_from('time:calendar = "%s" ;', "gregorian", "none", since="1.9", severity="warning"),
        pair_from('time:calendar = "%s" ;', "no_leap", "noleap", since="1.13", severity="warning"),
        pair_from(TIMES % ("utc", "s since 1972-01-01", "%s, 9"), -1, 0, since="1.13"),
        pair_from(TIMES % ("tai", "days since 1959-01-01", "%s, 9"), -366, -365, since="1.12"),
        pair_from(TIMES % ("julian", "days since 1-1-1", "%s, 9"), -367, -366, since="1.9"),
        pair_from(TIMES % ("%s", "s since 2000-01-01", "0, 9e9"), "utc", "tai", since="1.12"),
    ),
    *section(
        "4.4.3",
        "cf.units",
        pair_from('time:units = "hours since 1950-02-30" ; time:calendar = "%s" ;', "standard", "360_day"),
        pair_from(TIME, "days since 1582-10-10", "days since 1582-10-15"),
        pair_from(TIME, "days since 0000-01-01", "days since 0001-01-01", severity="warning"),
        pair_from(UTC + TIME, "s since 1960-01-01", "s since 1972-01-01", since="1.13"),
        pair_from(UTC + TIME, "s since 1990-01-01 00:00 +01", "s since 1990-01-01 00:00Z", since="1.13"),
        pair_from(UTC + TIME, "days since 1990-01-01", "ms since 1990-01-01", since="1.13", severity="warning"),
        pair_from('time:units = "days since -4712-01-01" ; time:calendar = "%s" ;', "julian", "noleap", since="1.9"),
        pair_from(OWN_CALENDAR + "time:leap_year = 4 ;" + TIME % "days since 4-%s-31", 3, 2),
        pair_from(TIMES % ("standard", "days since 1-1-1", "%s"), "7e5, 8e5", "1, 2", since="1.12", severity="warning"),
        pair_from(
            named("int", "n", "n") + 'n:calendar = "standard" ; n:units = "days since %s-01-01" ; data: n = 0, 999 ;',
            1582,
            1583,
            severity="warning",
        ),
    ),
    *section(
        "4.4.3",
        "cf.units",
        pair_from(TIME, "s since 2016-12-31 23:59:60", "s since 2016-12-31 23:59:59.5", since="1.9"),
        pair_from(UTC + TIME, "s since 2017-12-31 23:59:60", "s since 2017-12-31 23:59:59", since="1.12"),
        pair_from(UTC + TIME % "s since 2016-12-31 23:59:%s", 60, 59, since="1.13", severity="warning"),
    ),
    *section(
        "4.4.4",
        "cf.calendar",
        pair("v:leap_year = 2000 ;", OWN_CALENDAR + "time:leap_year = 2000 ;"),
        pair(OWN_CALENDAR + "time:month_lengths = 30, 30 ;", OWN_CALENDAR),
        pair_from(OWN_CALENDAR + "time:leap_year = 4 ; time:leap_month = %s ;", 13, 12),
        pair_from(OWN_CALENDAR + "time:leap_year = %s ;", "4.", "4"),
        pair(OWN_CALENDAR + "time:leap_month = 2 ;", OWN_CALENDAR, severity="warning"),
    ),
    *section(
        "5",
        "cf.coordinate-values",
        pair_from(named("int", "three", "three") + "data: three = %s ;", "1, 3, 2", "3, 2, 1"),
        pair("lat:missing_value = -1.f ;", "v:missing_value = -1.f ;"),
    ),
    *section("5", "cf.reference", pair('v:coordinates = "a" ;', 'v:coordinates = "lat lon" ;')),
    *section(
        "5",
        "cf.coordinates",
        pair(FLAGS + named("float", "a", "n") + 'f:coordinates = "a" ;', LIST + AUXILIARY + 't:coordinates = "a" ;'),
        pair(
            named("float", "n", "n, lat") + named("int", "w", "n, lat") + 'w:coordinates = "n" ;',
            AUXILIARY,
            severity="warning",
        ),
        pair(PROJECTED, MAPPED),
        pair_from(MAPPED + named("float", "a", "y, x") + 'a:units = "m2" ; %s', "", 'w:cell_measures = "area: a" ;'),
        pair_from(MAPPED + named("float", "a", "y, x") + "%s", "", 'w:ancillary_variables = "a" ;'),
        pair_from(MAPPED + SIGMA + named("float", "a", "y, x") + 'z:formula_terms = "ps: %s" ;', "v", "a"),
    ),
    *section("5.6", "cf.reference", pair('v:grid_mapping = "crs" ;', CRS)),
    *section(
        "5.6",
        "cf.grid-mapping",
        pair_from(CRS + 'v:grid_mapping = "%s" ;', "crs lat", "crs: lat lon", since="1.7"),
        pair(
            CRS + named("float", "a", "lat") + 'v:grid_mapping = "crs: a" ;',
            CRS + AUXILIARY + 'v:grid_mapping = "crs: a" ;',
            since="1.7",
        ),
        pair('int crs ; v:grid_mapping = "crs" ;', CRS),
        pair(CRS + 'crs:grid_mapping_name = "flat_earth" ;', CRS),
        pair(POLAR, POLAR + "crs:longitude_of_projection_origin = 0. ;"),
        pair_from(CRS.replace("int", "char") + "crs:earth_radius = %s ;", '"6371000"', "6371000."),
        pair_from(CRS + "crs:false_easting = %s ;", '"0"', "0."),
        pair_from(CRS + 'crs:crs_wkt = "%s" ;', WKT[:-9], WKT, since="1.7"),
        pair(CRS + DATUM, CRS + DATUM + 'crs:geographic_crs_name = "d" ;', since="1.7"),
        pair(CRS + 'crs:projected_crs_name = "e" ;', CRS, since="1.7"),
        pair(
            CRS + 'crs:geoid_name = "a" ; crs:geopotential_datum_name = "b" ;',
            CRS + 'crs:geoid_name = "a" ;',
            since="1.7",
        ),
        pair(ALBERS, ALBERS + "crs:standard_parallel = 40., 50. ;"),
        pair_from(ALBERS + f'crs:crs_wkt = "{WKT}" ; %s', "", "crs:standard_parallel = 40. ;", severity="warning"),
        pair(GEOSTATIONARY, GEOSTATIONARY + 'crs:fixed_angle_axis = "x" ;', since="1.7"),
        pair_from(HEALPIX + "crs:refinement_level = 3 ;", "spiral", "ring", since="1.13"),
        pair_from(HEALPIX, "nested", "zuniq", since="1.13"),
        pair_from(HEALPIX + "crs:refinement_level = 3 ;", "nuniq", "nested", since="1.13"),
        pair_from(HEALPIX % "ring" + "crs:refinement_level = %s ;", 30, 29, since="1.13"),
        pair_from('%s n(n) ; n:standard_name = "healpix_index" ;', "float", "int", since="1.13"),
        pair_from('int n(n) ; n:standard_name = "healpix_index" ; data: n = %s, 1 ;', -1, 0, since="1.13"),
        pair(CRS.replace("int crs", "int crs(n)"), CRS, severity="warning"),
        pair_from(
            POLAR + "crs:%s = 0. ;",
            "straight_vertical_longitude_from_pole",
            "longitude_of_projection_origin",
            since="1.11",
            severity="warning",
        ),
    ),
    *section(
        "6.1",
        "cf.coordinates",
        pair_from(named("string", "s", "%s") + 'v:coordinates = "s" ;', "lat, lon", "lat", since="1.9"),
        pair_from(named("char", "s", "%s") + 'v:coordinates = "s" ;', "lat, lon, four", "lat, four"),
        pair_from(named("char", "s", "%s") + 'v:coordinates = "s" ;', "n, four", "four"),
    ),
    *section(
        "7.1",
        "cf.reference",
        pair('time:bounds = "tb" ;', BOUNDS),
        pair(BOUNDS.replace("time, two", "two, time"), BOUNDS),
        pair(BOUNDS.replace("double", "char"), BOUNDS),
    ),
    *section(
        "7.1",
        "cf.cells",
        pair(BOUNDS.replace("two", "three"), BOUNDS, since="1.12"),
        pair_from(AUXILIARY + 'float b(lat, lon, %s) ; a:bounds = "b" ;', "two", "four", since="1.12"),
        pair_from(BOUNDS + 'tb:units = "days since %s-01-01" ;', 1999, 2000),
        pair_from(BOUNDS + 'tb:long_name = "t" ; %s', "", 'time:long_name = "t" ;', since="1.11"),
    ),
    *section(
        "7.1",
        "cf.bounds",
        pair_from(
            'float b(lat, two) ; lat:bounds = "b" ; data: b = %s ;', "15, 5, 25, 15", "5, 15, 15, 25", since="1.12"
        ),
        pair_from(BOUNDS + "data: tb = %s ;", "1, 2", "0, 1", severity="warning"),
        pair_from(CURVED_GRID, 9, 1, severity="warning"),
        pair_from(POLYGONS % ("north", "%s, 1", "0, 1, 2, 0, 1, 2"), 3, 2, severity="warning"),
        pair_from(POLYGONS % ("north", "90, 1", "%s, 0, 1, 2"), "10, 11, 12", "88, 88, 88", severity="warning"),
        pair_from(POLYGONS % ("east", "%s, 1", "179, -179, 179, 0, 1, 2"), 185, 180, severity="warning"),
        pair_from(POLYGONS % ("east", "%s, 1", "10, 11, 12, 0, 1, 2"), 191, 371, severity="warning"),
        pair_from(POLYGONS % ("north", "%s, 1", "0, 1, 2, 0, 1, 2"), -8, -9, severity="warning"),
    ),
    *section(
        "7.2",
        "cf.cells",
        pair_from(AREA + 'v:cell_measures = "%s: a" ;', "length", "area"),
        pair_from('v:cell_measures = "area: a" ; %s', "", ':external_variables = "a" ;', since="1.7"),
        pair_from(AREA.replace("lat, lon", "%s") + 'v:cell_measures = "area: a" ;', "n", "lat"),
        pair_from(AREA + 'v:cell_measures = "volume: a" ; a:units = "%s" ;', "m2", "m3"),
    ),
    *section(
        "7.3",
        "cf.cells",
        pair_from(METHODS, "time mean", "time: mean   (interval: 20 minutes)"),
        pair_from(METHODS, "space: mean", "area: mean height: point"),
        pair_from(METHODS, "time: guess", "lat: lon: MEAN time: maximum"),
        pair_from(METHODS, "area: mean where slush", "area: mean where snow over land"),
        pair_from(TYPES + METHODS % "area: mean where snow over t", "lat,", ""),
        pair_from(METHODS, "lat: mean lat: maximum", "lat: mean lon: maximum"),
        pair_from("%s" + METHODS % "time: minimum within years time: mean over years", "", CLIMATOLOGY),
        pair_from(
            METHODS,
            "time: mean (interval: 1 s interval: 2 s)",
            "lat: lon: mean (interval: 1 km interval: 2 km comment: x)",
        ),
        pair_from(METHODS, "time: mean (interval: one day)", "time: mean (sampled (roughly) daily)"),
        pair_from(METHODS, "time: mean (interval: 1 bucket)", "time: mean (interval: 0.5 hr)"),
    ),
    *section("7.4", "cf.reference", pair('time:climatology = "c" ;', CLIMATOLOGY)),
    *section(
        "7.4",
        "cf.cells",
        pair('double c(lat, two) ; lat:climatology = "c" ;', CLIMATOLOGY),
        pair(CLIMATOLOGY.replace("two", "three"), CLIMATOLOGY),
        pair(CLIMATOLOGY.replace("double", "char"), CLIMATOLOGY),
        pair_from(CLIMATOLOGY + 'c:calendar = "%s" ;', "noleap", "standard"),
        pair(CLIMATOLOGY + "c:missing_value = 0. ;", CLIMATOLOGY),
        pair_from(CLIMATOLOGY + "data: c = %s ;", "9, 0", "0, 9"),
        pair_from(ONE_PERIOD + "data: e = %s ;", "9, 0", "0, 9"),
        pair_from(CLIMATOLOGY + 'c:long_name = "t" ; %s', "", 'time:long_name = "t" ;', since="1.13"),
        pair(CLIMATOLOGY + BOUNDS, CLIMATOLOGY, severity="warning"),
        pair_from(CLIMATOLOGY + METHODS % "time: mean within %s time: mean over years", "days", "years"),
        pair_from(
            named("int", "w", "n") + 'w:cell_methods = "n: sum within days n: sum over days" ; %s',
            named("int", "n", "n"),
            "",
        ),
    ),
    *section(
        "7.5",
        "cf.cells",
        *(
            pair(ANOMALY + 'norm:long_name = "n" ; ' + breaking, ANOMALY, since="1.13")
            for breaking in (
                METHODS % "time: anomaly_wrt",
                METHODS % "time: anomaly_wrt absent",
                METHODS % "height: anomaly_wrt norm",
                'v:ancillary_variables = "f" ;',
                'v:standard_name = "cloud_area_fraction" ; norm:standard_name = "land_area_fraction" ;',
                'v:standard_name = "air_pressure_anomaly" ; v:units = "Pa" ;',
                'epoch:standard_name = "forecast_reference_time" ;',
            )
        ),
        pair(ANOMALY.replace('norm:cell_methods = "epoch: mean" ;', ""), ANOMALY, since="1.13"),
        pair(ANOMALY.replace('double e(two) ; epoch:bounds = "e" ;', ""), ANOMALY, since="1.13"),
        pair(
            ANOMALY.replace("int norm ", "int norm(time) "),
            ANOMALY.replace("int norm ", "int norm(lat, lon) "),
            since="1.13",
        ),
        pair_from(
            ANOMALY
            + named("int", "n", "n")
            + named("int", "w", "n")
            + 'w:ancillary_variables = "norm" ; w:cell_methods = "%s: anomaly_wrt norm" ;',
            "n",
            "area",
            since="1.13",
        ),
        pair_from(MONTHLY_ANOMALY + "data: month = %s ;", 2, 1, since="1.13"),
        pair(MONTHLY_ANOMALY.replace("int month", "float month"), MONTHLY_ANOMALY, since="1.13"),
        pair(MONTHLY_ANOMALY.replace('double c(n, two) ; n:climatology = "c" ;', ""), MONTHLY_ANOMALY, since="1.13"),
        pair(MONTHLY_ANOMALY.replace("n:climatology", "n:bounds"), MONTHLY_ANOMALY, since="1.13", severity="warning"),
    ),
    *section(
        "8.1",
        "cf.packing",
        pair_from("f:scale_factor = 2.f ; f:add_offset = %s ;", "1.", "1.f"),
        pair_from("f:scale_factor = %s ;", "2b", "2.f", since="1.11"),
        pair_from(named("int", "w", "n") + "w:scale_factor = %s ;", "2.f", "2.", since="1.11"),
        pair("v:scale_factor = 2. ;", "f:scale_factor = 2. ;"),
    ),
    *section("8.1", "cf.attribute-type", pair_from("f:scale_factor = 2.f ; f:valid_max = %s ;", "9.f", "9b")),
    *section(
        "8.2",
        "cf.other",
        pair(LIST.replace("int p", "float p"), LIST),
        pair(LIST + 'p:compress = "lat width" ;', LIST),
        pair_from(LIST + "data: p = %s ;", "0, 6", "0, 5"),
        pair(LIST + 'int b(p, two) ; p:bounds = "b" ;', LIST, since="1.11"),
    ),
    *section(
        "8.4",
        "cf.quantization",
        pair(QUANTIZED + "q:algorithm = 1 ;", QUANTIZED, since="1.12"),
        pair(QUANTIZED + 'q:algorithm = "guess" ;', QUANTIZED, since="1.12"),
        pair(QUANTIZED + 'q:implementation = "libnetcdf" ;', QUANTIZED, since="1.12"),
        pair(QUANTIZED + 'f:quantization = "q" ; f:quantization_nsb = 3 ;', QUANTIZED, since="1.12"),
        pair(QUANTIZED + 'v:quantization = "r" ;', QUANTIZED, since="1.12"),
        pair_from(QUANTIZED + 'q:algorithm = "bitgroom" ; %s', "", "v:quantization_nsd = 7 ;", since="1.12"),
        pair_from(QUANTIZED + "v:quantization_nsb = %s ;", "9.", "9", since="1.12"),
        pair_from(QUANTIZED + "v:quantization_nsb = %s ;", 24, 23, since="1.12"),
        pair_from(QUANTIZED + 'q:algorithm = "digitround" ; v:quantization_nsd = %s ;', 8, 1, since="1.12"),
        pair(QUANTIZED + 'lat:quantization = "q" ; lat:quantization_nsb = 9 ;', QUANTIZED, since="1.12"),
        pair(QUANTIZED + 'f:coordinates = "v" ;', QUANTIZED, since="1.12"),
    ),
    *section(
        "9",
        "cf.other",
        pair_from(':featureType = "%s" ;', "Grid", "timeSeries"),
        pair_from(named("int", "id", "n") + 'id:cf_role = "%s" ;', "station", "timeseries_id"),
        pair_from(named("int", "id", "n") + 'id:cf_role = "%s" ;', "face_node", "face_node_connectivity"),
        pair_from(TWO_ROLES + ':featureType = "%s" ;', "timeSeries", "TIMESERIESPROFILE", severity="warning"),
        pair_from(named("int", "id", "n") + 'id:cf_role = "profile_id" ; data: id = 7, %s ;', 7, 8),
        pair_from(named("int", "rows", "n") + 'rows:sample_dimension = "p" ; %s', "", ':featureType = "profile" ;'),
    ),
]

# Parts of CF that a (time, lat, lon) product cannot use. Little of them is checked, and they give no finding.
BEYOND_A_PRODUCT = {
    "parametric": 'float z(z) ; z:standard_name = "atmosphere_sigma_coordinate" ; z:axis = "Z" ; z:bounds = "zb" ; '
    'z:formula_terms = "sigma: z ps: v ptop: top" ; z:computed_standard_name = "air_pressure" ; '
    'float zb(z, two) ; zb:formula_terms = "sigma: zb ps: v ptop: top" ; float top ; top:long_name = "top" ;',
    "aggregation": 'float w ; w:long_name = "w" ; w:aggregated_dimensions = "n lat" ; w:cell_methods = "n: mean" ; '
    'w:aggregated_data = "map: m unique_values: u" ; int m(two, one) ; float u(one, p) ; '
    'double n ; n:long_name = "n" ; n:axis = "X" ; n:aggregated_dimensions = "n" ; n:bounds = "nb" ; '
    'double nb ; nb:aggregated_dimensions = "n two" ;',
    "mesh": 'int m ; m:cf_role = "mesh_topology" ; m:topology_dimension = 2 ; m:face_coordinates = "fx" ; '
    'float fx(n) ; fx:standard_name = "longitude" ; fx:units = "degrees_east" ; '
    'int nodes(n, three) ; nodes:long_name = "nodes" ; nodes:cf_role = "face_node_connectivity" ; '
    'int part(p) ; part:long_name = "part" ; part:cf_role = "location_index_set" ;',
    "domain": AREA + 'char d ; d:dimensions = "lat lon" ; d:cell_measures = "area: a" ; d:coordinates = "lat lon" ;',
    "geometry": 'int g ; g:geometry_type = "line" ; g:node_count = "k" ; g:node_coordinates = "gx gy" ; int k(one) ; '
    'float gx(n) ; gx:standard_name = "longitude" ; gx:units = "degrees_east" ; gx:axis = "X" ; '
    'float gy(n) ; gy:standard_name = "latitude" ; gy:units = "degrees_north" ; gy:axis = "Y" ; '
    + named("float", "w", "one")
    + 'w:geometry = "g" ;',
    "subsampling": named("float", "w", "y, x") + 'w:coordinate_interpolation = "ty: i" ; char i ; '
    'i:interpolation_name = "linear" ; i:computational_precision = "32" ; i:tie_point_mapping = "x: ti p" ; '
    'int ti(p) ; float ty(y, p) ; ty:standard_name = "latitude" ; ty:units = "degrees_north" ;',
}
