"""Builds the layers of a product from the facts of its rule set.

A rule set describes each layer under a role. `carries` lists the roles that a product has.
"""

from typing import Any

from snowcheck.common.ranges import Range
from snowcheck.profiles.model import Code, Layer


def build_layer(role: str, facts: dict[str, Any]) -> Layer:
    all_layers = facts["layers"]
    fields = fields_of(role, all_layers)
    for other_role in facts["carries"]:
        if all_layers[other_role].get("uncertainty_of") == role:
            fields["uncertainty"] = all_layers[other_role]["name"]

    if has_only_flags(fields):
        # The pass over the pixels needs some measurements. It counts the lowest flag as one.
        lowest = min(fields["flags"])
        fields = {"units": "", **fields, "measured": [lowest, lowest], "only_flags": True}
    codes = codes_of(fields, facts)
    fields.pop("codes", None)
    fields["flags"] = tuple(_build_code(value, codes[value]) for value in fields.get("flags", ()))
    fields["valid_range"] = Range(*fields["valid_range"])
    fields["measured"] = Range(*(fields.get("measured") or fields["valid_range"]))
    if "documented_range" in fields:
        fields["documented_range"] = Range(*fields["documented_range"])
    return Layer(**fields)


def fields_of(role: str, all_layers: dict[str, Any]) -> dict[str, Any]:
    """What the rule sets say about a layer, with what it takes from the one that it describes."""
    fields = dict(all_layers[role])
    parent_role = fields.pop("uncertainty_of", None)
    if parent_role:
        return _inherited_by_uncertainty(all_layers[parent_role]) | fields
    return fields


def has_only_flags(fields: dict[str, Any]) -> bool:
    """Such a layer has flags and no `measured`. It has no units, or no room for a measurement."""
    flags = fields.get("flags", ())
    if not flags or "measured" in fields:
        return False
    if "units" not in fields or "valid_range" not in fields:
        return True
    low, high = fields["valid_range"]
    return bool(len([value for value in flags if low <= value <= high]) == high - low + 1)


def codes_of(fields: dict[str, Any], facts: dict[str, Any]) -> dict[int, Any]:
    """A layer's own entry for a code takes the place of the product's."""
    codes = facts.get("codes", {}) | fields.get("codes", {})
    return {int(value): code for value, code in codes.items()}


def _inherited_by_uncertainty(parent: dict[str, Any]) -> dict[str, Any]:
    """An uncertainty layer is like the layer that it belongs to, unless it says otherwise."""
    inherited = dict(parent)
    inherited["northern"] = False
    inherited.pop("name", None)
    inherited.pop("uncertainty_of", None)
    if inherited.get("standard_name"):
        inherited["standard_name"] += " standard_error"
    return inherited


def _build_code(value: int, entry: dict[str, Any]) -> Code:
    fields = dict(entry)
    fields["also"] = tuple(fields.get("also", ()))
    return Code(value, **fields)
