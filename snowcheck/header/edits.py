"""Changes to a header. Checks propose them; the writer carries them out."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from snowcheck.header.model import Header, Value, Variable


@dataclass(frozen=True, eq=False)
class SetAttribute:
    variable: str | None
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
    for edit in edits:
        match edit:
            case SetAttribute():
                header = _with_attribute(header, edit)
            case AddVariable(variable):
                sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
                header = replace(
                    _with_variable(header, variable), dimensions={**header.dimensions, **sizes}
                )
            case Compress(name):
                header = _with_variable(header, replace(header.variables[name], compressed=True))
    return header


def _with_variable(header: Header, variable: Variable) -> Header:
    return replace(header, variables={**header.variables, variable.name: variable})


def _with_attribute(header: Header, edit: SetAttribute) -> Header:
    if edit.variable is not None and edit.variable not in header.variables:
        return header
    owner = header if edit.variable is None else header.variables[edit.variable]
    attributes = dict(owner.attributes)
    if edit.value is None:
        attributes.pop(edit.name, None)
    else:
        attributes[edit.name] = edit.value
    if isinstance(owner, Variable):
        header = _with_variable(header, replace(owner, attributes=attributes))
    else:
        header = replace(header, attributes=attributes)
    place = {(edit.variable, edit.name)}
    return replace(header, strings=header.strings - place, with_nul=header.with_nul - place)
