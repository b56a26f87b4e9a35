"""Draws a small map of a file's main layer, north up, with its faulty pixels marked."""

import struct
import zlib
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from snowcheck.checks.pixels.layers import scanned_layers
from snowcheck.checks.rule import Depth
from snowcheck.checks.subject import Subject
from snowcheck.engine.measuring import with_pixels
from snowcheck.engine.options import Options
from snowcheck.header.model import Array
from snowcheck.pixels.sharing import Cores
from snowcheck.pixels.statistics import GRID_HALF_DEG_SHAPE
from snowcheck.pixels.strips import Frame
from snowcheck.profiles.model import Layer
from snowcheck.reading.netcdf import opened

SNOW_COLOURS = ("#5d7f4e", "#ffffff")  # for no snow, and for the most snow
FAULT_COLOUR = "#ff1744"
_FILL_COLOUR = "#14181d"
_HALO_COLOUR = "#ffe600"

# The palette starts with the shades of snow. The other colours follow at these positions.
_SHADES = 16
_FILL, _HALO, _FAULT, _FIRST_MASK = range(_SHADES, _SHADES + 4)

_MOST_ENLARGED_CELLS = 2000


@dataclass(frozen=True)
class Quicklook:
    path: str
    layer: str
    png: bytes
    scale: str
    legend: tuple[tuple[str, str], ...]  # label and colour
    has_faults: bool


def quicklook(path: str, options: Options, cores: Cores) -> Quicklook | None:
    """This reads the file again, so that a batch need not keep a picture of every day."""
    try:
        with opened(path) as reader:
            subject = options.identify(PurePath(path).name, reader.header)
            subject = with_pixels(subject, reader, Depth.PIXELS, cores)
    except Exception:  # The file has changed since it was checked. The page leaves out its map.
        return None
    for layer, _, statistics in scanned_layers(subject):
        if statistics.grid_half_deg is None:
            continue
        faults = _faulty_cells(subject)
        return Quicklook(
            path,
            layer.name,
            png=_png(_picture(layer, statistics.grid_half_deg, faults), _palette(layer)),
            scale=f"{layer.measured.low} to {layer.measured.high} {layer.units}",
            legend=_legend(layer),
            has_faults=bool(faults.any()),
        )
    return None


def _legend(layer: Layer) -> tuple[tuple[str, str], ...]:
    legend = []
    for code in layer.masks:
        meaning = code.meaning.replace("_", " ")
        legend.append((f"{meaning} ({code.value})", code.colour))
    legend.append(("Fill", _FILL_COLOUR))
    return tuple(legend)


def _faulty_cells(subject: Subject) -> Array:
    """True for each half-degree cell in which some layer has a faulty or unreadable pixel."""
    faults = np.zeros(GRID_HALF_DEG_SHAPE, bool)
    for _, variable, statistics in scanned_layers(subject):
        pixel_sets = [statistics.stray, statistics.mismatched, statistics.southern]
        frame = Frame.of(variable, subject.header)
        for region, _ in statistics.damaged:
            for strip in frame.strips(region, None):
                every_row = np.ones((strip.bottom - strip.top, 1), bool)
                pixel_sets.append(strip.pixel_set(every_row))
        for pixel_set in pixel_sets:
            if pixel_set and pixel_set.marks is not None:
                faults |= pixel_set.marks
    return faults


def _palette(layer: Layer) -> bytes:
    """Three bytes for each colour: red, green and blue."""
    no_snow, most_snow = SNOW_COLOURS
    shades = np.linspace(list(_rgb(no_snow)), list(_rgb(most_snow)), _SHADES)
    others = [_FILL_COLOUR, _HALO_COLOUR, FAULT_COLOUR] + [code.colour for code in layer.masks]
    return shades.astype("u1").tobytes() + b"".join(map(_rgb, others))


def _rgb(colour: str) -> bytes:
    return bytes.fromhex(colour.removeprefix("#"))


def _picture(layer: Layer, grid_half_deg: Array, faults: Array) -> Array:
    """For each cell, the position of its colour in the palette."""
    low, high = layer.measured.low, layer.measured.high
    picture = np.full(GRID_HALF_DEG_SHAPE, _FILL, "u1")
    is_measured = (grid_half_deg >= low) & (grid_half_deg <= high)
    fraction = (grid_half_deg[is_measured].astype("f8") - low) / max(1, high - low)
    picture[is_measured] = np.ceil(fraction * (_SHADES - 1))
    for position, code in enumerate(layer.masks, _FIRST_MASK):
        picture[grid_half_deg == code.value] = position
    if np.count_nonzero(faults) < _MOST_ENLARGED_CELLS:
        # Even a single faulty pixel must be easy to see.
        picture[_enlarged(faults, 5)] = _HALO
        picture[_enlarged(faults, 3)] = _FAULT
    else:
        picture[faults] = _FAULT
    return picture


def _enlarged(marks: Array, radius: int) -> Array:
    """Turns each marked cell into a square that reaches `radius` cells to each side."""
    side = 2 * radius + 1
    squares = np.lib.stride_tricks.sliding_window_view(np.pad(marks, radius), (side, side))
    return np.asarray(squares.any(axis=(2, 3)))


def _png(picture: Array, palette: bytes) -> bytes:
    height, width = picture.shape
    # The numbers mean: 8 bits for a pixel, colours from a palette, and three default methods.
    header = struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0)
    # Each row starts with a 0, which says that the row is not filtered.
    rows = np.pad(picture, ((0, 0), (1, 0)))
    return (
        b"\x89PNG\r\n\x1a\n"
        + _png_chunk(b"IHDR", header)
        + _png_chunk(b"PLTE", palette)
        + _png_chunk(b"IDAT", zlib.compress(rows.tobytes(), 9))
        + _png_chunk(b"IEND", b"")
    )


def _png_chunk(kind: bytes, data: bytes) -> bytes:
    length = struct.pack(">I", len(data))
    checksum = struct.pack(">I", zlib.crc32(kind + data))
    return length + kind + data + checksum
