"""All rules in the order they run, and the choice among them."""

from collections.abc import Iterable
from dataclasses import dataclass

from snowcheck.checks import (
    across,
    actual_range,
    agreement,
    attribute,
    cf,
    cf_checker,
    crs,
    file,
    globals,
    grid,
    layer,
    name,
    orientation,
    pixels,
    time,
)
from snowcheck.checks.rule import Rule
from snowcheck.errors import UsageError
from snowcheck.wording import did_you_mean, quoted

# Causes come before their consequences: a rule sees the earlier rules' faults set right.
_MODULES = (
    file,
    name,
    attribute,
    layer,
    grid,
    crs,
    time,
    globals,
    agreement,
    cf,
    actual_range,
    cf_checker,
    pixels,
    orientation,
    across,
)

RULES = {value.id: value for module in _MODULES for value in vars(module).values() if isinstance(value, Rule)}


def matching(prefix: str) -> list[Rule]:
    """The rule of that id, or all that start with it."""
    if prefix in RULES:
        return [RULES[prefix]]
    if prefix and (found := [rule for id, rule in RULES.items() if id.startswith(prefix)]):
        return found
    choices = {*RULES, *(id.partition(".")[0] for id in RULES)}
    raise UsageError(f"unknown rule {quoted(prefix)}{did_you_mean(prefix, choices, 0.4) or '; see `snowcheck rules`'}")


def _ids(prefixes: Iterable[str]) -> frozenset[str]:
    words = [word.strip() for entry in prefixes for word in entry.split(",")]
    return frozenset(rule.id for word in words for rule in matching(word))


@dataclass(frozen=True)
class Selection:
    selected: frozenset[str] = frozenset(RULES)
    ignored: frozenset[str] = frozenset()

    @classmethod
    def of(cls, select: Iterable[str] = (), ignore: Iterable[str] = ()) -> "Selection":
        always = {id for id, rule in RULES.items() if rule.always}
        return cls((_ids(select) or frozenset(RULES)) | always, _ids(ignore) - always)

    def reports(self, id: str) -> bool:
        return id in self.selected and id not in self.ignored
