"""A short cut for layers without codes, such as the viewing geometry: two thirds of a MODIS day's bytes.

Their pixels are fill or a number below 2**16, and the shuffled byte planes show that without being
joined. Whatever does not fit goes the general way, which also locates it.
"""

from collections.abc import Sequence

import numpy as np

from snowcheck.header.model import Array


def fill_and_range(
    planes: Sequence[Array], fill: bytes, high: int, lowest: float, highest: float
) -> tuple[int, float, float] | None:
    """How many pixels are `fill`, and the range so far widened by the others; None if one is above `high`.

    `planes` and `fill` start with the highest byte.
    """
    is_fill = planes[0] == fill[0]
    for plane, byte in zip(planes[1:], fill[1:], strict=True):
        is_fill &= plane == byte
    fills = int(np.count_nonzero(is_fill))
    if fills == is_fill.size:
        return fills, lowest, highest
    keep = is_fill.view("u1")
    keep -= 1  # all bits set where there is a number, none at fill
    *upper, major, minor = planes
    if any((plane & keep).max() for plane in upper):
        return None
    # The low byte matters only where the high byte ties with the record so far.
    if (top := _largest(major, minor, keep, highest)) > high:
        return None
    if lowest > 0:
        lowest = 0xFFFF - _largest(~major, ~minor, keep, 0xFFFF - lowest)
    return fills, lowest, top


def _largest(major: Array, minor: Array, keep: Array, so_far: float) -> float:
    kept = major & keep
    top = int(kept.max())
    if top * 256 + 255 <= so_far:
        return so_far
    ties = np.equal(kept, top, out=kept.view(bool)).view("u1")
    np.negative(ties, out=ties)
    ties &= minor
    return max(so_far, top * 256 + int((ties if top else ties & keep).max()))
