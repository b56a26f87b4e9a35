"""Coordinate reference systems as well-known text, by pyproj."""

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


@lru_cache(maxsize=32)
def parse_wkt(text: str) -> "pyproj.CRS | None":
    import pyproj

    try:
        return pyproj.CRS.from_wkt(text.encode("utf-8", "replace").decode())
    except pyproj.exceptions.CRSError:
        return None
