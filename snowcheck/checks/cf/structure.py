"""CF chapter 2: types, names, dimensions, missing data, and the variables that others name."""

import math
import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_DIMENSIONS, WRONG_TYPE, Causes, anywhere, on_the_variable
from snowcheck.checks.cf.roles import (
    axis_of,
    required_from,
    roles_of,
)
from snowcheck.checks.expected import AXES, cf_version
from snowcheck.checks.fault import Fault, forbidden_attribute, unfixable_attribute
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import listed, quoted
from snowcheck.header.edits import SetAttribute
from snowcheck.header.model import Variable, format_for_message, label, type_name

rules = RuleGroup[Subject]()

_REFERENCES = ("ancillary_variables", "grid_mapping", "bounds", "coordinates", "climatology")
_VALID = ("valid_range", "valid_min", "valid_max")
_TYPES_FROM = {"string": (1, 8)} | dict.fromkeys(
    ("ubyte", "ushort", "uint", "int64", "uint64"), (1, 9)
)
_NAME = re.compile(r"[A-Za-z]\w*", re.ASCII)
_ATTRIBUTE_NAME_FROM_1_12 = re.compile(r"[A-Za-z][\w.-]*", re.ASCII)


@rules.add(
    "cf.data-type",
    ERROR,
    "CF 2.2",
    explained_by=WRONG_TYPE + on_the_variable("grid.coordinates", "time.steps"),
)
def data_type(s: Subject) -> Iterator[Fault]:
    """Variables have types that the CF version allows: string from 1.8, unsigned and 64-bit from 1.9.

    No version has user-defined types. From 1.12, text is UTF-8 in normal form C.
    """
    for variable in needs.variables(s):
        if variable.type in ("enum", "compound", "vlen"):
            yield Fault(
                f"{variable.name} has a user-defined ({variable.type}) type, which CF lacks",
                variable.name,
            )
        elif cf_version(s) < (first := _TYPES_FROM.get(variable.type, (1, 0))):
            message = f"{variable.name} has the type {variable.type}, which CF allows only from {first[0]}.{first[1]}"
            yield Fault(message, variable.name, found=variable.type)
        elif cf_version(s) >= (1, 12) and (
            odd := [text for text in variable.labels if not _is_normal(text)]
        ):
            yield Fault(
                f"{variable.name} holds {quoted(odd[0])}, which is not UTF-8 in normal form C",
                variable.name,
            )


def _is_normal(text: str) -> bool:
    return unicodedata.is_normalized("NFC", text) and not re.search("[\udc80-\udcff]", text)


@rules.add("cf.reference", ERROR, "CF 3.4, 5, 5.6 and 7.1")
def reference(s: Subject) -> Iterator[Fault]:
    """ancillary_variables, grid_mapping, bounds and coordinates name other variables of the file."""
    for variable in needs.variables(s):
        for attribute in _REFERENCES:
            if (text := variable.text(attribute)) is None:
                continue
            names = (
                [text] if attribute in ("bounds", "climatology") else text.replace(":", " ").split()
            )
            absent = [name for name in names if _is_absent(s, name)]
            if variable.name in names and not (
                attribute == "coordinates" and variable.is_coordinate
            ):
                yield forbidden_attribute(
                    s,
                    variable.name,
                    attribute,
                    "a variable cannot name itself",
                    mendable=len(names) == 1,
                )
            elif (
                attribute == "bounds"
                and not absent
                and not _fits_as_bounds(s.header.variables.get(text), variable)
            ):
                yield forbidden_attribute(
                    s,
                    variable.name,
                    attribute,
                    "bounds have its dimensions and one more",
                    mendable=False,
                )
            elif absent:
                why = f"the file has no variable {listed(absent)}"
                yield forbidden_attribute(
                    s,
                    variable.name,
                    attribute,
                    why,
                    mendable=False,
                    explained_by=_if_required(s, absent),
                )


def _is_absent(s: Subject, name: str) -> bool:
    return name not in s.header.variables and not _in_group(s, name)


def _if_required(s: Subject, absent: list[str]) -> Causes:
    """The product's own rules report a missing layer or axis."""
    product = s.profile.product
    if product and all(name in AXES or product.layer(name) for name in absent):
        return anywhere("layer.missing", "grid.coordinates") + WRONG_DIMENSIONS
    return ()


def _fits_as_bounds(bounds: Variable | None, parent: Variable) -> bool:
    return bounds is None or (
        bounds.numeric and bool(bounds.dimensions) and bounds.dimensions[:-1] == parent.dimensions
    )


def _in_group(s: Subject, name: str) -> bool:
    return "/" in name and "/" + name.rpartition("/")[0].strip("./") in {"/", *s.header.groups}


@rules.add("cf.attribute-type", ERROR, "CF 2.5.1, 3.5 and 8.1", explained_by=WRONG_TYPE)
def attribute_type(s: Subject) -> Iterator[Fault]:
    """missing_value, the valid range and the flags have the type in which the variable is stored.

    For the valid range, CF requires that only of a packed variable. Elsewhere it is a warning.
    """
    for variable in needs.variables(s):
        is_packed = bool({"scale_factor", "add_offset"} & variable.attributes.keys())
        for name in ("_FillValue", "missing_value", *_VALID, "flag_values", "flag_masks"):
            found = variable.attributes.get(name)
            if not isinstance(found, np.ndarray) or type_name(found.dtype) == variable.type:
                continue
            if variable.type == "char" and found.dtype.itemsize == 1:
                continue  # CDL has no way to write the flags of a char but as bytes
            # On a packed variable the numbers may be in either unit, so they are not simply recast.
            right = (
                variable.stored(found)
                if variable.packing == (1, 0) or found.dtype.kind != "f"
                else None
            )
            message = f"{variable.name}:{name} has the type {type_name(found.dtype)}; expected {variable.type}"
            fix = () if right is None else (SetAttribute(variable.name, name, right),)
            severity = WARNING if name in _VALID and not is_packed else None
            yield Fault(
                message, variable.name, name, fix=fix, mendable=bool(fix), severity=severity
            )


@rules.add("cf.naming", WARNING, "CF 2.3")
def naming(s: Subject) -> Iterator[Fault]:
    """Names are letters, digits and underscores, and those of variables differ by more than case.

    From CF 1.12 the name of an attribute may also hold periods and hyphens.
    """
    advice = "should start with a letter, and hold only letters, digits and underscores"
    for name in s.header.dimensions:
        if not _NAME.fullmatch(name) and name not in s.header.variables:
            yield Fault(f"the name of the dimension {quoted(name)} {advice}")
    spellings: dict[str, str] = {}
    for name in s.header.variables:
        if not _NAME.fullmatch(name):
            yield Fault(f"the name of the variable {quoted(name)} {advice}", name)
        elif (other := spellings.setdefault(name.casefold(), name)) != name:
            yield Fault(f"the variables {other} and {name} differ only in case", name)
    pattern = _ATTRIBUTE_NAME_FROM_1_12 if cf_version(s) >= (1, 12) else _NAME
    for owner, attributes in s.header.owners():
        for name in attributes:
            if not pattern.fullmatch(name) and not name.startswith(
                ("_", "DODS")
            ):  # libraries and OPeNDAP add those
                yield Fault(
                    f"the name of the attribute {quoted(label(owner, name))} {advice}", owner, name
                )


@rules.add(
    "cf.dimensions",
    WARNING,
    "CF 2.4 and 2.5",
    explained_by=anywhere("layer.dimensions") + on_the_variable("grid.coordinates", "time.steps"),
)
def dimensions(s: Subject) -> Iterator[Fault]:
    """A variable's dimensions run T, Z, Y, X.

    To have one twice is an error, and from CF 1.12 so is text that is named as its one dimension.
    """
    axes = {v.name: axis_of(v) for v in roles_of(s.header).coordinates if v.is_coordinate}
    for variable in needs.variables(s):
        shown = f"{variable.name}({', '.join(variable.dimensions)})"
        order = [axis for name in variable.dimensions if (axis := axes.get(name))]
        of_the_strings = (
            variable.dimensions[:-1] if variable.type == "char" else variable.dimensions
        )
        if len(set(variable.dimensions)) < len(variable.dimensions):
            yield Fault(f"{shown} has a dimension twice", variable.name, severity=ERROR)
        elif variable.type in ("char", "string") and of_the_strings == (variable.name,):
            message = f"{shown} holds text, and so may not be named as its dimension"
            yield Fault(message, variable.name, severity=required_from(s, (1, 12)))
        elif order != sorted(order, key="TZYX".index):
            yield Fault(
                f"{shown} has its dimensions in the order {', '.join(order)}; expected T, Z, Y, X",
                variable.name,
            )


@rules.add("cf.missing-data", WARNING, "CF 2.5.1")
def missing_data(s: Subject) -> Iterator[Fault]:
    """The fill value lies outside the valid range, and missing_value agrees with it.

    valid_range beside valid_min or valid_max is an error.
    """
    for variable in needs.variables(s):
        stated = [name for name in _VALID if name in variable.attributes]
        if "valid_range" in stated and len(stated) > 1:
            yield unfixable_attribute(
                variable,
                "valid_range",
                f"it may not stand beside {listed(stated[1:])}",
                severity=ERROR,
            )
        if (fill := variable.number("_FillValue")) is None:
            continue
        if stated and variable.valid_range.low <= fill <= variable.valid_range.high:
            yield unfixable_attribute(
                variable,
                "_FillValue",
                f"it should lie outside the valid range, {format_for_message(variable.valid_range)}",
            )
        marks = variable.numbers("missing_value")
        if marks is not None and not (np.isnan(marks).any() if math.isnan(fill) else fill in marks):
            yield unfixable_attribute(
                variable,
                "missing_value",
                f"it should equal _FillValue, {format_for_message([fill])}",
            )
