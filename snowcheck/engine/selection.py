"""The choice among the rules: --select and --ignore."""

from collections.abc import Iterable
from dataclasses import dataclass

from snowcheck.checks.rule import Rule
from snowcheck.common.errors import UsageError
from snowcheck.common.wording import did_you_mean, quoted
from snowcheck.engine.order import RULES


def matching(prefix: str) -> list[Rule]:
    """The rule with exactly this id, or else all rules whose id starts with it."""
    if prefix in RULES:
        return [RULES[prefix]]
    found = [rule for rule in RULES.values() if rule.id.startswith(prefix)]
    if prefix and found:
        return found
    families = {rule.partition(".")[0] for rule in RULES}
    hint = did_you_mean(prefix, {*RULES, *families}, cutoff=0.4) or "; see `snowcheck rules`"
    raise UsageError(f"unknown rule {quoted(prefix)}{hint}")


def _ids(entries: Iterable[str]) -> frozenset[str]:
    """An entry may hold several prefixes, with commas between them."""
    ids: set[str] = set()
    for entry in entries:
        for prefix in entry.split(","):
            ids.update(rule.id for rule in matching(prefix.strip()))
    return frozenset(ids)


@dataclass(frozen=True)
class Selection:
    """The rules whose findings are reported. All rules run, whatever is selected."""

    selected: frozenset[str] = frozenset(RULES)
    ignored: frozenset[str] = frozenset()

    @classmethod
    def of(cls, select: Iterable[str] = (), ignore: Iterable[str] = ()) -> "Selection":
        """With nothing in `select`, all rules are selected."""
        required = {rule.id for rule in RULES.values() if rule.cannot_be_ignored}
        selected = _ids(select) or frozenset(RULES)
        return cls(selected=selected | required, ignored=_ids(ignore) - required)

    def reports(self, rule: str) -> bool:
        return rule in self.selected and rule not in self.ignored


EVERYTHING = Selection()
