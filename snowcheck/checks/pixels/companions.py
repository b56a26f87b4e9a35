"""The layers that go with the main one: its uncertainty, and the viewing geometry."""

from collections.abc import Iterator

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import MISPLACED_MAP, WRONG_TYPE, anywhere, on_the_variable
from snowcheck.checks.fault import Fault
from snowcheck.checks.pixels.grid_1deg import area
from snowcheck.checks.pixels.layers import place, scanned_layers
from snowcheck.checks.pixels.snow import OBSERVED
from snowcheck.checks.rule import ERROR, WARNING, Depth, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import counted, format_number
from snowcheck.header.model import format_value

rules = RuleGroup[Subject](depth=Depth.PIXELS, products_only=True)

_WRONG_MAP_OR_UNCERTAINTY = MISPLACED_MAP + anywhere(
    "pixels.uncertainty-copy", "pixels.uncertainty"
)
_MANY_PIXELS = 10_000  # no swath has this many at one angle or instant, and no others


@rules.add("pixels.uncertainty-copy", ERROR, OBSERVED, explained_by=anywhere("pixels.uniform"))
def uncertainty_copy(s: Subject) -> Iterator[Fault]:
    """The uncertainty is no copy of its value layer, where there is much snow."""
    limits, sample = s.product.plausibility, needs.world_map(s)
    layer, values = needs.uncertainty_map(s)
    if sample.snow_area < limits.much_snow:
        return
    # A copy may have been clipped to the uncertainty's own, smaller range.
    clipped = np.minimum(sample.amount, layer.measured.high)
    equal = (values == sample.values) | (values == clipped)
    share = area(sample.snow & equal) / sample.snow_area
    if share > limits.uncertainty_copied:
        message = (
            f"{sample.layer.uncertainty} is a copy of {sample.layer.name}: they are equal on {share:.0%} of "
            f"{format_number(sample.snow_area)} million km2 of snow"
        )
        yield Fault(message, sample.layer.uncertainty)


@rules.add(
    "pixels.uncertainty", WARNING, "PUG tables 3.2 and 4.3", explained_by=_WRONG_MAP_OR_UNCERTAINTY
)
def uncertainty(s: Subject) -> Iterator[Fault]:
    """Snow has an uncertainty above zero, and SWE's bare ground has none."""
    limits, sample = s.product.plausibility, needs.world_map(s)
    layer, values = needs.uncertainty_map(s)
    name, positive = layer.name, sample.estimated & (values > 0)
    bare = sample.seen & ~sample.snow
    tests = (
        ("is zero or missing", sample.snow, ~positive, "snow", limits.uncertainty_missing),
        ("is above zero", bare, positive, "bare ground", limits.uncertainty_on_bare),
    )
    for what, ground, odd, kind, limit in tests:
        whole = area(ground)
        if whole > limits.much_snow / 10 and (share := area(ground & odd) / whole) > limit:
            yield Fault(
                f"{name} {what} on {share:.0%} of the {kind} in {sample.layer.name}, {format_number(whole)} million km2",
                name,
            )
            return


@rules.add(
    "pixels.mask-mismatch",
    WARNING,
    "PUG tables 3.2, 4.2 and 4.3",
    explained_by=_WRONG_MAP_OR_UNCERTAINTY,
)
def mask_mismatch(s: Subject) -> Iterator[Fault]:
    """A layer and its uncertainty carry the same mask codes at the same pixels."""
    for layer, variable, statistics in scanned_layers(s):
        if pixels := statistics.mismatched:
            message = (
                f"{layer.name} and {layer.uncertainty} have different mask codes at {counted(pixels.count, 'pixel')}; "
                f"the first is at {place(s, variable, pixels.first)}"
            )
            yield Fault(message, layer.uncertainty, count=pixels.count)
    for layer in s.product.layers:
        if layer.uncertainty:
            _require_comparable(s, layer.name, layer.uncertainty)


def _require_comparable(s: Subject, name: str, other_name: str) -> None:
    needs.pixels_of(s, name)
    needs.pixels_of(s, other_name)
    if s.header.variables[name].dimensions != s.header.variables[other_name].dimensions:
        raise needs.CannotRun(f"{name} and {other_name} have different dimensions")


@rules.add(
    "pixels.unpacked",
    WARNING,
    "PUG 3.2.2",
    explained_by=WRONG_TYPE + on_the_variable("layer.fill-value", "layer.packing"),
)
def unpacked(s: Subject) -> Iterator[Fault]:
    """A packed layer holds packed values, and not whole degrees or hours that its scale_factor then shrinks."""
    for layer, _, statistics in needs.pixels(s):
        physical_limit = layer.measured.high * layer.scale_factor
        if (
            layer.scale_factor < 1
            and statistics.extremes
            and 0 < statistics.extremes.high <= physical_limit
        ):
            top = statistics.extremes.high
            message = (
                f"the values of {layer.name} look unpacked: they reach only {top:g}, which its scale_factor makes "
                f"{top * layer.scale_factor:g} {layer.units}; expected them {1 / layer.scale_factor:g} times as large"
            )
            yield Fault(message, layer.name)


@rules.add(
    "pixels.empty-layer",
    WARNING,
    "PUG 3.2.2",
    explained_by=anywhere("pixels.uniform") + on_the_variable("pixels.undefined-code"),
)
def empty_layer(s: Subject) -> Iterator[Fault]:
    """Where the main layer has measurements, the viewing geometry has some too, and not all of one value."""
    needs.whole_product(s)
    key = s.product.main_layer
    if not needs.pixels_of(s, key.name).measured:
        return
    for layer, _, statistics in scanned_layers(s):
        if layer.name in (key.name, key.uncertainty) or statistics.damaged:
            continue
        if statistics.extremes is None:
            yield Fault(
                f"{layer.name} is empty: all its pixels are fill, though {key.name} has measurements",
                layer.name,
            )
        elif (
            statistics.extremes.low == statistics.extremes.high
            and statistics.measured > _MANY_PIXELS
        ):
            value = format_value([statistics.extremes.low])
            yield Fault(
                f"{layer.name} is empty: all its {statistics.measured:,} values are {value}",
                layer.name,
            )
