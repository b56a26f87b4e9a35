"""Text for people. It always carries colour; the caller strips that unless it goes to a terminal."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import PurePath

from click import style

from snowcheck.batch.result import BatchResult
from snowcheck.checks.file.container import left_out
from snowcheck.checks.rule import Depth
from snowcheck.checks.series.previous import not_compared
from snowcheck.common.findings import Finding
from snowcheck.common.wording import counted, listed, printable
from snowcheck.reports.grouping import Group, grouped, skipped_groups

_COLOURS = {
    "error": "red",
    "warning": "yellow",
    "note": "cyan",
    "deviation": "blue",
    "waived": "blue",
}
VERDICTS = {"failed": "Failed", "review": "Passed, with warnings to review", "passed": "Passed"}
_VERDICT_COLOURS = {"failed": "red", "review": "yellow", "passed": "green"}
_EXAMPLES = 3
_PER_RULE = 10  # findings across files
_UNREAD = {Depth.NAMES: "names only, no file opened", Depth.HEADER: "headers only, no pixel read"}


def lines(result: BatchResult, verbosity: int = 0) -> Iterator[str]:
    """Below 0, only what fails the run; above, also notes and waived findings."""
    yield from finding_lines(result, verbosity)
    if verbosity > 0:
        yield from _folded_lines(result)
        yield from _skipped_lines(result)
    if result.release and verbosity >= 0:
        for coverage in result.coverages:
            yield (
                f"{coverage.name}, {coverage.span.first}/{coverage.span.last}: {counted(coverage.expected, 'day')} "
                f"expected, {coverage.present:,} present, {len(coverage.missing):,} missing"
            )
    mendable = sum(
        f.mendable and _shown(f, result, verbosity) for r in result.reports for f in r.findings
    )
    if mendable and verbosity >= 0:
        yield f"[*] `snowcheck stamp` would mend {counted(mendable, 'finding')}."
    if verbosity >= 0 or not result.ok:
        yield summary(result)


def finding_lines(result: BatchResult, verbosity: int) -> Iterator[str]:
    """Known deviations come first, so that what needs attention stands next to the verdict."""
    shown = [group for group in grouped(result.reports) if _shown(group.finding, result, verbosity)]
    if deviations := [group for group in shown if group.finding.level == "deviation"]:
        yield style("Known deviations of released versions, which ask for no review", bold=True)
        for group in deviations:
            where = (
                PurePath(group.places[0]).name
                if len(group.paths) == 1
                else counted(len(group.paths), "file")
            )
            yield finding_line(
                group.finding,
                f"in {where}, " if len(result.reports) > 1 or group.finding.line else "",
            )
        yield ""
    sections: dict[tuple[str, ...], list[Group]] = {}
    for group in shown:
        if group.finding.level != "deviation":
            sections.setdefault(group.paths, []).append(group)
    for paths, groups in sections.items():
        if len(paths) == 1:
            yield style(printable(paths[0]), bold=True)
        else:
            yield style(
                f"In {len(paths):,} files" + (", such as" if len(paths) > _EXAMPLES else ""),
                bold=True,
            )
            yield from (style(f"  {printable(path)}", bold=True) for path in paths[:_EXAMPLES])
        for group in groups:
            yield finding_line(group.finding, _lead(group))
            if verbosity > 0:
                yield from (
                    f"  {finding_line(other, 'as a result, ')}" for other in group.finding.folded
                )
        yield ""
    if across := [finding for finding in result.findings if _shown(finding, result, verbosity)]:
        yield style("Across files", bold=True)
        yield from _across_lines(across)
        yield ""


def _folded_lines(result: BatchResult) -> Iterator[str]:
    if result.folded:
        yield style("Across files, as a result of findings above", bold=True)
        yield from _across_lines(result.folded)
        yield ""


def _skipped_lines(result: BatchResult) -> Iterator[str]:
    if not result.skipped:
        return
    yield style("Rules that could not run", bold=True)
    for group in skipped_groups(result):
        yield printable(
            f"  in {listed(group.paths, _EXAMPLES)}, because {group.reason}: {', '.join(group.rules)}"
        )
    yield ""


def _lead(group: Group) -> str:
    if group.finding.line:
        return f"{group.places[0]}: "
    return "as in the first file: " if group.varies else ""


def _across_lines(findings: Iterable[Finding]) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for finding in findings:
        seen[finding.rule] += 1
        if seen[finding.rule] <= _PER_RULE:
            yield finding_line(finding)
    for rule, number in seen.items():
        if number > _PER_RULE:
            yield f"  and {number - _PER_RULE:,} more of {rule}; --format json lists them all"


def _shown(finding: Finding, result: BatchResult, verbosity: int) -> bool:
    if verbosity < 0:
        return result.fails(finding)
    # That an earlier report lacked something is no fault of the files, but must be said.
    return (
        verbosity > 0 or finding.level not in ("note", "waived") or finding.rule == not_compared.id
    )


def finding_line(finding: Finding, lead: str = "") -> str:
    level = style(
        f"{'waived' if finding.waived else finding.severity:<7}",
        fg=_COLOURS[finding.level],
        bold=True,
    )
    mark = style(" [*]", fg="cyan") if finding.mendable else ""
    waiver = f" (waived: {finding.waived})" if finding.waived else ""
    message = printable(lead + (finding.brief or finding.message) + waiver)
    source = (
        ""
        if finding.source.startswith("snowcheck")
        else style(f" [{printable(finding.source)}]", dim=True)
    )
    return f"  {level} {finding.rule}{mark}: {message}{source}"


def tally(result: BatchResult) -> str:
    counts = result.counts
    errors = counted(counts["error"], "error")
    parts = [errors, counted(counts["warning"], "warning")]
    parts += [counted(counts["deviation"], "known deviation")] if counts["deviation"] else []
    parts += [counted(counts["note"], "note")] if counts["note"] else []
    parts += [f"{counts['waived']:,} waived"] if counts["waived"] else []
    remarks = [f"{counted(len(result.failed), 'file')} at fault"] if result.failed else []
    remarks += ["strict"] if result.strict else []
    remarks += [f"{counted(len(result.left_out), 'rule')} left out"] if result.left_out else []
    remarks += [f"{counted(len(result.lowered), 'rule')} lowered"] if result.lowered else []
    remarks += _on_skipped_rules(result)
    remarks += ["samples"] if result.settings.options.samples else []
    if result.cdl_files == len(result.reports) > 0:
        remarks.append("CDL: only what is declared")
    else:
        remarks += (
            [f"{counted(result.cdl_files, 'CDL file')}: only what is declared"]
            if result.cdl_files
            else []
        )
        remarks += [_UNREAD[result.depth]] if result.depth in _UNREAD else []
    remarks += _on_absent_attributes(result)
    remarks += (
        [f"{counted(result.passed_over, 'other file')} passed over"] if result.passed_over else []
    )
    return f"{counted(len(result.reports), 'file')}, {', '.join(parts)}" + (
        f" ({'; '.join(remarks)})" if remarks else ""
    )


def _on_skipped_rules(result: BatchResult) -> list[str]:
    rules = {entry.rule for entry in result.skipped}
    if not rules:
        return []
    files = sum(1 for report in result.reports if report.skipped)
    return [f"{counted(len(rules), 'rule')} could not run on {counted(files, 'file')}"]


def _on_absent_attributes(result: BatchResult) -> list[str]:
    """A template may leave them out, but the header of a finished file may have lost them."""
    absent = 0
    if result.cdl_files:
        for file in result.batch.files:
            absent += sum(
                finding.count or 0
                for finding in file.report.findings
                if finding.rule == left_out.id
            )
    if not absent:
        return []
    return [f"{counted(absent, 'attribute')} absent"]


def summary(result: BatchResult) -> str:
    verdict = style(VERDICTS[result.verdict], fg=_VERDICT_COLOURS[result.verdict], bold=True)
    return f"{verdict}: {tally(result)}"
