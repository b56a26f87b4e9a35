"""The global attributes that give the bounding box and the resolution."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_GRID
from snowcheck.checks.expected import Extent, extent_of, grid_extent
from snowcheck.checks.fault import Fault
from snowcheck.checks.file.global_attributes import SOURCE, quantity, wrong_global_attribute
from snowcheck.checks.grid_fit import TOLERANCE, is_on_grid, tolerance_for
from snowcheck.checks.rule import ERROR, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.profiles.axes import DEGREES

rules = RuleGroup[Subject]()

# The size of each unit in degrees. West and south turn the sign.
_ANGLES = {
    "": 1,
    "deg": 1,
    "degree": 1,
    "degrees": 1,
    "°": 1,
    "degrees_north": 1,
    "degrees_east": 1,
    "n": 1,
    "e": 1,
    "s": -1,
    "w": -1,
    "arcmin": 1 / 60,
    "arcsec": 1 / 3600,
}
# The same for kilometres and metres at the equator, by the first two letters of the unit.
_LENGTHS = {"km": 1 / 111, "ki": 1 / 111, "m": 1 / 111_000, "me": 1 / 111_000}
_NUMBER_WITH_UNIT = re.compile(
    r"""
    (?<![a-wyz\d.:_])            # not within a word or a number, but it may follow an x
    (\d*[.,]?\d+)                # the number
    (?:/(\d+))?                  # its divisor, as in 1/20
    (?=
      (?:[ ]?[x\u00d7][ ]?[\d.]+)?  # in "0.05 x 0.05 deg" the unit follows the second number
      [ -]?
      (°|º|deg|arc[ -]?min|arc[ -]?sec|km|kilom|met|m\b|$)  # the unit, or the end of the text
    )
    """,
    re.IGNORECASE | re.VERBOSE,
)
# A remark such as "at 60 N", whose number is no resolution.
_AT_A_LATITUDE = re.compile(r"\bat \d[^,;)]*", re.IGNORECASE)


@rules.add("global.geospatial", ERROR, SOURCE)
def geospatial(subject: Subject) -> Iterator[Fault]:
    """The bounding box, the resolutions and their units agree with the coordinates.

    Numbers may be stored as text. The box may run along the outer pixels' edges or centres.
    """
    prefixes = ("geospatial_", "spatial_resolution")
    if not any(name.startswith(prefixes) for name in subject.header.attributes):
        raise needs.NothingToCheck
    for axis, degrees in DEGREES.items():
        name = f"geospatial_{axis}_units"
        found = subject.header.text(name)
        if found is not None and not degrees.fullmatch(found):
            yield wrong_global_attribute(subject, name)
    extents = {axis: _accepted_extents(subject, axis) for axis in DEGREES}
    faults = list(_faults_against(subject, extents))
    if not subject.profile.product or is_on_grid(subject):
        yield from faults
        return
    # On a wrong grid, an attribute that describes the right grid is no second fault.
    right_extents = {axis: [grid_extent(subject.product.grid, axis)] for axis in DEGREES}
    wrong_on_both_grids = {fault.attribute for fault in _faults_against(subject, right_extents)}
    for fault in faults:
        if fault.attribute in wrong_on_both_grids:
            yield fault
        else:
            yield replace(fault, explained_by=WRONG_GRID)


def _accepted_extents(subject: Subject, axis: str) -> list[Extent]:
    """The extents that the attributes may describe."""
    extents = []
    by_coordinates = extent_of(subject, axis)
    if by_coordinates:
        extents.append(by_coordinates)
    elif subject.profile.product:
        extents.append(grid_extent(subject.product.grid, axis))
    if subject.whole_grid:  # ncks leaves the attributes of the whole map on a sample
        extents.append(grid_extent(subject.whole_grid, axis))
    return extents


def _faults_against(subject: Subject, extents: dict[str, list[Extent]]) -> Iterator[Fault]:
    for axis in extents:
        yield from _faults_on_axis(subject, axis, extents[axis])
    if not subject.profile.product:
        return
    text = subject.header.text("spatial_resolution") or ""
    steps = [extent.resolution for extent in extents["lat"]]
    if steps and not any(_text_fits_step(text, step) for step in steps):
        expected = f"{steps[0]:g} degree, by the coordinates"
        yield wrong_global_attribute(subject, "spatial_resolution", expected)


def _faults_on_axis(subject: Subject, axis: str, extents: list[Extent]) -> Iterator[Fault]:
    edge_tolerance = step_tolerance = TOLERANCE
    if subject.profile.product:
        edge_tolerance = step_tolerance = tolerance_for(subject.product.grid.step)
    elif extents and extents[0].resolution:
        # Other projects may give pixel corners, or rounded numbers.
        edge_tolerance = 0.51 * extents[0].resolution
        step_tolerance = 0.05 * extents[0].resolution
    lows, highs, steps = [], [], []
    for extent in extents:
        lows += [extent.min, extent.min + extent.resolution / 2]
        highs += [extent.max, extent.max - extent.resolution / 2]
        steps.append(extent.resolution)
    yield from _compare(subject, f"geospatial_{axis}_min", lows, edge_tolerance)
    yield from _compare(subject, f"geospatial_{axis}_max", highs, edge_tolerance)
    yield from _compare(subject, f"geospatial_{axis}_resolution", steps, step_tolerance)


def _compare(
    subject: Subject, name: str, accepted: list[float], tolerance: float
) -> Iterator[Fault]:
    """If no coordinates give `accepted` values, any possible number of degrees is right."""
    found = subject.header.attributes.get(name)
    if found is None:
        return
    is_resolution = name.endswith("resolution")
    limit = 360
    if name in ("geospatial_lat_min", "geospatial_lat_max"):
        limit = 90
    number, unit = quantity(found) or (math.nan, "?")
    if unit in _ANGLES and accepted:
        agrees = any(abs(number * _ANGLES[unit] - right) <= tolerance for right in accepted)
    elif unit in _ANGLES:
        agrees = abs(number * _ANGLES[unit]) <= limit
    elif is_resolution and not subject.profile.product:
        agrees = True  # other projects may describe their resolution in words
    elif is_resolution and unit in _LENGTHS:
        agrees = any(_is_about(number * _LENGTHS[unit], right) for right in accepted)
    else:
        agrees = False
    if agrees:
        return
    if accepted:
        yield wrong_global_attribute(subject, name, f"{accepted[0]:g}, by the coordinates")
    else:
        yield wrong_global_attribute(subject, name, f"a number up to {limit}")


def _text_fits_step(text: str, step: float) -> bool:
    """Whether the numbers in a free text fit the grid's step.

    Angles must be exact. A length counts only if there is no angle, and may be rounded.
    """
    angles, lengths = [], []
    text = _AT_A_LATITUDE.sub("", text[:500])
    for number, divisor, unit in _NUMBER_WITH_UNIT.findall(text):
        value = float(number.replace(",", "."))
        if divisor and int(divisor) == 0:
            value = math.nan
        elif divisor:
            value /= float(divisor)
        unit = unit.lower().replace(" ", "").replace("-", "")
        if unit[:2] in _LENGTHS:
            lengths.append(value * _LENGTHS[unit[:2]])
        else:
            angles.append(value * _ANGLES.get(unit, 1))
    if angles:
        return all(abs(angle - step) <= tolerance_for(step) for angle in angles)
    if lengths:
        return any(_is_about(length, step) for length in lengths)
    return True


def _is_about(length: float, step: float) -> bool:
    """The margin is wide, because people call 0.05 degree both 4 km and 5 km."""
    return step / 1.5 <= length <= step * 1.5
