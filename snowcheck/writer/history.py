"""The line that stamping adds to `history`. It keeps every value that stamping replaced."""

import re
import unicodedata
from collections.abc import Iterable

from snowcheck.common.wording import printable
from snowcheck.header.model import Header, label, same
from snowcheck.writer.model import Change

_OUR_LINES = re.compile(r"(\n\S+: metadata stamped by snowcheck [^\n]*)*\Z")


def without_our_lines(history: str) -> str:
    return _OUR_LINES.sub("", history)


def replaced_values(changes: Iterable[Change], before: Header, after: Header) -> tuple[Change, ...]:
    """The changes after which the file no longer says what it said."""
    return tuple(change for change in changes if change.attribute and not _survives(change, before, after))


def _survives(change: Change, before: Header, after: Header) -> bool:
    assert change.attribute is not None
    old, new = as_text(change.old).strip(), as_text(change.new).strip()
    if old in ("", new) or (change.attribute == "history" and new.startswith(old)):
        return True
    value = before.get(change.variable, change.attribute)
    now = dict(after.owners()).get(change.variable, {})
    spelling = re.sub(r"\W|_", "", change.attribute).casefold()
    return any(re.sub(r"\W|_", "", name).casefold() == spelling and same(value, other) for name, other in now.items())


def as_text(value: str | tuple[object, ...] | None) -> str:
    """In full, as a message would not."""
    return ", ".join(map(str, value)) if isinstance(value, tuple) else value or ""


def old_value(change: Change) -> str:
    text = as_text(change.old)
    if change.attribute is None:
        return printable(text)
    return printable(
        f"{label(change.variable, change.attribute)} = " + (f'"{text}"' if isinstance(change.old, str) else text)
    )


def history_line(stamped: str, replaced: Iterable[Change]) -> str:
    old_values = "; ".join(map(old_value, replaced))
    # An old value's faulty encoding must not become the history's.
    old_values = unicodedata.normalize("NFC", old_values).replace("\ufffd", "\\ufffd")
    return f"{stamped}, replacing {old_values}" if old_values else stamped
