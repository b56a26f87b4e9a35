"""The little of a file that the rules across files need."""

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
from snowcheck.checks.pixels.figures import DayFigures, figures_of
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.header.model import Value, Variable, format_for_message, format_value, label
from snowcheck.profiles.model import Layer

Pairs = tuple[tuple[str, str], ...]  # what, and its value as a message gives it

_TIME_UNITS: dict[float, str] = {
    1: "days",
    24: "hours",
    1440: "minutes",
    86400: "seconds",
}  # by steps a day


@dataclass(frozen=True, slots=True)
class SeriesFacts:
    tracking_id: str | None = None
    constants: Pairs = ()
    structure: Pairs = ()
    coordinates: Pairs = ()  # to the last digit
    chunks: Pairs = ()
    digest: str | None = None  # of the main layer, if it has snow
    static_masks: Pairs = ()  # by meaning: a digest for each band of latitude, separated by blanks
    # These two differ from day to day, so a large batch keeps them on disk.
    packed_masks: SupportsBytes | None = None
    packed_figures: SupportsBytes | None = None

    @property
    def masks(self) -> dict[str, str]:
        """As `static_masks`, of all masks."""
        return {} if self.packed_masks is None else dict(json.loads(bytes(self.packed_masks)))

    @property
    def figures(self) -> DayFigures | None:
        return (
            None if self.packed_figures is None else DayFigures.unpack(bytes(self.packed_figures))
        )


NO_FACTS = SeriesFacts()  # of a file that was not opened


def facts_of(s: Subject) -> SeriesFacts:
    tracking_id = (s.as_read.text("tracking_id") or "").strip().lower()
    facts = SeriesFacts(tracking_id if UUID.fullmatch(tracking_id) else None)
    if not s.profile.product:
        return facts
    facts = replace(
        facts,
        constants=tuple(_constants(s)),
        structure=tuple(_structure(s)),
        coordinates=tuple(_coordinates(s)),
        chunks=tuple(_chunks(s)),
    )
    on_grid = all(
        s.as_read.dimensions.get(axis) == s.product.grid.size(axis) for axis in ("lat", "lon")
    )
    return _with_map(facts, s) if on_grid else facts


def _with_map(facts: SeriesFacts, s: Subject) -> SeriesFacts:
    key = s.product.main_layer
    statistics = s.pixels.layers.get(key.name)
    if statistics is None:
        return facts
    if s.grid_1deg:
        facts = replace(facts, packed_figures=figures_of(s.grid_1deg, s.product).pack())
    digests = {
        code: " ".join(f"{band % 2**28:x}" for band in statistics.mask_digests[code.value])
        for code in key.masks
        if statistics.mask_digests
    }
    # Two days without snow are rightly alike.
    has_snow = statistics.extremes is not None and statistics.extremes.high > key.measured.low
    return replace(
        facts,
        static_masks=tuple(
            (code.meaning, digest) for code, digest in digests.items() if code.static
        ),
        packed_masks=json.dumps(
            {code.meaning: digest for code, digest in digests.items()}
        ).encode(),
        digest=statistics.digest if has_snow else None,
    )


def _brief(value: Value | None) -> str:
    return _brief_text(value) if isinstance(value, str) else format_for_message(value)


@lru_cache(maxsize=128)  # they are meant to be the same every day
def _brief_text(value: str) -> str:
    text = " ".join(value.split())
    checksum = (
        f" (CRC {zlib.crc32(text.encode(errors='surrogateescape')):08x})" if len(text) > 120 else ""
    )
    return format_for_message(text) + checksum


def _constants(s: Subject) -> Iterator[tuple[str, str]]:
    """Spellings that mean the same are made the same."""
    for name in s.product.constant:
        value = s.as_read.attributes.get(name)
        if isinstance(value, str) and name == "format_version":
            value = value.replace(",", "").removesuffix(f" {s.profile.standards_year}")
        elif isinstance(value, str) and name == "doi" and (match := DOI.fullmatch(value)):
            value = match[1].lower()
        elif isinstance(value, str) and name in s.profile.choices:
            value = value.capitalize()
        yield name, _brief(value)
    for layer, variable in present_layers(s):
        for name, value in _layer_constants(layer, variable).items():
            yield label(layer.name, name), _brief(value)
    if "time" in s.as_read.variables:
        yield label("time", "units"), _brief(_time_units(s.as_read.variables["time"]))


def _time_units(time: Variable) -> str | None:
    """The units in one spelling, so that only another unit or another origin counts as a change."""
    text = time.text("units")
    origin = units.decode_time(0, text or "")
    if origin is None or origin.date() == date.max:
        return text
    steps_per_day = units.encode_time(origin + timedelta(days=1), text or "") or 0
    unit = _TIME_UNITS.get(round(steps_per_day, 3))
    if unit is None:
        return text
    return f"{unit} since {origin}"


def _layer_constants(layer: Layer, variable: Variable) -> dict[str, Value | None]:
    found = {
        name: variable.attributes.get(name)
        for name in ("standard_name", "long_name", "_FillValue", "valid_range")
    }
    text = variable.text("units")
    values, meanings = (
        variable.numbers("flag_values"),
        (variable.text("flag_meanings") or "").lower().split(),
    )
    pairs = sorted(zip([] if values is None else values.tolist(), meanings, strict=False))
    return found | {
        "units": layer.units if text and units.equal(text, layer.units) else text,
        "scale_factor": np.array(variable.packing[:1], "f4"),
        "add_offset": np.array(variable.packing[1:], "f4"),
        "flag_values": ", ".join(f"{value:g} {meaning}" for value, meaning in pairs),
    }


def _structure(s: Subject) -> Iterator[tuple[str, str]]:
    axes = []
    for axis in ("lat", "lon"):
        if (values := axis_values(s.as_read, axis)) is not None:
            axes.append(
                f"{values.size} {axis} from {format_value([round(values[0], 4)])} to {format_value([round(values[-1], 4)])}"
            )
    yield "the grid", " by ".join(axes) or "missing"
    for layer, variable in present_layers(s):
        yield data_type_fact(layer.name), variable.type


def data_type_fact(layer_name: str) -> str:
    return f"the data type of {layer_name}"


def _chunks(s: Subject) -> Iterator[tuple[str, str]]:
    for layer, variable in present_layers(s):
        if variable.chunks:
            yield layer.name, f"in chunks of {' x '.join(map(str, variable.chunks))}"
        else:
            yield layer.name, "not in chunks"


def _coordinates(s: Subject) -> Iterator[tuple[str, str]]:
    """Each is named with its ends, so that only days on the same grid are compared."""
    for axis in ("lat", "lon"):
        if (values := axis_values(s.as_read, axis)) is not None:
            precision = "single" if (values.astype("f4") == values).all() else "double"
            name = f"{axis} from {round(values[0], 4):g} to {round(values[-1], 4):g}"
            yield name, f"in {precision} precision (CRC {zlib.crc32(values.tobytes()):08x})"
