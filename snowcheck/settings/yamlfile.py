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
from snowcheck.settings.schema import Keys
from snowcheck.settings.textfiles import read_settings

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_KEPT_AS_TYPED = {"cf", "standards", "extends", "found", "name"}
_CONVERTED = {f"tag:yaml.org,2002:{kind}" for kind in ("int", "float", "bool", "null")}


@dataclass(frozen=True)
class Document:
    path: Path
    data: Any
    lines: dict[Keys, int]
    sha256: str  # of the file

    def locate(self, keys: Keys) -> str:
        while keys and keys not in self.lines:
            keys = keys[:-1]
        return f"{self.path}:{self.lines.get(keys, 1)}"


def read_yaml(path: Path) -> Document:
    text = read_settings(path)
    try:
        _refuse_deep_nesting(text, path)
        root = yaml.compose(text, _LOADER)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise UsageError(f"{path}:{line}: not valid YAML: {error.problem}") from error
    except yaml.YAMLError as error:
        raise UsageError(f"{path}: not valid YAML: {error}") from error
    if root is None:
        raise UsageError(f"{path}: is empty")
    builder = _Builder(path)
    return Document(
        path, builder.build(root, ()), builder.lines, hashlib.sha256(path.read_bytes()).hexdigest()
    )


def _refuse_deep_nesting(text: str, path: Path) -> None:
    """The composer recurses, in C, so depth is measured on the flat stream of events first."""
    depth = 0
    for event in yaml.parse(text, _LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(
            event, yaml.CollectionEndEvent
        )
        if depth > limits.YAML_DEPTH:
            raise UsageError(
                f"{path}: is nested more than the limit of {limits.YAML_DEPTH} levels deep"
            )


class _Builder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.lines: dict[Keys, int] = {}
        self.nodes = 0
        self.scalars = yaml.constructor.SafeConstructor()

    def build(self, node: yaml.Node, keys: Keys, depth: int = 0) -> Any:
        self.nodes += 1
        if self.nodes > limits.YAML_NODES:
            raise self.refuse(
                node, f"aliases expand to more than the limit of {limits.YAML_NODES:,} values"
            )
        if depth > limits.YAML_DEPTH:
            raise self.refuse(
                node, f"aliases nest more than the limit of {limits.YAML_DEPTH} levels deep"
            )
        self.lines.setdefault(keys, node.start_mark.line + 1)
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, keys, depth)
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*keys, i), depth + 1) for i, item in enumerate(node.value)]
        if node.tag not in _CONVERTED or (keys and keys[-1] in _KEPT_AS_TYPED):
            return node.value
        try:
            return self.scalars.construct_object(node)
        except (ValueError, LookupError):
            raise self.refuse(node, f"{quoted(node.value)} does not fit its tag") from None

    def mapping(self, node: yaml.MappingNode, keys: Keys, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = key_node.value
            if not isinstance(key, str):
                raise self.refuse(key_node, "a key must be plain text")
            if key in own:
                raise self.refuse(
                    key_node, f"duplicate key {quoted(key)}, first on line {self.lines[*keys, key]}"
                )
            if key == "<<" and isinstance(value_node, yaml.MappingNode):
                merged |= self.build(value_node, keys, depth + 1)
            else:
                self.lines[*keys, key] = key_node.start_mark.line + 1
                own[key] = self.build(value_node, (*keys, key), depth + 1)
        return merged | own

    def refuse(self, node: yaml.Node, message: str) -> UsageError:
        return UsageError(f"{self.path}:{node.start_mark.line + 1}: {message}")
