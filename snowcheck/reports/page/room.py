"""Keeps the page under 10 MB, however many files and findings a run has.

Each part of the page has its own room, so that one part cannot push out another. A part that
leaves something out says so on the page.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from markupsafe import escape

from snowcheck.common.wording import printable

# In bytes. Together they leave 1 MB for the parts whose size has a fixed limit.
FOR_FINDINGS = 1_000_000
FOR_DAYS = 1_200_000
FOR_CALENDARS = 1_200_000
FOR_PLOTS = 1_000_000
FOR_EVIDENCE = 4_000_000
FOR_CHANGES = 200_000
FOR_WAIVERS = 300_000

_LONGEST_TEXT = 700  # characters

_Item = TypeVar("_Item")


class Room:
    def __init__(self, size: int) -> None:
        self._left = size

    def take(self, size: int) -> bool:
        """Uses up so many bytes, if they are left."""
        if size > self._left:
            return False
        self._left -= size
        return True


def short_text(text: str) -> str:
    """A text from a file or from the user, as the page shows it."""
    if len(text) > _LONGEST_TEXT:
        text = text[:_LONGEST_TEXT] + "..."
    return printable(text)


def size_of(texts: Iterable[str]) -> int:
    """The number of bytes that the texts take on the page."""
    html = "".join(escape(short_text(text)) for text in texts)
    return len(html.encode("ascii", "xmlcharrefreplace"))


def in_turns(lists: Iterable[Sequence[_Item]]) -> Iterator[_Item]:
    """The first item of each list, then the second of each, and so on. All get a fair share."""
    remaining = list(lists)
    turn = 0
    while remaining:
        remaining = [items for items in remaining if len(items) > turn]
        for items in remaining:
            yield items[turn]
        turn += 1
