"""The rules across files that always run."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import ERROR, WARNING, Depth, RuleGroup
from snowcheck.checks.series.days import across_files, on_days
from snowcheck.checks.series.facts import Pairs, SeriesFacts
from snowcheck.checks.series.model import Batch, CheckedFile, Series
from snowcheck.common.wording import counted, listed
from snowcheck.pixels.statistics import BANDS

rules = RuleGroup[Batch]()

SERIES = "snowcheck: a series is one data type, product string and version"

_T = TypeVar("_T")
_K = TypeVar("_K", bound=Hashable)


def _grouped(items: Iterable[_T], key: Callable[[_T], _K | None]) -> dict[_K, list[_T]]:
    groups: dict[_K, list[_T]] = {}
    for item in items:
        if (value := key(item)) is not None:
            groups.setdefault(value, []).append(item)
    return groups


@rules.add("batch.tracking-id", ERROR, "CCI Data Standards")
def tracking_id(batch: Batch) -> Iterator[Fault]:
    """No two files have the same tracking_id. `snowcheck stamp --new-tracking-id` gives a file another."""
    for shared_id, files in _grouped(batch.files, lambda file: file.facts.tracking_id).items():
        if len(files) > 1:
            what = f"tracking_id {shared_id} is used by {counted(len(files), 'file')}"
            yield across_files(what, [file.path for file in files], attribute="tracking_id")


@rules.add("batch.duplicate-day", ERROR, SERIES, depth=Depth.NAMES)
def duplicate_day(batch: Batch) -> Iterator[Fault]:
    """A series has one file a day."""
    for series in batch.series:
        files_on = Counter(file.day for file in series.files)
        if twice := [file for file in series.files if files_on[file.day] > 1]:
            yield on_days(f"{series.name} has more than one file for the same day", twice)


@dataclass(frozen=True)
class _Variation:
    fact: str
    usual: str  # the most common value; in a tie, the earliest
    others: list[str]
    files: list[CheckedFile]  # that have one of the others

    def __str__(self) -> str:
        return f"{self.fact} is {self.usual}, but {listed(self.others, 2)} in {counted(len(self.files), 'file')}"


def _variations(files: Iterable[CheckedFile], pairs_of: Callable[[SeriesFacts], Pairs]) -> Iterator[_Variation]:
    by_fact: dict[str, dict[str, list[CheckedFile]]] = {}
    for pairs, alike in _grouped(files, lambda file: pairs_of(file.facts)).items():
        for fact, value in pairs:
            by_fact.setdefault(fact, {}).setdefault(value, []).extend(alike)
    for fact, by_value in by_fact.items():
        usual = max(by_value, key=lambda value: len(by_value[value]))
        if others := [value for value in by_value if value != usual]:
            yield _Variation(fact, usual, others, [file for value in others for file in by_value[value]])


@rules.add("batch.attribute-drift", WARNING, SERIES)
def attribute_drift(batch: Batch) -> Iterator[Fault]:
    """What describes a series, such as institution, doi or a layer's units, is the same in all its files."""
    for series in batch.series:
        for odd in _variations(series.files, lambda facts: facts.constants):
            variable, _, name = odd.fact.rpartition(":")
            yield on_days(f"in {series.name}, {odd}", odd.files, variable=variable or None, attribute=name)


@rules.add("batch.structure", ERROR, SERIES)
def structure(batch: Batch) -> Iterator[Fault]:
    """The grid and the layers' data types do not change within a series."""
    for series in batch.series:
        for odd in _variations(series.files, lambda facts: facts.structure):
            yield on_days(f"in {series.name}, {odd}", odd.files)


@rules.add("batch.coordinates", WARNING, SERIES)
def coordinates(batch: Batch) -> Iterator[Fault]:
    """The days of a series have the same coordinates to the last digit. xarray joins only those that are equal."""
    for series in batch.series:
        if odd := list(_variations(series.files, lambda facts: facts.coordinates)):
            what = f"in {series.name}, {'; '.join(map(str, odd))}, so that a join of the days has both sets of values"
            yield on_days(what, [file for variation in odd for file in variation.files])


@rules.add("batch.repeated-pixels", WARNING, SERIES, depth=Depth.PIXELS)
def repeated_pixels(batch: Batch) -> Iterator[Fault]:
    """No day of a series repeats the map of another."""
    for series in batch.series:
        key = series.product.layers[0].name
        for files in _grouped(series.files, lambda file: file.facts.digest).values():
            if files[0].day != files[-1].day:
                yield on_days(f"in {series.name}, days repeat the same {key} at every pixel", files, variable=key)


def latitudes_that_differ(series: Series, pairs: Iterable[tuple[str, str]]) -> str:
    """Where pairs of banded digests differ."""
    bands = {n for a, b in pairs for n, (x, y) in enumerate(zip(a.split(), b.split(), strict=True)) if x != y}
    grid = series.product.grid
    height = (grid.north - grid.south) / BANDS
    starts = sorted(band for band in bands if band - 1 not in bands)
    stops = sorted(band + 1 for band in bands if band + 1 not in bands)
    spans = [f"{grid.south + a * height:g} to {grid.south + b * height:g}" for a, b in zip(starts, stops, strict=True)]
    return f"at lat {', '.join(spans)}"


@rules.add("batch.static-mask", WARNING, "PUG 3.1", depth=Depth.PIXELS)
def static_mask(batch: Batch) -> Iterator[Fault]:
    """The masks of water, ice, salt lakes and mountains do not change within a series."""
    for series in batch.series:
        yield from _changed_masks(series)


def _changed_masks(series: Series) -> Iterator[Fault]:
    key = series.product.layers[0]
    changes = list(_variations(series.files, lambda facts: facts.static_masks))
    if changes:
        where = latitudes_that_differ(series, [(odd.usual, other) for odd in changes for other in odd.others])
        masks = " and ".join(odd.fact for odd in changes)
        what = f"in {series.name}, the static mask of {masks} differs from the other days' {where}"
        yield on_days(what, [file for odd in changes for file in odd.files], variable=key.name)


@rules.add("batch.twin-masks", WARNING, "PUG 3.2.2", depth=Depth.PIXELS)
def twin_masks(batch: Batch) -> Iterator[Fault]:
    """SCFV and SCFG of one day have the same masks."""
    paired = [series for series in batch.series if series.product.data_type in series.product.twins]
    for one, *others in _grouped(paired, lambda series: (series.product.string, series.product.version)).values():
        for other in others:
            yield from _different_masks(one, other)


def _different_masks(one: Series, other: Series) -> Iterator[Fault]:
    on_day = {file.day: file for file in one.files}
    meanings, digests, files = [], [], []
    for file in other.files:
        twin = on_day.get(file.day, file)
        twins_masks = twin.facts.masks
        for meaning, digest in file.facts.masks.items():
            if twins_masks.get(meaning, digest) != digest:
                meanings.append(meaning)
                digests.append((twins_masks[meaning], digest))
                files += [twin, file]
    if files:
        masks = ", ".join(dict.fromkeys(meanings))
        yield on_days(
            f"{one.name} and {other.name} have different masks ({masks}) {latitudes_that_differ(one, digests)}", files
        )


@rules.add("batch.mixed-versions", WARNING, SERIES, depth=Depth.NAMES)
def mixed_versions(batch: Batch) -> Iterator[Fault]:
    """A batch has one version of each product, the same for SCFV and SCFG."""
    for family, members in _grouped(batch.series, lambda series: series.product.family).items():
        sizes: Counter[str] = Counter()
        for series in members:
            sizes[series.product.version] += len(series.files)
        if len(sizes) > 1:
            usual = max(sizes, key=lambda version: (sizes[version], version))
            tally = ", ".join(f"v{version} ({counted(size, 'file')})" for version, size in sorted(sizes.items()))
            odd = [file for series in members if series.product.version != usual for file in series.files]
            kinds = " and ".join(sorted({series.product.data_type for series in members}))
            yield on_days(f"mixed versions of {kinds} ({family}), {tally}; the odd days", odd)
