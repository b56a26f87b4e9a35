"""The values of the pixels."""

from collections.abc import Iterator, Mapping

from snowcheck.checks.expected import axis_values, present_layers
from snowcheck.checks.rule import ERROR, WARNING, Depth, Fault, Subject, rule
from snowcheck.findings import LayerSummary
from snowcheck.profiles.model import Layer
from snowcheck.reading.header import Variable, spell
from snowcheck.reading.patches import Region
from snowcheck.reading.statistics import Coding, LayerStatistics, Pixel, Spots
from snowcheck.wording import counted, listed


def codings(s: Subject) -> list[Coding]:
    """What the pixel pass needs to know of each layer."""
    found = []
    for layer, variable in present_layers(s) if s.profile.product else ():
        # A wrong fill value is a finding of its own, so both it and the right one count as fill.
        declared = variable.numbers("_FillValue")
        fills = variable.missing if declared is None else tuple(declared.tolist())
        found.append(
            Coding(
                layer.name,
                *layer.measured,
                masks=tuple(code.value for code in layer.masks),
                fills=fills if fills and layer.any_fill else (*fills, layer.fill),
                low_is_flag=layer.masks != layer.flags,
                uncertainty=layer.uncertainty,
                key=layer is s.product.layers[0],
                northern=layer.northern,
            )
        )
    return found


def scanned_layers(s: Subject) -> Iterator[tuple[Layer, Variable, LayerStatistics]]:
    for layer, variable in present_layers(s) if s.profile.product else ():
        if statistics := s.pixels.layers.get(layer.name):
            yield layer, variable, statistics


def summaries(s: Subject) -> dict[str, LayerSummary]:
    summary = {}
    for layer, variable, statistics in scanned_layers(s):
        counts = {"measurement": statistics.measured - statistics.at_low}
        for code in layer.flags:
            counts[code.meaning] = statistics.codes.get(code.value, 0) if code in layer.masks else statistics.at_low
        counts["fill"] = statistics.measured + sum(statistics.codes.values()) - sum(counts.values())
        counts["undefined"] = statistics.stray.count if statistics.stray else 0
        if unread := statistics.pixels - sum(counts.values()):
            counts["unreadable"] = unread
        ends = sorted(float(f"{end:.7g}") for end in variable.unpack(statistics.extremes or ()))
        summary[layer.name] = LayerSummary(statistics.pixels, counts, (ends[0], ends[1]) if ends else None)
    return summary


def place(s: Subject, variable: Variable, pixel: Pixel) -> str:
    """'lat 60.025, lon 10.025 (index 0, 3000, 3800)'."""
    index = f"index {', '.join(map(str, pixel))}"
    degrees = [
        f"{axis} {round(values[pixel[variable.dimensions.index(axis)]], 4):.8g}"
        for axis in ("lat", "lon")
        if axis in variable.dimensions and (values := axis_values(s.header, axis)) is not None
    ]
    return f"{', '.join(degrees)} ({index})" if degrees else index


def _region(s: Subject, variable: Variable, region: Region) -> str:
    first, last = tuple(span.start for span in region), tuple(span.stop - 1 for span in region)
    return f"from {place(s, variable, first)} to {place(s, variable, last)}"


@rule("pixels.damaged", ERROR, "snowcheck: what could not be checked never passes", depth=Depth.PIXELS, always=True)
def damaged(s: Subject) -> Iterator[Fault]:
    """Every chunk of every layer can be read: it inflates to its declared size and passes its checksums."""
    for layer, variable, statistics in scanned_layers(s):
        if statistics.damaged:
            region, cause = statistics.damaged[0]
            others = len(statistics.damaged) - 1
            more = f"; so are {counted(others, 'more region')}" if others else ""
            message = f"{layer.name} is damaged in the region {_region(s, variable, region)}: {cause}{more}"
            yield Fault(message, layer.name, count=summaries(s)[layer.name].counts["unreadable"])


@rule("pixels.undefined-code", ERROR, "PSD 3.4", depth=Depth.PIXELS, products_only=True)
def undefined_code(s: Subject) -> Iterator[Fault]:
    """Every pixel is a measurement, a code of its product and version, or the fill value.

    Pixels are read raw: most readers mask what lies outside valid_range, and so hide these.
    """
    for layer, variable, statistics in scanned_layers(s):
        if statistics.stray is None:
            continue
        strays = dict(statistics.strays)
        unlisted = statistics.stray.count - sum(spots.count for spots in strays.values())
        # A value that the release is known for must not carry others along, so it stands alone.
        for value in list(strays):
            text = spell([value])
            if any(d.covers(undefined_code.id, layer.name, None, text, None) for d in s.profile.deviations):
                yield _undefined(s, layer, variable, {value: strays.pop(value)})
        if strays:
            yield _undefined(s, layer, variable, strays, unlisted, statistics.stray.first if unlisted else None)


def _undefined(
    s: Subject,
    layer: Layer,
    variable: Variable,
    strays: Mapping[float, Spots],
    unlisted: int = 0,
    first: Pixel | None = None,
) -> Fault:
    count = unlisted + sum(spots.count for spots in strays.values())
    remarks: dict[float, str] = {
        variable.default_fill: f"NetCDF's default fill; expected the layer's own, {layer.fill}"
    }
    if layer.flags:
        remarks |= {value: f"reserved for {meaning}" for value, meaning in s.product.reserved.items()}
    values = [
        spell([value])
        + (f" ({remarks[value]})" if value in remarks else "")
        + (f" x {spots.count:,}" * (len(strays) > 1))
        for value, spots in strays.items()
    ]
    return Fault(
        f"{layer.name} has {counted(count, 'pixel')} with an undefined value: {listed(values, 12)}; "
        f"the first is at {place(s, variable, first or min(spots.first for spots in strays.values()))}",
        layer.name,
        found=spell(list(strays)),
        count=count,
        source=layer.source,
    )


@rule("pixels.mask-mismatch", WARNING, "PUG tables 3.2, 4.2 and 4.3", depth=Depth.PIXELS, products_only=True)
def mask_mismatch(s: Subject) -> Iterator[Fault]:
    """A layer and its uncertainty carry the same mask codes at the same pixels."""
    for layer, variable, statistics in scanned_layers(s):
        if spots := statistics.mismatched:
            message = (
                f"{layer.name} and {layer.uncertainty} have different mask codes at {counted(spots.count, 'pixel')}; "
                f"the first is at {place(s, variable, spots.first)}"
            )
            yield Fault(message, layer.uncertainty, count=spots.count)


@rule("pixels.no-measurement", WARNING, "PUG 1.4", depth=Depth.PIXELS, products_only=True)
def no_measurement(s: Subject) -> Iterator[Fault]:
    """The main layer has at least one measurement. A day without acquisitions gets no file."""
    for layer, _, statistics in scanned_layers(s):
        if layer is s.product.layers[0] and not statistics.measured and not statistics.damaged:
            message = f"{layer.name} has no measurement anywhere on the map, in {counted(statistics.pixels, 'pixel')}"
            yield Fault(message, layer.name, count=statistics.pixels)


@rule("pixels.fraction", WARNING, "PUG 3.1", depth=Depth.PIXELS, products_only=True)
def fraction(s: Subject) -> Iterator[Fault]:
    """A layer in percent goes above 1. If it has snow but never does, it holds fractions from 0 to 1."""
    for layer, _, statistics in scanned_layers(s):
        is_percent = layer is s.product.layers[0] and layer.units in ("percent", "%")
        if is_percent and statistics.extremes and 0 < statistics.extremes[1] <= 1 and not statistics.damaged:
            message = (
                f"all {counted(statistics.measured, 'measurement')} of {layer.name}, across the whole map, lie from "
                "0 to 1, like a fraction; expected percent"
            )
            yield Fault(message, layer.name, count=statistics.measured)
