"""The values that a file should have. Checks compare with them, and stamping writes them."""

import re
from collections.abc import Iterator
from datetime import timedelta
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

OLDEST_CF, NEWEST_CF = (1, 6), (1, 13)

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


def cf_version(s: Subject) -> Version:
    """The product's; for any other file the one it claims."""
    product = s.profile.product
    return _newest_claimed(f"CF-{product.cf}" if product else s.header.text("Conventions") or "")


@lru_cache(maxsize=16)
def _newest_claimed(conventions: str) -> Version:
    return max([OLDEST_CF, *map(version_key, claimed_cf(conventions))])


def present_layers(s: Subject) -> Iterator[tuple[Layer, Variable]]:
    """The product's layers that the file has as numbers."""
    for layer in s.product.layers:
        if (variable := s.header.variables.get(layer.name)) and variable.numeric:
            yield layer, variable


class Extent(NamedTuple):
    """The outer edges of an axis and its step, named as the geospatial attributes are."""

    min: float
    max: float
    resolution: float


def grid_extent(grid: Grid, axis: str) -> Extent:
    return Extent(*grid.extent(axis), grid.step)


def extent_of(s: Subject, axis: str) -> Extent | None:
    """By the coordinates."""
    if s.profile.product and is_on_grid(s):  # the same, free of their rounding errors
        return grid_extent(s.product.grid, axis)
    values = axis_values(s.header, axis)
    if values is None or values.size < 2 or not (np.abs(values) <= 720).all():
        return None
    step = (values.max() - values.min()) / (values.size - 1)
    digits = (
        4 if (values.astype("f4") == values).all() else 6
    )  # single precision has no more at 180 degrees
    low, high = round(values.min() - step / 2, digits), round(values.max() + step / 2, digits)
    if axis == "lat":  # a row whose centre is the pole ends there
        low, high = max(low, -90), min(high, 90)
    return Extent(low, high, round(step, 6))


def bounds_variable(s: Subject, axis: str, name: str) -> Variable:
    values = axis_values(s.header, axis)
    assert values is not None
    edges = cell_edges(s.product.grid, axis, bool(values[0] > values[-1])).round(10)
    pair = next(
        dim for dim in ("nv", "bnds", "nv2") if s.header.dimensions.get(dim, 2) == 2 or dim == "nv2"
    )
    return Variable(
        name,
        "double",
        (axis, pair),
        (values.size, 2),
        {},
        np.stack([edges[:-1], edges[1:]], axis=1),
    )


def geotransform(grid: Grid) -> tuple[float, ...]:
    """North up. It describes the stored rows only where latitude descends."""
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


def global_value(s: Subject, name: str) -> Value | None:
    """None for what only the producer knows."""
    profile = s.profile
    value = profile.fixed.get(name)
    if value is not None:
        return value if isinstance(value, str) else np.array([value], "f8")
    if name in profile.choices:
        return profile.choices[name][0]
    if match := re.fullmatch(r"geospatial_(lat|lon)_(min|max|resolution|units)", name):
        axis, part = match.groups()
        if part == "units":
            return AXES[axis]["units"]
        extent = extent_of(s, axis)
        return np.array([getattr(extent, part)], "f8") if extent else None
    derived = {
        "tracking_id": s.provenance.tracking_id,
        "date_created": format_timestamp(s.provenance.moment),
        "history": s.provenance.history,
        "id": None if s.name.bad_parts else s.name.text,
        "format_version": ", ".join(
            filter(
                None,
                [f"CCI Data Standards v{profile.standards}", str(profile.standards_year or "")],
            )
        ),
    }
    return derived.get(name) or _product_value(s, name) or profile.defaults.get(name)


def creator_host(header: Header) -> str | None:
    try:
        return urlsplit(header.text("creator_url") or "").hostname
    except ValueError:
        return None


def _naming_authority(s: Subject) -> str | None:
    """The producer's own domain in reverse. For a host within that of the product's usual producer, the latter."""
    if not (host := creator_host(s.header)):
        return None
    own, usual = (
        ".".join(reversed(host.removeprefix("www.").split("."))),
        s.profile.defaults.get("naming_authority"),
    )
    return usual if f"{own}.".startswith(f"{usual}.") else own


def _product_value(s: Subject, name: str) -> str | None:
    if not (product := s.profile.product):
        return None
    extent = extent_of(s, "lat")
    values = {
        "Conventions": f"CF-{product.cf}",
        "product_version": product.version,
        "doi": product.doi,
        "naming_authority": _naming_authority(s),
        "key_variables": product.main_layer.name,
        "spatial_resolution": f"{extent.resolution:g} degree" if extent else None,
        **{key: ", ".join(terms) for key, terms in product.terms.items()},
    }
    if s.day:
        values["id"] = product.file_name(s.day)
        values["time_coverage_start"] = format_timestamp(midnight(s.day))
        values["time_coverage_end"] = format_timestamp(
            midnight(s.day) + timedelta(hours=24, seconds=-1)
        )
    return values.get(name)
