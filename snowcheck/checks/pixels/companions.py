"""The layers that go with the main layer: its uncertainty, and the viewing geometry."""

from collections.abc import Iterator

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import MISPLACED_MAP, WRONG_TYPE, anywhere, on_the_variable
from snowcheck.checks.fault import Fault, Marks
from snowcheck.checks.pixels.grid_1deg import area
from snowcheck.checks.pixels.layers import marks_of, place, scanned_layers
from snowcheck.checks.pixels.snow import OBSERVED
from snowcheck.checks.rule import ERROR, WARNING, Depth, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.evidence import Compared, Evidence
from snowcheck.common.wording import counted, format_number
from snowcheck.header.model import format_value

rules = RuleGroup[Subject](depth=Depth.PIXELS, products_only=True)

_WRONG_MAP_OR_UNCERTAINTY = MISPLACED_MAP + anywhere(
    "pixels.uncertainty-copy", "pixels.uncertainty"
)


@rules.add("pixels.uncertainty-copy", ERROR, OBSERVED, explained_by=anywhere("pixels.uniform"))
def uncertainty_copy(subject: Subject) -> Iterator[Fault]:
    """The uncertainty is not a copy of the main layer.

    The two layers may be equal on at most the share `uncertainty_copied` of the snow. A value that
    was clipped to the smaller range of the uncertainty counts as equal. A little snow may be equal
    by chance. So a map with less than `much_snow` million km2 is reported only if the layers are
    equal in at least `copied_values` different values.
    """
    grid = needs.world_map(subject)
    layer, values = needs.uncertainty_map(subject)
    if not grid.snow_area:
        return
    clipped = np.minimum(grid.amount, layer.measured.high)
    equal = grid.snow & ((values == grid.values) | (values == clipped))
    is_little_snow = grid.snow_area < subject.thresholds["much_snow"]
    if is_little_snow and np.unique(values[equal]).size < subject.thresholds["copied_values"]:
        return
    share = area(equal) / grid.snow_area
    if share > subject.thresholds["uncertainty_copied"]:
        message = (
            f"{layer.name} is a copy of {grid.layer.name}: they are equal on {share:.0%} of "
            f"{format_number(grid.snow_area)} million km2 of snow"
        )
        evidence = Evidence(layer.name, Compared.OTHER_LAYER, grid.layer.name)
        yield Fault(message, layer.name, evidence=evidence, marks=Marks("Equal values", equal))


@rules.add(
    "pixels.uncertainty", WARNING, "PUG tables 3.2 and 4.3", explained_by=_WRONG_MAP_OR_UNCERTAINTY
)
def uncertainty(subject: Subject) -> Iterator[Fault]:
    """Snow has an uncertainty above zero, and in SWE, bare ground has none.

    The uncertainty may be zero or missing on at most the share `uncertainty_missing` of the snow.
    It may be above zero on at most the share `uncertainty_on_bare` of the bare ground. Each is
    judged only if its area is more than `uncertainty_least_area` times `much_snow`.
    """
    thresholds = subject.thresholds
    grid = needs.world_map(subject)
    layer, values = needs.uncertainty_map(subject)
    above_zero = grid.has_uncertainty & (values > 0)
    least_area = thresholds["much_snow"] * thresholds["uncertainty_least_area"]
    tests = (
        ("snow", grid.snow, "is zero or missing", ~above_zero, thresholds["uncertainty_missing"]),
        ("bare ground", grid.bare, "is above zero", above_zero, thresholds["uncertainty_on_bare"]),
    )
    for ground_name, ground, problem, has_problem, limit in tests:
        ground_area = area(ground)
        if ground_area <= least_area:
            continue
        share = area(ground & has_problem) / ground_area
        if share > limit:
            message = (
                f"{layer.name} {problem} on {share:.0%} of the {ground_name} in {grid.layer.name} "
                f"({format_number(ground_area)} million km2); expected at most {limit:.0%}"
            )
            evidence = Evidence(layer.name, Compared.OTHER_LAYER, grid.layer.name)
            marks = Marks(f"{layer.name} {problem} on {ground_name}", ground & has_problem)
            yield Fault(message, layer.name, evidence=evidence, marks=marks)
            return


@rules.add(
    "pixels.mask-mismatch",
    WARNING,
    "PUG tables 3.2, 4.2 and 4.3",
    explained_by=_WRONG_MAP_OR_UNCERTAINTY,
)
def mask_mismatch(subject: Subject) -> Iterator[Fault]:
    """A layer and its uncertainty have the same mask codes at the same pixels.

    The rule compares every pixel. It has no threshold.
    """
    for layer, variable, statistics in scanned_layers(subject):
        pixels = statistics.mismatched
        if pixels and layer.uncertainty:
            message = (
                f"{layer.name} and {layer.uncertainty} have different mask codes at "
                f"{counted(pixels.count, 'pixel')}; "
                f"the first is at {place(subject, variable, pixels.first)}"
            )
            yield Fault(
                message,
                layer.uncertainty,
                count=pixels.count,
                evidence=Evidence(layer.uncertainty, Compared.OTHER_LAYER, layer.name),
                marks=marks_of("Different mask codes", [pixels]),
            )
    for layer in subject.product.layers:
        if layer.uncertainty:
            _require_comparable(subject, layer.name, layer.uncertainty)


def _require_comparable(subject: Subject, name: str, other_name: str) -> None:
    needs.pixels_of(subject, name)
    needs.pixels_of(subject, other_name)
    variables = subject.header.variables
    if variables[name].dimensions != variables[other_name].dimensions:
        raise needs.CannotRun(f"{name} and {other_name} have different dimensions")


@rules.add(
    "pixels.unpacked",
    WARNING,
    "PUG 3.2.2",
    explained_by=WRONG_TYPE + on_the_variable("layer.fill-value", "layer.packing"),
)
def unpacked(subject: Subject) -> Iterator[Fault]:
    """A layer with a scale_factor stores packed values, and not plain degrees or hours.

    Plain values become too small when a program applies the scale_factor. The rule reports a layer
    whose highest stored value is above 0, but no higher than the top of its range after unpacking.
    """
    for layer, _, statistics in needs.pixels(subject):
        if layer.scale_factor >= 1 or statistics.extremes is None:
            continue
        highest = statistics.extremes.high
        if 0 < highest <= layer.measured.high * layer.scale_factor:
            message = (
                f"the values of {layer.name} look unpacked: they reach only {highest:g}, which "
                f"its scale_factor turns into {highest * layer.scale_factor:g} {layer.units}; "
                f"expected values that are {1 / layer.scale_factor:g} times as large"
            )
            yield Fault(message, layer.name)


@rules.add(
    "pixels.empty-layer",
    WARNING,
    "PUG 3.2.2",
    explained_by=anywhere("pixels.uniform") + on_the_variable("pixels.undefined-code"),
)
def empty_layer(subject: Subject) -> Iterator[Fault]:
    """If the main layer has measurements, each layer of the viewing geometry has some too.

    A layer is empty if all its pixels are fill. It is also empty if it has more than
    `constant_geometry_pixels` measurements, and all of them are equal.
    """
    needs.whole_product(subject)
    main_layer = subject.product.main_layer
    if not needs.pixels_of(subject, main_layer.name).measured:
        return
    for layer, _, statistics in scanned_layers(subject):
        if layer.name in (main_layer.name, main_layer.uncertainty) or statistics.damaged:
            continue
        if layer.only_flags and any(code.value in statistics.codes for code in layer.flags):
            continue
        extremes = statistics.extremes
        has_many_pixels = statistics.measured > subject.thresholds["constant_geometry_pixels"]
        if extremes is None:
            problem = f"all its pixels are fill, though {main_layer.name} has measurements"
        elif has_many_pixels and extremes.low == extremes.high and not layer.only_flags:
            problem = f"all its {statistics.measured:,} values are {format_value([extremes.low])}"
        else:
            continue
        yield Fault(f"{layer.name} is empty: {problem}", layer.name)
