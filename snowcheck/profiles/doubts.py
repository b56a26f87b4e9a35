"""Finds what a valid rule set allows, but what its author has probably not meant."""

from collections.abc import Iterator, Mapping, Sequence

from snowcheck.common.wording import listed
from snowcheck.profiles.catalog import Catalog, product_strings
from snowcheck.profiles.model import version_key
from snowcheck.profiles.references import levels
from snowcheck.profiles.resolve import Facts
from snowcheck.profiles.verifying import combine
from snowcheck.textfiles.schema import Problem, describe
from snowcheck.textfiles.yamlfile import Document


def doubts_about(documents: Sequence[Document], base: Mapping[str, Facts]) -> Iterator[str]:
    """`base` are the built-in rule sets."""
    catalog = Catalog(combine(base, documents))
    built_in = Catalog(base)
    for document in documents:
        doubts = [
            *_products_at_the_top(document.data, catalog, built_in),
            *_dois_of_several_releases(document.data, catalog),
            *_gaps_of_another_instrument(document.data, catalog, built_in),
            *_breaks_across_the_new_year(document.data),
        ]
        for doubt in doubts:
            yield describe(document.locate, doubt.keys, doubt.message)


def _products_at_the_top(data: Facts, catalog: Catalog, built_in: Catalog) -> Iterator[Problem]:
    name = data["name"]
    before = built_in.rule_sets.get(name, {})
    old_versions = list(before.get("versions", ()))
    for string, facts in data.get("products", {}).items():
        keys = ("products", string)
        if old_versions and string not in product_strings(before) and not facts.get("planned"):
            message = (
                f"this adds {string} to the released versions too ({listed(old_versions)}); "
                "to let it begin with one version, move it under `versions.<name>.products`"
            )
            yield Problem(keys, message)
        for data_type, spellings in built_in.products.items():
            family, _ = spellings.get(string, (name, string))
            if family != name and catalog.products[data_type][string][0] == name:
                message = f"this hides the product of the same name in the rule set {family}"
                yield Problem(keys, message)
                break


def _dois_of_several_releases(data: Facts, catalog: Catalog) -> Iterator[Problem]:
    """The DOI of a product at the top of a file counts in each version that gives it no other."""
    for string, facts in data.get("products", {}).items():
        versions = set()
        for data_type, other_string, version in catalog.releases_of(data["name"]):
            if other_string == string and data_type in facts.get("doi", ()):
                merged = catalog.product_facts(data_type, data["name"], string, version)
                if merged.get("doi", {}).get(data_type) == facts["doi"][data_type]:
                    versions.add(version)
        if len({version_key(version)[0] for version in versions}) > 1:
            message = (
                f"the versions {listed(sorted(versions, key=version_key))} share this DOI; "
                f"give each release its own, under `versions.<name>.products.{string}`"
            )
            yield Problem(("products", string, "doi"), message)


def _gaps_of_another_instrument(
    data: Facts, catalog: Catalog, built_in: Catalog
) -> Iterator[Problem]:
    """A new sensor takes the gaps of the built-in ones, and these would excuse its missing days."""
    name = data["name"]
    strings_seen = set(product_strings(built_in.rule_sets.get(name, {})))
    places = {keys[-1]: keys for keys, _ in levels(data) if keys[-2:-1] == ("products",)}
    old_products = []
    for family in set(catalog.ancestors(name)) & built_in.rule_sets.keys():
        old_products += [one.product for one in built_in.listing(family) if one.product]
    for data_type, string, version in catalog.releases_of(name):
        if string in strings_seen or string not in places:
            continue
        product = catalog.profile(data_type, string, version).product
        if product is None or any(old.terms == product.terms for old in old_products):
            continue
        old_gaps = {gap for old in old_products for gap in old.calendar.gaps}
        calendar = product.calendar
        if any(gap in old_gaps and gap.last >= calendar.start for gap in calendar.gaps):
            strings_seen.add(string)
            message = (
                f"{string} takes the gaps of another instrument, so no file is due on those "
                "days; give it its own `gaps`, or `gaps: []`"
            )
            yield Problem(places[string], message)


def _breaks_across_the_new_year(data: Facts) -> Iterator[Problem]:
    for keys, facts in levels(data):
        summer = facts.get("rhythm", {}).get("summer") or {}
        for key, season in summer.items():
            first, last = season.split("/")
            if last < first:
                message = (
                    f"{season} excuses no day, because the break must lie within one year; "
                    "list a break across the new year under `gaps`"
                )
                yield Problem((*keys, "rhythm", "summer", key), message)
