"""Writes a file as a hidden draft, and renames the draft when it is complete.

If the disk fills up or the program is killed, the old file or the new one is there, whole.
"""

import os
import re
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from snowcheck.common.errors import SnowcheckError

DRAFT_SUFFIX = ".snowcheck-tmp"

_FOLDER_OF_OPEN_FILES = re.compile(r"/dev/fd|/proc/.+/fd")
_MOST_LINKS = 40  # Linux follows no longer chain of symbolic links


class WriteError(SnowcheckError, OSError):
    """Something could not be written. Takes the errno, and a message that names the path."""

    def __str__(self) -> str:
        return str(self.strerror)


@contextmanager
def draft_in(folder: Path, private: bool = True) -> Iterator[tuple[Path, int]]:
    """Gives a hidden, empty file and its descriptor. Unless it is renamed, it is removed again."""
    draft = folder / f".{secrets.token_hex(8)}{DRAFT_SUFFIX}"
    permissions = 0o666
    if private:
        permissions = 0o600
    descriptor = os.open(draft, os.O_RDWR | os.O_CREAT | os.O_EXCL, permissions)
    try:
        yield draft, descriptor
    finally:
        draft.unlink(missing_ok=True)
        os.close(descriptor)


def copy_permissions(original: Path, draft: Path, descriptor: int) -> None:
    """Gives the draft the owner, the permissions and the extended attributes of the original."""
    status = original.stat()
    try:
        os.fchown(descriptor, status.st_uid, status.st_gid)
    except OSError:
        # Only root may give a file to another user. A member of the group may still keep that.
        with suppress(OSError):
            os.fchown(descriptor, -1, status.st_gid)
    with suppress(OSError):
        shutil.copystat(original, draft)
    os.fchmod(descriptor, stat.S_IMODE(status.st_mode))
    os.utime(descriptor)  # copystat has also copied the time of the last change


def put_in_place(draft: Path, target: Path) -> None:
    """Renames the draft. A file that has that name is replaced in one step."""
    draft.replace(target)
    sync_folder(target.parent)


def sync_folder(folder: Path) -> None:
    """Makes a new name in the folder survive a power cut, where the file system can do that."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def write_whole(path: Path, pieces: Iterable[bytes]) -> None:
    """Writes an output. A symbolic link stays a link, and a replaced file keeps its permissions."""
    try:
        if is_stream(path):
            with path.open("ab") as stream:
                stream.writelines(pieces)
        else:
            _write_by_draft(Path(os.path.realpath(path)), pieces)
    except OSError as error:
        raise WriteError(error.errno, f"cannot write {path}: {error.strerror or error}") from error


def _write_by_draft(target: Path, pieces: Iterable[bytes]) -> None:
    replaces_a_file = target.exists()
    with draft_in(target.parent, private=replaces_a_file) as (draft, descriptor):
        with open(descriptor, "wb", closefd=False) as file:
            file.writelines(pieces)
        if replaces_a_file:
            copy_permissions(target, draft, descriptor)
        os.fsync(descriptor)
        put_in_place(draft, target)


def is_stream(path: Path) -> bool:
    """Whether the path is a pipe, a device or a file like /dev/stdout, which we cannot replace."""
    if os.path.exists(path) and not os.path.isfile(path):
        return True
    # /dev/stdout can lead to a regular file. The shell has that open, and would lose it if we
    # replaced it. So follow the links, and see whether one of them stands for an open file.
    for _ in range(_MOST_LINKS):
        if _FOLDER_OF_OPEN_FILES.fullmatch(os.path.realpath(path.parent)):
            return True
        if not os.path.islink(path):
            break
        path = path.parent / path.readlink()
    return False
