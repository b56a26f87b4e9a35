"""Finds and reads snowcheck.toml, or the table [tool.snowcheck] in pyproject.toml."""

import os
import re
import tomllib
from datetime import date
from pathlib import Path
from typing import Any

from snowcheck.common.errors import UsageError
from snowcheck.common.findings import Severity
from snowcheck.configuration.model import Config, Waiver
from snowcheck.engine.selection import matching
from snowcheck.textfiles.decoding import read_settings
from snowcheck.textfiles.schema import Keys, Locate, complaint, validate


def load_config(which: str | os.PathLike[str] | bool | None) -> Config:
    """Reads the named file. True stands for the nearest one, and None or False for no file."""
    if which is True:
        return find_config(Path.cwd())
    if which:
        return read_config(Path(which))
    return Config()


def find_config(start: Path) -> Config:
    """The nearest configuration, from the folder `start` upward."""
    for folder in (start, *start.parents):
        own_file = folder / "snowcheck.toml"
        if own_file.is_file():
            return read_config(own_file)
        shared_file = folder / "pyproject.toml"
        if mentions_snowcheck(shared_file):
            config = read_config(shared_file)
            if config.path:
                return config
    return Config()


def mentions_snowcheck(path: Path) -> bool:
    """A pyproject.toml that is only for other tools is not parsed, so its faults stop no run."""
    if not path.is_file() or not os.access(path, os.R_OK):
        return False
    return b"snowcheck" in path.read_bytes().replace(b"\0", b"")  # UTF-16 has zeros between letters


def read_config(path: Path) -> Config:
    text = read_settings(path)
    try:
        # Without the line break, a fault on the last line would get no line number.
        data = tomllib.loads(text + "\n")
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UsageError(f"{path}: not valid TOML: {error}") from error

    outer_keys: Keys = ()
    if path.name == "pyproject.toml":
        tools = data.get("tool")
        if not isinstance(tools, dict) or "snowcheck" not in tools:
            return Config()
        data = tools["snowcheck"]
        outer_keys = ("tool", "snowcheck")

    def locate(keys: Keys) -> str:
        return f"{path}:{_line_of((*outer_keys, *keys), text)}"

    if isinstance(data, dict) and isinstance(data.get("severity"), dict):
        data["severity"] = _with_dotted_keys(data["severity"])
    if isinstance(data, dict) and "doi" in _table(data, "identity"):
        advice = "give it in the rule set of that version, or stamp with --set doi="
        raise UsageError(f"{locate(('identity', 'doi'))}: a DOI belongs to one version; {advice}")
    validate(data, "config", locate)
    return _build_config(path, data, locate)


def _table(data: dict[str, Any], name: str) -> dict[str, Any]:
    """Empty if the entry is not a table. Validating reports that."""
    table = data.get(name)
    if isinstance(table, dict):
        return table
    return {}


def _build_config(path: Path, data: dict[str, Any], locate: Locate) -> Config:
    for entry in data.get("select", ()):
        _rule_ids(entry, ("select",), locate)
    for entry in data.get("ignore", ()):
        _ids_to_silence(entry, ("ignore",), locate)
    return Config(
        path=path,
        select=tuple(data.get("select", ())),
        ignore=tuple(data.get("ignore", ())),
        strict=data.get("strict", False),
        profile=data.get("profile"),
        profile_place=locate(("profile",)),
        rules=tuple(path.parent / folder for folder in data.get("rules", ())),
        severities=_severities(data.get("severity", {}), locate),
        identity=data.get("identity", {}),
        waivers=_waivers(data.get("waivers", []), path.parent, locate),
        records=_records(data.get("records", []), locate),
    )


def _severities(table: dict[str, str], locate: Locate) -> dict[str, Severity]:
    severities = {}
    for entry in sorted(table, key=len):  # the longest match comes last, and so it wins
        for rule in _ids_to_silence(entry, ("severity", entry), locate):
            severities[rule] = Severity(table[entry])
    return severities


def _waivers(entries: list[dict[str, str]], folder: Path, locate: Locate) -> tuple[Waiver, ...]:
    waivers = []
    for index, entry in enumerate(entries):
        waiver = Waiver(
            rule=entry["rule"],
            files=entry["files"],
            reason=entry["reason"],
            variable=entry.get("variable"),
            attribute=entry.get("attribute"),
            rule_ids=frozenset(_ids_to_silence(entry["rule"], ("waivers", index, "rule"), locate)),
            folder=folder,
            place=locate(("waivers", index)),
            fingerprint=entry.get("fingerprint"),
        )
        waivers.append(waiver)
    return tuple(waivers)


def _records(entries: list[dict[str, Any]], locate: Locate) -> tuple[dict[str, Any], ...]:
    """A date may stand in quotes or not."""
    for index, entry in enumerate(entries):
        if "published" not in entry:
            continue
        try:
            entry["published"] = date.fromisoformat(str(entry["published"]))
        except ValueError:
            keys = ("records", index, "published")
            raise complaint(locate, keys, "expected a real day as YYYY-MM-DD") from None
    return tuple(entries)


def _rule_ids(entry: str, keys: Keys, locate: Locate) -> list[str]:
    """The rules that an entry stands for, without those that cannot be ignored."""
    try:
        rules = matching(entry)
    except UsageError as error:
        raise complaint(locate, keys, str(error)) from None
    return [rule.id for rule in rules if not rule.cannot_be_ignored]


def _ids_to_silence(entry: str, keys: Keys, locate: Locate) -> list[str]:
    ids = _rule_ids(entry, keys, locate)
    if not ids:
        message = f"{entry} says that a file went unchecked, and cannot be silenced"
        raise complaint(locate, keys, message)
    return ids


def _with_dotted_keys(table: dict[str, Any]) -> dict[str, Any]:
    """TOML reads `cf.naming = ...` without quotes as a table in a table. We want the rule id."""
    flat = {}
    for key, value in table.items():
        if isinstance(value, dict):
            for inner_key, inner_value in value.items():
                flat[f"{key}.{inner_key}"] = inner_value
        else:
            flat[key] = value
    return flat


def _line_of(keys: Keys, text: str) -> int:
    """tomllib keeps no positions, so we search the text for the keys, one after the other."""
    text = _without_comment_lines(text)
    position = 0
    last_key = ""
    for key in keys:
        if isinstance(key, str):
            last_key = key
            position = _find_key(key, text, position)
        else:  # an index: [[waivers]] stands once for each entry, so skip that many
            for _ in range(key):
                position = _find_key(last_key, text, position, skip=1)
    return text.count("\n", 0, position) + 1


def _without_comment_lines(text: str) -> str:
    return re.sub(r"(?m)^[ \t]*#.*", "", text)


def _find_key(key: str, text: str, position: int, skip: int = 0) -> int:
    """Where the key next stands. If it does not, the position stays."""
    # A whole word, perhaps in quotes, and then "=", "." or "]".
    pattern = re.compile(rf"""(?<![\w-]){re.escape(key)}["']?\s*[=.\]]""")
    match = pattern.search(text, position + skip)
    if match is None:
        return position
    return match.start()
