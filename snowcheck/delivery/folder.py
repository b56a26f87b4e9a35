"""The names in the folder of a delivery, and what happens to the files of an earlier run.

Before a run writes anything, all that an earlier run has delivered gets the suffix ".outdated".
So nothing old looks current if this run fails or is killed. A run that succeeds removes those
files. We know our own files by a mark inside them, and never touch any other file.
"""

import os
from collections.abc import Iterator
from pathlib import Path

from snowcheck.common.drafts import DRAFT_SUFFIX, WriteError
from snowcheck.common.errors import UsageError
from snowcheck.release_files.inputs import require_writable

PAGE = "report.html"
JSON_REPORT = "report.json"
MANIFEST = "SHA256SUMS"
TABLES = "tables.md"
QUICKLOOKS = "quicklooks"
OUTDATED = ".outdated"

MARK = "Written by snowcheck describe"
_MARK_WITHIN = 2000  # bytes from the start of a file; in a PNG, the palette comes first

_OPTION = "--output-dir"


def prepare(folder: Path) -> list[Path]:
    """Makes the folder, and gives the paths of the reports and the manifest.

    This raises UsageError if the folder cannot be used. Call it before a long run.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise UsageError(f"{_OPTION} {folder} is not a folder") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise UsageError(f"{_OPTION} {folder} cannot be made: {cause}") from error
    paths = [folder / PAGE, folder / JSON_REPORT, folder / MANIFEST]
    for path in (*paths, folder / TABLES):
        require_writable(path, f"{_OPTION}:")
    require_free(folder / TABLES)
    return paths


def require_free(path: Path) -> None:
    """Raises UsageError if a file of the user has this name."""
    if os.path.lexists(path) and not _is_ours(path):
        raise UsageError(f"cannot write {path}: it exists, and snowcheck describe did not write it")


def outdated_name(path: Path) -> Path:
    return path.with_name(path.name + OUTDATED)


def mark_as_outdated(folder: Path) -> list[Path]:
    """Gives all outdated files, also those that earlier runs have marked."""
    for path in list(_our_files(folder, suffix="")):
        try:
            path.replace(outdated_name(path))
        except OSError as error:
            raise WriteError(error.errno, f"cannot rename {path}: {error.strerror}") from error
    return sorted(_our_files(folder, OUTDATED))


def remove_outdated(folder: Path, with_pictures: bool) -> list[Path]:
    """Gives the files that stay. Pictures take hours to draw, so only new ones replace them."""
    pictures = folder / QUICKLOOKS
    kept = []
    for path in sorted(_our_files(folder, OUTDATED)):
        if with_pictures or not path.is_relative_to(pictures):
            path.unlink(missing_ok=True)
        else:
            kept.append(path)
    for draft in list(pictures.glob(f"*/.*{DRAFT_SUFFIX}")):  # of a worker that was killed
        draft.unlink(missing_ok=True)
    return kept


def _our_files(folder: Path, suffix: str) -> Iterator[Path]:
    for pattern in ("*.xml", TABLES, f"{QUICKLOOKS}/*/*.png"):
        yield from filter(_is_ours, folder.glob(pattern + suffix))
    manifest = folder / (MANIFEST + suffix)  # sha256sum allows no mark in it
    if manifest.is_file():
        yield manifest


def _is_ours(path: Path) -> bool:
    if not path.is_file() or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        return MARK.encode() in file.read(_MARK_WITHIN)
