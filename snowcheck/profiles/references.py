"""Finds the mistakes that the schema cannot find in one file of a user's rule sets.

The names in it must exist, its dates must be real, and its thresholds must be of the right kind.
"""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import date

from snowcheck.common.wording import did_you_mean, nearest, quoted
from snowcheck.profiles.catalog import product_strings
from snowcheck.profiles.model import version_key
from snowcheck.profiles.plausibility import TABLES
from snowcheck.profiles.resolve import Facts
from snowcheck.textfiles.schema import Keys, Problem

RuleSets = Mapping[str, Facts]

# Each kind of threshold, with its description for a message and its test.
_KINDS: dict[str, tuple[str, Callable[[float], bool]]] = {
    "share": ("a share from 0 to 1", lambda number: 0 <= number <= 1),
    "positive number": ("a number above 0", lambda number: number > 0),
    "zero or more": ("a number of 0 or more", lambda number: number >= 0),
    "whole number": ("a whole number of 1 or more", lambda number: number >= 1 and number % 1 == 0),
    "any number": ("a number", lambda number: -math.inf <= number <= math.inf),
}


def wrong_references(
    data: Facts, rule_sets: RuleSets, rule_ids: Collection[str]
) -> Iterator[Problem]:
    """`data` is one file. `rule_sets` are all of them, with this one."""
    name = data["name"]
    family = rule_sets[name]
    if "extends" not in family and "required" not in family:
        # It starts from nothing, so its name is probably a known one that is misspelt.
        kind = "rule set (a new one needs `extends`)"
        yield from _unknown(("name",), kind, name, rule_sets.keys() - {name})
    else:
        yield from _wrong_family(data, rule_sets)
        yield from _unknown_data_types_and_products(data, rule_sets)
        yield from _borrowed_dois(data, rule_sets)
        yield from _borrowed_dois_of_products(data, rule_sets)
    yield from _wrong_dates(data)
    yield from _wrong_deviations(data, rule_sets, rule_ids)
    yield from _wrong_thresholds(data, rule_sets)


def levels(facts: Facts, keys: Keys = ()) -> Iterator[tuple[Keys, Facts]]:
    """A rule set, and each data type, product and version in it, with the keys that lead there."""
    yield keys, facts
    for kind in ("data_types", "products", "versions", "released"):
        for name, inner in facts.get(kind, {}).items():
            yield from levels(inner, (*keys, kind, name))


def _data_types(rule_sets: RuleSets) -> set[str]:
    names: set[str] = set()
    for rule_set in rule_sets.values():
        names.update(rule_set.get("data_types", ()))
    return names


def _unknown(keys: Keys, kind: str, word: str, choices: Collection[str]) -> Iterator[Problem]:
    if word not in choices:
        yield Problem(keys, f"unknown {kind} {quoted(word)}{did_you_mean(word, choices, 0.4)}")


def _broken_chain(
    keys: Keys, kind: str, name: str, by_name: Mapping[str, Facts]
) -> Iterator[Problem]:
    """Follows `extends` from one rule set or version to the next, until it ends."""
    parent = by_name[name]["extends"]
    yield from _unknown(keys, kind, parent, by_name)
    chain = [name]
    while parent in by_name and parent not in chain:
        chain.append(parent)
        parent = by_name[parent].get("extends")
    if parent == name:
        yield Problem(keys, f"goes in a circle: {' -> '.join([*chain, name])}")


def _wrong_family(data: Facts, rule_sets: RuleSets) -> Iterator[Problem]:
    family = rule_sets[data["name"]]
    if "extends" in data:
        yield from _broken_chain(("extends",), "rule set", data["name"], rule_sets)
    for version, release in data.get("versions", {}).items():
        if "extends" in release:
            keys = ("versions", version, "extends")
            yield from _broken_chain(keys, "version", version, family["versions"])


def unknown_roles(data: Facts, rule_sets: RuleSets) -> Iterator[Problem]:
    """Each key under `layers` must be a role that some product carries."""
    roles: set[str] = set()
    for rule_set in rule_sets.values():
        for _, facts in levels(rule_set):
            roles.update(facts.get("carries", ()))
    for keys, facts in levels(data):
        for role in facts.get("layers", ()):
            if role not in roles:
                message = (
                    f"no product lists {quoted(role)} under `carries`; "
                    f"layers go by role: {', '.join(sorted(roles))}{did_you_mean(role, roles)}"
                )
                yield Problem((*keys, "layers", role), message, meant=nearest(role, roles))


def _unknown_data_types_and_products(data: Facts, rule_sets: RuleSets) -> Iterator[Problem]:
    data_types = _data_types(rule_sets)
    family = rule_sets[data["name"]]
    for data_type in data.get("only_data_types", ()):
        yield from _unknown(("only_data_types",), "data type", data_type, data_types)
    for keys, facts in levels(data):
        for data_type in facts.get("doi", ()):
            yield from _unknown((*keys, "doi", data_type), "key", data_type, data_types)
    choices_by_key = {"data_types": data_types, "released": product_strings(family)}
    for version, release in data.get("versions", {}).items():
        for key, choices in choices_by_key.items():
            for word in release.get(key, ()):
                yield from _unknown(("versions", version, key, word), "key", word, choices)
        for string in release.get("products", ()):
            yield from _misspelt_product(version, string, family)


def _misspelt_product(version: str, string: str, family: Facts) -> Iterator[Problem]:
    """A version may bring a new product. One that names no instrument is a misspelt old one."""
    entries = [facts.get("products", {}).get(string, {}) for _, facts in levels(family)]
    has_an_instrument = any({"platform", "sensor"} & entry.keys() for entry in entries)
    if has_an_instrument or string in family.get("products", ()):
        return
    hint = did_you_mean(
        string, [other for other in product_strings(family) if other != string], 0.8
    )
    if hint:
        message = f"unknown product {quoted(string)} (a new one needs `platform` or `sensor`){hint}"
        yield Problem(("versions", version, "products", string), message)


def _borrowed_dois(data: Facts, rule_sets: RuleSets) -> Iterator[Problem]:
    """Versions such as 3.0 and 3.1 are one release, and may share a DOI. No other versions may."""
    own_entries = list(_dois_of_versions(data))
    # The first owner has the right to a DOI, and those in the other files come first.
    owners: dict[str, tuple[str, str]] = {}
    for family, rule_set in rule_sets.items():
        for entry in _dois_of_versions(rule_set):
            _, version, doi = entry
            if family != data["name"] or entry not in own_entries:
                owners.setdefault(doi.lower(), (family, version))
    own = rule_sets[data["name"]]
    for keys, version, doi in own_entries:
        family, first_version = owners.setdefault(doi.lower(), (data["name"], version))
        is_related = family in (data["name"], own.get("extends"))
        if not is_related or version_key(first_version)[0] != version_key(version)[0]:
            message = f"this is the DOI of {family} {first_version}; each release needs its own"
            yield Problem(keys, message)


def _borrowed_dois_of_products(data: Facts, rule_sets: RuleSets) -> Iterator[Problem]:
    """A product at the top of a file is in every version, so it cannot have the DOI of one."""
    owners: dict[str, str] = {}
    for family, rule_set in rule_sets.items():
        for keys, version, doi in _dois_of_versions(rule_set):
            # A version may repeat the DOI of the same product.
            if family != data["name"] or "products" not in keys:
                owners.setdefault(doi.lower(), f"{family} {version}")
    for string, facts in data.get("products", {}).items():
        for data_type, doi in facts.get("doi", {}).items():
            if doi.lower() in owners:
                message = f"this is the DOI of {owners[doi.lower()]}; each release needs its own"
                yield Problem(("products", string, "doi", data_type), message)


def _dois_of_versions(rule_set: Facts) -> Iterator[tuple[Keys, str, str]]:
    for version, release in rule_set.get("versions", {}).items():
        for keys, facts in levels(release, ("versions", version)):
            for data_type, doi in facts.get("doi", {}).items():
                yield (*keys, "doi", data_type), version, doi


def _wrong_dates(data: Facts) -> Iterator[Problem]:
    for keys, facts in levels(data):
        for key in ("start", "end", "first", "last"):
            yield from _unreal_days((*keys, key), facts.get(key))
        for position, gap in enumerate(facts.get("gaps", ())):
            yield from _unreal_days((*keys, "gaps", position), gap)
            first, _, last = gap.partition("/")
            if last and last < first:
                yield Problem((*keys, "gaps", position), f"the gap {gap} ends before it starts")
        rhythm = facts.get("rhythm", {})
        key = "every_second_day_until"
        yield from _unreal_days((*keys, "rhythm", key), rhythm.get(key))
        for key, season in rhythm.get("summer", {}).items():
            yield from _unreal_days((*keys, "rhythm", "summer", key), season, year="2001-")


def _unreal_days(keys: Keys, text: str | None, year: str = "") -> Iterator[Problem]:
    """`text` is one day, or two with a slash between them."""
    if text is None:
        return
    for day in text.split("/"):
        try:
            date.fromisoformat(year + day)
        except ValueError:
            message = f"{day} is not a real date"
            if year:
                message += " in every year"
            yield Problem(keys, message)


def _wrong_deviations(
    data: Facts, rule_sets: RuleSets, rule_ids: Collection[str]
) -> Iterator[Problem]:
    releases = set()
    products = set()
    for name, rule_set in rule_sets.items():
        products.update(product_strings(rule_set))
        for version in rule_set.get("versions", ()):
            releases.add(f"{name} {version}")
    lists = (
        ("releases", "release", releases),
        ("data_types", "data type", _data_types(rule_sets)),
        ("products", "product", products),
    )
    for index, deviation in enumerate(data.get("deviations", ())):
        keys = ("deviations", index)
        if "rule" in deviation:
            yield from _unknown((*keys, "rule"), "rule", deviation["rule"], rule_ids)
        for key, kind, choices in lists:
            for word in deviation.get(key, ()):
                yield from _unknown((*keys, key), kind, word, choices)
        try:
            re.compile(deviation.get("pattern", ""))
        except re.error as error:
            yield Problem((*keys, "pattern"), f"not a regular expression: {error}")


def _wrong_thresholds(data: Facts, rule_sets: RuleSets) -> Iterator[Problem]:
    """Each threshold that the file moves must be declared, and get a value of its kind."""
    declarations = rule_sets["snow"]["plausibility"]["thresholds"]
    for level_keys, facts in levels(data):
        for name, value in facts.get("plausibility", {}).items():
            keys = (*level_keys, "plausibility", name)
            yield from _unknown(keys, "key", name, [*declarations, *TABLES])
            if name == "thresholds":
                yield from _wrong_declarations(data, keys, value)
            elif name in declarations:
                yield from _wrong_kind(keys, value, declarations[name].get("kind"))


def _wrong_declarations(data: Facts, keys: Keys, declarations: Facts) -> Iterator[Problem]:
    if data["name"] != "snow" or keys != ("plausibility", "thresholds"):
        message = (
            "thresholds are declared only at the top of the rule set snow; "
            "to move one, write its name and its value directly under `plausibility`"
        )
        yield Problem(keys, message)
        return
    for name, declaration in declarations.items():
        if "default" in declaration:
            default_keys = (*keys, name, "default")
            yield from _wrong_kind(default_keys, declaration["default"], declaration.get("kind"))


def _wrong_kind(keys: Keys, value: object, kind: str | None) -> Iterator[Problem]:
    description, is_allowed = _KINDS[kind or "any number"]
    if isinstance(value, int | float) and not isinstance(value, bool) and is_allowed(value):
        return
    found = "nothing"
    if value is not None:
        found = quoted(str(value), 60)
    yield Problem(keys, f"expected {description}, found {found}")
