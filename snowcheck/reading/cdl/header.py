"""Reads CDL into a Header, keeping the line of all that it declares."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import lark

from snowcheck.common import limits
from snowcheck.common.errors import UsageError
from snowcheck.common.wording import did_you_mean, listed, quoted
from snowcheck.header.model import DTYPES, Header, Place, Value, Variable, to_value
from snowcheck.reading.cdl.constants import name_of, numbers_of, text_of
from snowcheck.reading.probe import Unreadable, over_limit
from snowcheck.settings.textfiles import decode

_TYPES = {name: name for name in (*DTYPES, "char", "string")} | {"long": "int", "integer": "int", "real": "float"}
# These tell ncgen how to store the file, and become no attributes.
_SPECIAL = {"_Format", "_ChunkSizes", "_Storage", "_DeflateLevel", "_Shuffle", "_Endianness", "_NoFill", "_Fletcher32"}
_SPECIAL |= {"_Filter", "_Codecs", "_NCProperties", "_IsNetcdf4", "_SuperblockVersion"}
_NETCDF_3 = {"classic": "NETCDF3_CLASSIC", "64-bit offset": "NETCDF3_64BIT_OFFSET", "64-bit data": "NETCDF3_64BIT_DATA"}
_TOKEN_WORDS = {"NAME": "a name", "NUMBER": "a number", "STRING": "text in quotes", "DATASET": "'netcdf NAME'"}


class CdlError(Unreadable):
    def __init__(self, message: str, line: int | None) -> None:
        super().__init__("file.cdl", message)
        self.line = line if line and line > 0 else 1


@dataclass(frozen=True)
class Cdl:
    name: str  # after `netcdf`
    header: Header
    # By variable and attribute. A variable's own line is under "", and so is a dimension's without a variable.
    lines: Mapping[Place, int]


def read_cdl(descriptor: int) -> Cdl:
    with open(descriptor, "rb", closefd=False) as file:
        data = file.read(limits.SETTINGS_BYTES + 1)
        if len(data) > limits.SETTINGS_BYTES:
            raise over_limit("bytes of CDL (`ncdump -h` leaves the data out)", file.seek(0, 2), limits.SETTINGS_BYTES)
    try:
        return parse_cdl(decode(data, "the text", "surrogateescape"))
    except UsageError as error:
        raise CdlError(str(error), 1) from error


@cache
def _parser() -> lark.Lark:
    return lark.Lark(
        Path(__file__).with_name("grammar.lark").read_text("utf-8"), parser="lalr", maybe_placeholders=False
    )


def parse_cdl(text: str) -> Cdl:
    """Raises Unreadable."""
    try:
        tree = _parser().parse(text)
    except lark.UnexpectedInput as error:
        raise _syntax_error(error, text) from None
    dataset: Any = tree.children[0]
    builder = _Builder(text.split("\n"))
    builder.lines[None, ""] = dataset.line
    header = builder.build(tree)
    return Cdl(name_of(dataset[len("netcdf") :].partition("//")[0].strip()), header, builder.lines)


def _syntax_error(error: Any, text: str) -> CdlError:
    token = getattr(error, "token", None)
    at_end = token is not None and token.type == "$END"
    found = "the end of the file" if at_end else quoted(text[error.pos_in_stream :].partition("\n")[0], 50)
    allowed = getattr(error, "accepts", None) or getattr(error, "allowed", None) or ()
    patterns = {terminal.name: terminal.pattern for terminal in _parser().terminals}
    words = {
        _TOKEN_WORDS.get(name) or f"'{patterns[name].value}'"
        for name in allowed
        if name in _TOKEN_WORDS or (name in patterns and patterns[name].type == "str")
    }
    return CdlError(
        f"this is not valid CDL: found {found}; expected {' or '.join(sorted(words)) or 'nothing more'}", error.line
    )


def _branches(tree: Any, *kinds: str) -> Iterator[Any]:
    return (child for child in tree.children if isinstance(child, lark.Tree) and child.data in kinds)


class _Builder:
    def __init__(self, text_lines: list[str]) -> None:
        self.text_lines = text_lines
        self.lines: dict[Place, int] = {}
        self.types = dict(_TYPES)
        self.dimensions: dict[str, int] = {}
        self.unlimited: set[str] = set()
        self.variables: dict[str, Variable] = {}
        self.attributes: dict[str | None, dict[str, Value]] = {None: {}}
        self.strings: set[Place] = set()

    def build(self, tree: Any) -> Header:
        sections = [tree, *_branches(tree, "types", "dimensions", "variables", "data")]

        def statements(*kinds: str) -> list[Any]:
            return [statement for section in sections for statement in _branches(section, *kinds)]

        for definition in statements("enum", "compound", "vlen", "opaque"):
            name = definition.children[0 if definition.data == "compound" else 1]
            self.types[name_of(name)] = "vlen" if definition.data == "opaque" else str(definition.data)
        for dimension in statements("dimension"):
            self.add_dimension(*dimension.children)
        for kind, *variables in (declaration.children for declaration in statements("declaration")):
            for variable in variables:
                self.add_variable(kind, *variable.children)
        if len(attributes := statements("attribute")) > limits.ATTRIBUTES:
            raise over_limit("attributes", len(attributes), limits.ATTRIBUTES)
        for attribute in attributes:
            self.add_attribute(*attribute.children)
        model = _NETCDF_3.get(str(self.attributes[None].get("_Format")), "NETCDF4")
        own = {owner: {n: v for n, v in found.items() if n not in _SPECIAL} for owner, found in self.attributes.items()}
        self.variables = {name: replace(variable, attributes=own[name]) for name, variable in self.variables.items()}
        for assignment in statements("assignment"):
            self.add_values(*assignment.children)
        variables = {name: self.with_shape(variable) for name, variable in self.variables.items()}
        return Header(model, self.dimensions, variables, own[None], _groups(tree), frozenset(self.strings))

    def add_dimension(self, token: Any, size: Any) -> None:
        name = name_of(token)
        if name in self.dimensions:
            raise CdlError(f"the dimension {name} is declared twice", token.line)
        if size.lower() in ("unlimited", "0"):
            # Only a run knows the length, unless ncdump has remarked on it.
            remark = re.search(r"// \(([0-9]{1,18}) currently\)", self.text_lines[size.line - 1])
            self.dimensions[name] = int(remark[1]) if remark else 1
            self.unlimited |= set() if remark else {name}
        elif match := re.fullmatch(r"(?i)([0-9]{1,18})u?l{0,2}", size):
            self.dimensions[name] = int(match[1])
        else:
            raise CdlError(
                f"the length of {name} is {quoted(size, 50)}; expected a whole number or UNLIMITED", size.line
            )
        self.lines[name, ""] = token.line

    def add_variable(self, kind: Any, token: Any, *dimensions: Any) -> None:
        name = name_of(token)
        if name in self.variables:
            raise CdlError(f"the variable {name} is declared twice", token.line)
        if len(self.variables) == limits.VARIABLES:
            raise over_limit("variables", limits.VARIABLES + 1, limits.VARIABLES)
        names = tuple(_known("dimension", dimension, self.dimensions) for dimension in dimensions)
        self.variables[name] = Variable(name, self.types[_known("type", kind, self.types)], names)
        self.attributes[name], self.lines[name, ""] = {}, token.line

    def add_attribute(self, *parts: Any) -> None:
        *before, token, values = parts
        is_type_alone = len(before) == 1 and name_of(before[0]) in self.types.keys() - self.variables.keys()
        owner = _known("variable", before.pop(), self.variables) if before and not is_type_alone else None
        kind = self.types[_known("type", before[0], self.types)] if before else None
        name = name_of(token)
        if owner and name == "_FillValue" and kind is None:
            kind = self.variables[owner].type
        try:
            self.attributes[owner][name] = _attribute_value(values.children, kind)
        except ValueError as error:
            raise CdlError(f"the attribute {name} cannot be read: {error}", token.line) from error
        self.lines[owner, name] = token.line
        if kind == "string":
            self.strings.add((owner, name))

    def add_values(self, token: Any, values: Any) -> None:
        """As with a file, only those of coordinates, bounds and other lists are kept."""
        variable = self.variables[_known("variable", token, self.variables)]
        if (
            not variable.numeric
            or len(variable.dimensions) > 2
            or any(isinstance(v, lark.Tree) for v in values.children)
        ):
            return
        fill = variable.number("_FillValue")
        unwritten = repr(variable.default_fill if fill is None else fill)
        try:
            numbers = numbers_of(
                [unwritten if value == "_" else value for value in values.children], DTYPES[variable.type]
            )
        except ValueError as error:
            raise CdlError(f"the values of {variable.name} cannot be read: {error}", token.line) from error
        if variable.is_coordinate and variable.name in self.unlimited:
            self.dimensions[variable.name] = numbers.size
        shape = self.with_shape(variable).shape
        if numbers.size != math.prod(shape) and not self.unlimited.intersection(variable.dimensions):
            if variable.is_coordinate:
                raise CdlError(f"{variable.name} is given {numbers.size:,} values; expected {shape[0]:,}", token.line)
        elif numbers.size == math.prod(shape) and shape[1:] in ((), (2,)):
            self.variables[variable.name] = replace(variable, values=numbers.view(variable.dtype).reshape(shape))

    def with_shape(self, variable: Variable) -> Variable:
        shape = tuple(self.dimensions[name] for name in variable.dimensions)
        fits = variable.values is not None and variable.values.shape == shape
        return replace(variable, shape=shape, values=variable.values if fits else None)


def _known(kind: str, token: Any, declared: Mapping[str, object]) -> str:
    name = name_of(token).removeprefix("/")
    if name not in declared:
        raise CdlError(f"the {kind} {quoted(name, 60)} is not declared{did_you_mean(name, declared)}", token.line)
    return name


def _attribute_value(tokens: list[Any], kind: str | None) -> Value:
    if kind not in (None, "char", "string", *DTYPES):  # of a user-defined type
        return ()
    if any(isinstance(token, lark.Tree) for token in tokens):
        raise ValueError("values in braces need a type of their own")
    texts = [
        text_of(token) for token in tokens if token.type == "STRING" or (kind == "char" and token.type == "CHARACTER")
    ]
    if kind in DTYPES or (kind is None and tokens and not texts):
        return numbers_of(tokens, DTYPES[kind] if kind else None)
    if len(texts) < len(tokens):
        raise ValueError(f"expected only text in quotes, found {listed([str(token) for token in tokens], 3)}")
    if kind == "string" and len(texts) != 1:
        return tuple(str(to_value(text)) for text in texts)
    return to_value(b"".join(texts).replace(b"\0", b""))


def _groups(tree: Any) -> dict[str, tuple[str, ...]]:
    """Only their paths and the names of their attributes, as with a file."""
    groups: dict[str, tuple[str, ...]] = {}
    waiting = [("", group) for group in _branches(tree, "group")]
    for parent, group in waiting:
        if len(waiting) > limits.GROUPS:
            raise over_limit("groups", len(waiting), limits.GROUPS)
        path = f"{parent}/{name_of(group.children[0])}"
        sections = [group, *_branches(group, "types", "dimensions", "variables")]
        attributes = [attribute.children for section in sections for attribute in _branches(section, "attribute")]
        groups[path] = tuple(name_of(name) for *before, name, _ in attributes if all(word in _TYPES for word in before))
        waiting += [(path, inner) for inner in _branches(group, "group")]
    return groups
