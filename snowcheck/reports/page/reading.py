"""Reads the files whose maps the page shows. So a batch need not keep a picture of every day."""

import pickle
import zlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from snowcheck.batch.result import BatchResult
from snowcheck.batch.running import run_on_workers
from snowcheck.checks.fault import Marks
from snowcheck.checks.pixels.grid_1deg import grid_1deg_of
from snowcheck.checks.pixels.layers import codings, scanned_layers
from snowcheck.checks.subject import Subject
from snowcheck.common.evidence import Evidence
from snowcheck.common.findings import FindingKey
from snowcheck.engine.options import Options
from snowcheck.engine.order import RULES
from snowcheck.engine.outcome import run_rule
from snowcheck.header.model import Array, Variable
from snowcheck.pixels.scan import scan
from snowcheck.pixels.sharing import Cores
from snowcheck.pixels.statistics import GRID_HALF_DEG_SHAPE, LayerStatistics
from snowcheck.pixels.strips import Frame
from snowcheck.profiles.model import Product
from snowcheck.reading.netcdf import opened
from snowcheck.reading.patches import Readable
from snowcheck.reports.drawing.colours import LayerMap
from snowcheck.reports.page.mask_counts import count_masks

# One rule may find two faults in one layer. Then their evidence tells them apart.
_MarksOfFindings = dict[tuple[FindingKey, Evidence | None], Marks]


@dataclass(frozen=True, eq=False)
class FileMaps:
    """The layers of one file, at one point every half degree."""

    product: Product
    layers: Mapping[str, LayerMap]
    marks: _MarksOfFindings
    mask_counts: Mapping[str, Array]  # as `count_masks` gives them, if they were asked for
    is_on_its_grid: bool  # If not, it is not known where on Earth a point lies.


@dataclass(frozen=True)
class Wanted:
    """What is needed beside the main layer and its uncertainty."""

    layers: Collection[str]
    rules: Collection[str]  # These are asked for their marks.
    masks: Mapping[str, Collection[str]]  # by the name of a file, the masks to count in it


class ReadFiles:
    """The maps are kept compressed, because a hundred of them would take too much memory."""

    def __init__(self, result: BatchResult, paths: Sequence[str], wanted: Wanted) -> None:
        settings = result.settings
        self._packed = dict(run_on_workers(settings, _read, paths, settings.options, wanted))

    def maps_of(self, path: str) -> FileMaps | None:
        """Gives None if the file could not be read again."""
        packed = self._packed.get(path)
        if not isinstance(packed, bytes):
            return None
        maps: FileMaps = pickle.loads(zlib.decompress(packed))
        return maps


def _read(path: str, options: Options, wanted: Wanted, cores: Cores) -> bytes | None:
    name = PurePath(path).name
    try:
        with opened(path) as reader:
            subject = options.identify(name, reader.header)
            subject = _with_maps(subject, reader, wanted.layers, cores)
            mask_counts = {}
            if name in wanted.masks and subject.grid_1deg:
                mask_counts = count_masks(reader, subject.product.main_layer, wanted.masks[name])
    except Exception:  # The file has changed since it was checked. The page says so.
        return None
    maps = FileMaps(
        subject.product,
        _layer_maps(subject),
        _marks(subject, wanted.rules),
        mask_counts,
        _is_on_its_grid(subject),
    )
    return zlib.compress(pickle.dumps(maps), 1)


def _with_maps(
    subject: Subject, reader: Readable, layers: Collection[str], cores: Cores
) -> Subject:
    """Unlike a check, this reads only the layers that are drawn, and keeps a map of each."""
    chosen = []
    for coding in codings(subject):
        if coding.keeps_grid_half_deg or coding.name in layers:
            chosen.append(replace(coding, keeps_grid_half_deg=True))
    pixels = scan(reader, chosen, cores)
    grid_1deg = grid_1deg_of(subject.product, subject.header, pixels)
    return replace(subject, pixels=pixels, grid_1deg=grid_1deg)


def _layer_maps(subject: Subject) -> dict[str, LayerMap]:
    fills = {coding.name: coding.fills for coding in codings(subject)}
    maps = {}
    for layer, variable, statistics in scanned_layers(subject):
        values = statistics.grid_half_deg
        if values is None:
            continue
        is_fill = np.isin(values, fills[layer.name])
        if np.isnan(fills[layer.name]).any():
            is_fill |= np.isnan(values)
        is_unreadable = _unreadable_points(subject, variable, statistics)
        maps[layer.name] = LayerMap(subject.product, layer, values, is_fill, is_unreadable)
    return maps


def _unreadable_points(subject: Subject, variable: Variable, statistics: LayerStatistics) -> Array:
    points = np.zeros(GRID_HALF_DEG_SHAPE, bool)
    frame = Frame.of(variable, subject.header)
    for region, _ in statistics.damaged:
        for strip in frame.strips(region, None):
            pixels = strip.pixel_set(np.ones((strip.bottom - strip.top, 1), bool))
            if pixels and pixels.marks is not None:
                points |= pixels.marks
    return points


@np.errstate(all="ignore")
def _marks(subject: Subject, rules: Collection[str]) -> _MarksOfFindings:
    """Runs the rules again. A finding does not keep its marks, because they are large."""
    marks: _MarksOfFindings = {}
    for rule_id in rules:
        rule = RULES[RULES[rule_id].reported_by or rule_id]
        if rule.check is None:
            continue
        for fault in run_rule(rule, subject).faults:
            if fault.marks is not None:
                marks[fault.key, fault.evidence] = fault.marks
    return marks


def _is_on_its_grid(subject: Subject) -> bool:
    grid = subject.product.grid
    sizes = subject.header.dimensions
    return all(sizes.get(axis) == grid.size(axis) for axis in ("lat", "lon"))
