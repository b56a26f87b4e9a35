"""What separates two headers: as edits to carry out, and as changes to show."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from snowcheck.header.edits import AddVariable, Compress, Edit, SetAttribute
from snowcheck.header.model import Header, Value, Variable, same
from snowcheck.layout.maps import declaration
from snowcheck.writer.model import Change


def differences(before: Header, after: Header) -> Iterator[tuple[Edit, Change]]:
    for name, variable in after.variables.items():
        yield from _variable_differences(before.variables.get(name), variable)

    # These keep their text, but are stored in another way.
    stored_anew = (before.strings - after.strings) | (before.with_nul - after.with_nul)
    attributes_before = dict(before.owners())
    for owner, new_attributes in after.owners():
        old_attributes = attributes_before.get(owner, {})
        for name in {**old_attributes, **new_attributes}:
            old, new = old_attributes.get(name), new_attributes.get(name)
            if not same(old, new) or (owner, name) in stored_anew:
                yield SetAttribute(owner, name, new), Change(owner, name, plain(old), plain(new))


def _variable_differences(old: Variable | None, new: Variable) -> Iterator[tuple[Edit, Change]]:
    if old is None:
        yield AddVariable(new), Change(new.name, None, None, declaration(new))
        return
    if new.values is not old.values:
        written: str | tuple[object, ...] | None = "written"
        if new.size == 1:
            written = plain(new.values)
        yield AddVariable(new), Change(new.name, None, "never written", written)
    if new.compressed and not old.compressed:
        yield Compress(new.name), Change(new.name, None, "uncompressed", "compressed")


def net_changes(converted: Iterable[Change], stamped: Iterable[Change]) -> list[Change]:
    """What both steps change together. Stamping gives back much that converting took away."""
    changes = list(converted)
    removals = {}
    for position, change in enumerate(changes):
        if change.new is None:
            removals[change.variable, change.attribute] = position
    for change in stamped:
        removal = removals.pop((change.variable, change.attribute), None)
        if removal is None:
            changes.append(change)
        else:
            changes[removal] = replace(change, old=changes[removal].old)
    return [change for change in changes if change.old != change.new]


def plain(value: Value | None) -> str | tuple[object, ...] | None:
    """A value as a Change holds it, without NumPy's types."""
    if isinstance(value, np.ndarray):
        return tuple(value.ravel().tolist())
    return value
