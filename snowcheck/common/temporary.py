"""Temporary files, with a message that names the folder when it is full."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from snowcheck.common.drafts import WriteError


@contextmanager
def explaining_temporary_files() -> Iterator[None]:
    """Put this around code that writes in the folder for temporary files, and nowhere else."""
    try:
        yield
    except OSError as error:
        # tempfile.tempdir is None if Python found no usable folder. Its error then lists them.
        problem = "cannot write a temporary file"
        if tempfile.tempdir is not None:
            problem += f" in {tempfile.gettempdir()}"
        advice = "Make room there, or set TMPDIR to another folder"
        raise WriteError(error.errno, f"{problem}: {error.strerror or error}. {advice}") from error


def temporary_folder() -> tempfile.TemporaryDirectory[str]:
    with explaining_temporary_files():
        return tempfile.TemporaryDirectory()
