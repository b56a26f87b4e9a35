"""Finds all the mistakes in a user's rule sets, each with its file and line.

It looks at the form of each file, then at the names in it, and then at the merged facts of each
product. After each step it takes out the wrong values, so that the next step can go on. What is
wrong only because such a value is gone is not reported.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

from snowcheck.common.wording import quoted
from snowcheck.profiles.catalog import Catalog, Level, product_strings
from snowcheck.profiles.contradictions import Contradiction, contradictions_in, impossible_in
from snowcheck.profiles.references import levels, unknown_roles, wrong_references
from snowcheck.profiles.resolve import Facts, merge
from snowcheck.textfiles.schema import Keys, Problem, describe, problems_in
from snowcheck.textfiles.yamlfile import Document


def combine(base: Mapping[str, Facts], documents: Sequence[Document]) -> dict[str, Facts]:
    """Merges each document into the rule set of the same name. Its deviations are added."""
    rule_sets = dict(base)
    for document in documents:
        before = rule_sets.get(document.data["name"], {})
        deviations = [*before.get("deviations", ()), *document.data.get("deviations", ())]
        rule_sets[document.data["name"]] = merge(before, document.data, {"deviations": deviations})
    return rule_sets


class _Mistakes:
    """The mistakes found so far, and the documents without them."""

    def __init__(self, documents: Sequence[Document]) -> None:
        self.documents = [replace(one, data=deepcopy(one.data)) for one in documents]
        self.gone: set[str | int] = set()  # the keys that were taken out, or were misspelt
        self._found: dict[tuple[str, int, str], None] = {}

    def add(self, document: Document, keys: Keys, message: str) -> None:
        text = describe(document.locate, keys, message)
        self._found[str(document.path), document.line_of(keys), text] = None

    def add_repeated_keys(self, document: Document) -> None:
        for line, message in document.repeated_keys:
            self._found[str(document.path), line, f"{document.path}:{line}: {message}"] = None

    def take_out(self, document: Document, problems: Iterable[Problem]) -> None:
        problems = list(problems)
        for problem in problems:
            self.add(document, problem.keys, problem.message)
            if problem.meant:
                self.gone.add(problem.meant)
        for problem in problems:
            self.gone.update(_remove(document.data, problem.keys))

    def keep_documents_with_a_name(self) -> None:
        self.documents = [
            one for one in self.documents if isinstance(one.data, dict) and "name" in one.data
        ]

    @property
    def lines(self) -> list[str]:
        return [text for _, _, text in sorted(self._found, key=lambda found: found[:2])]


def _remove(data: Any, keys: Keys) -> Keys:
    """Takes out a value, or the list that it is in. Gives its key, if it was there."""
    while keys and isinstance(keys[-1], int) and keys[:-1] != ("deviations",):
        keys = keys[:-1]
    if not keys:
        return ()
    try:
        for key in keys[:-1]:
            data = data[key]
        if isinstance(data, dict):
            del data[keys[-1]]
        elif not isinstance(data[keys[-1]], dict):
            data[keys[-1]] = {}  # the other deviations keep their positions
    except LookupError:
        return ()
    return keys[-1:]


def mistakes_in(
    documents: Sequence[Document],
    base: Mapping[str, Facts],
    rule_ids: Collection[str],
    validating: bool,
) -> list[str]:
    """`base` are the built-in rule sets, and `rule_ids` the rules that a deviation may name.

    Some mistakes count only when `validating`, because stored rule sets with them must still load.
    """
    mistakes = _Mistakes(documents)
    for document in mistakes.documents:
        mistakes.add_repeated_keys(document)
        mistakes.take_out(document, problems_in(document.data, "rule-set"))
    mistakes.keep_documents_with_a_name()

    if validating:
        _add_other_projects(base["snow"]["project"], mistakes)

    rule_sets = deepcopy(combine(base, mistakes.documents))
    for document in mistakes.documents:
        problems = list(wrong_references(document.data, rule_sets, rule_ids))
        if "carries" not in mistakes.gone:
            problems += unknown_roles(document.data, rule_sets)
        mistakes.take_out(document, problems)
    mistakes.keep_documents_with_a_name()

    catalog = Catalog(combine(base, mistakes.documents))
    for family in catalog.rule_sets:
        ancestors = catalog.ancestors(family)
        own = [one for one in mistakes.documents if one.data["name"] in ancestors]
        if own and "required" in catalog.rule_sets.get(ancestors[-1], ()):
            _add_mistakes_of_family(family, own, catalog, mistakes, validating)
    return mistakes.lines


def _add_mistakes_of_family(
    family: str, documents: list[Document], catalog: Catalog, mistakes: _Mistakes, validating: bool
) -> None:
    rule_set = catalog.rule_sets[family]
    if bool(product_strings(rule_set)) != bool(rule_set.get("versions")):
        if not mistakes.gone:
            mistakes.add(documents[-1], ("name",), "a family needs both `products` and `versions`")
        return
    for key in ("standards", "standards_years", "levels", "inspire", "vocabulary"):
        is_used = "profile" in rule_set or "versions" in rule_set
        if is_used and key not in catalog.facts(family) and not mistakes.gone:
            mistakes.add(documents[-1], ("name",), f"{family} has no '{key}'; let it extend cci")

    # A mistake shows in every product that has it, and often in the uncertainty layer too.
    seen = set()
    for data_type, string, version in catalog.releases_of(family):
        product_levels = catalog.levels(data_type, family, string, version)
        facts = catalog.product_facts(data_type, family, string, version)
        contradictions = list(contradictions_in(facts))
        if validating:
            contradictions += impossible_in(facts)
        for found in contradictions:
            document, keys = _place_of(found, product_levels, documents)
            identity = (document.path, keys, found.facts[0][-1])
            if identity not in seen and not _follows_from_another(found, mistakes.gone):
                seen.add(identity)
                mistakes.add(document, keys, found.message)


def _follows_from_another(found: Contradiction, gone: set[str | int]) -> bool:
    if "extends" in gone and " has no " in found.message:
        return True
    return found.unless in gone or any(gone.intersection(keys) for keys in found.facts)


def _place_of(
    found: Contradiction, product_levels: list[Level], documents: list[Document]
) -> tuple[Document, Keys]:
    """Where the user wrote one of the facts. For a missing one, it is the nearest table."""
    places = []
    for level in reversed(product_levels):
        for document in reversed(documents):
            if document.data["name"] == level.rule_set and level.keys in document.lines:
                places.append((document, level.keys))
    for left_off in range(max(map(len, found.facts))):
        for document, level_keys in places:
            for keys in found.facts:
                full_keys = (*level_keys, *keys[: len(keys) - left_off])
                if len(keys) > left_off and full_keys in document.lines:
                    return document, full_keys
    if not places:
        return documents[-1], ("name",)
    if found.facts[0] in (("platform",), ("sensor",)):
        places.sort(key=lambda place: "products" not in place[1])
    return places[0]


def _add_other_projects(project: str, mistakes: _Mistakes) -> None:
    """The names of products are read in the form that the snow project uses, and in no other."""
    for document in mistakes.documents:
        for keys, facts in levels(document.data):
            if facts.get("project", project) != project:
                message = (
                    f"only snow products can be described, and {quoted(facts['project'])} is "
                    "another project; its files are checked against the generic CCI profiles"
                )
                mistakes.add(document, (*keys, "project"), message)
