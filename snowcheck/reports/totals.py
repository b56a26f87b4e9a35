"""The totals of a run in words, such as "3 files, 0 errors, 0 warnings (strict)"."""

from collections.abc import Iterator

from snowcheck.batch.result import BatchResult
from snowcheck.checks.file import container
from snowcheck.checks.rule import Depth
from snowcheck.common.wording import counted

VERDICTS = {"failed": "Failed", "review": "Passed, with warnings to review", "passed": "Passed"}


def totals(result: BatchResult) -> str:
    """The counts, and in brackets all that a reader must know to trust the verdict."""
    counts = ", ".join(_counts(result))
    remarks = "; ".join(_remarks(result))
    if remarks:
        return f"{counts} ({remarks})"
    return counts


def _counts(result: BatchResult) -> Iterator[str]:
    counts = result.counts
    yield counted(len(result.reports), "file")
    yield counted(counts["error"], "error")
    yield counted(counts["warning"], "warning")
    if counts["deviation"]:
        yield counted(counts["deviation"], "known deviation")
    if counts["note"]:
        yield counted(counts["note"], "note")
    if counts["waived"]:
        yield f"{counts['waived']:,} waived"


def _remarks(result: BatchResult) -> Iterator[str]:
    if result.failed:
        yield f"{counted(len(result.failed), 'file')} at fault"
    if result.strict:
        yield "strict"
    if result.partly_covered:
        yield "only a part of the documented period"
    yield from _remarks_on_rules(result)
    if result.settings.options.samples:
        yield "samples"
    yield from _remarks_on_what_was_read(result)
    absent = _count_absent_attributes(result)
    if absent:
        yield f"{counted(absent, 'attribute')} absent"
    if result.passed_over:
        yield f"{counted(result.passed_over, 'other file')} passed over"


def _remarks_on_rules(result: BatchResult) -> Iterator[str]:
    if result.left_out:
        yield f"{counted(len(result.left_out), 'rule')} left out"
    if result.lowered:
        yield f"{counted(len(result.lowered), 'rule')} lowered"
    if result.skipped:
        rules = {skipped.rule for skipped in result.skipped}
        files = [report for report in result.reports if report.skipped]
        yield f"{counted(len(rules), 'rule')} could not run on {counted(len(files), 'file')}"


def _remarks_on_what_was_read(result: BatchResult) -> Iterator[str]:
    if result.cdl_files:
        if result.cdl_files == len(result.reports):
            yield "CDL: only what is declared"
            return
        yield f"{counted(result.cdl_files, 'CDL file')}: only what is declared"
    if result.depth is Depth.NAMES:
        yield "names only, no file opened"
    elif result.depth is Depth.HEADER:
        yield "headers only, no pixel read"


def _count_absent_attributes(result: BatchResult) -> int:
    """Counts the attributes that CDL files leave out.

    That is allowed in a template. But the CDL may be the header of a finished file that has lost
    them, so the closing line mentions them.
    """
    if not result.cdl_files:
        return 0
    absent = 0
    for file in result.batch.files:
        for finding in file.report.findings:
            if finding.rule == container.left_out.id:
                absent += finding.count or 0
    return absent
