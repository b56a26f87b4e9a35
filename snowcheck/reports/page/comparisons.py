"""Finds the map that stands beside the map at fault, and says what it is."""

from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from snowcheck.batch.result import BatchResult
from snowcheck.checks.fault import Marks
from snowcheck.checks.series.model import CheckedFile, record_key
from snowcheck.common.evidence import Compared, Evidence
from snowcheck.common.wording import counted
from snowcheck.reports.drawing.colours import LayerMap
from snowcheck.reports.page.cases import Case
from snowcheck.reports.page.cell_maps import clear_view_map, earlier_map, own_cells
from snowcheck.reports.page.reading import FileMaps, ReadFiles


@dataclass(frozen=True, eq=False)
class Comparison:
    """Without `other`, the map at fault is shown alone."""

    title: str = ""
    other: LayerMap | None = None
    # The map at fault in the form from which `other` is subtracted. None if that has no meaning.
    own: LayerMap | None = None
    remark: str = ""
    marks: Marks | None = None


def comparison_of(result: BatchResult, case: Case, maps: FileMaps, files: ReadFiles) -> Comparison:
    evidence = case.evidence
    shown = maps.layers[evidence.layer]
    if evidence.compared is Compared.OTHER_LAYER and evidence.other in maps.layers:
        return Comparison(title_of(evidence.other, case.file), maps.layers[evidence.other])
    if evidence.compared is Compared.EARLIER_RELEASE:
        return _with_earlier_release(result, case, shown)
    if case.clear_views:
        return _with_clear_views(case, shown)
    if case.other_file:
        return _with_other_file(evidence, maps, case.other_file, files)
    return Comparison()


def title_of(layer: str, file: CheckedFile) -> str:
    if file.named_day:
        return f"{layer} {file.period.when(file.day)}"
    return f"{layer} in {PurePath(file.path).name}"


def _with_earlier_release(result: BatchResult, case: Case, shown: LayerMap) -> Comparison:
    earlier = (result.batch.previous or {})[record_key(shown.product)]
    other = None
    if shown.layer == shown.product.main_layer and not case.evidence.masks:
        other = earlier_map(earlier, case.file, shown)
    if other is None:
        return Comparison(remark="The report of the earlier release has no map to compare with.")
    return Comparison(
        f"The same {case.file.period} in the earlier release, v{earlier.product.version}",
        other,
        own_cells(case.file, shown),
        "The earlier report keeps the mean of cells of two degrees, so both are compared in those.",
    )


def _with_clear_views(case: Case, shown: LayerMap) -> Comparison:
    days = [file.day for file in case.clear_views]
    return Comparison(
        f"Clear views from {min(days)} to {max(days)}",
        clear_view_map(case.clear_views, shown),
        own_cells(case.file, shown),
        "The second map shows each cell of two degrees on the nearest other day that saw it.",
    )


def _with_other_file(
    evidence: Evidence, maps: FileMaps, other_file: CheckedFile, files: ReadFiles
) -> Comparison:
    cannot_be_shown = Comparison(remark=f"The map of {other_file.path} cannot be shown beside it.")
    other_maps = files.maps_of(other_file.path)
    if other_maps is None or other_maps.is_on_its_grid != maps.is_on_its_grid:
        return cannot_be_shown
    layer = evidence.layer
    if layer == maps.product.main_layer.name:  # In a twin, it has another name.
        layer = other_maps.product.main_layer.name
    if layer not in other_maps.layers:
        return cannot_be_shown
    own = maps.layers[evidence.layer]
    other = other_maps.layers[layer]
    remark = ""
    marks = None
    if evidence.masks:
        remark, marks = _changed_masks(evidence, maps, other_maps)
    elif evidence.compared is not Compared.OTHER_FILE:
        remark = "The second map is the nearest day without a finding on its map."
    elif np.array_equal(own.values, other.values):
        remark = "The two maps are equal at every point that is drawn."
    return Comparison(title_of(layer, other_file), other, own, remark, marks)


def _changed_masks(
    evidence: Evidence, maps: FileMaps, other_maps: FileMaps
) -> tuple[str, Marks | None]:
    """A remark, and the cells in which a mask has another number of pixels."""
    differs = np.zeros(maps.layers[evidence.layer].values.shape, bool)
    sentences = []
    for meaning in evidence.masks:
        if meaning not in maps.mask_counts or meaning not in other_maps.mask_counts:
            continue
        change = maps.mask_counts[meaning] - other_maps.mask_counts[meaning]
        if not change.any():
            continue
        differs |= change != 0
        gained = counted(int(change[change > 0].sum()), "pixel")
        lost = -int(change[change < 0].sum())
        sentences.append(f"In the first map, {meaning} has gained {gained} and lost {lost:,}.")
    if not differs.any():
        return "The change is too small to be drawn.", None
    return " ".join(sentences), Marks("Another mask", differs)
