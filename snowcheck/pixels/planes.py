"""A fast way through layers without masks, such as the viewing angle and the scan time.

These layers are two thirds of the bytes of a MODIS day. All we need from them is the number of
fill pixels, and the lowest and the highest of the other values.

HDF5's shuffle filter stores a chunk as *byte planes*: one array holds the high byte of every
pixel, and another array holds the low byte. The values 258, 3 and 515 are stored like this:

    high bytes   1  0  2
    low bytes    2  3  3      value = 256 * high byte + low byte

Joining the planes into numbers is slow, so we work on the planes themselves. The largest value has
the largest high byte, and the low byte only decides between pixels that share this high byte.

If a strip holds a value that is not allowed, we give up. The general way in runs.py then counts
the strip, and finds where that pixel is.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from snowcheck.header.model import Array
from snowcheck.pixels.runs import measurements_are_lowest
from snowcheck.pixels.statistics import Coding
from snowcheck.reading.patches import are_equal

_LARGEST_IN_TWO_BYTES = 0xFFFF


def fill_bytes_of(coding: Coding, dtype: np.dtype[Any]) -> bytes | None:
    """The bytes of the fill value, the highest first. None if the layer needs the general way."""
    if (
        coding.masks
        or coding.is_main_layer
        or coding.keeps_grid_half_deg
        or coding.low_is_flag
        or coding.northern
    ):
        return None
    if not coding.fills or coding.high > _LARGEST_IN_TWO_BYTES:
        return None
    if not measurements_are_lowest(dtype, coding.low, coding.high):
        return None
    fill = coding.fills[0]
    fits_the_type = isinstance(fill, int) and np.iinfo(dtype).min <= fill <= np.iinfo(dtype).max
    if not fits_the_type or 0 <= fill <= coding.high:
        return None
    return np.array(fill, dtype.newbyteorder(">")).tobytes()


def count_fill_and_widen_range(
    planes: Sequence[Array], fill: bytes, limit: int, lowest: float, highest: float
) -> tuple[int, float, float] | None:
    """Gives the number of fill pixels, and the new `lowest` and `highest` of the layer.

    Gives None if a pixel is neither fill nor a number from 0 to `limit`. Both `planes` and `fill`
    start with the highest byte.
    """
    *upper_planes, high_bytes, low_bytes = planes
    *upper_fill, high_fill, low_fill = fill
    has_value = high_bytes != high_fill
    has_value |= low_bytes != low_fill
    if not _upper_bytes_agree(upper_planes, upper_fill, has_value):
        return None  # Some value is negative, or needs more than two bytes.
    fill_count = has_value.size - int(np.count_nonzero(has_value))
    if fill_count == has_value.size:
        return fill_count, lowest, highest
    keep = has_value.view("u1")  # `plane * keep` sets the fill pixels to 0
    highest = _largest(high_bytes, low_bytes, keep, highest)
    if highest > limit:
        return None
    if lowest > 0:
        # Inverting all bits reverses the order, so the lowest value becomes the largest.
        inverted = _largest(~high_bytes, ~low_bytes, keep, _LARGEST_IN_TWO_BYTES - lowest)
        lowest = _LARGEST_IN_TWO_BYTES - inverted
    return fill_count, lowest, highest


def _upper_bytes_agree(planes: Sequence[Array], fill: Sequence[int], has_value: Array) -> bool:
    """Above its two lowest bytes, a value must have zeros, and fill the bytes of the fill value."""
    if not any(fill):
        return not any(plane.max() for plane in planes)
    is_fill = (~has_value).view("u1")
    expected = {byte: is_fill * byte for byte in set(fill) - {0}}
    for plane, byte in zip(planes, fill, strict=True):
        if byte == 0:
            if plane.max():
                return False
        elif not are_equal(plane, expected[byte]):
            return False
    return True


def _largest(high_bytes: Array, low_bytes: Array, keep: Array, so_far: float) -> float:
    """The largest value that is not fill, or `so_far` if that is larger."""
    kept = high_bytes * keep
    top_byte = int(kept.max())
    if top_byte * 256 + 255 <= so_far:
        return so_far  # No low byte can make a larger value.
    # Keep the low bytes of the pixels that have the top high byte, and set all others to 0.
    candidates = np.equal(kept, top_byte, out=kept.view(bool)).view("u1")
    candidates *= low_bytes
    if top_byte == 0:  # Fill pixels were set to 0 above, so they are among the candidates.
        candidates = candidates * keep
    return max(so_far, top_byte * 256 + int(candidates.max()))
