"""Checks the user's arguments before any file is opened, and reads the values of --set."""

import re
from collections.abc import Mapping
from datetime import date

import numpy as np

from snowcheck.common.errors import UsageError
from snowcheck.common.isotime import source_date
from snowcheck.common.wording import quoted
from snowcheck.header.model import Place, Value, to_value
from snowcheck.profiles.names import parse_version
from snowcheck.writer.model import Request

_KEY = re.compile(r"(?:(?P<variable>[^:]+):)?(?P<attribute>[A-Za-z]\w{0,200})", re.ASCII)


def require_valid(request: Request) -> None:
    """Raises UsageError for what would be wrong with every file of a batch."""
    given_attributes(request)
    source_date()
    if request.names and not request.convert:
        raise UsageError("--map (names=) goes with --convert")
    if request.tree_roots and request.output_dir is None:
        raise UsageError("--keep-tree goes with --output-dir")
    version = request.to_version
    if version is not None and not (isinstance(version, str) and parse_version(version)):
        raise UsageError(
            f"--to-version (to_version=) is {version!r}; expected a version as text, such as '5.0'"
        )


def require_output_dir(request: Request) -> None:
    if request.convert and request.output_dir is None:
        raise UsageError("--convert never writes in place, so it needs --output-dir (output_dir=)")


def given_attributes(request: Request) -> dict[Place, Value]:
    """The values of --set, by variable and attribute. An empty text removes the attribute."""
    given: dict[Place, Value] = {}
    for key, value in request.attributes.items():
        match = _KEY.fullmatch(key)
        if match is None:
            raise UsageError(
                f"cannot set {quoted(key)}: expected a name that starts with a letter. "
                "The NetCDF library's own attributes, such as _FillValue, cannot be set"
            )
        if value is None or isinstance(value, Mapping | bool):
            raise UsageError(f"cannot set {quoted(key)} to {value!r}: expected text or numbers")
        given[match["variable"], match["attribute"]] = _as_stored(value, match["variable"])
    return given


def _as_stored(given: object, variable: str | None) -> Value:
    if isinstance(given, date):
        return given.isoformat()
    value = to_value(given)
    if isinstance(value, tuple):
        # NC_CHAR holds one text. CF separates the words of a variable's attribute by blanks.
        if variable:
            return " ".join(value)
        return ", ".join(value)
    if isinstance(value, np.ndarray) and value.dtype == "i8" and (np.abs(value) < 2**31).all():
        return value.astype("i4")  # CF allows 64 bits only from 1.9
    return value
