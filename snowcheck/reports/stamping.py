"""What stamping changed, or would change, as text. A change that files share is printed once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from click import style

from snowcheck.batch.result import BatchResult
from snowcheck.common.findings import Report
from snowcheck.common.wording import counted, printable
from snowcheck.engine.order import RULES
from snowcheck.header.model import format_value, label
from snowcheck.reports.text import finding_lines, summary
from snowcheck.writer.model import Change, StampResult
from snowcheck.writer.planning.history import old_value

_MISSING = "global.missing"
# If the files have more values than this, as for `id`, one stands for them all.
_MOST_OWN_VALUES = 3
# Where two files have the same value for one of these, that is by chance.
_OF_EACH_FILE = ("actual_range", "history", "date_created")


@dataclass
class _SharedChange:
    change: Change  # as it is in the first of the files
    paths: list[str]
    varies: bool = False  # the files do not all have this value


def lines(
    results: Sequence[StampResult],
    checked: BatchResult,
    *,
    diff: bool,
    verbosity: int = 0,
) -> Iterator[str]:
    changed = [result for result in results if result.changes]
    if changed and (verbosity >= 0 or diff):
        yield from _lines_on_changes(changed, diff, verbosity)
    yield from _lines_on_findings(results, checked, verbosity)
    if verbosity >= 0 or not checked.ok:
        done = "changed"
        if diff:
            done = "would change"
        yield f"{len(changed):,} of {counted(len(results), 'file')} {done}. {summary(checked)}"


def _lines_on_changes(results: list[StampResult], diff: bool, verbosity: int) -> Iterator[str]:
    done = "Stamped"
    if diff:
        done = "Would stamp"
    number = counted(sum(len(result.changes) for result in results), "change")
    yield f"{done} {_files([str(result.path) for result in results])}: {number}"

    shows_all = diff or verbosity > 0
    sections: dict[tuple[str, ...], list[_SharedChange]] = {}
    for shared in _shared_changes(results, shows_all, folds=verbosity <= 0):
        sections.setdefault(tuple(shared.paths), []).append(shared)
    # What only a few files have comes last, next to the verdict.
    for paths in sorted(sections, key=len, reverse=True):
        if len(results) > 1:
            yield f"In {_files(paths)}:"
        for shared in sections[paths]:
            yield from _lines_on_change(shared, shows_all)
    if shows_all or len(results) > 1:
        yield ""


def _files(paths: Sequence[str]) -> str:
    first = style(printable(paths[0]), bold=True)
    if len(paths) == 1:
        return first
    return f"{counted(len(paths), 'file')}, such as {first}"


def _shared_changes(
    results: list[StampResult],
    shows_all: bool,
    folds: bool,
) -> list[_SharedChange]:
    """Without `shows_all`, only the values that were replaced are shown, and not the new ones."""
    by_place: dict[tuple[str | None, str | None], dict[str, _SharedChange]] = {}
    for result in results:
        changes = result.changes
        if not shows_all:
            changes = tuple(replace(change, new=None) for change in result.replaced)
        for change in changes:
            equal_changes = by_place.setdefault((change.variable, change.attribute), {})
            key = repr(change)  # NaN is not equal to itself, but its text is
            equal_changes.setdefault(key, _SharedChange(change, [])).paths.append(str(result.path))

    order = {str(result.path): position for position, result in enumerate(results)}
    shared_changes: list[_SharedChange] = []
    for of_place in by_place.values():
        if folds:
            shared_changes += _folded(list(of_place.values()), order)
        else:
            shared_changes += of_place.values()
    return shared_changes


def _folded(of_place: list[_SharedChange], order: Mapping[str, int]) -> list[_SharedChange]:
    """One example stands for many values of one attribute. A value of most files stays apart."""
    if of_place[0].change.attribute in _OF_EACH_FILE:
        usual, others, most_values = [], of_place, 1
    else:
        half = sum(len(shared.paths) for shared in of_place) / 2
        usual = [shared for shared in of_place if len(shared.paths) > half]
        others = [shared for shared in of_place if len(shared.paths) <= half]
        most_values = _MOST_OWN_VALUES
    paths = {path for shared in others for path in shared.paths}
    if len(others) <= most_values or len(paths) <= most_values:
        return of_place
    in_order = sorted(paths, key=order.__getitem__)
    return [*usual, _SharedChange(others[0].change, in_order, varies=True)]


def _lines_on_change(shared: _SharedChange, shows_all: bool) -> Iterator[str]:
    change, remark = shared.change, ""
    if shared.varies:
        remark = style(" (it differs between files; -v shows all)", dim=True)
    if not shows_all:
        yield f"  replaced {old_value(change)}{remark}"
        return
    if change.old is not None:
        yield style(printable(f"  - {_with_name(change, change.old)}"), fg="red") + remark
    if change.new is not None:
        yield style(printable(f"  + {_with_name(change, change.new)}"), fg="green") + remark


def _with_name(change: Change, value: str | tuple[float, ...]) -> str:
    if change.attribute is None:
        return f"{change.variable or 'file name'}: {format_value(value)}"
    if isinstance(value, str):
        return f'{label(change.variable, change.attribute)} = "{value}"'
    return f"{label(change.variable, change.attribute)} = {format_value(value)}"


def _lines_on_findings(
    results: Sequence[StampResult],
    checked: BatchResult,
    verbosity: int,
) -> Iterator[str]:
    """What only the producer knows is asked for once, and not for each file and attribute."""
    reports = []
    unknown: dict[str, None] = {}  # a set that keeps its order
    for result in results:
        report = _without_consequences(result)
        unknown.update(dict.fromkeys(replace(result, report=report).missing))
        others = tuple(finding for finding in report.findings if finding.rule != _MISSING)
        reports.append(replace(report, findings=others))

    remaining = list(finding_lines(replace(checked, reports=tuple(reports)), verbosity))
    if remaining:
        yield "What stamping cannot fix:"
        yield from remaining
    if unknown:
        yield (
            f"{style('error', fg='red', bold=True)}: no source gives {', '.join(unknown)}, and "
            "snowcheck invents none. Supply each with --set NAME=VALUE, or under [identity] in "
            "snowcheck.toml."
        )


def _without_consequences(result: StampResult) -> Report:
    """A file in another layout gets only the error that says so, until it is converted."""
    if result.needs_converting:
        for finding in result.report.errors:
            if RULES[finding.rule].of_layout and not finding.mendable:
                return replace(result.report, findings=(finding,))
    return result.report
