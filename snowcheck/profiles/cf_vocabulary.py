"""CF's controlled words. The standard names are those that compliance-checker bundles; nothing is downloaded."""

import hashlib
import os
import re
from functools import cache, lru_cache
from importlib import util
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from snowcheck.common.errors import UsageError
from snowcheck.common.resources import RULES

_OWN_TABLE = "CF_STANDARD_NAME_TABLE"  # compliance-checker reads the same environment variable


class _Table(NamedTuple):
    """A file of standard names as it is now. A file that replaces it is another table."""

    path: Path
    size: int
    changed: int


def _name_table() -> _Table:
    """Found as compliance-checker finds it, without the cost of importing that."""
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
    """The SHA-256 of the user's own table. The bundled one goes with compliance-checker's version."""
    if not os.environ.get(_OWN_TABLE):
        return None
    return _digest_of(_name_table())


@lru_cache(maxsize=1)
def _digest_of(table: _Table) -> str:
    return hashlib.sha256(table.path.read_bytes()).hexdigest()


def canonical_units() -> dict[str, str]:
    """By standard name, aliases included. They are empty for a name whose values are words or flags."""
    if os.environ.get(_OWN_TABLE):
        return _units_in(_name_table())
    return _bundled_units()


@cache
def _bundled_units() -> dict[str, str]:
    return _units_in(_name_table())


@lru_cache(maxsize=1)
def _units_in(table: _Table) -> dict[str, str]:
    tree = ElementTree.parse(table.path)
    entries = {
        entry.attrib["id"]: (entry.findtext("canonical_units") or "").strip()
        for entry in tree.iter("entry")
    }
    aliases = {
        alias.attrib["id"]: (alias.findtext("entry_id") or "").strip()
        for alias in tree.iter("alias")
    }
    return {alias: entries.get(name, "") for alias, name in aliases.items()} | entries


@cache
def permitted(standard_name: str) -> frozenset[str]:
    """The values of a variable of `area_type` or `region`."""
    lines = (RULES / f"cf-{standard_name}.txt").read_text("utf-8").splitlines()
    return frozenset(word for line in lines if not line.startswith("#") for word in line.split())
