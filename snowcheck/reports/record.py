"""What was checked and how: `run` in the JSON report, and a section of the page."""

import shlex
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

from snowcheck.batch.result import BatchResult
from snowcheck.common.resources import code_digest
from snowcheck.profiles.cf_vocabulary import name_table_digest, name_table_version
from snowcheck.profiles.model import Span
from snowcheck.version import __version__


def record_of(result: BatchResult) -> dict[str, Any]:
    config, options, period = result.settings.config, result.settings.options, result.batch.period
    return {
        "time": f"{result.started:%Y-%m-%dT%H:%M:%SZ}",
        "command": _command(),
        "versions": {
            "snowcheck": __version__,
            "compliance-checker": metadata.version("compliance-checker"),
            "standard_name_table": name_table_version(),
        },
        "code_sha256": code_digest(),
        "standard_name_table_sha256": name_table_digest(),
        "rule_sets": [file._asdict() for file in options.catalog.files],
        "configuration": str(config.path) if config.path else None,
        "profile": options.profile,
        "depth": result.depth.name.lower(),
        "strict": result.strict,
        "samples": options.samples,
        "partial": result.batch.partial,
        "timeout": result.run.timeout,
        "period": f"{period.first}/{period.last}" if isinstance(period, Span) else period,
        "previous": str(result.previous) if result.previous else None,
        "select": list(result.settings.select),
        "ignore": list(result.settings.ignore),
        "severities": {id: severity.value for id, severity in sorted(config.severities.items())},
        "lowered": sorted(result.lowered),
        "waivers": [
            {
                key: getattr(waiver, key)
                for key in ("rule", "files", "variable", "attribute", "reason")
            }
            for waiver in config.waivers
        ],
    }


def _command() -> str:
    """For a library call, that of the program which made it."""
    program = Path(sys.argv[0] if sys.argv else "")
    return shlex.join(
        [program.parent.name if program.name == "__main__.py" else program.name, *sys.argv[1:]]
    )
