"""Puts a new file in place so that, whenever this is cut short, the old or the new one is there whole."""

import contextlib
import errno
import fcntl
import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from pathlib import Path

from snowcheck.common.errors import StampError
from snowcheck.reading.locks import why_hdf5_cannot_lock

DRAFT_SUFFIX = ".snowcheck-tmp"


def require_writable(path: Path) -> None:
    # A rename would get round the file's own permissions, and root passes every access test.
    if not path.stat().st_mode & 0o222 or not os.access(path, os.W_OK):
        raise StampError("the file is read-only; make it writable, or use --output-dir")
    if not os.access(path.parent, os.W_OK):
        raise StampError(f"the folder {path.parent} is read-only; use --output-dir")


def require_free(target: Path, source: Path | None, overwrite_before: float | None = None) -> None:
    """A file that was last changed before `overwrite_before` may be in the way."""
    if not os.path.lexists(target) or (source and _same_entry(target, source)):
        return
    if overwrite_before is None:
        raise _taken(target)
    if target.exists() and (not target.is_file() or (source and target.samefile(source))):
        raise StampError(f"{target} is no other file of its own, and is not overwritten")
    if target.lstat().st_ctime > overwrite_before:
        raise StampError(f"{target} was written during this run, and is not overwritten: two files want that name")
    if not target.lstat().st_mode & 0o222:
        raise StampError(f"{target} is read-only, and is not overwritten")


@contextlib.contextmanager
def draft_in(folder: Path, private: bool = True) -> Iterator[tuple[Path, int]]:
    """A hidden, empty file and its descriptor. Its name does not look like a product's."""
    name = folder / f".{secrets.token_hex(8)}{DRAFT_SUFFIX}"
    descriptor = os.open(name, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o600 if private else 0o666)
    try:
        yield name, descriptor
    finally:
        os.close(descriptor)
        name.unlink(missing_ok=True)


def failed_write(draft: Path, descriptor: int, error: Exception) -> StampError:
    """HDF5 does not pass the cause on. If it is a full disk or a quota, writing more raises that."""
    with draft.open("ab") as file:
        file.write(bytes(2**22))
    return StampError(
        f"writing failed: {why_hdf5_cannot_lock(descriptor) or getattr(error, 'strerror', None) or error}"
    )


def finish(draft: Path, descriptor: int, original: Path) -> None:
    """Gives the draft the original's owner, permissions and extended attributes, and syncs it."""
    status = original.stat()
    for owner in (status.st_uid, -1):  # only root may give a file away; a member may keep its group
        with contextlib.suppress(OSError):
            os.fchown(descriptor, owner, status.st_gid)
            break
    with contextlib.suppress(OSError):
        shutil.copystat(original, draft)
    os.fchmod(descriptor, stat.S_IMODE(status.st_mode))
    os.utime(descriptor)
    os.fsync(descriptor)


def replace(draft: Path, target: Path, as_read: os.stat_result) -> None:
    now = target.stat()
    if (now.st_ino, now.st_size, now.st_mtime_ns) != (as_read.st_ino, as_read.st_size, as_read.st_mtime_ns):
        raise StampError("another program changed the file while it was being stamped")
    draft.replace(target)
    _sync(target.parent)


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
        source.replace(target)
    finally:
        os.close(folder)
    _sync(target.parent)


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
    _sync(target.parent)
    if os.path.lexists(source) and source.lstat().st_nlink > 1:
        source.unlink()
    else:  # one entry under two spellings, on a file system that ignores case
        with contextlib.suppress(FileNotFoundError):
            source.rename(target)


def _same_entry(a: Path, b: Path) -> bool:
    return os.path.samestat(a.lstat(), b.lstat())


def _taken(target: Path) -> StampError:
    return StampError(f"{target} already exists, and is not overwritten; --overwrite (overwrite=True) replaces it")


def _sync(folder: Path) -> None:
    with contextlib.suppress(OSError):  # some file systems cannot sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
