"""Draws the maps of one finding: the day, what it is compared with, and their difference."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from snowcheck.checks.fault import Marks
from snowcheck.checks.pixels.grid_1deg import covers_the_globe
from snowcheck.common.evidence import Evidence
from snowcheck.common.regions import NORTH, Region
from snowcheck.header.model import Array
from snowcheck.reports.drawing import colours
from snowcheck.reports.drawing.colours import Key, Painting, Scale
from snowcheck.reports.drawing.png import png_of
from snowcheck.reports.drawing.views import WORLD, FlatView, PolarView, View, on_finer_grid
from snowcheck.reports.page.comparisons import Comparison
from snowcheck.reports.page.overlays import Overlay, coordinates_of, overlay_of, rings_around
from snowcheck.reports.page.reading import FileMaps

# The whole world is shown if more than this share of a fault lies outside the view of the north.
_MOST_OUTSIDE = 0.1


@dataclass(frozen=True)
class Picture:
    title: str
    view: View
    png: bytes
    overlay: Overlay
    scale: Scale | None
    keys: Sequence[Key]

    @property
    def size(self) -> int:
        """About how many bytes it takes on the page. Base64 makes four bytes out of three."""
        lines = len(self.overlay.graticule) + len(self.overlay.regions)
        return 3500 + len(self.png) * 4 // 3 + lines


def pictures_of_fault(
    title: str, file: FileMaps, evidence: Evidence, comparison: Comparison, marks: Marks | None
) -> list[Picture]:
    """The last picture shows the difference, if there can be one, and the points at fault."""
    shown = file.layers[evidence.layer]
    if marks is None and shown.is_unreadable.any():
        marks = Marks("Unreadable", shown.is_unreadable)
    fault = np.zeros(shown.values.shape, bool)
    if marks:
        fault = on_finer_grid(marks.points, fault.shape)
    regions = [region for region in evidence.boxes or [evidence.region] if region != NORTH]
    view = _view_of_fault(file, regions, fault)
    if file.is_on_its_grid:
        overlay = overlay_of(view, regions, fault)
    else:
        overlay = Overlay(rings=rings_around(view, fault))

    pictures = [_picture(title, colours.paint_layer(shown), view, overlay)]
    if comparison.other:
        painting = colours.paint_layer(comparison.other)
        pictures.append(_picture(comparison.title, painting, view, overlay))
    if comparison.own and comparison.other:
        last_title = "The first map minus the second"
        painting = colours.paint_difference(comparison.own, comparison.other)
    elif marks:
        last_title = "Where the fault is"
        painting = colours.paint_outline(shown)
    else:
        return pictures
    if marks:
        if overlay.rings:
            fault = _enlarged(fault)
        painting = painting.painted(fault, marks.meaning, colours.FAULT)
    return [*pictures, _picture(last_title, painting, view, overlay)]


def pictures_of_example(file: FileMaps) -> list[Picture]:
    """The main layer and its uncertainty in the north, and the main layer on the whole grid."""
    main_layer = file.product.main_layer
    flat_view = _flat_view(file)
    parts: list[tuple[str, View]] = [(main_layer.name, flat_view)]
    if _is_world_map(file):
        parts = [
            (main_layer.name, PolarView()),
            (main_layer.uncertainty or "", PolarView()),
            *parts,
        ]
    pictures = []
    for name, view in parts:
        if name in file.layers:
            overlay = Overlay()
            if file.is_on_its_grid:
                overlay = overlay_of(view, (), None)
            pictures.append(_picture(name, colours.paint_layer(file.layers[name]), view, overlay))
    return pictures


def _picture(title: str, painting: Painting, view: View, overlay: Overlay) -> Picture:
    points = view.picture(painting.points)
    # The legend leaves out the colours that lie outside the view.
    counts = np.bincount(points.ravel(), minlength=len(painting.colours))
    first_key = len(painting.colours) - len(painting.keys)
    keys = [key for number, key in enumerate(painting.keys, first_key) if counts[number]]
    return Picture(title, view, png_of(points, painting.colours), overlay, painting.scale, keys)


def _is_world_map(file: FileMaps) -> bool:
    return file.is_on_its_grid and covers_the_globe(file.product.grid)


def _flat_view(file: FileMaps) -> FlatView:
    grid = file.product.grid
    box = replace(WORLD, south=grid.south, north=grid.north, west=grid.west, east=grid.east)
    return FlatView(box)


def _view_of_fault(file: FileMaps, regions: Sequence[Region], fault: Array) -> View:
    """The north, where nearly all snow lies, unless the fault is elsewhere."""
    north = PolarView()
    if not _is_world_map(file):
        return _flat_view(file)
    if any(region.south < 0 or region.north <= north.south + 5 for region in regions):
        return _flat_view(file)
    lat, _ = coordinates_of(fault, WORLD)
    if np.count_nonzero(lat < north.south) > _MOST_OUTSIDE * lat.size:
        return _flat_view(file)
    return north


def _enlarged(points: Array) -> Array:
    """Turns each point into a square of five by five, so that it can be seen."""
    squares = np.lib.stride_tricks.sliding_window_view(np.pad(points, 2), (5, 5))
    return np.asarray(squares.any(axis=(2, 3)))
