"""The tables in the appendices of CF. A version such as (1, 7) says when CF added the entry."""

from typing import NamedTuple

from snowcheck.profiles.model import Version

# Appendix A: the attributes that bounds inherit from their coordinate.
ALWAYS_INHERITED = (
    "units",
    "standard_name",
    "axis",
    "positive",
    "calendar",
    "leap_month",
    "leap_year",
    "month_lengths",
)
INHERITED_FROM_1_11 = (
    *ALWAYS_INHERITED,
    "long_name",
    "units_metadata",
    "cf_role",
    "computed_standard_name",
)

# Appendix C: standard name modifiers.
MODIFIERS = ("detection_minimum", "number_of_observations", "standard_error", "status_flag")
DEPRECATED_MODIFIERS = ("number_of_observations", "status_flag")

# Appendix D: the terms in the formula of each parametric vertical coordinate, in lower case.
FORMULA_TERMS = {
    "atmosphere_ln_pressure_coordinate": ("p0", "lev"),
    "atmosphere_sigma_coordinate": ("sigma", "ps", "ptop"),
    "atmosphere_hybrid_sigma_pressure_coordinate": ("a", "ap", "b", "ps", "p0"),
    "atmosphere_hybrid_height_coordinate": ("a", "b", "orog"),
    "atmosphere_sleve_coordinate": ("a", "b1", "b2", "ztop", "zsurf1", "zsurf2"),
    "ocean_sigma_coordinate": ("sigma", "eta", "depth"),
    "ocean_s_coordinate": ("s", "eta", "depth", "a", "b", "depth_c"),
    "ocean_s_coordinate_g1": ("s", "c", "eta", "depth", "depth_c"),
    "ocean_s_coordinate_g2": ("s", "c", "eta", "depth", "depth_c"),
    "ocean_sigma_z_coordinate": ("sigma", "eta", "depth", "depth_c", "nsigma", "zlev"),
    "ocean_double_sigma_coordinate": ("sigma", "depth", "z1", "z2", "a", "href", "k_c"),
}

# Appendix E: cell methods.
METHODS: dict[str, Version] = {
    "point": (1, 0),
    "sum": (1, 0),
    "mean": (1, 0),
    "maximum": (1, 0),
    "minimum": (1, 0),
    "mid_range": (1, 0),
    "standard_deviation": (1, 0),
    "variance": (1, 0),
    "mode": (1, 0),
    "median": (1, 0),
    "maximum_absolute_value": (1, 7),
    "minimum_absolute_value": (1, 7),
    "mean_absolute_value": (1, 7),
    "mean_of_upper_decile": (1, 7),
    "range": (1, 7),
    "root_mean_square": (1, 7),
    "sum_of_squares": (1, 7),
    "anomaly_wrt": (1, 13),
}
SQUARING_METHODS = ("variance", "sum_of_squares")
DIFFERENCE_METHODS = ("range", "standard_deviation", "variance")


# Appendix F: grid mappings.
class GridMapping(NamedTuple):
    since: Version
    required: tuple[str, ...]  # the parameters without a default; "a or b" asks for one of the two


_LONGITUDE = "longitude_of_projection_origin"
_LATITUDE = "latitude_of_projection_origin"
_MERIDIAN = "longitude_of_central_meridian"
_PARALLEL = "standard_parallel"
_SCALE = "scale_factor_at_projection_origin"
_HEIGHT = "perspective_point_height"
_POLE_LONGITUDE = "straight_vertical_longitude_from_pole"

GRID_MAPPINGS = {
    "albers_conical_equal_area": GridMapping((1, 0), (_MERIDIAN, _LATITUDE, _PARALLEL)),
    "azimuthal_equidistant": GridMapping((1, 0), (_LONGITUDE, _LATITUDE)),
    "geostationary": GridMapping(
        (1, 7), (_LONGITUDE, _HEIGHT, "sweep_angle_axis or fixed_angle_axis")
    ),
    "healpix": GridMapping((1, 13), ("indexing_scheme",)),
    "lambert_azimuthal_equal_area": GridMapping((1, 0), (_LONGITUDE, _LATITUDE)),
    "lambert_conformal_conic": GridMapping((1, 0), (_MERIDIAN, _LATITUDE, _PARALLEL)),
    "lambert_cylindrical_equal_area": GridMapping((1, 0), (_MERIDIAN, f"{_PARALLEL} or {_SCALE}")),
    "latitude_longitude": GridMapping((1, 0), ()),
    "mercator": GridMapping((1, 0), (_LONGITUDE, f"{_PARALLEL} or {_SCALE}")),
    "oblique_mercator": GridMapping(
        (1, 7), (_LONGITUDE, _LATITUDE, "azimuth_of_central_line", _SCALE)
    ),
    "orthographic": GridMapping((1, 0), (_LONGITUDE, _LATITUDE)),
    "polar_stereographic": GridMapping(
        (1, 0), (f"{_LONGITUDE} or {_POLE_LONGITUDE}", _LATITUDE, f"{_PARALLEL} or {_SCALE}")
    ),
    "rotated_latitude_longitude": GridMapping(
        (1, 0), ("grid_north_pole_latitude", "grid_north_pole_longitude")
    ),
    "sinusoidal": GridMapping((1, 7), (f"{_LONGITUDE} or {_MERIDIAN}",)),
    "stereographic": GridMapping((1, 0), (_LONGITUDE, _LATITUDE, _SCALE)),
    "transverse_mercator": GridMapping(
        (1, 0), (_MERIDIAN, _LATITUDE, "scale_factor_at_central_meridian")
    ),
    "vertical_perspective": GridMapping((1, 0), (_LONGITUDE, _LATITUDE, _HEIGHT)),
}
# For each mapping, the parameter that CF 1.11 deprecated, and the one to use instead.
DEPRECATED_PARAMETERS = {
    "lambert_cylindrical_equal_area": (_SCALE, _PARALLEL),
    "polar_stereographic": (_POLE_LONGITUDE, _LONGITUDE),
}
DATUM_NAMES = (
    "reference_ellipsoid_name",
    "prime_meridian_name",
    "horizontal_datum_name",
    "geographic_crs_name",
)
TEXT_PARAMETERS = (
    *DATUM_NAMES,
    "projected_crs_name",
    "geoid_name",
    "geopotential_datum_name",
    "sweep_angle_axis",
    "fixed_angle_axis",
    "indexing_scheme",
)
NUMERIC_PARAMETERS = (
    _LONGITUDE,
    _LATITUDE,
    _MERIDIAN,
    _PARALLEL,
    _SCALE,
    _HEIGHT,
    _POLE_LONGITUDE,
    "azimuth_of_central_line",
    "earth_radius",
    "false_easting",
    "false_northing",
    "grid_north_pole_latitude",
    "grid_north_pole_longitude",
    "inverse_flattening",
    "longitude_of_prime_meridian",
    "north_pole_grid_longitude",
    "scale_factor_at_central_meridian",
    "semi_major_axis",
    "semi_minor_axis",
    "towgs84",
)
