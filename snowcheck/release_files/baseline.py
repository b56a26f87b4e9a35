"""Reads the JSON report of an earlier run on the same release, for --baseline."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snowcheck.common.findings import Finding, Severity
from snowcheck.common.fingerprints import fingerprint_of
from snowcheck.release_files.stored_report import (
    BadReport,
    Entry,
    as_spelled,
    explaining_faults,
    read_report,
)


@dataclass(frozen=True, slots=True)
class EarlierFile:
    """What the earlier report says of one file. A fact that it lacks is None."""

    path: str
    profile: str | None
    findings: tuple[Finding, ...]
    size: int | None
    sha256: str | None
    tracking_id: str | None
    header_digest: str | None
    pixel_digest: str | None
    # Reports of older versions of snowcheck have only these two to describe the pixels.
    map_digest: str | None
    layers_digest: str | None


@dataclass(frozen=True)
class Baseline:
    path: Path
    time: str | None  # when the earlier run started
    files: tuple[EarlierFile, ...]
    findings: tuple[Finding, ...]  # across files
    folded: tuple[Finding, ...]


def read_baseline(path: Path) -> Baseline:
    files = []
    # Most files have the same findings as other files. They share one copy, to save memory.
    findings_by_text: dict[str, tuple[Finding, ...]] = {}

    def take_file(entry: Entry) -> None:
        key = fingerprint_of(entry["findings"])
        if key not in findings_by_text:
            findings_by_text[key] = _findings(entry["findings"])
        files.append(_earlier_file(entry, findings_by_text[key]))

    with explaining_faults("--baseline", path):
        report = read_report(path, take_file)
        return Baseline(
            path,
            time=_optional(report.get("run", {}), "time", str),
            files=tuple(files),
            findings=_findings(report["batch"]["findings"]),
            folded=_findings(report["batch"].get("folded", ())),
        )


def layers_digest(layers: Mapping[str, tuple[Mapping[str, float], Any]]) -> str | None:
    """Takes the shares and the range of each layer."""
    if not layers:
        return None
    facts = []
    for name, (shares, extremes) in sorted(layers.items()):
        sizes = sorted(float(share) for share in shares.values() if share)
        facts.append((name, sizes, [float(end) for end in extremes or ()]))
    return fingerprint_of(facts)


def _earlier_file(entry: Entry, findings: tuple[Finding, ...]) -> EarlierFile:
    digests = entry.get("digests") or {}
    layers = {}
    for name, layer in entry.get("layers", {}).items():
        layers[name] = layer["shares"], layer["range"]
    return EarlierFile(
        path=_required(entry, "path"),
        profile=_optional(entry, "profile", str),
        findings=findings,
        size=_optional(entry, "size", int),
        sha256=_optional(entry, "sha256", str),
        tracking_id=_optional(entry, "tracking_id", str),
        header_digest=_optional(digests, "header", str),
        pixel_digest=_optional(digests, "pixels", str),
        map_digest=_optional(digests, "map", str),
        layers_digest=layers_digest(layers),
    )


def _findings(entries: Iterable[Entry]) -> tuple[Finding, ...]:
    return tuple(_finding(entry) for entry in entries)


def _finding(entry: Entry) -> Finding:
    return Finding(
        _required(entry, "rule"),
        Severity(entry["severity"]),
        _required(entry, "message"),
        _optional(entry, "variable", str),
        _optional(entry, "attribute", str),
        count=_optional(entry, "count", int),
        source=_optional(entry, "source", str) or "",
        deviation=_optional(entry, "deviation", str),
        mendable=bool(entry.get("mendable")),
        waived=_optional(entry, "waived", str),
        files=tuple(map(str, entry.get("files", ()))),
        days=tuple(map(str, entry.get("days", ()))),
        line=_optional(entry, "line", int),
        folded=_findings(entry.get("folded", ())),
        fingerprint=_optional(entry, "fingerprint", str) or "",
    )


def _required(entry: Entry, key: str) -> str:
    text = entry[key]
    if not isinstance(text, str):
        raise BadReport(f"gives {as_spelled(text)} as a {key}; expected a text")
    return text


def _optional(entry: Entry, key: str, kind: type) -> Any:
    value = entry.get(key)
    if value is not None and not isinstance(value, kind):
        raise BadReport(f"gives {as_spelled(value)} as a {key}, which is not possible")
    return value
