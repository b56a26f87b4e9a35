"""The types that a CDL file defines for itself.

No product uses one. They are read only far enough to know whether ncgen takes them.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from snowcheck.header.model import DTYPES
from snowcheck.reading.cdl.constants import shown, text_of, value_as, whole_number_of
from snowcheck.reading.cdl.syntax import Node, is_branch, is_word, new_name, without_escapes

_DEEPEST_NESTING = 30


@dataclass(frozen=True)
class Type:
    kind: str  # a key of DTYPES, or char, string, enum, compound, vlen, opaque
    members: tuple[str, ...] = ()  # the names in an enum
    parts: tuple["Type", ...] = ()  # the fields of a compound, or the one type of a vlen or array
    length: int = 0  # of an array inside a compound, whose kind is "array"


def define_type(definition: Node, find_type: Callable[[Node], Type]) -> tuple[Node, Type]:
    """The name and the type that a statement under `types:` defines. Raises ValueError."""
    first, second, *rest = definition.children
    if definition.data == "enum":
        return second, _enum(find_type(first), rest)
    if definition.data == "vlen":
        return second, Type("vlen", parts=(find_type(first),))
    if definition.data == "opaque":
        _size_of(first)
        return second, Type("opaque")
    return first, _compound([second, *rest], find_type)


def _size_of(token: Node) -> int:
    size = whole_number_of(token)
    if not 0 < size < 2**31 or not token.isdigit():
        raise ValueError(f"expected a size above 0, found {shown(token)}")
    return size


def _enum(base: Type, words: Sequence[Node]) -> Type:
    if base.kind not in DTYPES or DTYPES[base.kind].kind == "f":
        raise ValueError("an enum needs a type of whole numbers")
    names = [new_name(token) for token in words[::2]]
    values = []
    for token in words[1::2]:
        whole_number_of(token)
        values.append(value_as(token, base.kind))
    if len(set(names)) < len(names) or len(set(values)) < len(values):
        raise ValueError("an enum has the same name or value twice")
    return Type("enum", members=tuple(names))


def _compound(statements: Sequence[Node], find_type: Callable[[Node], Type]) -> Type:
    fields: dict[str, Type] = {}
    for statement in statements:
        type_word, *words = statement.children
        base = find_type(type_word)
        sizes: list[int] = []
        # From the end, because the sizes of a field follow its name.
        declared = []
        for word in reversed(words):
            if word.type == "NUMBER":
                sizes.append(_size_of(word))
            elif sizes:
                declared.append((word, Type("array", parts=(base,), length=math.prod(sizes))))
                sizes = []
            else:
                declared.append((word, base))
        for word, field in reversed(declared):
            if new_name(word) in fields:
                raise ValueError(f"the field {word} is declared twice")
            fields[new_name(word)] = field
    return Type("compound", parts=tuple(fields.values()))


def check_value(token: Node, expected: Type, depth: int = 0) -> None:
    """Raises ValueError unless ncgen takes it as one value of this type."""
    if depth > _DEEPEST_NESTING:
        raise ValueError(f"the braces are nested more than {_DEEPEST_NESTING} deep")
    if expected.kind in DTYPES:
        value_as(token, expected.kind)
    elif expected.kind in ("char", "string"):
        text_of(token)
    elif expected.kind == "enum":
        if is_branch(token) or without_escapes(token) not in expected.members:
            raise ValueError(f"{shown(token)} is not a member of the enum")
    elif expected.kind == "opaque":
        if not is_word(token, "NUMBER") or not re.fullmatch("0[xX][0-9a-fA-F]+", token):
            raise ValueError(f"expected bytes such as 0x1F, found {shown(token)}")
    else:
        _check_braces(token, expected, depth)


def _check_braces(token: Node, expected: Type, depth: int) -> None:
    if not is_branch(token):
        raise ValueError(f"expected values in braces, found {shown(token)}")
    items = token.children[0].children
    if expected.kind == "compound":
        parts = expected.parts
    else:
        parts = expected.parts * len(items)
    if len(items) > len(parts) or 0 < expected.length < len(items):
        raise ValueError("there are too many values in the braces")
    for item, part in zip(items, parts, strict=False):
        if item != "_":
            check_value(item, part, depth + 1)
