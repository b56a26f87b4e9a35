"""What has changed since the run of --baseline."""

from collections.abc import Sequence
from dataclasses import dataclass

from snowcheck.batch.changes import Changes, FindingChange
from snowcheck.common.findings import Finding
from snowcheck.reports.page.entries import FILES_PER_ENTRY, Entry, message_of
from snowcheck.reports.page.room import FOR_CHANGES, Room, size_of

_ROWS_PER_KIND = 30


@dataclass(frozen=True)
class ChangeRow:
    """One message, and the files in which it has changed."""

    change: FindingChange  # in the first file
    paths: Sequence[str]
    entry: Entry | None  # where this run lists the finding


@dataclass(frozen=True)
class ChangeList:
    title: str
    count: int
    rows: Sequence[ChangeRow]
    left_out: int  # the number of findings


def change_lists(changes: Changes | None, entries: Sequence[Entry]) -> list[ChangeList]:
    if changes is None:
        return []
    kinds = (
        ("New findings", changes.new, entries),
        ("Fixed findings", changes.fixed, ()),
        ("Earlier findings that this run did not check again", changes.not_checked, ()),
    )
    room = Room(FOR_CHANGES)
    lists = []
    for title, of_kind, listed_in in kinds:
        if of_kind:
            lists.append(_change_list(title, of_kind, listed_in, room))
    return lists


def entries_with_news(changes: Changes | None, entries: Sequence[Entry]) -> set[Entry]:
    """The entries whose finding is new in at least one file."""
    if changes is None:
        return set()
    in_files = {(change.finding.key, change.path) for change in changes.new if change.path}
    across_files = {change.finding for change in changes.new if change.path is None}
    found = set()
    for entry in entries:
        for group in entry.others or [entry.group]:
            is_new_in_a_file = any((group.finding.key, path) in in_files for path in group.paths)
            if is_new_in_a_file or group.finding in across_files:
                found.add(entry)
    return found


def _change_list(
    title: str, changes: Sequence[FindingChange], entries: Sequence[Entry], room: Room
) -> ChangeList:
    by_message: dict[tuple[str, str], list[FindingChange]] = {}
    for change in sorted(changes, key=lambda change: change.finding.severity.rank):
        by_message.setdefault((change.finding.rule, change.finding.message), []).append(change)
    rows = []
    left_out = len(changes)
    for equal_changes in list(by_message.values())[:_ROWS_PER_KIND]:
        first = equal_changes[0]
        paths = [change.path for change in equal_changes if change.path]
        texts = [message_of(first.finding), *paths[:FILES_PER_ENTRY]]
        if first.was:
            texts.append(message_of(first.was))
        if room.take(500 + size_of(texts)):
            rows.append(ChangeRow(first, paths, _entry_of(first.finding, first.path, entries)))
            left_out -= len(equal_changes)
    return ChangeList(title, len(changes), rows, left_out)


def _entry_of(finding: Finding, path: str | None, entries: Sequence[Entry]) -> Entry | None:
    for entry in entries:
        if entry.finding.key != finding.key:
            continue
        if path in entry.group.paths or (path is None and entry.finding == finding):
            return entry
    return None
