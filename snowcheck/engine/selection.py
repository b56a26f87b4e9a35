"""The choice among the rules: --select and --ignore."""

from collections.abc import Iterable
from dataclasses import dataclass

from snowcheck.checks.rule import Rule
from snowcheck.common.errors import UsageError
from snowcheck.common.wording import did_you_mean, quoted
from snowcheck.engine.order import RULES


def matching(prefix: str) -> list[Rule]:
    """The rule of that id, or all that start with it."""
    if prefix in RULES:
        return [RULES[prefix]]
    if prefix and (found := [rule for id, rule in RULES.items() if id.startswith(prefix)]):
        return found
    choices = {*RULES, *(id.partition(".")[0] for id in RULES)}
    raise UsageError(
        f"unknown rule {quoted(prefix)}{did_you_mean(prefix, choices, 0.4) or '; see `snowcheck rules`'}"
    )


def _ids(prefixes: Iterable[str]) -> frozenset[str]:
    words = [word.strip() for entry in prefixes for word in entry.split(",")]
    return frozenset(rule.id for word in words for rule in matching(word))


@dataclass(frozen=True)
class Selection:
    selected: frozenset[str] = frozenset(RULES)
    ignored: frozenset[str] = frozenset()

    @classmethod
    def of(cls, select: Iterable[str] = (), ignore: Iterable[str] = ()) -> "Selection":
        always = {id for id, rule in RULES.items() if rule.cannot_be_ignored}
        return cls((_ids(select) or frozenset(RULES)) | always, _ids(ignore) - always)

    def reports(self, id: str) -> bool:
        return id in self.selected and id not in self.ignored


EVERYTHING = Selection()
