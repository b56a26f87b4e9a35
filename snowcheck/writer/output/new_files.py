"""Makes the new file of a conversion. It gets its name only once it is whole and verified."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import netCDF4

from snowcheck.common.drafts import draft_in
from snowcheck.common.errors import StampError
from snowcheck.common.temporary import temporary_folder
from snowcheck.header.edits import Edit
from snowcheck.reading.netcdf import LOCK
from snowcheck.reading.probe import library_path
from snowcheck.writer.model import Request
from snowcheck.writer.output import replace as safely
from snowcheck.writer.output.apply import apply, define
from snowcheck.writer.output.maps import write_maps
from snowcheck.writer.planning.conversion import Conversion


@dataclass(frozen=True)
class NewFile:
    path: Path  # of the draft
    descriptor: int

    def write(self, conversion: Conversion, cores: int) -> None:
        with safely.explaining_failure(self.path, self.descriptor):
            with library_path(self.path) as name, LOCK, netCDF4.Dataset(name, "w") as dataset:
                define(dataset, conversion.header)
            write_maps(self.path, conversion, cores)

    def edit(self, edits: Sequence[Edit]) -> None:
        with (
            safely.explaining_failure(self.path, self.descriptor),
            library_path(self.path) as name,
            LOCK,
            netCDF4.Dataset(name, "a") as dataset,
        ):
            apply(dataset, edits)


def require_new(target: Path, source: Path | None, request: Request) -> None:
    if source is not None and source.exists() and target.exists() and target.samefile(source):
        raise StampError(
            "--output-dir is where the file is, and converting never replaces it; "
            "name another folder"
        )
    safely.require_free(target, None, request.overwrite_before)


@contextmanager
def new_file(target: Path, request: Request) -> Iterator[NewFile]:
    """Gives a draft, which becomes `target` if the block ends without an error."""
    with ExitStack() as stack:
        folder = target.parent
        if request.diff:
            folder = Path(stack.enter_context(temporary_folder()))
        folder.mkdir(parents=True, exist_ok=True)
        draft, descriptor = stack.enter_context(draft_in(folder, private=False))
        yield NewFile(draft, descriptor)
        if not request.diff:
            os.fsync(descriptor)
            safely.move(draft, target, request.overwrite_before)
