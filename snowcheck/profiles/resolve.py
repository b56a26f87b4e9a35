"""Turns the merged facts of a rule set into a profile."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from snowcheck.profiles.layers import build_layer
from snowcheck.profiles.model import (
    Calendar,
    Crs,
    Deviation,
    Grid,
    Product,
    Profile,
    Span,
    Summer,
)
from snowcheck.profiles.periods import DAILY, MONTHLY, FilePeriod
from snowcheck.profiles.plausibility import build_plausibility
from snowcheck.profiles.vocabulary import expand

Facts = dict[str, Any]


def merge(*all_facts: Mapping[str, Any]) -> Facts:
    """Later facts win. Tables are merged key by key, and anything else is replaced whole."""
    merged: Facts = {}
    for facts in all_facts:
        for key, value in facts.items():
            if isinstance(value, dict) and isinstance(merged.get(key), dict):
                merged[key] = merge(merged[key], value)
            else:
                merged[key] = value
    return merged


def build_profile(
    name: str, facts: Facts, product: Product | None = None, deviations: Iterable[Facts] = ()
) -> Profile:
    sources = dict(facts.get("sources", {}))
    if "source" in facts:
        sources["version"] = facts["source"]
    return Profile(
        name=name,
        standards=facts["standards"],
        standards_year=facts["standards_years"].get(facts["standards"]),
        levels=tuple(facts["levels"]),
        required=(*facts["required"], *facts.get("also_required", ())),
        fixed=_fixed(facts, product),
        choices={key: tuple(values) for key, values in facts.get("choices", {}).items()},
        defaults=_defaults(facts, product),
        inspire=_inspire_elements(facts),
        vocabulary={key: _terms(terms) for key, terms in facts["vocabulary"].items()},
        sources=sources,
        only_with_grid=tuple(facts.get("only_with_grid", ())),
        resolution_terms=tuple(facts.get("resolution_terms", ())),
        placeholders=tuple(facts.get("placeholders", ())),
        deviations=tuple(_deviation(entry) for entry in deviations),
        product=product,
    )


def _fixed(facts: Facts, product: Product | None) -> dict[str, str | float]:
    """The global attributes with one right value. The durations follow from the product."""
    fixed = dict(facts.get("fixed", {}))
    if product:
        fixed.setdefault("time_coverage_duration", product.period.duration)
        fixed.setdefault("time_coverage_resolution", product.period.duration)
    return fixed


def _defaults(facts: Facts, product: Product | None) -> dict[str, str]:
    """The default texts of global attributes, with names such as {sensor} filled in."""
    defaults = dict(facts.get("defaults", {}))
    if product is None:
        return defaults
    words = {key: ", ".join(terms) for key, terms in product.terms.items()}
    words["period"] = product.period
    words["frequency"] = product.period.adjective
    words["level"] = product.level
    words["step"] = f"{product.grid.step:g}"
    for attribute in defaults:
        for name, word in words.items():
            defaults[attribute] = defaults[attribute].replace("{" + name + "}", word)
    return defaults


def _inspire_elements(facts: Facts) -> dict[str, str]:
    """For each attribute, the element of the INSPIRE record that it gives."""
    elements = {}
    for element, attributes in facts["inspire"].items():
        for attribute in attributes:
            elements[attribute] = element
    return elements


def build_product(
    facts: Facts,
    *,
    family: str,
    data_type: str,
    string: str,
    version: str,
    follows: str | None,
    dois: Mapping[str, str],
) -> Product:
    terms = {key: _terms(facts[key]) for key in ("platform", "sensor")}
    crs = {"datum": facts["crs"]["name"]} | facts["crs"]
    doi = facts.get("doi", {}).get(data_type)
    return Product(
        family=family,
        project=facts["project"],
        level=facts["level"],
        data_type=data_type,
        string=string.replace("_", facts.get("separator", "_")),
        version=version,
        follows=follows,
        doi=doi,
        other_dois={other: owner for other, owner in dois.items() if other != (doi or "").lower()},
        cf=facts["cf"],
        terms=terms,
        accepted={key: own + _terms(facts.get(f"also_{key}", ())) for key, own in terms.items()},
        doubtful={key: _terms(facts.get(f"doubtful_{key}", ())) for key in terms},
        grid=Grid(**{key: facts["grid"][key] for key in Grid.__annotations__}),
        period=period_in(facts),
        crs=Crs(**{key: crs[key] for key in Crs.__annotations__}),
        layers=tuple(build_layer(role, facts) for role in facts["carries"]),
        reserved={int(value): meaning for value, meaning in facts.get("reserved", {}).items()},
        calendar=_calendar(facts),
        twins=tuple(facts.get("twins", ())),
        constant=tuple(facts.get("constant", ())),
        plausibility=build_plausibility(facts["plausibility"]),
    )


def _terms(entries: Iterable[str]) -> tuple[str, ...]:
    terms = []
    for entry in entries:
        terms += expand(entry).split(", ")
    return tuple(terms)


def _deviation(entry: Facts) -> Deviation:
    fields = {key: entry[key] for key in Deviation.__annotations__ if key in entry}
    fields["variables"] = tuple(entry.get("variables", ()))
    return Deviation(**fields)


def period_in(facts: Facts) -> FilePeriod:
    return FilePeriod(facts.get("period", DAILY))


def _calendar(facts: Facts) -> Calendar:
    rhythm = facts.get("rhythm", {})
    calendar = Calendar(
        start=date.fromisoformat(facts["start"]),
        end=_optional_day(facts.get("end")),
        first=_optional_day(facts.get("first")),
        last=_optional_day(facts.get("last")),
        gaps=tuple(_span(gap) for gap in facts.get("gaps", ())),
        every_second_day_until=_optional_day(rhythm.get("every_second_day_until")),
        summer=_summer(rhythm.get("summer")),
        complete=facts.get("complete", True),
        files=facts.get("files"),
        joined=facts.get("joined", False),
    )
    if period_in(facts) is MONTHLY:
        return _in_whole_months(calendar)
    return calendar


def _in_whole_months(calendar: Calendar) -> Calendar:
    """A month has a file if any of its days has one."""
    return replace(
        calendar,
        start=MONTHLY.first_day(calendar.start),
        end=calendar.end and MONTHLY.last_day(calendar.end),
        first=calendar.first and MONTHLY.first_day(calendar.first),
        last=calendar.last and MONTHLY.last_day(calendar.last),
        gaps=tuple(_months_within(calendar.gaps)),
        every_second_day_until=None,
    )


def _months_within(gaps: Iterable[Span]) -> Iterator[Span]:
    days: set[int] = set()
    for gap in gaps:
        days.update(range(gap.first.toordinal(), gap.last.toordinal() + 1))
    for day in map(date.fromordinal, sorted(days)):
        last_day = MONTHLY.last_day(day)
        if day.day == 1 and days.issuperset(range(day.toordinal(), last_day.toordinal() + 1)):
            yield Span(day, last_day)


def _optional_day(text: str | None) -> date | None:
    if not text:
        return None
    return date.fromisoformat(text)


def _span(text: str) -> Span:
    """Reads one day, or FIRST/LAST."""
    first, _, last = text.partition("/")
    if not last:
        last = first
    return Span(date.fromisoformat(first), date.fromisoformat(last))


def _summer(facts: Facts | None) -> Summer | None:
    if not facts:
        return None
    return Summer(core=_season(facts["core"]), within=_season(facts["within"]))


def _season(text: str) -> tuple[tuple[int, int], ...]:
    """Reads MM-DD/MM-DD. It uses a year without 29 February, so both days exist in every year."""
    days = [date.fromisoformat(f"2001-{part}") for part in text.split("/")]
    return tuple((day.month, day.day) for day in days)
