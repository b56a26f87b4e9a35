"""Whether every pixel can be read, and has a value that its product defines."""

from collections.abc import Iterator, Mapping

from snowcheck.checks import needs
from snowcheck.checks.fault import Fault
from snowcheck.checks.pixels.layers import marks_of, place, scanned_layers, summaries
from snowcheck.checks.rule import ERROR, NEVER_UNCHECKED, Depth, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import counted, listed
from snowcheck.header.model import Variable, format_value
from snowcheck.pixels.statistics import Pixel, PixelSet
from snowcheck.profiles.model import Layer
from snowcheck.reading.patches import Slices

rules = RuleGroup[Subject](depth=Depth.PIXELS, products_only=True)


@rules.add("pixels.damaged", ERROR, NEVER_UNCHECKED, cannot_be_ignored=True, products_only=False)
def damaged(subject: Subject) -> Iterator[Fault]:
    """Every chunk of every layer can be read.

    Each chunk must decompress to its declared size, and pass its checksums.
    """
    for layer, variable, statistics in scanned_layers(subject):
        if not statistics.damaged:
            continue
        region, cause = statistics.damaged[0]
        where = _describe_region(subject, variable, region)
        message = f"{layer.name} is damaged in the region {where}: {cause}"
        others = len(statistics.damaged) - 1
        if others:
            message += f"; it is also damaged in {counted(others, 'more region')}"
        unreadable = summaries(subject)[layer.name].counts["unreadable"]
        yield Fault(message, layer.name, count=unreadable)
    if subject.profile.product and not subject.pixels.layers:
        raise needs.NothingToCheck


def _describe_region(subject: Subject, variable: Variable, region: Slices) -> str:
    first = tuple(span.start for span in region)
    last = tuple(span.stop - 1 for span in region)
    return f"from {place(subject, variable, first)} to {place(subject, variable, last)}"


@rules.add("pixels.undefined-code", ERROR, "PSD 3.4")
def undefined_code(subject: Subject) -> Iterator[Fault]:
    """Every pixel is a measurement, a code of its product and version, or the fill value.

    The rule reads every pixel as it is stored. Most other programs mask what lies outside
    valid_range, and so they hide undefined values.
    """
    for layer, variable, statistics in needs.pixels(subject):
        if statistics.stray is None:
            continue
        # Each value of a known deviation gets its own finding, so that it excuses no other value.
        others = {}
        for value, pixels in statistics.strays.items():
            if _is_known_deviation(subject, layer, value):
                yield _undefined(subject, layer, variable, {value: pixels})
            else:
                others[value] = pixels
        if not others:
            continue
        # If a layer has very many undefined values, the statistics list only some of them.
        listed_count = sum(pixels.count for pixels in statistics.strays.values())
        unlisted = statistics.stray.count - listed_count
        if unlisted:
            yield _undefined(subject, layer, variable, others, unlisted, statistics.stray.first)
        else:
            yield _undefined(subject, layer, variable, others)
    # A layer that could not be read must not pass.
    for layer in subject.product.layers:
        if layer.name in subject.header.variables:
            needs.pixels_of(subject, layer.name)


def _is_known_deviation(subject: Subject, layer: Layer, value: float) -> bool:
    text = format_value([value])
    for deviation in subject.profile.deviations:
        if deviation.covers(undefined_code.id, layer.name, None, text, None):
            return True
    return False


def _undefined(
    subject: Subject,
    layer: Layer,
    variable: Variable,
    pixels_by_value: Mapping[float, PixelSet],
    unlisted: int = 0,
    first: Pixel | None = None,
) -> Fault:
    count = unlisted + sum(pixels.count for pixels in pixels_by_value.values())
    if first is None:
        first = min(pixels.first for pixels in pixels_by_value.values())
    descriptions = []
    for value, pixels in pixels_by_value.items():
        description = _describe_value(subject, layer, variable, value)
        if len(pixels_by_value) > 1:
            description += f" x {pixels.count:,}"
        descriptions.append(description)
    message = (
        f"{layer.name} has {counted(count, 'pixel')} with an undefined value: "
        f"{listed(descriptions, 12)}; the first is at {place(subject, variable, first)}"
    )
    found = format_value(list(pixels_by_value))
    marks = marks_of("Undefined value", [subject.pixels.layers[layer.name].stray])
    return Fault(message, layer.name, found=found, count=count, source=layer.source, marks=marks)


def _describe_value(subject: Subject, layer: Layer, variable: Variable, value: float) -> str:
    """The value, with a remark if it is known where it may come from."""
    text = format_value([value])
    if layer.flags:
        for reserved, meaning in subject.product.reserved.items():
            if value == reserved:
                return f"{text} (reserved for {meaning})"
    if value == variable.default_fill:
        return f"{text} (NetCDF's default fill; expected the layer's own, {layer.fill})"
    return text
