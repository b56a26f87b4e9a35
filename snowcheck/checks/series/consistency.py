"""Whether the files of a batch agree with each other. These rules need no option to run."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

from snowcheck.checks.causes import WRONG_GRID, WRONG_TYPE, anywhere
from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import ERROR, NEVER_UNCHECKED, NOTE, WARNING, Depth, RuleGroup
from snowcheck.checks.series import own_findings
from snowcheck.checks.series.days import across_files, on_days, on_each_day
from snowcheck.checks.series.facts import Pairs, SeriesFacts, data_type_fact
from snowcheck.checks.series.masks import changed_static_masks, different_twin_masks
from snowcheck.checks.series.model import Batch, CheckedFile, Series
from snowcheck.checks.series.own_findings import OwnFindings
from snowcheck.checks.series.variation import FindingsOnFact, Variation, files_of, variations
from snowcheck.common.evidence import Compared, Evidence
from snowcheck.common.wording import counted

rules = RuleGroup[Batch](products_only=True)

SERIES = "snowcheck: a series is one data type, product string and version"

_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)


def _grouped(
    items: Iterable[_Item], key_of: Callable[[_Item], _Key | None]
) -> dict[_Key, list[_Item]]:
    """Groups the items by their keys. An item whose key is None is left out."""
    groups: dict[_Key, list[_Item]] = {}
    for item in items:
        key = key_of(item)
        if key is not None:
            groups.setdefault(key, []).append(item)
    return groups


@rules.add("batch.tracking-id", ERROR, "CCI Data Standards", products_only=False)
def tracking_id(batch: Batch) -> Iterator[Fault]:
    """No two files have the same tracking_id.

    `snowcheck stamp --new-tracking-id` gives a file a new one.
    """
    for shared_id, files in _grouped(batch.files, lambda file: file.facts.tracking_id).items():
        if len(files) > 1:
            problem = f"tracking_id {shared_id} is used by {counted(len(files), 'file')}"
            yield across_files(problem, [file.path for file in files], attribute="tracking_id")


@rules.add("batch.duplicate-day", ERROR, SERIES, depth=Depth.NAMES)
def duplicate_day(batch: Batch) -> Iterator[Fault]:
    """A series has only one file for each day."""
    for series in batch.series:
        files_on = Counter(file.day for file in series.files)
        duplicates = [file for file in series.files if files_on[file.day] > 1]
        if duplicates:
            problem = f"{series.name} has more than one file for the same {series.product.period}"
            yield on_days(problem, duplicates)


@rules.add("batch.not-in-series", WARNING, NEVER_UNCHECKED, products_only=False)
def not_in_series(batch: Batch) -> Iterator[Fault]:
    """A file whose name gives no day cannot be compared with the other files of its series."""
    products = [file for file in batch.files if file.facts.structure]
    for profile, files in _grouped(products, lambda file: file.report.profile).items():
        if len(files) == 1:
            continue
        for file in files:
            if file.named_day is not None:
                continue
            message = (
                f"{file.path} was not compared with the other files of {profile}, "
                "because its name gives no day"
            )
            causes = own_findings.of_rules(file, anywhere("name.convention", "name.date"))
            yield Fault(message, files=(file.path,), file_causes={file.path: causes})


@rules.add("batch.attribute-drift", WARNING, SERIES)
def attribute_drift(batch: Batch) -> Iterator[Fault]:
    """The attributes that describe a series are the same in all its files.

    These are the global attributes that the rule set lists under `constant`, such as institution
    and doi, the units of time, and the names, units, codes and packing of each layer.
    """
    for series in batch.series:
        for variation in variations(series.files, lambda facts: facts.constants, _on_attribute):
            variable, _, name = variation.fact.rpartition(":")
            yield _variation_fault(
                series, variation, _on_attribute, variable=variable or None, attribute=name
            )


def _on_attribute(file: CheckedFile, fact: str) -> OwnFindings:
    variable, _, name = fact.rpartition(":")
    names = [name]
    if name == "flag_values":
        names.append("flag_meanings")  # This fact holds both attributes.
    return own_findings.on_attributes(file, variable or None, names)


def _variation_fault(
    series: Series, variation: Variation, findings_on: FindingsOnFact, **details: Any
) -> Fault:
    return on_each_day(
        lambda files: f"in {series.name}, {variation.describe(files)}",
        variation.files,
        lambda file: findings_on(file, variation.fact),
        **details,
    )


@rules.add("batch.structure", ERROR, SERIES)
def structure(batch: Batch) -> Iterator[Fault]:
    """The grid and the data types of the layers do not change within a series."""
    for series in batch.series:
        findings_on = partial(_on_structure, series)
        for variation in variations(series.files, lambda facts: facts.structure, findings_on):
            yield _variation_fault(series, variation, findings_on)


def _on_structure(series: Series, file: CheckedFile, fact: str) -> OwnFindings:
    for layer in series.product.layers:
        if fact == data_type_fact(layer.name):
            return own_findings.of_rules(file, WRONG_TYPE, layer.name)
    return _on_grid(file)


def _on_grid(file: CheckedFile) -> OwnFindings:
    return own_findings.of_rules(file, WRONG_GRID)


@rules.add("batch.coordinates", WARNING, SERIES)
def coordinates(batch: Batch) -> Iterator[Fault]:
    """The days of a series have the same coordinates, to the last digit.

    When xarray joins files, it matches only coordinates that are exactly equal.
    """
    consequence = "a program that joins the days gets both sets of values"
    for series in batch.series:
        yield from _all_variations(series, lambda facts: facts.coordinates, _on_grid, consequence)


@rules.add("batch.chunks", NOTE, SERIES)
def chunks(batch: Batch) -> Iterator[Fault]:
    """The days of a series have the same chunks.

    Tools such as Kerchunk cannot join files whose chunks differ.
    """
    consequence = "tools that join the stored chunks cannot join these files"
    for series in batch.series:
        yield from _all_variations(series, lambda facts: facts.chunks, _on_shape, consequence)


def _on_shape(file: CheckedFile) -> OwnFindings:
    causes = anywhere("grid.size", "layer.dimensions", "time.steps", "file.format")
    return own_findings.of_rules(file, causes)


def _all_variations(
    series: Series,
    pairs_of: Callable[[SeriesFacts], Pairs],
    findings_of: Callable[[CheckedFile], OwnFindings],
    consequence: str,
) -> Iterator[Fault]:
    """One fault for all the facts that vary, if any do."""
    found = variations(series.files, pairs_of, lambda file, _: findings_of(file))

    def describe(files: Sequence[CheckedFile]) -> str:
        parts = [variation.describe(files) for variation in found if variation.values_in(files)]
        return f"in {series.name}, {'; '.join(parts)}; {consequence}"

    if found:
        yield on_each_day(describe, files_of(found), findings_of)


@rules.add("batch.repeated-pixels", WARNING, SERIES, depth=Depth.PIXELS)
def repeated_pixels(batch: Batch) -> Iterator[Fault]:
    """No day of a series repeats the map of another day.

    The rule compares a digest of all pixels of the main layer. It leaves out days without snow,
    because those can rightly be equal. It has no threshold.
    """
    for series in batch.series:
        name = series.product.main_layer.name
        for files in _grouped(series.files, lambda file: file.facts.digest).values():
            if files[0].day != files[-1].day:
                days = f"{series.product.period}s"
                problem = f"in {series.name}, {days} repeat the same {name} at every pixel"
                causes = {file.path: own_findings.on_snow(file) for file in files}
                evidence = Evidence(name, Compared.OTHER_FILE, files[0].path, files[-1].path)
                yield on_days(problem, files, variable=name, file_causes=causes, evidence=evidence)


@rules.add("batch.static-mask", WARNING, "PUG 3.1", depth=Depth.PIXELS)
def static_mask(batch: Batch) -> Iterator[Fault]:
    """The masks of water, ice, salt lakes and mountains do not change within a series.

    The rule compares a digest of each mask in each band of latitude, so one changed pixel is
    enough. The mask that most days have is taken as the right one.
    """
    for series in batch.series:
        yield from changed_static_masks(series)


@rules.add("batch.twin-masks", WARNING, "PUG 3.2.2", depth=Depth.PIXELS)
def twin_masks(batch: Batch) -> Iterator[Fault]:
    """SCFV and SCFG of one day have the same masks.

    The rule compares a digest of each mask, also of cloud and night, in each band of latitude. One
    different pixel is enough, and both files are named.
    """
    paired = [series for series in batch.series if series.product.data_type in series.product.twins]
    groups = _grouped(
        paired,
        lambda series: (series.product.string, series.product.version, series.product.period),
    )
    for twins in groups.values():
        for other in twins[1:]:
            yield from different_twin_masks(twins[0], other)


@rules.add("batch.mixed-versions", WARNING, SERIES, depth=Depth.NAMES)
def mixed_versions(batch: Batch) -> Iterator[Fault]:
    """A batch has one version of each product, and the same version for SCFV and SCFG."""
    for family, members in _grouped(batch.series, lambda series: series.product.family).items():
        files_by_version: dict[str, list[CheckedFile]] = {}
        for series in members:
            files_by_version.setdefault(series.product.version, []).extend(series.files)
        if len(files_by_version) == 1:
            continue
        usual = max(files_by_version, key=lambda version: (len(files_by_version[version]), version))
        counts = []
        unusual_files = []
        for version, files in sorted(files_by_version.items()):
            counts.append(f"v{version} ({counted(len(files), 'file')})")
            if version != usual:
                unusual_files.extend(files)
        data_types = " and ".join(sorted({series.product.data_type for series in members}))
        problem = (
            f"mixed versions of {data_types} ({family}), {', '.join(counts)}; "
            f"the days that are not v{usual}"
        )
        yield on_days(problem, unusual_files)
