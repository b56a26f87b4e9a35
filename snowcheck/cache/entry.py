"""A checked file as plain values that JSON can hold, and back."""

import base64
import zlib
from dataclasses import asdict
from datetime import date
from typing import Any

from snowcheck.checks.series.facts import Pairs, SeriesFacts
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.findings import Finding, FindingKey, LayerSummary, Report, Severity, Skipped

# The other fields of a finding are set after the cache, or belong to findings across files.
_FINDING_FIELDS = (
    "rule",
    "severity",
    "message",
    "variable",
    "attribute",
    "count",
    "source",
    "deviation",
    "mendable",
    "line",
    "causes",
)


def to_entry(checked: CheckedFile) -> dict[str, Any]:
    report = checked.report
    return {
        "profile": report.profile,
        "findings": [
            {name: getattr(finding, name) for name in _FINDING_FIELDS}
            for finding in report.findings
        ],
        "layers": {name: asdict(layer) for name, layer in report.layers.items()},
        "ran": sorted(report.ran),
        "skipped": [asdict(entry) for entry in report.skipped],
        "day": checked.named_day and checked.named_day.isoformat(),
        "facts": _facts_to_entry(checked.facts),
        "size": checked.size,
        "sha256": checked.sha256,
    }


def from_entry(entry: dict[str, Any], path: str) -> CheckedFile:
    report = Report(
        path,
        entry["profile"],
        findings=tuple(_finding(fields) for fields in entry["findings"]),
        layers={name: _layer(fields) for name, fields in entry["layers"].items()},
        ran=frozenset(entry["ran"]),
        skipped=tuple(Skipped(**fields) for fields in entry["skipped"]),
    )
    day = entry["day"] and date.fromisoformat(entry["day"])
    return CheckedFile(
        report, day, _facts_from_entry(entry["facts"]), entry["size"], entry["sha256"]
    )


def _finding(fields: dict[str, Any]) -> Finding:
    causes = tuple(FindingKey(*cause) for cause in fields["causes"])
    return Finding(**{**fields, "severity": Severity(fields["severity"]), "causes": causes})


def _layer(fields: dict[str, Any]) -> LayerSummary:
    return LayerSummary(
        fields["pixels"], fields["counts"], fields["range"] and tuple(fields["range"])
    )


def _facts_to_entry(facts: SeriesFacts) -> dict[str, Any]:
    figures = zlib.compress(bytes(facts.packed_figures or b""), 1)
    return {
        "tracking_id": facts.tracking_id,
        "constants": facts.constants,
        "structure": facts.structure,
        "coordinates": facts.coordinates,
        "chunks": facts.chunks,
        "digest": facts.digest,
        "static_masks": facts.static_masks,
        "masks": bytes(facts.packed_masks or b"").decode(),
        "figures": base64.b64encode(figures).decode(),
    }


def _facts_from_entry(entry: dict[str, Any]) -> SeriesFacts:
    return SeriesFacts(
        tracking_id=entry["tracking_id"],
        constants=_pairs(entry["constants"]),
        structure=_pairs(entry["structure"]),
        coordinates=_pairs(entry["coordinates"]),
        chunks=_pairs(entry["chunks"]),
        digest=entry["digest"],
        static_masks=_pairs(entry["static_masks"]),
        packed_masks=entry["masks"].encode() or None,
        packed_figures=zlib.decompress(base64.b64decode(entry["figures"])) or None,
    )


def _pairs(lists: list[list[str]]) -> Pairs:
    return tuple((name, value) for name, value in lists)
