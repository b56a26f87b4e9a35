"""The tables of CF's appendices. A version beside an entry is the one that brought it."""

from snowcheck.profiles.model import Version

# A: what bounds inherit from their coordinate. Before 1.11, only the first of these had to agree.
ALWAYS_INHERITED = (
    *("units", "standard_name", "axis", "positive"),
    *("calendar", "leap_month", "leap_year", "month_lengths"),
)
INHERITED = (*ALWAYS_INHERITED, "long_name", "units_metadata", "cf_role", "computed_standard_name")

# C: standard name modifiers.
MODIFIERS = ("detection_minimum", "number_of_observations", "standard_error", "status_flag")
DEPRECATED_MODIFIERS = ("number_of_observations", "status_flag")

# E: cell methods.
METHODS: dict[str, Version] = {
    **dict.fromkeys(("point", "sum", "mean", "maximum", "minimum", "mid_range"), (1, 0)),
    **dict.fromkeys(("standard_deviation", "variance", "mode", "median"), (1, 0)),
    **dict.fromkeys(
        ("maximum_absolute_value", "minimum_absolute_value", "mean_absolute_value"), (1, 7)
    ),
    **dict.fromkeys(
        ("mean_of_upper_decile", "range", "root_mean_square", "sum_of_squares"), (1, 7)
    ),
    "anomaly_wrt": (1, 13),
}
SQUARING_METHODS = ("variance", "sum_of_squares")
DIFFERENCE_METHODS = ("range", "standard_deviation", "variance")

# F: grid mappings, with the parameters that have no default. "a|b" is either of the two.
_ORIGIN = ("longitude_of_projection_origin", "latitude_of_projection_origin")
_MERIDIAN = ("longitude_of_central_meridian", "latitude_of_projection_origin")
_SCALE = "standard_parallel|scale_factor_at_projection_origin"
GRID_MAPPINGS: dict[str, tuple[Version, tuple[str, ...]]] = {
    "albers_conical_equal_area": ((1, 0), _MERIDIAN),
    "azimuthal_equidistant": ((1, 0), _ORIGIN),
    "geostationary": ((1, 7), ("longitude_of_projection_origin", "perspective_point_height")),
    "healpix": ((1, 13), ("indexing_scheme",)),
    "lambert_azimuthal_equal_area": ((1, 0), _ORIGIN),
    "lambert_conformal_conic": ((1, 0), (*_MERIDIAN, "standard_parallel")),
    "lambert_cylindrical_equal_area": ((1, 0), ("longitude_of_central_meridian", _SCALE)),
    "latitude_longitude": ((1, 0), ()),
    "mercator": ((1, 0), ("longitude_of_projection_origin", _SCALE)),
    "oblique_mercator": (
        (1, 7),
        (*_ORIGIN, "azimuth_of_central_line", "scale_factor_at_projection_origin"),
    ),
    "orthographic": ((1, 0), _ORIGIN),
    "polar_stereographic": (
        (1, 0),
        (
            "longitude_of_projection_origin|straight_vertical_longitude_from_pole",
            _ORIGIN[1],
            _SCALE,
        ),
    ),
    "rotated_latitude_longitude": (
        (1, 0),
        ("grid_north_pole_latitude", "grid_north_pole_longitude"),
    ),
    "sinusoidal": ((1, 7), ("longitude_of_projection_origin|longitude_of_central_meridian",)),
    "stereographic": ((1, 0), (*_ORIGIN, "scale_factor_at_projection_origin")),
    "transverse_mercator": ((1, 0), (*_MERIDIAN, "scale_factor_at_central_meridian")),
    "vertical_perspective": ((1, 0), (*_ORIGIN, "perspective_point_height")),
}
# From 1.11: the mapping, its deprecated parameter, and the one to use.
DEPRECATED_PARAMETERS = {
    "lambert_cylindrical_equal_area": ("scale_factor_at_projection_origin", "standard_parallel"),
    "polar_stereographic": (
        "straight_vertical_longitude_from_pole",
        "longitude_of_projection_origin",
    ),
}
DATUM_NAMES = (
    "reference_ellipsoid_name",
    "prime_meridian_name",
    "horizontal_datum_name",
    "geographic_crs_name",
)
TEXT_PARAMETERS = (
    *DATUM_NAMES,
    *(
        "projected_crs_name",
        "geoid_name",
        "geopotential_datum_name",
        "sweep_angle_axis",
        "fixed_angle_axis",
    ),
)
NUMERIC_PARAMETERS = (
    *_ORIGIN,
    *(
        "azimuth_of_central_line",
        "false_easting",
        "false_northing",
        "longitude_of_central_meridian",
        "towgs84",
    ),
    *(
        "grid_north_pole_latitude",
        "grid_north_pole_longitude",
        "north_pole_grid_longitude",
        "standard_parallel",
    ),
    *(
        "perspective_point_height",
        "scale_factor_at_central_meridian",
        "scale_factor_at_projection_origin",
    ),
    *(
        "semi_major_axis",
        "semi_minor_axis",
        "inverse_flattening",
        "earth_radius",
        "longitude_of_prime_meridian",
    ),
    "straight_vertical_longitude_from_pole",
)
