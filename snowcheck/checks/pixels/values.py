"""The values of the pixels."""

from collections.abc import Iterator, Mapping

from snowcheck.checks import needs
from snowcheck.checks.fault import Fault
from snowcheck.checks.pixels.layers import place, scanned_layers, summaries
from snowcheck.checks.rule import ERROR, NEVER_UNCHECKED, Depth, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import counted, listed
from snowcheck.header.model import Variable, format_value
from snowcheck.pixels.statistics import Pixel, PixelSet
from snowcheck.profiles.model import Layer
from snowcheck.reading.patches import Slices

rules = RuleGroup[Subject](depth=Depth.PIXELS, products_only=True)


def _region(s: Subject, variable: Variable, region: Slices) -> str:
    first, last = tuple(span.start for span in region), tuple(span.stop - 1 for span in region)
    return f"from {place(s, variable, first)} to {place(s, variable, last)}"


@rules.add("pixels.damaged", ERROR, NEVER_UNCHECKED, cannot_be_ignored=True, products_only=False)
def damaged(s: Subject) -> Iterator[Fault]:
    """Every chunk of every layer can be read: it inflates to its declared size and passes its checksums."""
    if s.profile.product:
        needs.pixels(s)
    for layer, variable, statistics in scanned_layers(s):
        if statistics.damaged:
            region, cause = statistics.damaged[0]
            others = len(statistics.damaged) - 1
            more = f"; so are {counted(others, 'more region')}" if others else ""
            message = f"{layer.name} is damaged in the region {_region(s, variable, region)}: {cause}{more}"
            yield Fault(message, layer.name, count=summaries(s)[layer.name].counts["unreadable"])


@rules.add("pixels.undefined-code", ERROR, "PSD 3.4")
def undefined_code(s: Subject) -> Iterator[Fault]:
    """Every pixel is a measurement, a code of its product and version, or the fill value.

    Pixels are read raw: most readers mask what lies outside valid_range, and so hide these.
    """
    for layer, variable, statistics in needs.pixels(s):
        if statistics.stray is None:
            continue
        strays = dict(statistics.strays)
        unlisted = statistics.stray.count - sum(pixels.count for pixels in strays.values())
        # A value that the release is known for must not carry others along, so it stands alone.
        for value in list(strays):
            text = format_value([value])
            if any(
                d.covers(undefined_code.id, layer.name, None, text, None)
                for d in s.profile.deviations
            ):
                yield _undefined(s, layer, variable, {value: strays.pop(value)})
        if strays:
            yield _undefined(
                s, layer, variable, strays, unlisted, statistics.stray.first if unlisted else None
            )
    for layer in s.product.layers:
        if layer.name in s.header.variables:
            needs.pixels_of(s, layer.name)  # a layer that could not be read must not pass


def _undefined(
    s: Subject,
    layer: Layer,
    variable: Variable,
    strays: Mapping[float, PixelSet],
    unlisted: int = 0,
    first: Pixel | None = None,
) -> Fault:
    count = unlisted + sum(pixels.count for pixels in strays.values())
    remarks: dict[float, str] = {
        variable.default_fill: f"NetCDF's default fill; expected the layer's own, {layer.fill}"
    }
    if layer.flags:
        remarks |= {
            value: f"reserved for {meaning}" for value, meaning in s.product.reserved.items()
        }
    values = [
        format_value([value])
        + (f" ({remarks[value]})" if value in remarks else "")
        + (f" x {pixels.count:,}" if len(strays) > 1 else "")
        for value, pixels in strays.items()
    ]
    first = first or min(pixels.first for pixels in strays.values())
    return Fault(
        f"{layer.name} has {counted(count, 'pixel')} with an undefined value: {listed(values, 12)}; "
        f"the first is at {place(s, variable, first)}",
        layer.name,
        found=format_value(list(strays)),
        count=count,
        source=layer.source,
    )
