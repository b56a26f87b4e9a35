"""All the profiles that a set of rule sets describes."""

import hashlib
import json
import re
import zlib
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple

from snowcheck.common.errors import UsageError
from snowcheck.common.wording import did_you_mean, quoted
from snowcheck.profiles.model import Profile, version_key
from snowcheck.profiles.resolve import Facts, build_product, build_profile, merge

VERSION = r"[0-9]{1,6}(?:\.[0-9]{1,6})?"  # such as 4 or 4.0

# The keys that a rule set, or a version, does not pass on to another that extends it.
_OF_ONE_RULE_SET = {"name", "extends", "profile", "products", "versions", "deviations"}
_OF_ONE_VERSION = {"extends", "source", "doi", "end", "complete", "released"}


class RuleSetFile(NamedTuple):
    name: str
    path: str | None  # None if it is built in
    sha256: str


class Level(NamedTuple):
    """Some of the facts of a product, and where in the rule sets they stand."""

    rule_set: str
    keys: tuple[str, ...]
    facts: Facts

    def without(self, keys: set[str]) -> "Level":
        return self._replace(facts=_without(self.facts, keys))


def product_strings(rule_set: Facts) -> list[str]:
    """Those at the top of a family, and those that one of its versions brings."""
    strings = list(rule_set.get("products", ()))
    for release in rule_set.get("versions", {}).values():
        strings += release.get("products", ())
    return list(dict.fromkeys(strings))


class Catalog:
    """Builds each profile from the rule sets when it is first needed, and then keeps it.

    A family is a rule set that lists products and their versions, such as "modis".
    """

    def __init__(self, rule_sets: Mapping[str, Facts], files: tuple[RuleSetFile, ...] = ()) -> None:
        self.rule_sets = rule_sets
        self.files = files
        self._profiles: dict[tuple[str, str, str], Profile] = {}
        self._merged_facts: dict[str, Facts] = {}

    def __reduce__(self) -> tuple[object, ...]:
        """Tells pickle to send only the rule sets to a worker process, and not the profiles."""
        return _unpickle, (self._packed,)

    @cached_property
    def _as_json(self) -> str:
        return json.dumps(self.rule_sets)

    @cached_property
    def _packed(self) -> bytes:
        return zlib.compress(self._as_json.encode())

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(self._as_json.encode()).hexdigest()

    @cached_property
    def standards(self) -> dict[str, Profile]:
        """The profiles of the CCI Data Standards alone, without a product."""
        profiles = {}
        for name, rule_set in self.rule_sets.items():
            if "profile" in rule_set:
                profile_name = rule_set["profile"]
                profiles[profile_name] = build_profile(profile_name, self.facts(name))
        return profiles

    @property
    def generic(self) -> Profile:
        """The profile of any CCI file, by the newest standards."""
        return self.standards[self.rule_sets["cci"]["profile"]]

    @cached_property
    def products(self) -> dict[str, dict[str, tuple[str, str]]]:
        """`products[data_type][spelling]` gives the family and the product string.

        A product string can have two spellings, because some versions write "-" for "_".
        """
        products: dict[str, dict[str, tuple[str, str]]] = {}
        for family in self.rule_sets:
            for data_type, string in self._members(family):
                spellings = products.setdefault(data_type, {})
                spellings[string] = (family, string)
                if "separator" in self.facts(family):
                    spellings[string.replace("_", "-")] = (family, string)
        return products

    @cached_property
    def projects(self) -> set[str]:
        """The files of all other projects get a generic profile."""
        return {self.rule_sets["snow"]["project"]}

    @cached_property
    def main_layers(self) -> set[str]:
        """The name of each product's main layer."""
        return {profile.product.main_layer.name for profile in self.listing() if profile.product}

    def listing(self, family: str | None = None) -> Iterator[Profile]:
        """Every version of every product, and each planned product once."""
        if not family:
            for name in self.rule_sets:
                yield from self.listing(name)
            return
        for data_type, string, version in self.releases_of(family):
            yield self.profile(data_type, string, version)

    def releases_of(self, family: str) -> Iterator[tuple[str, str, str]]:
        """The data type, the product string and the version of each profile in `listing`."""
        for data_type, string in self._members(family):
            versions = self._versions(family, string)
            released = [one for one in versions if not self._is_planned(family, string, one)]
            for version in released or versions[-1:]:
                yield data_type, string, version

    def named(self, name: str) -> Profile:
        """As `find`, but raises UsageError for an unknown name."""
        profile = self.find(name)
        if profile is not None:
            return profile
        known = [*self.standards, *(profile.name for profile in self.listing())]
        hint = did_you_mean(name, known, 0.4) or "; `snowcheck profiles` lists them"
        raise UsageError(f"unknown profile {quoted(name)}{hint}")

    def find(self, name: str) -> Profile | None:
        """The profile with a name such as "cci-2.3" or "SCFV-MODIS_TERRA-fv4.0"."""
        if name in self.standards:
            return self.standards[name]
        match = re.fullmatch(rf"([^-]+)-(.+)-fv({VERSION})", name)
        if match:
            data_type, spelling, version = match.groups()
            if spelling in self.products.get(data_type, ()):
                return self.profile(data_type, spelling, version)
        return None

    def profile(self, data_type: str, spelling: str, version: str) -> Profile:
        key = (data_type, spelling, version)
        if key not in self._profiles:
            family, string = self.products[data_type][spelling]
            self._profiles[key] = self._build(data_type, family, string, version)
        return self._profiles[key]

    def _build(self, data_type: str, family: str, string: str, version: str) -> Profile:
        follows = self._version_to_follow(family, string, version)
        facts = self.product_facts(data_type, family, string, version)
        deviations = []
        if follows is None:
            deviations = self._deviations(data_type, family, string, version)
        product = build_product(
            facts,
            family=family,
            data_type=data_type,
            string=string,
            version=version,
            follows=follows,
            dois=self._dois,
        )
        name = f"{data_type}-{product.string}-fv{version}"
        return build_profile(name, facts, product, deviations)

    def _version_to_follow(self, family: str, string: str, version: str) -> str | None:
        """The version whose rules apply to an unknown or planned one. None for a known version."""
        versions = self._versions(family, string)
        if self._is_planned(family, string, version):
            return versions[-1]
        earlier = [known for known in versions if version_key(known) <= version_key(version)]
        if not earlier:
            return versions[0]
        if earlier[-1] == version:
            return None
        return earlier[-1]

    def product_facts(self, data_type: str, family: str, string: str, version: str) -> Facts:
        """The merged facts of a profile.

        Each chain of `extends` is merged by itself first. So if one version sets an entry to null
        and a later one gives a part of it, the rest comes from the family.
        """
        chains = self._chains(data_type, family, string, version)
        return merge(*(merge(*(level.facts for level in chain)) for chain in chains))

    def levels(self, data_type: str, family: str, string: str, version: str) -> list[Level]:
        """All facts of a profile, from the most general to the most specific."""
        chains = self._chains(data_type, family, string, version)
        return [level for chain in chains for level in chain]

    def _chains(self, data_type: str, family: str, string: str, version: str) -> list[list[Level]]:
        """The levels of a profile. Those that extend each other are in one list."""
        ancestors = self.ancestors(family)[::-1]
        definition = self._definition(family, string)
        chains = [
            # A family gets these thresholds even if it does not extend "snow".
            [Level("snow", (), {"plausibility": self.rule_sets["snow"]["plausibility"]})],
            [self._level(name).without(_OF_ONE_RULE_SET) for name in ancestors],
            [self._level(name, "data_types", data_type) for name in ancestors],
            [definition],
        ]
        follows = self._version_to_follow(family, string, version)
        versions = _chain(follows or version, self.rule_sets[family]["versions"])[::-1]
        for inner_keys in ((), ("data_types", data_type), ("products", string)):
            chain = []
            for one in versions:
                level = self._level(family, "versions", one, *inner_keys)
                # A version takes the rules of another one, but not its DOI or its end.
                if one != version:
                    level = level.without(_OF_ONE_VERSION)
                chain.append(level)
            chains.append(chain)
        if follows:
            return [[level.without(_OF_ONE_VERSION) for level in chain] for chain in chains]
        # A product's own DOI or end counts more than what its version gives to all products.
        own = merge(definition.facts, chains[-1][-1].facts)
        chains.append([definition._replace(facts=own).without(own.keys() - _OF_ONE_VERSION)])
        return [*chains, [self._level(family, "versions", version, "released", string)]]

    def _level(self, name: str, *keys: str) -> Level:
        facts = self.rule_sets[name]
        for key in keys:
            facts = facts.get(key, {})
        return Level(name, keys, facts)

    def _definition(self, family: str, string: str) -> Level:
        """What the family says of a product in all its versions."""
        if string in self.rule_sets[family].get("products", ()):
            return self._level(family, "products", string)
        first_version = self._versions(family, string)[0]
        level = self._level(family, "versions", first_version, "products", string)
        return level.without(_OF_ONE_VERSION)

    def ancestors(self, name: str) -> list[str]:
        """A rule set, the one that it extends, and so on."""
        return _chain(name, self.rule_sets)

    def _deviations(self, data_type: str, family: str, string: str, version: str) -> list[Facts]:
        deviations = []
        for rule_set in self.rule_sets.values():
            for entry in rule_set.get("deviations", ()):
                # An entry that lists no data types or no products applies to all of them.
                if (
                    f"{family} {version}" in entry["releases"]
                    and data_type in entry.get("data_types", [data_type])
                    and string in entry.get("products", [string])
                ):
                    deviations.append(entry)
        return deviations

    @cached_property
    def _dois(self) -> dict[str, str]:
        """For each DOI, the release that it belongs to."""
        dois = {}
        for family, rule_set in self.rule_sets.items():
            owners = list(rule_set.get("products", {}).items())
            for version, release in rule_set.get("versions", {}).items():
                owners.append((version, release))
                for string, product in release.get("products", {}).items():
                    owners.append((f"{version} {string}", product))
            for owner, facts in owners:
                for data_type, doi in facts.get("doi", {}).items():
                    dois[doi.lower()] = f"{data_type} {family} {owner}"
        return dois

    def facts(self, name: str) -> Facts:
        """The facts of a rule set, with those that it inherits."""
        if name not in self._merged_facts:
            rule_sets = [self.rule_sets[one] for one in reversed(self.ancestors(name))]
            self._merged_facts[name] = merge(
                *(_without(one, _OF_ONE_RULE_SET) for one in rule_sets)
            )
        return self._merged_facts[name]

    def _versions(self, family: str, string: str) -> list[str]:
        """The versions that have a product. One that a version brings exists from then on."""
        releases = self.rule_sets[family].get("versions", {})
        versions = sorted(releases, key=version_key)
        if string not in self.rule_sets[family].get("products", ()):
            while string not in releases[versions[0]].get("products", ()):
                versions.pop(0)
        return versions

    def _members(self, family: str) -> list[tuple[str, str]]:
        """The data type and the product string of each product in the family."""
        facts = self.facts(family)
        data_types = facts.get("only_data_types") or facts.get("data_types") or ()
        members = []
        for string in product_strings(self.rule_sets[family]):
            for data_type in data_types:
                members.append((data_type, string))
        return members

    def _is_planned(self, family: str, string: str, version: str) -> bool:
        planned = self._definition(family, string).facts.get("planned")
        for one in reversed(_chain(version, self.rule_sets[family]["versions"])):
            facts = self._level(family, "versions", one, "products", string).facts
            planned = facts.get("planned", planned)
        return bool(planned)


def _chain(name: str, by_name: Mapping[str, Facts]) -> list[str]:
    """Follows `extends` from one rule set or version to the next."""
    chain: list[str] = []
    current: str | None = name
    while current is not None and current in by_name and current not in chain:
        chain.append(current)
        current = by_name[current].get("extends")
    return chain


def _without(facts: Facts, keys: set[str]) -> Facts:
    return {key: value for key, value in facts.items() if key not in keys}


@lru_cache(maxsize=1)
def _unpickle(packed: bytes) -> Catalog:
    """A worker gets the catalog with every task. The cache lets it build each profile only once."""
    return Catalog(json.loads(zlib.decompress(packed)))
