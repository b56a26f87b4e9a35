"""Remembers what was found in each file in SQLite. Whatever goes wrong here costs time and nothing else."""

import fcntl
import hashlib
import json
import os
import sqlite3
import tempfile
import time
import zlib
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Self

from snowcheck.batch.cache_entry import from_entry, to_entry
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.resources import code_digest
from snowcheck.engine.options import Options
from snowcheck.engine.order import RULES
from snowcheck.profiles.cf_vocabulary import name_table_digest
from snowcheck.version import __version__

# Each format has a file of its own, so releases can share a folder.
FILE_NAME = "results-v1.sqlite"


def default_folder() -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("snowcheck")


class Cache:
    """One row for each path and set of options, valid while the file and the software are unchanged."""

    def __init__(self, folder: str | os.PathLike[str] | None, options: Options) -> None:
        """Without a folder it remembers nothing."""
        self.problem: str | None = None
        self._database: sqlite3.Connection | None = None
        if folder is None:
            return
        # The selection is no part of this: an entry holds the findings of all rules.
        self._options = _digest(options.profile, int(options.depth), options.samples)
        self._checksums = options.checksums
        self._software = _digest(_software(), name_table_digest(), options.catalog.fingerprint)
        self._path = Path(folder, FILE_NAME)
        try:
            self._open(with_locks=True)
        except (sqlite3.Error, OSError) as error:
            self._give_up(error)
            self._open_again()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._database:
            with suppress(sqlite3.Error):
                self._database.close()

    def _open_again(self) -> None:
        """A damaged cache is gone by now, and a file system without locks is used without them.

        Two runs may then damage the cache. That costs only time, because each entry has a checksum.
        """
        try:
            self._open(with_locks=_has_record_locks(self._path.parent))
        except (sqlite3.Error, OSError) as error:
            self._give_up(error)

    def _open(self, *, with_locks: bool) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        address = self._path.absolute().as_uri()
        if not with_locks:
            address += "?nolock=1"
        self._database = sqlite3.connect(address, timeout=0.5, isolation_level=None, uri=True)
        # Rows are committed one by one and carry a checksum, so nothing needs to reach the disk in order.
        self._database.execute("PRAGMA synchronous = OFF")
        self._database.execute("PRAGMA journal_mode = TRUNCATE")
        self._database.execute(
            "CREATE TABLE IF NOT EXISTS results (slot BLOB PRIMARY KEY, entry BLOB NOT NULL)"
        )
        self.problem = None

    def _give_up(self, error: Exception) -> None:
        self.problem = (
            f"{self._path}: {error}. Name a writable folder on a local disk with --cache-dir"
        )
        self.__exit__()
        self._database = None
        if type(error) is sqlite3.DatabaseError:  # damage; its subclasses say busy or read-only
            with suppress(OSError):
                self._path.unlink()

    def key(self, path: str) -> str | None:
        """Take it before the file is read. None if a change to the file might not show."""
        if self._database is None:
            return None
        try:
            status = os.stat(path)
        except (OSError, ValueError):
            return None
        # A second write within one tick of the file system's clock leaves the times as they are.
        tick = 0.02 if status.st_ctime_ns % 10**9 else 2
        if abs(time.time() - status.st_ctime) < tick:
            return None
        return _digest(
            self._software, status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino
        )

    def get(self, key: str | None, path: str) -> CheckedFile | None:
        if key is None or self._database is None:
            return None
        slot = self._slot(path)
        try:
            row = self._database.execute(
                "SELECT entry FROM results WHERE slot = ?", (slot,)
            ).fetchone()
        except sqlite3.Error as error:
            self._give_up(error)
            return None
        try:
            entry = json.loads(zlib.decompress(row[0])) if row else None
            if (
                not entry
                or entry["key"] != [slot, key]
                or (self._checksums and not entry["sha256"])
            ):
                return None
            return from_entry(entry, path)
        except (zlib.error, ValueError, TypeError, LookupError):
            return None

    def put(self, key: str | None, path: str, checked: CheckedFile) -> None:
        # A file that could not be checked may be fine next time: a lock goes, a mount comes back.
        if (
            key is None
            or key != self.key(path)
            or checked.passed_over
            or checked.depends_on_today
            or any(RULES[f.rule].cannot_be_ignored for f in checked.report.findings)
        ):
            return
        assert self._database is not None
        slot = self._slot(path)
        entry = zlib.compress(json.dumps({"key": [slot, key], **to_entry(checked)}).encode(), 1)
        try:
            self._database.execute("INSERT OR REPLACE INTO results VALUES (?, ?)", (slot, entry))
        except sqlite3.Error as error:
            self._give_up(error)

    def _slot(self, path: str) -> str:
        return _digest(self._options, os.path.abspath(path))


def _has_record_locks(folder: Path) -> bool:
    """SQLite needs these locks. NFS and Lustre may be mounted without them."""
    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def _digest(*parts: object) -> str:
    return hashlib.blake2b(ascii(parts).encode(), digest_size=16).hexdigest()


@cache
def _software() -> str:
    """The versions, and the code itself: a checkout changes without a new version."""
    versions = [metadata.version(name) for name in ("compliance-checker", "netCDF4", "cfunits")]
    return _digest(__version__, versions, code_digest())
