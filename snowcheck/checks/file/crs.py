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
from snowcheck.checks.grid_fit import HORIZONTAL_AXES, axis_values, is_on_grid, tolerance_for
from snowcheck.checks.rule import ERROR, NOTE, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wkt import USUAL_TEXTS_OF_WGS_84, WGS_84, parse_wkt
from snowcheck.header.edits import AddVariable, Edit, SetAttribute
from snowcheck.header.model import Array, Variable, format_for_message
from snowcheck.profiles.model import Crs

rules = RuleGroup[Subject](products_only=True)

# The two attributes that can describe the system as well-known text (WKT).
_WKT = ("spatial_ref", "crs_wkt")


def contradictions(mapping: Variable, crs: Crs) -> dict[str, str]:
    """The attributes of a grid mapping that contradict the product, each with what is expected."""
    numbers = {
        "semi_major_axis": crs.semi_major_axis,
        "semi_minor_axis": crs.semi_major_axis * (1 - 1 / crs.inverse_flattening),
        "inverse_flattening": crs.inverse_flattening,
        "longitude_of_prime_meridian": 0,
    }
    expected = {}
    if mapping.text("grid_mapping_name") not in (None, "latitude_longitude"):
        expected["grid_mapping_name"] = "'latitude_longitude'"
    for name, right in numbers.items():
        value = mapping.numbers(name)
        if value is not None and not _is_close(name, value, right):
            expected[name] = f"{format_for_message([right])}, for {crs.name}"
    if "earth_radius" in mapping.attributes:
        expected["earth_radius"] = f"none, as {crs.name} is no sphere"
    is_wgs_84 = (crs.epsg, crs.semi_major_axis, crs.inverse_flattening) == WGS_84
    for name in _WKT:
        text = mapping.text(name)
        if text is None or (is_wgs_84 and text in USUAL_TEXTS_OF_WGS_84):
            continue
        problem = _wkt_problem(text, crs)
        if problem:
            expected[name] = f"the WKT of {crs.name}; this one {problem}"
    return expected


def _is_close(name: str, value: Array, right: float) -> bool:
    tolerance = 1e-7
    # The flattening of GRS 80 differs from that of WGS 84 by five parts in a billion.
    # Only double precision can show that.
    if name == "inverse_flattening" and value.itemsize > 4:
        tolerance = 1e-9
    return math.isclose(value[0], right, rel_tol=tolerance)


@lru_cache(maxsize=32)
def _wkt_problem(text: str, crs: Crs) -> str | None:
    """How a WKT differs from the product's system. Its names and the order of its axes are free."""
    found = parse_wkt(text)
    if found is None:
        return "cannot be parsed"
    if found.is_bound and found.source_crs:  # it also gives a conversion to another system
        found = found.source_crs
    if not found.is_geographic or found.is_derived:
        return f"is a {found.type_name}"
    if not found.ellipsoid or not found.prime_meridian or not found.datum:
        return f"is a {found.type_name}"
    ellipsoid = found.ellipsoid.semi_major_metre, found.ellipsoid.inverse_flattening
    if not np.allclose(ellipsoid, (crs.semi_major_axis, crs.inverse_flattening), rtol=1e-9):
        return "has another ellipsoid"
    if found.prime_meridian.longitude:
        return "has another prime meridian"
    for axis in found.axis_info[:2]:
        if not math.isclose(axis.unit_conversion_factor, math.radians(1), rel_tol=1e-6):
            return "is not in degrees"
    named = found.to_json_dict().get("id", {})
    if named.get("authority") == "EPSG" and named["code"] != crs.epsg:
        return f"names EPSG:{named['code']}"
    return None


def _other_mapping(subject: Subject, layer: Variable) -> Variable | None:
    """A grid mapping of another name, to which the layer points."""
    # The attribute may have the long form, "crs: lat lon".
    name = re.split(r"[\s:]", layer.text("grid_mapping") or "")[0]
    if name == subject.product.crs.variable:
        return None
    mapping = subject.header.variables.get(name)
    if mapping is None or "grid_mapping_name" not in mapping.attributes:
        return None
    return mapping


@rules.add("grid.crs", ERROR, "PSD 3.1 and table 3.2; released headers")
def crs(subject: Subject) -> Iterator[Fault]:
    """The grid mapping variable is there, and says latitude and longitude on WGS 84."""
    name = subject.product.crs.variable
    mapping = subject.header.variables.get(name)
    if mapping is None:
        yield _missing_mapping(subject)
        return
    right_values = crs_attributes(subject.product.crs)
    wrong = contradictions(mapping, subject.product.crs)
    for attribute, expected in wrong.items():
        # Stamping does not apply this fix, since the pixels may really be in another system.
        fix = (SetAttribute(name, attribute, right_values.get(attribute)),)
        yield wrong_value(subject, name, attribute, None, expected=expected, fix=fix)
    has_wkt = any(attribute in mapping.attributes for attribute in _WKT)
    for attribute, right in right_values.items():
        if attribute in mapping.attributes or (attribute in _WKT and has_wkt):
            continue
        severity = None
        if attribute in _WKT or attribute == "longitude_of_prime_meridian":
            severity = WARNING
        yield wrong_value(subject, name, attribute, right, severity=severity, mendable=not wrong)


def _missing_mapping(subject: Subject) -> Fault:
    """The fix adds the variable, and points to it the layers that name another grid mapping."""
    right = subject.product.crs
    name = right.variable
    fix: list[Edit] = [AddVariable(_new_mapping(subject))]
    others = []
    for _, layer in present_layers(subject):
        other = _other_mapping(subject, layer)
        if other:
            others.append(other)
            fix.append(SetAttribute(layer.name, "grid_mapping", name))
    message = f"the grid mapping variable {name} is missing"
    for other in others:
        if contradictions(other, right):
            message += f"; the layers name {other.name}, which is not {right.name}"
            return Fault(message, name, fix=tuple(fix), mendable=False)
    if others:
        message += f"; the layers name {others[0].name}"
    return Fault(message, name, condition="absent", fix=tuple(fix), mendable=True)


def _new_mapping(subject: Subject) -> Variable:
    right = subject.product.crs
    attributes = {"long_name": "Coordinate reference system", **crs_attributes(right)}
    if is_on_grid(subject) and not _latitude_ascends(subject):
        attributes["GeoTransform"] = _north_up(subject)
    return Variable(right.variable, "int", attributes=attributes, values=np.zeros((), "i4"))


@rules.add("grid.mapping", ERROR, "PSD table 3.2; released headers")
def mapping_link(subject: Subject) -> Iterator[Fault]:
    """Each layer names the grid mapping variable."""
    name = subject.product.crs.variable
    for layer, variable in needs.layers(subject):
        named = (variable.text("grid_mapping") or "").replace(":", " ").split()
        if name in named:
            continue
        fault = wrong_value(subject, layer.name, "grid_mapping", name)
        other = _other_mapping(subject, variable)
        if other and contradictions(other, subject.product.crs):
            # To point the layer elsewhere would hide that its pixels are in another system.
            fault = replace(fault, mendable=False)
        yield fault


@rules.add("grid.geotransform", ERROR, "released headers", explained_by=WRONG_GRID)
def geo_transform(subject: Subject) -> Iterator[Fault]:
    """GeoTransform, by which GDAL places the map, agrees with the coordinates.

    Where latitude descends it is north up, and having none is a warning. Where latitude ascends
    there should be none: GDAL takes a south-up one to flip the map, and rioxarray cannot clip with
    a north-up one. The released files have the latter, which is a note.
    """
    name = subject.product.crs.variable
    if name not in subject.header.variables:
        raise needs.CannotRun(f"the file has no grid mapping variable {name}")
    for axis in HORIZONTAL_AXES:
        needs.coordinate(subject, axis)
    found = subject.header.variables[name].text("GeoTransform")
    is_north_up = _is_north_up(subject, found or "")
    if not _latitude_ascends(subject):
        if not found:
            yield wrong_value(subject, name, "GeoTransform", _north_up(subject), severity=WARNING)
        elif not is_north_up:
            yield wrong_value(subject, name, "GeoTransform", _north_up(subject))
    elif is_north_up:
        why = (
            "latitude ascends, so rioxarray cannot clip with it; "
            f"`--set {name}:GeoTransform=` removes it"
        )
        yield forbidden_attribute(subject, name, "GeoTransform", why, mendable=False, severity=NOTE)
    elif found is not None:
        why = "expected none, as latitude ascends: GDAL misplaces the map by this one"
        yield forbidden_attribute(subject, name, "GeoTransform", why)


def _is_north_up(subject: Subject, text: str) -> bool:
    """Whether the text is the north-up GeoTransform of the grid, or of a sample's whole map."""
    try:
        numbers = np.array([float(word) for word in text.replace(",", " ").split()])
    except ValueError:
        return False
    if numbers.size != 6:
        return False
    # The first and the fourth number are the corner. An error in the others adds up across the map.
    tolerance = tolerance_for(subject.product.grid.step)
    tolerances = np.full(6, 4 * tolerance / subject.product.grid.size("lon"))
    tolerances[[0, 3]] = tolerance
    for grid in (subject.product.grid, subject.whole_grid):
        if grid and (np.abs(numbers - geotransform(grid)) <= tolerances).all():
            return True
    return False


def _latitude_ascends(subject: Subject) -> bool:
    lat = axis_values(subject.header, "lat")
    return lat is not None and bool(lat[0] < lat[-1])


def _north_up(subject: Subject) -> str:
    return " ".join(f"{number:.12g}" for number in geotransform(subject.product.grid))
