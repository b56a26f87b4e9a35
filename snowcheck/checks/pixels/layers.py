"""The product's layers on their way into the pixel pass, and out of it."""

from collections.abc import Iterator

from snowcheck.checks.expected import present_layers
from snowcheck.checks.grid_fit import axis_values
from snowcheck.checks.subject import Subject
from snowcheck.common.findings import LayerSummary
from snowcheck.header.model import Variable
from snowcheck.pixels.statistics import Coding, LayerStatistics, Pixel
from snowcheck.profiles.model import Layer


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
                key=layer is s.product.main_layer,
                sampled=layer is s.product.main_layer
                or layer.name == s.product.main_layer.uncertainty,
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
            counts[code.meaning] = (
                statistics.codes.get(code.value, 0) if code in layer.masks else statistics.at_low
            )
        counts["fill"] = statistics.measured + sum(statistics.codes.values()) - sum(counts.values())
        counts["undefined"] = statistics.stray.count if statistics.stray else 0
        if unread := statistics.pixels - sum(counts.values()):
            counts["unreadable"] = unread
        ends = sorted(float(f"{end:.7g}") for end in variable.unpack(statistics.extremes or ()))
        summary[layer.name] = LayerSummary(
            statistics.pixels, counts, (ends[0], ends[1]) if ends else None
        )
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
