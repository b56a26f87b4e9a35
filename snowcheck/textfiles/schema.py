"""Validates settings against a file in schemas/. An error says where each problem is."""

import json
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from snowcheck.common.errors import UsageError
from snowcheck.common.resources import SCHEMAS
from snowcheck.common.wording import did_you_mean, nearest, quoted

if TYPE_CHECKING:
    from jsonschema import ValidationError

Keys = tuple[str | int, ...]  # the keys and list positions that lead to a value
Locate = Callable[[Keys], str]  # gives "file:line" for a value
Schema = Mapping[str, Any]

_TYPE_WORDS = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "null",
    "number": "a number",
    "object": "a table of keys and values",
    "string": "text",
}
_DEEPEST_TABLE = 3  # no key has its first place deeper in a schema than this
_SIMILARITY = 0.55  # of a misspelt key and the right one


class Problem(NamedTuple):
    keys: Keys
    message: str
    meant: str | None = None  # the key that was probably meant


def describe(locate: Locate, keys: Keys, message: str) -> str:
    """A line such as "own.yaml:7: deviations[0].rule: message"."""
    place = ""
    for key in keys:
        if isinstance(key, int):
            place += f"[{key}]"
        else:
            place += f".{key}"
    parts = [locate(keys), place.lstrip("."), message]
    return ": ".join(part for part in parts if part)


def complaint(locate: Locate, keys: Keys, message: str) -> UsageError:
    return UsageError(describe(locate, keys, message))


def validate(document: object, schema_name: str, locate: Locate) -> None:
    """Raises a UsageError with all the problems of the document, if it has any."""
    problems = problems_in(document, schema_name)
    if problems:
        raise UsageError(*(describe(locate, one.keys, one.message) for one in problems))


def problems_in(document: object, schema_name: str) -> list[Problem]:
    from jsonschema import Draft202012Validator

    if isinstance(document, dict):
        found = document.get("format")
        if isinstance(found, int) and found > 1:
            message = f"format {found} needs a newer snowcheck; this one reads 1"
            return [Problem(("format",), message)]

    schema = json.loads((SCHEMAS / f"{schema_name}.schema.json").read_text("utf-8"))
    unknown_keys: list[Problem] = []
    errors = []
    for error in Draft202012Validator(schema).iter_errors(document):
        if error.validator in ("additionalProperties", "unevaluatedProperties"):
            unknown_keys += _unknown_keys(error, schema)
        else:
            errors.append(error)

    # A misspelt key also shows as a missing key. Report the misspelling, which is the cause.
    with_misspelling = {problem.keys[:-1] for problem in unknown_keys if problem.meant}
    others: dict[Keys, Problem] = {}
    for error in errors:
        keys = tuple(error.absolute_path)
        if error.validator in ("required", "oneOf") and keys in with_misspelling:
            continue
        if "propertyNames" in error.schema_path:
            keys += (str(error.instance),)
        problem = Problem(keys, _explain(error))
        if error.validator == "required":
            others[*keys, error.message] = problem  # a table may lack several keys
        else:
            others.setdefault(keys, problem)
    return unknown_keys + list(others.values())


def _unknown_keys(error: "ValidationError", root: Schema) -> Iterator[Problem]:
    schema: Any = error.schema
    table: Any = error.instance
    known = _keyword("properties", schema, root)
    for key in table:
        if key in known:
            continue
        keys = (*error.absolute_path, key)
        places = _places_of(key, root)
        if places:
            message = f"unknown key {quoted(key)} in this place; it belongs {' or '.join(places)}"
            yield Problem(keys, message + did_you_mean(key, known, 0.8), meant=key)
        else:
            message = f"unknown key {quoted(key)}{did_you_mean(key, known, _SIMILARITY)}"
            yield Problem(keys, message, meant=nearest(key, known, _SIMILARITY))


def _keyword(keyword: str, schema: Schema, root: Schema) -> dict[str, Any]:
    """The table under a keyword, together with that of the definition that the schema refers to."""
    entries = {}
    if "$ref" in schema:  # such as "#/$defs/layer"
        entries = _keyword(keyword, root["$defs"][schema["$ref"].rpartition("/")[2]], root)
    if isinstance(schema.get(keyword), dict):
        entries |= schema[keyword]
    return entries


def _places_of(key: str, root: Schema) -> list[str]:
    """Where the schema allows a key. Of all such places, these are the nearest to the top."""
    if key in _keyword("properties", root, root):
        return ["at the top of the file"]
    tables = {"": root}
    for _ in range(_DEEPEST_TABLE):
        inner_tables: dict[str, Schema] = {}
        for path, table in tables.items():
            for name, inner in _keyword("properties", table, root).items():
                inner_tables[f"{path}.{name}"] = inner
            inner_tables[f"{path}.<name>"] = _keyword("additionalProperties", table, root)
            inner_tables[f"{path}[...]"] = _keyword("items", table, root)
        tables = inner_tables
        paths = [path for path in tables if key in _keyword("properties", tables[path], root)]
        if paths:
            return [f"under `{path.lstrip('.')}`" for path in paths]
    return []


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
    if error.validator in ("pattern", "oneOf", "anyOf") and "title" in schema:
        return f"expected {schema['title']}, found {found}"
    if error.validator == "uniqueItems":
        return f"{found} has the same entry twice"
    return error.message


def _describe_type(schema: Schema) -> str:
    types = schema["type"]
    if isinstance(types, str):
        types = [types]
    text = " or ".join(_TYPE_WORDS[name] for name in types)
    for example in schema.get("examples", ()):
        text += f", such as {example}"
    return text
