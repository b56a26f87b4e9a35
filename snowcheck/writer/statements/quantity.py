"""Which quantity the numbers of a layer are.

It is stated by the units and by the packing. `--set LAYER:units=` and `--set LAYER:scale_factor=`
settle it. A standard name of another quantity is never replaced, so it stays an error.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.errors import StampError
from snowcheck.header.model import Value, Variable, format_for_message
from snowcheck.profiles.model import Layer
from snowcheck.writer.arguments import given_attributes
from snowcheck.writer.model import Request
from snowcheck.writer.statements.model import (
    Statement,
    disagreement,
    find_attributes,
    numbers_in,
)

NO_UNITS = ("", "unknown", "no_unit")  # as Iris writes them
_PACKING = ("scale_factor", "add_offset")


class Packing(NamedTuple):
    """physical value = stored value * scale + offset"""

    scale: float
    offset: float


def packing_of(layer: Layer) -> Packing:
    return Packing(layer.scale_factor, layer.add_offset)


def settle_quantity(variable: Variable, layer: Layer, request: Request) -> Packing:
    """Requires the product's units, and gives the packing of the source's numbers."""
    _require_units(variable, layer, request, ["units", "unit"])
    if _is_plain_integer(variable):
        return _packing_of_plain_integers(layer, request)

    for name in misspelt_packing(variable.attributes):
        raise _ignored_by_readers(variable, name)
    for name, value in find_attributes(variable.attributes, _PACKING).items():
        found = f"{variable.name}:{name} is {format_for_message(value)}"
        number = variable.number(name)
        if number is None or not math.isfinite(number) or (name == "scale_factor" and number == 0):
            raise StampError(f"{found}, which cannot unpack a value")
    return Packing(*variable.packing)


def misspelt_packing(attributes: Mapping[str, Value]) -> list[str]:
    return [name for name in find_attributes(attributes, _PACKING) if name not in _PACKING]


def require_no_other_packing(variable: Variable, layer: Layer, request: Request) -> None:
    """For a layer that is stamped. The rules see `Scale_Factor`, but not `scalefactor`."""
    given = given_attributes(request)
    for right_name, number in zip(_PACKING, packing_of(layer), strict=True):
        for name, value in find_attributes(variable.attributes, [right_name]).items():
            if name.casefold() == right_name or (layer.name, name) in given:
                continue
            numbers = numbers_in(value)
            if len(numbers) != 1 or not math.isclose(numbers[0], number, rel_tol=1e-6):
                raise _ignored_by_readers(variable, name)


def _ignored_by_readers(variable: Variable, name: str) -> StampError:
    value = format_for_message(variable.attributes[name])
    return StampError(
        f"{variable.name}:{name} says {value}, but readers ignore it under that name; correct its "
        f"spelling in the source, or if it is wrong, use --set {variable.name}:{name}="
    )


def packing_arguments(variable: Variable, layer: Layer) -> list[str]:
    """The keys of --set that describe the source's packing, and not that of the product."""
    if _is_plain_integer(variable):
        return [f"{layer.name}:scale_factor", f"{layer.name}:add_offset"]
    return []


def require_no_other_units(variable: Variable, layer: Layer, request: Request) -> None:
    """For a layer that is stamped. The rules see `units` and `Units`, but would add to `unit`."""
    is_given = (layer.name, "units") in given_attributes(request)
    if not is_given and not find_attributes(variable.attributes, ["units"]):
        _require_units(variable, layer, request, ["unit"])


def _require_units(variable: Variable, layer: Layer, request: Request, names: list[str]) -> None:
    stated = {
        f"{variable.name}:{name}": value
        for name, value in find_attributes(variable.attributes, names).items()
    }
    given = given_attributes(request).get((layer.name, "units"))
    if given is not None:
        stated = {f"--set {layer.name}:units": given}
    for who, value in stated.items():
        text = str(value).strip()
        if text not in NO_UNITS and not units.equal(text, layer.units):
            remedy = (
                "no units are converted, so if only the attribute is wrong, "
                f"use --set {layer.name}:units={layer.units}"
            )
            found: Statement[str] = Statement(who, format_for_message(value))
            raise disagreement(
                found, Statement("the product", format_for_message(layer.units)), remedy
            )


def _is_plain_integer(variable: Variable) -> bool:
    has_packing = find_attributes(variable.attributes, _PACKING)
    return variable.dtype.kind in "iu" and not has_packing


def _packing_of_plain_integers(layer: Layer, request: Request) -> Packing:
    """Integers without a scale_factor are packed like the product, unless --set says otherwise."""
    given = given_attributes(request)
    packing = []
    for name, usual in (("scale_factor", layer.scale_factor), ("add_offset", layer.add_offset)):
        numbers = numbers_in(given.get((layer.name, name), np.array([usual])))
        if len(numbers) != 1 or not math.isfinite(numbers[0]):
            raise StampError(f"--set {layer.name}:{name} must be one number")
        packing.append(numbers[0])
    if packing[0] == 0:
        raise StampError(f"--set {layer.name}:scale_factor must not be 0")
    return Packing(*packing)


def require_packed_integers(
    variable: Variable, layer: Layer, measured: Subject, request: Request
) -> None:
    """Refuses plain integers that may just as well be whole degrees or hours.

    They are in doubt if the layer gives its units, and no pixel is too large to be in them.
    """
    statistics = measured.pixels.layers.get(layer.name)
    if not layer.packed or not _is_plain_integer(variable) or "units" not in variable.attributes:
        return
    if statistics is None or statistics.extremes is None:
        return
    if (layer.name, "scale_factor") in given_attributes(request):
        return
    largest = max(statistics.extremes)
    if 0 < largest <= layer.unpack(layer.measured.high):
        name = f"{layer.name}:scale_factor"
        found: Statement[str] = Statement(
            variable.name, f"that its values, up to {largest:g}, are whole {layer.units}"
        )
        product: Statement[str] = Statement(
            "the product", f"that integers are steps of {layer.scale_factor:g}"
        )
        remedy = f"use --convert with --set {name}=1, or else --set {name}={layer.scale_factor:g}"
        raise disagreement(found, product, remedy)
