"""Prepares the product's layers for the pass over the pixels, and sums up what it found."""

from collections.abc import Iterable, Iterator

import numpy as np

from snowcheck.checks.expected import present_layers
from snowcheck.checks.fault import Marks
from snowcheck.checks.grid_fit import axis_values
from snowcheck.checks.subject import Subject
from snowcheck.common.findings import LayerSummary
from snowcheck.header.model import Variable
from snowcheck.pixels.statistics import Coding, LayerStatistics, Pixel, PixelSet
from snowcheck.profiles.model import Layer


def codings(subject: Subject) -> list[Coding]:
    """What the pass over the pixels needs to know of each layer."""
    if not subject.profile.product:
        return []
    main_layer = subject.product.main_layer
    found = []
    for layer, variable in present_layers(subject):
        coding = Coding(
            layer.name,
            layer.measured.low,
            layer.measured.high,
            masks=tuple(code.value for code in layer.masks),
            fills=tuple(dict.fromkeys(_fill_values(layer, variable))),
            low_is_flag=layer.masks != layer.flags,
            uncertainty=layer.uncertainty,
            is_main_layer=layer is main_layer,
            keeps_grid_half_deg=layer is main_layer or layer.name == main_layer.uncertainty,
            northern=layer.northern,
        )
        found.append(coding)
    return found


def _fill_values(layer: Layer, variable: Variable) -> tuple[float, ...]:
    fills = variable.missing
    declared = variable.numbers("_FillValue")
    if declared is not None:
        fills = tuple(declared.tolist())
    if fills and layer.any_fill:
        return fills
    # A wrong fill value is a finding of its own, so both it and the right one count as fill.
    return (*fills, layer.fill)


def scanned_layers(subject: Subject) -> Iterator[tuple[Layer, Variable, LayerStatistics]]:
    """The layers whose pixels were read."""
    if not subject.profile.product:
        return
    for layer, variable in present_layers(subject):
        statistics = subject.pixels.layers.get(layer.name)
        if statistics:
            yield layer, variable, statistics


def summaries(subject: Subject) -> dict[str, LayerSummary]:
    """What the report says of each layer."""
    found = {}
    for layer, variable, statistics in scanned_layers(subject):
        counts = _pixels_by_class(layer, statistics)
        measured = None
        if not layer.only_flags:
            measured = _range(variable, statistics)
        found[layer.name] = LayerSummary(statistics.pixels, counts, measured)
    return found


def _pixels_by_class(layer: Layer, statistics: LayerStatistics) -> dict[str, int]:
    counts = {"measurement": statistics.measured - statistics.at_low}
    for code in layer.flags:
        if code in layer.masks:
            counts[code.meaning] = statistics.codes.get(code.value, 0)
        else:
            # This flag is also the lowest measurement, as bare ground is in SWE.
            counts[code.meaning] = statistics.at_low
    defined = statistics.measured + sum(statistics.codes.values())
    counts["fill"] = defined - sum(counts.values())
    counts["undefined"] = 0
    if statistics.stray:
        counts["undefined"] = statistics.stray.count
    unreadable = statistics.pixels - sum(counts.values())
    if unreadable:
        counts["unreadable"] = unreadable
    return counts


def _range(variable: Variable, statistics: LayerStatistics) -> tuple[float, float] | None:
    """The lowest and the highest measurement, in the units of the layer."""
    if statistics.extremes is None:
        return None
    low, high = sorted(float(f"{end:.7g}") for end in variable.unpack(statistics.extremes))
    return low, high


def marks_of(meaning: str, pixel_sets: Iterable[PixelSet | None]) -> Marks | None:
    """Gives None if only the counts are known, because they come from the cache."""
    points = [pixels.marks for pixels in pixel_sets if pixels and pixels.marks is not None]
    if not points:
        return None
    return Marks(meaning, np.logical_or.reduce(points))


def place(subject: Subject, variable: Variable, pixel: Pixel) -> str:
    """Where a pixel is, for a message: 'lat 60.025, lon 10.025 (index 0, 3000, 3800)'."""
    index = f"index {', '.join(map(str, pixel))}"
    coordinates = []
    for axis in ("lat", "lon"):
        values = axis_values(subject.header, axis)
        if values is not None and axis in variable.dimensions:
            degrees = values[pixel[variable.dimensions.index(axis)]]
            coordinates.append(f"{axis} {round(degrees, 4):.8g}")
    if not coordinates:
        return index
    return f"{', '.join(coordinates)} ({index})"
