"""Validates settings against schemas/, in words that say where to look."""

import json
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from snowcheck.common.errors import UsageError
from snowcheck.common.resources import SCHEMAS
from snowcheck.common.wording import did_you_mean, quoted

if TYPE_CHECKING:
    from jsonschema import ValidationError

Keys = tuple[str | int, ...]
Locate = Callable[[Keys], str]  # the keys that lead to a value -> "file:line"

_KINDS = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "null",
    "number": "a number",
    "object": "a table of keys and values",
    "string": "text",
}


def complaint(locate: Locate, keys: Keys, message: str) -> UsageError:
    place = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys).lstrip(".")
    return UsageError(": ".join(filter(None, [locate(keys), place, message])))


def validate(document: object, schema_name: str, locate: Locate) -> None:
    from jsonschema import Draft202012Validator

    schema = json.loads((SCHEMAS / f"{schema_name}.schema.json").read_text("utf-8"))
    if (
        isinstance(document, dict)
        and isinstance(found := document.get("format"), int)
        and found > 1
    ):
        raise complaint(
            locate, ("format",), f"format {found} needs a newer snowcheck; this one reads 1"
        )
    errors = Draft202012Validator(schema).iter_errors(document)
    problems = [problem for error in errors for problem in _explain(error, schema)]
    if problems:
        # A misspelt key also shows as a missing one, and the misspelling is the cause.
        keys, message = min(problems, key=lambda problem: not problem[1].startswith("unknown key"))
        raise complaint(locate, keys, message)


def _explain(error: "ValidationError", root: Mapping[str, Any]) -> Iterator[tuple[Keys, str]]:
    keys = tuple(error.absolute_path)
    schema: Any = error.schema
    value: Any = error.validator_value
    instance: Any = error.instance
    found = quoted(str(instance), 60)
    if error.validator in ("additionalProperties", "unevaluatedProperties"):
        known = set(schema.get("properties", ()))
        if "$ref" in schema:
            known |= set(root["$defs"][schema["$ref"].rpartition("/")[2]]["properties"])
        for key in instance:
            if key not in known:
                yield (*keys, key), f"unknown key {quoted(key)}{did_you_mean(key, known, 0.4)}"
    elif error.validator == "type":
        kinds = " or ".join(_KINDS[kind] for kind in ([value] if isinstance(value, str) else value))
        example = "".join(f", such as {example}" for example in schema.get("examples", ()))
        yield keys, f"expected {kinds}{example}, found {'nothing' if instance is None else found}"
    elif error.validator == "enum":
        yield keys, f"{found} is not one of {', '.join(value)}{did_you_mean(str(instance), value)}"
    elif error.validator in ("pattern", "oneOf"):
        yield keys, f"expected {schema['title']}, found {found}"
    else:
        yield keys, error.message
