"""Which layers a product has, and how their numbers are stored."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_TYPE, Causes, anywhere
from snowcheck.checks.fault import Fault, wrong_value
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import did_you_mean, listed
from snowcheck.header.model import DTYPES, Variable, format_value
from snowcheck.profiles.axes import DIMENSIONS
from snowcheck.profiles.model import Layer

rules = RuleGroup[Subject](products_only=True)

SOURCE = "PUG 3 and 4; PSD 3.4"


def wrong_type_if_packed(layer: Layer) -> Causes:
    """A layer that should be packed and has the wrong type may hold physical values."""
    if layer.packed:
        return WRONG_TYPE
    return ()


@rules.add("layer.missing", ERROR, "PSD table 3.2", of_layout=True)
def missing(subject: Subject) -> Iterator[Fault]:
    """The file has every layer of its product and version."""
    others = [name for name in subject.header.variables if not subject.product.layer(name)]
    for layer in subject.product.layers:
        if layer.name not in subject.header.variables:
            yield Fault(
                f"layer {layer.name} is missing{did_you_mean(layer.name, others, 0.7)}", layer.name
            )


# Beside a missing layer, an unexpected one is most likely the same under another name.
@rules.add("layer.unexpected", WARNING, "PSD table 3.2", explained_by=anywhere("layer.missing"))
def unexpected(subject: Subject) -> Iterator[Fault]:
    """The file has only the maps of its product and version.

    The pixels of any other map are not checked.
    """
    for variable in needs.variables(subject):
        name = variable.name
        is_map = "lat" in variable.dimensions and "lon" in variable.dimensions
        if is_map and not subject.product.layer(name):
            message = f"{name} is no layer of {subject.profile.name}, so its pixels are not checked"
            yield Fault(message, name)


@rules.add("layer.dimensions", ERROR, "released headers", of_layout=True)
def dimensions(subject: Subject) -> Iterator[Fault]:
    """Layers have the dimensions (time, lat, lon)."""
    by_dimensions: dict[tuple[str, ...], list[str]] = {}
    for _, variable in needs.layers(subject):
        if variable.dimensions != DIMENSIONS:
            by_dimensions.setdefault(variable.dimensions, []).append(variable.name)
    for found, names in by_dimensions.items():
        message = (
            f"the dimensions of {listed(names)} are ({', '.join(found)}); "
            f"expected ({', '.join(DIMENSIONS)})"
        )
        yield Fault(message, names[0])


@rules.add("layer.data-type", ERROR, SOURCE, of_layout=True)
def data_type(subject: Subject) -> Iterator[Fault]:
    """Each layer has its documented data type, in either byte order."""
    for layer in subject.product.layers:
        variable = subject.header.variables.get(layer.name)
        if variable is None:
            continue
        found = variable.type
        if variable.numeric and variable.dtype != DTYPES[found]:
            found += " with _Unsigned"
        if found != layer.type:
            message = f"{layer.name} has the type {found}; expected {layer.type}"
            yield Fault(message, layer.name, found=found, source=layer.source)
    # This comes last, because a layer that holds text is a fault of this rule.
    needs.main_layers(subject)


@rules.add("layer.fill-value", ERROR, SOURCE, of_layout=True)
def fill_value(subject: Subject) -> Iterator[Fault]:
    """Each layer declares its fill value, and any missing_value agrees with it.

    No document gives one for SWE, so there it may be any value that is neither a code nor a
    measurement.
    """
    for layer, variable in needs.layers(subject):
        fault = _fill_fault(subject, layer, variable)
        if fault:
            yield replace(fault, explained_by=fault.explained_by + wrong_type_if_packed(layer))
        fault = _missing_value_fault(subject, layer, variable)
        if fault:
            yield replace(fault, explained_by=wrong_type_if_packed(layer))


def _fill_in_use(layer: Layer, variable: Variable) -> float:
    """The declared fill value, or else the one that stamping would declare."""
    fill = variable.number("_FillValue")
    if fill is not None:
        return fill
    missing_values = variable.numbers("missing_value")
    if missing_values is not None and _may_fill(layer, missing_values[0].item()):
        return missing_values[0].item()  # type: ignore[no-any-return]
    return layer.fill


def _fill_fault(subject: Subject, layer: Layer, variable: Variable) -> Fault | None:
    fill = _fill_in_use(layer, variable)
    if variable.number("_FillValue") is None:
        right = variable.stored([fill])
        return wrong_value(
            subject,
            layer.name,
            "_FillValue",
            right,
            expected=format_value([fill]),
            source=layer.source,
        )
    if _may_fill(layer, fill):
        return None
    expected = format_value([layer.fill])
    if layer.any_fill:
        expected = "no code or measurement"
    fault = wrong_value(
        subject, layer.name, "_FillValue", None, expected=expected, source=layer.source
    )
    if math.isnan(fill):
        return replace(fault, explained_by=WRONG_TYPE)  # NaN comes with a floating-point type
    return fault


def _missing_value_fault(subject: Subject, layer: Layer, variable: Variable) -> Fault | None:
    fill = _fill_in_use(layer, variable)
    found = variable.numbers("missing_value")
    if found is None or np.array_equal(found, [fill], equal_nan=True):
        return None
    if not _may_fill(layer, fill):
        return None  # the fill value is wrong, so the two cannot be compared
    expected = f"the fill value, {format_value([fill])}"
    return wrong_value(
        subject,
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
def packing(subject: Subject) -> Iterator[Fault]:
    """scale_factor and add_offset are those of the product. Left out, they mean 1 and 0."""
    for layer, variable in needs.layers(subject):
        scale_factor, add_offset = variable.packing
        if not math.isclose(scale_factor, layer.scale_factor, rel_tol=1e-6):
            yield _wrong_packing(subject, layer, variable, "scale_factor", layer.scale_factor)
        if not math.isclose(add_offset, layer.add_offset, rel_tol=1e-6):
            yield _wrong_packing(subject, layer, variable, "add_offset", layer.add_offset)


def _wrong_packing(
    subject: Subject, layer: Layer, variable: Variable, name: str, right: float
) -> Fault:
    """Stamping may add the attribute. To replace it would change what the pixels mean."""
    value = None
    if name not in variable.attributes:
        dtype = variable.unpacked_dtype
        if dtype.kind != "f":
            dtype = np.dtype("f8")
        value = np.array([right], dtype)
    fault = wrong_value(subject, layer.name, name, value, expected=format_value([right]))
    return replace(fault, source=layer.source, explained_by=wrong_type_if_packed(layer))
