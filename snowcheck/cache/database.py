"""The SQLite file of the cache. Whatever goes wrong here costs time, and nothing else."""

import fcntl
import logging
import sqlite3
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

_log = logging.getLogger(__name__)

# Each format has a file of its own, so releases can share a folder.
FILE_NAME = "results-v2.sqlite"

_SET_UP = (
    "PRAGMA auto_vacuum = FULL",  # so that the file shrinks when entries are dropped
    "PRAGMA synchronous = OFF",  # each entry has a checksum, so a half written one does no harm
    "PRAGMA journal_mode = TRUNCATE",
)
_TABLES = (
    # A file has one measurement, and one result for each way in which it was checked.
    "CREATE TABLE IF NOT EXISTS entries"
    " (folder INTEGER, name BLOB, kind TEXT, entry BLOB, UNIQUE (folder, name, kind))",
    # `listed` is the folder's time stamp when we last looked for files that are gone.
    "CREATE TABLE IF NOT EXISTS folders"
    " (id INTEGER PRIMARY KEY, path BLOB UNIQUE, device TEXT, listed INTEGER)",
)


class Database:
    """After the first error it stays closed, and every query gives no rows."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / FILE_NAME
        self._connection: sqlite3.Connection | None = None
        self._problem: str | None = None
        try:
            self._open(with_locks=True)
        except (sqlite3.Error, OSError) as error:
            self._give_up(error)
            self._open_again()

    @property
    def is_open(self) -> bool:
        return self._connection is not None

    def query(self, statement: str, *values: object) -> list[Any]:
        if self._connection is None:
            return []
        try:
            return self._connection.execute(statement, values).fetchall()
        except sqlite3.Error as error:
            self._give_up(error)
            return []

    def size(self) -> int:
        """In bytes."""
        rows = self.query("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
        return sum(size for (size,) in rows)

    def close(self) -> None:
        self._disconnect()
        if self._problem:
            _log.warning("went on without the cache, %s", self._problem)

    def _open(self, *, with_locks: bool) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        address = self._path.absolute().as_uri()
        if not with_locks:
            address += "?nolock=1"
        self._connection = sqlite3.connect(address, timeout=1, isolation_level=None, uri=True)
        for statement in _SET_UP + _TABLES:
            self._connection.execute(statement)
        self._problem = None

    def _open_again(self) -> None:
        """A damaged cache is gone by now, and a file system without locks is used without them.

        Two runs may then damage the cache. That costs only time, because each entry has a checksum.
        """
        try:
            self._open(with_locks=_has_record_locks(self._path.parent))
        except (sqlite3.Error, OSError) as error:
            self._give_up(error)

    def _give_up(self, error: Exception) -> None:
        advice = "Name a writable folder on a local disk with --cache-dir"
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
            advice = "Another program is using it"
        self._problem = f"{self._path}: {error}. {advice}"
        self._disconnect()
        if type(error) is sqlite3.DatabaseError:  # damage; its subclasses say busy or read-only
            with suppress(OSError):
                self._path.unlink()

    def _disconnect(self) -> None:
        if self._connection:
            with suppress(sqlite3.Error):
                self._connection.close()
        self._connection = None


def _has_record_locks(folder: Path) -> bool:
    """SQLite needs these locks. NFS and Lustre may be mounted without them."""
    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
