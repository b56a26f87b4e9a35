"""Compares the masks of files, by the digests that are kept for each band of latitude."""

from collections.abc import Iterable, Iterator, Sequence

from snowcheck.checks.fault import Fault
from snowcheck.checks.series import own_findings
from snowcheck.checks.series.days import on_each_day
from snowcheck.checks.series.model import CheckedFile, Series, by_day
from snowcheck.checks.series.own_findings import OwnFindings
from snowcheck.checks.series.variation import files_of, variations
from snowcheck.common.evidence import Compared, Evidence
from snowcheck.common.regions import Region
from snowcheck.pixels.statistics import BANDS
from snowcheck.profiles.model import Grid

# The digests of one mask in two files. Each text has one word for each band, from south to north.
DigestPair = tuple[str, str]


def latitudes_that_differ(grid: Grid, pairs: Iterable[DigestPair]) -> str:
    """Where any of the pairs differs, for a message: 'at lat 30 to 40, 60 to 80'."""
    spans = [f"{band.south:g} to {band.north:g}" for band in bands_that_differ(grid, pairs)]
    return f"at lat {', '.join(spans)}"


def bands_that_differ(grid: Grid, pairs: Iterable[DigestPair]) -> tuple[Region, ...]:
    """The bands of latitude in which any of the pairs differs. Bands that touch are joined."""
    bands = set()
    for one, other in pairs:
        for band, (digest, other_digest) in enumerate(zip(one.split(), other.split(), strict=True)):
            if digest != other_digest:
                bands.add(band)
    height = (grid.north - grid.south) / BANDS
    starts = sorted(band for band in bands if band - 1 not in bands)
    stops = sorted(band + 1 for band in bands if band + 1 not in bands)
    regions = []
    for start, stop in zip(starts, stops, strict=True):
        south, north = grid.south + start * height, grid.south + stop * height
        regions.append(Region("band", south, north, grid.west, grid.east))
    return tuple(regions)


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
            f"the other {series.product.period}s "
            f"{latitudes_that_differ(series.product.grid, pairs)}"
        )

    name = series.product.main_layer.name
    unusual_files = files_of(changes)

    def evidence_for(files: Sequence[CheckedFile]) -> Evidence:
        """The first of the files, beside the nearest day that has the usual masks."""
        file = min(files, key=by_day)
        own_changes = [change for change in changes if file in change.other_values]
        masks = tuple(change.fact for change in own_changes)
        pairs = [(change.usual, change.other_values[file]) for change in own_changes]
        bands = bands_that_differ(series.product.grid, pairs)
        unusual = set(unusual_files)
        usual = [other for other in series.files if other.facts.static_masks]
        usual = [other for other in usual if other not in unusual]
        if not usual:
            return Evidence(name, file=file.path, boxes=bands)
        nearest = min(usual, key=lambda other: abs(other.day - file.day))
        return Evidence(
            name, Compared.OTHER_FILE, nearest.path, file.path, boxes=bands, masks=masks
        )

    if changes:
        yield on_each_day(
            describe, unusual_files, own_findings.on_masks, evidence_for, variable=name
        )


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

    def evidence_for(files: Sequence[CheckedFile]) -> Evidence:
        file = min(files, key=by_day)
        twin = twin_of[file]
        layer = other.product.main_layer
        if file.report.profile == one.name:
            layer = one.product.main_layer
        differences = _mask_differences(file, twin)
        masks = tuple(differences)
        bands = bands_that_differ(one.product.grid, differences.values())
        return Evidence(
            layer.name, Compared.OTHER_FILE, twin.path, file.path, boxes=bands, masks=masks
        )

    if twin_of:
        yield on_each_day(describe, list(twin_of), findings_in_either_twin, evidence_for)


def _mask_differences(one: CheckedFile, other: CheckedFile) -> dict[str, DigestPair]:
    """The two digests of each mask that differs, by the meaning of the mask."""
    own_masks = one.facts.masks
    differences = {}
    for meaning, digest in other.facts.masks.items():
        if meaning in own_masks and own_masks[meaning] != digest:
            differences[meaning] = own_masks[meaning], digest
    return differences
