"""What a configuration file says."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from snowcheck.common.findings import Finding, Severity
from snowcheck.engine.order import RULES

# The reason in a waiver that is ready to paste. The user should replace it.
REASON_TO_FILL_IN = "Reviewed. Say here why the finding is accepted."


@dataclass(frozen=True)
class Waiver:
    """A team's decision to accept some findings, with its reason."""

    rule: str  # as the user wrote it: an id, or the start of several
    files: str  # a shell pattern
    reason: str
    variable: str | None
    attribute: str | None
    rule_ids: frozenset[str]  # all the rules that `rule` stands for
    folder: Path  # a pattern with a slash is relative to this folder
    place: str  # the file and line where the waiver stands
    fingerprint: str | None = None  # if given, the waiver covers only the finding that has it

    @property
    def is_for_one_file(self) -> bool:
        return "*" not in self.files

    @property
    def has_a_reason(self) -> bool:
        return self.reason != REASON_TO_FILL_IN

    def covers(self, finding: Finding) -> bool:
        """Whether the waiver accepts this finding, in the files that it matches."""
        return self.concerns(finding) and self.fingerprint in (None, finding.fingerprint)

    def concerns(self, finding: Finding) -> bool:
        """Whether the finding has the rule, variable and attribute of this waiver."""
        if self.variable not in (None, finding.variable):
            return False
        if self.attribute not in (None, finding.attribute):
            return False
        return finding.rule in self.rule_ids or RULES[finding.rule].also_waived_by in self.rule_ids

    def matches(self, path: str) -> bool:
        """A pattern without a slash is compared with the file name, and any other with the path."""
        if "/" not in self.files:
            return fnmatchcase(os.path.basename(path), self.files)
        pattern = self.files.removeprefix("./")
        pattern_for_no_folder = pattern.replace("**/", "")
        for spelling in (os.path.relpath(path, self.folder), os.path.abspath(path)):
            if fnmatchcase(spelling, pattern) or fnmatchcase(spelling, pattern_for_no_folder):
                return True
        return False


@dataclass(frozen=True)
class Config:
    """docs/configuration.md explains each key."""

    path: Path | None = None
    select: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    strict: bool = False
    profile: str | None = None
    profile_place: str = ""  # the file and line where `profile` stands
    rules: tuple[Path, ...] = ()
    severities: Mapping[str, Severity] = field(default_factory=dict)  # by rule id
    identity: Mapping[str, str] = field(default_factory=dict)
    waivers: tuple[Waiver, ...] = ()
    records: tuple[Mapping[str, Any], ...] = ()

    def record_for(self, doi: str) -> dict[str, Any]:
        """The facts for the INSPIRE record of a DOI. Its own entry wins over one without a DOI."""
        facts: dict[str, Any] = {}
        for entry in sorted(self.records, key=lambda entry: "doi" in entry):
            if entry.get("doi", doi).lower() == doi.lower():
                facts.update(entry)
        return facts
