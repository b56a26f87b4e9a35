"""actual_range: its form, from the header, and its truth, from the values."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_TYPE, anywhere, on_the_variable
from snowcheck.checks.fault import Fault, forbidden_attribute, wrong_value
from snowcheck.checks.rule import ERROR, NOTE, Depth, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.header.edits import SetAttribute
from snowcheck.header.model import Array, Variable, format_for_message, type_name
from snowcheck.pixels.scan import valid_extremes
from snowcheck.pixels.statistics import DISTINCT, LayerStatistics
from snowcheck.profiles.model import Layer

rules = RuleGroup[Subject]()

_NAME = "actual_range"
# Faults that change the values of a variable, or their meaning.
_OTHER_VALUES = (
    WRONG_TYPE
    + anywhere("grid.size")
    + on_the_variable("layer.fill-value", "layer.packing", "grid.coordinates", "time.value")
)
Extremes = tuple[float, float] | None  # as stored; None if no value is valid


def true_ranges(s: Subject, variable: Variable) -> list[Array | None]:
    """The right values, CF's own reading first. None stands for 'no attribute'; empty if not known."""
    layer = s.profile.product and s.product.layer(variable.name)
    statistics = s.pixels.layers.get(variable.name)
    readings: list[Extremes] = []
    if layer and statistics:
        if not statistics.damaged and len(statistics.strays) < DISTINCT:
            readings = _layer_readings(s, layer, variable, statistics)
    elif variable.values is not None:
        readings = [valid_extremes(variable, iter([variable.values]))]
    elif variable.name in s.pixels.extremes:
        readings = [s.pixels.extremes[variable.name]]
    return [
        None if ends is None else _as_attribute(variable, np.sort(variable.unpack(ends)))
        for ends in readings
    ]


def _layer_readings(
    s: Subject, layer: Layer, variable: Variable, statistics: LayerStatistics
) -> list[Extremes]:
    low, high = variable.valid_range

    def extremes(values: Iterable[float]) -> Extremes:
        valid = [
            value for value in values if low <= value <= high and value not in variable.missing
        ]
        return (min(valid), max(valid)) if valid else None

    measured = statistics.extremes or ()
    readings = [
        extremes([*measured, *statistics.codes, *statistics.strays]),
        extremes([*measured, *statistics.codes]),  # a stray value is a finding of its own
    ]
    if layer.flags:  # the released files count the measurements alone
        readings.append(statistics.extremes)
    hides_lowest = s.as_read.variables[layer.name].valid_range.low > layer.measured.low
    if statistics.at_low and (
        layer is s.product.main_layer or hides_lowest
    ):  # and leave out bare ground
        readings.append(
            None if statistics.above_low is None else (statistics.above_low, max(measured))
        )
    return readings


def _as_attribute(variable: Variable, numbers: Array) -> Array:
    with np.errstate(all="ignore"):
        cast = numbers.astype(variable.unpacked_dtype)
    stored = variable.stored(cast) if cast.dtype == variable.dtype else None
    return cast if stored is None else stored


def _numeric_variables(s: Subject) -> list[Variable]:
    return [variable for variable in needs.variables(s) if variable.numeric]


def _recomputed(s: Subject, variable: Variable, why: str, **details: Any) -> Fault:
    right = next(iter(true_ranges(s, variable)), None)
    return forbidden_attribute(
        s, variable.name, _NAME, why, fix=(SetAttribute(variable.name, _NAME, right),), **details
    )


def _lies_within(inner: Array | None, outer: Array) -> bool:
    slack = 1e-6 * np.abs(outer.astype("f8")).max()
    return inner is not None and bool(outer[0] - slack <= inner[0] and inner[1] <= outer[1] + slack)


def _is_nominal(s: Subject, variable: Variable, found: Array, true: list[Array | None]) -> bool:
    """It ends at the highest possible measurement, and starts at the lowest possible or the true one."""
    layer = s.profile.product and s.product.layer(variable.name)
    if not layer:
        return False
    first, last = found
    return bool(
        last == layer.measured.high
        and first in (layer.measured.low, *(r[0] for r in true if r is not None))
    )


def _agree(found: Array, right: Array, slack: float) -> bool:
    return all(
        math.isclose(a, b, rel_tol=slack)
        for a, b in zip(found.tolist(), right.tolist(), strict=True)
    )


def _untrue(s: Subject, variable: Variable, found: Array) -> Iterator[Fault]:
    rights = true_ranges(s, variable)
    as_read = [
        replace(variable, attributes={**variable.attributes, _NAME: r}).numbers(_NAME)
        for r in rights
        if r is not None
    ]
    # Released coordinates differ from their own actual_range by the rounding of single precision.
    slack = 2e-7 if variable.unpacked_dtype.kind == "f" else 0
    if any(right is not None and _agree(found, right, slack) for right in as_read):
        return
    if s.whole_grid and (
        len(as_read) < len(rights) or any(_lies_within(right, found) for right in as_read)
    ):
        return  # a sample may have kept the whole map's range
    condition = "nominal" if _is_nominal(s, variable, found, as_read) else None
    if rights and rights[0] is None:
        yield _recomputed(
            s, variable, "expected none, as the variable has no valid value", condition=condition
        )
    elif rights:
        # Where a release's valid_range is too narrow, name a reading that lies inside it.
        low, high = np.sort(
            variable.unpack(s.as_read.variables.get(variable.name, variable).valid_range)
        )
        inside = [
            right for right in as_read if right is not None and low <= right[0] and right[1] <= high
        ]
        spelled = list(dict.fromkeys(map(format_for_message, inside or as_read)))
        yield _recomputed(
            s,
            variable,
            f"the values run over {' or, without the codes, '.join(spelled[:2])}",
            condition=condition,
        )


@rules.add("cf.actual-range", ERROR, "CF 2.5.1", explained_by=_OTHER_VALUES)
def form(s: Subject) -> Iterator[Fault]:
    """actual_range runs from low to high, in the unpacked type and units, inside the valid range.

    On a coordinate it is also compared with the values.
    """
    for variable in _numeric_variables(s):
        if (found := variable.numbers(_NAME)) is None:
            continue
        first, last = found
        stored_range = s.as_read.variables.get(variable.name, variable).valid_range
        low, high = np.sort(variable.unpack(stored_range))
        slack = 1e-6 * np.abs(found.astype("f8")).max()
        outside = first < low - slack or last > high + slack
        wrong_type = found.dtype != variable.unpacked_dtype
        whole_numbers = wrong_type and found.dtype.kind != "f"
        fits_only_as_stored = outside and stored_range.low <= first and last <= stored_range.high
        if first > last:
            yield _recomputed(s, variable, "expected the minimum first")
        elif variable.packing != (1, 0) and (whole_numbers or fits_only_as_stored):
            right = _as_attribute(variable, np.sort(variable.unpack(found)))
            yield wrong_value(
                s, variable.name, _NAME, right, expected="unpacked values", condition="packed-units"
            )
        elif outside:
            only_zero = (first, low) == (0, 1) and last <= high
            why = f"expected it inside the valid range, {format_for_message([low, high])}"
            if only_zero and variable.valid_range.low <= 0:  # mending valid_range mends this too
                yield forbidden_attribute(
                    s,
                    variable.name,
                    _NAME,
                    why,
                    fix=(),
                    condition="starts-at-zero-below-valid-range",
                )
            else:
                yield _recomputed(s, variable, why)
        elif wrong_type:
            expected = (
                f"the type {type_name(variable.unpacked_dtype)}, not {type_name(found.dtype)}"
            )
            yield wrong_value(
                s, variable.name, _NAME, _as_attribute(variable, found), expected=expected
            )
        elif variable.values is not None:
            yield from _untrue(s, variable, found)


@rules.add("pixels.actual-range", ERROR, "CF 2.5.1", depth=Depth.PIXELS, explained_by=_OTHER_VALUES)
def truth(s: Subject) -> Iterator[Fault]:
    """actual_range is the true range of the pixels. A flagged layer without one gets a note.

    CF counts every value inside valid_range, codes included. The released files count only the
    measurements, and for `swe` leave out 0. Both readings are accepted; stamping writes CF's.
    """
    for variable in _numeric_variables(s):
        layer = s.profile.product and s.product.layer(variable.name)
        if (found := variable.numbers(_NAME)) is not None:
            yield from _untrue(s, variable, found) if variable.values is None else ()
        elif (
            layer
            and layer.flags
            and (right := next(iter(true_ranges(s, variable)), None)) is not None
        ):
            yield wrong_value(
                s, variable.name, _NAME, right, expected="the range of the pixels", severity=NOTE
            )
    for variable in _numeric_variables(s):
        if _NAME in variable.attributes and not true_ranges(s, variable):
            raise needs.CannotRun(f"the range of the pixels of {variable.name} is not known")
