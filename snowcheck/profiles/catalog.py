"""All the profiles that a set of rule sets describes."""

import hashlib
import json
import re
import zlib
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from snowcheck.common.errors import UsageError
from snowcheck.common.wording import did_you_mean, quoted
from snowcheck.profiles.model import Profile, version_key
from snowcheck.profiles.resolve import Facts, build_product, build_profile, merge

VERSION = r"[0-9]{1,6}(?:\.[0-9]{1,6})?"

_OF_ONE_RULE_SET = {"name", "extends", "profile", "products", "versions", "deviations"}
_OF_ONE_VERSION = {"extends", "source", "doi", "end", "complete", "released"}


class RuleSetFile(NamedTuple):
    name: str
    path: str | None  # None if it is built in
    sha256: str


class Catalog:
    """Resolves profiles on demand. It pickles as its plain rule sets, to travel to workers."""

    def __init__(self, rule_sets: Mapping[str, Facts], files: tuple[RuleSetFile, ...] = ()) -> None:
        self.rule_sets = rule_sets
        self.files = files
        self._profiles: dict[tuple[str, str, str], Profile] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return _shared, (self._packed,)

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
        """The profiles that are about no product."""
        return {
            rule_set["profile"]: build_profile(rule_set["profile"], self._facts(name))
            for name, rule_set in self.rule_sets.items()
            if "profile" in rule_set
        }

    @property
    def generic(self) -> Profile:
        """The profile of any CCI file, by the newest standards."""
        return self.standards[self.rule_sets["cci"]["profile"]]

    @cached_property
    def products(self) -> dict[str, dict[str, tuple[str, str]]]:
        """Data type -> each accepted spelling of a product string -> its family and own spelling."""
        index: dict[str, dict[str, tuple[str, str]]] = {}
        for family in self.rule_sets:
            for data_type, string in self._members(family):
                either = "separator" in self._facts(family)
                for spelling in (string, string.replace("_", "-") if either else string):
                    index.setdefault(data_type, {})[spelling] = family, string
        return index

    @cached_property
    def projects(self) -> set[str]:
        return {
            facts["project"] for name in self.rule_sets if "project" in (facts := self._facts(name))
        }

    @cached_property
    def main_layers(self) -> set[str]:
        """The name of each product's main layer."""
        return {profile.product.main_layer.name for profile in self.listing() if profile.product}

    def listing(self, family: str | None = None) -> Iterator[Profile]:
        """Every version of every product, and each planned product once."""
        for name in [family] if family else self.rule_sets:
            versions = self._versions(name)
            for data_type, string in self._members(name):
                released = [
                    version for version in versions if not self._planned(name, string, version)
                ]
                for version in released or versions[-1:]:
                    yield self.profile(data_type, string, version)

    def named(self, name: str) -> Profile:
        if name in self.standards:
            return self.standards[name]
        if (m := re.fullmatch(rf"([^-]+)-(.+)-fv({VERSION})", name)) and m[2] in self.products.get(
            m[1], ()
        ):
            return self.profile(m[1], m[2], m[3])
        known = [*self.standards, *(profile.name for profile in self.listing())]
        hint = did_you_mean(name, known, 0.4) or "; `snowcheck profiles` lists them"
        raise UsageError(f"unknown profile {quoted(name)}{hint}")

    def profile(self, data_type: str, spelling: str, version: str) -> Profile:
        key = data_type, spelling, version
        if key not in self._profiles:
            self._profiles[key] = self._resolve(
                data_type, *self.products[data_type][spelling], version
            )
        return self._profiles[key]

    def _resolve(self, data_type: str, family: str, string: str, version: str) -> Profile:
        versions = self._versions(family)
        planned = self._planned(family, string, version)
        earlier = [known for known in versions if version_key(known) <= version_key(version)]
        basis = versions[-1] if planned else earlier[-1] if earlier else versions[0]
        known = basis == version and not planned
        release = self._release(family, basis)
        shared = self._facts(family)
        facts = merge(
            {
                "plausibility": self.rule_sets["snow"]["plausibility"]
            },  # also for a family that does not extend it
            shared,
            shared["data_types"][data_type],
            self.rule_sets[family]["products"][string],
            release if known else _without(release, _OF_ONE_VERSION),
            release.get("data_types", {}).get(data_type, {}),
            release.get("products", {}).get(string, {}),
            release.get("released", {}).get(string, {}) if known else {},
        )
        product = build_product(
            facts,
            family=family,
            data_type=data_type,
            string=string,
            version=version,
            follows=None if known else basis,
            dois=self._dois,
        )
        deviations = [
            entry
            for rule_set in self.rule_sets.values()
            for entry in rule_set.get("deviations", ())
            if known
            and f"{family} {version}" in entry["releases"]
            and data_type in entry.get("data_types", [data_type])
            and string in entry.get("products", [string])
        ]
        return build_profile(
            f"{data_type}-{product.string}-fv{version}", facts, product, deviations
        )

    @cached_property
    def _dois(self) -> dict[str, str]:
        return {
            doi: f"{data_type} {family} {version}"
            for family, rule_set in self.rule_sets.items()
            for version, release in rule_set.get("versions", {}).items()
            for data_type, doi in release.get("doi", {}).items()
        }

    def _facts(self, name: str) -> Facts:
        rule_set = self.rule_sets[name]
        inherited = self._facts(rule_set["extends"]) if "extends" in rule_set else {}
        return merge(inherited, _without(rule_set, _OF_ONE_RULE_SET))

    def _release(self, family: str, version: str) -> Facts:
        release: Facts = self.rule_sets[family]["versions"][version]
        if "extends" not in release:
            return release
        return merge(_without(self._release(family, release["extends"]), _OF_ONE_VERSION), release)

    def _versions(self, family: str) -> list[str]:
        return sorted(self.rule_sets[family].get("versions", ()), key=version_key)

    def _members(self, family: str) -> list[tuple[str, str]]:
        facts = self._facts(family)
        data_types = facts.get("only_data_types") or facts.get("data_types") or ()
        return [
            (kind, string)
            for string in self.rule_sets[family].get("products", ())
            for kind in data_types
        ]

    def _planned(self, family: str, string: str, version: str) -> bool:
        own = self.rule_sets[family]["products"][string]
        if version in self.rule_sets[family]["versions"]:
            own = own | self._release(family, version).get("products", {}).get(string, {})
        return bool(own.get("planned"))


def _without(facts: Facts, keys: set[str]) -> Facts:
    return {key: value for key, value in facts.items() if key not in keys}


_unpickled: dict[bytes, Catalog] = {}


def _shared(packed: bytes) -> Catalog:
    """A worker gets the catalog with every task, and should resolve each profile once."""
    if packed not in _unpickled:
        _unpickled.clear()
        _unpickled[packed] = Catalog(json.loads(zlib.decompress(packed)))
    return _unpickled[packed]
