"""The writer refuses values that are in doubt. It accepts those that only come close to that."""

import numpy as np
import pytest
import snowcheck
import xarray as xr
from products import AVHRR, COARSE, IDENTITY, attributes_of, bare, brief, product
from sources import DAY, FILL, MAPS, assert_product, convert, dataset, south_first


def test_a_valid_range_includes_both_its_ends(tmp_path):
    snow = MAPS["swe"][MAPS["swe"] > 0]
    ends = np.array([snow.min(), snow.max()], "i2")
    spec = bare(COARSE, DAY).paint(*MAPS.values()).set({"swe:valid_range": ends})
    assert_product(convert(spec.write(tmp_path), tmp_path))


@pytest.mark.parametrize(
    "changes",
    [
        {"satzen:valid_range": np.array([0, 75], "u2")},
        {"satzen:scale_factor": None, "satzen:add_offset": None, "satzen:valid_range": None},
    ],
    ids=["valid range in degrees", "too large for whole degrees"],
)
def test_angles_that_are_clearly_packed_get_their_attributes(tmp_path, changes):
    result = snowcheck.stamp(product(AVHRR).set(changes).write(tmp_path))
    attributes = attributes_of(result.path)
    assert attributes["satzen:valid_range"] == [0, 7500]
    assert attributes["satzen:scale_factor"] == 0.01
    assert brief(result.report) == []


def test_a_refusal_names_the_place_of_the_value(tmp_path):
    data = dataset()
    data["swe"][0, 701, 1003] = 0.5
    place = r"lat 85.375, lon 70.875 \(swe\[0, 701, 1003\]\)"
    with pytest.raises(snowcheck.StampError, match=place):
        convert(data, tmp_path)


def test_a_value_in_the_place_of_a_code_that_xarray_has_hidden(tmp_path):
    """The file may then hold another map than the dataset, so its codes cannot be put back."""
    data = dataset().fillna(7).astype("i2")
    data["swe"].attrs["_FillValue"] = np.int16(-10)
    data.to_netcdf(tmp_path / "in.nc")
    data = xr.load_dataset(tmp_path / "in.nc")
    data["swe"].values = np.roll(data["swe"].values, 100, axis=2)
    with pytest.raises(snowcheck.StampError, match="mask_and_scale=False"):
        convert(data, tmp_path)


def test_nan_becomes_the_fill_value_of_the_attributes_if_the_encoding_has_only_a_type(tmp_path):
    data = dataset()
    data["swe"].attrs["_FillValue"] = np.int16(FILL)
    data["swe"].encoding["dtype"] = "i2"
    result = snowcheck.stamp(data, profile=COARSE, attributes=IDENTITY)
    result.dataset.to_netcdf(tmp_path / "written.nc")
    assert np.array_equal(south_first(tmp_path / "written.nc")["swe"], MAPS["swe"])
