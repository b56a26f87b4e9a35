"""Builds the layers of a product from the facts of its rule set.

A rule set describes each layer under a role. `carries` lists the roles that a product has.
"""

from typing import Any

from snowcheck.common.ranges import Range
from snowcheck.common.wording import did_you_mean, quoted
from snowcheck.profiles.model import Code, Layer

_BITS = {"byte": 8, "short": 16, "int": 32}


def build_layer(role: str, facts: dict[str, Any]) -> Layer:
    """Raises a ValueError if the facts contradict each other."""
    all_layers = facts["layers"]
    fields = _fields_of(role, all_layers)
    parent_role = fields.pop("uncertainty_of", None)
    if parent_role:
        fields = _inherited_by_uncertainty(_fields_of(parent_role, all_layers)) | fields
    for other_role in facts["carries"]:
        other = _fields_of(other_role, all_layers)
        if other.get("uncertainty_of") == role:
            fields["uncertainty"] = other["name"]

    codes = {int(value): code for value, code in facts.get("codes", {}).items()}
    fields["flags"] = tuple(_build_code(value, codes, role) for value in fields.get("flags", ()))
    fields["valid_range"] = Range(*fields["valid_range"])
    fields["measured"] = Range(*(fields.get("measured") or fields["valid_range"]))
    if "documented_range" in fields:
        fields["documented_range"] = Range(*fields["documented_range"])

    # Taking each required field by name gives a KeyError that names the missing one.
    layer = Layer(
        name=fields.pop("name"),
        long_name=fields.pop("long_name"),
        type=fields.pop("type"),
        fill=fields.pop("fill"),
        units=fields.pop("units"),
        **fields,
    )
    _verify_values_fit_type(layer)
    _verify_ranges(layer)
    return layer


def _fields_of(role: str, all_layers: dict[str, Any]) -> dict[str, Any]:
    if role not in all_layers:
        raise ValueError(f"no layer has the role {quoted(role)}{did_you_mean(role, all_layers)}")
    return dict(all_layers[role])


def _inherited_by_uncertainty(parent: dict[str, Any]) -> dict[str, Any]:
    """An uncertainty layer is like the layer that it belongs to, unless it says otherwise."""
    inherited = dict(parent)
    inherited["northern"] = False
    inherited.pop("name", None)
    inherited.pop("uncertainty_of", None)
    if inherited.get("standard_name"):
        inherited["standard_name"] += " standard_error"
    return inherited


def _build_code(value: int, codes: dict[int, Any], role: str) -> Code:
    fields = dict(codes.get(value, {}))
    if "meaning" not in fields:
        raise ValueError(f"flag {value} of layer {quoted(role)} has no meaning under `codes`")
    fields["also"] = tuple(fields.get("also", ()))
    return Code(value, **fields)


def _verify_values_fit_type(layer: Layer) -> None:
    bits = _BITS[layer.type.removeprefix("u")]
    if layer.type.startswith("u"):
        lowest = 0
    else:
        lowest = -(2 ** (bits - 1))
    flags = [code.value for code in layer.flags]
    for value in (layer.fill, *layer.valid_range, *layer.measured, *flags):
        if not lowest <= value < lowest + 2**bits:
            raise ValueError(f"{value} does not fit {layer.name}, a layer of type {layer.type}")


def _verify_ranges(layer: Layer) -> None:
    low, high = layer.measured
    if low > high or layer.valid_range.low > layer.valid_range.high:
        raise ValueError(f"a range of {layer.name} runs from high to low")
    flags = [code.value for code in layer.flags]
    if low <= layer.fill <= high or layer.fill in flags:
        message = f"the fill value of {layer.name}, {layer.fill}, is a measurement or a flag"
        raise ValueError(message)
    for value in flags:
        if low < value <= high:  # the lowest measurement may be a flag too, such as bare ground
            raise ValueError(f"flag {value} of {layer.name} lies among its measurements")
