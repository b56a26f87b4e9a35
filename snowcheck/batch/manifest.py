"""The SHA-256 of each checked file, as `sha256sum -c` reads it from the manifest's folder."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path

from snowcheck.checks.series.model import CheckedFile

_log = logging.getLogger(__name__)


def write_manifest(manifest: Path, files: Iterable[CheckedFile]) -> None:
    with manifest.open("wb") as lines:
        for file in files:
            if file.sha256 is None:
                _log.warning("%s could not be read, and is not in the manifest", file.path)
                continue
            name = os.fsencode(_relative(file.path, manifest.parent))
            escaped = name.replace(b"\\", b"\\\\").replace(b"\n", b"\\n").replace(b"\r", b"\\r")
            lines.write((b"" if escaped == name else b"\\") + file.sha256.encode() + b"  " + escaped + b"\n")


def _relative(path: str, folder: Path) -> str:
    """As the paths are spelled, unless a linked folder makes that lead elsewhere."""
    spelled = os.path.relpath(path, folder)
    if not spelled.startswith("..") or os.path.realpath(folder / spelled) == os.path.realpath(path):
        return spelled
    return os.path.relpath(Path(path).parent.resolve() / Path(path).name, folder.resolve())
