"""What the writer is asked for, and what it gives back."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snowcheck.common.errors import StampError
from snowcheck.common.findings import Report

if TYPE_CHECKING:
    import xarray


class NameTaken(StampError):
    """A file has the name already that the result was to get."""


class NeedsConverting(StampError):
    """The new version stores a layer in another type, which stamping alone cannot give it."""


class PartlyWritten(StampError):
    """A time step could not be converted, after those before it were written."""

    def __init__(self, message: str, rule: str, written: "list[StampResult]") -> None:
        super().__init__(message, rule)
        self.written = written

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (str(self), self.rule, self.written)


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `stamp` and `write`. docs/stamping.md explains each."""

    day: date | None = None
    names_a_month: bool = False  # whether `day` was given as YYYY-MM
    to_version: str | None = None
    attributes: Mapping[str, object] = field(default_factory=dict)  # these win over the file's
    identity: Mapping[str, str] = field(default_factory=dict)  # used where the file's is faulty
    rename: bool = False
    output_dir: str | None = None
    tree_roots: tuple[str, ...] = ()  # the folders below these are kept in output_dir
    new_tracking_id: bool = False
    diff: bool = False
    overwrite: bool = False
    convert: bool = False
    names: Mapping[str, str] = field(default_factory=dict)  # name in the source -> layer
    started: float = field(default_factory=time.time)

    @property
    def overwrite_before(self) -> float | None:
        """Only a file that is older than this run may be overwritten."""
        if self.overwrite:
            return self.started
        return None

    def folder_for(self, source: Path | None) -> Path | None:
        """The folder for the result of one source. None if it is stamped in place."""
        if self.output_dir is None:
            return None
        for root in self.tree_roots:
            if source is not None and source.parent.is_relative_to(root):
                folders = source.parent.relative_to(root)
                if ".." not in folders.parts:  # which would lead out of output_dir
                    return Path(self.output_dir, folders)
        return Path(self.output_dir)


@dataclass(frozen=True)
class Change:
    """One difference that stamping made.

    A value is a text or a tuple of numbers, and None means that it is not there. A change without
    an attribute is about the whole variable. One without either is about the name of the file.
    """

    variable: str | None
    attribute: str | None
    old: str | tuple[Any, ...] | None
    new: str | tuple[Any, ...] | None


@dataclass(frozen=True)
class StampResult:
    """One stamped product.

    If a source has several time steps, `days` holds the result of each. The other fields are then
    those of the first day that fails its check, or else those of the first day.
    """

    path: Path  # of the stamped file; for an xarray.Dataset, the name to write it under
    changes: tuple[Change, ...]
    report: Report  # the check of the result
    dataset: "xarray.Dataset | None" = None  # the new one, if one was stamped
    replaced: tuple[Change, ...] = ()  # the changes whose old value now stands only in `history`
    days: "tuple[StampResult, ...]" = ()
    needs_converting: bool = False  # it is in another tool's layout, which `convert` rewrites

    @property
    def missing(self) -> tuple[str, ...]:
        """The global attributes that nobody supplied and no source gives."""
        names = []
        for finding in self.report.errors:
            if finding.rule == "global.missing" and finding.attribute:
                names.append(finding.attribute)
        return tuple(names)
