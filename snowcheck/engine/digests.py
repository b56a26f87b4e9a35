"""Digests of a whole file. They tell whether its header or its pixels are still the same."""

import zlib
from collections.abc import Iterable

import numpy as np

from snowcheck.common.fingerprints import fingerprint_of
from snowcheck.header.model import Header, Value
from snowcheck.pixels.statistics import Pixels


def header_digest(header: Header) -> str:
    """Of the attributes, the variables and the coordinates."""
    facts: list[object] = []
    for owner, attributes in header.owners():
        facts.append(owner)
        facts += [(name, as_plain_value(value)) for name, value in attributes.items()]
    for variable in header.variables.values():
        facts += [variable.type, variable.dimensions, variable.shape, variable.chunks]
        if variable.is_coordinate and variable.values is not None:
            facts.append(zlib.crc32(variable.values.tobytes()))
    return fingerprint_of(*facts)


def as_plain_value(value: Value | None) -> object:
    if isinstance(value, np.ndarray):
        return value.dtype.kind, value.itemsize, value.tolist()
    return value


def pixel_digest(pixels: Pixels, layer_names: Iterable[str] | None = None) -> str | None:
    """Of all layers, or of the named ones. It is None if none of them was read."""
    names = set(pixels.layers)
    if layer_names is not None:
        names.intersection_update(layer_names)
    if not names:
        return None
    return fingerprint_of([(name, pixels.layers[name].checksum) for name in sorted(names)])
