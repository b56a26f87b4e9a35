"""Records what was checked and how. This is `run` in the JSON report, and a section of the page."""

import shlex
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

from snowcheck.batch.result import BatchResult
from snowcheck.checks.series.model import Period
from snowcheck.common.resources import code_digest
from snowcheck.configuration.model import Waiver
from snowcheck.profiles.cf_vocabulary import name_table_digest, name_table_version
from snowcheck.profiles.model import Span
from snowcheck.version import __version__


def record_of(result: BatchResult) -> dict[str, Any]:
    config = result.settings.config
    options = result.settings.options
    severities = sorted(config.severities.items())
    return {
        "time": f"{result.started:%Y-%m-%dT%H:%M:%SZ}",
        "command": _command(),
        "versions": _versions(),
        "code_sha256": code_digest(),
        "standard_name_table_sha256": name_table_digest(),
        "rule_sets": [file._asdict() for file in options.catalog.files],
        "configuration": _path_as_text(config.path),
        "profile": options.profile,
        "depth": result.depth.name.lower(),
        "strict": result.strict,
        "samples": options.samples,
        "partial": result.batch.partial,
        "timeout": result.settings.timeout,
        "period": _period_as_option(result.batch.period),
        "previous": _path_as_text(result.previous),
        "baseline": _baseline_of(result),
        "select": list(result.settings.select),
        "ignore": list(result.settings.ignore),
        "severities": {rule_id: severity.value for rule_id, severity in severities},
        "lowered": sorted(result.lowered),
        "waivers": [_waiver_entry(waiver) for waiver in config.waivers],
    }


def period_in_words(period: Period | None) -> str | None:
    """Says which days the run expected."""
    if isinstance(period, Span):
        return f"From {period.first} to {period.last}"
    if period == "present":
        return "From the first to the last file of each series"
    if period == "documented":
        return "The whole documented period of each series"
    return None


def _period_as_option(period: Period | None) -> str | None:
    if isinstance(period, Span):
        return f"{period.first}/{period.last}"
    return period


def _versions() -> dict[str, object]:
    return {
        "snowcheck": __version__,
        "compliance-checker": metadata.version("compliance-checker"),
        "standard_name_table": name_table_version(),
    }


def _waiver_entry(waiver: Waiver) -> dict[str, str | None]:
    return {
        "rule": waiver.rule,
        "files": waiver.files,
        "variable": waiver.variable,
        "attribute": waiver.attribute,
        "fingerprint": waiver.fingerprint,
        "reason": waiver.reason,
    }


def _baseline_of(result: BatchResult) -> str | None:
    if result.changes is None:
        return None
    return str(result.changes.baseline)


def _path_as_text(path: Path | None) -> str | None:
    if path is None:
        return None
    return str(path)


def _command() -> str:
    """The command line. If snowcheck is used as a library, it is that of the calling program."""
    program, *arguments = sys.argv or [""]
    path = Path(program)
    if path.name == "__main__.py":  # It was started as `python -m PACKAGE`.
        path = path.parent
    return shlex.join([path.name, *arguments])
