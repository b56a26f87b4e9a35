"""Files with the defects that each release shipped with."""

import numpy as np
from products import product

# These break CF by their very definition.
BORN_WITH = {"MODIS_TERRA-fv1.0": {"cf.data-type"}, "MODIS_TERRA-fv3.0": {"cf.packing"}}


def array(dtype, *values):
    return np.array(values, dtype)


SWE_ALL = {
    "project": "Climate Change Initiative European Space Agency",
    "geospatial_lat_units": "degrees north",
    "geospatial_lon_units": "degrees east",
    "creator_url": "www.fmi.fi",
    "creator_email": "a@example.org (science), b@example.org (format)",
    "swe:standard_name": None,
    "swe_std:standard_name": None,
}
SWE_LATE = SWE_ALL | {"spatial_ref:GeoTransform": "0 0.1 0 180 0 -0.1"}
SWE_EARLY = {
    "swe:valid_range": array("i2", 1, 500),
    "swe_std:valid_range": array("i2", 1, 250),
    "swe_std:actual_range": array("i2", 0, 20),
    "license": "ESA CCI Data Policy: free and open access; access to prototype products restricted",
}
BLANK = {"date_created": "2025-08-19 18:54:26.907027Z"}
CLOCK = {"scanline_time:standard_name": "time"}
PACKED = {"satzen:actual_range": array("u2", 100, 6575), "scanline_time:actual_range": array("u2", 16, 23933)}
LEAP = {"time:units_metadata": None}
UNNAMED = {"scfv:standard_name": None, "scfv_unc:standard_name": None}
ATSR = {"product_version": "V1.0", "lon:long_name": "WGS84 latitude coordinates, center of pixel"}
AS_RELEASED = {
    "SWE-SMMR-NIMBUS7-fv1.0": SWE_ALL
    | SWE_EARLY
    | {
        "spatial_ref:GeoTransform": "0 0.25 0 180 0 -0.25",
        "product_version": "prototype",
        "standard_name_vocabulary": "NetCDF Climate and Forecast (CF) Metadata Convention version 1.7",
    },
    "SWE-SMMR-NIMBUS7-fv2.0": SWE_LATE | SWE_EARLY,
    "SWE-SSMI_DMSP-fv3.1": SWE_LATE,
    "SWE-SSMIS_DMSP-fv4.0": SWE_LATE,
    "SCFV-MODIS_TERRA-fv1.0": BLANK | UNNAMED,
    "SCFG-MODIS_TERRA-fv2.0": BLANK,
    "SCFV-MODIS_TERRA-fv3.0": BLANK | CLOCK | PACKED,
    "SCFG-MODIS_TERRA-fv4.0": BLANK | CLOCK | PACKED | LEAP,
    "SCFV-SLSTR_S3-fv1.0": BLANK | CLOCK | PACKED | LEAP,
    "SCFV-AVHRR_MERGED-fv1.0": UNNAMED,
    "SCFG-AVHRR_NOAA11-fv3.0": CLOCK | {"doi": "10.5825/56ff07acabab42888afe2d20b488ec49"},
    "SCFV-AVHRR_METOPA-fv3.0": CLOCK
    | {"scfv:actual_range": array("u1", 210, 100), "scfv_unc:actual_range": array("u1", 205, 100)},
    "SCFV-AVHRR_NOAA11-fv4.0": CLOCK | LEAP,
    "SCFV-ATSR-2_ERS-2-fv1.0": ATSR,
    "SCFG-AATSR_ENVISAT-fv1.0": ATSR,
    "SCFG-MERGED-CRYOCLIM-fv1.0": {
        "naming_authority": "nr.no",
        "platform": "NOAA-7, 9, 11, 14, 16, 18, 19; Nimbus-7; DMSP F8, F10, F11, F13, F14, F15, F16, F17, F18",
    },
}


def released(profile):
    spec = product(profile).set(AS_RELEASED[profile])
    if "swe" in spec.variables:
        spec.set({"swe:actual_range": array("i2", 7, 80)}).retype("swe", "i4", -100000).retype("swe_std", "i4", -100000)
    return spec
