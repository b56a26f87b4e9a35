"""CF 2.5.1: actual_range has the right form, and agrees with the values."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_TYPE, anywhere, on_the_variable
from snowcheck.checks.cf.true_range import as_attribute, cf_range, product_layer, true_ranges
from snowcheck.checks.cf.versions import defines_actual_range
from snowcheck.checks.fault import Fault, forbidden_attribute, wrong_value
from snowcheck.checks.rule import ERROR, NOTE, Depth, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.ranges import Range
from snowcheck.header.edits import SetAttribute
from snowcheck.header.model import Array, Variable, format_for_message, type_name

rules = RuleGroup[Subject]()

_NAME = "actual_range"
# Faults that change the values of a variable, or their meaning.
_OTHER_VALUES = (
    WRONG_TYPE
    + anywhere("grid.size")
    + on_the_variable("layer.fill-value", "layer.packing", "grid.coordinates", "time.value")
)
# Released coordinates differ from their own actual_range by the rounding of single precision.
_FLOAT_ROUNDING = 2e-7


@rules.add("cf.actual-range", ERROR, "CF 2.5.1", explained_by=_OTHER_VALUES)
def range_form(subject: Subject) -> Iterator[Fault]:
    """actual_range runs from low to high, in the unpacked type and units, inside the valid range.

    On a coordinate it is also compared with the values. CF defines the attribute from 1.7.
    """
    for variable in _numeric_variables(subject):
        found = variable.numbers(_NAME)
        if found is None:
            continue
        fault = _fault_in_form(subject, variable, found)
        if fault:
            yield fault
        elif variable.values is not None:
            yield from _compare_with_values(subject, variable, found)


@rules.add("pixels.actual-range", ERROR, "CF 2.5.1", depth=Depth.PIXELS, explained_by=_OTHER_VALUES)
def range_of_pixels(subject: Subject) -> Iterator[Fault]:
    """actual_range is the true range of the pixels. A flagged layer without one gets a note.

    CF counts every value inside valid_range, codes included. The released files count only the
    measurements, and for `swe` leave out 0. Both ways are accepted. Stamping follows CF.
    """
    variables = _numeric_variables(subject)
    for variable in variables:
        found = variable.numbers(_NAME)
        if found is None:
            yield from _suggest_range(subject, variable)
        elif variable.values is None:  # cf.actual-range has compared the others
            yield from _compare_with_values(subject, variable, found)
    for variable in variables:
        if _NAME in variable.attributes and not true_ranges(subject, variable):
            raise needs.CannotRun(f"the range of the pixels of {variable.name} is not known")


def _numeric_variables(subject: Subject) -> list[Variable]:
    variables = needs.variables(subject)
    if not defines_actual_range(subject):
        raise needs.NothingToCheck
    # The values of an aggregation variable are in other files.
    return [one for one in variables if one.numeric and "aggregated_data" not in one.attributes]


def _suggest_range(subject: Subject, variable: Variable) -> Iterator[Fault]:
    layer = product_layer(subject, variable)
    if layer is None or not layer.flags:
        return
    right = cf_range(subject, variable)
    if right is not None:
        expected = "the range of the pixels"
        yield wrong_value(subject, variable.name, _NAME, right, expected=expected, severity=NOTE)


def _fault_in_form(subject: Subject, variable: Variable, found: Array) -> Fault | None:
    first, last = found
    if first > last:
        return _fault_with_true_range(subject, variable, "expected the minimum first")

    stored_range = _valid_range_as_read(subject, variable)
    low, high = np.sort(variable.unpack(stored_range))
    tolerance = _tolerance(found)
    is_outside = first < low - tolerance or last > high + tolerance
    has_wrong_type = found.dtype != variable.unpacked_dtype
    has_integers = has_wrong_type and found.dtype.kind != "f"
    fits_only_as_stored = is_outside and stored_range.low <= first and last <= stored_range.high

    if variable.packing != (1, 0) and (has_integers or fits_only_as_stored):
        right = as_attribute(variable, np.sort(variable.unpack(found)))
        expected = "unpacked values"
        return wrong_value(
            subject, variable.name, _NAME, right, expected=expected, condition="packed-units"
        )
    if is_outside:
        return _outside_valid_range(subject, variable, found, Range(low, high))
    if has_wrong_type:
        right = as_attribute(variable, found)
        expected = f"the type {type_name(variable.unpacked_dtype)}, not {type_name(found.dtype)}"
        return wrong_value(subject, variable.name, _NAME, right, expected=expected)
    return None


def _outside_valid_range(
    subject: Subject, variable: Variable, found: Array, valid: Range[float]
) -> Fault:
    first, last = found
    why = f"expected it inside the valid range, {format_for_message(valid)}"
    only_zero_is_outside = first == 0 and valid.low == 1 and last <= valid.high
    if only_zero_is_outside and variable.valid_range.low <= 0:
        # The fix of valid_range lets 0 in, so actual_range needs no fix of its own.
        condition = "starts-at-zero-below-valid-range"
        return forbidden_attribute(subject, variable.name, _NAME, why, fix=(), condition=condition)
    return _fault_with_true_range(subject, variable, why)


def _compare_with_values(subject: Subject, variable: Variable, found: Array) -> Iterator[Fault]:
    candidates = true_ranges(subject, variable)
    if not candidates:
        return
    accepted = _as_numbers(variable, candidates)
    if any(_agree(variable, found, right) for right in accepted):
        return
    if subject.whole_grid:
        # The file is a sample, which may have kept the wider range of the whole map.
        may_be_empty = len(accepted) < len(candidates)
        if may_be_empty or any(_lies_within(right, found) for right in accepted):
            return

    condition = None
    if _is_nominal(subject, variable, found, accepted):
        condition = "nominal"
    if candidates[0] is None:
        why = "expected none, as the variable has no valid value"
    else:
        why = _describe_ranges(subject, variable, accepted)
    yield _fault_with_true_range(subject, variable, why, condition)


def _as_numbers(variable: Variable, ranges: list[Array | None]) -> list[Array]:
    """Reads each range in the same way as the attribute was read, which matters with _Unsigned."""
    all_numbers = []
    for attribute in ranges:
        if attribute is None:
            continue
        with_range = replace(variable, attributes={**variable.attributes, _NAME: attribute})
        numbers = with_range.numbers(_NAME)
        if numbers is not None:
            all_numbers.append(numbers)
    return all_numbers


def _describe_ranges(subject: Subject, variable: Variable, accepted: list[Array]) -> str:
    # The valid_range of some releases is too narrow. Prefer to name a range that lies inside it.
    low, high = np.sort(variable.unpack(_valid_range_as_read(subject, variable)))
    inside = [right for right in accepted if low <= right[0] and right[1] <= high]
    texts = [format_for_message(right) for right in inside or accepted]
    different_texts = list(dict.fromkeys(texts))
    return "the values run over " + " or, without the codes, ".join(different_texts[:2])


def _fault_with_true_range(
    subject: Subject, variable: Variable, why: str, condition: str | None = None
) -> Fault:
    """A fault whose fix writes the true range, or removes the attribute if there is none."""
    fix = (SetAttribute(variable.name, _NAME, cf_range(subject, variable)),)
    return forbidden_attribute(subject, variable.name, _NAME, why, fix=fix, condition=condition)


def _valid_range_as_read(subject: Subject, variable: Variable) -> Range[float]:
    """The valid range that the file has, before earlier rules fixed it."""
    return subject.as_read.variables.get(variable.name, variable).valid_range


def _tolerance(numbers: Array) -> np.float64:
    return np.float64(1e-6 * max(abs(number) for number in numbers.tolist()))


def _lies_within(inner: Array, outer: Array) -> bool:
    tolerance = _tolerance(outer)
    return bool(outer[0] - tolerance <= inner[0] and inner[1] <= outer[1] + tolerance)


def _agree(variable: Variable, found: Array, right: Array) -> bool:
    tolerance = 0.0
    if variable.unpacked_dtype.kind == "f":
        tolerance = _FLOAT_ROUNDING
    pairs = zip(found.tolist(), right.tolist(), strict=True)
    return all(math.isclose(one, other, rel_tol=tolerance) for one, other in pairs)


def _is_nominal(subject: Subject, variable: Variable, found: Array, accepted: list[Array]) -> bool:
    """Whether the range gives what could be measured, instead of what was measured.

    Such a range ends at the highest possible value. It starts at the lowest possible or true one.
    """
    layer = product_layer(subject, variable)
    if layer is None:
        return False
    first, last = found
    true_minimums = [right[0] for right in accepted]
    return bool(last == layer.measured.high and first in (layer.measured.low, *true_minimums))
