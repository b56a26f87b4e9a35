"""Small helpers that keep messages alike."""

import difflib
import re
from collections.abc import Iterable, Sequence

# Control characters, undecodable bytes, direction overrides, and what XML cannot hold.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Replaces each character that a terminal or a parser would act on with its escape code."""
    return _UNSAFE.sub(_escape, text)


def _escape(match: re.Match[str]) -> str:
    point = ord(match[0])
    if 0xDC80 <= point <= 0xDCFF:  # Python keeps a byte that it cannot decode as 0xDC00 + byte
        return f"\\x{point - 0xDC00:02x}"
    return ascii(match[0]).strip("'")


def quoted(text: str, limit: int = 120) -> str:
    if len(text) > limit:
        text = f"{text[: limit - 40]}...{text[-37:]}"
    return f"'{printable(text)}'"


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(word[:200].casefold(), by_folded, n=1, cutoff=cutoff)
    if not close:
        return None
    return by_folded[close[0]]


def did_you_mean(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """A clause to append to a message, or nothing when no choice is close."""
    close = nearest(word, choices, cutoff)
    if not close:
        return ""
    return f"; did you mean {quoted(close)}?"


def counted(number: int, noun: str) -> str:
    if number == 1:
        return f"{number:,} {noun}"
    return f"{number:,} {noun}s"


def listed(items: Sequence[str], limit: int = 6) -> str:
    """'a, b, c', or 'a, b and 5 more' if there are more items than `limit`."""
    text = ", ".join(items[:limit])
    if len(items) > limit:
        text += f" and {len(items) - limit:,} more"
    return text


def format_number(number: float) -> str:
    """To about three digits: 3,412 or 45.2 or 0.31."""
    if abs(number) >= 100:
        return f"{number:,.0f}"
    return f"{number:.3g}"
