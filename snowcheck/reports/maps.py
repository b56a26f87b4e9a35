"""Chooses the files whose maps the HTML report shows, and has the maps drawn."""

from dataclasses import replace

from snowcheck.batch.result import BatchResult
from snowcheck.batch.running import run_on_workers
from snowcheck.checks.rule import Depth
from snowcheck.common.findings import Finding
from snowcheck.engine.order import RULES
from snowcheck.reports.quicklook import Quicklook, quicklook

_MOST_MAPS = 12
_MOST_EXAMPLE_DAYS = 3
_MAPS_PER_FINDING = 2  # for a finding across files
_FINDINGS_PER_MAP = 4


def is_about_a_map(finding: Finding) -> bool:
    """Whether a look at the map can help to understand the finding."""
    rule = RULES[finding.rule]
    return rule.depth is Depth.PIXELS and not finding.attribute and not rule.previous_only


def draw_maps(result: BatchResult) -> list[Quicklook]:
    """The maps with findings, the worst first, and then an example day of the first few series."""
    drawable = _files_with_a_map(result)
    faulty = [path for path in _files_with_map_findings(result) if path in drawable]
    examples = _example_days(result, drawable.difference(faulty))
    paths = faulty[: _MOST_MAPS - len(examples)] + examples
    drawn = dict(run_on_workers(result.settings, quicklook, paths, result.settings.options))
    pictures = []
    for path in paths:
        picture = drawn[path]
        if isinstance(picture, Quicklook):
            pictures.append(replace(picture, path=path))
    return pictures


def findings_on_map(result: BatchResult, path: str) -> list[Finding]:
    """The findings that the page shows below the map of one file."""
    report = next(report for report in result.reports if report.path == path)
    findings = list(report.findings)
    findings += [finding for finding in result.findings if path in finding.files]
    return [finding for finding in findings if is_about_a_map(finding)][:_FINDINGS_PER_MAP]


def _files_with_a_map(result: BatchResult) -> set[str]:
    paths = set()
    for report, file in zip(result.reports, result.batch.files, strict=True):
        # With --samples, a file that belongs to no series holds only a piece of a map.
        is_sample = result.settings.options.samples and not file.named_day
        if report.layers and not is_sample:
            paths.add(report.path)
    return paths


def _files_with_map_findings(result: BatchResult) -> list[str]:
    """Each path comes once, and the file with the worst finding comes first."""
    found: list[tuple[Finding, str]] = []
    for report in result.reports:
        for finding in filter(is_about_a_map, report.findings):
            found.append((finding, report.path))
    for finding in filter(is_about_a_map, result.findings):
        for path in finding.files[:_MAPS_PER_FINDING]:
            found.append((finding, path))
    found.sort(key=lambda pair: pair[0].severity.rank)
    return list(dict.fromkeys(path for _, path in found))


def _example_days(result: BatchResult, correct_paths: set[str]) -> list[str]:
    """The first correct file of each series."""
    examples = []
    for coverage in result.coverages:
        paths = [file.path for file in coverage.files if file.path in correct_paths]
        if paths:
            examples.append(paths[0])
    return examples[:_MOST_EXAMPLE_DAYS]
