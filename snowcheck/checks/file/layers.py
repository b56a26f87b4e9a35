"""The layers of a product, against their description in the profile."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_TYPE, Causes, anywhere
from snowcheck.checks.fault import Fault, forbidden_attribute, wrong_value
from snowcheck.checks.rule import ERROR, NOTE, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.wording import did_you_mean, listed
from snowcheck.header.edits import Compress, SetAttribute
from snowcheck.header.model import DTYPES, Variable, format_for_message, format_value
from snowcheck.profiles.axes import DIMENSIONS
from snowcheck.profiles.cf_vocabulary import canonical_units
from snowcheck.profiles.model import Layer

rules = RuleGroup[Subject](products_only=True)

_SOURCE = "PUG 3 and 4; PSD 3.4"


def _if_packed(layer: Layer) -> Causes:
    """A layer that should be packed and has the wrong type may hold physical values."""
    if layer.packed:
        return WRONG_TYPE
    return ()


@rules.add("layer.missing", ERROR, "PSD table 3.2", of_layout=True)
def missing(s: Subject) -> Iterator[Fault]:
    """The file has every layer of its product and version."""
    others = [name for name in s.header.variables if not s.product.layer(name)]
    for layer in s.product.layers:
        if layer.name not in s.header.variables:
            yield Fault(
                f"layer {layer.name} is missing{did_you_mean(layer.name, others, 0.7)}", layer.name
            )


# Beside a missing layer, an unexpected one is most likely the same under another name.
@rules.add("layer.unexpected", WARNING, "PSD table 3.2", explained_by=anywhere("layer.missing"))
def unexpected(s: Subject) -> Iterator[Fault]:
    """The file has no map that its product and version lack. The pixels of such a map are not checked."""
    for variable in needs.variables(s):
        name = variable.name
        if {"lat", "lon"} <= set(variable.dimensions) and not s.product.layer(name):
            yield Fault(
                f"{name} is no layer of {s.profile.name}, so its pixels are not checked", name
            )


@rules.add("layer.dimensions", ERROR, "released headers", of_layout=True)
def dimensions(s: Subject) -> Iterator[Fault]:
    """Layers have the dimensions (time, lat, lon)."""
    by_dimensions: dict[tuple[str, ...], list[str]] = {}
    for _, variable in needs.layers(s):
        if variable.dimensions != DIMENSIONS:
            by_dimensions.setdefault(variable.dimensions, []).append(variable.name)
    for found, names in by_dimensions.items():
        message = f"the dimensions of {listed(names)} are ({', '.join(found)}); expected ({', '.join(DIMENSIONS)})"
        yield Fault(message, names[0])


@rules.add("layer.data-type", ERROR, _SOURCE, of_layout=True)
def data_type(s: Subject) -> Iterator[Fault]:
    """Each layer has its documented data type, in either byte order."""
    for layer in s.product.layers:
        variable = s.header.variables.get(layer.name)
        if variable is None:
            continue
        found = variable.type
        if variable.numeric and variable.dtype != DTYPES[found]:
            found += " with _Unsigned"
        if found != layer.type:
            message = f"{layer.name} has the type {found}; expected {layer.type}"
            yield Fault(message, layer.name, found=found, source=layer.source)
    needs.layers(s)  # this comes last, because a layer that holds text is a fault of this rule


@rules.add("layer.fill-value", ERROR, _SOURCE, of_layout=True)
def fill_value(s: Subject) -> Iterator[Fault]:
    """Each layer declares its fill value, and any missing_value agrees with it.

    No document gives one for SWE, so there it may be any value that is neither a code nor a measurement.
    """
    for layer, variable in needs.layers(s):
        fault = _fill_fault(s, layer, variable)
        if fault:
            yield replace(fault, explained_by=fault.explained_by + _if_packed(layer))
        fault = _missing_value_fault(s, layer, variable)
        if fault:
            yield replace(fault, explained_by=_if_packed(layer))


def _fill_in_use(layer: Layer, variable: Variable) -> float:
    """The declared fill value, or else the one that stamping would declare."""
    fill = variable.number("_FillValue")
    if fill is not None:
        return fill
    missing_values = variable.numbers("missing_value")
    if missing_values is not None and _may_fill(layer, missing_values[0].item()):
        return missing_values[0].item()  # type: ignore[no-any-return]
    return layer.fill


def _fill_fault(s: Subject, layer: Layer, variable: Variable) -> Fault | None:
    fill = _fill_in_use(layer, variable)
    if variable.number("_FillValue") is None:
        right = variable.stored([fill])
        return wrong_value(
            s, layer.name, "_FillValue", right, expected=format_value([fill]), source=layer.source
        )
    if _may_fill(layer, fill):
        return None
    expected = format_value([layer.fill])
    if layer.any_fill:
        expected = "no code or measurement"
    fault = wrong_value(s, layer.name, "_FillValue", None, expected=expected, source=layer.source)
    if math.isnan(fill):
        return replace(fault, explained_by=WRONG_TYPE)  # NaN comes with a floating-point type
    return fault


def _missing_value_fault(s: Subject, layer: Layer, variable: Variable) -> Fault | None:
    fill = _fill_in_use(layer, variable)
    found = variable.numbers("missing_value")
    if found is None or np.array_equal(found, [fill], equal_nan=True):
        return None
    if not _may_fill(layer, fill):
        return None  # the fill value is wrong, so the two cannot be compared
    expected = f"the fill value, {format_value([fill])}"
    return wrong_value(
        s,
        layer.name,
        "missing_value",
        variable.stored([fill]),
        expected=expected,
        gives_meaning=True,
    )


def _may_fill(layer: Layer, value: float) -> bool:
    if not layer.any_fill:
        return value == layer.fill
    is_measurement = layer.measured.low <= value <= layer.measured.high
    return not is_measurement and value not in [code.value for code in layer.flags]


@rules.add("layer.packing", ERROR, "PUG 3.2.2")
def packing(s: Subject) -> Iterator[Fault]:
    """scale_factor and add_offset are those of the product. Left out, they mean 1 and 0."""
    for layer, variable in needs.layers(s):
        names, rights = ("scale_factor", "add_offset"), (layer.scale_factor, layer.add_offset)
        dtype = variable.unpacked_dtype if variable.unpacked_dtype.kind == "f" else np.dtype("f8")
        for name, found, right in zip(names, variable.packing, rights, strict=True):
            if not math.isclose(found, right, rel_tol=1e-6):
                value = None if name in variable.attributes else np.array([right], dtype)
                fault = wrong_value(
                    s, layer.name, name, value, expected=format_value([right]), source=layer.source
                )
                yield replace(fault, explained_by=_if_packed(layer))


@rules.add("layer.units", ERROR, _SOURCE)
def layer_units(s: Subject) -> Iterator[Fault]:
    """Each layer has the product's units, in any spelling that UDUNITS takes to be the same."""
    for layer, variable in needs.layers(s):
        found = variable.text("units")
        if not found or not units.equal(found, layer.units):
            yield wrong_value(
                s, layer.name, "units", layer.units, gives_meaning=bool(found), source=layer.source
            )


@rules.add("layer.standard-name", ERROR, "CF 3.3; released headers")
def standard_name(s: Subject) -> Iterator[Fault]:
    """Each layer has the standard name that fits it, or none if none does.

    Stamping does not replace the valid name of another quantity, because the layer may hold that quantity.
    """
    for layer, variable in needs.layers(s):
        found = variable.text("standard_name")
        if layer.standard_name is None:
            if found is not None:
                yield forbidden_attribute(
                    s, layer.name, "standard_name", "expected none, as no standard name fits"
                )
        elif (found or "").split() != layer.standard_name.split():
            gives_meaning = _names_another_quantity(found or "", layer)
            yield wrong_value(
                s, layer.name, "standard_name", layer.standard_name, gives_meaning=gives_meaning
            )


def _names_another_quantity(found: str, layer: Layer) -> bool:
    """An uncertainty that only lacks its modifier still names the right quantity."""
    words = found.split()
    expected = (layer.standard_name or "").split()
    if not words or words[0] not in canonical_units():
        return False
    return words != expected[:1]


@rules.add("layer.long-name", WARNING, "CF 3.2; released headers")
def long_name(s: Subject) -> Iterator[Fault]:
    """Each layer has a long name, in the producer's own words."""
    for layer, variable in needs.layers(s):
        if variable.text("long_name") is None:
            yield wrong_value(s, layer.name, "long_name", layer.long_name, expected="a description")


@rules.add("layer.flags", ERROR, _SOURCE)
def flags(s: Subject) -> Iterator[Fault]:
    """Each layer declares the codes of its product and version, each with its meaning, in any order.

    A meaning may be in the words of the released files or of the documents, and the fill value may be listed too.
    """
    for layer, variable in needs.layers(s):
        if fault := _flag_fault(s, layer, variable):
            yield replace(fault, source=layer.source, explained_by=_if_packed(layer))


@lru_cache(maxsize=128)
def _words_key(meaning: str) -> str:
    """The same for 'ERROR:_Classification_failed' and 'classification_failed'."""
    return re.sub(r"^error(code)?|masked", "", re.sub(r"[\W_]", "", meaning.casefold()))


def _flag_fault(s: Subject, layer: Layer, variable: Variable) -> Fault | None:
    right = {code.value: code.meaning for code in layer.flags}
    numbers, text = variable.numbers("flag_values"), variable.text("flag_meanings")
    if not right and numbers is None and text is None:
        return None
    value_of = {
        _words_key(words): code.value
        for code in layer.flags
        for words in (code.meaning, *code.also)
    }
    # Where one of the pair is missing, it follows the order of the other.
    named = [value_of.get(_words_key(meaning), layer.fill) for meaning in (text or "").split()]
    values: list[int] = (named if numbers is None else numbers.tolist()) or list(right)
    meanings = (
        text.split()
        if text is not None
        else [right.get(value, "Not_Valid_Pixel") for value in values]
    )
    codes = list(values)
    if right and layer.fill in codes:  # PUG table 3.2 lists the fill value among them
        codes.remove(layer.fill)
    if numbers is not None and sorted(codes) != sorted(right):
        fault = wrong_value(
            s, layer.name, "flag_values", None, expected=format_value(list(right)) or "none"
        )
    elif len(meanings) != len(values) or sorted(codes) != sorted(right):
        fault = wrong_value(
            s,
            layer.name,
            "flag_meanings",
            None,
            expected=format_for_message(" ".join(right.values())),
        )
    elif odd := [
        (v, m)
        for v, m in zip(values, meanings, strict=True)
        if value_of.get(_words_key(m), layer.fill) != v
    ]:
        pairs = [
            f"{value:g} as {format_for_message(meaning)}, expected {format_for_message(right.get(value, 'fill'))}"
            for value, meaning in odd
        ]
        fault = Fault(
            f"{layer.name}:flag_meanings gives {listed(pairs, 3)}",
            layer.name,
            "flag_meanings",
            found=text,
        )
    elif numbers is None or text is None:
        stored = variable.stored(values)
        both = {"flag_values": stored, "flag_meanings": " ".join(meanings)}
        absent = {name: value for name, value in both.items() if name not in variable.attributes}
        name = next(iter(absent))
        fix = tuple(SetAttribute(layer.name, *entry) for entry in absent.items())
        expected = format_value(values) if numbers is None else None
        return wrong_value(
            s,
            layer.name,
            name,
            absent[name],
            expected=expected,
            fix=fix,
            mendable=stored is not None,
        )
    else:
        return None
    # Stamping never applies this fix. It shows which faults of the CF rules only repeat this one.
    return replace(
        fault,
        fix=tuple(
            SetAttribute(layer.name, name, None) for name in ("flag_values", "flag_meanings")
        ),
    )


@rules.add("layer.valid-range", ERROR, "released headers")
def valid_range(s: Subject) -> Iterator[Fault]:
    """valid_range is that of the product. A missing one is a warning, and so is the PUG's narrower one.

    It takes in the codes, since readers hide every value outside it.
    """
    for layer, variable in needs.layers(s):
        if variable.valid_range != layer.valid_range:
            right = variable.stored(layer.valid_range)
            ends = [name for name in ("valid_min", "valid_max") if name in variable.attributes]
            absent = not ends and "valid_range" not in variable.attributes
            fault = wrong_value(
                s,
                layer.name,
                "valid_range",
                right,
                expected=format_value(layer.valid_range),
                explained_by=_if_packed(layer),
            )
            fix = (*fault.fix, *(SetAttribute(layer.name, name, None) for name in ends))
            yield replace(
                fault,
                fix=fix,
                severity=WARNING
                if absent or variable.valid_range == layer.documented_range
                else None,
            )


@rules.add("layer.ancillary", ERROR, "released headers")
def ancillary(s: Subject) -> Iterator[Fault]:
    """The key variable names its uncertainty in ancillary_variables.

    Leaving it out is a warning; naming in its place what is not there is an error.
    """
    for layer, variable in needs.layers(s):
        named = (variable.text("ancillary_variables") or "").split()
        if layer.uncertainty and layer.uncertainty not in s.header.variables:
            raise needs.CannotRun(f"the file has no layer {layer.uncertainty}")
        if layer.uncertainty and layer.uncertainty not in named:
            sound = [name for name in named if name in s.header.variables and name != layer.name]
            right = " ".join([*sound, str(layer.uncertainty)])
            yield wrong_value(
                s,
                layer.name,
                "ancillary_variables",
                right,
                severity=WARNING if sound == named else None,
            )


@rules.add("layer.compression", NOTE, "released headers")
def compression(s: Subject) -> Iterator[Fault]:
    """Layers are compressed, as in every release."""
    for layer, variable in needs.layers(s):
        if (
            not variable.compressed
            and variable.dimensions
            and s.header.data_model.startswith("NETCDF4")
        ):
            yield Fault(
                f"{layer.name} is not compressed",
                layer.name,
                fix=(Compress(layer.name),),
                mendable=True,
            )
