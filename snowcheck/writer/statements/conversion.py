"""Settles all five kinds of statement for a source that is to be converted."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from snowcheck.checks.subject import Subject
from snowcheck.common.errors import StampError
from snowcheck.engine.options import Options
from snowcheck.layout.maps import Layout, missing_layers
from snowcheck.profiles.model import Layer
from snowcheck.profiles.periods import MONTHLY
from snowcheck.writer.model import Request
from snowcheck.writer.source import Source, Values
from snowcheck.writer.statements import missing, place, quantity
from snowcheck.writer.statements.day import Step, steps_to_convert
from snowcheck.writer.statements.header import removed_statements
from snowcheck.writer.statements.month import months_to_convert
from snowcheck.writer.statements.product import identify_source
from snowcheck.writer.statements.sensor import require_own_sensor


@dataclass(frozen=True)
class Meaning:
    """What the stored numbers of one of the source's layers mean."""

    layer: Layer
    packing: quantity.Packing
    missing: missing.MissingPixels


@dataclass(frozen=True)
class SettledSource:
    """A source whose statements agree, or were settled by the user."""

    source: Source
    subject: Subject  # the source with the profile that it is to get
    layout: Layout
    steps: list[Step]
    meanings: Mapping[str, Meaning]  # by the name of the layer

    def values_of(self, name: str) -> Values:
        """The source's values for the map that gets this name."""
        codes: tuple[float, ...] = ()
        if name in self.meanings:
            codes = self.meanings[name].missing.codes
        return self.source.open_values(self.layout.maps[name], codes)


def settle_conversion(source: Source, request: Request, options: Options) -> SettledSource:
    subject = identify_source(source, request, options)
    product = subject.product
    layout = place.settle_place(source, product, request)
    absent = missing_layers(layout, product)
    if absent and all(product.layer(name) for name in layout.maps):
        raise StampError(f"{absent}, and no other map; a product needs all its layers")
    if absent:
        raise StampError(f"{absent}; --map OLD=NEW (names=) says which map is which layer")

    if product.period is MONTHLY:
        steps = months_to_convert(source, layout, product, request)
    else:
        steps = steps_to_convert(source, layout, product, request)
    _require_each_step(layout, [layer.name for layer in product.layers])
    require_own_sensor(source, product, request, options)

    meanings = {}
    for layer in product.layers:
        variable = layout.maps[layer.name]
        packing = quantity.settle_quantity(variable, layer, request)
        missing_pixels = missing.settle_missing(source, variable, layer, packing, request)
        meanings[layer.name] = Meaning(layer, packing, missing_pixels)
    return SettledSource(source, subject, layout, steps, meanings)


def _require_each_step(layout: Layout, layers: list[str]) -> None:
    if layout.time is None or layout.time.size == 1:
        return
    for name in layers:
        variable = layout.maps[name]
        if layout.time_dimension not in variable.dimensions:
            raise StampError(
                f"{layout.time.name} has {layout.time.size:,} steps, but {variable.name} has only "
                "one map, so it is not clear which day that is of"
            )


def request_for_product(settled: SettledSource, request: Request) -> Request:
    """The request without those values of --set that only describe the source."""
    about_source = removed_statements(request)
    for name, meaning in settled.meanings.items():
        about_source += quantity.packing_arguments(settled.layout.maps[name], meaning.layer)
        about_source += missing.missing_arguments(meaning.layer, request)
    attributes = {
        key: value for key, value in request.attributes.items() if key not in about_source
    }

    # The days of one source must not share its tracking_id.
    time = settled.layout.time
    has_several_days = time is not None and time.size > 1
    if len(settled.steps) > 1 and {"id", "tracking_id"} & attributes.keys():
        raise StampError("--set would give several days the same id or tracking_id; use --date")
    new_tracking_id = request.new_tracking_id or has_several_days
    return replace(request, attributes=attributes, new_tracking_id=new_tracking_id)
