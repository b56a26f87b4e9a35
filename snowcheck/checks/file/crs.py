"""The coordinate reference system of a product."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from snowcheck.checks.expected import axis_values, crs_attributes, geotransform, present_layers
from snowcheck.checks.fault import Fault, wrong
from snowcheck.checks.file.grid import TOLERANCE
from snowcheck.checks.premises import Premise
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.header.edits import AddVariable, Edit, SetAttribute
from snowcheck.header.model import Variable, show

rules = RuleGroup[Subject](products_only=True)

_WKT = ("spatial_ref", "crs_wkt")


def _contradictions(s: Subject, mapping: Variable) -> dict[str, str]:
    """The attributes of a grid mapping that say something else than the product's, and what they should say."""
    crs = s.product.crs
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
                found[name] = f"{show([right])}, for {crs.name}"
    if "earth_radius" in mapping.attributes:
        found["earth_radius"] = f"none, as {crs.name} is no sphere"
    for name in _WKT:
        if (text := mapping.text(name)) is not None and not _is_wkt_of(text, s):
            found[name] = f"the WKT of {crs.name}"
    return found


def _is_wkt_of(text: str, s: Subject) -> bool:
    ellipsoid = (f"{number:.12g}" for number in (s.product.crs.semi_major_axis, s.product.crs.inverse_flattening))
    meridian = re.search(r"PRIMEM\s*\[[^,]*,\s*([^\],\s]+)", text)
    geographic = re.match(r"\s*GEO[GD]CR?S\s*\[", text)
    return bool(geographic) and all(n in text for n in ellipsoid) and not (meridian and meridian[1].strip("0."))


def _other_mapping(s: Subject, layer: Variable) -> Variable | None:
    """A grid mapping of another name, to which the layer points."""
    name = re.split(r"[\s:]", layer.text("grid_mapping") or "")[0]
    mapping = s.header.variables.get(name) if name != s.product.crs.variable else None
    return mapping if mapping and "grid_mapping_name" in mapping.attributes else None


@rules.add("grid.crs", ERROR, "PSD 3.1 and table 3.2; released headers")
def crs(s: Subject) -> Iterator[Fault]:
    """The grid mapping variable is there, and says latitude and longitude on WGS 84."""
    name = s.product.crs.variable
    expected = crs_attributes(s.product.crs, s.product.grid)
    if (mapping := s.header.variables.get(name)) is None:
        yield _missing(s)
        return
    for attribute, words in _contradictions(s, mapping).items():
        fix = (SetAttribute(name, attribute, expected.get(attribute)),)
        yield wrong(s, name, attribute, None, expected=words, fix=fix)
    for attribute, right in expected.items():
        spellings = _WKT if attribute in _WKT else (attribute,)
        if attribute != "GeoTransform" and not any(spelling in mapping.attributes for spelling in spellings):
            optional = attribute in (*_WKT, "longitude_of_prime_meridian")
            mendable = not _contradictions(s, mapping)
            yield wrong(s, name, attribute, right, severity=WARNING if optional else None, mendable=mendable)


def _missing(s: Subject) -> Fault:
    name = s.product.crs.variable
    attributes = {"long_name": "Coordinate reference system", **crs_attributes(s.product.crs, s.product.grid)}
    if not s.on_grid:
        del attributes["GeoTransform"]
    added = AddVariable(Variable(name, "int", attributes=attributes, values=np.zeros((), "i4")))
    others = {layer.name: other for _, layer in present_layers(s) if (other := _other_mapping(s, layer))}
    fix: tuple[Edit, ...] = (added, *(SetAttribute(layer, "grid_mapping", name) for layer in others))
    foreign = [other for other in others.values() if _contradictions(s, other)]
    message = f"the grid mapping variable {name} is missing"
    if others:
        message += f"; the layers name {next(iter(foreign or others.values())).name}"
        message += f", which is not {s.product.crs.name}" if foreign else ""
    return Fault(message, name, fix=fix, mendable=not foreign)


@rules.add("grid.mapping", ERROR, "PSD table 3.2; released headers")
def mapping_link(s: Subject) -> Iterator[Fault]:
    """Each layer names the grid mapping variable."""
    name = s.product.crs.variable
    for layer, variable in present_layers(s):
        if name not in (variable.text("grid_mapping") or "").replace(":", " ").split():
            other = _other_mapping(s, variable)
            # Pointing it elsewhere would hide that its pixels are in another system.
            fault = wrong(s, layer.name, "grid_mapping", name)
            yield replace(fault, mendable=not (other and _contradictions(s, other)))


@rules.add("grid.geotransform", ERROR, "released headers", needs=Premise.ON_GRID)
def geo_transform(s: Subject) -> Iterator[Fault]:
    """GeoTransform, by which GDAL places the map, agrees with the coordinates. Having none is a warning."""
    grid, name = s.product.grid, s.product.crs.variable
    if name not in s.header.variables:
        return
    found = s.header.variables[name].text("GeoTransform")
    accepted = [geotransform(grid)]
    if (lat := axis_values(s.header, "lat")) is not None and lat[0] < lat[-1]:
        accepted.append((grid.west, grid.step, 0, grid.south, 0, grid.step))
    try:
        numbers = np.array([float(word) for word in (found or "").replace(",", " ").split()])
    except ValueError:
        numbers = np.empty(0)
    # An error in the step adds up across the map.
    slack = np.array([TOLERANCE, *[4 * TOLERANCE / grid.size("lon")] * 2] * 2)
    if numbers.size != 6 or not any((np.abs(numbers - right) <= slack).all() for right in accepted):
        right = crs_attributes(s.product.crs, grid)["GeoTransform"]
        yield wrong(s, name, "GeoTransform", right, severity=None if found else WARNING)
