"""What a stamping is asked for, and what it gives back."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snowcheck.common.findings import Report

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True, kw_only=True)
class Request:
    day: date | None = None
    attributes: Mapping[str, object] = field(default_factory=dict)  # these win over the file's
    identity: Mapping[str, str] = field(default_factory=dict)  # these fill in where the file's is faulty
    rename: bool = False
    output_dir: str | None = None
    new_tracking_id: bool = False
    diff: bool = False
    overwrite: bool = False
    convert: bool = False
    names: Mapping[str, str] = field(default_factory=dict)  # a layer's name in the product, by its name in the file
    # What was written since then is of this run, and is never overwritten.
    started: float = field(default_factory=time.time)

    @property
    def overwrite_before(self) -> float | None:
        return self.started if self.overwrite else None


@dataclass(frozen=True)
class Change:
    """One difference that stamping made. Values are text, or tuples of numbers; None is 'not there'.

    Without an attribute it is about the variable as a whole, and without either about the file's name.
    """

    variable: str | None
    attribute: str | None
    old: str | tuple[Any, ...] | None
    new: str | tuple[Any, ...] | None


@dataclass(frozen=True)
class StampResult:
    path: Path  # of the stamped file; for an xarray.Dataset, the name to write it under
    changes: tuple[Change, ...]
    report: Report  # the check of the result
    dataset: "xarray.Dataset | None" = None  # the new one, if one was stamped
    replaced: tuple[Change, ...] = ()  # the changes whose old value now stands only in `history`

    @property
    def missing(self) -> tuple[str, ...]:
        """The global attributes that nobody supplied and no source gives."""
        return tuple(f.attribute for f in self.report.errors if f.rule == "global.missing" and f.attribute)
