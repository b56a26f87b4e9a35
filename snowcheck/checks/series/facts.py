"""The few facts about a file that the rules across files need."""

import json
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache
from typing import SupportsBytes

import numpy as np

from snowcheck.checks.expected import present_layers
from snowcheck.checks.file.global_attributes import DOI, UUID
from snowcheck.checks.grid_fit import axis_values
from snowcheck.checks.pixels.figures import DayFigures
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.header.model import Value, Variable, format_for_message, format_value, label
from snowcheck.pixels.statistics import LayerStatistics
from snowcheck.profiles.model import Layer

# The name of each fact with its value, both in the words that a message uses.
Pairs = tuple[tuple[str, str], ...]

_UNIT_BY_STEPS_PER_DAY: dict[float, str] = {
    1: "days",
    24: "hours",
    1440: "minutes",
    86400: "seconds",
}
_LONGEST_TEXT_SHOWN = 120  # characters


@dataclass(frozen=True, slots=True)
class SeriesFacts:
    tracking_id: str | None = None
    constants: Pairs = ()
    structure: Pairs = ()
    coordinates: Pairs = ()  # with a checksum, so that they can be compared to the last digit
    chunks: Pairs = ()
    digest: str | None = None  # of the main layer, if it has snow
    # The meaning of each mask, and its digest for each band of latitude, separated by blanks.
    static_masks: Pairs = ()
    # These two differ from day to day, so a large batch keeps them on disk.
    packed_masks: SupportsBytes | None = None
    packed_figures: SupportsBytes | None = None

    @property
    def masks(self) -> dict[str, str]:
        """The digests of all masks, in the same form as `static_masks`."""
        if self.packed_masks is None:
            return {}
        return dict(json.loads(bytes(self.packed_masks)))

    @property
    def figures(self) -> DayFigures | None:
        if self.packed_figures is None:
            return None
        return DayFigures.unpack(bytes(self.packed_figures))


NO_FACTS = SeriesFacts()  # of a file that was not opened


def facts_of(subject: Subject, packed_figures: bytes | None) -> SeriesFacts:
    if not subject.profile.product:
        return SeriesFacts(_tracking_id(subject))
    facts = SeriesFacts(
        _tracking_id(subject),
        constants=tuple(_constants(subject)),
        structure=tuple(_structure(subject)),
        coordinates=tuple(_coordinates(subject)),
        chunks=tuple(_chunks(subject)),
    )
    for axis in ("lat", "lon"):
        if subject.as_read.dimensions.get(axis) != subject.product.grid.size(axis):
            return facts  # A map on another grid cannot be compared with the others.
    return _with_facts_of_map(replace(facts, packed_figures=packed_figures), subject)


def _tracking_id(subject: Subject) -> str | None:
    text = (subject.as_read.text("tracking_id") or "").strip().lower()
    if UUID.fullmatch(text):
        return text
    return None


def _with_facts_of_map(facts: SeriesFacts, subject: Subject) -> SeriesFacts:
    layer = subject.product.main_layer
    statistics = subject.pixels.layers.get(layer.name)
    if statistics is None:
        return facts
    # Two days without snow can rightly be equal, so such a day gets no digest.
    if statistics.extremes is not None and statistics.extremes.high > layer.measured.low:
        facts = replace(facts, digest=statistics.digest)
    return _with_masks(facts, layer, statistics)


def _with_masks(facts: SeriesFacts, layer: Layer, statistics: LayerStatistics) -> SeriesFacts:
    masks = {}
    static_masks = []
    if statistics.mask_digests:
        for code in layer.masks:
            # Seven hexadecimal digits for each band are enough, and keep the report small.
            digest = " ".join(f"{band % 16**7:x}" for band in statistics.mask_digests[code.value])
            masks[code.meaning] = digest
            if code.static:
                static_masks.append((code.meaning, digest))
    return replace(facts, static_masks=tuple(static_masks), packed_masks=json.dumps(masks).encode())


def _constants(subject: Subject) -> Iterator[tuple[str, str]]:
    """The attributes that should be the same in all files of a series."""
    for name in subject.product.constant:
        value = subject.as_read.attributes.get(name)
        if isinstance(value, str):
            value = _in_one_spelling(subject, name, value)
        yield name, _shortened(value)
    for layer, variable in present_layers(subject):
        for name, value in _layer_constants(layer, variable).items():
            yield label(layer.name, name), _shortened(value)
    if "time" in subject.as_read.variables:
        yield label("time", "units"), _shortened(_time_units(subject.as_read.variables["time"]))


def _in_one_spelling(subject: Subject, name: str, text: str) -> str:
    """Gives the same text for all spellings of a global attribute that mean the same."""
    if name == "format_version":
        return text.replace(",", "").removesuffix(f" {subject.profile.standards_year}")
    if name == "doi":
        match = DOI.fullmatch(text)
        if match:
            return match[1].lower()
    if name in subject.profile.choices:
        return text.capitalize()
    return text


def _shortened(value: Value | None) -> str:
    if isinstance(value, str):
        return _shortened_text(value)
    return format_for_message(value)


@lru_cache(maxsize=128)  # Most texts are the same on every day.
def _shortened_text(value: str) -> str:
    text = " ".join(value.split())
    if len(text) <= _LONGEST_TEXT_SHOWN:
        return format_for_message(text)
    # Two long texts may differ only in the part that is not shown.
    checksum = zlib.crc32(text.encode(errors="surrogateescape"))
    return f"{format_for_message(text)} (the whole text has the checksum {checksum:08x})"


def _time_units(time: Variable) -> str | None:
    """The units in one spelling, so that only another unit or origin counts as a change."""
    text = time.text("units")
    origin = units.decode_time(0, text or "")
    if origin is None or origin.date() == date.max:
        return text
    steps_per_day = units.encode_time(origin + timedelta(days=1), text or "") or 0
    unit = _UNIT_BY_STEPS_PER_DAY.get(round(steps_per_day, 3))
    if unit is None:
        return text
    return f"{unit} since {origin}"


def _layer_constants(layer: Layer, variable: Variable) -> dict[str, Value | None]:
    constants: dict[str, Value | None] = {}
    for name in ("standard_name", "long_name", "_FillValue", "valid_range"):
        constants[name] = variable.attributes.get(name)
    layer_units = variable.text("units")
    if layer_units and units.equal(layer_units, layer.units):
        layer_units = layer.units
    scale_factor, add_offset = variable.packing
    constants["units"] = layer_units
    constants["scale_factor"] = np.array([scale_factor], "f4")
    constants["add_offset"] = np.array([add_offset], "f4")
    constants["flag_values"] = _flags(variable)
    return constants


def _flags(variable: Variable) -> str:
    """Each flag value with its meaning, in ascending order."""
    values = variable.numbers("flag_values")
    if values is None:
        return ""
    meanings = (variable.text("flag_meanings") or "").lower().split()
    flags = sorted(zip(values.tolist(), meanings, strict=False))
    return ", ".join(f"{value:g} {meaning}" for value, meaning in flags)


def _structure(subject: Subject) -> Iterator[tuple[str, str]]:
    axes = []
    for axis in ("lat", "lon"):
        values = axis_values(subject.as_read, axis)
        if values is not None:
            first = format_value([round(values[0], 4)])
            last = format_value([round(values[-1], 4)])
            axes.append(f"{values.size} {axis} from {first} to {last}")
    yield "the grid", " by ".join(axes) or "missing"
    for layer, variable in present_layers(subject):
        yield data_type_fact(layer.name), variable.type


def data_type_fact(layer_name: str) -> str:
    return f"the data type of {layer_name}"


def _chunks(subject: Subject) -> Iterator[tuple[str, str]]:
    for layer, variable in present_layers(subject):
        if variable.chunks:
            yield layer.name, f"in chunks of {' x '.join(map(str, variable.chunks))}"
        else:
            yield layer.name, "not in chunks"


def _coordinates(subject: Subject) -> Iterator[tuple[str, str]]:
    """The name of each fact has the ends of its axis, so only days on one grid are compared."""
    for axis in ("lat", "lon"):
        values = axis_values(subject.as_read, axis)
        if values is None:
            continue
        precision = "double"
        if (values.astype("f4") == values).all():
            precision = "single"
        name = f"{axis} from {round(values[0], 4):g} to {round(values[-1], 4):g}"
        checksum = zlib.crc32(values.tobytes())
        yield name, f"in {precision} precision (values with the checksum {checksum:08x})"
