"""CF chapter 3: standard names, units and flags. The details on units are in units.py."""

import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import on_the_variable
from snowcheck.checks.cf import appendices
from snowcheck.checks.cf.anomalies import norm_names
from snowcheck.checks.cf.roles import described_variables, roles_of
from snowcheck.checks.cf.units import check_units, check_units_metadata
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, unfixable_attribute
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import counted, did_you_mean, listed, quoted
from snowcheck.header.model import Array, Variable
from snowcheck.profiles.cf_vocabulary import (
    canonical_units,
    name_table_digest,
    name_table_version,
    permitted,
)

rules = RuleGroup[Subject]()

_FLAG_MEANING = re.compile(r"[\w.+@-]+", re.ASCII)  # letters, digits and _ . + @ -


@rules.add("cf.standard-name", ERROR, "CF 3.2 and 3.3")
def standard_name(subject: Subject) -> Iterator[Fault]:
    """A standard name and its modifier are in CF's tables. So are regions and area types.

    A deprecated modifier is a warning. So is a variable with neither a standard nor a long name.
    """
    for variable in described_variables(subject):
        words = (variable.text("standard_name") or "").split()
        if words:
            yield from _check_standard_name(subject, variable, name=words[0], modifiers=words[1:])
        elif "long_name" not in variable.attributes and _needs_a_name(subject, variable):
            why = "a standard_name or a long_name is recommended"
            yield unfixable_attribute(variable, "standard_name", why, severity=WARNING)


def _check_standard_name(
    subject: Subject, variable: Variable, name: str, modifiers: list[str]
) -> Iterator[Fault]:
    if name == "healpix_index" and cf_version(subject) >= (1, 13):
        return  # CF itself defines this name, and older tables lack it
    if name not in canonical_units():
        hint = _suggest_name(name[:200], name_table_digest())
        why = f"{quoted(name)} is not in the standard name table v{name_table_version()}{hint}"
        yield unfixable_attribute(variable, "standard_name", why)
    elif not modifiers:
        if name in ("region", "area_type"):
            yield from _check_permitted_words(variable, name)
    elif len(modifiers) > 1 or modifiers[0] not in appendices.MODIFIERS:
        why = f"the name may be followed only by one of {listed(appendices.MODIFIERS)}"
        yield unfixable_attribute(variable, "standard_name", why)
    elif modifiers[0] in appendices.DEPRECATED_MODIFIERS and cf_version(subject) >= (1, 7):
        why = f"this modifier is deprecated, so use the standard name {modifiers[0]}"
        yield unfixable_attribute(variable, "standard_name", why, severity=WARNING)


def _check_permitted_words(variable: Variable, name: str) -> Iterator[Fault]:
    meanings = (variable.text("flag_meanings") or "").split()
    words = [*variable.labels, *meanings]
    unknown = [quoted(word) for word in words if word and word not in permitted(name)]
    if unknown:
        message = f"{variable.name} has {listed(unknown)}, which CF's list for {name} lacks"
        yield Fault(message, variable.name)


def _needs_a_name(subject: Subject, variable: Variable) -> bool:
    if variable.name in roles_of(subject.as_read).bounds:
        return False  # another rule reports bounds that do not fit their coordinate
    if variable.name in norm_names(subject.header):
        return False  # the norm of an anomaly is the same quantity as the anomaly
    roles = roles_of(subject.header)
    return variable in roles.data or variable in roles.coordinates


@lru_cache(maxsize=64)
def _suggest_name(name: str, _table_digest: str | None) -> str:
    """The digest is an argument so that the cache keeps the answers of different tables apart."""
    return did_you_mean(name, canonical_units(), 0.9)


@rules.add("cf.units", ERROR, "CF 3.1 and 4.4", explained_by=on_the_variable("time.units"))
def valid_units(subject: Subject) -> Iterator[Fault]:
    """Units are known to UDUNITS, and fit the standard name, its modifier and the cell methods.

    The units of time count from a moment that exists in its calendar. From CF 1.13 a coordinate
    must write it in CF's format, which has no names of time zones such as UTC. Under 1.12 such a
    name is a warning, and so is all that CF only advises against. Stamping corrects the spelling.
    """
    for variable in described_variables(subject):
        yield from check_units(subject, variable)


@rules.add("cf.units-metadata", ERROR, "CF 3.1.2; CF-1.12 4.4.3")
def units_metadata(subject: Subject) -> Iterator[Fault]:
    """Only temperatures (from CF 1.11) and times (in 1.12) have units_metadata, and its value fits.

    It is a warning if they lack it. It is also a warning on a time under CF 1.13, which no longer
    uses it for leap seconds.
    """
    variables = described_variables(subject)
    if cf_version(subject) < (1, 11):
        return
    for variable in variables:
        yield from check_units_metadata(subject, variable)


@rules.add("cf.flags", ERROR, "CF 3.5")
def flags(subject: Subject) -> Iterator[Fault]:
    """Flag values all differ, masks are integers other than 0, and each has a one-word meaning.

    A value with bits outside its mask is a warning.
    """
    for variable in needs.variables(subject):
        yield from _check_meanings(variable)
        values = variable.numbers("flag_values")
        if values is not None and len(set(values.tolist())) < values.size:
            yield unfixable_attribute(variable, "flag_values", "no value may be repeated")
        masks = variable.numbers("flag_masks")
        if masks is not None:
            yield from _check_masks(variable, masks, values)


def _check_masks(variable: Variable, masks: Array, values: Array | None) -> Iterator[Fault]:
    if variable.type in ("float", "double") or masks.dtype.kind == "f":
        yield unfixable_attribute(variable, "flag_masks", "masks work only with whole numbers")
    elif not masks.all():
        yield unfixable_attribute(variable, "flag_masks", "no mask may be 0")
    elif values is not None and np.isfinite(values).all():
        pairs = zip(values.tolist(), masks.tolist(), strict=False)
        if any(int(value) & ~mask for value, mask in pairs):
            why = "each mask should cover all bits of its flag value"
            yield unfixable_attribute(variable, "flag_masks", why, severity=WARNING)


def _check_meanings(variable: Variable) -> Iterator[Fault]:
    present = [name for name in ("flag_values", "flag_masks") if name in variable.attributes]
    text = variable.text("flag_meanings")
    if text is None:
        if present:
            why = f"{listed(present)} need their meanings"
            yield unfixable_attribute(variable, "flag_meanings", why)
        return
    if not present:
        why = "flag_meanings needs flag_values or flag_masks"
        yield unfixable_attribute(variable, "flag_values", why)
        return
    words = text.split()
    invalid = [quoted(word) for word in words if not _FLAG_MEANING.fullmatch(word)]
    if invalid:
        why = f"{listed(invalid)} may hold only letters, digits and _ - . + @"
        yield unfixable_attribute(variable, "flag_meanings", why)
    for name in present:
        numbers = variable.attributes[name]
        if isinstance(numbers, np.ndarray) and numbers.size != len(words):
            why = f"expected one for each of the {counted(len(words), 'word')} of flag_meanings"
            yield unfixable_attribute(variable, name, why)
