"""What the pipeline needs from the place where a stamped source goes."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Protocol

from snowcheck.checks.subject import Subject
from snowcheck.common.findings import Finding
from snowcheck.reading.patches import Readable
from snowcheck.writer.model import Change, Request
from snowcheck.writer.planning.metadata import Plan

# Reads what was written, and gives it for the report. Raises StampError if it is not the source.
Verify = Callable[[Readable], Subject]


@dataclass(frozen=True)
class Saved:
    path: Path
    result: Subject
    changes: tuple[Change, ...] = ()  # beside those of the plan
    findings: tuple[Finding, ...] = ()  # about the writing itself


class Output(Protocol):
    copies_maps: ClassVar[bool]  # if not, the result has the very same maps as the source
    can_compress: ClassVar[bool]

    def save(self, plan: Plan, request: Request, verify: Verify) -> Saved:
        """Carries the plan out. Where it can, it keeps the result only if `verify` accepts it."""
