"""Stamps a file, or a netCDF4.Dataset that is open for writing."""

import os
import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import netCDF4

from snowcheck.checks.series.run import unguarded
from snowcheck.checks.subject import Subject
from snowcheck.common.errors import StampError
from snowcheck.common.findings import Finding, Severity, worst_first
from snowcheck.engine.inspection import report_on, with_pixels
from snowcheck.engine.options import Options
from snowcheck.header.edits import Edit
from snowcheck.pixels.sharing import ONE_CORE, Cores
from snowcheck.reading.locks import lacks_locks, writers_take_no_lock
from snowcheck.reading.netcdf import LIBRARY_ERRORS, LOCK, borrowed, opened, path_of
from snowcheck.reading.patches import Readable
from snowcheck.reading.probe import Unreadable, library_path, probed
from snowcheck.writer import replace as safely
from snowcheck.writer.apply import apply
from snowcheck.writer.convert import convert
from snowcheck.writer.model import Change, Request, StampResult
from snowcheck.writer.plan import Plan, plan
from snowcheck.writer.rebuild import needs_rebuild, rebuild
from snowcheck.writer.target import as_target, require_sound


@contextmanager
def as_stamp_errors() -> Iterator[None]:
    try:
        yield
    except Unreadable as error:
        raise StampError(str(error), error.rule) from error
    except OSError as error:
        raise StampError(f"writing failed: {error.strerror or error}") from error


def stamp_path(path: str, request: Request, options: Options, cores: Cores = ONE_CORE) -> StampResult:
    with as_stamp_errors(), probed(path) as descriptor:  # keeps writers out until the new file is in place
        if not request.convert:
            return _stamp(Path(path), descriptor, request, options, cores)
        with opened(path) as reader:
            return convert(reader, Path(path), request, options, cores)


def _stamp(source: Path, descriptor: int, request: Request, options: Options, cores: Cores) -> StampResult:
    as_read = os.fstat(descriptor)
    rename = request.rename or request.output_dir is not None
    with opened(str(source)) as reader:
        subject = as_target(source.name, reader.header, request, options, rename=rename)
        subject = with_pixels(subject, reader, options.depth, cores)
    require_sound(subject)
    planned = plan(subject, request, options)
    target = Path(request.output_dir or source.parent, subject.name.text)
    moves = target.name != source.name or target.parent.resolve() != source.parent.resolve()
    changes = planned.changes
    if moves:
        safely.require_free(target, source, request.overwrite_before)
        changes += (Change(None, None, str(source), str(target)),)
    elif changes and request.output_dir is not None:
        raise StampError("--output-dir is where the file is, and would replace it; leave that out to stamp in place")
    if request.diff or not changes:
        return StampResult(target, changes, report_on(str(target), planned.result, options), replaced=planned.replaced)
    real = source.resolve()  # so that a link stays a link
    in_place = request.output_dir is None
    if in_place:
        safely.require_writable(real)
    else:
        target.parent.mkdir(parents=True, exist_ok=True)
    result = planned.result
    if planned.edits or not in_place:
        with safely.draft_in(real.parent if in_place else target.parent) as (draft, draft_descriptor):
            _write(source, draft, draft_descriptor, planned)
            with opened(str(draft)) as reader:
                result = _reread(reader, subject, options, cores)
            safely.finish(draft, draft_descriptor, real)
            if in_place:
                safely.replace(draft, real, as_read)
            else:
                safely.move(draft, target, request.overwrite_before)
    if in_place and moves:
        safely.move(source, target, request.overwrite_before)
    report = report_on(str(target), result, options)
    if in_place and planned.edits and options.selection.reports(unguarded.id):
        report = replace(report, findings=worst_first([*report.findings, *_unguarded(descriptor)]))
    return StampResult(target, changes, report, replaced=planned.replaced)


def _unguarded(descriptor: int) -> Iterator[Finding]:
    loss = "so a program that still has this file open would not show, and its later writes are lost"
    if writers_take_no_lock():
        yield unguarded.finding(f"HDF5_USE_FILE_LOCKING turns file locks off, {loss}; --output-dir is safe")
    elif lacks_locks(descriptor):
        yield unguarded.finding(f"this file system has no file locks, {loss}", severity=Severity.NOTE)


def _write(source: Path, draft: Path, descriptor: int, planned: Plan) -> None:
    try:
        with library_path(draft) as name, LOCK:
            if any(map(needs_rebuild, planned.edits)) or not _edit_a_copy(source, name, planned.edits):
                model: Any = planned.result.header.data_model
                with library_path(source) as source_name, netCDF4.Dataset(name, "w", format=model) as dataset:
                    rebuild(source_name, dataset, planned.edits)
                    apply(dataset, [edit for edit in planned.edits if not needs_rebuild(edit)])
    except LIBRARY_ERRORS as error:
        raise safely.failed_write(draft, descriptor, error) from error


def _edit_a_copy(source: Path, draft: str, edits: Sequence[Edit]) -> bool:
    """False for a file that netCDF-C will not change, as one without HDF5's creation order."""
    with source.open("rb") as old, open(draft, "wb") as new:
        shutil.copyfileobj(old, new, 2**22)
    if not edits:
        return True
    try:
        dataset = netCDF4.Dataset(draft, "a")
    except OSError:
        return False
    with dataset:
        apply(dataset, edits)
    return True


def _reread(reader: Readable, before: Subject, options: Options, cores: Cores) -> Subject:
    after = replace(before, header=reader.header, as_read=reader.header)
    after = with_pixels(after, reader, options.depth, cores)
    if _census(after) != _census(before):
        raise StampError("the pixels of the new file differ from the original's, so it was discarded")
    return after


def _census(s: Subject) -> list[object]:
    """Stamping may declare a fill value, so codes and strays are counted together."""
    census: list[object] = []
    for name, layer in s.pixels.layers.items():
        others = Counter(layer.codes) + Counter({value: pixel_set.count for value, pixel_set in layer.strays.items()})
        census.append((name, layer.digest, layer.measured, layer.extremes, others))
    return census


def stamp_open(dataset: Any, request: Request, options: Options, cores: Cores) -> StampResult:
    """In place: the caller is still writing the file, so there is no old one to keep safe."""
    try:
        with borrowed(dataset) as reader:
            path = Path(path_of(dataset))
            subject = as_target(path.name, reader.header, request, options, rename=False)
            subject = with_pixels(subject, reader, options.depth, cores)
        require_sound(subject)
        # A variable that exists cannot be compressed any more; the note on that stays in the report.
        ignored = options.selection.ignored | {"layer.compression"}
        planned = plan(subject, request, replace(options, selection=replace(options.selection, ignored=ignored)))
        result = planned.result
        if planned.edits and not request.diff:
            with borrowed(dataset) as reader:
                apply(dataset, planned.edits)
                result = replace(result, header=reader.header, as_read=reader.header)
    except Unreadable as error:
        raise StampError(str(error), error.rule) from error
    except (OSError, RuntimeError, AttributeError) as error:
        raise StampError(f"the dataset could not be changed ({error}); is it open for writing?") from error
    return StampResult(path, planned.changes, report_on(str(path), result, options), replaced=planned.replaced)
