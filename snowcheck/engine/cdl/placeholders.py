"""Placeholders such as @NOW@ or ${UUID}, which a processor replaces in each run."""

import re
from dataclasses import replace

from snowcheck.common.units import parse_time_units
from snowcheck.header.edits import AddVariable, SetAttribute, edited
from snowcheck.header.model import Header
from snowcheck.profiles.model import Product

# The global attributes whose value only a run can know. `history` may be any text anyway.
_OF_ONE_RUN = ("id", "tracking_id", "date_created", "time_coverage_start", "time_coverage_end")

# The forms of autoconf and CMake, the shell, Jinja, Python's format, and % templates.
_PLACEHOLDER = re.compile(
    r"@\w+@|\$\{[^{}]{1,80}\}|\$\([^()]{1,80}\)|\$[A-Za-z_]\w*|\{\{[^{}]{1,80}\}\}"
    r"|\{[A-Za-z_][^{}]{0,80}\}|%\(\w+\)s|%[A-Z_]{2,}%|<[A-Za-z_]+>"
)


def attributes_with_placeholders(header: Header) -> list[str]:
    """The global attributes that have one, among those that may."""
    return [name for name in _OF_ONE_RUN if _PLACEHOLDER.search(header.text(name) or "")]


def without_attributes(header: Header, names: list[str]) -> Header:
    header = edited(header, [SetAttribute(None, name, None) for name in names])
    places = {(None, name) for name in names}
    return replace(header, strings=header.strings - places, with_nul=header.with_nul - places)


def id_fits(text: str, product: Product) -> bool:
    """Whether what an id says after its date, apart from placeholders, is the product's."""
    if "-ESACCI" not in text:
        return True
    ending = text.partition("-ESACCI")[2]
    right_ending = product.file_name(product.calendar.start).partition("-ESACCI")[2]
    pattern = ".*".join(re.escape(part) for part in _PLACEHOLDER.split(ending, maxsplit=5))
    return bool(re.fullmatch(pattern, right_ending))


def has_open_time_units(header: Header) -> bool:
    """Whether the units of time count from a placeholder, as in "days since @DATE@"."""
    time = header.variables.get("time")
    if time is None:
        return False
    parts = parse_time_units(time.text("units") or "")
    return parts is not None and bool(_PLACEHOLDER.search(parts.origin))


def with_any_time_origin(header: Header) -> Header:
    """The unit can then be checked. The values of time say nothing without their origin."""
    time = header.variables["time"]
    parts = parse_time_units(time.text("units") or "")
    assert parts is not None, "only for units that count from a placeholder"
    for variable in (time, header.bounds_of(time), header.variables.get("time_bnds")):
        if variable is None:
            continue
        attributes = dict(variable.attributes)
        if variable.text("units") == time.text("units"):
            attributes["units"] = f"{parts.unit} {parts.word} 2000-01-01 00:00:00"
        without_values = replace(variable, attributes=attributes, values=None)
        header = edited(header, [AddVariable(without_values)])
    return header
