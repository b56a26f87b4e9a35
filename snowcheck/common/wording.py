"""Small helpers that keep messages alike."""

import difflib
import re
from collections.abc import Iterable, Sequence

# Control characters, undecodable bytes, direction overrides, and what XML cannot hold.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """`text` with everything that a terminal or a parser would act on spelled out."""
    return _UNSAFE.sub(_spell_out, text)


def _spell_out(match: re.Match[str]) -> str:
    point = ord(match[0])
    return f"\\x{point - 0xDC00:02x}" if 0xDC80 <= point <= 0xDCFF else ascii(match[0])[1:-1]


def quoted(text: str, limit: int = 120) -> str:
    if len(text) > limit:
        text = f"{text[: limit - 40]}...{text[-37:]}"
    return f"'{printable(text)}'"


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(word[:200].casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[close[0]] if close else None


def did_you_mean(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """A clause to append to a message, or nothing when no choice is close."""
    close = nearest(word, choices, cutoff)
    return f"; did you mean {quoted(close)}?" if close else ""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[str], limit: int = 6) -> str:
    rest = len(items) - limit
    return ", ".join(items[:limit]) + (f" and {rest:,} more" if rest > 0 else "")


def format_number(number: float) -> str:
    """To about three digits: 3,412 or 45.2 or 0.31."""
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"
