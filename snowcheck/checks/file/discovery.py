"""The global attributes by which people find and cite a file: contact, DOI and vocabularies."""

import re
from collections.abc import Iterator
from dataclasses import replace

from snowcheck.checks import needs
from snowcheck.checks.expected import creator_host
from snowcheck.checks.fault import Fault, wrong_value
from snowcheck.checks.file.global_attributes import DOI, SOURCE, wrong_global_attribute
from snowcheck.checks.rule import ERROR, NOTE, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import did_you_mean, listed, quoted
from snowcheck.profiles.vocabulary import other_terms

rules = RuleGroup[Subject]()

# Two to ten words with dots between them, as in "www.enveo.at".
_HOST = r"[a-z0-9-]{1,63}(?:\.[a-z0-9-]{1,63}){1,9}"
_URL = re.compile(rf"(https?|ftp)://{_HOST}([:/?#]\S*)?", re.IGNORECASE)
_URL_WITHOUT_SCHEME = re.compile(rf"{_HOST}(/\S*)?", re.IGNORECASE)
_EMAIL_ADDRESS = re.compile(rf"[\w.%+'-]{{1,64}}@{_HOST}", re.IGNORECASE)
# The table and its version, as in "CF Standard Name Table v93".
_NAME_TABLE = re.compile(r"standard[ _-]name[ _-]table\D{0,12}(\d{1,4})", re.IGNORECASE)
_CF_IN_GENERAL = re.compile(r"Climate and Forecast|CF.standard.name", re.IGNORECASE)
_GCMD = re.compile(r"GCMD|Global\s+Change\s+Master", re.IGNORECASE)


@rules.add("global.contact", ERROR, "CCI Data Standards; INSPIRE responsible party")
def contact(subject: Subject) -> Iterator[Fault]:
    """creator_url is a URL with its scheme, and creator_email one address or a list of them."""
    needs.global_attributes(subject, "creator_url", "creator_email")
    url = subject.header.text("creator_url")
    if url is not None and not _URL.fullmatch(url):
        right = None
        if _URL_WITHOUT_SCHEME.fullmatch(url):
            right = f"https://{url}"
        expected = "a URL that starts with http:// or https://"
        yield wrong_value(subject, None, "creator_url", right, expected=expected)
    email = subject.header.text("creator_email")
    if email is not None and not _is_list_of_addresses(email):
        yield _wrong_email(subject, email)


def _is_list_of_addresses(text: str) -> bool:
    parts = text.replace(";", ",").split(",")
    return all(_EMAIL_ADDRESS.fullmatch(part.strip()) for part in parts)


def _wrong_email(subject: Subject, text: str) -> Fault:
    expected = "an e-mail address and nothing else"
    addresses = _EMAIL_ADDRESS.findall(text[:2000])
    if not addresses:
        return wrong_value(subject, None, "creator_email", None, expected=expected)
    fault = wrong_value(subject, None, "creator_email", ", ".join(addresses), expected=expected)
    return replace(fault, condition="address-in-free-text")


@rules.add(
    "global.naming-authority", WARNING, "PUG table 5.1; released headers", products_only=True
)
def naming_authority(subject: Subject) -> Iterator[Fault]:
    """naming_authority is the producer's domain name in reverse, such as 'at.enveo'."""
    found = needs.global_text(subject, "naming_authority")
    if not re.fullmatch(_HOST, found, re.IGNORECASE):
        expected = "a domain name in reverse, such as 'at.enveo'"
        yield wrong_value(subject, None, "naming_authority", None, expected=expected)
        return
    reverse = ".".join(reversed(found.split(".")))
    if reverse == found:
        return
    # Only a domain that we know shows that the producer forgot to reverse it.
    host = creator_host(subject.header) or ""
    is_creators_domain = host == found or host.endswith(f".{found}")
    is_usual_domain = reverse == subject.profile.defaults.get("naming_authority")
    if is_creators_domain or is_usual_domain:
        yield wrong_value(subject, None, "naming_authority", reverse)


@rules.add("global.doi", ERROR, "PUG 1.3 and annex", products_only=True)
def doi(subject: Subject) -> Iterator[Fault]:
    """doi is the DOI of the release.

    A new version may have any DOI, but that of an earlier release is a warning.
    """
    found = needs.global_text(subject, "doi")
    product = subject.product
    match = DOI.fullmatch(found)
    if product.doi and (not match or match[1].lower() != product.doi.lower()):
        yield wrong_global_attribute(subject, "doi", source=subject.profile.sources.get("version"))
        return
    if not match:
        yield wrong_global_attribute(subject, "doi", "a DOI, such as '10.5285/...'")
        return
    owner = product.other_dois.get(match[1].lower())
    if owner:
        expected = f"one of its own; this one belongs to {owner}"
        yield wrong_global_attribute(subject, "doi", expected, severity=WARNING)


@rules.add("global.vocabulary", ERROR, "CCI vocabularies; PUG 5.1")
def vocabulary(subject: Subject) -> Iterator[Fault]:
    """platform and sensor are comma-separated CCI terms that agree with the product string.

    Case and punctuation do not count, and GCMD long forms are accepted. snowcheck knows only the
    terms that concern snow, so in other CCI files an unknown term is a note. A satellite of the
    right series that the PUG does not list is a warning.
    """
    needs.global_attributes(subject, *subject.profile.vocabulary)
    for name, known in subject.profile.vocabulary.items():
        found = subject.header.text(name)
        if found is None:
            continue
        if subject.profile.product:
            yield from _terms_against_product(subject, name, found)
            continue
        unknown = other_terms(found, known, known)
        if unknown:
            terms = listed([quoted(term) for term in unknown])
            hint = did_you_mean(unknown[0], known, 0.8)
            message = f"{name} has terms that snowcheck does not know: {terms}{hint}"
            yield Fault(message, None, name, severity=NOTE)


def _terms_against_product(subject: Subject, name: str, found: str) -> Iterator[Fault]:
    product = subject.product
    known = subject.profile.vocabulary[name]
    accepted = product.accepted[name]
    if not other_terms(found, accepted, known):
        return
    if other_terms(found, accepted + product.doubtful[name], known):
        expected = f"{listed(product.terms[name])} for {product.string}"
        yield wrong_global_attribute(subject, name, expected)
    else:
        expected = f"one of {listed(accepted)}"
        yield wrong_value(subject, None, name, None, expected=expected, severity=WARNING)


@rules.add("global.keywords-vocabulary", WARNING, SOURCE)
def keywords_vocabulary(subject: Subject) -> Iterator[Fault]:
    """The keywords come from GCMD, in any version."""
    if not _GCMD.search(needs.global_text(subject, "keywords_vocabulary")):
        expected = "the GCMD Science Keywords"
        yield wrong_value(subject, None, "keywords_vocabulary", None, expected=expected)


@rules.add("global.name-table", ERROR, "PUG table 5.1")
def name_table(subject: Subject) -> Iterator[Fault]:
    """standard_name_vocabulary names a version of the CF standard name table.

    It is a warning if that version is too old to have the file's names, or if the attribute names
    the CF conventions instead, as the PSD does.
    """
    name = "standard_name_vocabulary"
    found = needs.global_text(subject, name)
    match = _NAME_TABLE.search(found)
    if not match:
        severity = None
        if not subject.profile.product or _CF_IN_GENERAL.search(found):
            severity = WARNING
        expected = "a table, as in 'CF Standard Name Table v93'"
        yield wrong_global_attribute(subject, name, expected, severity=severity)
    elif subject.profile.product:
        layer = subject.product.main_layer
        has_standard_name = subject.as_read.get(layer.name, "standard_name") is not None
        if has_standard_name and int(match[1]) < layer.name_table:
            expected = f"v{layer.name_table} or later, the first with {layer.standard_name}"
            yield wrong_global_attribute(subject, name, expected, severity=WARNING)
