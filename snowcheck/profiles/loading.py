"""Finds, validates and combines rule sets."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from os import PathLike
from pathlib import Path

from snowcheck.common import limits
from snowcheck.common.errors import UsageError
from snowcheck.common.resources import RULES
from snowcheck.profiles.catalog import Catalog, RuleSetFile
from snowcheck.profiles.resolve import Facts, merge
from snowcheck.profiles.verifying import verify_profiles, verify_references
from snowcheck.settings.schema import validate
from snowcheck.settings.yamlfile import Document, read_yaml


def read_rule_sets(places: Iterable[str | PathLike[str]], rule_ids: Collection[str]) -> Catalog:
    """The built-in rule sets, and on top of them those in `places`, whose deviations may name `rule_ids`."""
    paths = {path.resolve(): path for place in places for path in _yaml_files(Path(place))}
    documents = [read_yaml(path) for path in paths.values()]
    if not documents:
        return _built_in()
    for document in documents:
        validate(document.data, "rule-set", document.locate)
    files = tuple(RuleSetFile(own.data["name"], str(own.path), own.sha256) for own in documents)
    catalog = Catalog(_combine(_built_in().rule_sets, documents), _built_in().files + files)
    for document in documents:
        verify_references(document, catalog, rule_ids)
    for document in documents:
        verify_profiles(document, catalog)
    return catalog


def rule_sets_beside(path: Path) -> list[Path]:
    """The YAML files in the same folder that say they are rule sets."""
    others = (other for other in sorted(path.parent.iterdir()) if _is_yaml(other))
    return list(filter(is_rule_set, others))


def is_rule_set(path: Path) -> bool:
    """Whether a YAML file is meant for us, valid or not: it has our format and a name, or names a built-in rule set."""
    with path.open("rb") as file:
        text = file.read(limits.SETTINGS_BYTES).replace(b"\0", b"").decode("ascii", "ignore")
    top = dict(
        re.findall(
            r"""(?m)^["']?(format|name|extends)["']? *: *["']?([\w.-]*)""", text.replace("\r", "\n")
        )
    )
    is_ours = bool({top.get("name"), top.get("extends")} & _built_in().rule_sets.keys())
    return is_ours or (top.get("format", "").isdigit() and "name" in top)


def _is_yaml(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml") and not path.name.startswith(".")


@cache
def _built_in() -> Catalog:
    # The tests validate these, which spares every run the import of jsonschema.
    documents = [read_yaml(path) for path in _yaml_files(RULES)]
    return Catalog(
        _combine({}, documents),
        tuple(RuleSetFile(own.data["name"], None, own.sha256) for own in documents),
    )


def _yaml_files(place: Path) -> list[Path]:
    if place.is_file():
        return [place]
    if not place.is_dir():
        raise UsageError(f"{place}: no such folder of rule sets")
    paths = list(filter(_is_yaml, place.iterdir()))
    if not paths:
        raise UsageError(f"{place}: holds no rule set (*.yaml)")
    return sorted(paths)


def _combine(base: Mapping[str, Facts], documents: Sequence[Document]) -> dict[str, Facts]:
    rule_sets = dict(base)
    for document in documents:
        before = rule_sets.get(document.data["name"], {})
        deviations = [*before.get("deviations", ()), *document.data.get("deviations", ())]
        rule_sets[document.data["name"]] = merge(before, document.data, {"deviations": deviations})
    return rule_sets
