"""CF 5.6: grid mappings."""

import re
from collections.abc import Iterator

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.cf import appendices
from snowcheck.checks.cf.roles import named_by, required_from, spannable
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, unfixable_attribute
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wkt import parse_wkt
from snowcheck.common.wording import did_you_mean, listed
from snowcheck.header.model import Variable

rules = RuleGroup[Subject]()

_EXTENDED = re.compile(r"([^\s:]+:(\s+[^\s:]+(?![^\s]))+\s*)+")


@rules.add("cf.grid-mapping", ERROR, "CF 5.6 and appendix F")
def grid_mapping(s: Subject) -> Iterator[Fault]:
    """A grid mapping is a known one, with its parameters in the right types, and is tied to coordinates.

    One with dimensions, or with a deprecated parameter, is a warning.
    """
    names = [
        name
        for name, variable in s.header.variables.items()
        if "grid_mapping_name" in variable.attributes
    ]
    for variable in needs.variables(s):
        if text := variable.text("grid_mapping"):
            names += [word[:-1] for word in text.split() if word.endswith(":")] or [text]
            yield from _attribute(s, variable, text)
    for name in dict.fromkeys(names):
        if mapping := s.header.variables.get(name):
            yield from _parameters(s, mapping)
            yield from _datum(s, mapping)


def _attribute(s: Subject, variable: Variable, text: str) -> Iterator[Fault]:
    if ":" not in text and len(text.split()) == 1:
        return
    if cf_version(s) < (1, 7) or not _EXTENDED.fullmatch(text):
        yield unfixable_attribute(
            variable, "grid_mapping", "expected one name, or from CF-1.7 'mapping: coordinates ...'"
        )
        return
    own = {*spannable(s.header, variable), *named_by(variable, "coordinates")}
    own |= set(named_by(variable, "coordinate_interpolation"))
    if foreign := [word for word in text.split() if word in s.header.variables and word not in own]:
        yield unfixable_attribute(
            variable,
            "grid_mapping",
            f"{listed(foreign)} is not among the coordinates of {variable.name}",
        )


def _parameters(s: Subject, mapping: Variable) -> Iterator[Fault]:
    known = {
        name: due
        for name, (first, due) in appendices.GRID_MAPPINGS.items()
        if cf_version(s) >= first
    }
    name = mapping.text("grid_mapping_name") or ""
    if name not in known:
        yield unfixable_attribute(
            mapping,
            "grid_mapping_name",
            "expected one of CF's appendix F" + did_you_mean(name, known, 0.8),
        )
    for either in (parameter.split("|") for parameter in known.get(name, ())):
        if not mapping.attributes.keys() & set(either):
            yield unfixable_attribute(mapping, either[0], f"{name} needs {' or '.join(either)}")
    for parameter, value in mapping.attributes.items():
        if parameter in appendices.NUMERIC_PARAMETERS and not isinstance(value, np.ndarray):
            yield unfixable_attribute(mapping, parameter, "expected a number, not text")
        elif parameter in appendices.TEXT_PARAMETERS and not isinstance(value, str):
            yield unfixable_attribute(mapping, parameter, "expected text")
    deprecated, better = appendices.DEPRECATED_PARAMETERS.get(name, ("", ""))
    if deprecated in mapping.attributes and cf_version(s) >= (1, 11):
        yield unfixable_attribute(
            mapping, deprecated, f"it is deprecated for {better}", severity=WARNING
        )
    if mapping.dimensions and mapping.size > 1:
        yield Fault(
            f"the grid mapping {mapping.name} should have no dimensions",
            mapping.name,
            severity=WARNING,
        )


def _datum(s: Subject, mapping: Variable) -> Iterator[Fault]:
    """All of this came with CF 1.7."""
    severity = required_from(s, (1, 7))
    stated = [name for name in appendices.DATUM_NAMES if name in mapping.attributes]
    if absent := [name for name in appendices.DATUM_NAMES if stated and name not in stated]:
        yield unfixable_attribute(
            mapping, stated[0], f"it needs {listed(absent)} beside it", severity=severity
        )
    elif "projected_crs_name" in mapping.attributes and not stated:
        yield unfixable_attribute(
            mapping,
            "projected_crs_name",
            "it needs geographic_crs_name beside it",
            severity=severity,
        )
    if (wkt := mapping.text("crs_wkt")) and parse_wkt(wkt) is None:
        yield unfixable_attribute(
            mapping, "crs_wkt", "it cannot be parsed as WKT", severity=severity
        )
