"""Builds real NetCDF products for the tests, from documents.py and never from rules/."""

import datetime as dt
import gzip
import uuid
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import netCDF4
import numpy as np
from documents import MEANINGS, RELEASES

ROOT = Path(__file__).resolve().parents[2]

AVHRR = "SCFV-AVHRR_NOAA11-fv4.0"  # four layers, CF-1.12
MODIS = "SCFV-MODIS_TERRA-fv4.0"
SWE = "SWE-SSMIS_DMSP-fv4.0"
COARSE = "SWE-SSMIS-DMSP-fv1.0"  # the smallest grid

IDENTITY = {
    "institution": "Test institute",
    "creator_name": "Test group",
    "creator_url": "https://example.org",
    "creator_email": "snow@example.org",
}
WKT = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]'
)


@dataclass
class Var:
    dtype: object
    dims: tuple
    attrs: dict
    values: object = None  # all of them, or
    pixels: dict = field(default_factory=dict)  # (row, column) -> value, in a map of fill
    storage: dict = field(default_factory=dict)


@dataclass
class Spec:
    """A file that is not yet written, and so can be changed in any way."""

    name: str
    dims: dict
    variables: dict
    attrs: dict
    format: str = "NETCDF4"

    def __getitem__(self, name):
        return self.variables[name]

    @property
    def layers(self):
        return [name for name, var in self.variables.items() if {"lat", "lon"} <= set(var.dims)]

    def set(self, changes):
        """Keys are 'attribute' or 'variable:attribute'. None deletes."""
        for key, value in changes.items():
            owner, _, name = key.rpartition(":")
            attrs = self[owner].attrs if owner else self.attrs
            attrs.pop(name) if value is None else attrs.update({name: value})
        return self

    def rename(self, old, new):
        self.name = self.attrs["id"] = self.name.replace(old, new)
        return self

    def retype(self, name, dtype, fill=None):
        var = self[name]
        var.dtype = dtype
        for key, value in var.attrs.items():
            if isinstance(value, np.ndarray) and key not in ("scale_factor", "add_offset"):
                var.attrs[key] = value.astype(dtype)
        if fill is not None:
            var.attrs["_FillValue"] = np.array([fill], dtype)
        return self

    def paint(self, *maps):
        """Whole maps for the first layers, south first."""
        for name, pixels in zip(self.layers, maps, strict=False):
            self[name].values, self[name].pixels = pixels[None], {}
            self[name].attrs.pop("actual_range", None)
        return self

    def strip(self):
        """As a processor leaves it."""
        self.name, self.attrs = "out.nc", {}
        self.variables = {name: self[name] for name in ("time", "lat", "lon", *self.layers)}
        del self.dims["nv"]
        for name, var in self.variables.items():
            var.attrs = {
                key: value
                for key, value in var.attrs.items()
                if key == "_FillValue" or (name, key) == ("time", "units")
            }
        return self

    def write(self, folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
        path = Path(folder, self.name)
        with netCDF4.Dataset(path, "w", format=self.format) as dataset:
            dataset.setncatts(self.attrs)
            for name, size in self.dims.items():
                dataset.createDimension(name, size)
            for name, var in self.variables.items():
                attrs = dict(var.attrs)
                fill = attrs.pop("_FillValue", [None])[0]
                target = dataset.createVariable(name, var.dtype, var.dims, fill_value=fill, **var.storage)
                target.set_auto_maskandscale(False)
                if var.values is not None:
                    target[...] = var.values
                for (row, column), value in var.pixels.items():
                    target[tuple({"lat": row, "lon": column}.get(dim, 0) for dim in var.dims)] = value
                target.setncatts(attrs)
        return path


def whole(profile=COARSE, day=None, seed=0):
    """A faultless file with a plausible map."""
    spec = product(profile, day)
    spec.paint(*world(spec, seed))
    for name in spec.layers[:2]:
        pixels = spec[name].values
        spec[name].attrs["actual_range"] = np.array([pixels.min(), pixels.max()])
    return spec


def product(profile=AVHRR, day=None):
    """A file that is quick to make: its few pixels lie at 60 N, 100 E. Its one fault is that the rest is fill."""
    release = RELEASES[profile]
    day = dt.date.fromisoformat(str(day or release.first))
    kind, version = profile.split("-")[0], profile.rpartition("fv")[2]
    rows, step = round(180 / release.step), release.step
    name = f"{day:%Y%m%d}-ESACCI-{release.level}_SNOW-{profile}.nc"
    variables = {
        "time": _time(day, release.cf),
        **_axis("lat", 90, step),
        **_axis("lon", 180, step),
        "spatial_ref": _crs(),
    }
    for layer, (dtype, attrs, values) in _layers(kind, release).items():
        pixels = {(rows * 5 // 6, rows * 14 // 9 + n): value for n, value in enumerate(values)}
        storage = {"zlib": True, "complevel": 1, "chunksizes": (1, *(min(rows // 5, 900),) * 2)}
        variables[layer] = Var(
            dtype,
            ("time", "lat", "lon"),
            {"long_name": layer, "grid_mapping": "spatial_ref", **attrs},
            None,
            pixels,
            storage,
        )
    words = dict.fromkeys(("title", "source", "history", "references", "summary", "keywords", "comment"), "Some words.")
    attrs = (
        words
        | IDENTITY
        | {
            "tracking_id": str(uuid.uuid5(uuid.NAMESPACE_DNS, name)),
            "Conventions": f"CF-{release.cf}",
            "product_version": version,
            "format_version": f"CCI Data Standards v{release.standards}",
            "id": name,
            "naming_authority": "org.example",
            "keywords_vocabulary": "GCMD Science Keywords",
            "cdm_data_type": "Swath",
            "date_created": "20250101T120000Z",
            "project": "Climate Change Initiative - European Space Agency",
            **{f"geospatial_{key}": str(value) for key, value in _box(step).items()},
            "time_coverage_start": f"{day:%Y%m%d}T000000Z",
            "time_coverage_end": f"{day:%Y%m%d}T235959Z",
            "time_coverage_duration": "P1D",
            "time_coverage_resolution": "P1D",
            "standard_name_vocabulary": "CF Standard Name Table v91",
            "license": "ESA CCI Data Policy: free and open access",
            "platform": release.platform,
            "sensor": release.sensor,
            "spatial_resolution": f"{step} degree",
            "key_variables": kind.lower(),
            "doi": f"10.5285/{release.doi}",
        }
    )
    return Spec(name, {"time": 1, "lat": rows, "lon": 2 * rows, "nv": 2}, variables, attrs)


def _box(step):
    box = {"lat_min": -90, "lat_max": 90, "lon_min": -180, "lon_max": 180, "vertical_min": 0, "vertical_max": 0}
    return box | {
        "lat_resolution": step,
        "lon_resolution": step,
        "lat_units": "degrees_north",
        "lon_units": "degrees_east",
    }


def _time(day, cf):
    attrs = {"standard_name": "time", "long_name": "time", "axis": "T", "calendar": "standard"}
    attrs |= {"units": "hours since 1950-01-01 00:00:00"} | (
        {"units_metadata": "leap_seconds: none"} if cf == "1.12" else {}
    )
    return Var("f8", ("time",), attrs, np.array([(day - dt.date(1950, 1, 1)).days * 24.0]))


def _axis(name, half, step):
    edges = np.linspace(-half, half, round(2 * half / step) + 1)
    word, axis, side = ("latitude", "Y", "north") if name == "lat" else ("longitude", "X", "east")
    attrs = {
        "standard_name": word,
        "long_name": word,
        "axis": axis,
        "units": f"degrees_{side}",
        "bounds": f"{name}_bnds",
    }
    return {
        name: Var("f8", (name,), attrs, edges[:-1] + step / 2),
        f"{name}_bnds": Var("f8", (name, "nv"), {}, np.stack([edges[:-1], edges[1:]], 1)),
    }


def _crs():
    attrs = {
        "grid_mapping_name": "latitude_longitude",
        "semi_major_axis": 6378137.0,
        "inverse_flattening": 298.257223563,
    }
    attrs |= {"longitude_of_prime_meridian": 0.0, "spatial_ref": WKT}
    return Var("i4", (), attrs)


def _layers(kind, release):
    def numbers(dtype, **attrs):
        return {key: np.array(value, dtype, ndmin=1) for key, value in attrs.items()}

    if kind == "SWE":
        names, dtype, fill, units, water = ("swe", "swe_std"), "i2", -32767, "mm", -10
        standard_name, ranges = "lwe_thickness_of_surface_snow_amount", ([-30, 500], [-30, 250])
    else:
        names, dtype, fill, units, water = (kind.lower(), f"{kind.lower()}_unc"), "u1", 255, "percent", 210
        standard_name = {"SCFV": "snow_area_fraction_viewable_from_above", "SCFG": "surface_snow_area_fraction"}[kind]
        ranges = ([0, 254], [0, 254])
    layers = {}
    for name, valid_range, top in zip(names, ranges, (80, 20), strict=True):
        attrs = numbers(
            dtype, _FillValue=fill, flag_values=release.codes, valid_range=valid_range, actual_range=[0, top]
        )
        attrs |= {"units": units, "flag_meanings": " ".join(MEANINGS[code] for code in release.codes)}
        attrs |= (
            {"standard_name": standard_name, "ancillary_variables": names[1]}
            if top == 80
            else {"standard_name": f"{standard_name} standard_error"}
        )
        layers[name] = dtype, attrs, (0, 7, top, water)
    if dtype := release.geometry:
        fills, limit = ((9999, 65535), 9000) if dtype == "u2" else ((99900, -999), 7500)
        zenith = {"units": "degrees", "standard_name": "sensor_zenith_angle", "scale_factor": 0.01, "add_offset": 0.0}
        clock = {"units": "h", "scale_factor": 0.001, "add_offset": 0.0}
        layers["satzen"] = dtype, zenith | numbers(dtype, _FillValue=fills[0], valid_range=[0, limit]), (100, 6575)
        layers["scanline_time"] = (
            dtype,
            clock | numbers(dtype, _FillValue=fills[1], valid_range=[0, 24000]),
            (16, 23933),
        )
    return layers


@cache
def _land():
    lines = gzip.decompress((ROOT / "rules/land-ocean.txt.gz").read_bytes()).decode().splitlines()[2:]
    return (np.array([list(line) for line in lines]) == "#")[::-1]


def world(spec, seed=0):
    """A value and an uncertainty map with water, ice and the season's snow where they belong, south first."""
    day = dt.datetime.strptime(spec.attrs["time_coverage_start"][:8], "%Y%m%d")
    winter = (1 + np.cos(2 * np.pi * (day.timetuple().tm_yday - 35) / 365)) / 2
    lat = np.linspace(-89.75, 89.75, 360)[:, None]
    is_swe = "swe" in spec.variables
    weather = np.random.default_rng(seed).integers(-9, 10, (360, 720))
    landscape = np.random.default_rng(0).integers(40, 91, (360, 720))
    snow = np.rint((landscape + weather) * (0.3 + 0.7 * winter**2 if is_swe else 1)) * (lat > 78 - 40 * winter)
    value = np.where(lat < 0, -1, snow) if is_swe else snow
    value = np.where(_land(), np.where(lat < -60, -30 if is_swe else 215, value), -10 if is_swe else 210)
    error = np.where((value > 0) & (value <= 100), value // 4 + 1, value)
    scale, dtype = spec.dims["lat"] // 360, spec[spec.layers[0]].dtype
    return tuple(layer.astype(dtype).repeat(scale, 0).repeat(scale, 1) for layer in (value, error))


def painted(profile=COARSE, change=lambda pixels: pixels):
    spec = product(profile)
    return spec.paint(*(np.ascontiguousarray(change(pixels)) for pixels in world(spec)))


def window(spec, rows=slice(580, 620), columns=slice(1100, 1160)):
    """As `ncks -d` cuts it: every attribute stays that of the whole map."""
    cuts = {"lat": rows, "lon": columns}
    for var in spec.variables.values():
        if var.values is not None and var.dims:
            var.values = np.asarray(var.values)[tuple(cuts.get(dim, slice(None)) for dim in var.dims)]
        var.storage.pop("chunksizes", None)
    spec.dims |= {dim: cut.stop - cut.start for dim, cut in cuts.items()}
    return spec


def bare(profile=COARSE, day=None):
    return product(profile, day).strip()


def plain_bare():
    """As netCDF4's defaults leave it: no fill value, no compression, no attribute but the time's units."""
    spec = product(COARSE)
    spec.paint(*world(spec)).strip()
    for name in spec.layers:
        spec[name].attrs, spec[name].storage = {}, {}
    return spec


def stored_pixels(path, names):
    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_maskandscale(False)
        return {name: (dataset[name].dtype.str, dataset[name][...].tobytes()) for name in names}


def attributes_of(path):
    with netCDF4.Dataset(path) as dataset:
        owners = {"": dataset, **{f"{name}:": variable for name, variable in dataset.variables.items()}}
        return {
            prefix + name: np.asarray(owner.getncattr(name)).tolist()
            for prefix, owner in owners.items()
            for name in owner.ncattrs()
        }


def found_in(report):
    """Its findings, but for the warning that a `product` with its few pixels leaves the land in fill."""
    return tuple(f for f in report.findings if not (f.rule == "pixels.coverage" and "fill on 100%" in f.message))


def brief(report):
    return [(finding.rule, finding.severity) for finding in found_in(report)]
