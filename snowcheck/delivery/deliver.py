"""Writes the delivery of a release that has passed. Start reading here."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from snowcheck.batch.result import BatchResult
from snowcheck.checks.rule import Depth
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.drafts import write_whole
from snowcheck.common.errors import UsageError
from snowcheck.common.wording import counted, listed
from snowcheck.delivery import folder as names
from snowcheck.delivery.data_sets import DataSet, group_data_sets
from snowcheck.delivery.iso19139 import as_xml
from snowcheck.delivery.model import Delivery
from snowcheck.delivery.reading import ReadFiles, read_files
from snowcheck.delivery.record import record_of
from snowcheck.delivery.tables import table_lines
from snowcheck.profiles.catalog import Catalog
from snowcheck.release_files.inputs import Inputs
from snowcheck.release_files.manifest import write_manifest


def require_whole_files(names_only: bool, samples: bool) -> None:
    if names_only:
        raise UsageError("describe needs the files themselves, so it cannot go with --names-only")
    if samples:
        raise UsageError("describe needs whole files, so it cannot go with --samples")


def deliver(
    result: BatchResult, inputs: Inputs, started: Delivery, quicklooks: bool
) -> tuple[Delivery, BatchResult]:
    """`started` has the reports. The result comes back with the checksum of each file."""
    folder = started.folder
    pictures = None
    if quicklooks:
        pictures = folder.absolute() / names.QUICKLOOKS
    _require_unchanged(inputs)
    read = read_files(result, inputs.folder, pictures)
    _require_unchanged(inputs)
    names.require_free(folder / names.MANIFEST)

    data_sets = group_data_sets(result.batch.series, read.statements)
    missing = list(_what_the_run_lacks(result, read, quicklooks))
    _write_new(folder / names.TABLES, (f"{line}\n" for line in table_lines(result, data_sets)))
    write_manifest(folder / names.MANIFEST, _with_full_paths(read.files, inputs.folder))
    records = []
    for data_set in data_sets:
        if data_set.doi is None:
            missing.append(_why_no_record(data_set))
            continue
        record = record_of(data_set, result.settings.config, result.settings.options.catalog)
        missing += [f"the record of {data_set.name} lacks {fact}" for fact in record.missing]
        missing += _absent_series(data_set, result.settings.options.catalog)
        records.append(folder / f"{data_set.name}.xml")
        _write_new(records[-1], [as_xml(record, result.started.date(), records[-1].name)])
    missing += _unused_entries(result, data_sets)

    delivery = replace(
        started,
        manifest=folder / names.MANIFEST,
        records=tuple(records),
        tables=folder / names.TABLES,
        quicklooks=tuple(sorted(read.quicklooks.values())),
        missing=tuple(missing),
    )
    return delivery, _with_checksums(result, read.files)


def _require_unchanged(inputs: Inputs) -> None:
    changed = inputs.changed_files()
    if changed:
        raise UsageError(
            f"{counted(len(changed), 'file')} changed after the check began, so only the reports "
            f"were written: {listed(changed, 3)}; check the release again"
        )


def _write_new(path: Path, pieces: Iterable[str]) -> None:
    names.require_free(path)
    write_whole(path, (piece.encode() for piece in pieces))


def _with_full_paths(files: Sequence[CheckedFile], start: str) -> Iterator[CheckedFile]:
    """A caller of the library may have changed the working directory since the check."""
    for file in files:
        yield replace(file, report=replace(file.report, path=os.path.join(start, file.path)))


def _with_checksums(result: BatchResult, files: Sequence[CheckedFile]) -> BatchResult:
    options = replace(result.settings.options, checksums=True)
    settings = replace(result.settings, options=options)
    return replace(result, settings=settings, batch=replace(result.batch, files=files))


def _what_the_run_lacks(result: BatchResult, read: ReadFiles, quicklooks: bool) -> Iterator[str]:
    if result.depth < Depth.PIXELS:
        yield "no pixel was checked"
    if result.left_out:
        rules = counted(len(result.left_out), "rule")
        yield f"the check left out {rules}: {listed(result.left_out, 3)}"
    stopped = sorted({entry.rule for entry in result.skipped if entry.by_fault})
    if stopped:
        yield f"a fault kept {counted(len(stopped), 'rule')} from running: {listed(stopped, 3)}"
    for waiver in result.settings.config.waivers:
        if not waiver.has_a_reason:
            yield f"{waiver.place}: the waiver of {waiver.rule} lacks its reason; write it there"
    if not result.release:
        yield "the check did not look for missing days"
    for name in result.partly_covered:
        yield (
            f"{name} has only a part of its documented period, {result.documented_period(name)}; "
            "the record and the tables give the period of the files"
        )
    days = {file.path for series in result.batch.series for file in series.files}
    others = [file.path for file in read.files if file.path not in days]
    if others:
        yield (
            f"no record or table describes {counted(len(others), 'file')} that no series of a "
            f"snow product has: {listed(others, 3)}"
        )
    without_picture = sorted(days.difference(read.quicklooks))
    if quicklooks and without_picture:
        yield f"there is no quicklook of files without their map: {listed(without_picture, 3)}"


def _absent_series(data_set: DataSet, catalog: Catalog) -> Iterator[str]:
    """The satellites of AVHRR share one DOI. Those of SWE have one calendar, which shows a loss."""
    product = data_set.series[0].product
    if product.calendar.joined or not product.doi:
        return
    present = {series.name for series in data_set.series}
    absent = []
    for profile in catalog.listing(product.family):
        other = profile.product
        if other is None or other.follows or profile.name in present:
            continue
        if (other.doi, other.version) == (product.doi, product.version):
            absent.append(profile.name)
    if absent:
        yield f"the DOI of {data_set.name} also stands for {listed(absent, 3)}, which are not here"


def _why_no_record(data_set: DataSet) -> str:
    stated = data_set.stated_dois
    cause = "it has no DOI"
    if len(stated) == 1:
        cause = f"its DOI {stated[0]} belongs to another release"
    elif stated:
        cause = f"its files disagree on the DOI ({listed(stated, 3)})"
    return f"{data_set.name} has no record, because {cause}; give `doi` in its rule set"


def _unused_entries(result: BatchResult, data_sets: Sequence[DataSet]) -> Iterator[str]:
    dois = {data_set.doi for data_set in data_sets}
    for entry in result.settings.config.records:
        if "doi" in entry and entry["doi"].lower() not in dois:
            yield f"no data set has the DOI {entry['doi']}, which an entry [[records]] is for"
