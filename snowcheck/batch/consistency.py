"""The rules across files that always run."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from datetime import date
from typing import TypeVar

from snowcheck.batch.series import Series, across_files, on_days
from snowcheck.checks import across
from snowcheck.checks.traits import Pairs, Traits
from snowcheck.findings import Finding
from snowcheck.inspection import Outcome
from snowcheck.reading.statistics import BANDS
from snowcheck.wording import counted, listed

_Entry = tuple[date, Outcome]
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
    for tracking_id, users in _grouped(outcomes, lambda o: o.traits.tracking_id if o.traits else None).items():
        if len(users) > 1:
            what = f"tracking_id {tracking_id} is used by {counted(len(users), 'file')}"
            yield across_files(across.tracking_id, what, [o.report.path for o in users], attribute="tracking_id")


def _duplicate_days(series: Series) -> Iterator[Finding]:
    files = Counter(day for day, _ in series.files)
    if twice := [entry for entry in series.files if files[entry[0]] > 1]:
        yield on_days(across.duplicate_day, f"{series.name} has more than one file for the same day", twice)


def _odd_ones(
    series: Series, pairs_of: Callable[[Traits], Pairs]
) -> Iterator[tuple[str, str, dict[str, list[_Entry]]]]:
    """For each trait that varies: the most common value (the earliest, in a tie), and who has which other."""
    alike = _grouped(series.files, lambda entry: pairs_of(entry[1].traits) if entry[1].traits else None)
    by_trait: dict[str, dict[str, list[_Entry]]] = {}
    for pairs, entries in alike.items():
        for trait, value in pairs:
            by_trait.setdefault(trait, {}).setdefault(value, []).extend(entries)
    for trait, by_value in by_trait.items():
        if len(by_value) > 1:
            usual = max(by_value, key=lambda value: len(by_value[value]))
            yield trait, usual, {value: entries for value, entries in by_value.items() if value != usual}


def _flattened(groups: Iterable[list[_Entry]]) -> list[_Entry]:
    return sorted((entry for group in groups for entry in group), key=lambda entry: (entry[0], entry[1].report.path))


def _drift(series: Series) -> Iterator[Finding]:
    def sentence(trait: str, usual: str, odd: dict[str, list[_Entry]]) -> str:
        number = counted(sum(map(len, odd.values())), "file")
        return f"in {series.name}, {trait} is {usual}, but {listed(list(odd), 2)} in {number}"

    for trait, usual, odd in _odd_ones(series, lambda traits: traits.constants):
        variable, _, attribute = trait.rpartition(":")
        entries = _flattened(odd.values())
        yield on_days(
            across.drift, sentence(trait, usual, odd), entries, variable=variable or None, attribute=attribute
        )
    for trait, usual, odd in _odd_ones(series, lambda traits: traits.structure):
        yield on_days(across.structure, sentence(trait, usual, odd), _flattened(odd.values()))


def _repeated_pixels(series: Series) -> Iterator[Finding]:
    for entries in _grouped(series.files, lambda entry: entry[1].traits.digest if entry[1].traits else None).values():
        if entries[0][0] != entries[-1][0]:
            key = series.product.layers[0].name
            yield on_days(
                across.repeated_day,
                f"in {series.name}, days repeat the same {key} at every pixel",
                entries,
                variable=key,
            )


def _latitudes(series: Series, pairs: Iterable[tuple[str, str]]) -> str:
    """Where pairs of banded digests differ."""
    bands = {n for a, b in pairs for n, (x, y) in enumerate(zip(a.split(), b.split(), strict=True)) if x != y}
    grid = series.product.grid
    height = (grid.north - grid.south) / BANDS
    starts = sorted(band for band in bands if band - 1 not in bands)
    stops = sorted(band + 1 for band in bands if band + 1 not in bands)
    spans = [f"{grid.south + a * height:g} to {grid.south + b * height:g}" for a, b in zip(starts, stops, strict=True)]
    return f"at lat {', '.join(spans)}"


def _comparable(series: Series) -> Series:
    """Masks on another grid differ as a matter of course."""
    grids = _grouped(series.files, lambda entry: entry[1].traits.structure[0] if entry[1].traits else None)
    return Series(series.name, series.product, tuple(max([[], *grids.values()], key=lambda files: len(files))))


def _static_masks(series: Series) -> Iterator[Finding]:
    key = series.product.layers[0]
    static = {code.meaning for code in key.masks if code.static}
    changes = list(_odd_ones(_comparable(series), lambda traits: tuple(p for p in traits.masks if p[0] in static)))
    if changes:
        where = _latitudes(series, [(usual, other) for _, usual, odd in changes for other in odd])
        entries = {id(entry[1]): entry for _, _, odd in changes for entry in _flattened(odd.values())}
        masks = " and ".join(meaning for meaning, _, _ in changes)
        what = f"in {series.name}, the static mask {masks} differs from the other days' {where}"
        yield on_days(across.static_mask, what, _flattened([list(entries.values())]), variable=key.name)


def _twin_masks(all_series: Sequence[Series]) -> Iterator[Finding]:
    twins = _grouped(
        all_series,
        lambda s: (s.product.string, s.product.version) if s.product.data_type in s.product.twins else None,
    )
    for one, *others in twins.values():
        own = {day: (outcome, outcome.traits) for day, outcome in one.files if outcome.traits and outcome.traits.masks}
        for other in others:
            entries: list[_Entry] = []
            differences: dict[str, set[tuple[str, str]]] = {}
            for day, outcome in other.files:
                if day not in own or not outcome.traits or outcome.traits.structure[0] != own[day][1].structure[0]:
                    continue
                masks = dict(own[day][1].masks)
                unlike = [
                    (meaning, digest)
                    for meaning, digest in outcome.traits.masks
                    if masks.get(meaning, digest) != digest
                ]
                for meaning, digest in unlike:
                    differences.setdefault(meaning, set()).add((masks[meaning], digest))
                entries += [(day, own[day][0]), (day, outcome)] if unlike else []
            if entries:
                where = _latitudes(one, [pair for pairs in differences.values() for pair in pairs])
                what = f"{one.name} and {other.name} have different masks ({', '.join(differences)}) {where}"
                yield on_days(across.twin_masks, what, entries)


def _mixed_versions(all_series: Sequence[Series]) -> Iterator[Finding]:
    for members in _grouped(all_series, lambda s: (s.product.data_type, s.product.family)).values():
        by_version = {
            version: [entry for series in group for entry in series.files]
            for version, group in _grouped(members, lambda series: series.product.version).items()
        }
        if len(by_version) > 1:
            product = members[0].product
            usual = max(by_version, key=lambda version: (len(by_version[version]), version))
            tally = ", ".join(
                f"v{version} ({counted(len(files), 'file')})" for version, files in sorted(by_version.items())
            )
            odd = _flattened(files for version, files in by_version.items() if version != usual)
            yield on_days(
                across.mixed_versions,
                f"{product.data_type} ({product.family}) has mixed versions, {tally}; the odd days",
                odd,
            )
