"""The JSON report, as schemas/report.schema.json describes it. One line a file, written as it goes."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from snowcheck.batch.result import BatchResult
from snowcheck.checks.series.facts import SeriesFacts
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.findings import Finding, Report
from snowcheck.reports.record import record_of
from snowcheck.version import __version__

SCHEMA_VERSION = 1

_KEYS = (
    "rule",
    "severity",
    "message",
    "variable",
    "attribute",
    "count",
    "source",
    "deviation",
    "mendable",
    "waived",
)


def lines(result: BatchResult) -> Iterator[str]:
    yield f'{{"schema_version": {SCHEMA_VERSION}, "snowcheck": "{__version__}",'
    yield f' "run": {json.dumps(record_of(result))},'
    yield f' "summary": {json.dumps(_summary(result))},'
    yield ' "files": ['
    with_sums = result.settings.options.checksums
    yield from _items(
        _file(*pair, with_sums) for pair in zip(result.reports, result.batch.files, strict=True)
    )
    yield ' ],\n "batch": {"findings": ['
    yield from _items(map(_finding_across_files, result.findings))
    if result.folded:
        yield ' ], "folded": ['
        yield from _items(map(_finding_across_files, result.folded))
    yield " ]}}"


def _items(items: Iterable[object]) -> Iterator[str]:
    previous = None
    for item in items:
        if previous:
            yield f"  {previous},"
        previous = json.dumps(item)
    if previous:
        yield f"  {previous}"


def _summary(result: BatchResult) -> dict[str, Any]:
    series = [
        {
            "series": coverage.name,
            "first": str(coverage.span.first),
            "last": str(coverage.span.last),
            "expected": coverage.expected,
            "present": coverage.present,
            "missing": len(coverage.missing),
        }
        for coverage in (result.coverages if result.release else ())
    ]
    return {
        "ok": result.ok,
        "verdict": result.verdict,
        "files": len(result.reports),
        "errors": result.counts["error"],
        "warnings": result.counts["warning"] + result.counts["deviation"],
        "deviations": result.counts["deviation"],
        "notes": result.counts["note"],
        "waived": result.counts["waived"],
        "failed_files": len(result.failed),
        "passed_over": result.passed_over,
        "depth": result.depth.name.lower(),
        "rules_left_out": result.left_out,
        "series": series,
    }


def _file(report: Report, file: CheckedFile, with_sum: bool) -> dict[str, Any]:
    layers = {
        name: {"pixels": layer.pixels, "shares": layer.shares, "range": layer.range}
        for name, layer in report.layers.items()
    }
    return {
        "path": report.path,
        "size": file.size,
        **({"sha256": file.sha256} if with_sum else {}),
        "profile": report.profile,
        "findings": [*map(_finding, report.findings)],
        **_skipped(report),
        "layers": layers,
        **(_map(file.facts) if layers else {}),
    }


def _map(facts: SeriesFacts) -> dict[str, Any]:
    """What a later run needs to compare with this release."""
    figures = facts.figures
    return {
        "figures": figures.regions if figures else None,
        "digests": {"map": facts.digest, "masks": dict(facts.static_masks)},
    }


def _skipped(report: Report) -> dict[str, Any]:
    if not report.skipped:
        return {}
    return {"skipped": [{"rule": entry.rule, "reason": entry.reason} for entry in report.skipped]}


def _finding(finding: Finding) -> dict[str, Any]:
    entry = {key: getattr(finding, key) for key in _KEYS}
    if finding.line:
        entry["line"] = finding.line
    if finding.folded:
        entry["folded"] = [_finding(other) for other in finding.folded]
    return entry


def _finding_across_files(finding: Finding) -> dict[str, Any]:
    return _finding(finding) | {"files": finding.files, "days": finding.days}
