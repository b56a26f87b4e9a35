"""Coordinate reference systems as well-known text, by pyproj."""

from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pyproj


@lru_cache(maxsize=32)
def parse_wkt(text: str) -> "pyproj.CRS | None":
    import pyproj

    try:
        return pyproj.CRS.from_wkt(text.encode("utf-8", "replace").decode())
    except pyproj.exceptions.CRSError:
        return None
