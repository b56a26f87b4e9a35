"""From the bytes of a CDL file to its tree of statements, and the rules for names."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import lark

from snowcheck.common.wording import did_you_mean, quoted
from snowcheck.reading.cdl.parser import cdl_parser
from snowcheck.reading.probe import Unreadable

# A branch of the tree, or one word of the text. A word is a `str` with a `type` and a `line`.
Node = Any

# The words for the built-in types, with the type that each word means.
TYPE_WORDS = {
    "char": "char",
    "string": "string",
    "byte": "byte",
    "ubyte": "ubyte",
    "short": "short",
    "ushort": "ushort",
    "int": "int",
    "integer": "int",
    "long": "int",
    "uint": "uint",
    "int64": "int64",
    "uint64": "uint64",
    "float": "float",
    "real": "float",
    "double": "double",
}
_OTHER_KEYWORDS = re.compile(
    r"compound|struct|structure|enum|opaque|unlimited|UNLIMITED|netcdf|netCDF|NETCDF|NIL|nil|Nil|_"
    r"|NaNf?|nanf?|Infinityf?|Inff|DoubleInf|FloatInf|ulong|uinteger"
)
_LONGEST_NAME = 255  # in bytes
_WORDS_FOR_TOKENS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "STRING": "text in quotes",
    "DATASET": "'netcdf NAME'",
}


class CdlError(Unreadable):
    """ncgen would refuse the text, or would not build what the text says."""

    def __init__(self, message: str, line: int | None) -> None:
        super().__init__("file.cdl", message)
        self.line = max(line or 1, 1)


def decode(data: bytes) -> str:
    """Line ends stay as they are, because ncgen keeps them inside quotes."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in data[:4]:
        raise CdlError("ncgen cannot read UTF-16 or UTF-32; save the file as UTF-8", 1)
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise CdlError("the text holds a NUL byte, which ncgen does not read correctly", line)
    return data.removeprefix(codecs.BOM_UTF8).decode("utf-8", "surrogateescape")


def parse(text: str) -> Node:
    try:
        return cdl_parser().parse(text)
    except lark.UnexpectedInput as error:
        raise _syntax_error(error, text) from None


def _syntax_error(error: Any, text: str) -> CdlError:
    token = getattr(error, "token", None)
    if token is not None and token.type == "$END":
        found = "the end of the file"
    else:
        rest_of_line = text[error.pos_in_stream :].partition("\n")[0]
        found = quoted(rest_of_line.rstrip("\r"), 50)
    message = f"this is not valid CDL: found {found}; expected {_expected_words(error)}"
    if re.search(r"\r(?!\n)", text):
        message += ". Some lines end with CR alone, which ncgen does not take as the end of a line"
    return CdlError(message, error.line)


def _expected_words(error: Any) -> str:
    allowed = getattr(error, "accepts", None) or getattr(error, "allowed", None) or ()
    words = set()
    for terminal in cdl_parser().terminals:
        if terminal.name not in allowed:
            continue
        if terminal.name in _WORDS_FOR_TOKENS:
            words.add(_WORDS_FOR_TOKENS[terminal.name])
        elif terminal.pattern.type == "str":
            words.add(f"'{terminal.pattern.value}'")
    return " or ".join(sorted(words)) or "nothing more"


def is_branch(node: Node) -> bool:
    return isinstance(node, lark.Tree)


def is_word(node: Node, kind: str) -> bool:
    """Whether it is one word of this kind, such as "STRING"."""
    return not is_branch(node) and node.type == kind


def without_escapes(name: str) -> str:
    return re.sub(r"\\(.)", r"\1", name)


def new_name(token: Node) -> str:
    """The name that a statement declares."""
    name = without_escapes(token)
    if name in TYPE_WORDS or _OTHER_KEYWORDS.fullmatch(name):
        problem = "ncgen reads it as a keyword or a number"
    elif "/" in name:
        problem = "it holds a slash"
    elif name.endswith(" "):
        problem = "it ends with a space"
    elif len(name.encode()) > _LONGEST_NAME:
        problem = f"it is longer than {_LONGEST_NAME} bytes"
    elif not unicodedata.is_normalized("NFC", name):
        problem = "NetCDF would store it with other characters (Unicode form NFC)"
    else:
        return name
    raise CdlError(f"{quoted(name, 60)} cannot be a name: {problem}", token.line)


def not_declared(kind: str, token: Node, declared: Iterable[str]) -> CdlError:
    name = without_escapes(token)
    message = f"the {kind} {quoted(name, 60)} is not declared before it is used"
    return CdlError(message + did_you_mean(name, declared), token.line)
