"""Any mix of layouts and statements gives a refusal or the source's own map, by every route.

The expected map is what netCDF4 and xarray read in the source. Nothing here uses the writer's code.
"""

import dataclasses
import datetime as dt

import netCDF4
import numpy as np
import pytest
import snowcheck
import xarray as xr
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from products import COARSE, IDENTITY
from sources import FILL, LAT, LON, MAPS

CODES = [-30, -20, -10, -1, 0]
HOURS = "hours since 1993-02-01"
# For each kind of time: its values, its units and its bounds.
TIMES = {
    "midnight": ([31], "days since 1993-01-01", None),
    "noon": ([19930201.5], "day as %Y%m%d.%f", None),
    "last second": ([86399.6], "seconds since 1993-02-01", None),
    "24:00": ([24], HOURS, [[0, 24]]),
    "two days": ([0, 24], HOURS, None),
    "fill": ([-9999], HOURS, None),
}


@dataclasses.dataclass
class Case:
    format: str = "NETCDF4"
    names: tuple = ("time", "lat", "lon")
    order: tuple = (0, 1, 2)
    precision: str = "f8"
    north_first: bool = False
    longitudes: str = "from -180"
    coordinates: str = "with units"
    bounds: str = "none"
    time: str = "midnight"
    dtype: str = "i2"
    scale: float = 1
    missing: str = "_FillValue"
    chunks: tuple | None = None
    agreeing: frozenset = frozenset()  # further statements that say the same
    conflict: str | None = None  # one that does not

    def write(self, folder):
        name = "swe.nc"
        if "name" in self.agreeing:
            name = "swe_1993-02-01.nc"
        if self.conflict == "name":
            name = "swe_1993_03_01.nc"
        with netCDF4.Dataset(folder / name, "w", format=self.format) as file:
            self.write_time(file)
            rows, columns = self.write_coordinates(file)
            for layer, pixels in MAPS.items():
                self.write_layer(file, layer, pixels[np.ix_(rows, columns)])
            self.write_attributes(file)
        return folder / name

    def write_time(self, file):
        values, units, bounds = TIMES[self.time]
        file.createDimension(self.names[0], len(values))
        file.createDimension("two", 2)
        time = file.createVariable(self.names[0], "f8", self.names[:1], fill_value=-9999)
        time.units, time[:] = units, values
        if bounds:
            time.bounds = "period"
            file.createVariable("period", "f8", (self.names[0], "two"))[:] = bounds

    def write_coordinates(self, file):
        rows, columns = np.arange(720), np.arange(1440)
        if self.north_first:
            rows = rows[::-1]
        lon = LON
        if self.longitudes == "from 0":
            columns, lon = np.roll(columns, 720), LON % 360
        elif self.longitudes == "westward":
            columns = columns[::-1]
        lat, lon = LAT[rows], lon[columns]
        _, y, x = self.names
        file.createDimension(y, 720)
        file.createDimension(x, 1440)
        for name, values, side in ((y, lat, "north"), (x, lon, "east")):
            variable = file.createVariable(name, self.precision, (name,))
            variable[:] = values
            if self.coordinates != "bare":
                variable.units = f"degrees_{side}"
            self.write_bounds(file, variable, side)
        if self.coordinates == "also as maps" or self.conflict == "second latitude":
            if self.conflict == "second latitude":
                lat = lat[::-1]
            file.createVariable("nav_lat", "f4", (y, x))[:] = np.tile(lat[:, None], (1, 1440))
            file["nav_lat"].units = "degrees_north"
        return rows, columns

    def write_bounds(self, file, coordinate, side):
        is_wrong = (self.conflict, side) in [("lat bounds", "north"), ("lon bounds", "east")]
        if self.bounds == "none" and not is_wrong:
            return
        coordinate.bounds = f"{side}_edges"
        bounds = file.createVariable(coordinate.bounds, "f8", (coordinate.name, "two"))
        edges = coordinate[:][:, None] + [-0.125, 0.125]
        if is_wrong:
            bounds[:] = {"north": edges[::-1], "east": edges + 0.75}[side]
        elif self.bounds == "modulo 360" and side == "east":
            bounds[:] = edges % 360
        elif self.bounds != "never written":
            bounds[:] = edges

    def write_layer(self, file, name, pixels):
        is_missing = pixels == FILL
        values = pixels / self.scale
        if self.conflict in ("valid_max", "misspelt fill"):
            values[300, 40:45] = 249 / self.scale
        fill, attributes = None, {}
        if self.missing == "NaN" and self.dtype[0] == "f":
            values[is_missing] = np.nan
        elif self.missing == "missing_value":
            values[is_missing] = -999
            attributes["missing_value"] = np.array(-999, self.dtype)
        elif self.missing == "default fill" and self.scale == 1:
            values[is_missing] = netCDF4.default_fillvals[self.dtype]
        elif self.missing == "water as fill" and self.scale == 1:
            values[is_missing] = fill = -10
        else:
            values[is_missing] = fill = -9999
        if self.missing == "codes as missing" and self.scale == 1:
            attributes["missing_value"] = np.array(CODES[:-1], self.dtype)
        if self.scale != 1:
            attributes["scale_factor"] = self.scale
        if "valid range" in self.agreeing:
            attributes["valid_min"] = np.array(1 / self.scale, self.dtype)
        if "units" in self.agreeing:
            attributes["units"] = "millimetre"
        attributes |= {
            "units": {"units": "inch"},
            "valid_max": {"valid_max": np.array(200 / self.scale, self.dtype)},
            "misspelt fill": {"_Fillvalue": np.array(249 / self.scale, self.dtype)},
        }.get(self.conflict, {})

        storage = {}
        if self.chunks and self.format == "NETCDF4":
            chunks = [(1, *self.chunks)[axis] for axis in self.order]
            storage = {"zlib": True, "complevel": 1, "chunksizes": chunks}
        dimensions = [self.names[axis] for axis in self.order]
        layer = file.createVariable(name, self.dtype, dimensions, fill_value=fill, **storage)
        layer.set_auto_maskandscale(False)
        days = [np.roll(values, step, axis=1) for step in range(len(TIMES[self.time][0]))]
        layer[:] = np.array(days).transpose(self.order).astype(self.dtype)
        layer.setncatts(attributes)

    def write_attributes(self, file):
        if "coverage" in self.agreeing:
            file.time_coverage_start = "19930201T000000Z"
        if "sensor" in self.agreeing:
            file.platform, file.sensor = "DMSP F11", "SSMI/S"
        if self.conflict == "id":
            file.id = f"19930301-ESACCI-L3C_SNOW-{COARSE}.nc"
        if self.conflict == "sensor":
            file.platform, file.sensor = "Nimbus-7", "SMMR"

    @property
    def must_be_refused(self):
        states_a_day = self.time != "fill" or bool(self.agreeing & {"name", "coverage"})
        if self.conflict == "id" and "name" in self.agreeing:
            return self.time in ("fill", "two days")  # else the id is only out of date
        return self.conflict is not None or not states_a_day


CASES = st.builds(
    Case,
    format=st.sampled_from(["NETCDF4", "NETCDF4", "NETCDF3_CLASSIC"]),
    names=st.sampled_from([("time", "lat", "lon"), ("t", "y", "x"), ("when", "a", "b"), ("Time", "x", "y")]),
    order=st.permutations([0, 1, 2]),
    precision=st.sampled_from(["f8", "f4"]),
    north_first=st.booleans(),
    longitudes=st.sampled_from(["from -180", "from 0", "westward"]),
    coordinates=st.sampled_from(["bare", "with units", "also as maps"]),
    bounds=st.sampled_from(["none", "right", "never written", "modulo 360"]),
    time=st.sampled_from(list(TIMES)),
    dtype=st.sampled_from(["i2", "i4", "f4", "f8"]),
    scale=st.sampled_from([1, 1, 0.5]),
    missing=st.sampled_from(
        ["_FillValue", "missing_value", "NaN", "default fill", "water as fill", "codes as missing"]
    ),
    chunks=st.sampled_from([None, (1, 1440), (333, 77)]),
    agreeing=st.frozensets(st.sampled_from(["name", "coverage", "sensor", "units", "valid range"])),
    conflict=st.none()
    | st.sampled_from(
        [
            *["name", "id", "lat bounds", "lon bounds", "second latitude"],
            *["valid_max", "misspelt fill", "units", "sensor"],
        ]
    ),
).filter(
    # Without a time, these two would be the only statement of the day, and no conflict.
    lambda case: not (case.time == "fill" and case.conflict in ("name", "id"))
)


def as_readers_see_it(path, dimensions):
    """Each layer as (time, lat, lon) from the south-west, with NaN where a pixel is missing."""
    layers = {}
    with netCDF4.Dataset(path) as file:
        _, y, x = dimensions
        place = {y: np.array(file[y][:]), x: (np.array(file[x][:]) + 180) % 360 - 180}
        for name in MAPS:
            decoded = file[name][:]
            file[name].set_auto_mask(False)
            unmasked = file[name][:]
            # The only difference that is wanted: a code stays visible.
            is_hidden = np.ma.getmaskarray(decoded) & ~np.isin(unmasked, CODES)
            array = xr.DataArray(np.where(is_hidden, np.nan, unmasked), place, file[name].dimensions)
            layers[name] = array.sortby([y, x]).transpose(*dimensions).rename({y: "lat", x: "lon"})
    return layers


def days_of(path, name):
    with netCDF4.Dataset(path) as file:
        time = file[name]
        if np.ma.is_masked(time[:]):
            return [dt.date(1993, 2, 1)]  # by the name or the coverage
        if time.units.startswith("day as"):
            return [dt.datetime.strptime(str(int(time[0])), "%Y%m%d").date()]
        values = time[:]
        if "bounds" in time.ncattrs():
            values = file[time.bounds][:].mean(axis=1)
        moments = netCDF4.num2date(values, time.units)
        return [dt.date(moment.year, moment.month, moment.day) for moment in moments]


def routes(case, path):
    """By its name, a function that converts the source into a folder."""
    options = {"profile": COARSE, "attributes": IDENTITY}

    def by_path(folder):
        return snowcheck.stamp(path, convert=True, output_dir=folder, **options)

    def by_open_dataset(folder):
        with netCDF4.Dataset(path) as dataset:
            return snowcheck.stamp(dataset, convert=True, output_dir=folder, **options)

    def by_xarray(folder):
        with xr.open_dataset(path) as dataset:
            return snowcheck.stamp(dataset, convert=True, output_dir=folder, **options)

    def write(arrays, north_up, folder):
        return snowcheck.write(arrays, date="1993-02-01", north_up=north_up, output_dir=folder, **options)

    def by_data_arrays(folder):
        with xr.open_dataset(path, chunks={case.names[1]: 500}) as dataset:
            return write({name: dataset[name] for name in MAPS}, case.north_first, folder)

    def by_masked_arrays(folder):
        layers = as_readers_see_it(path, case.names)
        arrays = {name: np.ma.masked_invalid(layer.values) for name, layer in layers.items()}
        return write(arrays, False, folder)

    found = [by_path, by_open_dataset, by_xarray]
    # Arrays hold fewer statements than a file: no name, no bounds and no global attributes.
    is_one_day = case.time not in ("24:00", "two days", "fill")
    if is_one_day and case.conflict in (None, "valid_max", "misspelt fill", "units"):
        found.append(by_data_arrays)
    if is_one_day and case.conflict is None:
        found.append(by_masked_arrays)
    return {route.__name__: route for route in found}


@pytest.mark.filterwarnings("ignore:.*multiple fill values", "ignore:The specified chunks")
@settings(max_examples=20, phases=[Phase.explicit, Phase.generate])  # shrinking takes minutes
@given(CASES)
@example(Case(missing="codes as missing", longitudes="from 0", order=(2, 0, 1)))
@example(Case(names=("when", "a", "b"), coordinates="also as maps", conflict="lat bounds"))
@example(Case(missing="water as fill", dtype="f4", time="two days", north_first=True))
def test_a_source_is_refused_or_kept_as_it_is_by_every_route(tmp_path_factory, case):
    folder = tmp_path_factory.mktemp("source")
    path = case.write(folder)
    expected, days = as_readers_see_it(path, case.names), days_of(path, case.names[0])
    refusals = set()
    for name, route in routes(case, path).items():
        try:
            result = route(folder / name)
        except snowcheck.StampError as error:
            assert case.must_be_refused, (name, error)
            assert list(folder.glob(f"{name}/*")) == []
            refusals.add(str(error))
            continue
        assert not case.must_be_refused, name
        products = sorted((folder / name).iterdir())
        assert products == [day.path for day in result.days or [result]]
        assert [days_of(product, "time")[0] for product in products] == days
        for step, product in enumerate(products):
            assert product.name.startswith(f"{days[step]:%Y%m%d}-")
            for layer, found in as_readers_see_it(product, ("time", "lat", "lon")).items():
                assert np.allclose(found["lat"], expected[layer]["lat"], atol=1e-4)
                assert np.allclose(found["lon"], expected[layer]["lon"], atol=1e-4)
                assert np.array_equal(found[0], expected[layer][step], equal_nan=True), name
        assert result.report.ok, (name, result.report.errors)
    assert len(refusals) <= 1
