"""Coordinate reference systems as well-known text, by pyproj."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pyproj

# EPSG's code for WGS 84, with its semi-major axis and its inverse flattening.
WGS_84 = (4326, 6378137, 298.257223563)

_WITHOUT_CODES = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],'
)
_WITH_CODES = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,'
    'AUTHORITY["EPSG","7030"]],AUTHORITY["EPSG","6326"]],'
    'PRIMEM["Greenwich",0,AUTHORITY["EPSG","8901"]],'
    'UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],'
)
_AXES = 'AXIS["Latitude",NORTH],AXIS["Longitude",EAST],'
_END = 'AUTHORITY["EPSG","4326"]]'

# Nearly every file has one of these texts, and pyproj takes longer to import than five headers
# take to check. A test makes sure that pyproj reads each of them as WGS 84.
USUAL_TEXTS_OF_WGS_84 = (
    _WITHOUT_CODES + _AXES + _END,  # as snowcheck writes it
    _WITH_CODES + _AXES + _END,  # as GDAL writes it
    _WITH_CODES + _END,  # the same without the axes
)

_QUOTED = re.compile(r'"(?:[^"]|"")*+"')  # a quote within a text is doubled
# A keyword with a list of plain values. A value is a text, a number, a word or a date.
_VALUE = r'\s*+(?:"|[\w.:+-]++)\s*+'
_INNERMOST_ELEMENT = re.compile(rf"\b[A-Za-z]\w*+\s*+\[{_VALUE}(?:,{_VALUE})*+\]", re.ASCII)
_DEEPEST = 20  # real systems have fewer than ten levels


@lru_cache(maxsize=32)
def parse_wkt(text: str) -> "pyproj.CRS | None":
    text = _with_square_brackets(text.encode("utf-8", "replace").decode())
    if not _is_well_formed(text):
        return None
    import pyproj

    try:
        return pyproj.CRS.from_wkt(text)
    except pyproj.exceptions.CRSError:
        return None


def _with_square_brackets(text: str) -> str:
    """WKT may have round brackets too, but pyproj reads only square ones."""
    pieces = text.split('"')
    for index in range(0, len(pieces), 2):  # the other pieces are within quotes
        pieces[index] = pieces[index].replace("(", "[").replace(")", "]")
    return '"'.join(pieces)


def _is_well_formed(text: str) -> bool:
    """Whether the text is one element, with at least one name in quotes.

    pyproj forgives much that other readers do not, such as a backslash before each quote.
    """
    outline = _QUOTED.sub('"', text).strip()
    if '"' not in outline or text.count('"') % 2:
        return False
    for _ in range(_DEEPEST):
        outline = _INNERMOST_ELEMENT.sub("0", outline)
    return outline == "0"
