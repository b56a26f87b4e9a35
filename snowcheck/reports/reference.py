"""The text that `snowcheck rules` and `snowcheck profiles` print."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import yaml

from snowcheck.checks.rule import Depth, Rule
from snowcheck.common.wording import printable
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.model import Product, Profile


def rule_line(rule: Rule) -> str:
    return f"{rule.id:<28} {rule.severity:<8} {rule.summary}"


def rule_lines(rule: Rule) -> Iterator[str]:
    yield f"{rule.id} ({rule.severity})\n\n{rule.explanation}\n\nSource: {rule.source}"
    if rule.depth is Depth.PIXELS:
        yield "This rule needs the pixels, so it does not run with --header-only."
    if rule.cannot_be_ignored:
        yield "This rule cannot be ignored, waived or lowered."


def threshold_lines(rule: Rule, catalog: Catalog) -> Iterator[str]:
    """Each threshold that the rule names, with the values that apply and its explanation."""
    declarations: dict[str, Any] = {}
    for rule_set in catalog.rule_sets.values():
        declarations |= rule_set.get("plausibility", {}).get("thresholds", {})
    for name in dict.fromkeys(re.findall(r"`(\w+)`", rule.explanation)):
        if name not in declarations:
            continue
        yield ""
        yield printable(f"{name} is {_values_of(name, catalog)}.")
        for line in textwrap.wrap(declarations[name]["explanation"], width=96):
            yield printable(f"    {line}")


def _values_of(threshold: str, catalog: Catalog) -> str:
    """Such as "12 for swe, and otherwise 0"."""
    families_by_value: dict[float, dict[str, None]] = {}
    for profile in catalog.listing():
        if profile.product:
            value = profile.product.plausibility.thresholds[threshold]
            families_by_value.setdefault(value, {})[profile.product.family] = None
    *unusual, usual = sorted(families_by_value, key=lambda value: len(families_by_value[value]))
    if not unusual:
        return f"{usual:g}"
    exceptions = [f"{value:g} for {' and '.join(families_by_value[value])}" for value in unusual]
    return f"{', '.join(exceptions)}, and otherwise {usual:g}"


def profile_row(profile: Profile) -> tuple[str, ...]:
    """The name, the CF version, the grid, the period and the layers."""
    product = profile.product
    if not product:
        return profile.name, "as claimed", "any", "any CCI file", ""
    layers = ", ".join(layer.name for layer in product.layers)
    return profile.name, f"CF-{product.cf}", f"{product.grid.step:g} deg", _period(product), layers


def _period(product: Product) -> str:
    """The days that both the release and its sensor cover. An open end is shown as ".."."""
    if product.follows:
        return "planned"
    calendar = product.calendar
    first = max(calendar.start, calendar.first or calendar.start)
    known_ends = [day for day in (calendar.last, calendar.end) if day]
    if not known_ends:
        return f"{product.period.label(first)}/.."
    return f"{product.period.label(first)}/{product.period.label(min(known_ends))}"


def profile_line(profile: Profile) -> str:
    name, cf_version, grid, period, layers = profile_row(profile)
    return printable(f"{name:<28} {cf_version:<10} {grid:<8} {period:<21} {layers}".rstrip())


def profile_lines(profile: Profile) -> Iterator[str]:
    """All facts of a profile, as YAML."""
    facts = asdict(profile)
    product_facts = facts.pop("product") or {}
    product_facts.pop("other_dois", None)
    all_facts = _for_yaml({"name": profile.name} | product_facts | facts)
    text = yaml.safe_dump(all_facts, sort_keys=False, default_flow_style=None, width=100)
    return map(printable, text.splitlines())


def _for_yaml(value: object) -> object:
    """Leaves out the empty entries, and turns all values but numbers into text."""
    if isinstance(value, dict):
        return {key: _for_yaml(item) for key, item in value.items() if item not in (None, ())}
    if isinstance(value, tuple):
        return [_for_yaml(item) for item in value]
    if isinstance(value, int | float):
        return value
    return str(value)
