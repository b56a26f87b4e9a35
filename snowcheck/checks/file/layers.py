"""The attributes that say what the numbers in a layer mean, and its compression."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from snowcheck.checks import needs
from snowcheck.checks.fault import Fault, forbidden_attribute, wrong_value
from snowcheck.checks.file.layer_layout import SOURCE, wrong_type_if_packed
from snowcheck.checks.rule import ERROR, NOTE, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.wording import listed
from snowcheck.header.edits import Compress, SetAttribute
from snowcheck.header.model import Variable, format_for_message, format_value
from snowcheck.profiles.cf_vocabulary import canonical_units
from snowcheck.profiles.model import Layer

rules = RuleGroup[Subject](products_only=True)


@rules.add("layer.units", ERROR, SOURCE)
def layer_units(subject: Subject) -> Iterator[Fault]:
    """Each layer has the product's units, in any spelling that UDUNITS takes to be the same.

    A layer that has only flags needs no units.
    """
    for layer, variable in needs.layers(subject):
        found = variable.text("units")
        if not layer.units:
            if found is not None and not units.equal(found, "1"):
                yield forbidden_attribute(
                    subject, layer.name, "units", "expected none, as the layer has only flags"
                )
        elif not found or not units.equal(found, layer.units):
            yield wrong_value(
                subject,
                layer.name,
                "units",
                layer.units,
                gives_meaning=bool(found),
                source=layer.source,
            )


@rules.add("layer.standard-name", ERROR, "CF 3.3; released headers")
def standard_name(subject: Subject) -> Iterator[Fault]:
    """Each layer has the standard name that fits it, or none if none does.

    Stamping does not replace the valid name of another quantity, because the layer may hold that
    quantity.
    """
    for layer, variable in needs.layers(subject):
        found = variable.text("standard_name")
        if layer.standard_name is None:
            if found is not None:
                yield forbidden_attribute(
                    subject, layer.name, "standard_name", "expected none, as no standard name fits"
                )
        elif (found or "").split() != layer.standard_name.split():
            gives_meaning = _names_another_quantity(found or "", layer)
            yield wrong_value(
                subject,
                layer.name,
                "standard_name",
                layer.standard_name,
                gives_meaning=gives_meaning,
            )


def _names_another_quantity(found: str, layer: Layer) -> bool:
    """An uncertainty that only lacks its modifier still names the right quantity."""
    words = found.split()
    expected = (layer.standard_name or "").split()
    if not words or words[0] not in canonical_units():
        return False
    return words != expected[:1]


@rules.add("layer.long-name", WARNING, "CF 3.2; released headers")
def long_name(subject: Subject) -> Iterator[Fault]:
    """Each layer has a long name, in the producer's own words."""
    for layer, variable in needs.layers(subject):
        if variable.text("long_name") is None:
            yield wrong_value(
                subject, layer.name, "long_name", layer.long_name, expected="a description"
            )


@rules.add("layer.flags", ERROR, SOURCE)
def flags(subject: Subject) -> Iterator[Fault]:
    """Each layer declares the codes of its product and version, each with its meaning.

    The order is free. A meaning may be in the words of the released files or of the documents, and
    the fill value may be listed too.
    """
    for layer, variable in needs.layers(subject):
        fault = _flag_fault(subject, layer, variable)
        if fault:
            yield replace(fault, source=layer.source, explained_by=wrong_type_if_packed(layer))


@lru_cache(maxsize=128)
def _simplified(meaning: str) -> str:
    """Gives the same text for 'ERROR:_Classification_failed' and 'classification_failed'."""
    letters_and_digits = re.sub(r"[\W_]", "", meaning.casefold())
    return re.sub(r"^error(code)?|masked", "", letters_and_digits)


def _codes_meant(layer: Layer, meanings: list[str]) -> list[int]:
    """The code for each meaning. Words that belong to no code are taken to mean the fill value."""
    code_by_words = {}
    for code in layer.flags:
        for words in (code.meaning, *code.also):
            code_by_words[_simplified(words)] = code.value
    return [code_by_words.get(_simplified(meaning), layer.fill) for meaning in meanings]


def _right_meanings(layer: Layer) -> dict[int, str]:
    return {code.value: code.meaning for code in layer.flags}


def _flag_fault(subject: Subject, layer: Layer, variable: Variable) -> Fault | None:
    right = _right_meanings(layer)
    numbers = variable.numbers("flag_values")
    text = variable.text("flag_meanings")
    if not right and numbers is None and text is None:
        return None
    # If one of the two attributes is missing, it follows the order of the other.
    meanings = (text or "").split()
    if numbers is None:
        values = _codes_meant(layer, meanings)
    else:
        values = numbers.tolist()
    if not values:
        values = list(right)
    if text is None:
        meanings = [right.get(value, "Not_Valid_Pixel") for value in values]

    fault = _wrong_flags(subject, layer, variable, values, meanings)
    if fault:
        # Stamping never applies this fix. It shows which faults of the CF rules repeat this one.
        remove_values = SetAttribute(layer.name, "flag_values", None)
        remove_meanings = SetAttribute(layer.name, "flag_meanings", None)
        return replace(fault, fix=(remove_values, remove_meanings))
    if numbers is None or text is None:
        return _missing_flags(subject, variable, values, meanings)
    return None


def _wrong_flags(
    subject: Subject, layer: Layer, variable: Variable, values: list[int], meanings: list[str]
) -> Fault | None:
    right = _right_meanings(layer)
    codes = list(values)
    if right and layer.fill in codes:  # PUG table 3.2 lists the fill value among the codes
        codes.remove(layer.fill)
    codes_are_right = sorted(codes) == sorted(right)
    if not codes_are_right and variable.numbers("flag_values") is not None:
        expected = format_value(list(right)) or "none"
        return wrong_value(subject, layer.name, "flag_values", None, expected=expected)
    if not codes_are_right or len(meanings) != len(values):
        expected = format_for_message(" ".join(right.values()))
        return wrong_value(subject, layer.name, "flag_meanings", None, expected=expected)

    wrong_pairs = []
    codes_meant = _codes_meant(layer, meanings)
    for value, meaning, code_meant in zip(values, meanings, codes_meant, strict=True):
        if value != code_meant:
            expected = format_for_message(right.get(value, "fill"))
            wrong_pairs.append(f"{value:g} as {format_for_message(meaning)}, expected {expected}")
    if not wrong_pairs:
        return None
    message = f"{layer.name}:flag_meanings gives {listed(wrong_pairs, 3)}"
    return Fault(message, layer.name, "flag_meanings", found=variable.text("flag_meanings"))


def _missing_flags(
    subject: Subject, variable: Variable, values: list[int], meanings: list[str]
) -> Fault:
    """One fault for flag_values, flag_meanings or both. Its fix adds what is missing."""
    stored = variable.stored(values)
    text = " ".join(meanings)
    fix = []
    if "flag_values" in variable.attributes:
        fault = wrong_value(subject, variable.name, "flag_meanings", text)
    else:
        expected = format_value(values)
        fault = wrong_value(subject, variable.name, "flag_values", stored, expected=expected)
        fix.append(SetAttribute(variable.name, "flag_values", stored))
    if "flag_meanings" not in variable.attributes:
        fix.append(SetAttribute(variable.name, "flag_meanings", text))
    return replace(fault, fix=tuple(fix), mendable=stored is not None)


@rules.add("layer.valid-range", ERROR, "released headers")
def valid_range(subject: Subject) -> Iterator[Fault]:
    """valid_range is that of the product.

    It includes the codes, since readers hide every value outside it. A missing range is a warning,
    and so is the narrower one of the PUG.
    """
    for layer, variable in needs.layers(subject):
        if variable.valid_range == layer.valid_range:
            continue
        right = variable.stored(layer.valid_range)
        expected = format_value(layer.valid_range)
        fault = wrong_value(subject, layer.name, "valid_range", right, expected=expected)
        # CF does not allow valid_min or valid_max beside valid_range, so the fix removes them.
        limits = [name for name in ("valid_min", "valid_max") if name in variable.attributes]
        removals = tuple(SetAttribute(layer.name, name, None) for name in limits)
        is_missing = not limits and "valid_range" not in variable.attributes
        if is_missing or variable.valid_range == layer.documented_range:
            fault = replace(fault, severity=WARNING)
        elif _hides_measurements(subject, layer, variable):
            fault = replace(fault, mendable=False)  # the producer may mean them to be missing
        yield replace(fault, fix=fault.fix + removals, explained_by=wrong_type_if_packed(layer))


def _hides_measurements(subject: Subject, layer: Layer, variable: Variable) -> bool:
    """Whether the file has values above its own valid range that the product takes as measured."""
    statistics = subject.pixels.layers.get(layer.name)
    if layer.packed or statistics is None or statistics.extremes is None:
        return False
    return statistics.extremes.high > variable.valid_range.high


@rules.add("layer.ancillary", ERROR, "released headers")
def ancillary(subject: Subject) -> Iterator[Fault]:
    """The main layer names its uncertainty in ancillary_variables.

    Leaving it out is a warning. Naming instead a variable that the file lacks is an error.
    """
    variables = subject.header.variables
    for layer, variable in needs.layers(subject):
        if not layer.uncertainty:
            continue
        if layer.uncertainty not in variables:
            raise needs.CannotRun(f"the file has no layer {layer.uncertainty}")
        named = (variable.text("ancillary_variables") or "").split()
        if layer.uncertainty in named:
            continue
        correct = [name for name in named if name in variables and name != layer.name]
        right = " ".join([*correct, layer.uncertainty])
        severity = None
        if correct == named:
            severity = WARNING
        yield wrong_value(subject, layer.name, "ancillary_variables", right, severity=severity)


@rules.add("layer.compression", NOTE, "released headers")
def compression(subject: Subject) -> Iterator[Fault]:
    """Layers are compressed, as in every release."""
    can_be_compressed = subject.header.data_model.startswith("NETCDF4")
    for layer, variable in needs.layers(subject):
        if can_be_compressed and variable.dimensions and not variable.compressed:
            fix = (Compress(layer.name),)
            yield Fault(f"{layer.name} is not compressed", layer.name, fix=fix, mendable=True)
