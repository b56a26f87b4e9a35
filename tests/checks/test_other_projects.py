"""Files of other CCI projects are checked against the CCI Data Standards alone."""

import numpy as np
import pytest
import snowcheck
from file_faults import E, N, W
from products import COARSE, brief, product


def other_cci(name, changes):
    spec = product(COARSE, "2000-01-01").set({"format_version": "CCI Data Standards v2.3", "doi": None, **changes})
    spec.name = spec.attrs["id"] = name
    return spec


OZONE = "ESACCI-OZONE-L3S-TC-MERGED-DLR_1M-20000101-fv0100.nc"


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        (
            OZONE,
            {"time_coverage_end": "20000131T235959Z", "time_coverage_duration": "P1M", "Conventions": "CF-1.4"},
            [],
        ),
        ("20000101120000-ESACCI-L3C_GHRSST-SSTskin-AVHRR12_G-CDR2.1_night-v02.0-fv01.0.nc", {}, []),
        ("ESACCI-SEASTATE-L4-SWH-MULTI_1M-200001-fv01.nc", {"platform": "Jason-1"}, [("global.vocabulary", N)]),
        ("20000101-ESACCI-L3C_AEROSOL-AER_PRODUCTS-ATSR2-v2.30.nc", {}, [("name.convention", E)]),
        (OZONE.replace("L3S", "L5"), {}, [("name.convention", E)]),
        (OZONE, {"time_coverage_start": "20000101T00000Z"}, [("global.time-coverage", E)]),
        (OZONE, {"time_coverage_start": "19781101T000000Z"}, [("global.time-coverage", E)]),
        (OZONE, {"time_coverage_end": "20141231T235959Z"}, [("global.time-coverage", E)]),
        (OZONE, {"time_coverage_resolution": "P"}, [("global.duration", E)]),
        (OZONE, {"format_version": "Data Standards v2.3"}, [("global.format-version", E)]),
        (OZONE, {"Conventions": "COARDS"}, [("cf.conventions", E)]),
        (OZONE, {"Conventions": "CF-1.14"}, [("cf.conventions", W)]),
        (OZONE, {"swe:actual_range": np.array([0, 80], "i2")}, [("pixels.actual-range", E)]),
    ],
)
def test_files_of_other_cci_projects(name, changes, expected, tmp_path):
    ranges = {"swe:actual_range": np.array([-10, 80], "i2"), "swe_std:actual_range": None}
    report = snowcheck.check(other_cci(name, ranges | changes).write(tmp_path))
    assert (report.profile, brief(report)) == ("cci-2.3", expected)
