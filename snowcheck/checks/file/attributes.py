"""Attributes of the wrong kind. These rules run first, so that others can trust what they read."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.cf.versions import defines_actual_range
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault
from snowcheck.checks.file import attribute_kinds as kinds
from snowcheck.checks.rule import ERROR, NOTE, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import counted, listed, quoted
from snowcheck.header.edits import SetAttribute
from snowcheck.header.model import Array, Header, Value, Variable, format_for_message, label

rules = RuleGroup[Subject](fixes_format_only=True)

# A number as CDL writes it, with a suffix for its type: 0UB, 1.5f, 2LL.
_CDL_NUMBER = re.compile(
    r"([+-]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:e[+-]?\d{1,2})?)(?:u?(?:b|s|ll?)?|f|d)",
    re.IGNORECASE | re.ASCII,
)
# Python keeps a byte that is not UTF-8 as the character 0xDC00 + byte.
_UNDECODED = re.compile("[\udc80-\udcff]")
# Bytes 0x80 to 0x9f are no Latin-1 characters, so they belong to some other code page.
_NOT_LATIN_1 = re.compile("[\udc80-\udc9f]")


class _Attribute(NamedTuple):
    variable: Variable | None  # None for a global attribute
    name: str
    value: Value
    known: bool  # whether CF or the profile defines it

    @property
    def owner(self) -> str | None:
        if self.variable is None:
            return None
        return self.variable.name

    def fault(self, problem: str, **details: Any) -> Fault:
        return Fault(f"{label(self.owner, self.name)} {problem}", self.owner, self.name, **details)

    def fault_with_fix(
        self, problem: str, better: Value | None, *, mendable: bool = True, **details: Any
    ) -> Fault:
        """The fix sets the attribute to `better`, or removes it if that is None."""
        fix = (SetAttribute(self.owner, self.name, better),)
        return self.fault(problem, fix=fix, mendable=mendable, **details)


def _known_names(required: tuple[str, ...], variable: Variable | None) -> set[str]:
    if variable is None:
        return {*required, *kinds.GLOBAL_TEXT}
    if variable.numeric:
        return {*kinds.TEXT, *kinds.NUMBERS}
    return kinds.TEXT


def _attributes(subject: Subject) -> list[_Attribute]:
    needs.any_attribute(subject)
    return _attributes_of(subject.header, subject.profile.required)


@lru_cache(maxsize=1)  # every rule here goes through all attributes, mostly of the same header
def _attributes_of(header: Header, required: tuple[str, ...]) -> list[_Attribute]:
    found = []
    for owner, attributes in header.owners():
        variable = None
        if owner:
            variable = header.variables[owner]
        known = _known_names(required, variable)
        for name, value in attributes.items():
            found.append(_Attribute(variable, name, value, name in known))
    return found


@rules.add("attribute.name", ERROR, "CF 2.3: names are case-sensitive")
def misspelt_name(subject: Subject) -> Iterator[Fault]:
    """An attribute's name is wrong only in case or by a blank, so that no reader finds it.

    If the file has the right name too, this is a warning and stamping leaves it. Only the producer
    knows which of the two values holds.
    """
    renamed = set()
    for attribute in _attributes(subject):
        if attribute.known:
            continue
        right = _intended_name(subject, attribute)
        if right is None:
            continue
        owner = attribute.owner
        if subject.header.get(owner, right) is not None or (owner, right) in renamed:
            problem = f"stands beside {right}, and readers see only the latter"
            yield attribute.fault(problem, severity=WARNING)
            continue
        renamed.add((owner, right))
        remove_wrong = SetAttribute(owner, attribute.name, None)
        add_right = SetAttribute(owner, right, attribute.value)
        spelled = quoted(attribute.name)
        message = f"{label(owner, right)} is spelled {spelled}; expected {quoted(right)}"
        # A fill value that has had no effect so far would give pixels a new meaning.
        mendable = right != "_FillValue"
        yield Fault(message, owner, right, fix=(remove_wrong, add_right), mendable=mendable)


def _intended_name(subject: Subject, attribute: _Attribute) -> str | None:
    """The known name that differs only in case, or has an underscore for blanks or hyphens."""
    simplified = re.sub(r"[ -]+", "_", attribute.name.strip()).casefold()
    for name in _known_names(subject.profile.required, attribute.variable):
        if name.casefold() == simplified:
            return name
    return None


@rules.add("attribute.type", ERROR, "CF 2.2 and appendix A")
def wrong_type(subject: Subject) -> Iterator[Fault]:
    """An attribute has the kind of value that CF gives it: one text, or finite numbers.

    The count of the numbers must be right too. From CF 1.12, no attribute at all may be an array of
    strings.
    """
    for attribute in _attributes(subject):
        value = attribute.value
        if not attribute.known:
            if isinstance(value, tuple) and len(value) > 1 and cf_version(subject) >= (1, 12):
                problem = "is an array of strings; expected one text"
                yield attribute.fault_with_fix(problem, ", ".join(value))
        elif attribute.name == "actual_range" and not defines_actual_range(subject):
            continue
        elif _is_empty(value):
            yield from _faults_if_empty(attribute)
        elif attribute.variable and attribute.name in kinds.NUMBERS:
            yield from _expect_numbers(attribute, attribute.variable)
        elif not isinstance(value, str):
            yield from _expect_text(attribute, value)


def _is_empty(value: Value) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return len(value) == 0


def _faults_if_empty(attribute: _Attribute) -> Iterator[Fault]:
    if attribute.name == "units" and isinstance(attribute.value, str):
        return  # empty units mean a plain number
    severity = None
    may_list_nothing = attribute.name in ("coordinates", "ancillary_variables")
    if attribute.variable is not None and (attribute.name in kinds.PROSE or may_list_nothing):
        severity = WARNING
    yield attribute.fault_with_fix("is empty (blank)", None, severity=severity)


def _expect_text(attribute: _Attribute, value: Array | tuple[str, ...]) -> Iterator[Fault]:
    if attribute.name == "history":
        separator = "\n"
    elif attribute.variable:
        separator = " "
    else:
        separator = ", "
    if isinstance(value, tuple):
        problem = f"is an array of strings, {format_for_message(value)}; expected one text"
        yield attribute.fault_with_fix(problem, separator.join(value))
    elif not np.isfinite(value).all():
        problem = f"is {format_for_message(value)}, which is no value (NaN)"
        yield attribute.fault_with_fix(problem, None, mendable=attribute.name not in kinds.MEANING)
    elif len(value) > 1 or not kinds.TEXT_OR_NUMBER.fullmatch(attribute.name):
        problem = f"is a number, {format_for_message(value)}; expected text"
        yield attribute.fault_with_fix(problem, separator.join(map(str, value)))


def _expect_numbers(attribute: _Attribute, variable: Variable) -> Iterator[Fault]:
    value = attribute.value
    numbers = _numbers_in(value)
    are_usable = numbers is not None and _are_usable(attribute.name, numbers)
    if are_usable and isinstance(value, np.ndarray):
        return
    count = kinds.NUMBERS[attribute.name]
    expected = "numbers"
    if count:
        expected = counted(count, "number")
    if numbers is None or not are_usable:
        problem = f"is {format_for_message(value)}; expected {expected}"
        yield attribute.fault_with_fix(problem, None, mendable=attribute.name not in kinds.MEANING)
        return
    if attribute.name in kinds.OF_STORED_TYPE:
        stored = variable.stored(numbers)
        if stored is not None:
            numbers = stored
    problem = f"is text, {format_for_message(value)}; expected {expected}"
    yield attribute.fault_with_fix(problem, numbers)


def _are_usable(name: str, numbers: Array) -> bool:
    """Whether the count is right and the numbers are finite. A fill value may be NaN."""
    count = kinds.NUMBERS[name]
    if count and numbers.size != count:
        return False
    return name in ("_FillValue", "missing_value") or bool(np.isfinite(numbers).all())


def _numbers_in(value: Value) -> Array | None:
    """The numbers of an attribute, also from text such as '0U 1U' and '[0, 254]'."""
    if isinstance(value, np.ndarray):
        return value
    if isinstance(value, tuple):
        value = " ".join(value)
    numbers = []
    # Blanks, commas, semicolons and brackets separate the words.
    for word in re.findall(r"[^\s,;\[\]()]+", value):
        match = _CDL_NUMBER.fullmatch(word)
        if not match:
            return None
        numbers.append(float(match[1]))
    if not numbers:
        return None
    return np.array(numbers)


@rules.add("attribute.encoding", WARNING, "CF 2.2")
def encoding(subject: Subject) -> Iterator[Fault]:
    """Text is undamaged UTF-8. From CF 1.12 that is required, in normal form C.

    Stamping converts Latin-1 where the bytes allow no other reading, and leaves other bytes alone.
    """
    is_required = cf_version(subject) >= (1, 12)
    for attribute in _attributes(subject):
        text = attribute.value
        if not isinstance(text, str) or text.isascii():
            continue
        if _UNDECODED.search(text):
            fault = _not_utf_8(attribute, text)
            if is_required:
                fault = replace(fault, severity=ERROR)
            yield fault
        elif is_required and not unicodedata.is_normalized("NFC", text):
            normal = unicodedata.normalize("NFC", text)
            problem = "is not in Unicode normal form C"
            yield attribute.fault_with_fix(problem, normal, severity=ERROR)
        elif "\ufffd" in text:
            yield attribute.fault("has U+FFFD, the mark of a character lost in a conversion")


def _not_utf_8(attribute: _Attribute, text: str) -> Fault:
    first_byte = _UNDECODED.findall(text)[0]
    problem = f"is not UTF-8: it has the byte {quoted(first_byte)}, as Latin-1 text would"
    if _NOT_LATIN_1.search(text):
        return attribute.fault(problem)
    as_latin_1 = _UNDECODED.sub(lambda byte: chr(ord(byte[0]) - 0xDC00), text)
    return attribute.fault_with_fix(problem, unicodedata.normalize("NFC", as_latin_1))


@rules.add("attribute.whitespace", ERROR, "CCI Data Standards; CF appendix A")
def whitespace(subject: Subject) -> Iterator[Fault]:
    """A value that programs compare has no blank or line break around it.

    On a variable this is a warning, since most readers trim those attributes.
    """
    for attribute in _attributes(subject):
        text = attribute.value
        if not attribute.known or attribute.name in kinds.PROSE:
            continue
        if not isinstance(text, str) or text == text.strip():
            continue
        extra = "a blank"
        if "\n" in text or "\r" in text:
            extra = "a line break"
        severity = None
        if attribute.variable:
            severity = WARNING
        problem = f"is {format_for_message(text)}, which starts or ends with {extra}"
        yield attribute.fault_with_fix(problem, text.strip(), severity=severity)


def _stored_oddly(
    subject: Subject, places: frozenset[tuple[str | None, str]], problem: str
) -> Iterator[Fault]:
    """Gives one fault for all texts in `places`. Writing them again stores them correctly."""
    if not places:
        return
    names, fix = [], []
    for attribute in _attributes(subject):
        if (attribute.owner, attribute.name) in places and isinstance(attribute.value, str):
            names.append((attribute.owner, attribute.name))
            fix.append(SetAttribute(attribute.owner, attribute.name, attribute.value))
    if not names:
        return
    labels = listed([label(owner, name) for owner, name in names])
    fault = Fault(f"{labels}: {problem}", fix=tuple(fix), mendable=True)
    if len(names) == 1:
        owner, name = names[0]
        fault = replace(fault, variable=owner, attribute=name)
    yield fault


@rules.add("attribute.string-type", WARNING, "CF 2.2")
def string_type(subject: Subject) -> Iterator[Fault]:
    """Text is stored as NC_CHAR. CF allows NC_STRING from 1.8, but Fortran readers refuse it."""
    yield from _stored_oddly(
        subject,
        subject.header.strings,
        "stored as NC_STRING, which Fortran cannot read; expected NC_CHAR",
    )


@rules.add("attribute.nul", NOTE, "CF 2.2")
def nul(subject: Subject) -> Iterator[Fault]:
    """Text holds a NUL character, as C programs leave at its end. Readers drop it."""
    yield from _stored_oddly(subject, subject.header.with_nul, "holds a NUL character")
