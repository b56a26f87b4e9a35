"""CF chapter 2: types, names, dimensions, missing data, and the variables that others name."""

import math
import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_DIMENSIONS, WRONG_TYPE, Causes, anywhere, on_the_variable
from snowcheck.checks.cf.roles import (
    axis_of,
    dimensions_of,
    has_any_attribute,
    named_by,
    roles_of,
    value_dimensions,
    without_root_path,
)
from snowcheck.checks.cf.versions import allowing_version, required_from
from snowcheck.checks.expected import AXES, cf_version
from snowcheck.checks.fault import Fault, forbidden_attribute, unfixable_attribute
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import listed, quoted
from snowcheck.header.edits import SetAttribute
from snowcheck.header.model import Array, Header, Variable, format_for_message, label, type_name

rules = RuleGroup[Subject]()

_REFERENCES = ("ancillary_variables", "grid_mapping", "bounds", "coordinates", "climatology")
_VALID_RANGE = ("valid_range", "valid_min", "valid_max")
_IN_THE_STORED_TYPE = ("_FillValue", "missing_value", *_VALID_RANGE, "flag_values", "flag_masks")
_TYPE_ALLOWED_SINCE = {
    "string": (1, 8),
    "ubyte": (1, 9),
    "ushort": (1, 9),
    "uint": (1, 9),
    "int64": (1, 9),
    "uint64": (1, 9),
}
_NAME = re.compile(r"[A-Za-z]\w*", re.ASCII)  # a letter, then letters, digits and underscores
_ADDED_BY_SOFTWARE = ("_", "DODS")  # libraries and OPeNDAP add attributes that start like this
_NOT_UTF8 = re.compile("[\udc80-\udcff]")  # how Python keeps bytes that it could not decode
_WRONG_COORDINATE = on_the_variable("grid.coordinates", "time.steps")


@rules.add("cf.data-type", ERROR, "CF 2.2", explained_by=WRONG_TYPE + _WRONG_COORDINATE)
def data_type(subject: Subject) -> Iterator[Fault]:
    """Each variable has a type that the CF version allows.

    CF allows string from 1.8, and unsigned and 64-bit integers from 1.9. No version allows
    user-defined types. From 1.12, text is UTF-8 in normal form C.
    """
    version = cf_version(subject)
    allowing = allowing_version(subject)
    for variable in needs.variables(subject):
        name = variable.name
        major, minor = _TYPE_ALLOWED_SINCE.get(variable.type, (1, 0))
        if variable.type in ("enum", "compound", "vlen"):
            yield Fault(f"{name} has a user-defined ({variable.type}) type, which CF lacks", name)
        elif allowing < (major, minor):
            why = f"which CF allows only from {major}.{minor}"
            yield Fault(f"{name} has the type {variable.type}, {why}", name, found=variable.type)
        elif version >= (1, 12):
            yield from _check_labels(variable)


def _check_labels(variable: Variable) -> Iterator[Fault]:
    for text in variable.labels:
        if not unicodedata.is_normalized("NFC", text) or _NOT_UTF8.search(text):
            message = f"{variable.name} holds {quoted(text)}, which is not UTF-8 in normal form C"
            yield Fault(message, variable.name)
            return


@rules.add("cf.reference", ERROR, "CF 3.4, 5, 5.6 and 7.1")
def reference(subject: Subject) -> Iterator[Fault]:
    """ancillary_variables, grid_mapping, bounds and coordinates name variables that exist.

    Only a coordinate may name itself, in the attribute coordinates.
    """
    for variable in needs.variables(subject):
        for attribute in _REFERENCES:
            text = variable.text(attribute)
            if text is not None:
                yield from _check_reference(subject, variable, attribute, text)


def _check_reference(
    subject: Subject, variable: Variable, attribute: str, text: str
) -> Iterator[Fault]:
    names = named_by(variable, attribute)
    if attribute in ("bounds", "climatology"):
        names = [without_root_path(text)]  # these hold one name, and not a list
    absent = [name for name in names if not _may_exist(subject.header, name)]
    if variable.name in names and not _may_name_itself(subject.header, variable, attribute):
        why = "a variable cannot name itself"
        yield forbidden_attribute(subject, variable.name, attribute, why, mendable=len(names) == 1)
    elif absent:
        why = f"the file has no variable {listed(absent)}"
        causes = _causes_of_absence(subject, absent)
        yield forbidden_attribute(
            subject, variable.name, attribute, why, mendable=False, explained_by=causes
        )
    elif attribute == "bounds":
        bounds = subject.header.variables.get(names[0])
        if bounds and not _fits_as_bounds(bounds, variable):
            why = f"bounds must be numbers, with the dimensions of {variable.name} and one more"
            yield forbidden_attribute(subject, variable.name, attribute, why, mendable=False)


def _may_name_itself(header: Header, variable: Variable, attribute: str) -> bool:
    """CF does not forbid a coordinate to list itself, and it does no harm."""
    if attribute != "coordinates":
        return False
    if variable.is_coordinate:
        return True
    others = [other for other in header.variables.values() if other is not variable]
    return any(variable.name in named_by(other, "coordinates") for other in others)


def _may_exist(header: Header, name: str) -> bool:
    """We do not read the variables in groups, so for a path it is enough that the group exists."""
    if name in header.variables:
        return True
    if "/" not in name:
        return False
    group = "/" + name.rpartition("/")[0].strip("./")
    return group in header.groups


def _causes_of_absence(subject: Subject, absent: list[str]) -> Causes:
    """The product's own rules already report a missing layer or axis."""
    product = subject.profile.product
    if product and all(name in AXES or product.layer(name) for name in absent):
        return anywhere("layer.missing", "grid.coordinates") + WRONG_DIMENSIONS
    return ()


def _fits_as_bounds(bounds: Variable, parent: Variable) -> bool:
    if not bounds.numeric or not dimensions_of(bounds):
        return False
    return dimensions_of(bounds)[:-1] == dimensions_of(parent)


@rules.add("cf.attribute-type", ERROR, "CF 2.5.1, 3.5 and 8.1", explained_by=WRONG_TYPE)
def attribute_type(subject: Subject) -> Iterator[Fault]:
    """missing_value, the valid range and the flags have the type in which the variable is stored.

    For the valid range, CF requires that only of a packed variable. Elsewhere it is a warning.
    """
    for variable in needs.variables(subject):
        for name in _IN_THE_STORED_TYPE:
            found = variable.attributes.get(name)
            if not isinstance(found, np.ndarray) or type_name(found.dtype) == variable.type:
                continue
            if variable.type == "char" and found.dtype.itemsize == 1:
                continue  # CDL can write the flags of a char variable only as bytes
            yield _wrong_attribute_type(variable, name, found)


def _wrong_attribute_type(variable: Variable, name: str, found: Array) -> Fault:
    severity = ERROR
    if name in _VALID_RANGE and not has_any_attribute(variable, ("scale_factor", "add_offset")):
        severity = WARNING
    found_type = type_name(found.dtype)
    message = f"{variable.name}:{name} has the type {found_type}; expected {variable.type}"
    # On a packed variable, floats may be meant as unpacked values, so we cannot just convert them.
    may_be_unpacked = variable.packing != (1, 0) and found.dtype.kind == "f"
    right = variable.stored(found)
    if may_be_unpacked or right is None:
        return Fault(message, variable.name, name, severity=severity)
    fix = (SetAttribute(variable.name, name, right),)
    return Fault(message, variable.name, name, fix=fix, mendable=True, severity=severity)


@rules.add("cf.naming", WARNING, "CF 2.3")
def naming(subject: Subject) -> Iterator[Fault]:
    """Names are letters, digits and underscores. Those of variables differ by more than case."""
    header = subject.header
    advice = "should start with a letter, and hold only letters, digits and underscores"
    for name in header.dimensions:
        if not _is_a_plain_name(name) and name not in header.variables:
            yield Fault(f"the name of the dimension {quoted(name)} {advice}")

    first_spellings: dict[str, str] = {}
    for name in header.variables:
        if not _is_a_plain_name(name):
            yield Fault(f"the name of the variable {quoted(name)} {advice}", name)
            continue
        first = first_spellings.setdefault(name.casefold(), name)
        if first != name:
            yield Fault(f"the variables {first} and {name} differ only in case", name)

    for owner, attributes in header.owners():
        for name in attributes:
            if not _is_a_plain_name(name) and not name.startswith(_ADDED_BY_SOFTWARE):
                message = f"the name of the attribute {quoted(label(owner, name))} {advice}"
                yield Fault(message, owner, name)


@lru_cache(maxsize=1024)  # the files of a batch have the same attributes
def _is_a_plain_name(name: str) -> bool:
    return _NAME.fullmatch(name) is not None


@rules.add(
    "cf.dimensions",
    WARNING,
    "CF 2.4 and 2.5",
    explained_by=anywhere("layer.dimensions") + _WRONG_COORDINATE,
)
def dimensions(subject: Subject) -> Iterator[Fault]:
    """A variable's dimensions are in the order T, Z, Y, X.

    It is an error to have a dimension twice. From CF 1.12 it is also an error if a string variable
    has the same name as its only dimension.
    """
    axes = {}
    for coordinate in roles_of(subject.header).coordinates:
        axis = axis_of(coordinate)
        if axis and coordinate.is_coordinate:
            axes[coordinate.name] = axis
    for variable in needs.variables(subject):
        shown = f"{variable.name}({', '.join(variable.dimensions)})"
        order = [axes[name] for name in variable.dimensions if name in axes]
        if len(set(variable.dimensions)) < len(variable.dimensions):
            yield Fault(f"{shown} has a dimension twice", variable.name, severity=ERROR)
        elif variable.type in ("char", "string") and value_dimensions(variable) == (variable.name,):
            message = f"{shown} holds text, so it may not have the name of its dimension"
            severity = required_from(subject, (1, 12))
            if variable.type == "char":
                severity = WARNING  # with its length it has two dimensions, as in CF's appendix H
            yield Fault(message, variable.name, severity=severity)
        elif order != sorted(order, key="TZYX".index):
            found = ", ".join(order)
            message = f"{shown} has its dimensions in the order {found}; expected T, Z, Y, X"
            yield Fault(message, variable.name)


@rules.add("cf.missing-data", WARNING, "CF 2.5.1")
def missing_data(subject: Subject) -> Iterator[Fault]:
    """The fill value lies outside the valid range, and missing_value agrees with it.

    valid_range beside valid_min or valid_max is an error.
    """
    for variable in needs.variables(subject):
        limits = [name for name in ("valid_min", "valid_max") if name in variable.attributes]
        if limits and "valid_range" in variable.attributes:
            why = f"it may not be used together with {listed(limits)}"
            yield unfixable_attribute(variable, "valid_range", why, severity=ERROR)
        fill = variable.number("_FillValue")
        if fill is not None:
            yield from _check_fill_value(variable, fill)


def _check_fill_value(variable: Variable, fill: float) -> Iterator[Fault]:
    valid = variable.valid_range
    if has_any_attribute(variable, _VALID_RANGE) and valid.low <= fill <= valid.high:
        why = f"it should lie outside the valid range, {format_for_message(valid)}"
        yield unfixable_attribute(variable, "_FillValue", why)
    missing = variable.numbers("missing_value")
    if missing is not None and not _contains(missing, fill):
        why = f"it should equal _FillValue, {format_for_message([fill])}"
        yield unfixable_attribute(variable, "missing_value", why)


def _contains(numbers: Array, number: float) -> bool:
    if math.isnan(number):
        return bool(np.isnan(numbers).any())
    return number in numbers
