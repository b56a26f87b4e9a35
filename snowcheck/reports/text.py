"""The report as text for people.

The lines always have colour codes. The caller removes them unless the text goes to a terminal.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import PurePath

from click import style

from snowcheck.batch.result import BatchResult
from snowcheck.checks.series import baseline, previous
from snowcheck.checks.series.model import Coverage
from snowcheck.common.findings import Finding
from snowcheck.common.wording import counted, listed, printable
from snowcheck.reports.grouping import Group, group_findings, group_skipped_rules
from snowcheck.reports.text_changes import change_lines, change_totals
from snowcheck.reports.totals import VERDICTS, totals
from snowcheck.reports.waivers import open_findings, waiver_lines

_COLOURS = {
    "error": "red",
    "warning": "yellow",
    "note": "cyan",
    "deviation": "blue",
    "waived": "blue",
}
_VERDICT_COLOURS = {"failed": "red", "review": "yellow", "passed": "green"}
_FILES_PER_HEADING = 3
_FINDINGS_PER_RULE = 10  # for findings across files
_WAIVERS_PER_RULE = 20


def lines(result: BatchResult, verbosity: int = 0) -> Iterator[str]:
    """A verbosity below 0 shows only what fails the run. One above 0 shows everything."""
    yield from finding_lines(result, verbosity)
    if verbosity > 0:
        yield from _folded_lines(result)
        yield from _skipped_lines(result)
        yield from _waiver_lines(result)
    if verbosity >= 0:
        if result.changes:
            yield from change_lines(result.changes)
            yield change_totals(result.changes)
        yield from _documented_period_lines(result)
        if result.release:
            yield from map(_completeness_line, result.coverages)
        yield from _too_little_seen_lines(result)
        fixable = _count_fixable(result, verbosity)
        if fixable:
            yield f"[*] `snowcheck stamp` would fix {counted(fixable, 'finding')}."
    if verbosity >= 0 or not result.ok:
        yield summary(result)


def summary(result: BatchResult) -> str:
    """The closing line, such as "Passed: 3 files, 0 errors, 0 warnings (strict)"."""
    verdict = style(VERDICTS[result.verdict], fg=_VERDICT_COLOURS[result.verdict], bold=True)
    return f"{verdict}: {totals(result)}"


def finding_lines(result: BatchResult, verbosity: int) -> Iterator[str]:
    """Known deviations come first, so that what needs attention stands next to the verdict."""
    deviations = []
    groups_by_paths: dict[tuple[str, ...], list[Group]] = {}
    for group in group_findings(result.reports):
        if not _is_shown(group.finding, result, verbosity):
            continue
        if group.finding.level == "deviation":
            deviations.append(group)
        else:
            groups_by_paths.setdefault(group.paths, []).append(group)
    yield from _deviation_lines(deviations, len(result.reports))
    for paths, groups in groups_by_paths.items():
        yield from _heading_lines(paths)
        for group in groups:
            yield from _group_lines(group, verbosity)
        yield ""
    across_files = [finding for finding in result.findings if _is_shown(finding, result, verbosity)]
    if across_files:
        yield _bold("Across files")
        yield from _lines_across_files(across_files)
        yield ""


def _is_shown(finding: Finding, result: BatchResult, verbosity: int) -> bool:
    if verbosity < 0:
        return result.fails(finding)
    if verbosity > 0:
        return True
    # This is only a note, but the user must learn that a comparison was not made.
    if finding.rule in (previous.not_compared.id, baseline.not_compared.id):
        return True
    return finding.level not in ("note", "waived")


def _deviation_lines(groups: list[Group], file_count: int) -> Iterator[str]:
    if not groups:
        return
    yield _bold("Known deviations of released versions, which need no review")
    for group in groups:
        if len(group.paths) > 1:
            prefix = f"in {counted(len(group.paths), 'file')}, "
        elif file_count > 1 or group.finding.line:
            prefix = f"in {PurePath(group.places[0]).name}, "
        else:
            prefix = ""
        yield _finding_line(group.finding, prefix)
    yield ""


def _heading_lines(paths: tuple[str, ...]) -> Iterator[str]:
    if len(paths) == 1:
        yield _bold(printable(paths[0]))
        return
    heading = f"In {len(paths):,} files"
    if len(paths) > _FILES_PER_HEADING:
        heading += ", such as"
    yield _bold(heading)
    for path in paths[:_FILES_PER_HEADING]:
        yield _bold(f"  {printable(path)}")


def _group_lines(group: Group, verbosity: int) -> Iterator[str]:
    prefix = ""
    if group.finding.line:
        prefix = f"{group.places[0]}: "
    elif group.varies:
        prefix = "for example, in the first file: "
    yield _finding_line(group.finding, prefix)
    if verbosity > 0:
        for consequence in group.finding.folded:
            yield "  " + _finding_line(consequence, "as a result, ")


def _lines_across_files(findings: Iterable[Finding]) -> Iterator[str]:
    counts: Counter[str] = Counter()
    for finding in findings:
        counts[finding.rule] += 1
        if counts[finding.rule] <= _FINDINGS_PER_RULE:
            yield _finding_line(finding)
    for rule, count in counts.items():
        if count > _FINDINGS_PER_RULE:
            rest = count - _FINDINGS_PER_RULE
            yield f"  and {rest:,} more of {rule}; --format json lists them all"


def _folded_lines(result: BatchResult) -> Iterator[str]:
    if not result.folded:
        return
    yield _bold("Across files, as a result of findings above")
    yield from _lines_across_files(result.folded)
    yield ""


def _skipped_lines(result: BatchResult) -> Iterator[str]:
    if not result.skipped:
        return
    yield _bold("Rules that could not run")
    for group in group_skipped_rules(result):
        files = listed(group.paths, _FILES_PER_HEADING)
        yield printable(f"  in {files}, because {group.reason}: {', '.join(group.rules)}")
    yield ""


def _waiver_lines(result: BatchResult) -> Iterator[str]:
    """These lines are valid TOML, so they can be pasted all at once."""
    counts: Counter[str] = Counter()
    for finding, paths in open_findings(result):
        if not counts:
            yield _bold("# To accept a finding, paste its waiver into snowcheck.toml")
        counts[finding.rule] += 1
        if counts[finding.rule] <= _WAIVERS_PER_RULE:
            yield f"# {printable(finding.brief or finding.message)}"
            yield from waiver_lines(finding, paths)
            yield ""
    for rule, count in counts.items():
        if count > _WAIVERS_PER_RULE:
            rest = count - _WAIVERS_PER_RULE
            yield f"# and {rest:,} more of {rule}; --format json gives all fingerprints"
            yield ""


def _documented_period_lines(result: BatchResult) -> Iterator[str]:
    for name in result.partly_covered:
        yield (
            f"{name} was checked for only a part of its documented period, "
            f"{result.documented_period(name)}; --period documented looks for all days"
        )


def _completeness_line(coverage: Coverage) -> str:
    return (
        f"{coverage.name}, {coverage.span.first}/{coverage.span.last}: "
        f"{counted(coverage.expected, coverage.product.period)} expected, "
        f"{coverage.present:,} present, {len(coverage.missing):,} missing"
    )


def _too_little_seen_lines(result: BatchResult) -> Iterator[str]:
    for coverage in result.coverages:
        if coverage.too_little_seen:
            days = counted(len(coverage.too_little_seen), coverage.product.period)
            yield f"{coverage.name}: on {days}, too little land was seen to judge the snow"


def _count_fixable(result: BatchResult, verbosity: int) -> int:
    count = 0
    for report in result.reports:
        for finding in report.findings:
            if finding.mendable and _is_shown(finding, result, verbosity):
                count += 1
    return count


def _finding_line(finding: Finding, prefix: str = "") -> str:
    """For example: "  error   layer.units [*]: the message [the source]"."""
    level = finding.severity.value
    message = prefix + (finding.brief or finding.message)
    if finding.waived:
        level = "waived"
        message += f" (waived: {finding.waived})"
    coloured_level = style(f"{level:<7}", fg=_COLOURS[finding.level], bold=True)
    line = f"  {coloured_level} {finding.rule}"
    if finding.mendable:
        line += style(" [*]", fg="cyan")
    line += f": {printable(message)}"
    # The source is shown if it is a document that the reader can look up.
    if not finding.source.startswith("snowcheck"):
        line += style(f" [{printable(finding.source)}]", dim=True)
    return line


def _bold(text: str) -> str:
    return style(text, bold=True)
