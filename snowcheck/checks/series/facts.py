"""The little of a file that the rules across files need."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from snowcheck.checks.expected import axis_values, present_layers
from snowcheck.checks.file.global_attributes import DOI, UUID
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
    digest: str | None = None  # of the main layer, if it has a measurement
    masks: Pairs = ()  # by meaning: a digest for each band of latitude, separated by blanks


NO_FACTS = SeriesFacts()  # of a file that was not opened


def facts_of(s: Subject) -> SeriesFacts:
    tracking_id = (s.as_read.text("tracking_id") or "").strip().lower()
    tracking = tracking_id if UUID.fullmatch(tracking_id) else None
    if not s.profile.product:
        return SeriesFacts(tracking)
    key = s.product.layers[0]
    statistics = s.pixels.layers.get(key.name)
    digest, masks = None, []
    on_grid = all(s.as_read.dimensions.get(axis) == s.product.grid.size(axis) for axis in ("lat", "lon"))
    if statistics and statistics.measured and on_grid:  # an empty day, or another grid, is reported as that
        digest = statistics.digest
        for code in key.masks if statistics.mask_digests else ():
            masks.append((code.meaning, " ".join(f"{n % 2**28:x}" for n in statistics.mask_digests[code.value])))
    return SeriesFacts(tracking, tuple(_constants(s)), tuple(_structure(s)), digest, tuple(masks))


def _brief(value: Value | None) -> str:
    if not isinstance(value, str):
        return show(value)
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
    yield "the grid", " by ".join(axes) or "missing"
    for layer, variable in present_layers(s):
        yield f"the data type of {layer.name}", variable.type
