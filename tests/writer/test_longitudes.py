"""A source may give its longitudes in any order, and by the corners of its pixels."""

import numpy as np
import pytest
import snowcheck
from sources import LON, assert_product, convert, dataset


def test_longitudes_that_run_westward(tmp_path):
    assert_product(convert(dataset().isel(lon=slice(None, None, -1)), tmp_path))


def test_corners_with_one_bound_that_is_wrong(tmp_path):
    edges = LON[:, None] + np.array([-0.125, 0.125])
    edges[5, 1] += 0.25
    data = dataset().assign_coords(lon=("lon", LON - 0.125, {"bounds": "lon_bnds"}))
    data["lon_bnds"] = (("lon", "nv"), edges)
    with pytest.raises(snowcheck.StampError, match=r"lon_bnds\[5\] says -178.75 to -178.25"):
        convert(data, tmp_path)
