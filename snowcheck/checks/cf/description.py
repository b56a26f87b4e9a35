"""CF chapter 3: units, standard names and flags."""

import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import on_the_variable
from snowcheck.checks.cf import appendices
from snowcheck.checks.cf.cell_methods import methods_of
from snowcheck.checks.cf.roles import roles_of, standard_name_of
from snowcheck.checks.cf.time import reference_time, time_units
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, forbidden_attribute, unfixable_attribute, wrong_value
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.wording import counted, did_you_mean, listed, quoted
from snowcheck.header.model import Variable, format_for_message
from snowcheck.header.times import calendar_of
from snowcheck.profiles.cf_vocabulary import (
    canonical_units,
    name_table_digest,
    name_table_version,
    permitted,
)

rules = RuleGroup[Subject]()

_VERTICAL_PSEUDO_UNITS = ("level", "layer", "sigma_level")
_VOLUME_FRACTIONS = re.compile(r"\bpp[mbtq]?v\b")
_NOT_OF_UDUNITS = re.compile(
    r"\b(psu|practical_salinity_unit|calendar_(year|month))"
)  # cfunits adds these
_LEAP_SECONDS = ("leap_seconds: none", "leap_seconds: utc", "leap_seconds: unknown")
_TEMPERATURE = ("temperature: on_scale", "temperature: difference", "temperature: unknown")
_FLAG_MEANING = re.compile(r"[\w.+@-]+", re.ASCII)


def _described(s: Subject) -> list[Variable]:
    """Bounds are held against their coordinate instead."""
    bounds = roles_of(s.header).bounds
    return [variable for variable in needs.variables(s) if variable.name not in bounds]


@rules.add("cf.standard-name", ERROR, "CF 3.2 and 3.3")
def standard_name(s: Subject) -> Iterator[Fault]:
    """A standard name and its modifier are in CF's tables, as are the values of a region or an area type.

    A deprecated modifier is a warning, and so is a variable with neither a standard nor a long name.
    """
    for variable in _described(s):
        name, *modifiers = (variable.text("standard_name") or "").split() or [""]
        if not name:
            if "long_name" not in variable.attributes and _needs_a_name(s, variable):
                yield unfixable_attribute(
                    variable,
                    "standard_name",
                    "that or a long_name is recommended",
                    severity=WARNING,
                )
        elif name not in canonical_units():
            why = f"{quoted(name)} is not in the standard name table v{name_table_version()}"
            yield unfixable_attribute(
                variable, "standard_name", why + _nearest_name(name[:200], name_table_digest())
            )
        elif modifiers and (len(modifiers) > 1 or modifiers[0] not in appendices.MODIFIERS):
            yield unfixable_attribute(
                variable,
                "standard_name",
                f"after the name may stand one of {listed(appendices.MODIFIERS)}",
            )
        elif (
            modifiers
            and modifiers[0] in appendices.DEPRECATED_MODIFIERS
            and cf_version(s) >= (1, 7)
        ):
            why = f"this modifier is deprecated for the standard name {modifiers[0]}"
            yield unfixable_attribute(variable, "standard_name", why, severity=WARNING)
        elif name in ("region", "area_type") and not modifiers:
            words = (*variable.labels, *(variable.text("flag_meanings") or "").split())
            if unknown := [quoted(word) for word in words if word and word not in permitted(name)]:
                yield Fault(
                    f"{variable.name} has {listed(unknown)}, which CF's list for {name} lacks",
                    variable.name,
                )


def _needs_a_name(s: Subject, variable: Variable) -> bool:
    """Bounds that do not fit their coordinate are reported as that."""
    roles = roles_of(s.header)
    return (
        variable in (*roles.data, *roles.coordinates)
        and variable.name not in roles_of(s.as_read).bounds
    )


@lru_cache(maxsize=64)
def _nearest_name(name: str, _table_digest: str | None) -> str:
    """The digest keeps the answers from different tables apart."""
    return did_you_mean(name, canonical_units(), 0.9)


@rules.add("cf.units", ERROR, "CF 3.1 and 4.4", explained_by=on_the_variable("time.units"))
def valid_units(s: Subject) -> Iterator[Fault]:
    """Units are known to UDUNITS, and fit the standard name as its modifier and the cell methods change it.

    Those of time count from a moment that its calendar has. What CF advises against is a warning.
    """
    times = roles_of(s.header).times
    for variable in _described(s):
        found = variable.text("units")
        if variable in times or reference_time(found or ""):
            faults = time_units(s, variable)
            yield from faults
            if all(fault.severity is WARNING for fault in faults):
                yield from _against_the_name(s, variable)
        elif found in _VERTICAL_PSEUDO_UNITS:
            yield unfixable_attribute(variable, "units", "these are deprecated", severity=WARNING)
        elif (
            found
            and (not units.valid(found) or _NOT_OF_UDUNITS.search(found))
            and found != _due_units(variable)
        ):
            yield forbidden_attribute(
                s, variable.name, "units", "UDUNITS does not know these", mendable=False
            )
        else:
            yield from _against_the_name(s, variable)


def _due_units(variable: Variable) -> str | None:
    name, modifier = standard_name_of(variable)
    if modifier in ("status_flag", "number_of_observations"):
        return "1" if modifier == "number_of_observations" else None
    due = canonical_units().get(name) if name else None
    for method in methods_of(variable):
        due = f"({due})^2" if due and method in appendices.SQUARING_METHODS else due
    return due


def _against_the_name(s: Subject, variable: Variable) -> Iterator[Fault]:
    found, due, name = variable.text("units"), _due_units(variable), variable.text("standard_name")
    if name and _VOLUME_FRACTIONS.search(found or "") and cf_version(s) >= (1, 11):
        yield unfixable_attribute(
            variable,
            "units",
            "with a standard name, a volume fraction is a plain number, such as '1e-6'",
        )
    elif not due or not units.valid(due) or not variable.numeric:
        return
    elif not found:
        if re.search(r"(?<![0-9])[A-Za-z]", due):  # as opposed to 1, 1e-3 or %
            yield unfixable_attribute(variable, "units", f"{name} needs units like {quoted(due)}")
    elif not units.convertible(time.unit if (time := reference_time(found)) else found, due):
        yield unfixable_attribute(
            variable, "units", f"{name} needs units convertible to {quoted(due)}"
        )


@rules.add("cf.units-metadata", ERROR, "CF 3.1.2 and 4.4.3")
def units_metadata(s: Subject) -> Iterator[Fault]:
    """units_metadata stands only on temperatures (from CF 1.11) and reference times (in 1.12), with a value that fits.

    To leave it out is a warning. So is a statement on leap seconds under CF 1.13, which withdraws those.
    """
    variables = _described(s)
    if cf_version(s) < (1, 11):
        return
    for variable in variables:
        text = variable.text("units") or ""
        if reference_time(text):
            yield from _of_time(s, variable)
        elif units.involves_temperature(text):
            yield from _of_temperature(s, variable)
        elif "units_metadata" in variable.attributes:
            yield forbidden_attribute(
                s,
                variable.name,
                "units_metadata",
                "only temperatures and reference times may have it",
            )


def _of_time(s: Subject, variable: Variable) -> Iterator[Fault]:
    found, name = variable.text("units_metadata"), variable.name
    may_have_leap_seconds = calendar_of(variable) in (*units.REAL_CALENDARS, "julian")
    if found is None:
        if may_have_leap_seconds and variable.is_coordinate and cf_version(s) == (1, 12):
            # A product's time is checked to be a whole day of 86,400 s; of others nothing is known.
            right = _LEAP_SECONDS[0 if s.profile.product else 2]
            expected = "'leap_seconds: none', 'utc' or 'unknown'"
            yield wrong_value(s, name, "units_metadata", right, expected=expected, severity=WARNING)
    elif cf_version(s) < (1, 12):
        yield forbidden_attribute(s, name, "units_metadata", "CF-1.11 has it only on temperatures")
    elif not may_have_leap_seconds:
        yield forbidden_attribute(
            s,
            name,
            "units_metadata",
            f"the calendar {quoted(calendar_of(variable))} may not have it",
        )
    elif " ".join(found.split()) not in _LEAP_SECONDS:
        yield wrong_value(
            s,
            name,
            "units_metadata",
            _LEAP_SECONDS[2],
            expected=f"one of {format_for_message(_LEAP_SECONDS)}",
        )
    elif cf_version(s) >= (1, 13):
        yield forbidden_attribute(
            s, name, "units_metadata", "CF-1.13 withdraws it from time", severity=WARNING
        )


def _of_temperature(s: Subject, variable: Variable) -> Iterator[Fault]:
    is_difference = standard_name_of(variable)[1] == "standard_error" or any(
        method in appendices.DIFFERENCE_METHODS for method in methods_of(variable)
    )
    choices = _TEMPERATURE[1:2] if is_difference else _TEMPERATURE
    expected = (
        format_for_message(choices[0]) if is_difference else f"one of {format_for_message(choices)}"
    )
    if (found := variable.text("units_metadata")) is None:
        yield unfixable_attribute(
            variable, "units_metadata", f"a temperature should have {expected}", severity=WARNING
        )
    elif " ".join(found.split()) not in choices:
        yield wrong_value(s, variable.name, "units_metadata", choices[-1], expected=expected)


@rules.add("cf.flags", ERROR, "CF 3.5")
def flags(s: Subject) -> Iterator[Fault]:
    """Flag values are distinct, masks are whole numbers other than 0, and each has one word as its meaning.

    A value with bits outside its mask is a warning.
    """
    for variable in needs.variables(s):
        values, masks = variable.numbers("flag_values"), variable.numbers("flag_masks")
        yield from _meanings(variable)
        if values is not None and np.unique(values).size < values.size:
            yield unfixable_attribute(variable, "flag_values", "no value may be repeated")
        if masks is None:
            continue
        if variable.type in ("float", "double") or masks.dtype.kind == "f":
            yield unfixable_attribute(
                variable, "flag_masks", "only whole numbers have bits to mask"
            )
        elif not masks.all():
            yield unfixable_attribute(variable, "flag_masks", "no mask may be 0")
        elif values is not None and any(
            int(v) & ~m for v, m in zip(values.tolist(), masks.tolist(), strict=False)
        ):
            yield unfixable_attribute(
                variable,
                "flag_masks",
                "each should cover all bits of its flag value",
                severity=WARNING,
            )


def _meanings(variable: Variable) -> Iterator[Fault]:
    lists = {
        name: variable.attributes[name]
        for name in ("flag_values", "flag_masks")
        if name in variable.attributes
    }
    if (text := variable.text("flag_meanings")) is None:
        if lists:
            yield unfixable_attribute(
                variable, "flag_meanings", f"{listed(list(lists))} need their meanings"
            )
        return
    words = text.split()
    if not lists:
        yield unfixable_attribute(variable, "flag_values", "flag_meanings needs that or flag_masks")
    elif odd := [quoted(word) for word in words if not _FLAG_MEANING.fullmatch(word)]:
        yield unfixable_attribute(
            variable, "flag_meanings", f"{listed(odd)} may hold only letters, digits and _ - . + @"
        )
    for name, found in lists.items():
        if isinstance(found, np.ndarray) and found.size != len(words):
            yield unfixable_attribute(
                variable,
                name,
                f"expected one for each of the {counted(len(words), 'word')} of flag_meanings",
            )
