"""Writes the cases of cf_cases.py as real files."""

import netCDF4
import numpy as np
from cf_cases import BASE
from snowcheck.header.model import DTYPES
from snowcheck.reading.cdl.header import parse_cdl

OTHER = "ESACCI-OZONE-L3S-TC-MERGED-20000101-fv01.nc"


def written(folder, edit, version):
    """A coordinate without data counts from 0, and bounds without data are from 0 to 1."""
    declared, _, data = edit.partition("data:")
    header = parse_cdl(BASE % (f':Conventions = "CF-{version}" ; {declared}', data)).header
    with netCDF4.Dataset(path := folder / OTHER, "w") as dataset:
        dataset.setncatts(header.attributes)
        for name, size in header.dimensions.items():
            dataset.createDimension(name, size)
        for name, variable in header.variables.items():
            dtype = DTYPES.get(variable.type, "S1" if variable.type == "char" else str)
            made = dataset.createVariable(name, dtype, variable.dimensions, fill_value=variable.number("_FillValue"))
            if variable.values is not None:
                made[...] = variable.values
            elif variable.type == "char" and f' {name} = "' in data:
                made[...] = np.array(list(data.split('"')[1]), "S1")
            elif variable.numeric and (variable.is_coordinate or variable.dimensions[-1:] == ("two",)):
                made[...] = np.arange(variable.shape[-1]) + np.zeros(variable.shape)
            for key, value in variable.attributes.items():
                if isinstance(value, tuple):
                    made.setncattr_string(key, list(value))
                elif key != "_FillValue":
                    made.setncattr(key, value.encode() if isinstance(value, str) else value)
    return path
