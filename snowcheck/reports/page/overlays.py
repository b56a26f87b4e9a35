"""The lines that lie over a map: parallels and meridians, regions, and rings around small faults.

They are SVG paths: "M x,y" moves the pen, and each further point draws a line to it.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from snowcheck.common.regions import Region
from snowcheck.header.model import Array
from snowcheck.reports.drawing.views import WORLD, FlatView, PolarView, View

_RING_SPACING = 24  # pixels of the picture
_MOST_RINGS = 12
# If more points than this are at fault, they can be seen without rings.
_MOST_RINGED_POINTS = 300


@dataclass(frozen=True)
class Overlay:
    graticule: str = ""
    labels: tuple[tuple[int, int, str], ...] = ()  # the x, the y and the text
    regions: str = ""
    rings: tuple[tuple[int, int], ...] = ()  # the x and the y


def overlay_of(view: View, regions: Iterable[Region], marks: Array | None) -> Overlay:
    graticule = ""
    labels: tuple[tuple[int, int, str], ...] = ()
    if isinstance(view, PolarView):
        graticule, labels = _polar_graticule(view)
    elif view.box == WORLD:
        graticule, labels = _flat_graticule(view)
    outlines = "".join(_outline(view, region) for region in regions)
    return Overlay(graticule, labels, outlines, rings_around(view, marks))


def coordinates_of(points: Array, box: Region) -> tuple[Array, Array]:
    """The latitude and the longitude of each true point of a map that covers the box."""
    row_count, column_count = points.shape
    rows, columns = np.nonzero(points)
    lat = box.north - (rows + 0.5) / row_count * (box.north - box.south)
    lon = box.west + (columns + 0.5) / column_count * (box.east - box.west)
    return lat, lon


def rings_around(view: View, marks: Array | None) -> tuple[tuple[int, int], ...]:
    """Even a single pixel at fault must be easy to find. Points that lie close share a ring."""
    if marks is None or np.count_nonzero(marks) > _MOST_RINGED_POINTS:
        return ()
    box = WORLD
    if isinstance(view, FlatView):
        box = view.box
    x, y = view.place(*coordinates_of(marks, box))
    rings: list[tuple[int, int]] = []
    while x.size and len(rings) < _MOST_RINGS:
        is_near = np.hypot(x - x[0], y - y[0]) <= _RING_SPACING
        rings.append((round(x[is_near].mean()), round(y[is_near].mean())))
        x, y = x[~is_near], y[~is_near]
    return tuple(rings)


def _polar_graticule(view: PolarView) -> tuple[str, tuple[tuple[int, int, str], ...]]:
    lines = [_parallel(view, lat, -180, 180) for lat in (30, 60)]
    lines += [_meridian(view, lon, 0, 90) for lon in (-90, 0, 90, 180)]
    labels = (
        _label(view, 60, -25, "60 N"),
        _label(view, 30, -35, "30 N"),
        _label(view, 35, -90, "90 W"),
        _label(view, 35, 90, "90 E"),
        _label(view, 33, 180, "180"),
    )
    return "".join(lines), labels


def _flat_graticule(view: FlatView) -> tuple[str, tuple[tuple[int, int, str], ...]]:
    lines = [_parallel(view, lat, -180, 180) for lat in (-60, -30, 0, 30, 60)]
    lines += [_meridian(view, lon, -90, 90) for lon in (-90, 0, 90)]
    labels = (
        _label(view, 30, -165, "30 N"),
        _label(view, -30, -165, "30 S"),
        _label(view, -55, -90, "90 W"),
        _label(view, -55, 90, "90 E"),
    )
    return "".join(lines), labels


def _outline(view: View, region: Region) -> str:
    south = region.south
    if isinstance(view, PolarView):
        south = max(south, view.south + 1)  # so that the whole outline lies in the picture
    spans = [(region.west, region.east)]
    if region.east <= region.west:  # The region crosses the date line.
        spans = [(region.west, 180), (-180, region.east)]
    path = ""
    for west, east in spans:
        path += _parallel(view, south, west, east) + _parallel(view, region.north, west, east)
    if region.east - region.west < 360:
        for lon in (region.west, region.east):
            path += _meridian(view, lon, south, region.north)
    return path


def _parallel(view: View, lat: float, west: float, east: float) -> str:
    point_count = 2
    if isinstance(view, PolarView):  # There it is a circle.
        point_count += int(east - west) // 6
    lon = np.linspace(west, east, point_count)
    return _path(view, np.full(point_count, lat), lon)


def _meridian(view: View, lon: float, south: float, north: float) -> str:
    return _path(view, np.array([south, north]), np.array([lon, lon]))


def _path(view: View, lat: Array, lon: Array) -> str:
    points = zip(*view.place(lat, lon), strict=True)
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _label(view: View, lat: float, lon: float, text: str) -> tuple[int, int, str]:
    x, y = view.place(np.array(lat), np.array(lon))
    return round(float(x)), round(float(y)), text
