"""Which global attributes a file needs, and those that identify it and its standards."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.cf.roles import axis_of
from snowcheck.checks.expected import NEWEST_CF, cf_version, global_value
from snowcheck.checks.fault import Fault, wrong_value
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.isotime import parse_duration, parse_moment, parse_other_iso, to_iso
from snowcheck.common.wording import quoted
from snowcheck.header.model import Value, format_for_message
from snowcheck.profiles.claims import claimed_cf

rules = RuleGroup[Subject]()

SOURCE = "CCI Data Standards; PUG table 5.1"

UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
# A DOI, perhaps after "doi:" or as a link.
DOI = re.compile(r"(?:doi:|https?://(?:dx\.)?doi\.org/)?(10\.[0-9]{4,9}/\S+)", re.IGNORECASE)
# A number, perhaps with a unit and a remark in brackets, as in "0.05 degree (about 5 km)".
_QUANTITY = re.compile(
    r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?) ?([a-z_°]*)(?: \(.*\))?",
    re.IGNORECASE | re.ASCII,
)
_ANY_CF = re.compile(
    r"""
    (?:[/;+&]|(?<![^\s,]))   # a sign that joins it to the word before, or the start of a word
    (?:CF[ _:-]?v?[0-9.]*    # a CF version in any spelling,
      |(?<!\w[ ])1\.[0-9]+)  # or a bare number that is not another convention's version
    (?:[/;+&]|(?![^\s,]))    # a sign that joins it to the next word, or the end of a word
    """,
    re.IGNORECASE | re.VERBOSE,
)
# The version, and perhaps a year or a date, as in "CCI Data Standards v2.3, 2021".
_STANDARDS = re.compile(r"CCI Data Standards v([0-9.]+?)(?:,? (?:\d\d/\d\d/)?(\d{4}))?")


def wrong_global_attribute(
    subject: Subject, name: str, expected: str | None = None, **details: Any
) -> Fault:
    right = global_value(subject, name)
    return wrong_value(subject, None, name, right, expected=expected, **details)


def quantity(value: Value | None) -> tuple[float, str] | None:
    """A number and its unit. Most producers store numbers as text."""
    if isinstance(value, np.ndarray):
        return float(value[0]), ""
    match = _QUANTITY.fullmatch(str(value)[:100])
    if not match:
        return None
    return float(match[1]), match[2].lower()


@rules.add("global.missing", ERROR, SOURCE)
def missing(subject: Subject) -> Iterator[Fault]:
    """The file has every required global attribute, including all that an INSPIRE record needs.

    A file without a grid needs none of those that describe one.
    """
    profile = subject.profile
    for name in profile.required:
        if name in subject.header.attributes:
            continue
        if name in profile.only_with_grid and not _has_grid(subject):
            continue
        message = f"{name} is missing"
        inspire_element = profile.inspire.get(name)
        if inspire_element:
            message += f"; an INSPIRE record needs it for its {inspire_element}"
        yield replace(wrong_global_attribute(subject, name, "a value"), message=message)


def _has_grid(subject: Subject) -> bool:
    if subject.profile.product:
        return True
    for variable in subject.header.variables.values():
        if not variable.is_coordinate:
            continue
        if variable.name in ("lat", "lon") or axis_of(variable) in ("X", "Y"):
            return True
    return False


@rules.add("cf.conventions", ERROR, "CF 2.6.1; PUG 5.2.2")
def conventions(subject: Subject) -> Iterator[Fault]:
    """Conventions names one CF version, alone or in a list: for a product, that of its release.

    A version that no rule set knows may claim a newer one, and is then checked against that.
    """
    found = needs.global_text(subject, "Conventions")
    claimed = set(claimed_cf(found))
    if subject.profile.product and claimed != {subject.product.cf}:
        right = _with_cf_version(found, subject.product.cf)
        expected = f"'CF-{subject.product.cf}', alone or in a list"
        source = subject.profile.sources.get("version")
        yield wrong_value(subject, None, "Conventions", right, expected=expected, source=source)
    elif len(claimed) != 1:
        expected = "one CF version, such as 'CF-1.12'"
        yield wrong_value(subject, None, "Conventions", None, expected=expected)
    elif cf_version(subject) > NEWEST_CF:
        major, minor = NEWEST_CF
        message = (
            f"Conventions is {format_for_message(found)}; "
            f"the file is checked against CF-{major}.{minor}, the newest known"
        )
        yield Fault(message, attribute="Conventions", severity=WARNING)


def _with_cf_version(text: str, version: str) -> str:
    """Puts this CF version first in a list of conventions, and keeps all that are not CF."""
    without_cf = _ANY_CF.sub(" ", text)
    if "," not in text:
        return " ".join([f"CF-{version}", *without_cf.split()])
    others = [part.strip() for part in without_cf.split(",") if part.strip()]
    return ", ".join([f"CF-{version}", *others])


@rules.add("global.format-version", ERROR, SOURCE)
def format_version(subject: Subject) -> Iterator[Fault]:
    """format_version names the profile's version of the CCI Data Standards.

    The year may be left out.
    """
    found = needs.global_text(subject, "format_version")
    version = subject.profile.standards
    year = str(subject.profile.standards_year)
    match = _STANDARDS.fullmatch(found)
    if not match or match[1] != version or match[2] not in (None, year):
        yield wrong_global_attribute(subject, "format_version")


@rules.add("global.fixed-value", ERROR, SOURCE)
def fixed_value(subject: Subject) -> Iterator[Fault]:
    """An attribute for which only one value or a few are allowed has such a value.

    Numbers and durations are compared by their meaning.
    """
    needs.global_attributes(subject, *subject.profile.fixed, *subject.profile.choices)
    for name, right in subject.profile.fixed.items():
        found = subject.header.attributes.get(name)
        if found is not None and not _means_the_same(found, right):
            yield wrong_global_attribute(subject, name)
    for name, choices in subject.profile.choices.items():
        text = subject.header.text(name)
        allowed = [choice.casefold() for choice in choices]
        if text is not None and text.casefold() not in allowed:
            yield wrong_global_attribute(subject, name, " or ".join(map(quoted, choices)))


def _means_the_same(found: Value, right: str | float) -> bool:
    if not isinstance(right, str):
        number_and_unit = quantity(found)
        return number_and_unit is not None and number_and_unit[0] == right
    if str(found) == right:
        return True
    duration = parse_duration(right)
    return duration is not None and parse_duration(str(found)) == duration


@rules.add("global.tracking-id", ERROR, SOURCE)
def tracking_id(subject: Subject) -> Iterator[Fault]:
    """tracking_id is a UUID of any version, in upper or lower case."""
    if not UUID.fullmatch(needs.global_text(subject, "tracking_id")):
        yield wrong_global_attribute(subject, "tracking_id", "a UUID")


@rules.add("global.date-created", ERROR, SOURCE)
def date_created(subject: Subject) -> Iterator[Fault]:
    """date_created is an ISO 8601 date, with or without a time.

    Stamping converts a date in another form only if it can be read in just one way.
    """
    found = needs.global_text(subject, "date_created")
    if parse_moment(found) or parse_other_iso(found):
        return
    expected = "ISO 8601, such as '20250131T120000Z'"
    with_t = found.replace(" ", "T", 1)
    if parse_moment(with_t):
        fault = wrong_value(subject, None, "date_created", with_t, expected=expected)
        yield replace(fault, condition="blank-for-t")
    else:
        yield wrong_value(subject, None, "date_created", to_iso(found), expected=expected)


@rules.add("global.placeholder", WARNING, SOURCE)
def placeholder(subject: Subject) -> Iterator[Fault]:
    """No attribute holds a placeholder, such as TBD, the nil UUID or an impossible date_created.

    A date is impossible if it is in 1970, in the future, or before the day that was observed.
    """
    needs.any_attribute(subject)
    yield from _placeholder_words(subject)
    digits = set(subject.header.text("tracking_id") or "") - {"-"}
    if len(digits) == 1:
        yield wrong_global_attribute(subject, "tracking_id", "a UUID of its own, not a placeholder")
    created = date_created_of(subject)
    if created is None:
        return
    why = _why_impossible(created, subject.day)
    if why:
        expected = f"the time of writing; this one is {why}"
        yield wrong_value(subject, None, "date_created", None, expected=expected)


def _placeholder_words(subject: Subject) -> Iterator[Fault]:
    placeholders = subject.profile.placeholders
    if not placeholders:
        return
    for owner, attributes in subject.header.owners():
        for name, text in attributes.items():
            if not isinstance(text, str):
                continue
            # A long history may well quote a command, or a value that was replaced.
            if name == "history" and len(text) >= 20:
                continue
            if _has_placeholder(text, placeholders):
                expected = "a value in place of the placeholder"
                yield wrong_value(subject, owner, name, None, expected=expected)


def date_created_of(subject: Subject) -> datetime | None:
    """The time that the file states. A blank may stand for the T, as in released files."""
    text = (subject.as_read.text("date_created") or "").strip()
    return parse_moment(text.replace(" ", "T", 1))


def is_in_the_future(moment: datetime) -> bool:
    """One day is allowed for time zones."""
    return moment.date() > date.today() + timedelta(1)


@lru_cache(maxsize=256)  # the days of a series share most texts
def _has_placeholder(text: str, placeholders: tuple[str, ...]) -> bool:
    """Within a text the case must match, so that an ordinary word is not taken for one."""
    words = "|".join(map(re.escape, placeholders))
    as_one_word = rf"(?<![A-Za-z0-9])({words})(?![A-Za-z0-9])"
    as_whole_text_in_any_case = rf"\A\W*(?i:{words})\W*\Z"
    return bool(re.search(f"{as_one_word}|{as_whole_text_in_any_case}", text))


def _why_impossible(created: datetime, observed: date | None) -> str | None:
    if created.year <= 1970:
        return "the zero of a clock that was not set"
    if is_in_the_future(created):
        return "in the future"
    if observed and created.date() < observed:
        return f"before the day observed, {observed}"
    return None
