"""The kind of value that each attribute holds. Most of this is from CF appendix A."""

import re

# These give the stored numbers their meaning, so stamping never replaces or drops one.
MEANING = {
    "scale_factor",
    "add_offset",
    "units",
    "calendar",
    "_FillValue",
    "missing_value",
    "flag_values",
    "flag_masks",
    "flag_meanings",
}
# Free text, in which a blank at the start or the end does no harm.
PROSE = {
    "title",
    "summary",
    "comment",
    "history",
    "source",
    "references",
    "institution",
    "keywords",
    "long_name",
    "creator_name",
    "keywords_vocabulary",
    "spatial_ref",
    "crs_wkt",
}
# Attributes of a variable that hold text.
TEXT = {
    "units",
    "units_metadata",
    "standard_name",
    "long_name",
    "flag_meanings",
    "axis",
    "positive",
    "calendar",
    "ancillary_variables",
    "grid_mapping",
    "bounds",
    "coordinates",
    "climatology",
    "formula_terms",
    "cell_methods",
    "cell_measures",
    "cf_role",
    "compress",
    "comment",
    "institution",
    "references",
    "source",
    "grid_mapping_name",
    "GeoTransform",
    "spatial_ref",
    "crs_wkt",
}
# Global attributes that hold text, beside those that the profile requires.
GLOBAL_TEXT = {"featureType", "external_variables"}
# How many numbers each attribute holds. None means one or more.
NUMBERS = {
    "flag_values": None,
    "flag_masks": None,
    "missing_value": None,
    "valid_range": 2,
    "actual_range": 2,
    "valid_min": 1,
    "valid_max": 1,
    "scale_factor": 1,
    "add_offset": 1,
    "_FillValue": 1,
    "semi_major_axis": 1,
    "semi_minor_axis": 1,
    "inverse_flattening": 1,
    "earth_radius": 1,
    "longitude_of_prime_meridian": 1,
}
# These have the type in which their variable is stored.
OF_STORED_TYPE = {
    "flag_values",
    "flag_masks",
    "missing_value",
    "valid_range",
    "valid_min",
    "valid_max",
}
# The bounding box and the resolutions, which may be a number or a number written as text.
TEXT_OR_NUMBER = re.compile(r"geospatial_\w+_(min|max|resolution)")
