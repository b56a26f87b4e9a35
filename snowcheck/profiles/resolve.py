"""Turns the merged facts of a rule set into a profile."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from snowcheck.common.ranges import Range
from snowcheck.common.wording import did_you_mean, quoted
from snowcheck.profiles.model import (
    Calendar,
    Code,
    Crs,
    Deviation,
    Grid,
    Layer,
    Product,
    Profile,
    Span,
    Summer,
)
from snowcheck.profiles.plausibility import build_plausibility
from snowcheck.profiles.vocabulary import expand

Facts = dict[str, Any]

_BITS = {"byte": 8, "short": 16, "int": 32}


def merge(*layers: Mapping[str, Any]) -> Facts:
    """Later facts win. Tables merge key by key; anything else is replaced whole."""
    merged: Facts = {}
    for facts in layers:
        for key, value in facts.items():
            both_tables = isinstance(value, dict) and isinstance(merged.get(key), dict)
            merged[key] = merge(merged[key], value) if both_tables else value
    return merged


def build_profile(
    name: str, facts: Facts, product: Product | None = None, deviations: Iterable[Facts] = ()
) -> Profile:
    sources = dict(facts.get("sources", {}))
    if "source" in facts:
        sources["version"] = facts["source"]
    words = {}
    if product:
        words = {key: ", ".join(terms) for key, terms in product.terms.items()}
        words |= {"level": product.level, "step": f"{product.grid.step:g}"}
    return Profile(
        name=name,
        standards=facts["standards"],
        standards_year=facts["standards_years"].get(facts["standards"]),
        levels=tuple(facts["levels"]),
        required=(*facts["required"], *facts.get("also_required", ())),
        fixed=facts.get("fixed", {}),
        choices={key: tuple(values) for key, values in facts.get("choices", {}).items()},
        defaults={
            key: re.sub(r"\{(\w+)\}", lambda m: words.get(m[1], m[0]), text)
            for key, text in facts.get("defaults", {}).items()
        },
        inspire={name: element for element, names in facts["inspire"].items() for name in names},
        vocabulary={key: _terms(terms) for key, terms in facts["vocabulary"].items()},
        sources=sources,
        only_with_grid=tuple(facts.get("only_with_grid", ())),
        resolution_terms=tuple(facts.get("resolution_terms", ())),
        placeholders=tuple(facts.get("placeholders", ())),
        deviations=tuple(_deviation(entry) for entry in deviations),
        product=product,
    )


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
        other_dois={other: owner for other, owner in dois.items() if other != doi},
        cf=facts["cf"],
        terms=terms,
        accepted={key: own + _terms(facts.get(f"also_{key}", ())) for key, own in terms.items()},
        doubtful={key: _terms(facts.get(f"doubtful_{key}", ())) for key in terms},
        grid=Grid(**{key: facts["grid"][key] for key in Grid.__annotations__}),
        crs=Crs(**{key: crs[key] for key in Crs.__annotations__}),
        layers=tuple(_layer(role, facts) for role in facts["carries"]),
        reserved={int(value): meaning for value, meaning in facts.get("reserved", {}).items()},
        calendar=_calendar(facts),
        twins=tuple(facts.get("twins", ())),
        constant=tuple(facts.get("constant", ())),
        plausibility=build_plausibility(facts["plausibility"]),
    )


def _terms(entries: Iterable[str]) -> tuple[str, ...]:
    return tuple(term for entry in entries for term in expand(entry).split(", "))


def _deviation(entry: Facts) -> Deviation:
    own = {key: entry[key] for key in Deviation.__annotations__ if key in entry}
    own["variables"] = tuple(entry.get("variables", ()))
    return Deviation(**own)


def _role(role: str, layers: Facts) -> Facts:
    if role not in layers:
        raise ValueError(f"no layer has the role {quoted(role)}{did_you_mean(role, layers)}")
    return dict(layers[role])


def _layer(role: str, facts: Facts) -> Layer:
    layers = facts["layers"]
    own = _role(role, layers)
    if parent_role := own.pop("uncertainty_of", None):
        parent = merge(_role(parent_role, layers), {"northern": False})
        if parent.get("standard_name"):
            parent["standard_name"] += " standard_error"
        own = {key: parent[key] for key in parent.keys() - {"name", "uncertainty_of"}} | own
    for other in facts["carries"]:
        if _role(other, layers).get("uncertainty_of") == role:
            own["uncertainty"] = layers[other]["name"]
    codes = {int(value): code for value, code in facts.get("codes", {}).items()}
    if unknown := [
        value for value in own.get("flags", ()) if "meaning" not in codes.get(value, ())
    ]:
        raise ValueError(f"flag {unknown[0]} of layer {quoted(role)} has no meaning under `codes`")
    own["flags"] = tuple(_code(value, codes[value]) for value in own.get("flags", ()))
    own["valid_range"] = Range(*own["valid_range"])
    own["measured"] = Range(*own.get("measured") or own["valid_range"])
    if "documented_range" in own:
        own["documented_range"] = Range(*own["documented_range"])
    required = [own.pop(key) for key in ("name", "long_name", "type", "fill", "units")]
    layer = Layer(*required, **own)
    _verify(layer)
    return layer


def _code(value: int, facts: Facts) -> Code:
    own: Facts = facts | {"also": tuple(facts.get("also", ()))}
    return Code(value, **own)


def _verify(layer: Layer) -> None:
    bits = _BITS[layer.type.removeprefix("u")]
    lowest = 0 if layer.type.startswith("u") else -(2 ** (bits - 1))
    flags = [code.value for code in layer.flags]
    for value in (layer.fill, *layer.valid_range, *layer.measured, *flags):
        if not lowest <= value < lowest + 2**bits:
            raise ValueError(f"{value} does not fit {layer.name}, a layer of type {layer.type}")
    low, high = layer.measured
    if low > high or layer.valid_range.low > layer.valid_range.high:
        raise ValueError(f"a range of {layer.name} runs from high to low")
    if low <= layer.fill <= high or layer.fill in flags:
        raise ValueError(
            f"the fill value of {layer.name}, {layer.fill}, is a measurement or a flag"
        )
    if inside := [value for value in flags if low < value <= high]:
        raise ValueError(f"flag {inside[0]} of {layer.name} lies among its measurements")


def _calendar(facts: Facts) -> Calendar:
    rhythm = facts.get("rhythm", {})
    summer = rhythm.get("summer")
    return Calendar(
        start=_day(facts["start"]),
        end=_optional_day(facts.get("end")),
        first=_optional_day(facts.get("first")),
        last=_optional_day(facts.get("last")),
        gaps=tuple(_span(gap) for gap in facts.get("gaps", ())),
        every_second_day_until=_optional_day(rhythm.get("every_second_day_until")),
        summer=summer and Summer(_season(summer["core"]), _season(summer["within"])),
        complete=facts.get("complete", True),
        files=facts.get("files"),
        joined=facts.get("joined", False),
    )


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{text} is not a real date") from None


def _optional_day(text: str | None) -> date | None:
    return _day(text) if text else None


def _span(text: str) -> Span:
    first, _, last = text.partition("/")
    if (last or first) < first:
        raise ValueError(f"the gap {text} ends before it starts")
    return Span(_day(first), _day(last or first))


def _season(text: str) -> tuple[tuple[int, int], ...]:
    return tuple((day.month, day.day) for day in (_day(f"2001-{part}") for part in text.split("/")))
