"""What stamping changed, or would change, as text."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from click import style

from snowcheck.batch.result import BatchResult
from snowcheck.common.findings import Report
from snowcheck.common.wording import counted, printable
from snowcheck.header.model import label, spell
from snowcheck.profiles.layout import CONVERT_COMMAND
from snowcheck.reports.text import finding_lines, summary
from snowcheck.writer.history import old_value
from snowcheck.writer.model import Change, StampResult

_MISSING = "global.missing"


def lines(results: Sequence[StampResult], checked: BatchResult, *, diff: bool, verbosity: int = 0) -> Iterator[str]:
    changed = [result for result in results if result.changes]
    for result in changed if verbosity >= 0 or diff else ():
        path = style(printable(str(result.path)), bold=True)
        yield f"{'Would stamp' if diff else 'Stamped'} {path}: {counted(len(result.changes), 'change')}"
        if diff or verbosity > 0:
            for change in result.changes:
                yield from _change_lines(change)
            yield ""
        else:
            yield from (f"  replaced {old_value(change)}" for change in result.replaced)
    # What only the producer knows is asked for once, and not as a finding for each file and name.
    reports = [_without_consequences(report) for report in checked.reports]
    unknown = list(dict.fromkeys(f.attribute for r in reports for f in r.errors if f.rule == _MISSING and f.attribute))
    reports = [replace(r, findings=tuple(f for f in r.findings if f.rule != _MISSING)) for r in reports]
    if remaining := list(finding_lines(replace(checked, reports=tuple(reports)), verbosity)):
        yield "What stamping cannot mend:"
        yield from remaining
    if unknown:
        yield (
            f"{style('error', fg='red', bold=True)}: no source gives {', '.join(unknown)}, and snowcheck invents none. "
            "Supply each with --set NAME=VALUE, or under [identity] in snowcheck.toml."
        )
    if verbosity >= 0 or not checked.ok:
        done = "would change" if diff else "changed"
        yield f"{len(changed):,} of {counted(len(results), 'file')} {done}. {summary(checked)}"


def _without_consequences(report: Report) -> Report:
    """A file in another layout gets the one message that says so. The rest is judged once it is converted."""
    advice = [finding for finding in report.errors if CONVERT_COMMAND in finding.message]
    return replace(report, findings=tuple(advice)) if advice else report


def _change_lines(change: Change) -> Iterator[str]:
    what = label(change.variable, change.attribute) if change.attribute else change.variable or "file name"
    for sign, value, colour in (("-", change.old, "red"), ("+", change.new, "green")):
        if value is not None:
            shown = f'"{value}"' if isinstance(value, str) and change.attribute else spell(value)
            yield style(printable(f"  {sign} {what}{' =' if change.attribute else ':'} {shown}"), fg=colour)
