"""What a schema cannot say of a user's rule set: that its names exist, and that its profiles make sense."""

import math
import re
from collections.abc import Collection, Iterator, Mapping

from snowcheck.common import units
from snowcheck.common.errors import UsageError
from snowcheck.common.wording import did_you_mean, quoted
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.model import Product
from snowcheck.profiles.resolve import Facts
from snowcheck.settings.schema import Keys, complaint
from snowcheck.settings.yamlfile import Document


def _scopes(facts: Facts, keys: Keys = ()) -> Iterator[tuple[Keys, Facts]]:
    """A rule set, and each data type, product and version in it."""
    yield keys, facts
    for kind in ("data_types", "products", "versions"):
        for name, inner in facts.get(kind, {}).items():
            yield from _scopes(inner, (*keys, kind, name))


def verify_references(document: Document, catalog: Catalog, rule_ids: Collection[str]) -> None:
    def known(keys: Keys, kind: str, word: str, choices: Collection[str]) -> None:
        if word not in choices:
            raise complaint(
                document.locate,
                keys,
                f"unknown {kind} {quoted(word)}{did_you_mean(word, choices, 0.4)}",
            )

    def no_circle(keys: Keys, kind: str, name: str, siblings: Mapping[str, Facts]) -> None:
        chain = [name]
        while (parent := siblings[chain[-1]].get("extends")) is not None:
            known(keys, kind, parent, siblings)
            if parent in chain:
                raise complaint(
                    document.locate, keys, f"goes in a circle: {' -> '.join([*chain, parent])}"
                )
            chain.append(parent)

    data, rule_sets = document.data, catalog.rule_sets
    own = rule_sets[data["name"]]
    if "extends" not in own and "required" not in own:
        known(
            ("name",),
            "rule set (a new one needs `extends`)",
            data["name"],
            rule_sets.keys() - {data["name"]},
        )
    no_circle(("extends",), "rule set", data["name"], rule_sets)
    if bool(own.get("products")) != bool(own.get("versions")):
        raise complaint(document.locate, ("name",), "a family needs both `products` and `versions`")
    for version in data.get("versions", ()):
        no_circle(("versions", version, "extends"), "version", version, own["versions"])
    data_types = {
        kind for rule_set in rule_sets.values() for kind in rule_set.get("data_types", ())
    }
    strings = {string for rule_set in rule_sets.values() for string in rule_set.get("products", ())}
    releases = {
        f"{name} {v}" for name, rule_set in rule_sets.items() for v in rule_set.get("versions", ())
    }
    roles = {
        role
        for rule_set in rule_sets.values()
        for _, facts in _scopes(rule_set)
        for role in facts.get("carries", ())
    }
    for keys, facts in _scopes(data):
        for role in facts.get("layers", ()):
            if role not in roles:
                message = (
                    f"no `carries` has this role; layers go by role: {', '.join(sorted(roles))}"
                )
                raise complaint(
                    document.locate, (*keys, "layers", role), message + did_you_mean(role, roles)
                )
    for kind in data.get("only_data_types", ()):
        known(("only_data_types",), "data type", kind, data_types)
    for version, release in data.get("versions", {}).items():
        for key, choices in (
            ("doi", data_types),
            ("data_types", data_types),
            ("products", own["products"]),
            ("released", own["products"]),
        ):
            for word in release.get(key, ()):
                known(("versions", version, key, word), "key", word, choices)
    for index, entry in enumerate(data.get("deviations", ())):
        known(("deviations", index, "rule"), "rule", entry["rule"], rule_ids)
        for key, choices in (
            ("releases", releases),
            ("data_types", data_types),
            ("products", strings),
        ):
            for word in entry.get(key, ()):
                known(
                    ("deviations", index, key),
                    key.removesuffix("s").replace("_", " "),
                    word,
                    choices,
                )
        try:
            re.compile(entry.get("pattern", ""))
        except re.error as error:
            keys = ("deviations", index, "pattern")
            raise complaint(document.locate, keys, f"not a regular expression: {error}") from error


def verify_profiles(document: Document, catalog: Catalog) -> None:
    """Resolves all that the document touches, so that a gap shows now and not hours into a run."""
    for family in catalog.rule_sets:
        ancestor: str | None = family
        while ancestor is not None and ancestor != document.data["name"]:
            ancestor = catalog.rule_sets[ancestor].get("extends")
        if ancestor is None:
            continue
        try:
            for profile in (*catalog.standards.values(), *catalog.listing(family)):
                if profile.product:
                    _verify_product(profile.product)
        except KeyError as error:
            hint = "; state it, or let the version extend one that does"
            raise UsageError(
                f"{document.path}: a profile of {family} has no {error}{hint}"
            ) from error
        except ValueError as error:
            raise UsageError(f"{document.path}: {error}") from error


def _verify_product(product: Product) -> None:
    grid, calendar = product.grid, product.calendar
    if not product.layers:
        raise ValueError("`carries` is empty")
    for layer in product.layers:
        if not units.valid(layer.units):
            raise ValueError(
                f"UDUNITS does not know the units of {layer.name}, {quoted(layer.units)}"
            )
    if not units.readable_time(grid.time_units):
        raise ValueError(f"time_units is {quoted(grid.time_units)}; expected '<unit> since <date>'")
    for axis in ("lat", "lon"):
        low, high = grid.extent(axis)
        if grid.size(axis) < 2 or not math.isclose(
            grid.size(axis) * grid.step, high - low, abs_tol=1e-6
        ):
            raise ValueError(
                f"a step of {grid.step:g} does not divide {axis} from {low:g} to {high:g}"
            )
    if calendar.end and calendar.end < calendar.start:
        raise ValueError(
            f"v{product.version} ends on {calendar.end}, before its start on {calendar.start}"
        )
