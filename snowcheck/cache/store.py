"""Keeps the results in SQLite. Whatever goes wrong here costs time, and nothing else."""

import fcntl
import hashlib
import json
import logging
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

from snowcheck.cache.entry import from_entry, to_entry
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.resources import code_digest
from snowcheck.engine.options import Options
from snowcheck.engine.order import RULES
from snowcheck.profiles.cf_vocabulary import name_table_digest
from snowcheck.version import __version__

_log = logging.getLogger(__name__)

# Each format has a file of its own, so releases can share a folder.
FILE_NAME = "results-v1.sqlite"


def default_folder() -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("snowcheck")


class Cache:
    """Has one entry for each path and set of options.

    An entry is used only while the file, the rule sets and the software are unchanged.
    """

    def __init__(self, folder: str | os.PathLike[str] | None, options: Options) -> None:
        """Without a folder it remembers nothing."""
        self._problem: str | None = None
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
        self._close()
        if self._problem:
            _log.warning("went on without the cache, %s", self._problem)

    def _close(self) -> None:
        if self._database:
            with suppress(sqlite3.Error):
                self._database.close()
        self._database = None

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
        # Each entry has a checksum, so it does no harm if a crash leaves one half written.
        self._database.execute("PRAGMA synchronous = OFF")
        self._database.execute("PRAGMA journal_mode = TRUNCATE")
        self._database.execute(
            "CREATE TABLE IF NOT EXISTS results (slot BLOB PRIMARY KEY, entry BLOB NOT NULL)"
        )
        self._problem = None

    def _give_up(self, error: Exception) -> None:
        self._problem = (
            f"{self._path}: {error}. Name a writable folder on a local disk with --cache-dir"
        )
        self._close()
        if type(error) is sqlite3.DatabaseError:  # damage; its subclasses say busy or read-only
            with suppress(OSError):
                self._path.unlink()

    def key(self, path: str) -> str | None:
        """Stands for the file as it is now. Take it before the file is read.

        It is None if the result must not be cached, because a change to the file might not show.
        """
        if self._database is None:
            return None
        try:
            status = os.stat(path)
        except (OSError, ValueError):
            return None
        if _was_just_written(status):
            return None
        return _digest(
            self._software, status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino
        )

    def get(self, key: str | None, path: str) -> CheckedFile | None:
        if key is None or self._database is None:
            return None
        slot = self._slot(path)
        try:
            query = self._database.execute("SELECT entry FROM results WHERE slot = ?", (slot,))
            row = query.fetchone()
        except sqlite3.Error as error:
            self._give_up(error)
            return None
        if row is None:
            return None
        try:
            entry = json.loads(zlib.decompress(row[0]))
            if entry["key"] != [slot, key]:
                return None
            if self._checksums and not entry["sha256"]:
                return None
            return from_entry(entry, path)
        except (zlib.error, ValueError, TypeError, LookupError):  # the entry is damaged
            return None

    def put(self, key: str | None, path: str, checked: CheckedFile) -> None:
        if key is None or not _stays_true(checked):
            return
        if key != self.key(path):  # the file has changed while it was checked
            return
        assert self._database is not None
        slot = self._slot(path)
        entry = {"key": [slot, key], **to_entry(checked)}
        packed = zlib.compress(json.dumps(entry).encode(), level=1)
        try:
            self._database.execute("INSERT OR REPLACE INTO results VALUES (?, ?)", (slot, packed))
        except sqlite3.Error as error:
            self._give_up(error)

    def _slot(self, path: str) -> str:
        return _digest(self._options, os.path.abspath(path))


def _was_just_written(status: os.stat_result) -> bool:
    """A second write within one tick of the file system's clock would not change the times."""
    has_fractions_of_seconds = status.st_ctime_ns % 10**9 != 0
    tick = 2.0
    if has_fractions_of_seconds:
        tick = 0.02
    return abs(time.time() - status.st_ctime) < tick


def _stays_true(checked: CheckedFile) -> bool:
    """A file that could not be read may be fine next time: a lock goes, or a mount comes back."""
    if checked.passed_over or checked.depends_on_today:
        return False
    return not any(RULES[finding.rule].cannot_be_ignored for finding in checked.report.findings)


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
