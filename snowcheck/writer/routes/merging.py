"""Puts the DataArrays of `snowcheck.write` into one dataset.

Their coordinates must mean the same place and day, but need not be equal to the last digit.
"""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from snowcheck.common.errors import StampError
from snowcheck.layout.axes import ROUNDING
from snowcheck.layout.times import TIME_NAMES
from snowcheck.profiles.model import Grid


def merged(members: list[xr.Dataset], grid: Grid) -> xr.Dataset:
    shared: dict[Hashable, xr.Variable] = {}  # each coordinate, as the first layer has it
    labels = set()  # these only tell the layers apart, as the number of a band does
    agreeing = []
    for member in members:
        alike = {}
        for name in member.coords:
            own = member.variables[name]
            first = shared.setdefault(name, own)
            if xr.DataArray(own).equals(xr.DataArray(first)):
                continue
            if own.size == first.size == 1 and not _is_time(name, own):
                labels.add(name)
            elif _means_the_same(first, own, grid):
                alike[name] = first
            elif own.size == first.size == 1:
                raise StampError(
                    f"the layers do not have the same coordinates: {name} says "
                    f"{first.values.ravel()[0]} in one, but {own.values.ravel()[0]} in another"
                )
        agreeing.append(member.assign_coords(alike))

    agreeing = [member.drop_vars(labels, errors="ignore") for member in agreeing]
    try:
        return xr.merge(agreeing, compat="equals", join="exact", combine_attrs="override")
    except ValueError as error:
        raise StampError(f"the layers do not have the same coordinates: {error}") from error


def _is_time(name: Hashable, variable: xr.Variable) -> bool:
    is_axis_of_dates = variable.dtype.kind in "MO" and name in variable.dims
    says_so = variable.attrs.get("standard_name") == "time" or variable.attrs.get("axis") == "T"
    return is_axis_of_dates or says_so or str(name).lower() in TIME_NAMES


def _means_the_same(one: xr.Variable, other: xr.Variable, grid: Grid) -> bool:
    if dict(one.sizes) != dict(other.sizes) or one.dims != other.dims:
        return False
    if one.dtype.kind == other.dtype.kind == "M":
        return np.array_equal(one.values.astype("M8[D]"), other.values.astype("M8[D]"))
    is_along_the_map = one.size >= min(grid.size("lat"), grid.size("lon"))
    if one.dtype.kind == other.dtype.kind == "f" and is_along_the_map:
        return np.allclose(one.values, other.values, rtol=0, atol=ROUNDING * grid.step)
    return False
