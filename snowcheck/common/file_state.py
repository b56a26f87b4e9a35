"""Tells from a file's size and time stamps whether it has changed, without reading it."""

import os
import time
from typing import NamedTuple, Self

_SECOND = 10**9  # nanoseconds


class FileState(NamedTuple):
    inode: int
    size: int
    mtime: int  # in nanoseconds: the last write. A program can set this time.
    ctime: int  # the last change of any kind, such as a write or a rename. No program can set it.

    @classmethod
    def of(cls, status: os.stat_result) -> Self:
        return cls(status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)

    @property
    def tick(self) -> int:
        """A file system gives the same time stamp to all changes within so many nanoseconds."""
        has_fractions_of_seconds = self.ctime % _SECOND != 0
        if has_fractions_of_seconds:
            return _SECOND // 50
        return 2 * _SECOND

    @property
    def has_just_changed(self) -> bool:
        """If so, the next change might get the same time stamps, and would not show."""
        return abs(time.time_ns() - self.ctime) < self.tick


def state_of(path: str | os.PathLike[str]) -> FileState | None:
    """None if there is no such file."""
    try:
        return FileState.of(os.stat(path))
    except (OSError, ValueError):
        return None


def identity_of(path: str | os.PathLike[str]) -> tuple[int, int] | None:
    """The same for every name and link of one file. None if there is no such file."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_dev, status.st_ino
