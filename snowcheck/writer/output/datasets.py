"""Stamps an open netCDF4.Dataset in place. The caller is still writing it, so there is no draft."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from snowcheck.common.errors import StampError
from snowcheck.reading.netcdf import borrowed
from snowcheck.writer.model import Request
from snowcheck.writer.output.apply import apply
from snowcheck.writer.output.model import Saved, Verify
from snowcheck.writer.planning.metadata import Plan


@dataclass(frozen=True)
class OpenDatasetOutput:
    copies_maps: ClassVar[bool] = False
    can_compress: ClassVar[bool] = False  # that needs a new variable, so the note on it stays

    dataset: Any
    path: Path

    def save(self, plan: Plan, request: Request, verify: Verify) -> Saved:
        if request.diff or not plan.edits:
            return Saved(self.path, plan.result)
        with borrowed(self.dataset) as reader:
            try:
                apply(self.dataset, plan.edits)
            except (OSError, RuntimeError, AttributeError) as error:
                raise StampError(
                    f"the dataset could not be changed ({error}); is it open for writing?"
                ) from error
            return Saved(self.path, verify(reader))
