"""Maps that are known only in cells of two degrees: an earlier release, and the days around a day.

They are made from what the run has kept, so no file is read for them.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from snowcheck.checks.pixels.snow_cells import cells_as_map
from snowcheck.checks.series.clear_views import ClearViews
from snowcheck.checks.series.model import CheckedFile, EarlierRecord
from snowcheck.checks.series.release_patterns import EarlierPatterns
from snowcheck.header.model import Array
from snowcheck.profiles.model import Layer
from snowcheck.reports.drawing.colours import LayerMap
from snowcheck.reports.drawing.views import on_finer_grid


def own_cells(file: CheckedFile, shown: LayerMap) -> LayerMap:
    """The day itself in cells, so that it can be subtracted from the other maps of this module."""
    return clear_view_map([file], shown)


def clear_view_map(files: Sequence[CheckedFile], shown: LayerMap) -> LayerMap:
    """Each cell as it was in the first of the files that saw it."""
    snow = views_of(files, shown.layer).first_of([file.day for file in files])
    return _as_layer_map(snow, shown)


def earlier_map(earlier: EarlierRecord, file: CheckedFile, shown: LayerMap) -> LayerMap | None:
    """Gives None if the earlier report does not have the pattern of the day."""
    pair = EarlierPatterns(earlier, shown.product).paired_with(file)
    if pair is None:
        return None
    return _as_layer_map(np.where(pair.areas > 0, pair.earlier_snow, np.nan), shown)


def views_of(files: Sequence[CheckedFile], layer: Layer) -> ClearViews:
    file_on = {file.day: file for file in files if file.facts.packed_figures}

    def levels_on(day: date) -> Array:
        figures = file_on[day].facts.figures
        assert figures is not None, "only days with figures are compared"
        return figures.cells.levels

    return ClearViews(levels_on, layer)


def _as_layer_map(snow: Array, shown: LayerMap) -> LayerMap:
    """The coasts and the other static masks are those of the map that is shown."""
    values = cells_as_map(snow * shown.layer.measured.high, elsewhere=np.nan)
    values = on_finer_grid(values, shown.values.shape)
    values = np.where(shown.is_masked, shown.values, values)
    nowhere = np.zeros(values.shape, bool)
    return replace(
        shown, values=values, is_fill=nowhere, is_unreadable=nowhere, is_unknown=np.isnan(values)
    )
