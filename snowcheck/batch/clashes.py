"""Finds the files of a batch whose new names would harm another file of that batch."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from snowcheck.common.errors import StampError
from snowcheck.common.file_state import identity_of


def name_clashes(paths: list[str], targets: Mapping[str, list[Path]]) -> dict[str, StampError]:
    """`targets` are the new names of the paths. The first path that wants a name gets it."""
    inputs = {identity_of(path): path for path in paths}
    wanted_by: dict[Path, str] = {}
    refusals = {}
    for path in paths:
        new_names = targets.get(path, [])
        clash = next(_clashes(path, new_names, inputs, wanted_by), None)
        if clash:
            refusals[path] = StampError(clash)
        else:
            wanted_by.update(dict.fromkeys(new_names, path))
    return refusals


def _clashes(
    path: str,
    targets: list[Path],
    inputs: Mapping[tuple[int, int] | None, str],
    wanted_by: Mapping[Path, str],
) -> Iterator[str]:
    for target in targets:
        identity = identity_of(target)
        if identity in inputs and identity not in (None, identity_of(path)):
            yield f"its new name, {target}, is another input of this run, and is never overwritten"
        if target in wanted_by:
            yield f"{wanted_by[target]} becomes {target} too: two files want that name"
