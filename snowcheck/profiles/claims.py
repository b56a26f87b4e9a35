"""The versions of the standards that a file claims to follow."""

import re
from dataclasses import replace

from snowcheck.header.model import Header
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.model import Profile, version_key

# A word such as CF-1.9, with a blank, a comma or nothing on each side.
_CF = re.compile(r"(?<![^\s,])CF-([0-9]{1,3}\.[0-9]{1,3})(?![^\s,])")


def claimed_cf(conventions: str) -> list[str]:
    """The CF versions in a `Conventions` list, which blanks or commas separate."""
    return _CF.findall(conventions)


def claimed_standards(header: Header, catalog: Catalog) -> Profile:
    """The profile of the CCI Data Standards that format_version names, or else the newest."""
    version = re.search(r"[0-9]\.[0-9]+", header.text("format_version") or "")
    if not version:
        return catalog.generic
    return catalog.standards.get(f"cci-{version[0]}", catalog.generic)


def with_claimed_cf(profile: Profile, header: Header) -> Profile:
    """Lets a product version that no rule set knows use a newer CF than the version it follows."""
    product = profile.product
    if product is None or not product.follows:
        return profile
    claims = claimed_cf(header.text("Conventions") or "")
    if len(claims) == 1 and version_key(claims[0]) > version_key(product.cf):
        return replace(profile, product=replace(product, cf=claims[0]))
    return profile
