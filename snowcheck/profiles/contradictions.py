"""Finds what is missing in the merged facts of one product, and what does not fit together."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from snowcheck.common import limits, units
from snowcheck.common.isotime import DAY, parse_duration
from snowcheck.common.wording import did_you_mean, quoted
from snowcheck.profiles.layers import codes_of, fields_of, has_only_flags
from snowcheck.profiles.periods import MONTHLY
from snowcheck.profiles.resolve import Facts, period_in
from snowcheck.textfiles.schema import Keys

_BITS = {"byte": 8, "short": 16, "int": 32}
_OF_A_PRODUCT = ("project", "level", "cf", "platform", "sensor", "start", "carries", "grid", "crs")
_OF_A_TABLE = {
    "grid": ("step", "south", "north", "west", "east", "time_units"),
    "crs": ("variable", "name", "epsg", "semi_major_axis", "inverse_flattening"),
}
_OF_A_LAYER = ("name", "long_name", "type", "fill", "valid_range", "units")
_OF_AN_ENTRY = {
    "regions": ("south", "north", "west", "east"),
    "season": ("least", "most", "below", "above", "slack"),
    "daily_change": ("factor", "amount"),
}


class Contradiction(NamedTuple):
    message: str
    facts: tuple[Keys, ...]  # those that it is about, with the most likely cause first
    unless: str | None = None  # a key that, if it was written wrongly, is the real cause


def contradictions_in(facts: Facts) -> Iterator[Contradiction]:
    lacking = list(_missing_facts(facts))
    yield from lacking
    if "carries" in facts:
        yield from _in_layers(facts)
    if not any(one.facts[0][0] == "grid" for one in lacking):
        yield from _in_grid(facts["grid"])
    yield from _in_durations(facts)
    if facts.get("start") and facts.get("end", facts["start"]) < facts["start"]:
        message = f"the version ends on {facts['end']}, before its start on {facts['start']}"
        yield Contradiction(message, (("end",), ("start",)))


def impossible_in(facts: Facts) -> Iterator[Contradiction]:
    """What no file can have. Such a rule set still loads, as it did in earlier releases."""
    grid = facts.get("grid", {})
    for side in ("south", "north"):
        if 90 < abs(grid.get(side, 0)) < math.inf:
            message = f"{side} is {grid[side]:.10g}; a latitude lies between -90 and 90"
            yield Contradiction(message, (("grid", side),))
    if 360 + 1e-6 < grid.get("east", 0) - grid.get("west", 0) < math.inf:
        message = "the grid is wider than 360 degrees"
        yield Contradiction(message, (("grid", "east"), ("grid", "west")))

    owners = dict.fromkeys(("time", "lat", "lon"), "a coordinate")
    owners[facts.get("crs", {}).get("variable")] = "the grid mapping"
    for role in dict.fromkeys(facts.get("carries", ())):
        name = facts.get("layers", {}).get(role, {}).get("name")
        if name and name in owners:
            message = f"layer {quoted(role)} is named {quoted(name)}, and so is {owners[name]}"
            yield Contradiction(message, (("layers", role, "name"), ("carries",)))
        owners.setdefault(name, f"layer {quoted(role)}")


def _missing_facts(facts: Facts) -> Iterator[Contradiction]:
    remedy = "add it, or let the version extend one that has it"
    for key in _OF_A_PRODUCT:
        if key not in facts:
            yield Contradiction(f"the product has no '{key}'; {remedy}", ((key,),))
        for inner in _OF_A_TABLE.get(key, ()):
            if key in facts and inner not in facts[key]:
                yield Contradiction(f"the {key} has no '{inner}'; {remedy}", ((key, inner),))
    for table, needed in _OF_AN_ENTRY.items():
        for name, entry in facts["plausibility"][table].items():
            for key in needed:
                if entry and key not in entry:
                    keys = ("plausibility", table, name, key)
                    yield Contradiction(f"{quoted(name)} has no '{key}'", (keys,))


def _in_grid(grid: Facts) -> Iterator[Contradiction]:
    if not units.readable_time(grid["time_units"]):
        message = f"time_units is {quoted(grid['time_units'])}; expected '<unit> since <date>'"
        yield Contradiction(message, (("grid", "time_units"),))
    step = grid["step"]
    pixels = 1
    for axis, first, last in (("lat", "south", "north"), ("lon", "west", "east")):
        low, high = grid[first], grid[last]
        if low >= high:
            message = f"{first} is {low:.10g} and {last} is {high:.10g}; {last} must be the greater"
            if axis == "lon" and low > 0 > high:
                message += f", so a region across the date line has `east: {high + 360:.10g}`"
            yield Contradiction(message, (("grid", last), ("grid", first)))
            return
        size = 0
        if math.isfinite((high - low) / step):
            size = round((high - low) / step)
        pixels *= size
        if size < 2 or not math.isclose(size * step, high - low, abs_tol=1e-6):
            message = f"a step of {step:g} does not divide {axis} from {low:.10g} to {high:.10g}"
            yield Contradiction(message, (("grid", "step"), ("grid", first), ("grid", last)))
            return
    # Coarser grids are accepted at any size, because their names and headers can be checked.
    if step < 0.001 and pixels > limits.LAYER_PIXELS:
        message = (
            f"this grid has {pixels:,} pixels, and the limit is {limits.LAYER_PIXELS:,}; "
            "give a smaller region with south, north, west and east"
        )
        sides = [("grid", side) for side in ("south", "north", "west", "east")]
        yield Contradiction(message, (("grid", "step"), *sides))


def _in_durations(facts: Facts) -> Iterator[Contradiction]:
    """The files of a daily product may be some days apart, so its resolution may be such as P2D."""
    period = period_in(facts)
    for name in ("time_coverage_duration", "time_coverage_resolution"):
        found = str(facts.get("fixed", {}).get(name, period.duration))
        seconds = parse_duration(found) or 0
        if period is MONTHLY:
            fits = seconds == parse_duration(period.duration)
        elif name == "time_coverage_resolution":
            fits = DAY - 1 <= seconds < 28 * DAY
        else:
            fits = DAY - 1 <= seconds <= DAY
        if not fits:
            message = (
                f"{name} is {quoted(found)}, but each file is of one {period}; "
                "leave it out, because it follows from `period`, which is day or month"
            )
            yield Contradiction(message, (("fixed", name),), unless="period")


def _in_layers(facts: Facts) -> Iterator[Contradiction]:
    all_layers = facts.get("layers", {})
    if not facts["carries"]:
        message = "`carries` is empty; a product needs at least one layer"
        yield Contradiction(message, (("carries",),))
    for role in facts["carries"]:
        parent = all_layers.get(role, {}).get("uncertainty_of", role)
        if role not in all_layers:
            message = f"no layer has the role {quoted(role)}{did_you_mean(role, all_layers)}"
            yield Contradiction(message, (("carries",), ("layers", role)))
        elif parent not in all_layers:
            message = f"no layer has the role {quoted(parent)}{did_you_mean(parent, all_layers)}"
            yield Contradiction(message, (("layers", role, "uncertainty_of"), ("layers", parent)))
        else:
            yield from _in_layer(role, parent, facts)


def _in_layer(role: str, parent: str, facts: Facts) -> Iterator[Contradiction]:
    fields = fields_of(role, facts["layers"])
    codes = codes_of(fields, facts)
    for value in fields.get("flags", ()):
        if "meaning" not in codes.get(value, ()):
            message = f"flag {value} of layer {quoted(role)} has no meaning under `codes`"
            flags = [("layers", owner, "flags") for owner in (role, parent)]
            yield Contradiction(message, (*flags, ("codes", str(value), "meaning")))
    problems = list(_problems_of_layer(role, fields))
    if has_only_flags(fields) and role == facts["carries"][0]:
        message = "the main layer must have measurements, so it needs `measured` and `units`"
        problems.append((message, ("flags", "measured", "units")))
    for message, names in problems:
        keys = [("layers", owner, name) for name in names for owner in (role, parent)]
        unless = None
        if names == ("units",) and "units" not in fields:
            unless = "flags"  # a layer of flags only needs no units
        yield Contradiction(message, tuple(keys), unless)


def _problems_of_layer(role: str, fields: Facts) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each message, with the keys of the layer that it is about."""
    name = fields.get("name", role)
    title = f"layer {quoted(role)}"
    if name != role:
        title += f" ({name})"
    for key in _OF_A_LAYER:
        if key not in fields and not (key == "units" and has_only_flags(fields)):
            yield f"{title} has no '{key}'", (key,)
    if "units" in fields and not units.valid(fields["units"]):
        yield f"UDUNITS does not know the units of {name}, {quoted(fields['units'])}", ("units",)
    if "type" in fields:
        yield from _values_beyond_type(name, fields)
    for key in ("valid_range", "measured"):
        if key in fields and fields[key][0] > fields[key][1]:
            yield f"a range of {name} runs from high to low", (key,)

    flags = fields.get("flags", ())
    fill = fields.get("fill")
    measured = fields.get("measured") or fields.get("valid_range")
    low, high = math.inf, -math.inf
    if measured and not has_only_flags(fields):
        low, high = measured
    if fill is not None and (low <= fill <= high or fill in flags):
        message = f"the fill value of {name}, {fill}, is a measurement or a flag"
        yield message, ("fill", "flags", "measured", "valid_range")
    for value in flags:
        if low < value <= high:  # the lowest measurement may be a flag too, such as bare ground
            message = f"flag {value} of {name} lies among its measurements"
            if "measured" not in fields:
                message += (
                    "; give their range as `measured`, or leave out `units` if there are none"
                )
            yield message, ("flags", "measured", "valid_range")
            return


def _values_beyond_type(name: str, fields: Facts) -> Iterator[tuple[str, tuple[str, ...]]]:
    bits = _BITS[fields["type"].removeprefix("u")]
    lowest = -(2 ** (bits - 1))
    if fields["type"].startswith("u"):
        lowest = 0
    for key in ("fill", "valid_range", "measured", "flags"):
        values = fields.get(key, [])
        if not isinstance(values, list):
            values = [values]
        for value in values:
            if not lowest <= value < lowest + 2**bits:
                yield (
                    f"{value} does not fit {name}, a layer of type {fields['type']}",
                    (key, "type"),
                )
                break
