"""A small map of a file's main layer, north up, with its faulty pixels marked."""

import struct
import zlib
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from snowcheck.checks.pixels.layers import scanned_layers
from snowcheck.checks.rule import Depth
from snowcheck.checks.subject import Subject
from snowcheck.engine.inspection import with_pixels
from snowcheck.engine.options import Options
from snowcheck.header.model import Array
from snowcheck.pixels.sharing import Cores
from snowcheck.pixels.statistics import GRID_HALF_DEG_SHAPE
from snowcheck.pixels.strips import Frame
from snowcheck.profiles.model import Layer
from snowcheck.reading.netcdf import opened

RAMP = ("#5d7f4e", "#ffffff")  # from no snow to the most
FAULT = "#ff1744"
_FILL, _HALO = "#14181d", "#ffe600"
_STEPS = 16
_FEW_MARKS = 2000


@dataclass(frozen=True)
class Quicklook:
    path: str
    layer: str
    png: bytes
    scale: str
    legend: tuple[tuple[str, str], ...]  # label and colour
    marked: bool


def quicklook(path: str, options: Options, cores: Cores) -> Quicklook | None:
    """Reads the file again, which spares a batch from keeping a picture of every day."""
    try:
        with opened(path) as reader:
            s = with_pixels(
                options.identify(PurePath(path).name, reader.header), reader, Depth.PIXELS, cores
            )
    except Exception:  # it has changed since it was checked; the page does without its map
        return None
    for layer, _, statistics in scanned_layers(s):
        if statistics.grid_half_deg is not None:
            faults = _faults(s)
            legend = [
                (f"{code.meaning.replace('_', ' ')} ({code.value})", code.colour)
                for code in layer.masks
            ]
            scale = f"{layer.measured.low} to {layer.measured.high} {layer.units}"
            png = _draw(layer, statistics.grid_half_deg, faults)
            return Quicklook(
                path, layer.name, png, scale, (*legend, ("Fill", _FILL)), bool(faults.any())
            )
    return None


def _faults(s: Subject) -> Array:
    faults = np.zeros(GRID_HALF_DEG_SHAPE, bool)
    for _, variable, statistics in scanned_layers(s):
        frame = Frame.of(variable, s.header)
        damage = [
            strip.pixel_set(np.ones((strip.bottom - strip.top, 1), bool))
            for region, _ in statistics.damaged
            for strip in frame.strips(region, None)
        ]
        for pixel_set in (statistics.stray, statistics.mismatched, statistics.southern, *damage):
            if pixel_set and pixel_set.marks is not None:
                faults |= pixel_set.marks
    return faults


def _draw(layer: Layer, thumbnail: Array, faults: Array) -> bytes:
    low, high = layer.measured
    bare, full = (np.frombuffer(bytes.fromhex(colour[1:]), "u1") for colour in RAMP)
    palette = np.linspace(bare, full, _STEPS).astype("u1").tobytes()
    palette += b"".join(
        bytes.fromhex(colour[1:])
        for colour in (_FILL, _HALO, FAULT, *(c.colour for c in layer.masks))
    )
    picture = np.full(GRID_HALF_DEG_SHAPE, _STEPS, "u1")
    measured = (thumbnail >= low) & (thumbnail <= high)
    picture[measured] = np.ceil(
        (thumbnail[measured].astype("f8") - low) / max(1, high - low) * (_STEPS - 1)
    )
    for index, code in enumerate(layer.masks):
        picture[thumbnail == code.value] = _STEPS + 3 + index
    few = np.count_nonzero(faults) < _FEW_MARKS
    if few:  # one pixel in 648 million has to catch the eye
        picture[_grown(faults, 5)] = _STEPS + 1
    picture[_grown(faults, 3) if few else faults] = _STEPS + 2
    return _png(picture, palette)


def _grown(marks: Array, radius: int) -> Array:
    padded = np.pad(marks, radius)
    windows = np.lib.stride_tricks.sliding_window_view
    return np.asarray(windows(padded, (2 * radius + 1,) * 2).any((2, 3)))


def _png(picture: Array, palette: bytes) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    rows = np.pad(picture, ((0, 0), (1, 0)))  # each row starts with its filter type, none
    header = struct.pack(">IIBBBBB", picture.shape[1], picture.shape[0], 8, 3, 0, 0, 0)
    body = (
        chunk(b"IHDR", header)
        + chunk(b"PLTE", palette)
        + chunk(b"IDAT", zlib.compress(rows.tobytes(), 9))
    )
    return b"\x89PNG\r\n\x1a\n" + body + chunk(b"IEND", b"")
