"""The files that a run reads, and the test that no output replaces one of them."""

import os
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from snowcheck.checks.rule import Depth
from snowcheck.common.drafts import is_stream
from snowcheck.common.errors import UsageError
from snowcheck.common.file_state import state_of
from snowcheck.common.resources import RULES
from snowcheck.configuration.settings import Settings, StrPath
from snowcheck.reading.probe import HDF5

_CHECKED = "one of the files to check"


@dataclass(frozen=True)
class Inputs:
    folder: str  # the working directory of the run; the caller may change it before writing
    paths: Mapping[str, Sequence[str | Path]]  # by what a message calls them
    states: Sequence[int] = ()  # a hash of the state of each file to check, before the run

    def changed_files(self) -> list[str]:
        """The checked files that have changed since the run began."""
        paths = self.paths[_CHECKED]
        now = _states_of(paths, self.folder)
        compared = zip(paths, self.states, now, strict=True)
        return [str(path) for path, before, after in compared if before != after]

    def role_of(self, output: Path) -> str | None:
        """Says which input the file is, also under another name or through a link."""
        status = output.stat()
        for role, paths in self.paths.items():
            for path in paths:
                try:
                    if os.path.samestat(status, os.stat(os.path.join(self.folder, path))):
                        return role
                except (OSError, ValueError):
                    continue  # with --names-only, the files need not exist
        return None


def inputs_of(
    checked: Sequence[str],
    settings: Settings,
    files_from: str | None,
    previous: Path | None,
    baseline: Path | None,
) -> Inputs:
    own_rule_sets = [file.path for file in settings.options.catalog.files if file.path]
    paths: dict[str, Sequence[str | Path]] = {
        _CHECKED: checked,
        "a rule set": [*own_rule_sets, *RULES.glob("*.yaml")],
    }
    if files_from == "-":
        files_from = "/dev/stdin"
    single_files = {
        "the list of --files-from": files_from,
        "the report of --previous": previous,
        "the report of --baseline": baseline,
        "the configuration": settings.config.path,
        "the table of CF_STANDARD_NAME_TABLE": os.environ.get("CF_STANDARD_NAME_TABLE"),
    }
    for role, path in single_files.items():
        if path:
            paths[role] = [path]
    try:
        folder = os.getcwd()
    except FileNotFoundError:  # it was removed, so only absolute paths can be in use
        folder = ""
    if settings.options.depth is Depth.NAMES:
        return Inputs(folder, paths)
    return Inputs(folder, paths, _states_of(checked, folder))


def _states_of(paths: Sequence[str | Path], folder: str) -> Sequence[int]:
    return array("q", (hash(state_of(os.path.join(folder, path))) for path in paths))


def planned_outputs(reports: Iterable[StrPath], manifest: StrPath | None) -> list[tuple[Path, str]]:
    """Each output with the option that names it. Raises UsageError if one cannot be written."""
    outputs = [(Path(report), "--output") for report in reports]
    if manifest is not None:
        for report, _ in outputs:
            if os.path.realpath(report) == os.path.realpath(manifest):
                raise UsageError(f"--manifest needs a file of its own, but {report} is a report")
        outputs.append((Path(manifest), "--manifest"))
    for path, option in outputs:
        require_writable(path, option)
    return outputs


def require_no_input(path: Path, inputs: Inputs, option: str = "--output") -> None:
    """Raises UsageError if the output would replace an input."""
    if not path.is_file():
        return
    role = inputs.role_of(path)
    if role:
        raise UsageError(f"{option} {path} is {role}, and is not overwritten")


def require_writable(path: Path, option: str = "--output") -> None:
    """Raises UsageError if the output cannot be written, or would replace a NetCDF file."""
    cause = _why_not_writable(path)
    if cause:
        raise UsageError(f"{option} {path} cannot be written: {cause}")
    if path.is_file() and _is_netcdf(path):
        raise UsageError(f"{option} {path} is a NetCDF file, and is not overwritten")


def _is_netcdf(path: Path) -> bool:
    if not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        return file.read(len(HDF5)).startswith((HDF5, b"CDF"))


def _why_not_writable(path: Path) -> str | None:
    try:
        path.stat()
    except FileNotFoundError:
        pass
    except OSError as error:
        return error.strerror
    except ValueError as error:
        return str(error)
    if path.is_dir():
        return "it is a folder"
    if path.exists() and not os.access(path, os.W_OK):
        return "it is read-only"
    if path.exists() and is_stream(path):
        return None
    folder = Path(os.path.realpath(path)).parent
    if not folder.is_dir():
        return f"the folder {folder} does not exist"
    if is_stream(path):
        return "no such file is open"
    if not os.access(folder, os.W_OK):
        return f"the folder {folder} is read-only, and a draft must be written there first"
    return None
