"""Whether the snow in a map can be true. Areas are measured at one point a degree."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import INCOMPLETE_MAP, MISPLACED_MAP, anywhere
from snowcheck.checks.fault import Fault, Marks
from snowcheck.checks.pixels.grid_1deg import Grid1Deg, area, reference_land, rows_and_columns
from snowcheck.checks.pixels.northern_snow import northern_estimate
from snowcheck.checks.pixels.snow_cells import missing_orbit_codes
from snowcheck.checks.rule import NOTE, WARNING, Depth, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.evidence import Compared, Evidence
from snowcheck.common.regions import Region
from snowcheck.common.wording import counted, format_number
from snowcheck.header.model import Array, format_value
from snowcheck.profiles.model import Product
from snowcheck.profiles.plausibility import Thresholds

rules = RuleGroup[Subject](depth=Depth.PIXELS, products_only=True)

OBSERVED = "observed snow, NSIDC-0271 and IMS"
UNITS = {"mass": "Gt", "extent": "million km2"}


@rules.add("pixels.no-measurement", WARNING, "PUG 1.4")
def no_measurement(subject: Subject) -> Iterator[Fault]:
    """The main layer has at least one measurement.

    The rule looks at every pixel. A day without acquisitions should have no file.
    """
    needs.whole_product(subject)
    name = subject.product.main_layer.name
    statistics = needs.pixels_of(subject, name)
    if not statistics.measured:
        pixels = counted(statistics.pixels, "pixel")
        message = f"{name} has no measurement anywhere on the map, in {pixels}"
        yield Fault(message, name, count=statistics.pixels)


@rules.add("pixels.fraction", WARNING, "PUG 3.1", explained_by=anywhere("pixels.uniform"))
def fraction(subject: Subject) -> Iterator[Fault]:
    """A layer in percent does not hold fractions from 0 to 1.

    The rule reports a main layer in percent whose highest measurement is above 0 and at most 1.
    """
    layer = subject.product.main_layer
    needs.whole_product(subject)
    statistics = needs.pixels_of(subject, layer.name)
    if layer.units not in ("percent", "%"):
        return
    if statistics.extremes and 0 < statistics.extremes.high <= 1:
        message = (
            f"all {counted(statistics.measured, 'measurement')} of {layer.name}, across the whole "
            "map, lie from 0 to 1, like a fraction; expected percent"
        )
        yield Fault(message, layer.name, count=statistics.measured)


@rules.add(
    "pixels.coverage",
    WARNING,
    OBSERVED,
    explained_by=MISPLACED_MAP + anywhere("pixels.no-measurement"),
)
def coverage(subject: Subject) -> Iterator[Fault]:
    """Most of the land has a retrieval, or lies under cloud, night or a static mask.

    The rule takes the land north of `retrieved_north_of`. At most the share `land_in_fill` of it
    may be fill. At most `land_unretrieved` may be fill or have a code for an error; in a single
    region, that limit is `region_unretrieved`. At most `land_masked` may be masked as water, ice or
    mountain. Only the first limit that is passed is reported.

    Days with missing orbits are released on purpose. So if a limit on the retrieval is passed only
    with the land that has the code for a missing orbit, the finding is a note.
    """
    grid = needs.upright_map(subject)
    thresholds = subject.thresholds
    not_gaps = [code.value for code in grid.layer.masks if not code.gap]
    in_gaps = ~(grid.seen | grid.has_code(not_gaps))
    unretrieved = in_gaps & ~grid.has_code(missing_orbit_codes(grid.layer))
    all_land = Region("the land", thresholds["retrieved_north_of"], 90)
    if all_land.south == 0:
        all_land = replace(all_land, name="the northern land")
    limits_on_gaps = [(all_land, thresholds["land_unretrieved"])]
    for region in subject.product.plausibility.regions:
        south = max(all_land.south, region.south)
        land = replace(region, name=f"the land in {region.title}", south=south)
        limits_on_gaps.append((land, thresholds["region_unretrieved"]))
    no_retrieval = "has fill or a code for no retrieval"
    masked = "is masked as water, ice or mountain"
    tests = [
        ("has fill", ~grid.not_fill, [(all_land, thresholds["land_in_fill"])]),
        (no_retrieval, unretrieved, limits_on_gaps[:1]),
        (masked, grid.masked, [(all_land, thresholds["land_masked"])]),
        (no_retrieval, unretrieved, limits_on_gaps[1:]),
    ]
    name = grid.layer.name
    for problem, points, limits in tests:
        fault = _first_excess(name, problem, points, limits)
        if fault:
            yield fault
            return
    no_orbits = "lacks some orbits, and so has no retrieval"
    fault = _first_excess(name, no_orbits, in_gaps, limits_on_gaps)
    if fault:
        yield replace(fault, severity=NOTE, source="PUG 1.4")


def _first_excess(
    name: str, problem: str, points: Array, limits: list[tuple[Region, float]]
) -> Fault | None:
    """The fault of the first region in which the points take more than their share of the land."""
    for region, limit in limits:
        share = _share_of(reference_land(), points, region)
        if share > limit:
            found = f"{name} {problem} on {share:.0%} of {region.name}"
            return Fault(
                f"{found}; expected at most {limit:.0%}",
                name,
                evidence=Evidence(name, region=region),
                marks=Marks(f"Land that {problem}", _within(points & reference_land(), region)),
            )
    return None


def _within(points: Array, region: Region) -> Array:
    rows, columns = rows_and_columns(region)
    return np.asarray(points & rows[:, None] & columns)


def _share_of(ground: Array, points: Array, region: Region) -> float:
    """The share of the ground in the region that lies at the given points."""
    ground_area = area(ground, region)
    if not ground_area:
        return 0
    return area(ground & points, region) / ground_area


@rules.add(
    "pixels.water", WARNING, "PUG tables 3.2 and 4.2", explained_by=MISPLACED_MAP + INCOMPLETE_MAP
)
def water(subject: Subject) -> Iterator[Fault]:
    """The ocean is marked as water.

    The rule takes the ocean north of `ocean_north_of` that is not under cloud or night. At least
    the share `ocean_as_water` of it must have a code for water. If less than the share
    `regional_map_land` of the land has a measurement or a code, as in a regional file, then fill
    in the ocean is left out too.
    """
    grid = needs.upright_map(subject)
    layer = grid.layer
    thresholds = subject.thresholds
    water_codes = [code.value for code in layer.masks if code.surface == "water"]
    if not water_codes:
        return
    cloud_and_night = [code.value for code in layer.masks if not code.static and not code.gap]
    ocean = ~reference_land() & ~grid.has_code(cloud_and_night)
    retrieved = Region("land", thresholds["retrieved_north_of"], 90)
    land_with_values = area(grid.not_fill & reference_land(), retrieved)
    if land_with_values < area(reference_land(), retrieved) * thresholds["regional_map_land"]:
        ocean &= grid.not_fill
    judged = Region("ocean", thresholds["ocean_north_of"], 90)
    if not area(ocean, judged):
        return
    share = _share_of(ocean, grid.has_code(water_codes), judged)
    least = thresholds["ocean_as_water"]
    if share < least:
        message = (
            f"the ocean is not marked as water in {layer.name}: {share:.0%} of it has the code "
            f"{format_value(water_codes)}; expected at least {least:.0%}"
        )
        not_water = _within(ocean & ~grid.has_code(water_codes), judged)
        yield Fault(message, layer.name, marks=Marks("Ocean that is not marked", not_water))


@rules.add(
    "pixels.snow-values",
    WARNING,
    OBSERVED,
    explained_by=anywhere("pixels.uniform", "pixels.fraction"),
)
def snow_values(subject: Subject) -> Iterator[Fault]:
    """The snow is not saturated, not constant, and not low everywhere.

    The rule judges a map with at least `much_snow` million km2 of snow. At most the share
    `saturated` of its points with snow may be at the top of the range. At most the share
    `one_value` may have any other single value; values below `trace` divided by `trace_divisor`
    are exempt. The highest value must reach `least_peak`. Full snow cover is correct, so a snow
    cover map may have only the values 0 and 100.
    """
    grid = needs.world_map(subject)
    if grid.snow_area < subject.thresholds["much_snow"]:
        return
    problem = _problem_with_values(subject, grid)
    if problem:
        yield Fault(f"{grid.layer.name} {problem}", grid.layer.name)


def _problem_with_values(subject: Subject, grid: Grid1Deg) -> str | None:
    thresholds = subject.thresholds
    layer = grid.layer
    snow = f"its {format_number(grid.snow_area)} million km2 of snow"
    counts = np.bincount(grid.amount[grid.snow].astype(int), minlength=layer.measured.high + 1)
    shares = counts / counts.sum()
    # Rounding puts the thinnest snow on a few values, so those may be common.
    shares[: int(thresholds["trace"] // thresholds["trace_divisor"])] = 0
    if shares[-1] > thresholds["saturated"]:
        return (
            f"is saturated: {shares[-1]:.0%} of {snow} is at the top of the range, "
            f"{layer.measured.high}; expected at most {thresholds['saturated']:.0%}"
        )
    commonest = int(shares[:-1].argmax())
    if shares[commonest] > thresholds["one_value"]:
        return (
            f"is nearly constant: {shares[commonest]:.0%} of {snow} has the value {commonest}; "
            f"expected at most {thresholds['one_value']:.0%}"
        )
    extremes = subject.pixels.layers[layer.name].extremes
    if extremes and extremes.high < thresholds["least_peak"]:
        return (
            f"is low everywhere: the highest value in {snow} is {extremes.high:g} {layer.units}; "
            f"expected {thresholds['least_peak']:g} or more, so check its units"
        )
    return None


@rules.add(
    "pixels.season",
    WARNING,
    OBSERVED,
    explained_by=MISPLACED_MAP + INCOMPLETE_MAP + anywhere("pixels.fraction", "pixels.snow-values"),
)
def season(subject: Subject) -> Iterator[Fault]:
    """The north has about as much snow as is usual for the date, and the tropics almost none.

    Within `tropics` degrees of the equator, snow may cover the share `tropical_snow` of the land
    that was seen, or an area of `tropical_snow_area` times `much_snow`, whichever is more.

    The northern mass and extent must lie within the limits that the table `season` gives for the
    date. Land under cloud, night or a gap gets the mean snow of its band of latitude, which is
    `band_degrees` wide. A band is well seen if more than the share `band_seen` of its land was
    seen; another band takes the mean of the nearest well seen band south of it. That needs well
    seen bands on more than the share `snow_belt_seen` of the land north of `snow_belt_north_of`.
    Otherwise only the snow that was seen counts, and it is reported only if it is too much.

    A monthly map has the limits of the 15th of its month.
    """
    grid = needs.upright_map(subject)
    day = needs.day(subject)
    fault = _fault_in_tropics(grid, subject.thresholds)
    if fault is None:
        fault = _fault_in_north(grid, day, subject.product)
    if fault:
        yield fault


def _fault_in_tropics(grid: Grid1Deg, thresholds: Thresholds) -> Fault | None:
    degrees = thresholds["tropics"]
    tropics = Region("tropics", -degrees, degrees)
    snow_area = area(grid.cover, tropics)
    if snow_area <= thresholds["much_snow"] * thresholds["tropical_snow_area"]:
        return None
    share = snow_area / area(grid.seen, tropics)
    if share <= thresholds["tropical_snow"]:
        return None
    name = grid.layer.name
    message = (
        f"{name} has snow across the tropics: on {format_number(snow_area)} million km2, which is "
        f"{share:.0%} of the land seen within {degrees:g} degrees of the equator"
    )
    return Fault(message, name, evidence=Evidence(name, Compared.SEASON, region=tropics))


def _fault_in_north(grid: Grid1Deg, day: date, product: Product) -> Fault | None:
    plausibility = product.plausibility
    day = product.period.middle_day(day)
    estimate = northern_estimate(grid, plausibility.thresholds)
    for quantity, unit in UNITS.items():
        envelope = plausibility.season.get(quantity)
        found = estimate.totals.get(quantity)
        if envelope is None or found is None:
            continue
        limits = envelope.limits(day)
        if found > limits.high:
            problem = "far too much snow"
        elif found < limits.low and estimate.is_reliable:
            problem = "far too little snow"
        else:
            continue
        observed = envelope.observed(day)
        name = grid.layer.name
        message = (
            f"{name} has {problem} for its season: a northern snow {quantity} of "
            f"{format_number(found)} {unit}, where {format_number(observed.low)} to "
            f"{format_number(observed.high)} were observed "
            f"{product.period.time_of_year(day)}"
        )
        evidence = Evidence(name, Compared.SEASON, quantity=quantity, found=found, unit=unit)
        return Fault(message, name, evidence=evidence)
    return None
