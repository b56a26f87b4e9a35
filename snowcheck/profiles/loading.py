"""Finds, validates and combines rule sets."""

import re
from collections.abc import Collection, Iterable
from functools import cache
from os import PathLike
from pathlib import Path

from snowcheck.common import limits
from snowcheck.common.errors import UsageError
from snowcheck.common.resources import RULES
from snowcheck.profiles.catalog import Catalog, RuleSetFile
from snowcheck.profiles.doubts import doubts_about
from snowcheck.profiles.verifying import combine, mistakes_in
from snowcheck.textfiles.yamlfile import Document, read_yaml

# A line at the top level of a YAML file, such as `name: "modis"`. It gives the key and the value.
_TOP_LINE = re.compile(r"""^["']?(format|name|extends)["']? *: *["']?([\w.-]*)""", re.MULTILINE)


def read_rule_sets(places: Iterable[str | PathLike[str]], rule_ids: Collection[str]) -> Catalog:
    """Reads the rule sets in `places`, and puts them on top of the built-in ones.

    `rule_ids` are the rules that their deviations may name.
    """
    documents = _valid_documents(places, rule_ids, validating=False)
    if not documents:
        return _built_in()
    files = tuple(
        RuleSetFile(document.data["name"], str(document.path), document.sha256)
        for document in documents
    )
    return Catalog(combine(_built_in().rule_sets, documents), _built_in().files + files)


def validate_rule_sets(places: Iterable[Path], rule_ids: Collection[str]) -> list[str]:
    """Raises UsageError for their mistakes, or else gives the warnings.

    Some mistakes here do not stop a run, such as a rule set for another project than snow.
    """
    documents = _valid_documents(places, rule_ids, validating=True)
    return list(doubts_about(documents, _built_in().rule_sets))


def _valid_documents(
    places: Iterable[str | PathLike[str]], rule_ids: Collection[str], validating: bool
) -> list[Document]:
    paths = {}
    for place in places:
        for path in _yaml_files(Path(place)):
            paths[path.resolve()] = path  # a file that is named twice is read once
    documents = []
    mistakes = []
    for path in paths.values():
        try:
            documents.append(read_yaml(path))
        except UsageError as error:
            mistakes += error.messages
    # The other files may build on one that cannot be read, so they are not judged without it.
    if documents and not mistakes:
        mistakes = mistakes_in(documents, _built_in().rule_sets, rule_ids, validating)
    if mistakes:
        raise UsageError(*mistakes)
    return documents


def rule_sets_beside(path: Path) -> list[Path]:
    """The YAML files in the same folder that say they are rule sets."""
    others = sorted(path.parent.iterdir())
    return [other for other in others if _is_yaml(other) and is_rule_set(other)]


def is_rule_set(path: Path) -> bool:
    """Whether a YAML file is meant as a rule set, even if it is not a valid one.

    It is if it names a built-in rule set, or if it has both a format number and a name.
    """
    with path.open("rb") as file:
        data = file.read(limits.SETTINGS_BYTES)
    # Without its zero bytes, UTF-16 can be read as ASCII too.
    text = data.replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")
    top = dict(_TOP_LINE.findall(text))
    built_in = _built_in().rule_sets
    if top.get("name") in built_in or top.get("extends") in built_in:
        return True
    return "name" in top and top.get("format", "").isdigit()


def _is_yaml(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml") and not path.name.startswith(".")


@cache
def _built_in() -> Catalog:
    # Only the tests validate these files, so that a normal run need not import jsonschema.
    documents = [read_yaml(path) for path in _yaml_files(RULES)]
    files = [RuleSetFile(document.data["name"], None, document.sha256) for document in documents]
    return Catalog(combine({}, documents), tuple(files))


def _yaml_files(place: Path) -> list[Path]:
    if place.is_file():
        return [place]
    if not place.is_dir():
        raise UsageError(f"{place}: no such folder of rule sets")
    paths = [path for path in place.iterdir() if _is_yaml(path)]
    if not paths:
        raise UsageError(f"{place}: holds no rule set (*.yaml)")
    return sorted(paths)
