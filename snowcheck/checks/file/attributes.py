"""Attributes of the wrong kind. These run first, so that every other rule can trust what it reads."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import ERROR, NOTE, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import counted, listed, quoted
from snowcheck.header.edits import SetAttribute
from snowcheck.header.model import Array, Header, Value, Variable, format_for_message, label

rules = RuleGroup[Subject](fixes_format_only=True)

# These give the stored numbers their meaning, so stamping never replaces or drops one.
MEANING = {
    *("scale_factor", "add_offset", "units", "calendar", "_FillValue", "missing_value"),
    *("flag_values", "flag_masks", "flag_meanings"),
}
PROSE = {
    "title",
    "summary",
    "comment",
    "history",
    "source",
    "references",
    "institution",
    "keywords",
    "long_name",
}
PROSE |= {"creator_name", "keywords_vocabulary", "spatial_ref", "crs_wkt"}

_TEXT = {
    *(
        "units",
        "units_metadata",
        "standard_name",
        "long_name",
        "flag_meanings",
        "axis",
        "positive",
        "calendar",
    ),
    *(
        "ancillary_variables",
        "grid_mapping",
        "bounds",
        "coordinates",
        "climatology",
        "formula_terms",
    ),
    *(
        "cell_methods",
        "cell_measures",
        "cf_role",
        "compress",
        "comment",
        "institution",
        "references",
        "source",
    ),
    *("grid_mapping_name", "GeoTransform", "spatial_ref", "crs_wkt"),
}
_GLOBAL_TEXT = {"featureType", "external_variables"}
# How many numbers each has; None for one or more.
_NUMBERS = dict.fromkeys(("flag_values", "flag_masks", "missing_value")) | {
    "valid_range": 2,
    "actual_range": 2,
}
_NUMBERS |= dict.fromkeys(("valid_min", "valid_max", "scale_factor", "add_offset", "_FillValue"), 1)
_NUMBERS |= dict.fromkeys(
    ("semi_major_axis", "semi_minor_axis", "inverse_flattening", "earth_radius"), 1
)
_NUMBERS |= {"longitude_of_prime_meridian": 1}
_OF_STORED_TYPE = {
    "flag_values",
    "flag_masks",
    "missing_value",
    "valid_range",
    "valid_min",
    "valid_max",
}
_TEXT_OR_NUMBER = re.compile(r"geospatial_\w+_(min|max|resolution)")
_CDL_NUMBER = re.compile(
    r"([+-]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:e[+-]?\d{1,2})?)(?:u?(?:b|s|ll?)?|f|d)",
    re.I | re.A,
)
_UNDECODED = re.compile("[\udc80-\udcff]")


@dataclass(frozen=True, slots=True)
class _Attribute:
    variable: Variable | None
    name: str
    value: Value
    known: bool  # to CF or the profile

    @property
    def owner(self) -> str | None:
        return self.variable.name if self.variable else None

    def fault(
        self, problem: str, better: Value | None, *, mendable: bool = True, **details: Any
    ) -> Fault:
        fix = (SetAttribute(self.owner, self.name, better),)
        message = f"{label(self.owner, self.name)} {problem}"
        return Fault(message, self.owner, self.name, fix=fix, mendable=mendable, **details)


def _known_names(required: tuple[str, ...], variable: Variable | None) -> set[str]:
    if variable is None:
        return {*required, *_GLOBAL_TEXT}
    return {*_TEXT, *_NUMBERS} if variable.numeric else _TEXT


def _attributes(s: Subject) -> list[_Attribute]:
    return _attributes_of(s.header, s.profile.required)


@lru_cache(maxsize=1)  # each rule here walks them all, and mostly of the same header
def _attributes_of(header: Header, required: tuple[str, ...]) -> list[_Attribute]:
    found = []
    for owner, attributes in header.owners():
        variable = header.variables[owner] if owner else None
        known = _known_names(required, variable)
        found += [
            _Attribute(variable, name, value, name in known) for name, value in attributes.items()
        ]
    return found


@rules.add("attribute.name", ERROR, "CF 2.3: names are case-sensitive")
def misspelt_name(s: Subject) -> Iterator[Fault]:
    """An attribute's name differs from the right one only in case or by a blank, so no reader finds it.

    Beside the right one it is a warning, and stays: only the producer knows which of the two holds.
    """
    renamed = set()
    for a in _attributes(s):
        if a.known:
            continue
        folded = re.sub(r"[ -]+", "_", a.name.strip()).casefold()
        known = _known_names(s.profile.required, a.variable)
        right = next((name for name in known if name.casefold() == folded), None)
        if right and s.header.get(a.owner, right) is None and (a.owner, right) not in renamed:
            renamed.add((a.owner, right))
            fix = SetAttribute(a.owner, a.name, None), SetAttribute(a.owner, right, a.value)
            message = (
                f"{label(a.owner, right)} is spelled {quoted(a.name)}; expected {quoted(right)}"
            )
            # A fill value that has had no effect so far would give pixels a new meaning.
            yield Fault(message, a.owner, right, fix=fix, mendable=right != "_FillValue")
        elif right:
            message = (
                f"{label(a.owner, a.name)} stands beside {right}, and readers see only the latter"
            )
            yield Fault(message, a.owner, a.name, severity=WARNING)


@rules.add("attribute.type", ERROR, "CF 2.2 and appendix A")
def wrong_type(s: Subject) -> Iterator[Fault]:
    """An attribute has the kind of value that CF gives it: one text, or so many finite numbers.

    From CF 1.12, no attribute at all may be an array of strings.
    """
    for a in _attributes(s):
        if not a.known:
            if isinstance(a.value, tuple) and len(a.value) > 1 and cf_version(s) >= (1, 12):
                yield a.fault("is an array of strings; expected one text", ", ".join(a.value))
        elif len(a.value.strip() if isinstance(a.value, str) else a.value) == 0:
            if a.name != "units" or not isinstance(a.value, str):  # empty units are a plain number
                optional = a.variable is not None and a.name in PROSE
                yield a.fault("is empty (blank)", None, severity=WARNING if optional else None)
        elif a.variable and a.name in _NUMBERS:
            yield from _expect_numbers(a, a.variable)
        elif not isinstance(a.value, str):
            yield from _expect_text(a)


def _expect_text(a: _Attribute) -> Iterator[Fault]:
    joint = "\n" if a.name == "history" else " " if a.variable else ", "
    if isinstance(a.value, tuple):
        yield a.fault(
            f"is an array of strings, {format_for_message(a.value)}; expected one text",
            joint.join(a.value),
        )
    elif not np.isfinite(a.value).all():
        yield a.fault(
            f"is {format_for_message(a.value)}, which is no value (NaN)",
            None,
            mendable=a.name not in MEANING,
        )
    elif len(a.value) > 1 or not _TEXT_OR_NUMBER.fullmatch(a.name):
        yield a.fault(
            f"is a number, {format_for_message(a.value)}; expected text",
            joint.join(map(str, a.value)),
        )


def _expect_numbers(a: _Attribute, variable: Variable) -> Iterator[Fault]:
    count = _NUMBERS[a.name]
    expected = counted(count, "number") if count else "numbers"
    numbers = a.value if isinstance(a.value, np.ndarray) else _parse_numbers(a.value)
    may_be_nan = a.name in ("_FillValue", "missing_value")
    if (
        numbers is None
        or numbers.size != (count or numbers.size)
        or not (may_be_nan or np.isfinite(numbers).all())
    ):
        yield a.fault(
            f"is {format_for_message(a.value)}; expected {expected}",
            None,
            mendable=a.name not in MEANING,
        )
    elif numbers is not a.value:
        typed = variable.stored(numbers) if a.name in _OF_STORED_TYPE else None
        yield a.fault(
            f"is text, {format_for_message(a.value)}; expected {expected}",
            numbers if typed is None else typed,
        )


def _parse_numbers(value: str | tuple[str, ...]) -> Array | None:
    """Reads '0U 1U' and '[0, 254]'."""
    words = re.findall(r"[^\s,;\[\]()]+", value if isinstance(value, str) else " ".join(value))
    numbers = [float(match[1]) for word in words if (match := _CDL_NUMBER.fullmatch(word))]
    return np.array(numbers) if words and len(numbers) == len(words) else None


@rules.add("attribute.encoding", WARNING, "CF 2.2")
def encoding(s: Subject) -> Iterator[Fault]:
    """Text is UTF-8, undamaged. From CF 1.12 that is required, in normal form C.

    Stamping converts Latin-1 where the bytes allow no other reading, and leaves other bytes alone.
    """
    required = cf_version(s) >= (1, 12)
    for a in _attributes(s):
        text = a.value
        if not isinstance(text, str) or text.isascii():
            continue
        if stray := _UNDECODED.search(text):
            problem = f"is not UTF-8: it has the byte {quoted(stray[0])}, as Latin-1 text would"
            # Bytes 0x80 to 0x9f are no Latin-1 characters; they belong to some other code page.
            if re.search("[\udc80-\udc9f]", text):
                yield Fault(
                    f"{label(a.owner, a.name)} {problem}",
                    a.owner,
                    a.name,
                    severity=ERROR if required else None,
                )
            else:
                latin = _UNDECODED.sub(lambda byte: chr(ord(byte[0]) - 0xDC00), text)
                yield a.fault(
                    problem,
                    unicodedata.normalize("NFC", latin),
                    severity=ERROR if required else None,
                )
        elif required and not unicodedata.is_normalized("NFC", text):
            yield a.fault(
                "is not in Unicode normal form C",
                unicodedata.normalize("NFC", text),
                severity=ERROR,
            )
        elif "\ufffd" in text:
            message = (
                f"{label(a.owner, a.name)} has U+FFFD, the mark of a character lost in a conversion"
            )
            yield Fault(message, a.owner, a.name)


@rules.add("attribute.whitespace", ERROR, "CCI Data Standards; CF appendix A")
def whitespace(s: Subject) -> Iterator[Fault]:
    """A value that programs compare has no blank or line break around it.

    On a variable this is a warning, since most readers trim those attributes.
    """
    for a in _attributes(s):
        if (
            a.known
            and a.name not in PROSE
            and isinstance(a.value, str)
            and a.value != a.value.strip()
        ):
            what = "a line break" if "\n" in a.value or "\r" in a.value else "a blank"
            problem = f"is {format_for_message(a.value)}, which starts or ends with {what}"
            yield a.fault(problem, a.value.strip(), severity=WARNING if a.variable else None)


def _stored_oddly(
    s: Subject, places: frozenset[tuple[str | None, str]], problem: str
) -> Iterator[Fault]:
    odd = (
        [a for a in _attributes(s) if (a.owner, a.name) in places and isinstance(a.value, str)]
        if places
        else []
    )
    if odd:
        variable, attribute = (odd[0].owner, odd[0].name) if len(odd) == 1 else (None, None)
        fix = tuple(SetAttribute(a.owner, a.name, a.value) for a in odd)
        names = listed([label(a.owner, a.name) for a in odd])
        yield Fault(f"{names}: {problem}", variable, attribute, fix=fix, mendable=True)


@rules.add("attribute.string-type", WARNING, "CF 2.2")
def string_type(s: Subject) -> Iterator[Fault]:
    """Text is stored as NC_CHAR. CF allows NC_STRING from 1.8, but Fortran readers refuse it."""
    yield from _stored_oddly(
        s, s.header.strings, "stored as NC_STRING, which Fortran cannot read; expected NC_CHAR"
    )


@rules.add("attribute.nul", NOTE, "CF 2.2")
def nul(s: Subject) -> Iterator[Fault]:
    """Text holds a NUL character, as C programs leave at its end. Readers drop it."""
    yield from _stored_oddly(s, s.header.with_nul, "holds a NUL character")
