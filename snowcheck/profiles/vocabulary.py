"""Platform and sensor terms, in the spellings that producers use."""

import re
from collections.abc import Collection
from functools import lru_cache

# A name followed by its endings in angle brackets, such as NOAA-<12,14>.
_SERIES = re.compile(r"(?P<start>[^,<>]{0,40})<(?P<endings>[^<>]*)>")
# Anything but letters and digits, and the zero at the start of a number.
_IGNORED_IN_TERMS = re.compile(r"[\W_]|(?<![0-9])0(?=[0-9])")


def expand(text: str) -> str:
    """Turns 'NOAA-<12,14>' into 'NOAA-12, NOAA-14'."""
    return _SERIES.sub(_expand_series, text)


def _expand_series(match: re.Match[str]) -> str:
    start = match["start"].strip()
    return ", ".join(start + ending.strip() for ending in match["endings"].split(","))


@lru_cache(maxsize=1024)
def term_key(term: str) -> str:
    """A form for comparing terms. It is the same for 'DMSP F8' and 'dmsp-f08'."""
    return _IGNORED_IN_TERMS.sub("", term.casefold())


def split_terms(text: str, vocabulary: Collection[str]) -> list[str]:
    """The terms in a comma-separated list.

    A term may be in the long form of GCMD, 'MODIS > Moderate-Resolution Imaging ...'. Then the last
    level that is in the vocabulary stands for it, or else the first level.
    """
    known = {term_key(term) for term in vocabulary}
    terms = []
    in_long_form = False
    for piece in expand(text).split(","):
        levels = [level.strip() for level in piece.split(">")]
        known_levels = [level for level in levels if term_key(level) in known]
        if not known_levels and len(levels) == 1 and in_long_form:
            continue  # the comma was inside a long name
        in_long_form = len(levels) > 1
        if known_levels and known_levels[-1]:
            terms.append(known_levels[-1])
        else:
            terms.append(levels[0])
    return terms


def other_terms(text: str, accepted: Collection[str], known: Collection[str] = ()) -> list[str]:
    """The terms of a list that are not accepted. The `known` terms only help to split the list."""
    accepted_keys = {term_key(term) for term in accepted}
    terms = split_terms(text, (*known, *accepted))
    return [term for term in terms if term_key(term) not in accepted_keys]
