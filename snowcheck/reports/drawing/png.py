"""Writes a picture with a palette as a PNG file."""

import io
from collections.abc import Sequence

from PIL import Image

from snowcheck.header.model import Array


def png_of(picture: Array, colours: Sequence[str]) -> bytes:
    """Each number of the picture is a position in `colours`, which are spelled "#rrggbb"."""
    image = Image.fromarray(picture.astype("u1"))
    image.putpalette(b"".join(bytes.fromhex(colour.removeprefix("#")) for colour in colours))
    png = io.BytesIO()
    image.save(png, "PNG")
    return png.getvalue()
