"""Saves a stamped file: as a hidden copy, which takes its place once it is verified."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import netCDF4

from snowcheck.checks.series.run import unguarded
from snowcheck.checks.subject import Subject
from snowcheck.common.drafts import draft_in
from snowcheck.common.errors import StampError
from snowcheck.common.findings import Finding, Severity
from snowcheck.header.edits import Edit
from snowcheck.reading.locks import lacks_locks, writers_take_no_lock
from snowcheck.reading.netcdf import LOCK, opened
from snowcheck.reading.probe import library_path
from snowcheck.writer.model import Change, Request
from snowcheck.writer.output import replace as safely
from snowcheck.writer.output.apply import apply
from snowcheck.writer.output.model import Saved, Verify
from snowcheck.writer.output.rebuild import needs_rebuild, rebuild
from snowcheck.writer.planning.metadata import Plan


def target_of(source: Path | None, name: str, request: Request) -> Path:
    folder = request.folder_for(source)
    if folder is not None:
        return folder / name
    assert source is not None
    return source.parent / name


def is_same_place(one: Path, other: Path) -> bool:
    return one.name == other.name and one.parent.resolve() == other.parent.resolve()


@dataclass(frozen=True)
class FileOutput:
    copies_maps: ClassVar[bool] = True
    can_compress: ClassVar[bool] = True

    source: Path
    descriptor: int  # of the source; it holds the lock that keeps other writers out
    as_read: os.stat_result

    def save(self, plan: Plan, request: Request, verify: Verify) -> Saved:
        target = target_of(self.source, plan.result.name.text, request)
        moves: tuple[Change, ...] = ()
        if not is_same_place(self.source, target):
            safely.require_free(target, self.source, request.overwrite_before)
            moves = (Change(None, None, str(self.source), str(target)),)
        elif plan.edits and request.output_dir is not None:
            raise StampError(
                "--output-dir is where the file is, and would replace it; "
                "leave that option out to stamp in place"
            )
        if request.diff or not (plan.edits or moves):
            return Saved(target, plan.result, moves)

        if request.output_dir is not None:
            target.parent.mkdir(parents=True, exist_ok=True)
            with self._verified_draft(target.parent, plan, verify) as (draft, result):
                safely.require_unchanged(self.source, self.as_read)
                safely.move(draft, target, request.overwrite_before)
            return Saved(target, result, moves)

        real = self.source.resolve()  # so that a link stays a link
        safely.require_writable(real)
        result = plan.result
        findings: tuple[Finding, ...] = ()
        if plan.edits:
            with self._verified_draft(real.parent, plan, verify) as (draft, result):
                safely.replace(draft, real, self.as_read)
            findings = tuple(self._unguarded())
        if moves:
            safely.move(self.source, target, request.overwrite_before)
        return Saved(target, result, moves, findings)

    @contextmanager
    def _verified_draft(
        self, folder: Path, plan: Plan, verify: Verify
    ) -> Iterator[tuple[Path, Subject]]:
        with draft_in(folder) as (draft, descriptor):
            with safely.explaining_failure(draft, descriptor):
                _write_copy(self.source, draft, plan)
            with opened(str(draft)) as reader:
                result = verify(reader)
            safely.finish(draft, descriptor, self.source.resolve())
            yield draft, result

    def _unguarded(self) -> Iterator[Finding]:
        loss = "so a program that has this file open would not show, and would lose its writes"
        if writers_take_no_lock():
            cause = "HDF5_USE_FILE_LOCKING turns file locks off"
            yield unguarded.finding(f"{cause}, {loss}; --output-dir is safe")
        elif lacks_locks(self.descriptor):
            cause = "this file system has no file locks"
            yield unguarded.finding(f"{cause}, {loss}", severity=Severity.NOTE)


def _write_copy(source: Path, draft: Path, plan: Plan) -> None:
    with library_path(draft) as draft_name, LOCK:
        if not any(map(needs_rebuild, plan.edits)) and _edit_a_copy(source, draft_name, plan.edits):
            return
        data_model: Any = plan.result.header.data_model
        with (
            library_path(source) as source_name,
            netCDF4.Dataset(draft_name, "w", format=data_model) as dataset,
        ):
            rebuild(source_name, dataset, plan.edits)
            apply(dataset, [edit for edit in plan.edits if not needs_rebuild(edit)])


def _edit_a_copy(source: Path, draft: str, edits: Sequence[Edit]) -> bool:
    """False for a file that netCDF-C will not change, such as one without HDF5's creation order."""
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
