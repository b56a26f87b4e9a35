"""Reads one YAML file into plain data, keeping the line of every value.

PyYAML's own construction would turn the version 1.10 into 1.1, let a repeated key replace the
first, and expand aliases without bound. So only its parser is used.
"""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from snowcheck.common import limits
from snowcheck.common.errors import UsageError
from snowcheck.common.wording import quoted
from snowcheck.textfiles.decoding import read_settings
from snowcheck.textfiles.schema import Keys

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# The values of these keys stay text, even if they look like numbers.
_KEYS_WITH_TEXT = {"cf", "standards", "extends", "found", "name"}
# All other kinds of values, such as dates, stay text under every key.
_CONVERTED_TAGS = {f"tag:yaml.org,2002:{kind}" for kind in ("int", "float", "bool", "null")}


@dataclass(frozen=True)
class Document:
    path: Path
    data: Any
    lines: dict[Keys, int]
    sha256: str  # of the file
    repeated_keys: tuple[tuple[int, str], ...]  # the line and the message for each

    def locate(self, keys: Keys) -> str:
        """Gives "file:line" of a value."""
        return f"{self.path}:{self.line_of(keys)}"

    def line_of(self, keys: Keys) -> int:
        """For a missing value, it is the line of its table."""
        while keys and keys not in self.lines:
            keys = keys[:-1]
        return self.lines.get(keys, 1)


def read_yaml(path: Path) -> Document:
    text = read_settings(path)
    try:
        _refuse_deep_nesting(text, path)
        root = yaml.compose(text, _LOADER)
    except yaml.MarkedYAMLError as error:
        line = 1
        if error.problem_mark:
            line = _line_of(error.problem_mark)
        raise UsageError(f"{path}:{line}: not valid YAML: {error.problem}") from error
    except yaml.YAMLError as error:
        raise UsageError(f"{path}: not valid YAML: {error}") from error
    if root is None:
        raise UsageError(f"{path}: is empty")
    builder = _Builder(path)
    data = builder.build(root, keys=(), depth=0)
    sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
    return Document(path, data, builder.lines, sha256, tuple(builder.repeated_keys))


def _line_of(mark: Any) -> int:
    return int(mark.line) + 1  # PyYAML counts from 0


def _refuse_deep_nesting(text: str, path: Path) -> None:
    """Very deep nesting would crash yaml.compose, so measure the depth before calling that."""
    depth = 0
    for event in yaml.parse(text, _LOADER):
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        if depth > limits.YAML_DEPTH:
            message = f"is nested more than the limit of {limits.YAML_DEPTH} levels deep"
            raise UsageError(f"{path}: {message}")


class _Builder:
    """Turns the nodes of PyYAML into dicts, lists and values, and notes the line of each."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.lines: dict[Keys, int] = {}
        self.repeated_keys: list[tuple[int, str]] = []
        self.node_count = 0
        self.constructor = yaml.constructor.SafeConstructor()

    def build(self, node: yaml.Node, keys: Keys, depth: int) -> Any:
        self.node_count += 1
        if self.node_count > limits.YAML_NODES:
            message = f"aliases expand to more than the limit of {limits.YAML_NODES:,} values"
            raise self._error(node, message)
        if depth > limits.YAML_DEPTH:
            message = f"aliases nest more than the limit of {limits.YAML_DEPTH} levels deep"
            raise self._error(node, message)
        self.lines.setdefault(keys, _line_of(node.start_mark))
        if isinstance(node, yaml.MappingNode):
            return self._build_table(node, keys, depth)
        if isinstance(node, yaml.SequenceNode):
            return [
                self.build(item, (*keys, position), depth + 1)
                for position, item in enumerate(node.value)
            ]
        return self._build_value(node, keys)

    def _build_value(self, node: yaml.Node, keys: Keys) -> Any:
        if node.tag not in _CONVERTED_TAGS or (keys and keys[-1] in _KEYS_WITH_TEXT):
            return node.value
        try:
            return self.constructor.construct_object(node)
        except (ValueError, LookupError):
            raise self._error(node, f"{quoted(node.value)} does not fit its tag") from None

    def _build_table(self, node: yaml.MappingNode, keys: Keys, depth: int) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = key_node.value
            if not isinstance(key, str):
                raise self._error(key_node, "a key must be plain text")
            keys_of_value = (*keys, key)
            if key in own:
                message = f"duplicate key {quoted(key)}, first on line {self.lines[keys_of_value]}"
                self.repeated_keys.append((_line_of(key_node.start_mark), message))
            # In YAML, the key << copies the entries of another table into this one.
            elif key == "<<" and isinstance(value_node, yaml.MappingNode):
                inherited |= self.build(value_node, keys, depth + 1)
            else:
                self.lines[keys_of_value] = _line_of(key_node.start_mark)
                own[key] = self.build(value_node, keys_of_value, depth + 1)
        return inherited | own

    def _error(self, node: yaml.Node, message: str) -> UsageError:
        return UsageError(f"{self.path}:{_line_of(node.start_mark)}: {message}")
