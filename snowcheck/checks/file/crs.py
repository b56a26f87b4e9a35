"""The coordinate reference system of a product."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_GRID
from snowcheck.checks.expected import crs_attributes, geotransform, present_layers
from snowcheck.checks.fault import Fault, forbidden_attribute, wrong_value
from snowcheck.checks.grid_fit import HORIZONTAL_AXES, TOLERANCE, axis_values, is_on_grid
from snowcheck.checks.rule import ERROR, NOTE, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wkt import parse_wkt
from snowcheck.header.edits import AddVariable, Edit, SetAttribute
from snowcheck.header.model import Variable, format_for_message
from snowcheck.profiles.model import Crs

rules = RuleGroup[Subject](products_only=True)

_WKT = ("spatial_ref", "crs_wkt")


def contradictions(mapping: Variable, crs: Crs) -> dict[str, str]:
    """The attributes of a grid mapping that say something else than the product's, and what they should say."""
    numbers = {
        "semi_major_axis": crs.semi_major_axis,
        "semi_minor_axis": crs.semi_major_axis * (1 - 1 / crs.inverse_flattening),
        "inverse_flattening": crs.inverse_flattening,
        "longitude_of_prime_meridian": 0,
    }
    found = {}
    if mapping.text("grid_mapping_name") not in (None, "latitude_longitude"):
        found["grid_mapping_name"] = "'latitude_longitude'"
    for name, right in numbers.items():
        if (value := mapping.numbers(name)) is not None:
            # The ellipsoid of GRS 80 differs from WGS 84's by five parts in a billion.
            slack = 1e-9 if name == "inverse_flattening" and value.itemsize > 4 else 1e-7
            if not math.isclose(value[0], right, rel_tol=slack):
                found[name] = f"{format_for_message([right])}, for {crs.name}"
    if "earth_radius" in mapping.attributes:
        found["earth_radius"] = f"none, as {crs.name} is no sphere"
    for name in _WKT:
        if (text := mapping.text(name)) is not None and (problem := _wkt_problem(text, crs)):
            found[name] = f"the WKT of {crs.name}; this one {problem}"
    return found


@lru_cache(maxsize=32)
def _wkt_problem(text: str, crs: Crs) -> str | None:
    """How a WKT differs from the product's system. Its names and the order of its axes are free."""
    if (found := parse_wkt(text)) is None:
        return "cannot be parsed"
    found = (found.source_crs or found) if found.is_bound else found
    if (
        not found.is_geographic
        or found.is_derived
        or not (found.ellipsoid and found.prime_meridian and found.datum)
    ):
        return f"is a {found.type_name}"
    ellipsoid = found.ellipsoid.semi_major_metre, found.ellipsoid.inverse_flattening
    if not np.allclose(ellipsoid, (crs.semi_major_axis, crs.inverse_flattening), rtol=1e-9):
        return "has another ellipsoid"
    if found.prime_meridian.longitude:
        return "has another prime meridian"
    if not all(
        math.isclose(axis.unit_conversion_factor, math.radians(1), rel_tol=1e-6)
        for axis in found.axis_info[:2]
    ):
        return "is not in degrees"
    named = found.to_json_dict().get("id", {})
    if named.get("authority") == "EPSG" and named["code"] != crs.epsg:
        return f"names EPSG:{named['code']}"
    return None


def _other_mapping(s: Subject, layer: Variable) -> Variable | None:
    """A grid mapping of another name, to which the layer points."""
    name = re.split(r"[\s:]", layer.text("grid_mapping") or "")[0]
    mapping = s.header.variables.get(name) if name != s.product.crs.variable else None
    return mapping if mapping and "grid_mapping_name" in mapping.attributes else None


@rules.add("grid.crs", ERROR, "PSD 3.1 and table 3.2; released headers")
def crs(s: Subject) -> Iterator[Fault]:
    """The grid mapping variable is there, and says latitude and longitude on WGS 84."""
    name = s.product.crs.variable
    expected = crs_attributes(s.product.crs)
    if (mapping := s.header.variables.get(name)) is None:
        yield _missing(s)
        return
    for attribute, words in contradictions(mapping, s.product.crs).items():
        fix = (SetAttribute(name, attribute, expected.get(attribute)),)
        yield wrong_value(s, name, attribute, None, expected=words, fix=fix)
    for attribute, right in expected.items():
        spellings = _WKT if attribute in _WKT else (attribute,)
        if not any(spelling in mapping.attributes for spelling in spellings):
            optional = attribute in (*_WKT, "longitude_of_prime_meridian")
            mendable = not contradictions(mapping, s.product.crs)
            yield wrong_value(
                s, name, attribute, right, severity=WARNING if optional else None, mendable=mendable
            )


def _missing(s: Subject) -> Fault:
    name = s.product.crs.variable
    attributes = {"long_name": "Coordinate reference system", **crs_attributes(s.product.crs)}
    if is_on_grid(s) and not _ascends(s):
        attributes["GeoTransform"] = _north_up(s)
    added = AddVariable(Variable(name, "int", attributes=attributes, values=np.zeros((), "i4")))
    others = {
        layer.name: other for _, layer in present_layers(s) if (other := _other_mapping(s, layer))
    }
    fix: tuple[Edit, ...] = (
        added,
        *(SetAttribute(layer, "grid_mapping", name) for layer in others),
    )
    foreign = [other for other in others.values() if contradictions(other, s.product.crs)]
    message = f"the grid mapping variable {name} is missing"
    if others:
        message += f"; the layers name {next(iter(foreign or others.values())).name}"
        message += f", which is not {s.product.crs.name}" if foreign else ""
    return Fault(
        message, name, condition=None if foreign else "absent", fix=fix, mendable=not foreign
    )


@rules.add("grid.mapping", ERROR, "PSD table 3.2; released headers")
def mapping_link(s: Subject) -> Iterator[Fault]:
    """Each layer names the grid mapping variable."""
    name = s.product.crs.variable
    for layer, variable in needs.layers(s):
        if name not in (variable.text("grid_mapping") or "").replace(":", " ").split():
            other = _other_mapping(s, variable)
            # Pointing it elsewhere would hide that its pixels are in another system.
            fault = wrong_value(s, layer.name, "grid_mapping", name)
            yield replace(fault, mendable=not (other and contradictions(other, s.product.crs)))


@rules.add("grid.geotransform", ERROR, "released headers", explained_by=WRONG_GRID)
def geo_transform(s: Subject) -> Iterator[Fault]:
    """GeoTransform, by which GDAL places the map, agrees with the coordinates.

    Where latitude descends it is north up, and having none is a warning. Where latitude ascends
    there should be none: GDAL takes a south-up one to flip the map, and rioxarray cannot clip with a
    north-up one. The released files have the latter, which is a note.
    """
    grid, name = s.product.grid, s.product.crs.variable
    if name not in s.header.variables:
        raise needs.CannotRun(f"the file has no grid mapping variable {name}")
    for axis in HORIZONTAL_AXES:
        needs.coordinate(s, axis)
    found = s.header.variables[name].text("GeoTransform")
    try:
        numbers = np.array([float(word) for word in (found or "").replace(",", " ").split()])
    except ValueError:
        numbers = np.empty(0)
    # An error in the step adds up across the map.
    slack = np.array([TOLERANCE, *[4 * TOLERANCE / grid.size("lon")] * 2] * 2)
    is_north_up = numbers.size == 6 and any(
        (np.abs(numbers - geotransform(own)) <= slack).all() for own in (grid, s.whole_grid) if own
    )
    if not _ascends(s):
        if not is_north_up:
            yield wrong_value(
                s, name, "GeoTransform", _north_up(s), severity=None if found else WARNING
            )
    elif is_north_up:
        why = f"latitude ascends, so rioxarray cannot clip with it; `--set {name}:GeoTransform=` removes it"
        yield forbidden_attribute(s, name, "GeoTransform", why, mendable=False, severity=NOTE)
    elif found is not None:
        yield forbidden_attribute(
            s,
            name,
            "GeoTransform",
            "expected none, as latitude ascends: GDAL misplaces the map by this one",
        )


def _ascends(s: Subject) -> bool:
    lat = axis_values(s.header, "lat")
    return lat is not None and bool(lat[0] < lat[-1])


def _north_up(s: Subject) -> str:
    return " ".join(f"{number:.12g}" for number in geotransform(s.product.grid))
