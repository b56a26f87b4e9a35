"""Compares the figures and masks of a series with those in the report of an earlier release."""

import statistics
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from snowcheck.checks.fault import Fault
from snowcheck.checks.pixels.figures import levels_of
from snowcheck.checks.pixels.grid_1deg import is_snow_cover
from snowcheck.checks.series.days import across_files, on_days
from snowcheck.checks.series.masks import DigestPair, bands_that_differ, latitudes_that_differ
from snowcheck.checks.series.model import (
    Batch,
    CheckedFile,
    Coverage,
    EarlierDay,
    EarlierRecord,
    record_key,
)
from snowcheck.checks.series.release_patterns import EarlierPatterns
from snowcheck.common.evidence import Compared, Evidence
from snowcheck.common.wording import counted, listed
from snowcheck.profiles.model import Product

_LEVEL_NAMES = {"mass": "snow mass", "extent": "snow extent", "uncertainty": "mean uncertainty"}

_Value = TypeVar("_Value", bound=Hashable)

CommonDays = list[tuple[CheckedFile, EarlierDay]]


@dataclass(frozen=True)
class ReleasePair:
    """One series in the new and in the earlier release, with the days that both have."""

    coverage: Coverage
    earlier: EarlierRecord
    days: CommonDays

    @property
    def earlier_name(self) -> str:
        return f"the earlier v{self.earlier.product.version}"

    @property
    def has_same_grid(self) -> bool:
        return self.coverage.product.grid.step == self.earlier.product.grid.step


def release_pairs(batch: Batch) -> Iterator[ReleasePair]:
    records = batch.previous or {}
    for coverage in batch.coverages:
        earlier = records.get(record_key(coverage.product))
        if earlier is None:
            continue
        files = [file for file in coverage.files if file.day in earlier.days]
        yield ReleasePair(coverage, earlier, [(file, earlier.days[file.day]) for file in files])


def changed_level(pair: ReleasePair) -> Fault | None:
    product = pair.coverage.product
    ratios: dict[str, dict[CheckedFile, float]] = {}
    patterns = EarlierPatterns(pair.earlier, product)
    for file, earlier in pair.days:
        for name, ratio in _ratios_of_day(product, file, earlier, patterns).items():
            ratios.setdefault(name, {})[file] = ratio
    limit = product.plausibility.thresholds["release_change"]
    changed = {}
    for name, by_file in ratios.items():
        median = statistics.median(by_file.values())
        if not 1 / limit <= median <= limit:
            changed[name] = median
    if not changed:
        return None
    parts = [f"its {name} is {median:.2f} times as large" for name, median in changed.items()]
    first_changed = next(iter(changed))
    files = ratios[first_changed]
    problem = (
        f"{pair.coverage.name} differs from {pair.earlier_name} throughout: {listed(parts)}, "
        f"as the median of {counted(len(files), product.period)}"
    )
    evidence = _evidence_of_level(product, first_changed, files)
    return on_days(problem, files, variable=product.main_layer.name, evidence=evidence)


def _evidence_of_level(product: Product, name: str, ratios: dict[CheckedFile, float]) -> Evidence:
    """The day that is shown is a typical one: its ratio is nearest to the median."""
    median = statistics.median(ratios.values())
    example = min(ratios, key=lambda file: abs(ratios[file] - median))
    layer = product.main_layer.name
    if name == _LEVEL_NAMES["uncertainty"]:
        layer = product.main_layer.uncertainty or layer
    return Evidence(
        layer,
        Compared.EARLIER_RELEASE,
        file=example.path,
        quantity=name,
        found=median,
        reference=1,
        course=tuple((file.day.isoformat(), ratio) for file, ratio in ratios.items()),
    )


def _ratios_of_day(
    product: Product, file: CheckedFile, earlier: EarlierDay, patterns: EarlierPatterns
) -> dict[str, float]:
    """Each new figure divided by the earlier one. A day with little snow gives none."""
    figures = file.facts.figures
    if figures is None:
        return {}
    levels = levels_of(figures.regions)
    extent = max(levels.get("extent", 0), earlier.north.get("extent", 0))
    # A narrow swath gives no northern extent, so snow cover is compared where both releases saw it.
    on_same_land = None
    if is_snow_cover(product.main_layer):
        on_same_land = patterns.paired_with(file)
    if on_same_land:
        extent = on_same_land.snowy_area
    if extent < product.plausibility.thresholds["much_snow"]:
        return {}
    ratios = {}
    for quantity, name in _LEVEL_NAMES.items():
        if quantity in levels and earlier.north.get(quantity):
            ratios[name] = levels[quantity] / earlier.north[quantity]
    if on_same_land and on_same_land.ratio is not None:
        ratios[_LEVEL_NAMES["extent"]] = on_same_land.ratio
    # An old report has no figures. But if bare ground is a class of its own, as in SWE, the
    # report's share of measurements is the share of snow.
    layer = product.main_layer
    has_class_for_bare_ground = layer.masks != layer.flags
    earlier_share = earlier.shares.get("measurement")
    if not earlier.north and has_class_for_bare_ground and earlier_share:
        share = file.report.layers[layer.name].shares["measurement"]
        ratios["share of pixels with snow"] = share / earlier_share
    return ratios


def changed_masks(pair: ReleasePair) -> Fault | None:
    product = pair.coverage.product
    days = [(file, earlier) for file, earlier in pair.days if file.facts.static_masks]
    changes = {}
    for code in product.main_layer.masks:
        if not code.static:
            continue
        change = _mask_change(product, code.meaning, days)
        if change:
            changes[code.meaning] = change
    if not changes:
        return None
    problem = (
        f"{pair.coverage.name} has other static masks than {pair.earlier_name}: "
        f"{'; '.join(change.text for change in changes.values())}"
    )
    paths = [file.path for file, _ in days]
    name = product.main_layer.name
    pairs = [change.digests for change in changes.values() if change.digests]
    bands = bands_that_differ(product.grid, pairs)
    evidence = Evidence(name, Compared.EARLIER_RELEASE, boxes=bands, masks=tuple(changes))
    return across_files(problem, paths, name_files=False, variable=name, evidence=evidence)


@dataclass(frozen=True)
class _MaskChange:
    text: str
    digests: DigestPair | None = None


def _mask_change(product: Product, meaning: str, days: CommonDays) -> _MaskChange | None:
    """Compares the usual mask of each release. batch.static-mask reports single days."""
    name = product.main_layer.name
    digest = _commonest(dict(file.facts.static_masks)[meaning] for file, _ in days)
    size = _commonest(file.report.layers[name].counts[meaning] for file, _ in days)
    earlier_digests: list[str] = []
    earlier_sizes = []
    for _, earlier in days:
        earlier_digests.extend(value for mask, value in earlier.masks if mask == meaning)
        if earlier.pixels and meaning in earlier.shares:
            earlier_sizes.append(round(earlier.shares[meaning] * earlier.pixels))
    earlier_digest = _commonest(earlier_digests)
    earlier_size = _commonest(earlier_sizes)
    if digest is None or size is None or earlier_size is None:
        return None
    sizes = f"{size:,} pixels, where it had {earlier_size:,}"
    if earlier_digest is None:
        # An old report has no digests, so only the sizes can be compared.
        if size == earlier_size:
            return None
        return _MaskChange(f"{meaning} has {sizes}")
    if digest == earlier_digest:
        return None
    where = latitudes_that_differ(product.grid, [(digest, earlier_digest)])
    return _MaskChange(f"{meaning} differs {where} ({sizes})", (digest, earlier_digest))


def _commonest(values: Iterable[_Value]) -> _Value | None:
    counts = Counter(values)
    return max(counts, key=lambda value: counts[value], default=None)
