"""Writes a picture with a palette as a PNG file."""

import struct
import zlib
from collections.abc import Sequence

import numpy as np

from snowcheck.header.model import Array


def png_of(picture: Array, colours: Sequence[str]) -> bytes:
    """Each number of the picture is a position in `colours`, which are spelled "#rrggbb"."""
    height, width = picture.shape
    # The numbers mean: 8 bits for a pixel, colours from a palette, and three default methods.
    header = struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0)
    palette = b"".join(bytes.fromhex(colour.removeprefix("#")) for colour in colours)
    # Each row starts with a 0, which says that the row is not filtered.
    rows = np.pad(picture.astype("u1"), ((0, 0), (1, 0)))
    return (
        b"\x89PNG\r\n\x1a\n"
        + _chunk(b"IHDR", header)
        + _chunk(b"PLTE", palette)
        + _chunk(b"IDAT", zlib.compress(rows.tobytes()))
        + _chunk(b"IEND", b"")
    )


def _chunk(kind: bytes, data: bytes) -> bytes:
    length = struct.pack(">I", len(data))
    checksum = struct.pack(">I", zlib.crc32(kind + data))
    return length + kind + data + checksum
