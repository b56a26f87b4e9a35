"""Faults to plant in the header or in a few pixels of a product."""

import numpy as np
from products import COARSE, SWE, WKT, Var

E, W, N = "error", "warning", "note"
FIXED, STAYS = True, False


def u1(*values):
    return np.array(values, "u1")


def add(name, *description):
    return lambda spec: spec.variables.update({name: Var(*description)})


def values(name, change):
    def apply(spec):
        spec[name].values = change(spec[name].values)

    return apply


def both(*changes):
    return lambda spec: [spec.set(change) if isinstance(change, dict) else change(spec) for change in changes]


def pixels(name, changes):
    return lambda spec: spec[name].pixels.update(changes)


def uncompressed(spec):
    spec["swe"].storage["zlib"] = False


def called_crs(spec):
    spec.variables["crs"] = spec.variables.pop("spatial_ref")
    spec.set({f"{name}:grid_mapping": "crs" for name in spec.layers})


def north_first(spec):
    spec["lat"].values, spec["lat_bnds"].values = spec["lat"].values[::-1], spec["lat_bnds"].values[::-1, ::-1]


def north_first_with(geotransform):
    return both(north_first, {"spatial_ref:GeoTransform": geotransform})


def time_bounds(*hours):
    def apply(spec):
        spec.variables["time_bnds"] = Var("f8", ("time", "nv"), {}, spec["time"].values[:, None] + hours)
        spec.set({"time:bounds": "time_bnds"})

    return apply


CORNERS = both(values("lat", lambda lat: lat + 0.025), values("lon", lambda lon: lon - 0.025))
NO_BOUNDS = both({"lat:bounds": None}, lambda spec: spec.variables.pop("lat_bnds"))
EXTRA = {"long_name": "extra", "units": "1"}

# Each row has the rule, the severity, what stamping does with the fault, the change, and words that
# the message must have. The product is AVHRR unless one is given.
# Stamping fixes a fault only if the right value is known and no stored number changes its meaning.
FAULTS = [
    ("name.convention", E, STAYS, lambda s: setattr(s, "name", s.name.replace("L3C", "L3S")), "'L3S'; expected 'L3C'"),
    ("name.date", E, STAYS, lambda s: setattr(s, "name", s.name.replace("19881108", "19881131")), "'19881131'"),
    ("name.spelling", N, STAYS, lambda s: s.rename("SSMIS_DMSP", "SSMIS-DMSP"), "spells it SSMIS_DMSP", SWE),
    ("attribute.name", E, FIXED, {"history": None, "History": "made"}, "'History'"),
    ("attribute.name", E, FIXED, {"naming_authority": None, "naming authority": "at.enveo"}, "'naming authority'"),
    ("attribute.name", E, FIXED, {"scfv:units": None, "scfv:Units": "%"}, "'Units'"),
    ("attribute.type", E, FIXED, {"product_version": 4.0}, "a number"),
    ("attribute.type", E, FIXED, {"platform": 11}, "a number"),
    ("attribute.type", E, FIXED, {"keywords": ["snow", "ice"]}, "array of strings"),
    ("attribute.type", E, FIXED, {"colours": ["red", "blue"]}, "array of strings"),
    ("attribute.type", E, FIXED, {"summary": "  "}, "empty"),
    ("attribute.type", E, FIXED, {"title": np.array([], "f8")}, "empty"),
    ("attribute.type", E, FIXED, {"geospatial_lat_min": np.nan}, "NaN"),
    ("attribute.type", E, STAYS, {"satzen:scale_factor": np.nan}, "nan; expected 1 number"),
    ("attribute.type", E, FIXED, {"satzen:scale_factor": "0.01"}, "is text"),
    ("attribute.type", E, FIXED, {"scfv:flag_values": "205U 206U 210U 215U 254U"}, "is text"),
    ("attribute.type", E, STAYS, {"scfv:flag_values": "0U 1U"}, "expected 205, 206, 210, 215, 254"),
    ("attribute.type", E, FIXED, {"scfv:valid_range": u1(0, 100, 254)}, "expected 2 numbers"),
    ("attribute.type", E, STAYS, {"scfv:units": 5}, "a number"),
    ("attribute.type", E, FIXED, {"lat:bounds": ["lat_bnds", "lon_bnds"]}, "array of strings"),
    ("attribute.type", W, FIXED, {"scfv:long_name": ""}, "empty"),
    ("attribute.type", W, FIXED, {"scfv:coordinates": ""}, "empty"),
    ("attribute.encoding", E, FIXED, {"institution": "Universität".encode("latin-1")}, r"'\xe4'"),
    ("attribute.encoding", W, FIXED, {"institution": "Universität".encode("latin-1")}, "Latin-1", SWE),
    ("attribute.encoding", E, FIXED, {"institution": "Universita\u0308t".encode()}, "normal form C"),
    ("attribute.encoding", W, STAYS, {"institution": "Universit\ufffdt".encode()}, "U+FFFD"),
    ("attribute.whitespace", E, FIXED, {"tracking_id": "e196c8b7-a717-4c10-9e92-63cc2fe6dbba\n"}, "line break"),
    ("attribute.whitespace", W, FIXED, {"scfv:units": "percent "}, "blank"),
    ("attribute.string-type", W, FIXED, {"institution": "Universität"}, "NC_STRING"),
    ("attribute.nul", N, FIXED, {"comment": b"some\0 words"}, "NUL"),
    ("layer.missing", E, STAYS, lambda s: s.variables.pop("scfv_unc"), "scfv_unc is missing"),
    ("layer.missing", E, STAYS, lambda s: s.variables.pop("scfv"), "scfv is missing"),
    (
        "layer.missing",
        E,
        STAYS,
        lambda s: s.variables.update(SATZEN=s.variables.pop("satzen")),
        "did you mean 'SATZEN'",
    ),
    ("layer.unexpected", W, STAYS, add("debug", "u1", ("time", "lat", "lon"), EXTRA), "debug"),
    ("layer.data-type", E, STAYS, lambda s: s.retype("scfv", "i2"), "short; expected ubyte"),
    ("layer.data-type", E, STAYS, lambda s: s.retype("satzen", "f4"), "float; expected int"),
    ("layer.data-type", E, STAYS, lambda s: s.retype("swe", "i8"), "int64; expected short", COARSE),
    ("layer.fill-value", E, FIXED, {"scfv:_FillValue": None}, "missing; expected 255"),
    ("layer.fill-value", E, STAYS, {"satzen:_FillValue": np.array([-1], "i4")}, "-1; expected 99900"),
    ("layer.fill-value", E, STAYS, {"scfv:missing_value": u1(0)}, "the fill value, 255"),
    ("layer.fill-value", E, STAYS, {"swe_std:_FillValue": np.array([100], "i2")}, "no code or measurement", SWE),
    ("layer.packing", E, STAYS, {"satzen:scale_factor": 0.1}, "0.1; expected 0.01"),
    ("layer.packing", E, FIXED, {"satzen:scale_factor": None}, "missing; expected 0.01"),
    ("layer.packing", E, STAYS, {"scfv:add_offset": 1.0}, "1; expected 0"),
    ("layer.units", E, STAYS, {"scfv:units": "K"}, "'K'; expected 'percent'"),
    ("layer.units", E, STAYS, {"scfv:units": "1"}, "'1'; expected 'percent'"),
    ("layer.units", E, STAYS, {"satzen:units": "deg"}, "'deg'; expected 'degrees'"),
    ("layer.units", E, STAYS, {"swe:units": "m"}, "'m'; expected 'mm'", SWE),
    ("layer.standard-name", E, STAYS, {"scfv:standard_name": "surface_snow_area_fraction"}, "viewable_from_above"),
    ("layer.standard-name", E, FIXED, {"scanline_time:standard_name": "period"}, "expected none"),
    ("layer.long-name", W, FIXED, {"scfv:long_name": None}, "long_name"),
    ("layer.flags", E, STAYS, {"scfv:flag_values": u1(205, 206, 210, 213, 254)}, "expected 205, 206, 210, 215, 254"),
    ("layer.flags", E, STAYS, {"scfv:flag_values": u1(205)}, "is 205; expected"),
    ("layer.flags", E, STAYS, {"scfv:flag_values": u1(206, 205, 210, 215, 254)}, "206 as 'Cloud'"),
    ("layer.flags", E, STAYS, {"scfv:flag_meanings": "Cloud"}, "flag_meanings"),
    ("layer.flags", E, FIXED, {"scfv:flag_values": None, "scfv:flag_meanings": None}, "missing"),
    ("layer.valid-range", E, FIXED, {"scfv:valid_range": u1(0, 250)}, "0, 250; expected 0, 254"),
    ("layer.valid-range", W, FIXED, {"scfv:valid_range": None}, "missing"),
    ("grid.mapping", E, FIXED, {"scfv:grid_mapping": "crs"}, "'crs'; expected 'spatial_ref'"),
    ("layer.ancillary", E, FIXED, {"scfv:ancillary_variables": "nothing"}, "expected 'scfv_unc'"),
    ("layer.ancillary", W, FIXED, {"scfv:ancillary_variables": None}, "missing"),
    ("layer.compression", N, FIXED, uncompressed, "not compressed", COARSE),
    ("grid.coordinates", E, STAYS, values("lon", lambda lon: lon + 180), "lon[0] = 0.025; expected -179.975"),
    ("grid.coordinates", E, STAYS, values("lon", lambda lon: lon[::-1]), "off the grid"),
    ("grid.coordinates", E, STAYS, values("lat", lambda lat: np.where(lat > 89.95, np.nan, lat)), "1 of 3,600"),
    ("grid.coordinates", E, STAYS, both(NO_BOUNDS, values("lat", lambda lat: lat + 0.025)), "corners"),
    ("grid.coordinates", E, STAYS, both(NO_BOUNDS, lambda s: s.variables.pop("lat")), "lat is missing"),
    ("grid.attributes", E, FIXED, {"lat:units": "degrees_east"}, "expected 'degrees_north'"),
    ("grid.attributes", E, STAYS, {"lon:units": "m"}, "expected 'degrees_east'"),
    ("grid.attributes", E, FIXED, {"lon:standard_name": None}, "expected 'longitude'"),
    ("grid.attributes", W, FIXED, {"lat:axis": None}, "expected 'Y'"),
    ("grid.bounds", E, STAYS, values("lat_bnds", lambda bounds: bounds + 0.01), "not the edges"),
    ("grid.bounds", E, FIXED, {"lat:bounds": "nothing"}, "'nothing'"),
    ("grid.bounds", E, FIXED, {"lat:bounds": "lat"}, "'lat'"),
    ("grid.bounds", W, FIXED, NO_BOUNDS, "missing"),
    ("grid.crs", E, STAYS, {"spatial_ref:semi_major_axis": 6371000.0}, "6378137, for WGS 84"),
    ("grid.crs", E, STAYS, {"spatial_ref:grid_mapping_name": "mercator"}, "latitude_longitude"),
    ("grid.crs", E, STAYS, {"spatial_ref:spatial_ref": f'PROJCS["UTM",{WKT}]'}, "WKT of WGS 84"),
    ("grid.crs", E, FIXED, lambda s: s.variables.pop("spatial_ref"), "spatial_ref is missing"),
    ("grid.crs", E, STAYS, {"spatial_ref:crs_wkt": WKT.replace("6378137", "6378388")}, "crs_wkt"),
    ("grid.crs", E, STAYS, {"spatial_ref:spatial_ref": WKT.replace('Greenwich",0', 'Paris",2.3')}, "WKT of WGS 84"),
    ("grid.crs", E, STAYS, {"spatial_ref:earth_radius": 6371000.0}, "no sphere"),
    ("grid.crs", E, FIXED, called_crs, "the layers name crs"),
    ("grid.crs", E, STAYS, both(called_crs, {"crs:semi_major_axis": 6371228.0}), "crs, which is not WGS 84"),
    ("grid.bounds", E, FIXED, {"lat:bounds": "lon_bnds"}, "lat:bounds is 'lon_bnds'"),
    (
        "grid.bounds",
        E,
        STAYS,
        values("lat_bnds", lambda b: np.where(np.abs(b) < 0.01, 3, b)),
        "lat_bnds[1799] is -0.05, 3",
    ),
    ("cf.coordinate-values", E, STAYS, {"lat:valid_range": np.array([0.0, 10.0])}, "hides 3,400"),
    ("global.geospatial", E, FIXED, {"spatial_resolution": "0.25 degree (25 km)"}, "expected 0.05"),
    ("global.geospatial", E, FIXED, {"spatial_resolution": "500 km"}, "expected 0.05"),
    ("global.geospatial", E, FIXED, {"geospatial_lon_max": "180W"}, "expected 180"),
    (
        "global.time-coverage",
        E,
        FIXED,
        {"time_coverage_start": "19881108T230000Z", "time_coverage_end": "19881108T010000Z"},
        "after",
    ),
    (
        "pixels.undefined-code",
        E,
        STAYS,
        pixels("satzen", {(0, 0): -2147483647}),
        "default fill; expected the layer's own, 99900",
    ),
    ("grid.geotransform", E, FIXED, north_first_with("-180 0.0501 0 90 0 -0.05"), "'-180 0.05 0 90 0 -0.05'"),
    ("grid.geotransform", W, FIXED, north_first, "missing"),
    ("grid.geotransform", E, FIXED, {"spatial_ref:GeoTransform": "-180 0.05 0 -90 0 0.05"}, "expected none"),
    ("grid.geotransform", N, STAYS, {"spatial_ref:GeoTransform": "-180 0.05 0 90 0 -0.05"}, "rioxarray"),
    ("grid.crs", E, STAYS, {"spatial_ref:spatial_ref": WKT[:-1]}, "cannot be parsed"),
    ("grid.crs", E, STAYS, {"spatial_ref:spatial_ref": WKT.replace('"', "'") + ",]"}, "WKT of WGS 84"),
    ("grid.crs", E, STAYS, {"spatial_ref:spatial_ref": WKT.replace('"', "'")}, "cannot be parsed"),
    (
        "grid.crs",
        E,
        STAYS,
        {"spatial_ref:spatial_ref": WKT.replace('"degree",0.01745', '"grad",0.01570')},
        "not in degrees",
    ),
    ("grid.crs", E, STAYS, {"spatial_ref:spatial_ref": WKT[:-1] + ',AUTHORITY["EPSG","3031"]]'}, "names EPSG:3031"),
    ("attribute.type", E, STAYS, {"spatial_ref:semi_minor_axis": "6371000"}, "for WGS 84"),
    ("attribute.name", W, STAYS, {"History": "made by hand"}, "beside history"),
    ("time.bounds", E, STAYS, time_bounds(-24, 0), "1988-11-07 00:00:00 to 1988-11-08"),
    ("time.bounds", E, STAYS, time_bounds(0, 720), "to 1988-12-08"),
    ("time.bounds", E, STAYS, time_bounds(0, np.nan), "no date"),
    ("time.bounds", E, STAYS, time_bounds(24, 0), "1988-11-09 00:00:00 to 1988-11-08"),
    ("time.bounds", E, STAYS, both(time_bounds(0, 24), values("time_bnds", lambda hours: hours / 24)), "1951-"),
    ("time.value", W, STAYS, {"time:units": "hours since 1950-01-01 12"}, "12:00:00"),
    ("global.vocabulary", W, STAYS, {"platform": "DMSP F09"}, "DMSP-F08", SWE),
    ("global.geospatial", E, FIXED, {"spatial_resolution": "0.05 x 0.25 degree"}, "expected 0.05"),
    ("global.date-created", E, STAYS, {"date_created": "03/04/2020"}, "ISO 8601"),
    ("layer.valid-range", W, FIXED, {"scanline_time:valid_range": np.array([0, 23590], "i4")}, "expected 0, 24000"),
    (
        "pixels.unpacked",
        W,
        STAYS,
        lambda s: setattr(s["satzen"], "pixels", {(3000, 5600): 66, (3000, 5601): 0}),
        "0.66 degrees",
    ),
    (
        "time.steps",
        E,
        STAYS,
        both(lambda s: s.dims.update(time=2), values("time", lambda t: [t[0], t[0] + 1])),
        "2 steps",
    ),
    ("time.steps", E, FIXED, lambda s: s.variables.pop("time"), "missing"),
    ("time.units", E, STAYS, {"time:units": "hours after the war"}, "readable units"),
    ("time.units", E, STAYS, {"time:units": "days since 1950-13-45"}, "readable units"),
    ("time.units", E, FIXED, {"time:units": None}, "missing"),
    ("time.units", E, STAYS, {"time:calendar": "360_day"}, "'360_day'"),
    ("time.value", E, STAYS, values("time", lambda time: time + 48), "1988-11-10 00:00:00; expected 1988-11-08"),
    ("time.value", W, STAYS, values("time", lambda time: time + 12), "12:00:00"),
    ("time.value", E, STAYS, values("time", lambda time: time * np.nan), "nan"),
    ("time.value", E, STAYS, values("time", lambda time: time * 1e25), "no date"),
    ("time.value", E, FIXED, values("time", lambda time: None), "never written"),
    ("global.missing", E, FIXED, {"summary": None}, "INSPIRE record needs it for its abstract"),
    ("global.missing", E, FIXED, {"doi": None}, "doi is missing"),
    ("global.format-version", E, FIXED, {"format_version": "CCI Data Standards v2.2"}, "v2.3"),
    ("global.format-version", E, FIXED, {"format_version": "CCI Data Standards v2.3, 2019"}, "2021"),
    ("global.fixed-value", E, FIXED, {"project": "CCI"}, "European Space Agency"),
    ("global.fixed-value", E, FIXED, {"cdm_data_type": "Point"}, "'Grid' or 'Swath'"),
    ("global.fixed-value", E, FIXED, {"time_coverage_duration": "PT1D"}, "'P1D'"),
    ("global.fixed-value", E, FIXED, {"time_coverage_resolution": "P1M"}, "'P1D'"),
    ("global.fixed-value", E, FIXED, {"geospatial_vertical_max": "2"}, "expected 0"),
    ("global.tracking-id", E, FIXED, {"tracking_id": "1234"}, "a UUID"),
    ("global.date-created", E, STAYS, {"date_created": "yesterday"}, "ISO 8601"),
    ("global.placeholder", W, STAYS, {"institution": "TBD"}, "placeholder"),
    ("global.placeholder", W, STAYS, {"summary": "Daily snow cover. TODO: describe the masks."}, "placeholder"),
    ("global.placeholder", W, STAYS, {"scfv:long_name": "<tbd>"}, "placeholder"),
    ("global.placeholder", W, FIXED, {"tracking_id": "00000000-0000-0000-0000-000000000000"}, "of its own"),
    ("global.placeholder", W, STAYS, {"date_created": "19700101T000000Z"}, "clock that was not set"),
    ("global.placeholder", W, STAYS, {"date_created": "2999-01-01"}, "in the future"),
    ("global.placeholder", W, STAYS, {"date_created": "19881107T235959Z"}, "before the day observed"),
    ("global.contact", E, STAYS, {"creator_email": "nobody"}, "e-mail address"),
    ("global.contact", E, FIXED, {"creator_url": "example.org"}, "https://"),
    ("global.naming-authority", W, FIXED, {"naming_authority": "example.org"}, "'org.example'"),
    ("global.doi", E, FIXED, {"doi": "10.5285/80d96e3a14854420b6f742d70877c431"}, "3c71c04c"),
    ("global.vocabulary", E, FIXED, {"platform": "NOAA-12"}, "expected NOAA-11"),
    ("global.vocabulary", E, FIXED, {"sensor": "AVHRR, MODIS"}, "expected AVHRR"),
    ("global.keywords-vocabulary", W, STAYS, {"keywords_vocabulary": "our own"}, "GCMD"),
    ("global.name-table", E, FIXED, {"standard_name_vocabulary": "none"}, "a table"),
    ("global.name-table", W, FIXED, {"standard_name_vocabulary": "CF Standard Name Table v77"}, "v78 or later"),
    ("global.id", E, FIXED, {"id": "other.nc"}, "the file name"),
    ("global.product-version", E, FIXED, {"product_version": "3.0"}, "expected '4.0'"),
    ("global.key-variables", E, FIXED, {"key_variables": "snow_cover_fraction"}, "expected 'scfv'"),
    ("global.key-variables", E, FIXED, {"key_variables": "scfv, depth"}, "no depth"),
    ("global.geospatial", E, FIXED, {"geospatial_lat_min": "-60"}, "expected -90"),
    ("global.geospatial", E, FIXED, {"geospatial_lon_resolution": 0.01}, "expected 0.05"),
    ("global.geospatial", E, FIXED, {"spatial_resolution": "0.01 degree"}, "expected 0.05"),
    ("global.geospatial", E, FIXED, {"geospatial_lon_max": "east"}, "expected 180"),
    ("global.time-coverage", E, FIXED, {"time_coverage_start": "19881107T000000Z"}, "'19881108T000000Z'"),
    ("global.time-coverage", E, FIXED, {"time_coverage_end": "19881109T235959Z"}, "'19881108T235959Z'"),
    ("global.time-coverage", E, FIXED, {"time_coverage_end": "19881108"}, "yyyymmddThhmmssZ"),
    ("global.time-coverage", W, FIXED, {"time_coverage_start": "19881108T031500Z"}, "T000000Z"),
    ("cf.conventions", E, FIXED, {"Conventions": "CF-1.8"}, "'CF-1.12'"),
    ("cf.conventions", E, FIXED, {"Conventions": "CF-1.1"}, "'CF-1.12'"),
    ("cf.conventions", E, FIXED, {"Conventions": "CF-1.9, CF-1.12"}, "'CF-1.12'"),
    ("cf.reference", E, STAYS, {"satzen:ancillary_variables": "quality"}, "no variable quality"),
    ("cf.reference", E, FIXED, {"scfv:coordinates": "scfv"}, "itself"),
    ("cf.reference", E, FIXED, {"time:bounds": "time"}, "itself"),
    ("cf.reference", E, STAYS, {"time:bounds": "lat"}, "one more"),
    (
        "cf.attribute-type",
        E,
        FIXED,
        {"scfv:flag_values": np.array([205, 206, 210, 215, 254], "i4")},
        "int; expected ubyte",
    ),
    ("cf.packing", E, STAYS, {"satzen:add_offset": np.float32(0)}, "one type"),
    (
        "cf.packing",
        E,
        STAYS,
        {"satzen:scale_factor": np.float32(0.01), "satzen:add_offset": None},
        "int packed with float",
    ),
    ("cf.units", E, STAYS, add("tilt", "f4", ("time",), {"long_name": "tilt", "units": "deg"}), "'deg'"),
    (
        "cf.units",
        E,
        STAYS,
        add("t", "f4", ("time",), {"standard_name": "surface_snow_thickness", "units": "s"}),
        "convertible",
    ),
    ("cf.coordinate-values", E, FIXED, {"lat:_FillValue": np.array([np.nan])}, "_FillValue"),
    (
        "cf.coordinate-values",
        E,
        STAYS,
        both(lambda s: s.dims.update(band=3), add("band", "i4", ("band",), EXTRA, [1, 3, 2])),
        "monotonic",
    ),
    ("cf.bounds", E, STAYS, values("lon_bnds", lambda bounds: bounds[:, ::-1]), "reversed"),
    ("cf.bounds", W, STAYS, values("lon_bnds", lambda bounds: bounds[:, ::-1]), "reversed", SWE),
    ("cf.calendar", W, FIXED, {"time:calendar": None}, "'standard'"),
    ("cf.calendar", W, FIXED, {"time:calendar": "gregorian"}, "'standard'"),
    ("cf.units-metadata", E, FIXED, {"scfv:units_metadata": "leap_seconds: none"}, "only temperatures"),
    ("cf.units-metadata", E, FIXED, {"time:units_metadata": "leap_seconds: some"}, "one of"),
    ("cf.actual-range", E, FIXED, {"lat:actual_range": np.array([-60.0, 60.0])}, "-89.975, 89.975"),
    ("cf.actual-range", E, FIXED, {"scfv:actual_range": np.array([0.0, 80.0])}, "the type ubyte"),
    ("cf.actual-range", E, FIXED, {"satzen:actual_range": np.array([100, 6575], "i4")}, "unpacked"),
    ("cf.data-type", E, STAYS, add("count", "u4", ("time",), EXTRA), "type uint,", COARSE),
    ("cf.naming", W, STAYS, {"scfv:made by": "us"}, "made by"),
    ("cf.dimensions", W, STAYS, add("odd", "f4", ("lon", "time"), EXTRA), "order"),
    ("cf.missing-data", E, STAYS, {"scfv:valid_min": u1(0)}, "valid_min"),
    (
        "cf.standard-name",
        E,
        STAYS,
        add("x", "f4", ("time",), {"standard_name": "snowiness", "units": "1"}),
        "snowiness",
    ),
    ("cf.standard-name", W, STAYS, add("x", "f4", ("time",), {"units": "1"}), "recommended"),
    (
        "cf.flags",
        E,
        STAYS,
        add("q", "u1", ("time",), {"long_name": "q", "flag_values": u1(1, 1), "flag_meanings": "a b"}),
        "repeated",
    ),
    ("cf.coordinates", E, STAYS, add("x", "f4", ("time",), EXTRA | {"axis": "Q"}), "axis"),
    ("grid.crs", E, STAYS, {"spatial_ref:crs_wkt": WKT[:-30]}, "crs_wkt"),
    ("cf.grid-mapping", E, STAYS, {"spatial_ref:horizontal_datum_name": "WGS_1984"}, "reference_ellipsoid_name"),
    ("cf.cells", E, STAYS, {"scfv:cell_methods": "time: guess"}, "invalid method"),
    ("cf.cells", E, STAYS, {"lat_bnds:units": "m"}, "lat_bnds", SWE),
    ("cf.other", E, STAYS, {"featureType": "Grid"}, "featureType"),
    ("pixels.actual-range", E, FIXED, {"scfv:actual_range": u1(0, 99)}, "0, 210 or, without the codes, 0, 80"),
    ("pixels.actual-range", E, FIXED, {"satzen:actual_range": np.array([1, 65.74])}, "1, 65.75"),
    ("pixels.actual-range", E, FIXED, {"swe_std:actual_range": np.array([7, 20], "i2")}, "0, 20", SWE),
    ("pixels.actual-range", N, FIXED, {"scfv:actual_range": None}, "missing"),
    (
        "pixels.undefined-code",
        E,
        STAYS,
        pixels("scfv", {(3000, 3800): 150}),
        "150; the first is at lat 60.025, lon 10.025",
    ),
    ("pixels.undefined-code", E, STAYS, pixels("scfv_unc", {(0, 0): 213}), "213"),
    ("pixels.undefined-code", E, STAYS, pixels("scfv", {(0, 0): 211}), "211 (reserved for sea)"),
    ("pixels.undefined-code", E, STAYS, pixels("satzen", {(0, 0): 7501, (1, 0): -1}), "-1 x 1, 7501 x 1"),
    ("pixels.undefined-code", E, STAYS, pixels("swe_std", {(1799, 3599): 251}), "lat 89.95, lon 179.95", SWE),
    ("pixels.mask-mismatch", W, STAYS, pixels("scfv", {(5, 5): 205}), "1 pixel; the first is at lat -89.725"),
    ("pixels.southern-hemisphere", W, STAYS, pixels("swe", {(899, 0): 7, (900, 0): 7, (5, 5): 0}), "1 pixel", SWE),
]
