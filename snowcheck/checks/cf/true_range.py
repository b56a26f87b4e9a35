"""Works out from the values of a variable what its actual_range should be.

There can be several right answers. CF counts every valid value, and the released files count fewer.
"""

from collections.abc import Iterable

import numpy as np

from snowcheck.checks.subject import Subject
from snowcheck.header.model import Array, Variable
from snowcheck.pixels.scan import valid_extremes
from snowcheck.pixels.statistics import DISTINCT, LayerStatistics
from snowcheck.profiles.model import Layer

# The lowest and the highest stored value, or None if no value is valid.
Extremes = tuple[float, float] | None


def true_ranges(subject: Subject, variable: Variable) -> list[Array | None]:
    """The accepted values of actual_range, with the one that CF defines first.

    None in the list means "no attribute". The list is empty if the values are not known.
    """
    ranges: list[Array | None] = []
    for extremes in _accepted_extremes(subject, variable):
        if extremes is None:
            ranges.append(None)
        else:
            ranges.append(as_attribute(variable, np.sort(variable.unpack(extremes))))
    return ranges


def cf_range(subject: Subject, variable: Variable) -> Array | None:
    """The actual_range that CF defines. None if no value is valid, or the values are not known."""
    ranges = true_ranges(subject, variable)
    if not ranges:
        return None
    return ranges[0]


def product_layer(subject: Subject, variable: Variable) -> Layer | None:
    """The product's description of the variable, if it is one of the product's layers."""
    if subject.profile.product is None:
        return None
    return subject.product.layer(variable.name)


def as_attribute(variable: Variable, numbers: Array) -> Array:
    """Unpacked numbers, in the type that the variable's actual_range must have."""
    with np.errstate(all="ignore"):
        converted = numbers.astype(variable.unpacked_dtype)
    if converted.dtype == variable.dtype:
        stored = variable.stored(converted)  # this differs for a variable with _Unsigned
        if stored is not None:
            return stored
    return converted


def _accepted_extremes(subject: Subject, variable: Variable) -> list[Extremes]:
    layer = product_layer(subject, variable)
    statistics = subject.pixels.layers.get(variable.name)
    if layer and statistics:
        if statistics.damaged or len(statistics.strays) >= DISTINCT:
            return []  # the statistics do not cover all values
        return _layer_extremes(subject, layer, variable, statistics)
    if variable.values is not None:
        return [_extremes_of_values(variable, variable.values)]
    if variable.name in subject.pixels.extremes:
        return [subject.pixels.extremes[variable.name]]
    return []


def _extremes_of_values(variable: Variable, values: Array) -> Extremes:
    """Mostly the lowest and the highest value are valid. That spares us a look at all others."""
    if values.size:
        ends = (values.min().item(), values.max().item())
        if variable.default_fill not in ends and _extremes_of_valid(variable, ends) == ends:
            return ends
    return valid_extremes(variable, iter([values]))


def _layer_extremes(
    subject: Subject, layer: Layer, variable: Variable, statistics: LayerStatistics
) -> list[Extremes]:
    measured = statistics.extremes or ()
    accepted = [
        _extremes_of_valid(variable, [*measured, *statistics.codes, *statistics.strays]),
        # Another rule reports undefined values, so a range without them is accepted too.
        _extremes_of_valid(variable, [*measured, *statistics.codes]),
    ]
    if layer.only_flags:
        return accepted
    # The released files count only the measurements, and not the flags.
    if layer.flags:
        accepted.append(statistics.extremes)
    # They may also leave out the lowest measurement, which stands for bare ground.
    hides_lowest = subject.as_read.variables[layer.name].valid_range.low > layer.measured.low
    if statistics.at_low and (layer is subject.product.main_layer or hides_lowest):
        if statistics.above_low is None:
            accepted.append(None)
        else:
            accepted.append((statistics.above_low, max(measured)))
    return accepted


def _extremes_of_valid(variable: Variable, values: Iterable[float]) -> Extremes:
    low, high = variable.valid_range
    missing = variable.missing
    valid = [value for value in values if low <= value <= high and value not in missing]
    if not valid:
        return None
    return min(valid), max(valid)
