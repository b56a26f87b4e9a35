"""Puts a stamped draft in place, and refuses where that would harm another file."""

import contextlib
import errno
import fcntl
import os
from collections.abc import Iterator
from pathlib import Path

from snowcheck.common.drafts import copy_permissions, put_in_place, sync_folder
from snowcheck.common.errors import StampError
from snowcheck.reading.locks import why_hdf5_cannot_lock
from snowcheck.reading.netcdf import LIBRARY_ERRORS
from snowcheck.writer.model import NameTaken


def require_writable(path: Path) -> None:
    # A rename would get round the file's own permissions, and root passes every access test.
    if not path.stat().st_mode & 0o222 or not os.access(path, os.W_OK):
        raise StampError("the file is read-only; make it writable, or use --output-dir")
    if not os.access(path.parent, os.W_OK):
        raise StampError(f"the folder {path.parent} is read-only; use --output-dir")


def require_free(target: Path, source: Path | None, overwrite_before: float | None = None) -> None:
    """Refuses a name that is taken, unless its file was last changed before `overwrite_before`."""
    if not os.path.lexists(target) or (source and _same_entry(target, source)):
        return
    if overwrite_before is None:
        raise _taken(target)
    if target.exists() and not target.is_file():
        raise StampError(f"{target} is not a regular file, and is not overwritten")
    if target.exists() and source and target.samefile(source):
        raise StampError(f"{target} is the input file, and is not overwritten")
    if target.lstat().st_ctime > overwrite_before:
        cause = "two files want that name"
        raise StampError(f"{target} was written during this run, and is not overwritten: {cause}")
    if not target.lstat().st_mode & 0o222:
        raise StampError(f"{target} is read-only, and is not overwritten")


@contextlib.contextmanager
def explaining_failure(draft: Path, descriptor: int) -> Iterator[None]:
    """Put this around code that writes the draft with the NetCDF or the HDF5 library."""
    try:
        yield
    except LIBRARY_ERRORS as error:
        try:
            # HDF5 hides the cause. If it is a full disk or a quota, writing more raises that error.
            with draft.open("ab") as file:
                file.write(bytes(2**22))
        finally:
            # HDF5 cannot close such a file, so deleting it would not give its space back.
            os.ftruncate(descriptor, 0)
        cause = why_hdf5_cannot_lock(descriptor) or getattr(error, "strerror", None) or error
        raise StampError(f"writing failed: {cause}") from error


def finish(draft: Path, descriptor: int, original: Path) -> None:
    """Gives the draft the original's owner, permissions and extended attributes, and syncs it."""
    copy_permissions(original, draft, descriptor)
    os.fsync(descriptor)


def replace(draft: Path, target: Path, as_read: os.stat_result) -> None:
    require_unchanged(target, as_read)
    put_in_place(draft, target)


def require_unchanged(source: Path, as_read: os.stat_result) -> None:
    """Otherwise the draft may hold other pixels than those that were measured."""
    if _state(source.stat()) != _state(as_read):
        raise StampError("another program changed the file while it was being stamped")


def _state(status: os.stat_result) -> tuple[int, int, int]:
    return status.st_ino, status.st_size, status.st_mtime_ns


def move(source: Path, target: Path, overwrite_before: float | None = None) -> None:
    """Renames. Of two workers that want the same name, one is refused."""
    if overwrite_before is None:
        _move_to_free_name(source, target)
        return
    folder = os.open(target.parent, os.O_RDONLY)
    try:
        with contextlib.suppress(OSError):  # a file system without locks leaves a moment's race
            fcntl.flock(folder, fcntl.LOCK_EX)
        require_free(target, source, overwrite_before)
        put_in_place(source, target)
    finally:
        os.close(folder)


def _move_to_free_name(source: Path, target: Path) -> None:
    try:
        os.link(source, target, follow_symlinks=False)
    except FileExistsError:
        if not _same_entry(target, source):  # which is what a move that was cut short leaves
            raise _taken(target) from None
    except OSError as error:
        if error.errno not in (errno.EPERM, errno.EOPNOTSUPP, errno.ENOSYS):
            raise
        require_free(target, source)  # a file system without hard links
        source.rename(target)
    sync_folder(target.parent)
    if os.path.lexists(source) and source.lstat().st_nlink > 1:
        source.unlink()
    else:  # one entry under two spellings, on a file system that ignores case
        with contextlib.suppress(FileNotFoundError):
            source.rename(target)


def _same_entry(a: Path, b: Path) -> bool:
    return os.path.samestat(a.lstat(), b.lstat())


def _taken(target: Path) -> StampError:
    advice = "--overwrite (overwrite=True) replaces it"
    return NameTaken(f"{target} already exists, and is not overwritten; {advice}")
