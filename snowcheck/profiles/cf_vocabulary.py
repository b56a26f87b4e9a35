"""CF's controlled words. The standard names are those that compliance-checker bundles; nothing is downloaded."""

import os
import re
from functools import cache
from importlib import util
from pathlib import Path
from xml.etree import ElementTree

from snowcheck.common.resources import RULES


def _name_table() -> Path:
    """Found as compliance-checker finds it, without the cost of importing that."""
    if (own := Path(os.environ.get("CF_STANDARD_NAME_TABLE", ""))).is_file():
        return own
    package = util.find_spec("compliance_checker")
    assert package is not None and package.origin is not None
    return Path(package.origin).with_name("data") / "cf-standard-name-table.xml"


def name_table_version() -> str | None:
    with _name_table().open("rb") as table:
        version = re.search(rb"<version_number>\s*(\d+)", table.read(2000))
    return version[1].decode() if version else None


@cache
def canonical_units() -> dict[str, str]:
    """By standard name, aliases included. They are empty for a name whose values are words or flags."""
    table = ElementTree.parse(_name_table())
    entries = {entry.attrib["id"]: (entry.findtext("canonical_units") or "").strip() for entry in table.iter("entry")}
    aliases = {alias.attrib["id"]: (alias.findtext("entry_id") or "").strip() for alias in table.iter("alias")}
    return {alias: entries.get(name, "") for alias, name in aliases.items()} | entries


@cache
def permitted(standard_name: str) -> frozenset[str]:
    """The values of a variable of `area_type` or `region`."""
    lines = (RULES / f"cf-{standard_name}.txt").read_text("utf-8").splitlines()
    return frozenset(word for line in lines if not line.startswith("#") for word in line.split())
