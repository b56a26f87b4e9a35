"""The standard names, area types and regions that CF allows.

The standard names are those that come with compliance-checker. Nothing is downloaded.
"""

import hashlib
import os
import re
from functools import cache, lru_cache
from importlib import util
from pathlib import Path
from typing import NamedTuple

from snowcheck.common.errors import UsageError
from snowcheck.common.resources import RULES

_OWN_TABLE = "CF_STANDARD_NAME_TABLE"  # compliance-checker reads the same environment variable


class _Table(NamedTuple):
    """A file of standard names. Its size and time let the caches notice when it is replaced."""

    path: Path
    size: int
    changed: int


def _name_table() -> _Table:
    """Finds the table as compliance-checker does, without its slow import."""
    own = os.environ.get(_OWN_TABLE)
    path = Path(own or _bundled_table())
    if not path.is_file():
        raise UsageError(f"{_OWN_TABLE} names {path}, but there is no such file")
    status = path.stat()
    return _Table(path, status.st_size, status.st_ctime_ns)


@cache
def _bundled_table() -> Path:
    package = util.find_spec("compliance_checker")
    assert package is not None and package.origin is not None
    return Path(package.origin).with_name("data") / "cf-standard-name-table.xml"


def name_table_version() -> str | None:
    with _name_table().path.open("rb") as table:
        version = re.search(rb"<version_number>\s*(\d+)", table.read(2000))
    if version is None:
        return None
    return version[1].decode()


def name_table_digest() -> str | None:
    """The SHA-256 of the user's own table, or None if the bundled table is in use."""
    if not os.environ.get(_OWN_TABLE):
        return None
    return _digest_of(_name_table())


@lru_cache(maxsize=1)
def _digest_of(table: _Table) -> str:
    return hashlib.sha256(table.path.read_bytes()).hexdigest()


def canonical_units() -> dict[str, str]:
    """The units of each standard name and alias. They are empty for words and flags."""
    if os.environ.get(_OWN_TABLE):
        return _units_in(_name_table())
    return _bundled_units()


@cache
def _bundled_units() -> dict[str, str]:
    """An XML parser takes ten times as long, and we know how this one table is written."""
    content = _bundled_table().read_bytes()
    of_names = _pairs_in(content, rb'<entry id="([^"]+)">\s*<canonical_units>([^<]*)')
    after_the_names = content[content.rindex(b"</entry>") :]
    aliases = _pairs_in(after_the_names, rb'<alias id="([^"]+)">\s*<entry_id>([^<]*)')
    return _with_aliases(of_names, aliases)


def _pairs_in(content: bytes, pattern: bytes) -> dict[str, str]:
    return {name.decode(): text.decode().strip() for name, text in re.findall(pattern, content)}


@lru_cache(maxsize=1)
def _units_in(table: _Table) -> dict[str, str]:
    from xml.etree import ElementTree

    tree = ElementTree.parse(table.path)
    of_names = {}
    for entry in tree.iter("entry"):
        of_names[entry.attrib["id"]] = (entry.findtext("canonical_units") or "").strip()
    aliases = {}
    for alias in tree.iter("alias"):
        aliases[alias.attrib["id"]] = (alias.findtext("entry_id") or "").strip()
    return _with_aliases(of_names, aliases)


def _with_aliases(of_names: dict[str, str], aliases: dict[str, str]) -> dict[str, str]:
    of_aliases = {alias: of_names.get(name, "") for alias, name in aliases.items()}
    return of_aliases | of_names


@cache
def permitted(standard_name: str) -> frozenset[str]:
    """The values that a variable with the standard name `area_type` or `region` may hold."""
    lines = (RULES / f"cf-{standard_name}.txt").read_text("utf-8").splitlines()
    words: set[str] = set()
    for line in lines:
        if not line.startswith("#"):
            words.update(line.split())
    return frozenset(words)
