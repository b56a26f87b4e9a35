"""Attributes as the C library gives them to us, against what netCDF4 gives."""

import netCDF4
import numpy as np
import pytest
from snowcheck.header.model import DTYPES, same, to_value
from snowcheck.reading.libnetcdf import read_attribute


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_64BIT_DATA"])
def test_numbers_of_every_type_and_count(tmp_path, form):
    with netCDF4.Dataset(tmp_path / "a.nc", "w", format=form) as dataset:
        for owner in (dataset, dataset.createVariable("v", "i4")):
            for name, dtype in DTYPES.items():
                for count in (0, 1, 3):
                    owner.setncattr(f"{name}{count}", np.array([-2, 100, 7][:count]).astype(dtype))
    with netCDF4.Dataset(tmp_path / "a.nc") as dataset:
        for owner in (dataset, dataset["v"]):
            assert len(owner.ncattrs()) == 30
            for name in owner.ncattrs():
                assert same(read_attribute(owner, name).value, to_value(owner.getncattr(name)))
