"""Remembers what was found in each file in SQLite. Whatever goes wrong here costs time and nothing else."""

import base64
import hashlib
import json
import os
import sqlite3
import time
import zlib
from contextlib import suppress
from dataclasses import asdict
from datetime import date
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, Self

from snowcheck.checks.series.facts import Pairs, SeriesFacts
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.findings import Finding, LayerSummary, Report, Severity
from snowcheck.common.resources import PACKAGE
from snowcheck.engine.options import Options
from snowcheck.engine.order import RULES
from snowcheck.version import __version__

# Each format has a file of its own, so releases can share a folder.
FILE_NAME = "results-v1.sqlite"


_FINDING_FIELDS = ("line", *Finding.__slots__[: Finding.__slots__.index("waived")])  # the rest is set later


def default_folder() -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("snowcheck")


class Cache:
    """One row for each path and set of options, valid while the file and the software are unchanged."""

    def __init__(self, folder: str | os.PathLike[str] | None, options: Options) -> None:
        """Without a folder it remembers nothing."""
        self.problem: str | None = None
        self._database: sqlite3.Connection | None = None
        if folder is None:
            return
        selection = sorted(options.selection.selected), sorted(options.selection.ignored)
        self._options = _digest(options.profile, int(options.depth), selection, options.samples)
        self._checksums = options.checksums
        self._software = _digest(_software(), options.catalog.fingerprint)
        self._path = Path(folder, FILE_NAME)
        for _ in range(2):  # a damaged one is started afresh
            try:
                self._open()
                break
            except (sqlite3.Error, OSError) as error:
                self._give_up(error)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._database:
            with suppress(sqlite3.Error):
                self._database.close()

    def _open(self) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._database = sqlite3.connect(self._path, timeout=0.5, isolation_level=None)
        # Rows are committed one by one and carry a checksum, so nothing needs to reach the disk in order.
        self._database.execute("PRAGMA synchronous = OFF")
        self._database.execute("PRAGMA journal_mode = TRUNCATE")
        self._database.execute("CREATE TABLE IF NOT EXISTS results (slot BLOB PRIMARY KEY, entry BLOB NOT NULL)")
        self.problem = None

    def _give_up(self, error: Exception) -> None:
        self.problem = f"{self._path}: {error}"
        self.__exit__()
        self._database = None
        if type(error) is sqlite3.DatabaseError:  # damage; its subclasses say busy or read-only
            with suppress(OSError):
                self._path.unlink()

    def key(self, path: str) -> str | None:
        """Take it before the file is read. None if a change to the file might not show."""
        if self._database is None:
            return None
        try:
            status = os.stat(path)
        except (OSError, ValueError):
            return None
        # A second write within one tick of the file system's clock leaves the times as they are.
        tick = 0.02 if status.st_ctime_ns % 10**9 else 2
        if abs(time.time() - status.st_ctime) < tick:
            return None
        return _digest(self._software, status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)

    def get(self, key: str | None, path: str) -> CheckedFile | None:
        if key is None or self._database is None:
            return None
        slot = self._slot(path)
        try:
            row = self._database.execute("SELECT entry FROM results WHERE slot = ?", (slot,)).fetchone()
        except sqlite3.Error as error:
            self._give_up(error)
            return None
        try:
            entry = json.loads(zlib.decompress(row[0])) if row else None
            if not entry or entry["key"] != [slot, key] or (self._checksums and not entry["sha256"]):
                return None
            return _checked_file(entry, path)
        except (zlib.error, ValueError, TypeError, LookupError):
            return None

    def put(self, key: str | None, path: str, checked: CheckedFile) -> None:
        # A file that could not be checked may be fine next time: a lock goes, a mount comes back.
        if (
            key is None
            or key != self.key(path)
            or checked.passed_over
            or any(RULES[f.rule].always for f in checked.report.findings)
        ):
            return
        assert self._database is not None
        slot = self._slot(path)
        entry = zlib.compress(json.dumps({"key": [slot, key], **_entry(checked)}).encode(), 1)
        try:
            self._database.execute("INSERT OR REPLACE INTO results VALUES (?, ?)", (slot, entry))
        except sqlite3.Error as error:
            self._give_up(error)

    def _slot(self, path: str) -> str:
        return _digest(self._options, os.path.abspath(path))


def _digest(*parts: object) -> str:
    return hashlib.blake2b(ascii(parts).encode(), digest_size=16).hexdigest()


@cache
def _software() -> str:
    """The versions, and the code itself: a checkout changes without a new version."""
    code = hashlib.blake2b()
    for path in sorted(PACKAGE.rglob("*.py")):
        code.update(path.read_bytes())
    versions = [metadata.version(name) for name in ("compliance-checker", "netCDF4", "cfunits")]
    return _digest(__version__, versions, os.environ.get("CF_STANDARD_NAME_TABLE"), code.hexdigest())


def _entry(checked: CheckedFile) -> dict[str, Any]:
    report, facts = checked.report, checked.facts
    return {
        "profile": report.profile,
        "findings": [[getattr(finding, name) for name in _FINDING_FIELDS] for finding in report.findings],
        "layers": {name: asdict(layer) for name, layer in report.layers.items()},
        "day": checked.named_day and checked.named_day.isoformat(),
        "traits": [
            facts.tracking_id,
            facts.constants,
            facts.structure,
            facts.coordinates,
            facts.digest,
            facts.static_masks,
        ],
        "masks": bytes(facts.packed_masks or b"").decode(),
        "figures": base64.b64encode(zlib.compress(bytes(facts.packed_figures or b""), 1)).decode(),
        "plausible": facts.plausible,
        "size": checked.size,
        "sha256": checked.sha256,
    }


def _checked_file(entry: dict[str, Any], path: str) -> CheckedFile:
    findings = tuple(_finding(dict(zip(_FINDING_FIELDS, values, strict=True))) for values in entry["findings"])
    layers = {
        name: LayerSummary(layer["pixels"], layer["counts"], layer["range"] and tuple(layer["range"]))
        for name, layer in entry["layers"].items()
    }
    tracking_id, constants, structure, coordinates, digest, static_masks = entry["traits"]
    facts = SeriesFacts(
        tracking_id,
        _pairs(constants),
        _pairs(structure),
        _pairs(coordinates),
        digest,
        _pairs(static_masks),
        packed_masks=entry["masks"].encode() or None,
        packed_figures=zlib.decompress(base64.b64decode(entry["figures"])) or None,
        plausible=entry["plausible"],
    )
    day = entry["day"] and date.fromisoformat(entry["day"])
    return CheckedFile(Report(path, entry["profile"], findings, layers), day, facts, entry["size"], entry["sha256"])


def _finding(fields: dict[str, Any]) -> Finding:
    return Finding(**{**fields, "severity": Severity(fields["severity"])})


def _pairs(lists: list[list[str]]) -> Pairs:
    return tuple((name, value) for name, value in lists)
