"""The part of the text report that says what has changed since the run of --baseline."""

import os
from collections.abc import Iterator, Sequence

from click import style

from snowcheck.batch.changes import Changes, FindingChange
from snowcheck.common.wording import counted, listed, printable

_MOST_LINES = 10  # for each kind of change
_FILES_PER_LINE = 3


def change_lines(changes: Changes) -> Iterator[str]:
    heading = f"Since {printable(str(changes.baseline))}"
    if changes.time:
        heading += f", which was made at {printable(changes.time)}"
    details = [
        *_finding_lines("fixed", changes.fixed),
        *_finding_lines("new", [change for change in changes.new if change.was is None]),
        *_finding_lines("changed", [change for change in changes.new if change.was]),
        *_finding_lines("not checked again", changes.not_checked),
        *_file_line("replaced", changes.replaced),
        *_file_line("added", changes.added),
        *_file_line("removed", changes.removed),
    ]
    if details:
        yield style(heading, bold=True)
        yield from details
        yield ""


def change_totals(changes: Changes) -> str:
    findings = (
        f"{counted(len(changes.fixed), 'finding')} fixed, {len(changes.new):,} new, "
        f"{changes.remaining:,} remaining"
    )
    if changes.not_checked:
        findings += f", {len(changes.not_checked):,} not checked again"
    files = (
        f"{counted(len(changes.replaced), 'file')} replaced, {len(changes.added):,} added, "
        f"{len(changes.removed):,} removed"
    )
    return f"Since the baseline: {findings}; {files}"


def _finding_lines(kind: str, changes: Sequence[FindingChange]) -> Iterator[str]:
    """Equal findings get one line. The worst come first."""
    names_by_text: dict[str, list[str]] = {}
    for change in sorted(changes, key=lambda change: change.finding.severity.rank):
        finding = change.finding
        text = f"{finding.level} {finding.rule}: {finding.brief or finding.message}"
        names = names_by_text.setdefault(text, [])
        if change.path:
            names.append(os.path.basename(change.path))
    for text, names in list(names_by_text.items())[:_MOST_LINES]:
        if len(text) > 300:  # The earlier report has only the long form of a message.
            text = f"{text[:297]}..."
        if names:
            text += f"; in {listed(names, _FILES_PER_LINE)}"
        yield printable(f"  {kind}: {text}")
    rest = len(names_by_text) - _MOST_LINES
    if rest > 0:
        yield f"  {kind}: {rest:,} more; --format json lists them all"


def _file_line(kind: str, paths: Sequence[str]) -> Iterator[str]:
    if paths:
        yield printable(f"  {kind}: {listed(paths, _MOST_LINES)}")
