"""Compares the masks of files, by the digests that are kept for each band of latitude."""

from collections.abc import Iterable, Iterator, Sequence

from snowcheck.checks.fault import Fault
from snowcheck.checks.series import own_findings
from snowcheck.checks.series.days import on_each_day
from snowcheck.checks.series.model import CheckedFile, Series
from snowcheck.checks.series.own_findings import OwnFindings
from snowcheck.checks.series.variation import files_of, variations
from snowcheck.pixels.statistics import BANDS
from snowcheck.profiles.model import Grid

# The digests of one mask in two files. Each text has one word for each band, from south to north.
DigestPair = tuple[str, str]


def latitudes_that_differ(grid: Grid, pairs: Iterable[DigestPair]) -> str:
    """Where any of the pairs differs, for a message: 'at lat 30 to 40, 60 to 80'."""
    bands = set()
    for one, other in pairs:
        for band, (digest, other_digest) in enumerate(zip(one.split(), other.split(), strict=True)):
            if digest != other_digest:
                bands.add(band)
    height = (grid.north - grid.south) / BANDS
    starts = sorted(band for band in bands if band - 1 not in bands)
    stops = sorted(band + 1 for band in bands if band + 1 not in bands)
    spans = []
    for start, stop in zip(starts, stops, strict=True):
        spans.append(f"{grid.south + start * height:g} to {grid.south + stop * height:g}")
    return f"at lat {', '.join(spans)}"


def changed_static_masks(series: Series) -> Iterator[Fault]:
    changes = variations(
        series.files,
        lambda facts: facts.static_masks,
        lambda file, _: own_findings.on_masks(file),
    )

    def describe(files: Sequence[CheckedFile]) -> str:
        meanings = []
        pairs: set[DigestPair] = set()
        for change in changes:
            unusual = change.values_in(files)
            if unusual:
                meanings.append(change.fact)
                pairs.update((change.usual, digest) for digest in unusual)
        return (
            f"in {series.name}, the static mask of {' and '.join(meanings)} differs from that of "
            f"the other days {latitudes_that_differ(series.product.grid, pairs)}"
        )

    if changes:
        name = series.product.main_layer.name
        yield on_each_day(describe, files_of(changes), own_findings.on_masks, variable=name)


def different_twin_masks(one: Series, other: Series) -> Iterator[Fault]:
    file_on = {file.day: file for file in one.files}
    twin_of: dict[CheckedFile, CheckedFile] = {}
    for file in other.files:
        twin = file_on.get(file.day)
        if twin and _mask_differences(twin, file):
            twin_of[twin] = file
            twin_of[file] = twin

    def describe(files: Sequence[CheckedFile]) -> str:
        pairs_by_meaning: dict[str, set[DigestPair]] = {}
        for file in files:
            for meaning, pair in _mask_differences(file, twin_of[file]).items():
                pairs_by_meaning.setdefault(meaning, set()).add(pair)
        meanings = ", ".join(pairs_by_meaning)
        where = latitudes_that_differ(one.product.grid, set().union(*pairs_by_meaning.values()))
        return f"{one.name} and {other.name} have different masks ({meanings}) {where}"

    def findings_in_either_twin(file: CheckedFile) -> OwnFindings:
        return own_findings.on_masks(file) + own_findings.on_masks(twin_of[file])

    if twin_of:
        yield on_each_day(describe, list(twin_of), findings_in_either_twin)


def _mask_differences(one: CheckedFile, other: CheckedFile) -> dict[str, DigestPair]:
    """The two digests of each mask that differs, by the meaning of the mask."""
    own_masks = one.facts.masks
    differences = {}
    for meaning, digest in other.facts.masks.items():
        if meaning in own_masks and own_masks[meaning] != digest:
            differences[meaning] = own_masks[meaning], digest
    return differences
