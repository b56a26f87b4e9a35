"""Reads the statements of a CDL file in their order, as ncgen does, and sorts them by group."""

import re
from collections import ChainMap
from dataclasses import dataclass, field

from snowcheck.common import limits
from snowcheck.header.model import label
from snowcheck.reading.cdl.attributes import Attribute, attribute_of, fill_value_of
from snowcheck.reading.cdl.constants import number_of, shown, whole_number_of
from snowcheck.reading.cdl.storage import OF_THE_FILE, SPECIAL_ATTRIBUTES, Setting, setting_of
from snowcheck.reading.cdl.syntax import (
    TYPE_WORDS,
    CdlError,
    Node,
    is_branch,
    is_word,
    new_name,
    not_declared,
    without_escapes,
)
from snowcheck.reading.cdl.types import Type, define_type
from snowcheck.reading.probe import over_limit

_SECTIONS = ("types", "dimensions", "variables", "data")
_MOST_DIMENSIONS = 32  # of one variable; a limit of HDF5


@dataclass
class Dimension:
    name: str
    line: int
    length: int
    unlimited: bool = False
    is_zero: bool = False  # ncgen makes `n = 0` unlimited, but writes no values along it


@dataclass
class Declaration:
    """All that the text says about one variable."""

    name: str
    line: int
    type: Type
    dimensions: list[Dimension]
    attributes: dict[str, Attribute] = field(default_factory=dict)
    settings: dict[str, Setting] = field(default_factory=dict)
    values: list[Node] = field(default_factory=list)  # under `data:`
    line_of_values: int = 0


@dataclass
class Group:
    path: str  # empty for the file itself
    line: int
    # A group also sees the dimensions and types of the groups around it.
    dimensions: ChainMap[str, Dimension] = field(default_factory=ChainMap)
    types: ChainMap[str, Type] = field(default_factory=ChainMap)
    variables: dict[str, Declaration] = field(default_factory=dict)
    attributes: dict[str, Attribute] = field(default_factory=dict)
    group_names: set[str] = field(default_factory=set)


class Statements:
    """The groups of one text. The first group is the file itself."""

    def __init__(self, tree: Node, text: str) -> None:
        self.groups = [Group("", tree.children[0].line)]
        self.file_settings: dict[str, Setting] = {}
        self.placeholders: list[tuple[str, int]] = []  # attributes that have one without quotes
        self._text_lines = text.split("\n")
        self._attribute_count = 0
        self._variable_count = 0
        self._read_all(tree)

    def _read_all(self, tree: Node) -> None:
        # The next statement is the last in this list. Groups may be nested too deep for recursion.
        waiting = [(self.groups[0], child) for child in reversed(tree.children)]
        while waiting:
            group, statement = waiting.pop()
            if not is_branch(statement):
                continue
            if statement.data == "group":
                group = self._add_group(group, statement.children[0])
            if statement.data in (*_SECTIONS, "group"):
                waiting += [(group, child) for child in reversed(statement.children)]
            else:
                self._read(group, statement)

    def _read(self, group: Group, statement: Node) -> None:
        if statement.data == "dimension":
            self._add_dimension(group, *statement.children)
        elif statement.data == "declaration":
            type_word, *variables = statement.children
            for variable in variables:
                self._add_variable(group, type_word, *variable.children)
        elif statement.data == "attribute":
            self._add_attribute(group, *statement.children)
        elif statement.data == "assignment":
            self._add_values(group, *statement.children)
        else:
            self._add_type(group, statement)

    def _add_group(self, parent: Group, token: Node) -> Group:
        if len(self.groups) > limits.GROUPS:
            raise over_limit("groups", len(self.groups), limits.GROUPS)
        name = _unused_name(parent, "group", token)
        parent.group_names.add(name)
        path = f"{parent.path}/{name}"
        group = Group(path, token.line, parent.dimensions.new_child(), parent.types.new_child())
        self.groups.append(group)
        return group

    def _add_type(self, group: Group, definition: Node) -> None:
        try:
            token, defined = define_type(definition, lambda word: self._find_type(group, word))
        except ValueError as error:
            line = definition.children[0].line
            raise CdlError(f"the type cannot be read: {error}", line) from error
        group.types[_unused_name(group, "type", token)] = defined

    def _add_dimension(self, group: Group, token: Node, size: Node) -> None:
        name = _unused_name(group, "dimension", token)
        if size in ("unlimited", "UNLIMITED", "0"):
            # ncdump gives the length in a comment. Without one, a run will write one step.
            comment = re.search(r"// \(([0-9]{1,18}) currently\)", self._text_lines[size.line - 1])
            length = 1
            if comment:
                length = int(comment[1])
            dimension = Dimension(name, token.line, length, unlimited=True, is_zero=size == "0")
            group.dimensions[name] = dimension
        elif _is_a_length(size):
            group.dimensions[name] = Dimension(name, token.line, whole_number_of(size))
        else:
            message = f"the length of {name} is {shown(size)}; expected a whole number or UNLIMITED"
            raise CdlError(message, size.line)

    def _add_variable(self, group: Group, type_word: Node, token: Node, *words: Node) -> None:
        name = _unused_name(group, "variable", token)
        self._variable_count += 1
        if self._variable_count > limits.VARIABLES:
            raise over_limit("variables", self._variable_count, limits.VARIABLES)
        if len(words) > _MOST_DIMENSIONS:
            raise CdlError(f"{name} has more than {_MOST_DIMENSIONS} dimensions", token.line)
        dimensions = [self._find_dimension(group, word) for word in words]
        variable_type = self._find_type(group, type_word)
        group.variables[name] = Declaration(name, token.line, variable_type, dimensions)

    def _add_attribute(self, group: Group, *parts: Node) -> None:
        self._attribute_count += 1
        if self._attribute_count > limits.ATTRIBUTES:
            raise over_limit("attributes", self._attribute_count, limits.ATTRIBUTES)
        *prefix, token, values = parts
        declared, owner = self._type_and_owner(group, prefix)
        name = new_name(token)
        full_name = name
        attributes = group.attributes
        if owner:
            full_name = label(owner.name, name)
            attributes = owner.attributes
        try:
            if name in SPECIAL_ATTRIBUTES:
                self._add_setting(owner, declared, name, values.children, token.line)
            elif name == "_FillValue":
                if owner is None:
                    raise ValueError("it must belong to a variable")
                attributes[name] = fill_value_of(values.children, owner.type, token.line)
            elif _is_range_of_one_run(owner, name, values.children):
                self.placeholders.append((full_name, token.line))
            else:
                attributes[name] = attribute_of(values.children, declared, token.line)
        except ValueError as error:
            message = f"the attribute {full_name} is not valid: {error}"
            raise CdlError(message, token.line) from error

    def _type_and_owner(
        self,
        group: Group,
        prefix: list[Node],
    ) -> tuple[Type | None, Declaration | None]:
        """What stands before the colon: a type, a variable, both, or nothing."""
        if not prefix:
            return None, None
        if len(prefix) == 2:
            return self._find_type(group, prefix[0]), self._find_variable(group, prefix[1])
        home, name = self._home_of(group, prefix[0])
        if prefix[0] in TYPE_WORDS or (name in home.types and name not in home.variables):
            return self._find_type(group, prefix[0]), None
        return None, self._find_variable(group, prefix[0])

    def _add_setting(
        self,
        owner: Declaration | None,
        declared: Type | None,
        name: str,
        tokens: list[Node],
        line: int,
    ) -> None:
        if declared:
            raise ValueError("no type may stand before it")
        if name in OF_THE_FILE and owner:
            raise ValueError("it must be a global attribute")
        if name not in OF_THE_FILE and not owner:
            raise ValueError("it must belong to a variable")
        settings = self.file_settings
        if owner:
            settings = owner.settings
        settings.pop(name, None)  # so that the settings keep the order of the text
        settings[name] = setting_of(name, tokens, line)

    def _add_values(self, group: Group, token: Node, values: Node) -> None:
        variable = self._find_variable(group, token)
        if not values.children:
            raise CdlError(f"{variable.name} is given no values", token.line)
        for dimension in variable.dimensions:
            if dimension.is_zero:
                message = f"ncgen drops the values of {variable.name}, as {dimension.name} is 0"
                raise CdlError(f"{message}; write {dimension.name} = UNLIMITED", token.line)
        variable.values = values.children
        variable.line_of_values = token.line

    def _home_of(self, group: Group, token: Node) -> tuple[Group, str]:
        """The group in which to look for a name, which may be a path such as /group/name."""
        path, slash, name = without_escapes(token).rpartition("/")
        if not slash:
            return group, name
        for other in self.groups:
            if other.path == path:
                return other, name
        raise not_declared("group of", token, ())

    def _find_type(self, group: Group, token: Node) -> Type:
        if token in TYPE_WORDS:
            return Type(TYPE_WORDS[token])
        home, name = self._home_of(group, token)
        if name not in home.types:
            raise not_declared("type", token, [*TYPE_WORDS, *home.types])
        return home.types[name]

    def _find_dimension(self, group: Group, token: Node) -> Dimension:
        home, name = self._home_of(group, token)
        if name not in home.dimensions:
            raise not_declared("dimension", token, home.dimensions)
        return home.dimensions[name]

    def _find_variable(self, group: Group, token: Node) -> Declaration:
        home, name = self._home_of(group, token)
        if name not in home.variables:
            raise not_declared("variable", token, home.variables)
        return home.variables[name]


def _unused_name(group: Group, kind: str, token: Node) -> str:
    """Only a variable and a dimension may share their name."""
    name = new_name(token)
    if name in SPECIAL_ATTRIBUTES or name == "_FillValue":
        raise CdlError(f"{name} cannot be the name of a {kind}", token.line)
    is_taken = name in group.group_names or name in group.types.maps[0]
    if kind != "dimension" and name in group.variables:
        is_taken = True
    if kind != "variable" and name in group.dimensions.maps[0]:
        is_taken = True
    if is_taken:
        raise CdlError(f"the name of the {kind} {name} is declared twice", token.line)
    return name


def _is_a_length(token: Node) -> bool:
    try:
        return whole_number_of(token) > 0 and number_of(token).type != "uint64"
    except ValueError:
        return False


def _is_range_of_one_run(owner: Declaration | None, name: str, tokens: list[Node]) -> bool:
    """Whether it is an actual_range with a placeholder. That of lat or lon is known in advance."""
    if name != "actual_range" or owner is None or owner.name in ("lat", "lon"):
        return False
    return has_placeholder(tokens)


def has_placeholder(tokens: list[Node]) -> bool:
    return any(is_word(token, "PLACEHOLDER") for token in tokens)
