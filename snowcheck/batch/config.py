"""snowcheck.toml, or [tool.snowcheck] in pyproject.toml."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from snowcheck.common.errors import UsageError
from snowcheck.common.findings import Finding, Severity
from snowcheck.engine.order import RULES
from snowcheck.engine.selection import matching
from snowcheck.settings.schema import Keys, complaint, validate
from snowcheck.settings.textfiles import read_settings


@dataclass(frozen=True)
class Waiver:
    rule: str
    files: str
    reason: str
    variable: str | None
    attribute: str | None
    rule_ids: frozenset[str]
    folder: Path  # that a pattern with a slash is relative to
    place: str

    def concerns(self, finding: Finding) -> bool:
        rules = {finding.rule, RULES[finding.rule].also_waived_by}
        return (
            not self.rule_ids.isdisjoint(rules)
            and self.variable in (None, finding.variable)
            and self.attribute in (None, finding.attribute)
        )

    def matches(self, path: str) -> bool:
        if "/" not in self.files:
            return fnmatchcase(path.rpartition("/")[2], self.files)
        pattern = self.files.removeprefix("./")
        spellings = (os.path.relpath(path, self.folder), os.path.abspath(path))
        return any(
            fnmatchcase(spelling, p)
            for spelling in spellings
            for p in (pattern, pattern.replace("**/", ""))
        )


@dataclass(frozen=True)
class Config:
    path: Path | None = None
    select: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    strict: bool = False
    profile: str | None = None
    profile_place: str = ""
    rules: tuple[Path, ...] = ()
    severities: Mapping[str, Severity] = field(default_factory=dict)  # by rule id
    identity: Mapping[str, str] = field(default_factory=dict)
    waivers: tuple[Waiver, ...] = ()


def load_config(which: str | os.PathLike[str] | bool | None) -> Config:
    """That file; for True the nearest one; and otherwise none."""
    if which is True:
        return find_config(Path.cwd())
    return read_config(Path(which)) if which else Config()


def find_config(start: Path) -> Config:
    """The nearest one, from `start` upward."""
    for folder in (start, *start.parents):
        if (own := folder / "snowcheck.toml").is_file():
            return read_config(own)
        # Another tool's pyproject.toml is not ours to complain about.
        shared = folder / "pyproject.toml"
        if (
            shared.is_file()
            and os.access(shared, os.R_OK)
            and b"snowcheck" in shared.read_bytes().replace(b"\0", b"")
        ):
            config = read_config(shared)
            if config.path:
                return config
    return Config()


def read_config(path: Path) -> Config:
    text = read_settings(path)
    try:
        data = tomllib.loads(text + "\n")  # or a fault on the last line has no line number
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UsageError(f"{path}: not valid TOML: {error}") from error
    prefix: Keys = ()
    if path.name == "pyproject.toml":
        tools = data.get("tool")
        if not isinstance(tools, dict) or "snowcheck" not in tools:
            return Config()
        data, prefix = tools["snowcheck"], ("tool", "snowcheck")

    def locate(keys: Keys) -> str:
        return f"{path}:{_line_of((*prefix, *keys), text)}"

    def rule_ids(keys: Keys, entry: str, may_silence: bool = True) -> list[str]:
        try:
            rules = matching(entry)
        except UsageError as error:
            raise complaint(locate, keys, str(error)) from None
        if may_silence and all(rule.cannot_be_ignored for rule in rules):
            raise complaint(
                locate, keys, f"{entry} says that a file went unchecked, and cannot be silenced"
            )
        return [rule.id for rule in rules if not rule.cannot_be_ignored]

    if isinstance(data, dict) and isinstance(data.get("severity"), dict):
        data["severity"] = _flat(data["severity"])
    validate(data, "config", locate)
    for key in ("select", "ignore"):
        for entry in data.get(key, ()):
            rule_ids((key,), entry, may_silence=key == "ignore")
    return Config(
        path=path,
        select=tuple(data.get("select", ())),
        ignore=tuple(data.get("ignore", ())),
        strict=data.get("strict", False),
        profile=data.get("profile"),
        profile_place=locate(("profile",)),
        rules=tuple(path.parent / folder for folder in data.get("rules", ())),
        severities={
            id: Severity(data["severity"][entry])
            for entry in sorted(
                data.get("severity", ()), key=len
            )  # so that the longest prefix wins
            for id in rule_ids(("severity", entry), entry)
        },
        identity=data.get("identity", {}),
        waivers=tuple(
            Waiver(
                **{"variable": None, "attribute": None} | entry,
                rule_ids=frozenset(rule_ids(("waivers", index, "rule"), entry["rule"])),
                folder=path.parent,
                place=locate(("waivers", index)),
            )
            for index, entry in enumerate(data.get("waivers", ()))
        ),
    )


def _flat(table: dict[str, Any]) -> dict[str, Any]:
    """An unquoted `cf.naming = ...` is a table within a table to TOML, and a rule id to us."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= (
            {f"{key}.{inner}": v for inner, v in value.items()}
            if isinstance(value, dict)
            else {key: value}
        )
    return flat


def _line_of(keys: Keys, text: str) -> int:
    """tomllib keeps no positions, so the keys are looked for in the text, one after the other."""
    text = re.sub(r"(?m)^\s*#.*", lambda comment: re.sub(r"[^\n]", " ", comment[0]), text)
    position, pattern = 0, re.compile("$^")
    for key in keys:
        if isinstance(key, str):
            pattern = re.compile(rf"""(?<![\w-]){re.escape(key)}["']?\s*[=.\]]""")
        for start in [0] if isinstance(key, str) else [1] * key:
            if match := pattern.search(text, position + start):
                position = match.start()
    return text.count("\n", 0, position) + 1
