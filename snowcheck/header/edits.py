"""Changes to a header. Checks propose them; the writer carries them out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from snowcheck.header.model import Header, Value, Variable


@dataclass(frozen=True, eq=False)
class SetAttribute:
    variable: str | None  # None for a global attribute
    name: str
    value: Value | None  # None deletes it


@dataclass(frozen=True, eq=False)
class AddVariable:
    variable: Variable


@dataclass(frozen=True)
class Compress:
    variable: str


Edit = SetAttribute | AddVariable | Compress


def edited(header: Header, edits: Iterable[Edit]) -> Header:
    """A copy of the header with the edits made."""
    for edit in edits:
        if isinstance(edit, SetAttribute):
            header = _with_attribute(header, edit)
        elif isinstance(edit, AddVariable):
            sizes = dict(zip(edit.variable.dimensions, edit.variable.shape, strict=True))
            header = replace(header, dimensions={**header.dimensions, **sizes})
            header = _with_variable(header, edit.variable)
        else:
            compressed = replace(header.variables[edit.variable], compressed=True)
            header = _with_variable(header, compressed)
    return header


def _with_variable(header: Header, variable: Variable) -> Header:
    return replace(header, variables={**header.variables, variable.name: variable})


def _with_attribute(header: Header, edit: SetAttribute) -> Header:
    if edit.variable is None:
        header = replace(header, attributes=_changed(header.attributes, edit))
    elif edit.variable in header.variables:
        variable = header.variables[edit.variable]
        attributes = _changed(variable.attributes, edit)
        header = _with_variable(header, replace(variable, attributes=attributes))
    else:
        return header
    # The new value is stored in the usual way, whatever was odd about the old one.
    place = {(edit.variable, edit.name)}
    return replace(header, strings=header.strings - place, with_nul=header.with_nul - place)


def _changed(attributes: Mapping[str, Value], edit: SetAttribute) -> dict[str, Value]:
    changed = dict(attributes)
    if edit.value is None:
        changed.pop(edit.name, None)
    else:
        changed[edit.name] = edit.value
    return changed
