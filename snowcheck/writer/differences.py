"""What separates two headers: as edits to carry out, and as changes to show."""

from collections.abc import Iterator

import numpy as np

from snowcheck.header.edits import AddVariable, Compress, Edit, SetAttribute
from snowcheck.header.model import Header, Value, same
from snowcheck.profiles.layout import declaration
from snowcheck.writer.model import Change


def differences(before: Header, after: Header) -> Iterator[tuple[Edit, Change]]:
    for name, variable in after.variables.items():
        old = before.variables.get(name)
        if old is None:
            yield AddVariable(variable), Change(name, None, None, declaration(variable))
        elif variable.values is not old.values:
            yield (
                AddVariable(variable),
                Change(name, None, "never written", plain(variable.values) if variable.size == 1 else "written"),
            )
        if old and variable.compressed and not old.compressed:
            yield Compress(name), Change(name, None, "uncompressed", "compressed")
    restored = (before.strings - after.strings) | (before.with_nul - after.with_nul)
    old_owners = dict(before.owners())
    for owner, attributes in after.owners():
        previous = old_owners.get(owner, {})
        for name in {**previous, **attributes}:
            was, now = previous.get(name), attributes.get(name)
            if not same(was, now) or (owner, name) in restored:
                yield SetAttribute(owner, name, now), Change(owner, name, plain(was), plain(now))


def plain(value: Value | None) -> str | tuple[object, ...] | None:
    return tuple(value.ravel().tolist()) if isinstance(value, np.ndarray) else value
