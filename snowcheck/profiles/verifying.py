"""Checks what the schema cannot check in a user's rule set.

The names in it must exist, its thresholds must be of the right kind, and the profiles that it
describes must make sense.
"""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping

from snowcheck.common import units
from snowcheck.common.errors import UsageError
from snowcheck.common.wording import did_you_mean, quoted
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.model import Product
from snowcheck.profiles.plausibility import TABLES
from snowcheck.profiles.resolve import Facts
from snowcheck.textfiles.schema import Keys, complaint
from snowcheck.textfiles.yamlfile import Document

RuleSets = Mapping[str, Facts]

# Each kind of threshold, with its description for a message and its test.
_KINDS: dict[str, tuple[str, Callable[[float], bool]]] = {
    "share": ("a share from 0 to 1", lambda number: 0 <= number <= 1),
    "positive number": ("a number above 0", lambda number: number > 0),
    "zero or more": ("a number of 0 or more", lambda number: number >= 0),
    "whole number": ("a whole number of 1 or more", lambda number: number >= 1 and number % 1 == 0),
    "any number": ("a number", lambda number: -math.inf <= number <= math.inf),
}


def verify_references(document: Document, catalog: Catalog, rule_ids: Collection[str]) -> None:
    """Raises UsageError, with the file and the line, if the document names something unknown."""
    rule_sets = catalog.rule_sets
    _verify_family(document, rule_sets)
    _verify_roles(document, rule_sets)
    _verify_data_types_and_products(document, rule_sets)
    _verify_deviations(document, rule_sets, rule_ids)
    _verify_thresholds(document, rule_sets)


def _levels(facts: Facts, keys: Keys = ()) -> Iterator[tuple[Keys, Facts]]:
    """A rule set, and each data type, product and version in it, with the keys that lead there."""
    yield keys, facts
    for kind in ("data_types", "products", "versions"):
        for name, inner in facts.get(kind, {}).items():
            yield from _levels(inner, (*keys, kind, name))


def _names_under(key: str, rule_sets: RuleSets) -> set[str]:
    names: set[str] = set()
    for rule_set in rule_sets.values():
        names.update(rule_set.get(key, ()))
    return names


def _require_known(
    document: Document, keys: Keys, kind: str, word: str, choices: Collection[str]
) -> None:
    if word not in choices:
        hint = did_you_mean(word, choices, 0.4)
        raise complaint(document.locate, keys, f"unknown {kind} {quoted(word)}{hint}")


def _require_no_circle(
    document: Document, keys: Keys, kind: str, name: str, by_name: Mapping[str, Facts]
) -> None:
    """Follows `extends` from one rule set or version to the next, until it ends."""
    chain = [name]
    parent = by_name[name].get("extends")
    while parent is not None:
        _require_known(document, keys, kind, parent, by_name)
        if parent in chain:
            circle = " -> ".join([*chain, parent])
            raise complaint(document.locate, keys, f"goes in a circle: {circle}")
        chain.append(parent)
        parent = by_name[parent].get("extends")


def _verify_family(document: Document, rule_sets: RuleSets) -> None:
    name = document.data["name"]
    family = rule_sets[name]
    if "extends" not in family and "required" not in family:
        # It starts from nothing, so its name is probably a known one that is misspelt.
        kind = "rule set (a new one needs `extends`)"
        _require_known(document, ("name",), kind, name, rule_sets.keys() - {name})
    _require_no_circle(document, ("extends",), "rule set", name, rule_sets)
    if bool(family.get("products")) != bool(family.get("versions")):
        raise complaint(document.locate, ("name",), "a family needs both `products` and `versions`")
    for version in document.data.get("versions", ()):
        keys = ("versions", version, "extends")
        _require_no_circle(document, keys, "version", version, family["versions"])


def _verify_roles(document: Document, rule_sets: RuleSets) -> None:
    """Each key under `layers` must be a role that some product carries."""
    roles: set[str] = set()
    for rule_set in rule_sets.values():
        for _, facts in _levels(rule_set):
            roles.update(facts.get("carries", ()))
    for keys, facts in _levels(document.data):
        for role in facts.get("layers", ()):
            if role not in roles:
                message = (
                    f"no product lists {quoted(role)} under `carries`; "
                    f"layers go by role: {', '.join(sorted(roles))}{did_you_mean(role, roles)}"
                )
                raise complaint(document.locate, (*keys, "layers", role), message)


def _verify_data_types_and_products(document: Document, rule_sets: RuleSets) -> None:
    data_types = _names_under("data_types", rule_sets)
    products = rule_sets[document.data["name"]].get("products", ())
    for data_type in document.data.get("only_data_types", ()):
        _require_known(document, ("only_data_types",), "data type", data_type, data_types)
    choices_by_key = {
        "doi": data_types,
        "data_types": data_types,
        "products": products,
        "released": products,
    }
    for version, release in document.data.get("versions", {}).items():
        for key, choices in choices_by_key.items():
            for word in release.get(key, ()):
                _require_known(document, ("versions", version, key, word), "key", word, choices)


def _verify_deviations(document: Document, rule_sets: RuleSets, rule_ids: Collection[str]) -> None:
    releases = set()
    for name, rule_set in rule_sets.items():
        for version in rule_set.get("versions", ()):
            releases.add(f"{name} {version}")
    lists = (
        ("releases", "release", releases),
        ("data_types", "data type", _names_under("data_types", rule_sets)),
        ("products", "product", _names_under("products", rule_sets)),
    )
    for index, deviation in enumerate(document.data.get("deviations", ())):
        keys = ("deviations", index)
        _require_known(document, (*keys, "rule"), "rule", deviation["rule"], rule_ids)
        for key, kind, choices in lists:
            for word in deviation.get(key, ()):
                _require_known(document, (*keys, key), kind, word, choices)
        try:
            re.compile(deviation.get("pattern", ""))
        except re.error as error:
            message = f"not a regular expression: {error}"
            raise complaint(document.locate, (*keys, "pattern"), message) from error


def _verify_thresholds(document: Document, rule_sets: RuleSets) -> None:
    """Each threshold that the document moves must be declared, and get a value of its kind."""
    declarations = rule_sets["snow"]["plausibility"]["thresholds"]
    for level_keys, facts in _levels(document.data):
        for name, value in facts.get("plausibility", {}).items():
            keys = (*level_keys, "plausibility", name)
            _require_known(document, keys, "key", name, [*declarations, *TABLES])
            if name == "thresholds":
                _verify_declarations(document, keys, value)
            elif name in declarations:
                _require_kind(document, keys, value, declarations[name]["kind"])


def _verify_declarations(document: Document, keys: Keys, declarations: Facts) -> None:
    if document.data["name"] != "snow" or keys != ("plausibility", "thresholds"):
        message = (
            "thresholds are declared only at the top of the rule set snow; "
            "to move one, write its name and its value directly under `plausibility`"
        )
        raise complaint(document.locate, keys, message)
    for name, declaration in declarations.items():
        default_keys = (*keys, name, "default")
        _require_kind(document, default_keys, declaration["default"], declaration["kind"])


def _require_kind(document: Document, keys: Keys, value: object, kind: str) -> None:
    description, is_allowed = _KINDS[kind]
    if isinstance(value, int | float) and not isinstance(value, bool) and is_allowed(value):
        return
    found = "nothing"
    if value is not None:
        found = quoted(str(value), 60)
    raise complaint(document.locate, keys, f"expected {description}, found {found}")


def verify_profiles(document: Document, catalog: Catalog) -> None:
    """Builds every profile that the document affects.

    A missing fact is then reported at once, and not hours into a run.
    """
    for family in catalog.rule_sets:
        if not _is_or_extends(family, document.data["name"], catalog.rule_sets):
            continue
        try:
            for profile in (*catalog.standards.values(), *catalog.listing(family)):
                if profile.product:
                    _verify_product(profile.product)
        except KeyError as error:
            raise UsageError(
                f"{document.path}: a profile of {family} has no {error}; "
                "add it, or let the version extend one that has it"
            ) from error
        except ValueError as error:
            raise UsageError(f"{document.path}: {error}") from error


def _is_or_extends(family: str, name: str, rule_sets: RuleSets) -> bool:
    ancestor: str | None = family
    while ancestor is not None:
        if ancestor == name:
            return True
        ancestor = rule_sets[ancestor].get("extends")
    return False


def _verify_product(product: Product) -> None:
    grid = product.grid
    calendar = product.calendar
    if not product.layers:
        raise ValueError("`carries` is empty; a product needs at least one layer")
    for layer in product.layers:
        if not units.valid(layer.units):
            raise ValueError(
                f"UDUNITS does not know the units of {layer.name}, {quoted(layer.units)}"
            )
    if not units.readable_time(grid.time_units):
        raise ValueError(f"time_units is {quoted(grid.time_units)}; expected '<unit> since <date>'")
    for axis in ("lat", "lon"):
        low, high = grid.extent(axis)
        fills_the_extent = math.isclose(grid.size(axis) * grid.step, high - low, abs_tol=1e-6)
        if grid.size(axis) < 2 or not fills_the_extent:
            raise ValueError(
                f"a step of {grid.step:g} does not divide {axis} from {low:g} to {high:g}"
            )
    if calendar.end and calendar.end < calendar.start:
        raise ValueError(
            f"v{product.version} ends on {calendar.end}, before its start on {calendar.start}"
        )
