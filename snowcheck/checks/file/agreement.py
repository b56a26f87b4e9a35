"""Global attributes that repeat what the name, the profile or the coordinates say."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from snowcheck.checks.causes import WRONG_GRID, anywhere
from snowcheck.checks.expected import Extent, extent_of, global_value, grid_extent
from snowcheck.checks.fault import Fault, wrong_value
from snowcheck.checks.file.global_attributes import SOURCE, quantity, wrong_global_attribute
from snowcheck.checks.grid_fit import TOLERANCE, is_on_grid
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.isotime import DAY, midnight, parse_duration, parse_timestamp
from snowcheck.common.wording import listed, quoted
from snowcheck.header.edits import SetAttribute
from snowcheck.header.times import time_of
from snowcheck.profiles.axes import DEGREES
from snowcheck.profiles.identify import days_stated
from snowcheck.profiles.model import version_key
from snowcheck.profiles.names import parse_version

rules = RuleGroup[Subject]()

_START, _END = "time_coverage_start", "time_coverage_end"
# In degrees.
_ANGLES = dict.fromkeys(
    ("", "deg", "degree", "degrees", "°", "degrees_north", "degrees_east", "n", "e"), 1.0
)
_ANGLES |= {"s": -1, "w": -1, "arcmin": 1 / 60, "arcsec": 1 / 3600}
_LENGTHS = {
    "km": 1 / 111,
    "ki": 1 / 111,
    "m": 1 / 111_000,
    "me": 1 / 111_000,
}  # by their first two letters
# A number or fraction with its unit, which in "0.05 x 0.05 deg" stands after the second. Or a number alone.
_FIGURE = re.compile(
    r"(?<![a-wyz\d.:_])(\d*[.,]?\d+)(?:/(\d+))?"
    r"(?=(?: ?[x\u00d7] ?[\d.]+)?[ -]?(°|º|deg|arc[ -]?min|arc[ -]?sec|km|kilom|met|m\b|$))",
    re.IGNORECASE,
)


def _explained_if_by_time(s: Subject, fault: Fault, stated_in: str) -> Fault:
    """Where time contradicts the name, that is the one fault. An attribute may side with time."""
    days = days_stated(s.header)
    if "time" in days and days["time"] != s.day and days.get(stated_in) == days["time"]:
        return replace(fault, explained_by=anywhere("time.value"))
    return fault


@rules.add("global.id", ERROR, "PSD table 3.1", products_only=True)
def identifier(s: Subject) -> Iterator[Fault]:
    """id is the file name."""
    found, right = s.header.text("id"), global_value(s, "id")
    if found is not None and right is not None and found not in (right, s.name.text):
        yield _explained_if_by_time(
            s, wrong_global_attribute(s, "id", f"the file name, {quoted(str(right))}"), "id"
        )
    elif found is not None and right is None and s.declared_only:
        yield wrong_global_attribute(s, "id", "the file name; a template leaves it to stamping")


@rules.add("global.product-version", ERROR, SOURCE, products_only=True)
def product_version(s: Subject) -> Iterator[Fault]:
    """product_version is the version in the name."""
    found = s.header.text("product_version")
    if found is not None and (
        parse_version(found) != found or version_key(found) != version_key(s.product.version)
    ):
        yield wrong_global_attribute(s, "product_version")


@rules.add("global.key-variables", ERROR, SOURCE)
def key_variables(s: Subject) -> Iterator[Fault]:
    """key_variables lists variables of the file: for a product, its main layer among them."""
    if (found := s.header.text("key_variables")) is None:
        return
    names = re.findall(r"[^\s,]+", found)
    layers = [layer.name for layer in s.product.layers] if s.profile.product else []
    if layers and layers[0] not in names:
        yield wrong_global_attribute(s, "key_variables")
    elif absent := [
        name for name in names if name not in s.header.variables and name not in layers
    ]:
        yield wrong_global_attribute(
            s, "key_variables", f"variables of the file, which has no {listed(absent)}"
        )


@rules.add("global.geospatial", ERROR, SOURCE)
def geospatial(s: Subject) -> Iterator[Fault]:
    """The bounding box, the resolutions and their units agree with the coordinates.

    Numbers may be stored as text. The box may run along the outer pixels' edges or centres.
    """
    for axis, degrees in DEGREES.items():
        name = f"geospatial_{axis}_units"
        found = s.header.text(name)
        if found is not None and not degrees.fullmatch(found):
            yield wrong_global_attribute(s, name)
    faults = list(_against_extents(s, {axis: _extents(s, axis) for axis in DEGREES}))
    if not s.profile.product or is_on_grid(s):
        yield from faults
        return
    # On a wrong grid, an attribute that describes the right grid is no second fault.
    right_extents = {axis: [grid_extent(s.product.grid, axis)] for axis in DEGREES}
    wrong_on_either_grid = {fault.attribute for fault in _against_extents(s, right_extents)}
    for fault in faults:
        if fault.attribute in wrong_on_either_grid:
            yield fault
        else:
            yield replace(fault, explained_by=WRONG_GRID)


def _against_extents(s: Subject, by_axis: dict[str, list[Extent]]) -> Iterator[Fault]:
    for axis, extents in by_axis.items():
        prefix = f"geospatial_{axis}_"
        # Other projects' extents may be corners, or rounded.
        cell = extents[0].resolution if extents and not s.profile.product else None
        lows = [low + share * step for low, _, step in extents for share in (0, 0.5)]
        highs = [high - share * step for _, high, step in extents for share in (0, 0.5)]
        yield from _compare(s, prefix + "min", lows, 0.51 * cell if cell else TOLERANCE)
        yield from _compare(s, prefix + "max", highs, 0.51 * cell if cell else TOLERANCE)
        yield from _compare(
            s,
            prefix + "resolution",
            [e.resolution for e in extents],
            0.05 * cell if cell else TOLERANCE,
        )
    if s.profile.product:
        text, steps = (
            s.header.text("spatial_resolution") or "",
            [extent.resolution for extent in by_axis["lat"]],
        )
        if steps and not any(_fits_step(text, step) for step in steps):
            yield wrong_global_attribute(
                s, "spatial_resolution", f"{steps[0]:g} degree, by the coordinates"
            )


def _fits_step(text: str, step: float) -> bool:
    """Free text: only a figure can contradict the grid. Degrees are exact, and lengths a round figure."""
    angles, lengths = [], []
    for number, divisor, unit in _FIGURE.findall(
        re.sub(r"(?i)\bat \d[^,;)]*", "", text[:500])
    ):  # not "at 60 N"
        value = float(number.replace(",", ".")) / (float(divisor or 1) or math.nan)
        unit = re.sub(r"[ -]", "", unit.lower())
        if length := _LENGTHS.get(unit[:2]):
            lengths.append(value * length)
        else:
            angles.append(value * _ANGLES.get(unit, 1))
    if angles:
        return all(abs(angle - step) <= TOLERANCE for angle in angles)
    return not lengths or any(_is_about(length, step) for length in lengths)


def _is_about(length: float, step: float) -> bool:
    """0.05 degree is called both 4 and 5 km."""
    return step / 1.5 <= length <= step * 1.5


def _extents(s: Subject, axis: str) -> list[Extent]:
    """Those that the attributes may describe. Without usable coordinates, that of the product."""
    extents = [extent] if (extent := extent_of(s, axis)) else []
    if s.profile.product and not extents:
        extents.append(grid_extent(s.product.grid, axis))
    if s.whole_grid:  # ncks leaves the whole map's attributes on a sample
        extents.append(grid_extent(s.whole_grid, axis))
    return extents


def _compare(s: Subject, name: str, accepted: list[float], slack: float) -> Iterator[Fault]:
    if (found := s.header.attributes.get(name)) is None:
        return
    is_resolution = name.endswith("resolution")
    furthest = 90 if "_lat_" in name and not is_resolution else 360
    number, unit = quantity(found) or (math.nan, "?")
    if unit in _ANGLES:
        degrees = number * _ANGLES[unit]
        agrees = (
            any(abs(degrees - right) <= slack for right in accepted)
            if accepted
            else abs(degrees) <= furthest
        )
    elif is_resolution and unit in _LENGTHS and s.profile.product:
        agrees = any(_is_about(number * _LENGTHS[unit], right) for right in accepted)
    else:
        agrees = is_resolution and not s.profile.product  # other projects describe theirs in words
    if not agrees:
        yield wrong_global_attribute(
            s,
            name,
            f"{accepted[0]:g}, by the coordinates" if accepted else f"a number up to {furthest}",
        )


@rules.add("global.duration", ERROR, SOURCE)
def duration(s: Subject) -> Iterator[Fault]:
    """time_coverage_duration and time_coverage_resolution are ISO 8601 durations.

    In another project's file, the resolution may be a CCI term instead.
    """
    terms = () if s.profile.product else s.profile.resolution_terms
    for name, words in (("time_coverage_duration", ()), ("time_coverage_resolution", terms)):
        if (
            (found := s.header.text(name)) is not None
            and found not in words
            and parse_duration(found) is None
        ):
            yield wrong_global_attribute(s, name, "an ISO 8601 duration, such as 'P1D'")


@rules.add("global.time-coverage", ERROR, SOURCE)
def time_coverage(s: Subject) -> Iterator[Fault]:
    """time_coverage_start and _end are yyyymmddThhmmssZ, and span the date in the name.

    The extended form is accepted too. A product covers its whole day, up to 23:59:59 or the next
    midnight; covering only part of it is a warning.
    """
    moments = {}
    for name in (_START, _END):
        if (found := s.header.text(name)) is None:
            continue
        if moment := parse_timestamp(found):
            moments[name] = moment
        else:
            yield wrong_global_attribute(s, name, "a time as yyyymmddThhmmssZ")
    if len(moments) == 2 and moments[_END] < moments[_START] and not _is_off_the_day(s, moments):
        fix = tuple(
            SetAttribute(None, name, right) for name in moments if (right := global_value(s, name))
        )
        yield wrong_value(
            s, None, _END, None, expected=f"a time after {_START}", fix=fix, mendable=bool(fix)
        )
    elif s.profile.product and s.day:
        for fault in _whole_day(s, midnight(s.day), moments):
            yield _explained_if_by_time(s, fault, _START)
    elif s.name.day:
        yield from _around_the_name(s, midnight(s.name.day), moments)


def _is_off_the_day(s: Subject, moments: dict[str, datetime]) -> bool:
    """Then that is the fault in a product, and says which of the two to mend."""
    return bool(s.profile.product and s.day) and any(
        moment.date() != s.day for moment in moments.values()
    )


def _whole_day(s: Subject, start: datetime, moments: dict[str, datetime]) -> Iterator[Fault]:
    for name, moment in moments.items():
        seconds = (moment - start).total_seconds()
        if seconds not in ((0,) if name == _START else (DAY - 1, DAY)):
            yield wrong_global_attribute(s, name, severity=WARNING if 0 < seconds < DAY else None)


def _around_the_name(s: Subject, named: datetime, moments: dict[str, datetime]) -> Iterator[Fault]:
    """The date of another project's file may be the start, the middle or the end of what it covers."""
    unit = timedelta(days={4: 366, 6: 31}.get(s.name.precision, 1))
    step = timedelta(
        seconds=min(parse_duration(s.header.text("time_coverage_resolution") or "") or 0, 1e10)
    )
    reach = max(step, unit, timedelta(days=31))
    times = [
        named,
        *filter(None, (time_of(s.header.variables.get("time"), step=i) for i in (0, -1))),
    ]
    expected = f"a time that fits the date in the name, {named.date()}"
    if (start := moments.get(_START)) and (start - named > unit or min(times) - start > reach):
        yield wrong_value(s, None, _START, None, expected=expected)
    length = parse_duration(s.header.text("time_coverage_duration") or "") or 0
    from_the_name = start is not None and abs(start - named) <= unit
    if end := moments.get(_END):
        too_late = end - max(times) > reach and not (
            from_the_name and (end - named).total_seconds() <= 1.1 * length
        )
        if end < named or too_late:
            yield wrong_value(s, None, _END, None, expected=expected)
