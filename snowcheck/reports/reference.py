"""Rules and profiles, explained as text."""

from collections.abc import Iterator
from dataclasses import asdict

import yaml

from snowcheck.checks.rule import Depth, Rule
from snowcheck.common.wording import printable
from snowcheck.profiles.model import Profile


def rule_line(rule: Rule) -> str:
    return f"{rule.id:<28} {rule.severity:<8} {rule.summary}"


def rule_lines(rule: Rule) -> Iterator[str]:
    yield f"{rule.id} ({rule.severity})\n\n{rule.explanation}\n\nSource: {rule.source}"
    if rule.depth is Depth.PIXELS:
        yield "Needs the pixels, so --header-only leaves it out."
    if rule.cannot_be_ignored:
        yield "It cannot be ignored, waived or lowered."


def profile_row(profile: Profile) -> tuple[str, ...]:
    """Name, CF version, grid, period and layers."""
    if not (product := profile.product):
        return profile.name, "as claimed", "any", "any CCI file", ""
    calendar = product.calendar
    last = min(filter(None, (calendar.last, calendar.end)), default="..")
    period = (
        "planned"
        if product.follows
        else f"{max(calendar.start, calendar.first or calendar.start)}/{last}"
    )
    layers = ", ".join(layer.name for layer in product.layers)
    return profile.name, f"CF-{product.cf}", f"{product.grid.step:g} deg", period, layers


def profile_line(profile: Profile) -> str:
    return printable("{:<28} {:<10} {:<8} {:<21} {}".format(*profile_row(profile)).rstrip())


def profile_lines(profile: Profile) -> Iterator[str]:
    facts = asdict(profile)
    product = facts.pop("product") or {}
    product.pop("other_dois", None)
    text = yaml.safe_dump(
        _pruned({"name": profile.name} | product | facts),
        sort_keys=False,
        default_flow_style=None,
        width=100,
    )
    return map(printable, text.splitlines())


def _pruned(value: object) -> object:
    if isinstance(value, dict):
        return {
            key: _pruned(item) for key, item in value.items() if item is not None and item != ()
        }
    if isinstance(value, tuple):
        return [_pruned(item) for item in value]
    return value if isinstance(value, int | float) else str(value)
