"""From the paths on the command line, and from lists, to the files to check."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from snowcheck.checks.series.model import Unchecked
from snowcheck.common import limits
from snowcheck.common.drafts import DRAFT_SUFFIX
from snowcheck.common.errors import UsageError
from snowcheck.common.file_state import identity_of
from snowcheck.common.wording import listed, quoted
from snowcheck.engine.inspection import is_cdl
from snowcheck.reading.probe import URL
from snowcheck.textfiles.decoding import decode

_NEAR_MISS = re.compile(
    r"(?i)\.(nc[34]?|netcdf|cdf)(\.[\w.-]{1,20}|[\s~]+)?$|" + re.escape(DRAFT_SUFFIX) + "$"
)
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
        return Unchecked(
            self.near_misses,
            self.broken_links,
            self.closed_folders,
            self.apple_doubles,
        )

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
    """Reads one path on each line, or paths with NUL between them, as `find -print0` gives."""
    try:
        if name == "-":
            data = sys.stdin.buffer.read(limits.LONG_TEXT + 1)
        else:
            with open(name, "rb") as file:
                data = file.read(limits.LONG_TEXT + 1)
    except OSError as error:
        raise UsageError(f"{name}: {error.strerror}") from error
    if len(data) > limits.LONG_TEXT:
        raise UsageError(f"{name}: the list is too long; the limit is {limits.LONG_TEXT:,} bytes")

    text = decode(data, name, "surrogateescape")
    separator = "\n"
    if "\0" in text:
        separator = "\0"
    paths = []
    for line in text.split(separator):
        path = line.strip()
        if re.fullmatch('".+"', path):
            paths.append(path[1:-1])
        elif path and not path.startswith("#"):
            paths.append(path)
    return paths


def discover(
    arguments: Iterable[str],
    list_name: str | None = None,
    *,
    names_only: bool = False,
    with_cdl: bool = False,
) -> FoundFiles:
    """Finds the files to check.

    A file on the command line is taken whatever its name is. A file in a folder or in the list
    must end in .nc. With `with_cdl`, a file in the list may also end in .cdl.
    """
    found = FoundFiles()
    visited: set[tuple[int, int]] = set()
    listed_paths = []
    if list_name:
        listed_paths = _read_list(list_name)

    for path in arguments:
        if names_only and path.endswith(".nc"):
            found.sort_in(path)
        else:
            _add(path, found, visited, whatever_its_name=True)
    for path in listed_paths:
        if names_only:
            found.sort_in(path)
        else:
            _add(path, found, visited, whatever_its_name=with_cdl and is_cdl(path))

    if names_only:
        found.paths = sorted(set(found.paths))
    else:
        found.paths = sorted(_once_each(found.paths))
    if not found.paths:
        raise UsageError(_why_nothing_was_found(found))
    return found


def _add(
    path: str,
    found: FoundFiles,
    visited: set[tuple[int, int]],
    whatever_its_name: bool,
) -> None:
    if URL.match(path):
        advice = "snowcheck never uses the network, so download it first"
        raise UsageError(f"{quoted(path)} is a URL; {advice}")
    if not os.path.lexists(path):
        raise UsageError(f"no such file or folder: {quoted(path, 300)}")
    # A folder that is named like a product and holds none is reported as a broken product.
    if Path(path).is_dir() and (not path.endswith(".nc") or any(Path(path).glob("*.nc"))):
        _walk(path, found, visited)
    elif whatever_its_name and not _is_apple_double(path):
        found.paths.append(path)
    else:
        found.sort_in(path)


def _why_nothing_was_found(found: FoundFiles) -> str:
    causes = ["no NetCDF file (*.nc) found"]
    if found.near_misses:
        causes.append(f"near misses: {listed(found.near_misses, 3)}")
    for folder, cause in found.closed_folders[:3]:
        causes.append(f"the folder {folder} cannot be searched: {cause}")
    for link in found.broken_links[:3]:
        causes.append(f"{link} is a broken link")
    for path in found.apple_doubles[:3]:
        causes.append(f"{path} is an AppleDouble file of macOS")
    return "; ".join(causes)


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
    """Whether it is a broken link to a folder, such as a year on a disk that is not mounted."""
    if not entry.is_symlink() or _FILE_OR_HIDDEN.search(entry.name):
        return False
    return not os.path.exists(entry)


def _once_each(paths: Iterable[str]) -> Iterator[str]:
    """Drops the second name of a file, unless both are product names: those are two days."""
    aliases: dict[object, dict[str, str]] = {}
    for path in paths:
        identity = identity_of(path) or os.path.abspath(path)
        aliases.setdefault(identity, {}).setdefault(path.rpartition("/")[2], path)
    for by_name in aliases.values():
        product_paths = [path for name, path in by_name.items() if "ESACCI" in name]
        if product_paths:
            yield from product_paths
        else:
            yield next(iter(by_name.values()))


def without_earlier_results(found: FoundFiles, paths: list[str], output_dir: str) -> FoundFiles:
    """If the output folder lies below a folder that is stamped, its files are no sources."""
    output = Path(output_dir).resolve()
    named = [Path(path).resolve() for path in paths]
    lies_below = any(folder in output.parents for folder in named)
    is_named_too = any(path.is_relative_to(output) for path in named)
    if is_named_too or not lies_below:
        return found
    sources = [path for path in found.paths if output not in Path(path).resolve().parents]
    if not sources:
        raise UsageError(f"all the files that were found are in --output-dir, {output_dir}")
    passed_over = found.passed_over + len(found.paths) - len(sources)
    return replace(found, paths=sources, passed_over=passed_over)
