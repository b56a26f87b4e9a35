"""The SHA-256 of each checked file, as `sha256sum -c` reads it from the manifest's folder."""

import logging
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.drafts import is_stream, write_whole
from snowcheck.common.wording import counted, listed

_log = logging.getLogger(__name__)

# After one of these findings, the old sum is the only record of what the file should be.
_SIGNS_OF_DAMAGE = {
    "file.cdl",
    "file.crashed",
    "file.damaged",
    "file.limit",
    "file.locked",
    "file.not-netcdf",
    "file.rule-failed",
    "file.truncated",
    "file.unreadable",
    "pixels.damaged",
}

# sha256sum escapes these characters in a name, and then starts the line with a backslash.
_ESCAPES = {b"\\": b"\\\\", b"\n": b"\\n", b"\r": b"\\r"}
_UNESCAPES = {escaped: character for character, escaped in _ESCAPES.items()}
_LINE = re.compile(rb"(?P<escaped>\\?)(?P<sum>[0-9a-fA-F]{64}) [ *](?P<name>[^\0\r\n]+)\r?\n?")


def write_manifest(manifest: Path, files: Iterable[CheckedFile]) -> None:
    """Writes one line for each file. A damaged file keeps the line that it had."""
    old_sums = _read_sums(manifest)
    new_sums: dict[str, str] = {}
    lines = []
    damaged = []
    for file in files:
        place = _place_of(file.path)
        if _is_damaged(file) and place in old_sums:
            new_sums[place] = old_sums[place]
            damaged.append(file.path)
        elif file.sha256 is not None:
            new_sums[place] = file.sha256
        else:
            _log.warning("%s could not be read, and is not in the manifest", file.path)
            continue
        lines.append(_line(new_sums[place], _relative(file.path, manifest.parent)))
    write_whole(manifest, lines)
    if old_sums:
        _log_changes(manifest, old_sums, new_sums, damaged)


def _is_damaged(file: CheckedFile) -> bool:
    if file.sha256 is None:
        return True
    return any(finding.rule in _SIGNS_OF_DAMAGE for finding in file.report.findings)


def _place_of(path: str | Path) -> str:
    """One spelling for all the ways in which the folder of a file can be written."""
    folder, name = os.path.split(path)
    return os.path.join(os.path.realpath(folder), name)


def _read_sums(manifest: Path) -> dict[str, str]:
    """The sums of the manifest that is about to be replaced, by the place of each file."""
    if is_stream(manifest) or not manifest.exists():
        return {}
    sums = {}
    with manifest.open("rb") as lines:
        for line in lines:
            match = _LINE.fullmatch(line)
            if not match:
                continue
            name = match["name"]
            if match["escaped"]:
                name = re.sub(rb"\\[\\nr]", lambda escape: _UNESCAPES[escape[0]], name)
            sums[_place_of(manifest.parent / os.fsdecode(name))] = match["sum"].decode().lower()
    return sums


def _line(sha256: str, path: str) -> bytes:
    name = os.fsencode(path)
    escaped_name = re.sub(rb"[\\\n\r]", lambda character: _ESCAPES[character[0]], name)
    line = sha256.encode() + b"  " + escaped_name + b"\n"
    if escaped_name != name:
        return b"\\" + line
    return line


def _relative(path: str, folder: Path) -> str:
    """The path from the folder, as it was spelled, unless a linked folder leads that elsewhere."""
    spelled = os.path.relpath(path, folder)
    if not spelled.startswith(".."):
        return spelled
    if os.path.realpath(folder / spelled) == os.path.realpath(path):
        return spelled
    return os.path.relpath(_place_of(path), folder.resolve())


def _log_changes(
    manifest: Path,
    old_sums: Mapping[str, str],
    new_sums: Mapping[str, str],
    damaged: list[str],
) -> None:
    changed = []
    dropped = []
    for place, old_sum in old_sums.items():
        if place not in new_sums:
            dropped.append(os.path.basename(place))
        elif new_sums[place] != old_sum:
            changed.append(os.path.basename(place))

    message = f"{manifest}: {counted(len(changed), 'sum')} changed"
    if changed:
        message += f" ({listed(changed, 3)})"
    if damaged:
        files = counted(len(damaged), "damaged or unreadable file")
        message += f"; kept the old line of {files} ({listed(damaged, 3)})"
    if dropped:
        files = counted(len(dropped), "file")
        message += f"; removed {files} that this run did not check ({listed(dropped, 3)})"
    if changed or damaged or dropped:
        _log.warning("%s", message)
    else:
        _log.info("%s", message)
