"""Keeps two things of each file: what was measured in it, and the result of its check.

A result holds while the file, the rule sets and the software are unchanged. A measurement holds
longer: engine/measuring.py says what it depends on.
"""

import hashlib
import os
import zlib
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Self

from snowcheck.cache import tidying
from snowcheck.cache.database import Database
from snowcheck.cache.packing import pack, unpack
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.file_state import FileState, state_of
from snowcheck.common.resources import program_digest
from snowcheck.engine.notebook import MeasuredFile, Notebook, no_notebook
from snowcheck.engine.options import Options
from snowcheck.engine.order import RULES
from snowcheck.profiles.cf_vocabulary import name_table_digest

MOST_BYTES = 1_950_000_000

_MEASUREMENT = "measurement"  # the kind of that entry; the kind of a result is made of the options
_OF_FILE = "folder = (SELECT id FROM folders WHERE path = ?) AND name = ?"


@dataclass(frozen=True)
class _Result:
    """The figures of a day are the largest part, so only the measurement holds them."""

    state: FileState
    file: CheckedFile
    checksum_of_figures: int | None  # by which we find them there


class Cache:
    def __init__(
        self, folder: str | os.PathLike[str] | None, options: Options, most_bytes: int = MOST_BYTES
    ) -> None:
        """Without a folder it remembers nothing."""
        self._database: Database | None = None
        if folder is None:
            return
        self._database = Database(Path(folder))
        self._most_bytes = most_bytes
        self._needs_sha256 = options.checksums
        # The selection is no part of this: a result holds the findings of all rules.
        self._result_kind = _digest(options.profile, int(options.depth), options.samples)
        self._rules = _digest(name_table_digest(), options.catalog.fingerprint)
        self._folder_ids: dict[bytes, int] = {}
        self._real_folders: dict[bytes, bytes] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._database:
            self._database.close()

    def state_of(self, path: str) -> FileState | None:
        """Stands for the file as it is now. Take it before the file is read.

        It is None if the result must not be cached, because a change to the file might not show.
        """
        if self._database is None:
            return None
        state = state_of(path)
        if state is None or state.has_just_changed:
            return None
        return state

    def result(self, path: str, state: FileState | None) -> CheckedFile | None:
        if state is None:
            return None
        result: _Result | None = self._get(path, self._result_kind)
        if result is None or result.state != state:
            return None
        file = result.file
        if self._needs_sha256 and not file.sha256:
            return None
        if result.checksum_of_figures is not None:
            figures = self._figures(path, result.checksum_of_figures)
            if figures is None:
                return None
            file = _with_figures(file, figures)
        return replace(file, report=replace(file.report, path=path))

    def keep_result(self, path: str, state: FileState | None, file: CheckedFile) -> None:
        if state is None or not _stays_true(file):
            return
        if state != self.state_of(path):  # the file has changed while it was checked
            return
        checksum = None
        if file.facts.packed_figures is not None:
            checksum = zlib.crc32(bytes(file.facts.packed_figures))
        self._put(path, self._result_kind, _Result(state, _with_figures(file, None), checksum))

    def notebook(self, path: str, *, reads_whole_file: bool) -> Notebook:
        """For the worker that checks or stamps this file."""
        if self._database is None or not self._database.is_open:
            return no_notebook()
        return Notebook(self._get(path, _MEASUREMENT), reads_whole_file)

    def keep_measurements(self, path: str, notebook: Notebook) -> None:
        """Takes what the worker has added to the notebook of this file."""
        if notebook.cache_was_wrong:
            self._forget(path)
        if notebook.source and notebook.source_has_news:
            self._put(path, _MEASUREMENT, notebook.source)
        for new_path, measured in notebook.new_files.items():
            self._put(new_path, _MEASUREMENT, measured)

    def drop_files_that_are_gone(self) -> None:
        if self._database:
            tidying.drop_files_that_are_gone(self._database)

    def _figures(self, path: str, checksum: int) -> bytes | None:
        measured: MeasuredFile | None = self._get(path, _MEASUREMENT)
        if measured is None:
            return None
        for measurement in measured.measurements:
            if measurement.figures and zlib.crc32(measurement.figures) == checksum:
                return measurement.figures
        return None

    def _forget(self, path: str) -> None:
        assert self._database is not None
        self._database.query(f"DELETE FROM entries WHERE {_OF_FILE}", *self._place_of(path))

    def _get(self, path: str, kind: str) -> Any:
        assert self._database is not None
        folder, name = self._place_of(path)
        statement = f"SELECT entry FROM entries WHERE {_OF_FILE} AND kind = ?"
        rows = self._database.query(statement, folder, name, kind)
        if not rows:
            return None
        return unpack(self._key(folder, name, kind), rows[0][0])

    def _put(self, path: str | Path, kind: str, entry: _Result | MeasuredFile) -> None:
        assert self._database is not None
        folder, name = self._place_of(path)
        packed = pack(self._key(folder, name, kind), entry)
        row = (self._id_of(folder), name, kind, packed)
        self._database.query("INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?)", *row)
        tidying.drop_oldest(self._database, self._most_bytes)

    def _place_of(self, path: str | Path) -> tuple[bytes, bytes]:
        """The real folder, so that all ways to it share the entries. A link keeps its own name."""
        folder, name = os.path.split(os.fsencode(path))
        if folder not in self._real_folders:
            self._real_folders[folder] = os.path.realpath(folder)
        return self._real_folders[folder], name

    def _key(self, folder: bytes, name: bytes, kind: str) -> str:
        """An entry is used only under the key with which it was written."""
        if kind == _MEASUREMENT:
            return _digest(folder, name, kind, _software())
        return _digest(folder, name, kind, _software(), self._rules)

    def _id_of(self, folder: bytes) -> int | None:
        assert self._database is not None
        if folder not in self._folder_ids:
            device = ""
            with suppress(OSError):
                device = tidying.device_of(folder)
            self._database.query("INSERT OR IGNORE INTO folders (path) VALUES (?)", folder)
            self._database.query("UPDATE folders SET device = ? WHERE path = ?", device, folder)
            for (number,) in self._database.query("SELECT id FROM folders WHERE path = ?", folder):
                self._folder_ids[folder] = number
        return self._folder_ids.get(folder)


def _with_figures(file: CheckedFile, figures: bytes | None) -> CheckedFile:
    return replace(file, facts=replace(file.facts, packed_figures=figures))


def _stays_true(checked: CheckedFile) -> bool:
    """A file that could not be read may be fine next time: a lock goes, or a mount comes back."""
    if checked.passed_over or checked.depends_on_today:
        return False
    return not any(RULES[finding.rule].cannot_be_ignored for finding in checked.report.findings)


def _digest(*parts: object) -> str:
    return hashlib.blake2b(ascii(parts).encode(), digest_size=16).hexdigest()


@cache
def _software() -> str:
    """The versions, and the code itself: a checkout changes without a new version."""
    from importlib import metadata  # It is slow to import, and a hook has no use for it.

    libraries = ("compliance-checker", "netCDF4", "cfunits", "numpy", "h5py", "deflate")
    return _digest([metadata.version(name) for name in libraries], program_digest())
