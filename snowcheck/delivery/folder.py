"""The names in the folder of a delivery, and what happens to the files of an earlier run.

Before a run writes anything, all that an earlier run has delivered gets the suffix ".outdated".
So nothing old looks current if this run fails or is killed. A run that succeeds removes those
files. We know our own files by a mark inside them, and never touch any other file. The mark has the
name of its file, so a copy under another name belongs to the user.
"""

import os
import re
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

# The reports are the same as those of `check`, so they have no mark, but their usual start.
_SIGNS_OF_REPORTS = {PAGE: "<title>snowcheck", JSON_REPORT: '"schema_version"'}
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
    return paths


def require_usual_names_free(folder: Path) -> None:
    for name in (PAGE, JSON_REPORT, MANIFEST, MANIFEST + OUTDATED, TABLES, TABLES + OUTDATED):
        require_free(folder / name)


def mark_for(name: str) -> str:
    plain_name = re.sub(r"[^\w.+]+", "-", name, flags=re.ASCII)  # so that it fits into a comment
    return f"Written by snowcheck describe as {plain_name}, which the next run replaces."


def require_free(path: Path) -> None:
    """Raises UsageError if a file of the user has this name."""
    if os.path.lexists(path) and not _is_ours(path):
        raise UsageError(
            f"cannot write {path}: it exists, and snowcheck describe did not write it; "
            f"move it away, or choose another {_OPTION}"
        )


def outdated_name(path: Path) -> Path:
    return path.with_name(path.name + OUTDATED)


def mark_as_outdated(folder: Path) -> list[Path]:
    """Gives all outdated files, also those that earlier runs have marked."""
    for path in list(_our_files(folder, suffix="")):
        require_free(outdated_name(path))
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
    for pattern in (MANIFEST, "*.xml", TABLES, f"{QUICKLOOKS}/*/*.png"):
        yield from filter(_is_ours, sorted(folder.glob(pattern + suffix)))


def _is_ours(path: Path) -> bool:
    if not path.is_file() or not os.access(path, os.R_OK):
        return False
    name = path.name.removesuffix(OUTDATED)
    if name == MANIFEST:
        return _belongs_to_a_delivery(path)
    sign = _SIGNS_OF_REPORTS.get(name, mark_for(name))
    with path.open("rb") as file:
        return sign.encode() in file.read(_MARK_WITHIN)


def _belongs_to_a_delivery(manifest: Path) -> bool:
    """A manifest can hold no mark. It is ours if our tables or records stand beside it.

    Those are written before it, and renamed after it.
    """
    patterns = [TABLES, "*.xml"]
    if manifest.name.endswith(OUTDATED):
        patterns += [pattern + OUTDATED for pattern in patterns]
    return any(_is_ours(path) for pattern in patterns for path in manifest.parent.glob(pattern))
