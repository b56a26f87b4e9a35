"""The little of a file that the rules across files need."""

import json
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import SupportsBytes

import numpy as np

from snowcheck.checks.expected import axis_values, present_layers
from snowcheck.checks.fault import Fault
from snowcheck.checks.file.global_attributes import DOI, UUID
from snowcheck.checks.pixels.figures import DayFigures, figures_of
from snowcheck.checks.premises import Premise
from snowcheck.checks.rule import NOTE
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.header.model import Value, Variable, label, show, spell
from snowcheck.profiles.model import Layer

Pairs = tuple[tuple[str, str], ...]  # what, and its value as a message gives it


@dataclass(frozen=True, slots=True)
class SeriesFacts:
    tracking_id: str | None = None
    constants: Pairs = ()
    structure: Pairs = ()
    coordinates: Pairs = ()  # to the last digit
    digest: str | None = None  # of the main layer, if it has snow
    static_masks: Pairs = ()  # by meaning: a digest for each band of latitude, separated by blanks
    # These two differ from day to day, so a large batch keeps them on disk.
    packed_masks: SupportsBytes | None = None
    packed_figures: SupportsBytes | None = None
    plausible: bool = False  # whether the map is fit to compare with other days'

    @property
    def masks(self) -> dict[str, str]:
        """As `static_masks`, of all masks."""
        return {} if self.packed_masks is None else dict(json.loads(bytes(self.packed_masks)))

    @property
    def figures(self) -> DayFigures | None:
        return None if self.packed_figures is None else DayFigures.unpack(bytes(self.packed_figures))


NO_FACTS = SeriesFacts()  # of a file that was not opened


def facts_of(s: Subject, faults: Sequence[Fault]) -> SeriesFacts:
    """Leaves out what the file's own `faults` report, so that it is not found again across files."""
    tracking_id = (s.as_read.text("tracking_id") or "").strip().lower()
    facts = SeriesFacts(tracking_id if UUID.fullmatch(tracking_id) else None)
    if not s.profile.product:
        return facts
    s = replace(s, broken=frozenset((fault.breaks, fault.variable) for fault in faults if fault.breaks))
    reported = {
        label(f.variable, f.attribute) for f in faults if f.attribute and not f.deviation and f.severity is not NOTE
    }
    constants = tuple((name, value) for name, value in _constants(s) if name not in reported)
    facts = replace(facts, constants=constants, structure=tuple(_structure(s)), coordinates=tuple(_coordinates(s)))
    on_grid = all(s.as_read.dimensions.get(axis) == s.product.grid.size(axis) for axis in ("lat", "lon"))
    return _with_map(facts, s) if on_grid else facts


def _with_map(facts: SeriesFacts, s: Subject) -> SeriesFacts:
    key = s.product.layers[0]
    statistics = s.pixels.layers.get(key.name)
    if statistics is None:
        return facts
    if s.sample and s.holds(Premise.READABLE_MAP):
        plausible = s.holds(Premise.SOUND_MAP | Premise.UNCERTAINTY)
        facts = replace(facts, packed_figures=figures_of(s.sample, s.product).pack(), plausible=plausible)
    if statistics.extremes is None or not s.holds(Premise.PLACEMENT | Premise.COVERAGE):
        return facts
    digests = {
        code: " ".join(f"{band % 2**28:x}" for band in statistics.mask_digests[code.value])
        for code in key.masks
        if statistics.mask_digests
    }
    has_snow = statistics.extremes.high > key.measured.low  # two bare days are rightly alike
    return replace(
        facts,
        static_masks=tuple((code.meaning, digest) for code, digest in digests.items() if code.static),
        packed_masks=json.dumps({code.meaning: digest for code, digest in digests.items()}).encode(),
        digest=statistics.digest if has_snow and s.holds(Premise.SNOW) else None,
    )


def _brief(value: Value | None) -> str:
    return _brief_text(value) if isinstance(value, str) else show(value)


@lru_cache(maxsize=128)  # they are meant to be the same every day
def _brief_text(value: str) -> str:
    text = " ".join(value.split())
    checksum = f" (CRC {zlib.crc32(text.encode(errors='surrogateescape')):08x})" if len(text) > 120 else ""
    return show(text) + checksum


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


def _layer_constants(layer: Layer, variable: Variable) -> dict[str, Value | None]:
    found = {
        name: variable.attributes.get(name) for name in ("standard_name", "long_name", "_FillValue", "valid_range")
    }
    text = variable.text("units")
    values, meanings = variable.numbers("flag_values"), (variable.text("flag_meanings") or "").lower().split()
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
            axes.append(f"{values.size} {axis} from {spell([round(values[0], 4)])} to {spell([round(values[-1], 4)])}")
    if s.on_grid:
        yield "the grid", " by ".join(axes) or "missing"
    for layer, variable in present_layers(s):
        if s.holds(Premise.DATA_TYPE, of=layer.name):
            yield f"the data type of {layer.name}", variable.type


def _coordinates(s: Subject) -> Iterator[tuple[str, str]]:
    """Each is named with its ends, so that only days on the same grid are compared."""
    for axis in ("lat", "lon") if s.on_grid else ():
        if (values := axis_values(s.as_read, axis)) is not None:
            precision = "single" if (values.astype("f4") == values).all() else "double"
            name = f"{axis} from {round(values[0], 4):g} to {round(values[-1], 4):g}"
            yield name, f"in {precision} precision (CRC {zlib.crc32(values.tobytes()):08x})"
