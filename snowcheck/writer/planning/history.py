"""The line that stamping adds to `history`. It keeps every value that stamping replaced."""

import re
import unicodedata
from collections.abc import Iterable

from snowcheck.common.wording import printable
from snowcheck.header.model import Header, label, same
from snowcheck.writer.model import Change
from snowcheck.writer.statements.model import find_attributes

_OUR_LINES = re.compile(r"(\n\S+: metadata stamped by snowcheck [^\n]*)*\Z")


def without_our_lines(history: str) -> str:
    return _OUR_LINES.sub("", history)


def replaced_values(changes: Iterable[Change], before: Header, after: Header) -> list[Change]:
    """The changes of attributes after which the file no longer says what it said."""
    return [
        change for change in changes if change.attribute and not _survives(change, before, after)
    ]


def _survives(change: Change, before: Header, after: Header) -> bool:
    assert change.attribute is not None
    old, new = as_text(change.old).strip(), as_text(change.new).strip()
    if old in ("", new):
        return True
    if change.attribute == "history" and new.startswith(old):
        return True
    # A value also survives if only the spelling of its name was corrected.
    value = before.get(change.variable, change.attribute)
    attributes = dict(after.owners()).get(change.variable, {})
    namesakes = find_attributes(attributes, [change.attribute])
    return any(same(value, other) for other in namesakes.values())


def as_text(value: str | tuple[object, ...] | None) -> str:
    """The whole value. A message would cut a long one short."""
    if isinstance(value, tuple):
        return ", ".join(map(str, value))
    return value or ""


def old_value(change: Change) -> str:
    text = as_text(change.old)
    if change.attribute is None:
        return printable(text)
    if isinstance(change.old, str):
        text = f'"{text}"'
    return printable(f"{label(change.variable, change.attribute)} = {text}")


def history_line(stamped: str, replaced: Iterable[Change]) -> str:
    old_values = "; ".join(map(old_value, replaced))
    if not old_values:
        return stamped
    # If the encoding of an old value is faulty, that of the history must not become so too.
    old_values = unicodedata.normalize("NFC", old_values).replace("\ufffd", "\\ufffd")
    return f"{stamped}, replacing {old_values}"
