"""Says what a path is when it is no NetCDF file, before a C library gets to see it."""

import errno
import os
import re
import shlex
import stat
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from snowcheck.common.drafts import WriteError
from snowcheck.common.temporary import explaining_temporary_files
from snowcheck.reading.locks import lock_shared

HDF5 = b"\x89HDF\r\n\x1a\n"
URL = re.compile(r"(\[[^\]]*\])*[A-Za-z][A-Za-z0-9+.-]+://")

_TIFF = rb"II[*+]\0|MM\0[*+]"  # the plus sign is that of BigTIFF
_IMPOSTORS = (
    (rb"\x1f\x8b", "gzip-compressed; unpack it with gunzip"),
    (rb"PK\x03\x04", "a zip archive; unpack it"),
    (rb"BZh[1-9]", "bzip2-compressed; unpack it with bunzip2"),
    (rb"version https://git-lfs", "a Git LFS pointer, not the data; run `git lfs pull`"),
    (
        rb"(?is)(\xef\xbb\xbf)?\s*<.*?(doctype html|html|head|body)",
        "an HTML page, such as a download's login page",
    ),
    (
        rb"\0\x05\x16\x07",
        "an AppleDouble file, in which macOS keeps another file's extended attributes",
    ),
    (rb"\x0e\x03\x13\x01", "an HDF4 file"),
    (
        rb"netcdf \S+ \{",
        "CDL text; name it *.cdl to check it, or build the NetCDF file with ncgen",
    ),
    (rb"\0+\Z", "all zeros at its start, as an unfinished download leaves it"),
)


class Unreadable(Exception):
    """A file, or part of one, that cannot be judged. `rule` says which kind of cause."""

    def __init__(self, rule: str, message: str) -> None:
        super().__init__(message)
        self.rule = rule
        self.message = message

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.rule, self.message)


def over_limit(what: str, found: int, limit: int) -> Unreadable:
    return Unreadable("file.limit", f"{what}: {found:,}, where the limit is {limit:,}")


@contextmanager
def probed(path: str) -> Iterator[int]:
    """A descriptor of a regular file that starts like NetCDF, with writers locked out."""
    with regular_file(path) as descriptor:
        _require_netcdf(descriptor, path)
        yield descriptor


def is_pointer(path: str) -> bool:
    """Whether it stands for a file that Git LFS or git-annex has not fetched."""
    with suppress(OSError, ValueError):
        if not os.path.exists(path):
            return "annex/objects/" in os.readlink(path)
    with suppress(Unreadable), regular_file(path) as descriptor:
        start = os.pread(descriptor, 32, 0)
        return start.startswith((b"version https://git-lfs", b"/annex/objects/"))
    return False


@contextmanager
def regular_file(path: str) -> Iterator[int]:
    """Its descriptor, with writers locked out."""
    if URL.match(path):
        raise Unreadable("file.unreadable", "this is a URL; snowcheck never uses the network")
    try:
        _require_regular(Path(path).stat().st_mode)
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    except OSError as error:
        raise Unreadable("file.unreadable", _explain(path, error)) from error
    except ValueError as error:
        raise Unreadable("file.unreadable", f"this is no possible path: {error}") from error
    try:
        if lock_shared(descriptor) == errno.EWOULDBLOCK:
            message = "the file is locked by a program that has it open for writing"
            raise Unreadable("file.locked", message)
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def library_path(path: str | Path) -> Iterator[str]:
    """Gives a name of the file that is safe for netCDF-C.

    That library gives brackets, backslashes and other characters a meaning. So a path with unusual
    characters gets a temporary link.
    """
    absolute = str(Path(path).absolute())
    if re.fullmatch(r"[\w/.+-]+", absolute, re.ASCII):
        yield absolute
        return
    with ExitStack() as cleanup:
        try:
            with explaining_temporary_files():
                link = Path(cleanup.enter_context(tempfile.TemporaryDirectory()), "link.nc")
                link.symlink_to(absolute)
        except WriteError as error:
            message = f"the path has unusual characters and needs a link, but snowcheck {error}"
            raise Unreadable("file.unreadable", message) from error
        yield str(link)


def _explain(path: str, error: OSError) -> str:
    if error.errno == errno.ELOOP:
        return "this is a symbolic link that goes in a loop"
    if error.errno == errno.ENOENT and Path(path).is_symlink():
        return f"this is a broken symbolic link to {Path(path).readlink()}"
    return f"the file is unreadable: {error.strerror}"


def _require_regular(mode: int) -> None:
    if not stat.S_ISREG(mode):
        kinds = {
            stat.S_IFDIR: "a directory",
            stat.S_IFIFO: "a named pipe",
            stat.S_IFSOCK: "a socket",
        }
        kind = kinds.get(stat.S_IFMT(mode), "a device")
        raise Unreadable("file.not-netcdf", f"this is {kind}, not a file")


def _require_netcdf(descriptor: int, path: str) -> None:
    size = os.fstat(descriptor).st_size
    head = os.pread(descriptor, 512, 0)
    if not head:
        raise Unreadable("file.not-netcdf", "the file is empty")
    if head.startswith(HDF5[: len(head)]):
        return _require_whole(head, size)
    if head[:4] in (b"CDF\x01", b"CDF\x02", b"CDF\x05"):
        return None
    if any(os.pread(descriptor, 8, 2**power) == HDF5 for power in range(9, size.bit_length())):
        return None  # behind a user block
    if re.match(_TIFF, head):
        raise Unreadable("file.not-netcdf", _advice_on_tiff(path))
    for pattern, what in _IMPOSTORS:
        if re.match(pattern, head):
            raise Unreadable("file.not-netcdf", f"the file is {what}")
    raise Unreadable("file.not-netcdf", f"the file is not NetCDF: it starts with {head[:12]!r}")


def _advice_on_tiff(path: str) -> str:
    new_path = Path(path).with_suffix(".nc")
    if os.path.lexists(new_path):  # GDAL would overwrite it without asking
        new_path = new_path.with_stem(f"{new_path.stem}-from-tiff")
    command = ["gdal_translate", "-of", "netCDF", "-co", "FORMAT=NC4", path, str(new_path)]
    return (
        f"the file is a TIFF image; `{shlex.join(command)}` makes a NetCDF file of it, "
        "which `snowcheck stamp --convert --map Band1=LAYER` can make a product"
    )


def _require_whole(head: bytes, size: int) -> None:
    """The HDF5 superblock records where the file ends, as its third address."""
    if len(head) < 64:
        raise Unreadable("file.truncated", f"the file is cut short (truncated) after {size} bytes")
    version = head[8]
    if version < 2:
        width, addresses = head[13], 24 + 4 * version
    else:
        width, addresses = head[9], 12
    end = int.from_bytes(head[addresses + 2 * width : addresses + 3 * width], "little")
    if width == 8 and size < end:
        raise cut_short(size, end)


def cut_short(size: int, declared: int) -> Unreadable:
    cause = "the file is cut short (truncated), as by a broken download"
    return Unreadable("file.truncated", f"{cause}: {size:,} of {declared:,} bytes")
