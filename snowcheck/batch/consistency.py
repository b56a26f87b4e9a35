"""The rules across files that always run."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from snowcheck.batch.series import DayFile, Series, across_files, on_days
from snowcheck.checks import across
from snowcheck.checks.traits import Pairs, Traits
from snowcheck.findings import Finding
from snowcheck.inspection import Outcome
from snowcheck.reading.statistics import BANDS
from snowcheck.wording import counted, listed

_T = TypeVar("_T")
_K = TypeVar("_K", bound=Hashable)


def consistency(outcomes: Sequence[Outcome], all_series: Sequence[Series]) -> Iterator[Finding]:
    yield from _tracking_ids(outcomes)
    for series in all_series:
        yield from _duplicate_days(series)
        yield from _drift(series)
        yield from _repeated_pixels(series)
        yield from _static_masks(series)
    yield from _twin_masks(all_series)
    yield from _mixed_versions(all_series)


def _grouped(items: Iterable[_T], key: Callable[[_T], _K | None]) -> dict[_K, list[_T]]:
    groups: dict[_K, list[_T]] = {}
    for item in items:
        if (value := key(item)) is not None:
            groups.setdefault(value, []).append(item)
    return groups


def _tracking_ids(outcomes: Sequence[Outcome]) -> Iterator[Finding]:
    for tracking_id, users in _grouped(outcomes, lambda outcome: outcome.traits.tracking_id).items():
        if len(users) > 1:
            what = f"tracking_id {tracking_id} is used by {counted(len(users), 'file')}"
            yield across_files(across.tracking_id, what, [o.report.path for o in users], attribute="tracking_id")


def _duplicate_days(series: Series) -> Iterator[Finding]:
    files = Counter(file.day for file in series.files)
    if twice := [file for file in series.files if files[file.day] > 1]:
        yield on_days(across.duplicate_day, f"{series.name} has more than one file for the same day", twice)


@dataclass(frozen=True)
class _Variation:
    trait: str
    usual: str  # the most common value; in a tie, the earliest
    others: list[str]
    files: list[DayFile]  # that have one of the others

    def __str__(self) -> str:
        return f"{self.trait} is {self.usual}, but {listed(self.others, 2)} in {counted(len(self.files), 'file')}"


def _variations(files: Iterable[DayFile], pairs_of: Callable[[Traits], Pairs]) -> Iterator[_Variation]:
    by_trait: dict[str, dict[str, list[DayFile]]] = {}
    for pairs, alike in _grouped(files, lambda file: pairs_of(file.traits)).items():
        for trait, value in pairs:
            by_trait.setdefault(trait, {}).setdefault(value, []).extend(alike)
    for trait, by_value in by_trait.items():
        usual = max(by_value, key=lambda value: len(by_value[value]))
        if others := [value for value in by_value if value != usual]:
            yield _Variation(trait, usual, others, [file for value in others for file in by_value[value]])


def _drift(series: Series) -> Iterator[Finding]:
    for odd in _variations(series.files, lambda traits: traits.constants):
        variable, _, name = odd.trait.rpartition(":")
        yield on_days(across.drift, f"in {series.name}, {odd}", odd.files, variable=variable or None, attribute=name)
    for odd in _variations(series.files, lambda traits: traits.structure):
        yield on_days(across.structure, f"in {series.name}, {odd}", odd.files)


def _repeated_pixels(series: Series) -> Iterator[Finding]:
    key = series.product.layers[0].name
    for files in _grouped(series.files, lambda file: file.traits.digest).values():
        if files[0].day != files[-1].day:
            what = f"in {series.name}, days repeat the same {key} at every pixel"
            yield on_days(across.repeated_day, what, files, variable=key)


def _latitudes(series: Series, pairs: Iterable[tuple[str, str]]) -> str:
    """Where pairs of banded digests differ."""
    bands = {n for a, b in pairs for n, (x, y) in enumerate(zip(a.split(), b.split(), strict=True)) if x != y}
    grid = series.product.grid
    height = (grid.north - grid.south) / BANDS
    starts = sorted(band for band in bands if band - 1 not in bands)
    stops = sorted(band + 1 for band in bands if band + 1 not in bands)
    spans = [f"{grid.south + a * height:g} to {grid.south + b * height:g}" for a, b in zip(starts, stops, strict=True)]
    return f"at lat {', '.join(spans)}"


def _static_masks(series: Series) -> Iterator[Finding]:
    key = series.product.layers[0]
    static = {code.meaning for code in key.masks if code.static}
    changes = list(_variations(series.files, lambda traits: tuple(p for p in traits.masks if p[0] in static)))
    if changes:
        where = _latitudes(series, [(odd.usual, other) for odd in changes for other in odd.others])
        masks = " and ".join(odd.trait for odd in changes)
        what = f"in {series.name}, the static mask of {masks} differs from the other days' {where}"
        yield on_days(across.static_mask, what, [file for odd in changes for file in odd.files], variable=key.name)


def _twin_masks(all_series: Sequence[Series]) -> Iterator[Finding]:
    paired = [series for series in all_series if series.product.data_type in series.product.twins]
    for one, *others in _grouped(paired, lambda series: (series.product.string, series.product.version)).values():
        by_day = {file.day: file for file in one.files}
        for other in others:
            differences = [
                (meaning, (own, digest), (by_day[file.day], file))
                for file in other.files
                if file.day in by_day
                for meaning, digest in file.traits.masks
                if (own := dict(by_day[file.day].traits.masks).get(meaning, digest)) != digest
            ]
            if differences:
                meanings, digests, pairs = zip(*differences, strict=True)
                masks = ", ".join(dict.fromkeys(meanings))
                what = f"{one.name} and {other.name} have different masks ({masks}) {_latitudes(one, digests)}"
                yield on_days(across.twin_masks, what, [file for pair in pairs for file in pair])


def _mixed_versions(all_series: Sequence[Series]) -> Iterator[Finding]:
    for family, members in _grouped(all_series, lambda series: series.product.family).items():
        sizes: Counter[str] = Counter()
        for series in members:
            sizes[series.product.version] += len(series.files)
        if len(sizes) > 1:
            usual = max(sizes, key=lambda version: (sizes[version], version))
            tally = ", ".join(f"v{version} ({counted(size, 'file')})" for version, size in sorted(sizes.items()))
            odd = [file for series in members if series.product.version != usual for file in series.files]
            kinds = " and ".join(sorted({series.product.data_type for series in members}))
            yield on_days(across.mixed_versions, f"mixed versions of {kinds} ({family}), {tally}; the odd days", odd)
