"""The DataArrays of one `write` must be of the same day, however their time is recognised."""

import pytest
import snowcheck
from products import COARSE, IDENTITY
from sources import DAY, dataset


@pytest.mark.parametrize("attributes", [{"standard_name": "time"}, {"axis": "T"}])
def test_layers_whose_times_are_different_numbers(tmp_path, attributes):
    data = dataset().isel(time=0, drop=True)
    attributes = {"units": "days since 1993-02-01", **attributes}
    layers = {
        "swe": data["swe"].assign_coords(moment=((), 0, attributes)),
        "swe_std": data["swe_std"].assign_coords(moment=((), 1, attributes)),
    }
    options = {"profile": COARSE, "date": DAY, "north_up": False, "attributes": IDENTITY}
    with pytest.raises(snowcheck.StampError, match="moment says 0 in one, but 1 in another"):
        snowcheck.write(layers, output_dir=tmp_path, **options)
    assert list(tmp_path.iterdir()) == []
