"""Global attributes: presence, form and vocabulary."""

import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from snowcheck.checks.cf.roles import axis_of
from snowcheck.checks.expected import NEWEST_CF, cf_version, creator_host, global_value
from snowcheck.checks.fault import Fault, wrong_value
from snowcheck.checks.rule import ERROR, NOTE, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.isotime import parse_duration, parse_moment, parse_other_iso, to_iso
from snowcheck.common.wording import did_you_mean, listed, quoted
from snowcheck.header.model import Value, format_for_message
from snowcheck.profiles.claims import claimed_cf
from snowcheck.profiles.vocabulary import other_terms

rules = RuleGroup[Subject]()

SOURCE = "CCI Data Standards; PUG table 5.1"

UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
DOI = re.compile(r"(?:doi:|https?://(?:dx\.)?doi\.org/)?(10\.[0-9]{4,9}/\S+)", re.IGNORECASE)
_HOST = r"[a-z0-9-]{1,63}(?:\.[a-z0-9-]{1,63}){1,9}"
_ADDRESS = re.compile(rf"[\w.%+'-]{{1,64}}@{_HOST}", re.IGNORECASE)
_QUANTITY = re.compile(
    r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?) ?([a-z_°]*)(?: \(.*\))?", re.I | re.A
)
# However a CF version is spelled, down to a bare number, with what ties it to its neighbours.
_ANY_CF = re.compile(
    r"(?:[/;+&]|(?<![^\s,]))(?:CF[ _:-]?v?[0-9.]*|(?<!\w )1\.[0-9]+)(?:[/;+&]|(?![^\s,]))",
    re.IGNORECASE,
)
_STANDARDS = re.compile(r"CCI Data Standards v([0-9.]+?)(?:,? (?:\d\d/\d\d/)?(\d{4}))?")
_NAME_TABLE = re.compile(r"standard[ _-]name[ _-]table\D{0,12}(\d{1,4})", re.IGNORECASE)


def wrong_global_attribute(
    s: Subject, name: str, expected: str | None = None, **details: Any
) -> Fault:
    return wrong_value(s, None, name, global_value(s, name), expected=expected, **details)


def quantity(value: Value | None) -> tuple[float, str] | None:
    """A number and its unit. Most producers store numbers as text, some with a remark in brackets."""
    if isinstance(value, np.ndarray):
        return float(value[0]), ""
    match = _QUANTITY.fullmatch(str(value)[:100])
    return (float(match[1]), match[2].lower()) if match else None


@rules.add("global.missing", ERROR, SOURCE)
def missing(s: Subject) -> Iterator[Fault]:
    """The file has every required global attribute, which includes all that an INSPIRE record needs.

    A file without a grid needs none of those that describe one.
    """
    has_grid = s.profile.product or any(
        coordinate.is_coordinate
        and (axis_of(coordinate) in ("X", "Y") or coordinate.name in ("lat", "lon"))
        for coordinate in s.header.variables.values()
    )
    for name in s.profile.required:
        if name not in s.header.attributes and (has_grid or name not in s.profile.only_with_grid):
            fault = wrong_global_attribute(s, name, "a value")
            element = s.profile.inspire.get(name)
            need = f"; an INSPIRE record needs it for its {element}" if element else ""
            yield Fault(
                f"{name} is missing{need}",
                attribute=name,
                condition="absent",
                fix=fault.fix,
                mendable=fault.mendable,
            )


@rules.add("cf.conventions", ERROR, "CF 2.6.1; PUG 5.2.2")
def conventions(s: Subject) -> Iterator[Fault]:
    """Conventions names one CF version, alone or in a list: for a product, that of its release.

    A version that no rule set knows may claim a newer one, and is then checked against that.
    """
    if (found := s.header.text("Conventions")) is None:
        return
    claimed = set(claimed_cf(found))
    if s.profile.product and claimed != {s.product.cf}:
        others = [
            word.strip()
            for word in _ANY_CF.sub(" ", found).split("," if "," in found else None)
            if word.strip()
        ]
        right = (", " if "," in found else " ").join([f"CF-{s.product.cf}", *others])
        expected = f"'CF-{s.product.cf}', alone or in a list"
        yield wrong_value(
            s,
            None,
            "Conventions",
            right,
            expected=expected,
            source=s.profile.sources.get("version"),
        )
    elif len(claimed) != 1:
        yield wrong_value(
            s, None, "Conventions", None, expected="one CF version, such as 'CF-1.12'"
        )
    elif cf_version(s) > NEWEST_CF:
        message = (
            "Conventions is {}; the file is checked against CF-{}.{}, the newest known".format(
                format_for_message(found), *NEWEST_CF
            )
        )
        yield Fault(message, attribute="Conventions", severity=WARNING)


@rules.add("global.format-version", ERROR, SOURCE)
def format_version(s: Subject) -> Iterator[Fault]:
    """format_version names the profile's version of the CCI Data Standards, with or without its year."""
    if (found := s.header.text("format_version")) is not None:
        match = _STANDARDS.fullmatch(found)
        if (
            not match
            or match[1] != s.profile.standards
            or match[2] not in (None, str(s.profile.standards_year))
        ):
            yield wrong_global_attribute(s, "format_version")


@rules.add("global.fixed-value", ERROR, SOURCE)
def fixed_value(s: Subject) -> Iterator[Fault]:
    """An attribute with one right value, or a few, has it. Numbers and durations are compared by meaning."""
    for name, right in s.profile.fixed.items():
        found = s.header.attributes.get(name)
        if isinstance(right, str):
            duration = parse_duration(right)
            agrees = str(found) == right or (
                duration is not None and parse_duration(str(found)) == duration
            )
        else:
            agrees = (quantity(found) or (None,))[0] == right
        if found is not None and not agrees:
            yield wrong_global_attribute(s, name)
    for name, choices in s.profile.choices.items():
        if (text := s.header.text(name)) is not None and text.casefold() not in map(
            str.casefold, choices
        ):
            yield wrong_global_attribute(s, name, " or ".join(map(quoted, choices)))


@rules.add("global.tracking-id", ERROR, SOURCE)
def tracking_id(s: Subject) -> Iterator[Fault]:
    """tracking_id is a UUID, of any version and in either case."""
    if (found := s.header.text("tracking_id")) is not None and not UUID.fullmatch(found):
        yield wrong_global_attribute(s, "tracking_id", "a UUID")


@rules.add("global.date-created", ERROR, SOURCE)
def date_created(s: Subject) -> Iterator[Fault]:
    """date_created is an ISO 8601 date, with or without a time.

    Stamping converts a date in another form if it can be read in one way only, and otherwise leaves it.
    """
    if (
        (found := s.header.text("date_created")) is None
        or parse_moment(found)
        or parse_other_iso(found)
    ):
        return
    expected = "ISO 8601, such as '20250131T120000Z'"
    if parse_moment(with_t := found.replace(" ", "T", 1)):
        yield wrong_value(
            s, None, "date_created", with_t, expected=expected, condition="blank-for-t"
        )
    else:
        yield wrong_value(s, None, "date_created", to_iso(found), expected=expected)


@rules.add("global.placeholder", WARNING, SOURCE)
def placeholder(s: Subject) -> Iterator[Fault]:
    """No attribute holds a stand-in for a value, such as TBD, the nil UUID or an impossible date_created.

    That is a date in 1970, in the future, or before the day that was observed.
    """
    words = s.profile.placeholders
    for owner, attributes in s.header.owners() if words else ():
        for name, text in attributes.items():
            # A history may well quote a command, or a value that was replaced.
            if (
                isinstance(text, str)
                and _has_stand_in(text, words)
                and (name != "history" or len(text) < 20)
            ):
                yield wrong_value(
                    s, owner, name, None, expected="a value in place of the placeholder"
                )
    if len(set(s.header.text("tracking_id") or "") - {"-"}) == 1:
        yield wrong_global_attribute(s, "tracking_id", "a UUID of its own, not a placeholder")
    created = date_created_of(s)
    why = created and _why_impossible(created, s.day)
    if why:
        yield wrong_value(
            s, None, "date_created", None, expected=f"the time of writing; this one is {why}"
        )


def date_created_of(s: Subject) -> datetime | None:
    """As the file states it. A blank may stand for the T, as in released files."""
    text = (s.as_read.text("date_created") or "").strip()
    return parse_moment(text.replace(" ", "T", 1))


def is_in_the_future(moment: datetime) -> bool:
    """One day is allowed for time zones."""
    return moment.date() > date.today() + timedelta(1)


@lru_cache(maxsize=256)  # the days of a series share most texts
def _has_stand_in(text: str, placeholders: tuple[str, ...]) -> bool:
    words = "|".join(map(re.escape, placeholders))
    return bool(
        re.search(rf"(?<![A-Za-z0-9])({words})(?![A-Za-z0-9])|\A\W*(?i:{words})\W*\Z", text)
    )


def _why_impossible(created: datetime, observed: date | None) -> str | None:
    if created.year <= 1970:
        return "the zero of a clock that was not set"
    if is_in_the_future(created):
        return "in the future"
    if observed and created.date() < observed:
        return f"before the day observed, {observed}"
    return None


@rules.add("global.contact", ERROR, "CCI Data Standards; INSPIRE responsible party")
def contact(s: Subject) -> Iterator[Fault]:
    """creator_url is a URL with its scheme, and creator_email one address or a list of them."""
    url, email = s.header.text("creator_url"), s.header.text("creator_email")
    if url is not None and not re.fullmatch(rf"(?i)(https?|ftp)://{_HOST}([:/?#]\S*)?", url):
        right = f"https://{url}" if re.fullmatch(rf"(?i){_HOST}(/\S*)?", url) else None
        yield wrong_value(
            s, None, "creator_url", right, expected="a URL that starts with http:// or https://"
        )
    if email is not None and not all(
        _ADDRESS.fullmatch(part.strip()) for part in re.split("[,;]", email)
    ):
        addresses = _ADDRESS.findall(email[:2000])
        condition = "address-in-free-text" if addresses else None
        right = ", ".join(addresses) or None
        yield wrong_value(
            s,
            None,
            "creator_email",
            right,
            expected="an e-mail address and nothing else",
            condition=condition,
        )


@rules.add(
    "global.naming-authority", WARNING, "PUG table 5.1; released headers", products_only=True
)
def naming_authority(s: Subject) -> Iterator[Fault]:
    """naming_authority is the producer's domain name in reverse, such as 'at.enveo'."""
    if (found := s.header.text("naming_authority")) is None:
        return
    reverse = ".".join(reversed(found.split(".")))
    host = creator_host(s.header) or ""
    if not re.fullmatch(_HOST, found, re.IGNORECASE):
        yield wrong_value(
            s,
            None,
            "naming_authority",
            None,
            expected="a domain name in reverse, such as 'at.enveo'",
        )
    elif reverse != found and (
        f".{host}".endswith(f".{found}") or reverse == s.profile.defaults.get("naming_authority")
    ):
        yield wrong_value(s, None, "naming_authority", reverse)


@rules.add("global.doi", ERROR, "PUG 1.3 and annex", products_only=True)
def doi(s: Subject) -> Iterator[Fault]:
    """doi is that of the release. A new version may have any, but an earlier release's is a warning."""
    if (found := s.header.text("doi")) is None:
        return
    match = DOI.fullmatch(found)
    if s.product.doi and (not match or match[1].lower() != s.product.doi.lower()):
        yield wrong_global_attribute(s, "doi", source=s.profile.sources.get("version"))
    elif not match:
        yield wrong_global_attribute(s, "doi", "a DOI, such as '10.5285/...'")
    elif owner := s.product.other_dois.get(match[1].lower()):
        yield wrong_global_attribute(
            s, "doi", f"one of its own; this one belongs to {owner}", severity=WARNING
        )


@rules.add("global.vocabulary", ERROR, "CCI vocabularies; PUG 5.1")
def vocabulary(s: Subject) -> Iterator[Fault]:
    """platform and sensor are comma-separated CCI terms that agree with the product string.

    Case and punctuation do not count, and GCMD long forms are accepted. snowcheck knows only the
    terms that concern snow, so in other CCI files an unknown term is a note. A satellite of the
    right series that the PUG does not list is a warning.
    """
    for name, known in s.profile.vocabulary.items():
        if (found := s.header.text(name)) is None:
            continue
        accepted = s.product.accepted[name] if s.profile.product else known
        odd = other_terms(found, accepted, known)
        if odd and s.profile.product:
            if other_terms(found, accepted + s.product.doubtful[name], known):
                yield wrong_global_attribute(
                    s, name, f"{listed(s.product.terms[name])} for {s.product.string}"
                )
            else:
                yield wrong_value(
                    s, None, name, None, expected=f"one of {listed(accepted)}", severity=WARNING
                )
        elif odd:
            message = f"{name} has terms that snowcheck does not know: {listed([quoted(term) for term in odd])}"
            yield Fault(message + did_you_mean(odd[0], known, 0.8), None, name, severity=NOTE)


@rules.add("global.keywords-vocabulary", WARNING, SOURCE)
def keywords_vocabulary(s: Subject) -> Iterator[Fault]:
    """The keywords come from GCMD, in any version."""
    found = s.header.text("keywords_vocabulary")
    if found is not None and not re.search(r"(?i)GCMD|Global\s+Change\s+Master", found):
        yield wrong_value(
            s, None, "keywords_vocabulary", None, expected="the GCMD Science Keywords"
        )


@rules.add("global.name-table", ERROR, "PUG table 5.1")
def name_table(s: Subject) -> Iterator[Fault]:
    """standard_name_vocabulary names a version of the CF standard name table that has the file's names.

    Naming the CF conventions instead, as the PSD does, or too old a table, is a warning.
    """
    if (found := s.header.text("standard_name_vocabulary")) is None:
        return
    if not (match := _NAME_TABLE.search(found)):
        lenient = not s.profile.product or re.search(
            r"(?i)Climate and Forecast|CF.standard.name", found
        )
        expected = "a table, as in 'CF Standard Name Table v93'"
        yield wrong_global_attribute(
            s, "standard_name_vocabulary", expected, severity=WARNING if lenient else None
        )
        return
    for layer in s.product.layers[:1] if s.profile.product else ():
        if (
            int(match[1]) < layer.name_table
            and s.as_read.get(layer.name, "standard_name") is not None
        ):
            expected = f"v{layer.name_table} or later, the first with {layer.standard_name}"
            yield wrong_global_attribute(s, "standard_name_vocabulary", expected, severity=WARNING)
