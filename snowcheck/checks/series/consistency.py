"""The rules across files that always run."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from snowcheck.checks.causes import WRONG_GRID, WRONG_TYPE, anywhere
from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import ERROR, NEVER_UNCHECKED, NOTE, WARNING, Depth, RuleGroup
from snowcheck.checks.series import own_findings
from snowcheck.checks.series.days import across_files, on_days, on_each_day
from snowcheck.checks.series.facts import data_type_fact
from snowcheck.checks.series.model import Batch, CheckedFile, Series
from snowcheck.checks.series.own_findings import OwnFindings
from snowcheck.checks.series.variation import Variation, variations
from snowcheck.common.wording import counted
from snowcheck.pixels.statistics import BANDS

rules = RuleGroup[Batch](products_only=True)

SERIES = "snowcheck: a series is one data type, product string and version"

_T = TypeVar("_T")
_K = TypeVar("_K", bound=Hashable)


def _grouped(items: Iterable[_T], key: Callable[[_T], _K | None]) -> dict[_K, list[_T]]:
    groups: dict[_K, list[_T]] = {}
    for item in items:
        if (value := key(item)) is not None:
            groups.setdefault(value, []).append(item)
    return groups


@rules.add("batch.tracking-id", ERROR, "CCI Data Standards", products_only=False)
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


@rules.add("batch.not-in-series", WARNING, NEVER_UNCHECKED, products_only=False)
def not_in_series(batch: Batch) -> Iterator[Fault]:
    """A file whose name gives no day cannot be compared with the other files of its series."""
    products = [file for file in batch.files if file.facts.structure]
    for profile, files in _grouped(products, lambda file: file.report.profile).items():
        without_day = [file for file in files if file.named_day is None]
        if len(files) == 1:
            continue
        for file in without_day:
            message = f"{file.path} was not compared with the other files of {profile}, because its name gives no day"
            causes = own_findings.of_rules(file, anywhere("name.convention", "name.date"))
            yield Fault(message, files=(file.path,), file_causes={file.path: causes})


def _varying(
    series: Series,
    variation: Variation,
    own: Callable[[CheckedFile, str], OwnFindings],
    **details: str | None,
) -> Fault:
    return on_each_day(
        lambda files: f"in {series.name}, {variation.describe(files)}",
        variation.files,
        lambda file: own(file, variation.fact),
        **details,
    )


def _all_varying(
    series: Series,
    found: Sequence[Variation],
    own: Callable[[CheckedFile], OwnFindings],
    consequence: str,
) -> Fault:
    """Several variations as one fault."""

    def describe(files: Sequence[CheckedFile]) -> str:
        parts = [variation.describe(files) for variation in found if variation.values_in(files)]
        return f"in {series.name}, {'; '.join(parts)}, {consequence}"

    return on_each_day(describe, [file for variation in found for file in variation.files], own)


@rules.add("batch.attribute-drift", WARNING, SERIES)
def attribute_drift(batch: Batch) -> Iterator[Fault]:
    """What describes a series is the same in all its files: institution, doi, the units of time or of a layer."""
    for series in batch.series:
        for variation in variations(series.files, lambda facts: facts.constants, _on_the_attribute):
            variable, _, name = variation.fact.rpartition(":")
            yield _varying(
                series, variation, _on_the_attribute, variable=variable or None, attribute=name
            )


def _on_the_attribute(file: CheckedFile, fact: str) -> OwnFindings:
    variable, _, name = fact.rpartition(":")
    names = [name]
    if name == "flag_values":
        names.append("flag_meanings")  # the fact holds both
    return own_findings.on_attributes(file, variable or None, names)


@rules.add("batch.structure", ERROR, SERIES)
def structure(batch: Batch) -> Iterator[Fault]:
    """The grid and the layers' data types do not change within a series."""
    for series in batch.series:
        yield from _changed_structure(series)


def _changed_structure(series: Series) -> Iterator[Fault]:
    layer_of_fact = {data_type_fact(layer.name): layer.name for layer in series.product.layers}

    def own(file: CheckedFile, fact: str) -> OwnFindings:
        if fact in layer_of_fact:
            return own_findings.of_rules(file, WRONG_TYPE, layer_of_fact[fact])
        return _on_the_grid(file)

    for variation in variations(series.files, lambda facts: facts.structure, own):
        yield _varying(series, variation, own)


def _on_the_grid(file: CheckedFile) -> OwnFindings:
    return own_findings.of_rules(file, WRONG_GRID)


@rules.add("batch.coordinates", WARNING, SERIES)
def coordinates(batch: Batch) -> Iterator[Fault]:
    """The days of a series have the same coordinates to the last digit. xarray joins only those that are equal."""
    for series in batch.series:
        found = list(
            variations(
                series.files, lambda facts: facts.coordinates, lambda file, _: _on_the_grid(file)
            )
        )
        if found:
            yield _all_varying(
                series, found, _on_the_grid, "so that a join of the days has both sets of values"
            )


@rules.add("batch.chunks", NOTE, SERIES)
def chunks(batch: Batch) -> Iterator[Fault]:
    """The days of a series have the same chunks. Tools such as Kerchunk cannot join files whose chunks differ."""
    for series in batch.series:
        found = list(
            variations(
                series.files, lambda facts: facts.chunks, lambda file, _: _on_the_shape(file)
            )
        )
        if found:
            yield _all_varying(
                series, found, _on_the_shape, "so that tools which join the stored chunks fail"
            )


def _on_the_shape(file: CheckedFile) -> OwnFindings:
    return own_findings.of_rules(
        file, anywhere("grid.size", "layer.dimensions", "time.steps", "file.format")
    )


@rules.add("batch.repeated-pixels", WARNING, SERIES, depth=Depth.PIXELS)
def repeated_pixels(batch: Batch) -> Iterator[Fault]:
    """No day of a series repeats the map of another."""
    for series in batch.series:
        key = series.product.main_layer.name
        for files in _grouped(series.files, lambda file: file.facts.digest).values():
            if files[0].day != files[-1].day:
                what = f"in {series.name}, days repeat the same {key} at every pixel"
                causes = {file.path: own_findings.on_snow(file) for file in files}
                yield on_days(what, files, variable=key, file_causes=causes)


def latitudes_that_differ(series: Series, pairs: Iterable[tuple[str, str]]) -> str:
    """Where pairs of banded digests differ."""
    bands = {
        n
        for a, b in pairs
        for n, (x, y) in enumerate(zip(a.split(), b.split(), strict=True))
        if x != y
    }
    grid = series.product.grid
    height = (grid.north - grid.south) / BANDS
    starts = sorted(band for band in bands if band - 1 not in bands)
    stops = sorted(band + 1 for band in bands if band + 1 not in bands)
    spans = [
        f"{grid.south + a * height:g} to {grid.south + b * height:g}"
        for a, b in zip(starts, stops, strict=True)
    ]
    return f"at lat {', '.join(spans)}"


@rules.add("batch.static-mask", WARNING, "PUG 3.1", depth=Depth.PIXELS)
def static_mask(batch: Batch) -> Iterator[Fault]:
    """The masks of water, ice, salt lakes and mountains do not change within a series."""
    for series in batch.series:
        yield from _changed_masks(series)


def _changed_masks(series: Series) -> Iterator[Fault]:
    changes = list(
        variations(
            series.files,
            lambda facts: facts.static_masks,
            lambda file, _: own_findings.on_masks(file),
        )
    )

    def describe(files: Sequence[CheckedFile]) -> str:
        digests = {(change.usual, other) for change in changes for other in change.values_in(files)}
        masks = " and ".join(change.fact for change in changes if change.values_in(files))
        where = latitudes_that_differ(series, digests)
        return f"in {series.name}, the static mask of {masks} differs from the other days' {where}"

    if changes:
        files = [file for change in changes for file in change.files]
        yield on_each_day(
            describe, files, own_findings.on_masks, variable=series.product.main_layer.name
        )


@rules.add("batch.twin-masks", WARNING, "PUG 3.2.2", depth=Depth.PIXELS)
def twin_masks(batch: Batch) -> Iterator[Fault]:
    """SCFV and SCFG of one day have the same masks."""
    paired = [series for series in batch.series if series.product.data_type in series.product.twins]
    for one, *others in _grouped(
        paired, lambda series: (series.product.string, series.product.version)
    ).values():
        for other in others:
            yield from _different_masks(one, other)


def _different_masks(one: Series, other: Series) -> Iterator[Fault]:
    on_day = {file.day: file for file in one.files}
    twin_of: dict[CheckedFile, CheckedFile] = {}
    for file in other.files:
        twin = on_day.get(file.day)
        if twin and _mask_differences(twin, file):
            twin_of |= {twin: file, file: twin}

    def describe(files: Sequence[CheckedFile]) -> str:
        differences = [_mask_differences(file, twin_of[file]) for file in files]
        masks = ", ".join(dict.fromkeys(meaning for found in differences for meaning in found))
        where = latitudes_that_differ(
            one, {digests for found in differences for digests in found.values()}
        )
        return f"{one.name} and {other.name} have different masks ({masks}) {where}"

    def in_either_twin(file: CheckedFile) -> OwnFindings:
        return own_findings.on_masks(file) + own_findings.on_masks(twin_of[file])

    if twin_of:
        yield on_each_day(describe, list(twin_of), in_either_twin)


def _mask_differences(one: CheckedFile, other: CheckedFile) -> dict[str, tuple[str, str]]:
    """The two digests of each mask that differs, by its meaning."""
    own_masks = one.facts.masks
    differences = {}
    for meaning, digest in other.facts.masks.items():
        if own_masks.get(meaning, digest) != digest:
            differences[meaning] = own_masks[meaning], digest
    return differences


@rules.add("batch.mixed-versions", WARNING, SERIES, depth=Depth.NAMES)
def mixed_versions(batch: Batch) -> Iterator[Fault]:
    """A batch has one version of each product, the same for SCFV and SCFG."""
    for family, members in _grouped(batch.series, lambda series: series.product.family).items():
        sizes: Counter[str] = Counter()
        for series in members:
            sizes[series.product.version] += len(series.files)
        if len(sizes) > 1:
            usual = max(sizes, key=lambda version: (sizes[version], version))
            tally = ", ".join(
                f"v{version} ({counted(size, 'file')})" for version, size in sorted(sizes.items())
            )
            odd = [
                file
                for series in members
                if series.product.version != usual
                for file in series.files
            ]
            kinds = " and ".join(sorted({series.product.data_type for series in members}))
            yield on_days(f"mixed versions of {kinds} ({family}), {tally}; the odd days", odd)
