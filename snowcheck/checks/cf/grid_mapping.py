"""CF 5.6: grid mappings."""

import re
from collections.abc import Iterator

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.cf import appendices
from snowcheck.checks.cf.healpix import check_healpix
from snowcheck.checks.cf.roles import allowed_dimensions, named_by
from snowcheck.checks.cf.versions import allowing_version, required_from
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, unfixable_attribute
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wkt import USUAL_TEXTS_OF_WGS_84, parse_wkt
from snowcheck.common.wording import did_you_mean, listed
from snowcheck.header.model import Variable

rules = RuleGroup[Subject]()

# One or more mappings, each with a colon and its coordinates: "crs_a: x y crs_b: lat lon".
_EXTENDED_FORM = re.compile(r"([^\s:]+:(\s+[^\s:]+(?![^\s]))+\s*)+")


@rules.add("cf.grid-mapping", ERROR, "CF 5.6 and appendix F")
def grid_mapping(subject: Subject) -> Iterator[Fault]:
    """A grid mapping is known to CF, has the right parameters, and is tied to coordinates.

    One with dimensions, or with a deprecated parameter, is a warning. So is a missing parameter, if
    crs_wkt describes the mapping too.
    """
    variables = needs.variables(subject)
    names = [variable.name for variable in variables if "grid_mapping_name" in variable.attributes]
    for variable in variables:
        text = variable.text("grid_mapping")
        if text:
            names += _mapping_names(text)
            yield from _check_attribute(subject, variable, text)
    for name in dict.fromkeys(names):
        mapping = subject.header.variables.get(name)
        if mapping:
            yield from _check_required_parameters(subject, mapping)
            yield from _check_parameter_types(mapping)
            yield from _check_recommendations(subject, mapping)
            yield from _check_datum(subject, mapping)
    if cf_version(subject) >= (1, 13):
        for variable in variables:
            yield from check_healpix(variable)


def _mapping_names(text: str) -> list[str]:
    before_colons = [word[:-1] for word in text.split() if word.endswith(":")]
    return before_colons or [text]


def _check_attribute(subject: Subject, variable: Variable, text: str) -> Iterator[Fault]:
    words = text.split()
    if ":" not in text and len(words) == 1:
        return
    if allowing_version(subject) < (1, 7) or not _EXTENDED_FORM.fullmatch(text):
        why = "expected one name, or from CF-1.7 'mapping: coordinates ...'"
        yield unfixable_attribute(variable, "grid_mapping", why)
        return
    coordinates = allowed_dimensions(subject.header, variable)
    coordinates.update(named_by(variable, "coordinates"))
    coordinates.update(named_by(variable, "coordinate_interpolation"))
    extra = [word for word in words if word in subject.header.variables and word not in coordinates]
    if extra:
        why = f"{listed(extra)} is not among the coordinates of {variable.name}"
        yield unfixable_attribute(variable, "grid_mapping", why)


def _check_required_parameters(subject: Subject, mapping: Variable) -> Iterator[Fault]:
    version = allowing_version(subject)
    known = [name for name, entry in appendices.GRID_MAPPINGS.items() if version >= entry.since]
    name = mapping.text("grid_mapping_name") or ""
    if name not in known:
        why = "expected a name from CF's appendix F" + did_you_mean(name, known, 0.8)
        yield unfixable_attribute(mapping, "grid_mapping_name", why)
        return
    severity = ERROR
    if "crs_wkt" in mapping.attributes:
        severity = WARNING  # beside WKT, CF 5.6.1 only recommends the parameters
    for required in appendices.GRID_MAPPINGS[name].required:
        choices = required.split(" or ")
        if mapping.attributes.keys().isdisjoint(choices):
            why = f"{name} needs {required}"
            yield unfixable_attribute(mapping, choices[0], why, severity=severity)


def _check_parameter_types(mapping: Variable) -> Iterator[Fault]:
    for parameter, value in mapping.attributes.items():
        if parameter in appendices.NUMERIC_PARAMETERS and not isinstance(value, np.ndarray):
            yield unfixable_attribute(mapping, parameter, "expected a number, not text")
        elif parameter in appendices.TEXT_PARAMETERS and not isinstance(value, str):
            yield unfixable_attribute(mapping, parameter, "expected text")


def _check_recommendations(subject: Subject, mapping: Variable) -> Iterator[Fault]:
    name = mapping.text("grid_mapping_name") or ""
    if name in appendices.DEPRECATED_PARAMETERS and cf_version(subject) >= (1, 11):
        deprecated, replacement = appendices.DEPRECATED_PARAMETERS[name]
        if deprecated in mapping.attributes:
            why = f"it is deprecated, so use {replacement}"
            yield unfixable_attribute(mapping, deprecated, why, severity=WARNING)
    if mapping.dimensions and mapping.size > 1:
        message = f"the grid mapping {mapping.name} should have no dimensions"
        yield Fault(message, mapping.name, severity=WARNING)


def _check_datum(subject: Subject, mapping: Variable) -> Iterator[Fault]:
    """The names that describe the datum are given all together or not at all."""
    severity = required_from(subject, (1, 7))
    present = [name for name in appendices.DATUM_NAMES if name in mapping.attributes]
    absent = [name for name in appendices.DATUM_NAMES if name not in mapping.attributes]
    if present and absent:
        why = f"it needs {listed(absent)} beside it"
        yield unfixable_attribute(mapping, present[0], why, severity=severity)
    elif not present and "projected_crs_name" in mapping.attributes:
        why = "it needs geographic_crs_name beside it"
        yield unfixable_attribute(mapping, "projected_crs_name", why, severity=severity)
    if "geoid_name" in mapping.attributes and "geopotential_datum_name" in mapping.attributes:
        why = "it may not be used together with geopotential_datum_name"
        yield unfixable_attribute(mapping, "geoid_name", why, severity=severity)
    wkt = mapping.text("crs_wkt")
    if wkt and wkt not in USUAL_TEXTS_OF_WGS_84 and parse_wkt(wkt) is None:
        why = "it cannot be parsed as WKT"
        yield unfixable_attribute(mapping, "crs_wkt", why, severity=severity)
