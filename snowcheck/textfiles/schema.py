"""Validates settings against a file in schemas/. An error says where the problem is."""

import json
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from snowcheck.common.errors import UsageError
from snowcheck.common.resources import SCHEMAS
from snowcheck.common.wording import did_you_mean, quoted

if TYPE_CHECKING:
    from jsonschema import ValidationError

Keys = tuple[str | int, ...]  # the keys and list positions that lead to a value
Locate = Callable[[Keys], str]  # gives "file:line" for a value

_TYPE_WORDS = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "null",
    "number": "a number",
    "object": "a table of keys and values",
    "string": "text",
}


class _Problem(NamedTuple):
    keys: Keys
    message: str
    is_unknown_key: bool = False


def complaint(locate: Locate, keys: Keys, message: str) -> UsageError:
    """An error such as "own.yaml:7: deviations[0].rule: message"."""
    place = ""
    for key in keys:
        if isinstance(key, int):
            place += f"[{key}]"
        else:
            place += f".{key}"
    parts = [locate(keys), place.lstrip("."), message]
    return UsageError(": ".join(part for part in parts if part))


def validate(document: object, schema_name: str, locate: Locate) -> None:
    """Raises a UsageError for one problem in the document, if it has any."""
    from jsonschema import Draft202012Validator

    _refuse_newer_format(document, locate)
    schema = json.loads((SCHEMAS / f"{schema_name}.schema.json").read_text("utf-8"))
    problems: list[_Problem] = []
    for error in Draft202012Validator(schema).iter_errors(document):
        if error.validator in ("additionalProperties", "unevaluatedProperties"):
            problems += _unknown_keys(error, schema)
        else:
            problems.append(_Problem(tuple(error.absolute_path), _explain(error)))
    if not problems:
        return
    # A misspelt key also shows as a missing key. Report the misspelling, which is the cause.
    unknown_keys = [problem for problem in problems if problem.is_unknown_key]
    first = (unknown_keys or problems)[0]
    raise complaint(locate, first.keys, first.message)


def _refuse_newer_format(document: object, locate: Locate) -> None:
    if not isinstance(document, dict):
        return
    found = document.get("format")
    if isinstance(found, int) and found > 1:
        message = f"format {found} needs a newer snowcheck; this one reads 1"
        raise complaint(locate, ("format",), message)


def _unknown_keys(error: "ValidationError", root: Mapping[str, Any]) -> Iterator[_Problem]:
    schema: Any = error.schema
    table: Any = error.instance
    known = set(schema.get("properties", ()))
    if "$ref" in schema:  # such as "#/$defs/layer"
        definition = schema["$ref"].rpartition("/")[2]
        known.update(root["$defs"][definition]["properties"])
    for key in table:
        if key not in known:
            message = f"unknown key {quoted(key)}{did_you_mean(key, known, 0.4)}"
            yield _Problem((*error.absolute_path, key), message, is_unknown_key=True)


def _explain(error: "ValidationError") -> str:
    schema: Any = error.schema
    found = quoted(str(error.instance), 60)
    if error.validator == "type":
        if error.instance is None:
            found = "nothing"
        return f"expected {_describe_type(schema)}, found {found}"
    if error.validator == "enum":
        choices = schema["enum"]
        hint = did_you_mean(str(error.instance), choices)
        return f"{found} is not one of {', '.join(choices)}{hint}"
    if error.validator in ("pattern", "oneOf"):
        return f"expected {schema['title']}, found {found}"
    return error.message


def _describe_type(schema: Mapping[str, Any]) -> str:
    types = schema["type"]
    if isinstance(types, str):
        types = [types]
    text = " or ".join(_TYPE_WORDS[name] for name in types)
    for example in schema.get("examples", ()):
        text += f", such as {example}"
    return text
