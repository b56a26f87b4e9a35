"""The value that ncgen stores for an attribute. All functions raise ValueError."""

from collections.abc import Sequence
from dataclasses import dataclass

from snowcheck.header.model import DTYPES, Value, to_value
from snowcheck.reading.cdl.constants import as_array, common_type, shown, text_of, value_as
from snowcheck.reading.cdl.syntax import Node, is_word
from snowcheck.reading.cdl.types import Type, check_value

NO_STRING = ("NIL", "nil", "Nil")


@dataclass(frozen=True)
class Attribute:
    value: Value
    kind: str  # its type, as in Type
    line: int
    has_nul: bool = False


def attribute_of(tokens: Sequence[Node], declared: Type | None, line: int) -> Attribute:
    if declared is None:
        declared = _inferred_type(tokens)
    kind = declared.kind
    if kind == "char":
        stored = b"".join(text_of(token) for token in tokens)
        text = stored.replace(b"\0", b"")
        return Attribute(to_value(text), kind, line, has_nul=0 < len(text) < len(stored))
    if not tokens:
        raise ValueError("only text may be empty")
    if kind in DTYPES:
        return Attribute(as_array([value_as(token, kind) for token in tokens], kind), kind, line)
    if kind == "string":
        texts = tuple(string_of(token) for token in tokens)
        if len(texts) == 1:
            return Attribute(texts[0], kind, line)
        return Attribute(texts, kind, line)
    for token in tokens:
        check_value(token, declared)
    return Attribute((), kind, line)


def fill_value_of(tokens: Sequence[Node], variable_type: Type, line: int) -> Attribute:
    """_FillValue always gets the type of its variable."""
    if len(tokens) != 1:
        raise ValueError(f"expected one value, found {len(tokens)}")
    if variable_type.kind == "char" and len(text_of(tokens[0])) > 1:
        raise ValueError(f"expected one character, found {shown(tokens[0])}")
    return attribute_of(tokens, variable_type, line)


def string_of(token: Node) -> str:
    """One value of the type `string`. It ends at its first NUL."""
    if token in NO_STRING:
        return ""
    if not is_word(token, "STRING"):
        raise ValueError(f"expected text in quotes, found {shown(token)}")
    return str(to_value(text_of(token).partition(b"\0")[0]))


def _inferred_type(tokens: Sequence[Node]) -> Type:
    texts = [token for token in tokens if is_word(token, "STRING")]
    if len(texts) == len(tokens):
        return Type("char")
    if texts:
        raise ValueError("it mixes text with other values")
    return Type(common_type(tokens))
