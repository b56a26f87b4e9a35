"""Platform and sensor terms, in the spellings that producers use."""

import re
from collections.abc import Collection
from functools import lru_cache

_SERIES = re.compile(r"([^,<>]{0,40})<([^<>]*)>")


def expand(text: str) -> str:
    """'NOAA-<12,14>' -> 'NOAA-12, NOAA-14'."""
    return _SERIES.sub(
        lambda m: ", ".join(m[1].strip() + part.strip() for part in m[2].split(",")), text
    )


@lru_cache(maxsize=1024)
def term_key(term: str) -> str:
    """The same for 'DMSP F8' and 'dmsp-f08'."""
    return re.sub(r"[\W_]|(?<![0-9])0(?=[0-9])", "", term.casefold())


def split_terms(text: str, vocabulary: Collection[str]) -> list[str]:
    """The terms in a comma-separated list. A GCMD long form gives the known term among its levels."""
    known = {term_key(term) for term in vocabulary}
    terms = []
    in_long_form = False
    for piece in expand(text).split(","):
        levels = [level.strip() for level in piece.split(">")]
        term = next((level for level in reversed(levels) if term_key(level) in known), None)
        if term is None and len(levels) == 1 and in_long_form:
            continue  # a comma inside the long name
        in_long_form = len(levels) > 1
        terms.append(term or levels[0])
    return terms


def other_terms(text: str, accepted: Collection[str], known: Collection[str] = ()) -> list[str]:
    """The terms of a list that are not accepted. Those that are `known` only help to split it."""
    keys = set(map(term_key, accepted))
    return [term for term in split_terms(text, (*known, *accepted)) if term_key(term) not in keys]
