"""The JSON report, as schemas/report.schema.json describes it.

Each file gets one line. The lines are made one at a time, so that the report of a large batch is
never in memory as a whole.
"""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from snowcheck.batch.changes import Changes, FindingChange
from snowcheck.batch.result import BatchResult
from snowcheck.checks.pixels.pattern import pattern_text
from snowcheck.checks.series.facts import SeriesFacts
from snowcheck.checks.series.model import CheckedFile, Coverage
from snowcheck.common.findings import Finding, Report
from snowcheck.reports.record import record_of
from snowcheck.version import __version__

SCHEMA_VERSION = 1


def lines(result: BatchResult) -> Iterator[str]:
    yield f'{{"schema_version": {SCHEMA_VERSION}, "snowcheck": "{__version__}",'
    yield f' "run": {json.dumps(record_of(result))},'
    yield f' "summary": {json.dumps(_summary(result))},'
    if result.changes:
        yield from _baseline_lines(result.changes)
    yield ' "files": ['
    yield from _list_lines(_file_entries(result))
    yield ' ],\n "batch": {"findings": ['
    yield from _list_lines(map(_entry_across_files, result.findings))
    if result.folded:
        yield ' ], "folded": ['
        yield from _list_lines(map(_entry_across_files, result.folded))
    yield " ]}}"


def _baseline_lines(changes: Changes) -> Iterator[str]:
    yield f' "baseline": {{"time": {json.dumps(changes.time)}, "remaining": {changes.remaining},'
    findings = {"fixed": changes.fixed, "new": changes.new, "not_checked": changes.not_checked}
    for key, finding_changes in findings.items():
        yield f' "{key}": ['
        yield from _list_lines(map(_change_entry, finding_changes))
        yield " ],"
    yield f' "replaced": {json.dumps(changes.replaced)},'
    yield f' "added": {json.dumps(changes.added)},'
    yield f' "removed": {json.dumps(changes.removed)}}},'


def _change_entry(change: FindingChange) -> dict[str, Any]:
    """`path` must not be the first key: by that, a reader knows the line of a file."""
    if change.path is None:
        entry = _entry_across_files(change.finding)
    else:
        entry = _finding_entry(change.finding) | {"path": change.path}
    if change.was:
        entry["was"] = change.was.message
    return entry


def _list_lines(items: Iterable[object]) -> Iterator[str]:
    """One line for each item of a JSON list. All lines but the last end with a comma."""
    previous = None
    for item in items:
        if previous:
            yield f"  {previous},"
        previous = json.dumps(item)
    if previous:
        yield f"  {previous}"


def _summary(result: BatchResult) -> dict[str, Any]:
    series = []
    if result.release:
        series = [_series_entry(coverage) for coverage in result.coverages]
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
        "too_little_seen": {
            coverage.name: len(coverage.too_little_seen) for coverage in result.coverages
        },
    }


def _series_entry(coverage: Coverage) -> dict[str, Any]:
    return {
        "series": coverage.name,
        "first": str(coverage.span.first),
        "last": str(coverage.span.last),
        "expected": coverage.expected,
        "present": coverage.present,
        "missing": len(coverage.missing),
    }


def _file_entries(result: BatchResult) -> Iterator[dict[str, Any]]:
    too_little_seen: set[str] = set()
    for coverage in result.coverages:
        days = coverage.too_little_seen
        too_little_seen.update(file.path for file in coverage.files if file.day in days)
    for report, file in zip(result.reports, result.batch.files, strict=True):
        entry = _file_entry(report, file, result.settings.options.checksums)
        if file.path in too_little_seen:
            entry["too_little_seen"] = True
        yield entry


def _file_entry(report: Report, file: CheckedFile, with_checksum: bool) -> dict[str, Any]:
    entry: dict[str, Any] = {"path": report.path, "size": file.size}
    if with_checksum:
        entry["sha256"] = file.sha256
    entry["profile"] = report.profile
    entry["tracking_id"] = file.facts.tracking_id
    entry["findings"] = [_finding_entry(finding) for finding in report.findings]
    if report.skipped:
        entry["skipped"] = [
            {"rule": skipped.rule, "reason": skipped.reason} for skipped in report.skipped
        ]
    entry["layers"] = {
        name: {"pixels": layer.pixels, "shares": layer.shares, "range": layer.range}
        for name, layer in report.layers.items()
    }
    if report.layers:
        entry.update(_figures_and_digests(file.facts))
    if report.header_digest:  # A later run needs these to see what was replaced (--baseline).
        digests = entry.setdefault("digests", {})
        digests.update(header=report.header_digest, pixels=report.pixel_digest)
    return entry


def _figures_and_digests(facts: SeriesFacts) -> dict[str, Any]:
    """A later run needs these to compare its release with this one (--previous)."""
    figures = facts.figures
    regions = None
    pattern = None
    if figures:
        regions = figures.regions
        pattern = pattern_text(figures.cells)
    return {
        "figures": regions,
        "pattern": pattern,
        "digests": {"map": facts.digest, "masks": dict(facts.static_masks)},
    }


def _finding_entry(finding: Finding) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "rule": finding.rule,
        "severity": finding.severity,
        "message": finding.message,
        "variable": finding.variable,
        "attribute": finding.attribute,
        "count": finding.count,
        "source": finding.source,
        "deviation": finding.deviation,
        "mendable": finding.mendable,
        "waived": finding.waived,
    }
    if finding.fingerprint:  # A finding from the report of an older snowcheck has none.
        entry["fingerprint"] = finding.fingerprint
    if finding.line:
        entry["line"] = finding.line
    if finding.folded:
        entry["folded"] = [_finding_entry(other) for other in finding.folded]
    return entry


def _entry_across_files(finding: Finding) -> dict[str, Any]:
    return _finding_entry(finding) | {"files": finding.files, "days": finding.days}
