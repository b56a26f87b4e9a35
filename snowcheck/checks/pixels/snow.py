"""Whether the snow in a map can be true. These rules look at one point a degree."""

import calendar
from collections.abc import Iterator

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import INCOMPLETE_MAP, MISPLACED_MAP, anywhere
from snowcheck.checks.fault import Fault
from snowcheck.checks.pixels.figures import northern_estimate
from snowcheck.checks.pixels.grid_1deg import area, reference_land
from snowcheck.checks.rule import WARNING, Depth, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import counted, format_number
from snowcheck.header.model import format_value
from snowcheck.profiles.plausibility import Region

rules = RuleGroup[Subject](depth=Depth.PIXELS, products_only=True)

OBSERVED = "observed snow, NSIDC-0271 and IMS"
UNITS = {"mass": "Gt", "extent": "million km2"}
_OPEN_OCEAN = Region("ocean", -60, 90)  # further south, the products disagree on ice shelves


@rules.add("pixels.no-measurement", WARNING, "PUG 1.4")
def no_measurement(s: Subject) -> Iterator[Fault]:
    """The main layer has at least one measurement. A day without acquisitions gets no file."""
    needs.whole_product(s)
    name = s.product.main_layer.name
    statistics = needs.pixels_of(s, name)
    if not statistics.measured:
        message = f"{name} has no measurement anywhere on the map, in {counted(statistics.pixels, 'pixel')}"
        yield Fault(message, name, count=statistics.pixels)


@rules.add("pixels.fraction", WARNING, "PUG 3.1", explained_by=anywhere("pixels.uniform"))
def fraction(s: Subject) -> Iterator[Fault]:
    """A layer in percent goes above 1. If it has snow but never does, it holds fractions from 0 to 1."""
    layer = s.product.main_layer
    needs.whole_product(s)
    statistics = needs.pixels_of(s, layer.name)
    if layer.units not in ("percent", "%"):
        return
    if statistics.extremes and 0 < statistics.extremes.high <= 1:
        message = (
            f"all {counted(statistics.measured, 'measurement')} of {layer.name}, across the whole map, lie from "
            "0 to 1, like a fraction; expected percent"
        )
        yield Fault(message, layer.name, count=statistics.measured)


@rules.add(
    "pixels.coverage",
    WARNING,
    OBSERVED,
    explained_by=MISPLACED_MAP + anywhere("pixels.no-measurement"),
)
def coverage(s: Subject) -> Iterator[Fault]:
    """Most of the land has a retrieval, or lies under cloud, night or a mask that the product always has.

    Fill, errors and missing acquisitions count against it: on the land as a whole, and in each region.
    """
    sample = needs.upright_map(s)
    limits, name, land = s.product.plausibility, sample.layer.name, reference_land()
    excused = sample.seen | sample.holds(
        [code.value for code in sample.layer.masks if not code.gap]
    )
    south = limits.retrieved_north_of
    whole = Region("the northern land" if south == 0 else "the land", south, 90)
    coded = sample.seen | sample.holds([code.value for code in sample.layer.masks])
    lacking = "has fill or a code for no retrieval"
    tests = [
        ("has fill", ~coded, whole, limits.land_in_fill),
        (lacking, ~excused, whole, limits.land_unretrieved),
        ("is masked as water, ice or mountain", sample.masked, whole, limits.land_masked),
    ]
    for region in limits.regions:
        due = Region(
            f"the land in {region.title}",
            max(south, region.south),
            region.north,
            region.west,
            region.east,
        )
        tests.append((lacking, ~excused, due, limits.region_unretrieved))
    for what, points, region, limit in tests:
        share = area(points & land, region) / (area(land, region) or 1)
        if share > limit:
            yield Fault(
                f"{name} {what} on {share:.0%} of {region.name}; expected at most {limit:.0%}", name
            )
            return


@rules.add(
    "pixels.water", WARNING, "PUG tables 3.2 and 4.2", explained_by=MISPLACED_MAP + INCOMPLETE_MAP
)
def water(s: Subject) -> Iterator[Fault]:
    """The ocean is marked as water.

    The rule takes the ocean north of 60 S that is not under cloud or night. At least the share
    `ocean_as_water` of it has a code for water. Where most of the land is fill, as in a regional
    file, fill in the ocean is left out too.
    """
    sample = needs.upright_map(s)
    layer, limits = sample.layer, s.product.plausibility
    water_codes = [code.value for code in layer.masks if code.surface == "water"]
    if not water_codes:
        return
    hidden = sample.holds([code.value for code in layer.masks if not code.static and not code.gap])
    ocean = ~reference_land() & ~hidden
    has_value = sample.seen | sample.holds([code.value for code in layer.masks])
    retrieved_land = Region("land", limits.retrieved_north_of, 90)
    if (
        area(has_value & reference_land(), retrieved_land)
        < area(reference_land(), retrieved_land) / 2
    ):
        ocean &= has_value
    ocean_area = area(ocean, _OPEN_OCEAN)
    if not ocean_area:
        return
    share = area(ocean & sample.holds(water_codes), _OPEN_OCEAN) / ocean_area
    if share < limits.ocean_as_water:
        yield Fault(
            f"the ocean is not marked as water in {layer.name}: {share:.0%} of it has the code "
            f"{format_value(water_codes)}; expected at least {limits.ocean_as_water:.0%}",
            layer.name,
        )


@rules.add(
    "pixels.snow-values",
    WARNING,
    OBSERVED,
    explained_by=anywhere("pixels.uniform", "pixels.fraction"),
)
def snow_values(s: Subject) -> Iterator[Fault]:
    """Much snow has many values: it is neither constant, nor stuck at the top of the range, nor low everywhere.

    Full snow cover, as in a product with only 0 and 100, is sound.
    """
    limits, sample = s.product.plausibility, needs.world_map(s)
    if sample.snow_area < limits.much_snow:
        return
    layer = sample.layer
    snow = f"its {format_number(sample.snow_area)} million km2 of snow"
    counts = np.bincount(sample.amount[sample.snow].astype(int), minlength=layer.measured.high + 1)
    shares = counts / counts.sum()
    shares[: int(limits.trace) // 3] = 0  # rounding heaps the thinnest snow onto a few values
    commonest = int(shares[:-1].argmax())
    extremes = s.pixels.layers[layer.name].extremes
    if shares[-1] > limits.saturated:
        message = f"is saturated: {shares[-1]:.0%} of {snow} is at the top of the range, {layer.measured.high}"
        yield Fault(f"{layer.name} {message}; expected at most {limits.saturated:.0%}", layer.name)
    elif shares[commonest] > limits.one_value:
        message = f"is nearly constant: {shares[commonest]:.0%} of {snow} has the value {commonest}"
        yield Fault(f"{layer.name} {message}; expected at most {limits.one_value:.0%}", layer.name)
    elif extremes and extremes.high < limits.least_peak:
        message = (
            f"is low everywhere: the highest value in {snow} is {extremes.high:g} {layer.units}"
        )
        yield Fault(
            f"{layer.name} {message}; expected {limits.least_peak:g} or more, so check its units",
            layer.name,
        )


@rules.add(
    "pixels.season",
    WARNING,
    OBSERVED,
    explained_by=MISPLACED_MAP + INCOMPLETE_MAP + anywhere("pixels.fraction", "pixels.snow-values"),
)
def season(s: Subject) -> Iterator[Fault]:
    """The north has about as much snow as its season allows, and the tropics next to none.

    What cloud, night or gaps hide is taken to be like what was seen at the same latitude. A day that
    saw too little for that is judged only for too much snow.
    """
    sample = needs.upright_map(s)
    if s.day is None:
        raise needs.CannotRun("the day of the file is not known")
    limits, name = s.product.plausibility, sample.layer.name
    tropics = Region("tropics", -limits.tropics, limits.tropics)
    tropical_snow = area(sample.cover, tropics)
    share = tropical_snow / (area(sample.seen, tropics) or 1)
    if share > limits.tropical_snow and tropical_snow > limits.much_snow / 2:
        message = f"{name} has snow across the tropics: on {format_number(tropical_snow)} million km2, {share:.0%} of the land"
        yield Fault(f"{message} seen within {limits.tropics:g} degrees of the equator", name)
        return
    estimate = northern_estimate(sample)
    for quantity in UNITS:
        envelope, found = limits.season.get(quantity), estimate.totals.get(quantity)
        if envelope is None or found is None:
            continue
        low, high = envelope.limits(s.day)
        if found > high or (found < low and estimate.firm):
            least, most = map(format_number, envelope.observed(s.day))
            yield Fault(
                f"{name} has far too {'much' if found > high else 'little'} snow for its season: a northern snow "
                f"{quantity} of {format_number(found)} {UNITS[quantity]}, where {least} to {most} were observed "
                f"around {s.day.day} {calendar.month_name[s.day.month]}",
                name,
            )
            return
