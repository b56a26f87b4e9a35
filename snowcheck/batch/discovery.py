"""From the paths on the command line, and from lists, to the files to check."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from snowcheck.checks.series.model import Unchecked
from snowcheck.common.errors import UsageError
from snowcheck.common.wording import listed, quoted
from snowcheck.reading.probe import URL
from snowcheck.settings.textfiles import decode

_NEAR_MISS = re.compile(r"(?i)\.(nc[34]?|netcdf|cdf)(\.[\w.-]{1,20}|[\s~]+)?$|\.snowcheck-tmp$")
_FILE_OR_HIDDEN = re.compile(r"(?i)\.[a-z]\w*$|^\.")
_CHECKSUM = re.compile(r"(?i)\.(md5|sha\d*)(sum)?$|\.(xml|json|png|txt|cdl|sig|asc)$")


@dataclass
class FoundFiles:
    paths: list[str] = field(default_factory=list)
    passed_over: int = 0
    near_misses: list[str] = field(default_factory=list)
    apple_doubles: list[str] = field(default_factory=list)
    broken_links: list[str] = field(default_factory=list)
    closed_folders: list[tuple[str, str]] = field(default_factory=list)

    @property
    def unchecked(self) -> Unchecked:
        return Unchecked(self.near_misses, self.broken_links, self.closed_folders, self.apple_doubles)

    def sort_in(self, path: str) -> None:
        if path.endswith(".nc") and _is_apple_double(path):
            self.apple_doubles.append(path)
        elif path.endswith(".nc"):
            self.paths.append(path)
        elif _NEAR_MISS.search(path) and not _CHECKSUM.search(path):
            self.near_misses.append(path)
        else:
            self.passed_over += 1


def _is_apple_double(path: str) -> bool:
    return os.path.basename(path).startswith("._")


def _read_list(name: str) -> list[str]:
    """One path a line, or with NUL between them, as `find -print0` gives. '-' is standard input."""
    try:
        data = sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
    except OSError as error:
        raise UsageError(f"{name}: {error.strerror}") from error
    text = decode(data, name, "surrogateescape")
    lines = (line.strip() for line in text.split("\0" if "\0" in text else "\n"))
    return [line[1:-1] if re.fullmatch('".+"', line) else line for line in lines if line and not line.startswith("#")]


def discover(arguments: Iterable[str], list_name: str | None = None, *, names_only: bool = False) -> FoundFiles:
    """A file that is named on the command line is checked whatever its name; others only if it ends in .nc."""
    found, listed_paths = FoundFiles(), _read_list(list_name) if list_name else []
    visited: set[tuple[int, int]] = set()
    for path, named in [*((p, True) for p in arguments), *((p, False) for p in listed_paths)]:
        if names_only and (not named or path.endswith(".nc")):
            found.sort_in(path)
        elif URL.match(path):
            raise UsageError(f"{quoted(path)} is a URL; snowcheck never uses the network, so download it first")
        elif not os.path.lexists(path):
            raise UsageError(f"no such file or folder: {quoted(path, 300)}")
        elif Path(path).is_dir() and (not path.endswith(".nc") or any(Path(path).glob("*.nc"))):
            _walk(path, found, visited)
        elif named and not _is_apple_double(path):
            found.paths.append(path)
        else:
            found.sort_in(path)
    found.paths = sorted(set(found.paths) if names_only else _once_each(found.paths))
    if not found.paths:
        causes = [f"near misses: {listed(found.near_misses, 3)}"] if found.near_misses else []
        causes += [f"the folder {folder} cannot be searched: {cause}" for folder, cause in found.closed_folders[:3]]
        causes += [f"{link} is a broken link" for link in found.broken_links[:3]]
        causes += [f"{path} is an AppleDouble file of macOS" for path in found.apple_doubles[:3]]
        raise UsageError("; ".join(["no NetCDF file (*.nc) found", *causes]))
    return found


def _walk(top: str, found: FoundFiles, visited: set[tuple[int, int]]) -> None:
    folders = [top]
    while folders:
        folder = folders.pop()
        try:
            status = Path(folder).stat()
            if (status.st_dev, status.st_ino) in visited:  # a link has led back
                continue
            visited.add((status.st_dev, status.st_ino))
            with os.scandir(folder) as listing:
                entries = sorted(listing, key=lambda entry: (entry.is_symlink(), entry.name))
        except OSError as error:
            found.closed_folders.append((folder, str(error.strerror)))
            continue
        for entry in reversed(entries):
            if _lost_folder(entry):
                found.broken_links.append(entry.path)
            elif entry.name.endswith(".nc") or not os.path.isdir(entry):
                found.sort_in(entry.path)
            elif not entry.name.startswith("."):
                folders.append(entry.path)


def _lost_folder(entry: os.DirEntry[str]) -> bool:
    """Such as a year on a disk that is not mounted."""
    return entry.is_symlink() and not _FILE_OR_HIDDEN.search(entry.name) and not os.path.exists(entry)


def _once_each(paths: Iterable[str]) -> Iterator[str]:
    """One file under two product names is two entries in a release; under any other alias it is one."""
    aliases: dict[object, dict[str, str]] = {}
    for path in paths:
        try:
            status = os.stat(path)
            identity: object = status.st_dev, status.st_ino
        except OSError:
            identity = os.path.abspath(path)
        aliases.setdefault(identity, {}).setdefault(path.rpartition("/")[2], path)
    for by_name in aliases.values():
        yield from [path for name, path in by_name.items() if "ESACCI" in name] or [next(iter(by_name.values()))]
