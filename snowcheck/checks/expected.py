"""The values that a file should have. Checks compare with them, and stamping writes them."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import urlsplit

import numpy as np

from snowcheck.checks.grid_fit import axis_values, cell_edges, is_on_grid
from snowcheck.checks.subject import Subject
from snowcheck.common.isotime import format_timestamp, midnight
from snowcheck.header.model import Header, Value, Variable
from snowcheck.profiles.claims import claimed_cf
from snowcheck.profiles.model import Crs, Grid, Layer, Version, version_key

OLDEST_CF = (1, 6)
NEWEST_CF = (1, 13)

# CF 4.1, 4.2 and 4.4.
AXES = {
    "lat": {
        "standard_name": "latitude",
        "axis": "Y",
        "units": "degrees_north",
        "long_name": "latitude",
    },
    "lon": {
        "standard_name": "longitude",
        "axis": "X",
        "units": "degrees_east",
        "long_name": "longitude",
    },
    "time": {"standard_name": "time", "axis": "T", "long_name": "time"},
}


def cf_version(subject: Subject) -> Version:
    """The CF version of the product. For any other file, it is the one that the file claims."""
    product = subject.profile.product
    if product:
        return _newest_claimed(f"CF-{product.cf}")
    return _newest_claimed(subject.header.text("Conventions") or "")


@lru_cache(maxsize=16)
def _newest_claimed(conventions: str) -> Version:
    return max([OLDEST_CF, *map(version_key, claimed_cf(conventions))])


def present_layers(subject: Subject) -> Iterator[tuple[Layer, Variable]]:
    """The product's layers that the file has as numbers."""
    for layer in subject.product.layers:
        variable = subject.header.variables.get(layer.name)
        if variable and variable.numeric:
            yield layer, variable


class Extent(NamedTuple):
    """The outer edges of an axis and its step, named as the geospatial attributes are."""

    min: float
    max: float
    resolution: float


def grid_extent(grid: Grid, axis: str) -> Extent:
    return Extent(*grid.extent(axis), grid.step)


def extent_of(subject: Subject, axis: str) -> Extent | None:
    """The extent that the coordinates give, or None if they are missing or are not degrees."""
    if subject.profile.product and is_on_grid(subject):
        # This is the same extent, without the rounding errors of the coordinates.
        return grid_extent(subject.product.grid, axis)
    values = axis_values(subject.header, axis)
    if values is None or values.size < 2 or not (np.abs(values) <= 720).all():
        return None
    step = (values.max() - values.min()) / (values.size - 1)
    decimals = 6
    if (values.astype("f4") == values).all():
        decimals = 4  # single precision has no more at 180 degrees
    low = round(values.min() - step / 2, decimals)
    high = round(values.max() + step / 2, decimals)
    if axis == "lat":  # a row whose centre is the pole ends there
        low = max(low, -90)
        high = min(high, 90)
    return Extent(low, high, round(step, 6))


def bounds_variable(subject: Subject, axis: str, name: str) -> Variable:
    """A new variable with the edges of the grid's pixels, in the order of the coordinate."""
    values = axis_values(subject.header, axis)
    assert values is not None
    descending = bool(values[0] > values[-1])
    edges = cell_edges(subject.product.grid, axis, descending).round(10)
    cells = np.stack([edges[:-1], edges[1:]], axis=1)
    dimensions = (axis, dimension_of_two(subject.header))
    return Variable(name, "double", dimensions, (values.size, 2), {}, cells)


def dimension_of_two(header: Header) -> str:
    """A name for the second dimension of bounds that the file does not use for another size."""
    for name in ("nv", "bnds"):
        if name not in header.dimensions or header.dimensions[name] == 2:
            return name
    return "nv2"


def geotransform(grid: Grid) -> tuple[float, ...]:
    """GDAL's six numbers for a north-up map. They fit the stored rows only if latitude descends."""
    return grid.west, grid.step, 0, grid.north, 0, -grid.step


def crs_attributes(crs: Crs) -> dict[str, Value]:
    wkt = (
        f'GEOGCS["{crs.name}",DATUM["{crs.datum}",'
        f'SPHEROID["{crs.name}",{crs.semi_major_axis:.12g},{crs.inverse_flattening:.12g}]],'
        f'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],'
        f'AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","{crs.epsg}"]]'
    )
    return {
        "grid_mapping_name": "latitude_longitude",
        "semi_major_axis": np.array([crs.semi_major_axis], "f8"),
        "inverse_flattening": np.array([crs.inverse_flattening], "f8"),
        "longitude_of_prime_meridian": np.zeros(1),
        "spatial_ref": wkt,
    }


def global_value(subject: Subject, name: str) -> Value | None:
    """The right value of a global attribute, or None if only the producer knows it."""
    profile = subject.profile
    fixed = profile.fixed.get(name)
    if isinstance(fixed, str):
        return fixed
    if fixed is not None:
        return np.array([fixed], "f8")
    if name in profile.choices:
        return profile.choices[name][0]
    match = re.fullmatch(r"geospatial_(lat|lon)_(min|max|resolution|units)", name)
    if match:
        return _geospatial_value(subject, axis=match[1], part=match[2])
    value = _value_for_any_file(subject, name) or _value_for_product(subject, name)
    return value or profile.defaults.get(name)


def _geospatial_value(subject: Subject, axis: str, part: str) -> Value | None:
    if part == "units":
        return AXES[axis]["units"]
    extent = extent_of(subject, axis)
    if extent is None:
        return None
    return np.array([getattr(extent, part)], "f8")


def _value_for_any_file(subject: Subject, name: str) -> str | None:
    format_version = f"CCI Data Standards v{subject.profile.standards}"
    if subject.profile.standards_year:
        format_version += f", {subject.profile.standards_year}"
    values = {
        "tracking_id": subject.provenance.tracking_id,
        "date_created": format_timestamp(subject.provenance.moment),
        "history": subject.provenance.history,
        "format_version": format_version,
    }
    if not subject.name.bad_parts:
        values["id"] = subject.name.text
    return values.get(name)


def creator_host(header: Header) -> str | None:
    try:
        return urlsplit(header.text("creator_url") or "").hostname
    except ValueError:
        return None


def _naming_authority(subject: Subject) -> str | None:
    """The host of creator_url in reverse.

    For a host within the domain of the product's usual producer, it is that domain in reverse.
    """
    host = creator_host(subject.header)
    if not host:
        return None
    own = ".".join(reversed(host.removeprefix("www.").split(".")))
    usual = subject.profile.defaults.get("naming_authority")
    if usual and own.startswith(f"{usual}."):
        return usual
    return own


def _value_for_product(subject: Subject, name: str) -> str | None:
    product = subject.profile.product
    if not product:
        return None
    values = {
        "Conventions": f"CF-{product.cf}",
        "product_version": product.version,
        "doi": product.doi,
        "naming_authority": _naming_authority(subject),
        "key_variables": product.main_layer.name,
    }
    extent = extent_of(subject, "lat")
    if extent:
        values["spatial_resolution"] = f"{extent.resolution:g} degree"
    for attribute, terms in product.terms.items():
        values[attribute] = ", ".join(terms)
    if subject.day:
        start = midnight(subject.day)
        end = midnight(product.period.last_day(subject.day)).replace(hour=23, minute=59, second=59)
        values["id"] = product.file_name(subject.day)
        values["time_coverage_start"] = format_timestamp(start)
        values["time_coverage_end"] = format_timestamp(end)
    return values.get(name)
