"""Keeps the cache small: it drops the entries of files that are gone, and the oldest ones."""

import os
import random
import threading
import time
from contextlib import suppress
from typing import NamedTuple

from snowcheck.cache.database import Database
from snowcheck.common.file_state import FileState

# The folders of other runs may be on a slow or dead network disk. We wait no longer than this.
_MOST_SECONDS = 2


class _Folder(NamedTuple):
    """A row of the table `folders`."""

    id: int
    path: bytes
    device: str
    listed: int | None


class _Listing(NamedTuple):
    folder: _Folder
    names: frozenset[bytes]
    time_stamp: int | None  # None if it cannot be trusted to show the next change


def drop_oldest(database: Database, most_bytes: int) -> None:
    """Drops the entries that were written first, until the cache is no larger than `most_bytes`."""
    while database.size() > most_bytes:
        oldest = database.query("SELECT rowid FROM entries ORDER BY rowid LIMIT 10")
        if not oldest:
            return
        database.query("DELETE FROM entries WHERE rowid <= ?", *oldest[-1])


def drop_files_that_are_gone(database: Database) -> None:
    folders = [_Folder(*row) for row in database.query("SELECT * FROM folders")]
    for folder, names, time_stamp in _listings_of_changed(folders):
        if not names:
            database.query("DELETE FROM entries WHERE folder = ?", folder.id)
            database.query("DELETE FROM folders WHERE id = ?", folder.id)
            continue
        stored = database.query("SELECT DISTINCT name FROM entries WHERE folder = ?", folder.id)
        for (name,) in stored:
            if name not in names:
                database.query("DELETE FROM entries WHERE folder = ? AND name = ?", folder.id, name)
        database.query("UPDATE folders SET listed = ? WHERE id = ?", time_stamp, folder.id)


def _listings_of_changed(folders: list[_Folder]) -> list[_Listing]:
    """Lists the folders that have changed, as far as time allows. A later run does the rest."""
    listings: list[_Listing] = []
    deadline = time.monotonic() + _MOST_SECONDS

    def list_all() -> None:
        for folder in random.Random().sample(folders, len(folders)):
            if time.monotonic() > deadline:
                return
            with suppress(OSError):  # such as a folder that we may not read
                listing = _listing_if_changed(folder)
                if listing:
                    listings.append(listing)

    # A dead disk never answers, so only a thread can be left waiting for it.
    thread = threading.Thread(target=list_all, daemon=True)
    thread.start()
    thread.join(_MOST_SECONDS)
    return list(listings)


def _listing_if_changed(folder: _Folder) -> _Listing | None:
    names: frozenset[bytes] = frozenset()
    time_stamp = None
    if os.path.isdir(folder.path):
        state = FileState.of(os.stat(folder.path))
        if state.ctime == folder.listed:
            return None
        if not state.has_just_changed:
            time_stamp = state.ctime
        names = frozenset(os.listdir(folder.path))
    if not names and device_of(folder.path) != folder.device:
        return None  # The disk is not mounted now, so its files may well come back.
    return _Listing(folder, names, time_stamp)


def device_of(folder: bytes) -> str:
    """The disk that holds the folder. If it is gone, that of the nearest folder above it."""
    while True:
        try:
            return str(os.stat(folder).st_dev)
        except (FileNotFoundError, NotADirectoryError):
            folder = os.path.dirname(folder)
