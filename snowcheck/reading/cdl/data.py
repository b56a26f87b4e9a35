"""The values under `data:`. ncgen writes them from the start, and leaves the rest as fill."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import ClassVar

import numpy as np

from snowcheck.common import units
from snowcheck.header.model import DTYPES, Array, Variable, to_value
from snowcheck.header.times import calendar_of
from snowcheck.reading.cdl.attributes import string_of
from snowcheck.reading.cdl.constants import as_array, shown, text_of, value_as
from snowcheck.reading.cdl.groups import Declaration
from snowcheck.reading.cdl.syntax import Node, is_word
from snowcheck.reading.cdl.types import check_value
from snowcheck.reading.patches import Patch, Slices

FILL = "_"
# As `ncdump -t` and `ncdump -i` print a time. They leave out the parts at the end that are zero.
_DATE = re.compile(r'"(\d{4})-(\d\d)-(\d\d)(?:[ T](\d\d)(?::(\d\d)(?::(\d\d(?:\.\d+)?))?)?)?"')


def is_date(token: Node) -> bool:
    return is_word(token, "STRING") and bool(_DATE.fullmatch(token))


def value_count(declaration: Declaration) -> int:
    """How many values the text gives. Raises ValueError."""
    if declaration.type.kind == "char":
        return len(_characters(declaration))
    return len(declaration.values)


def _characters(declaration: Declaration) -> bytes:
    """With two or more dimensions, ncgen pads each text to whole rows."""
    row_length = 1
    if len(declaration.dimensions) > 1:
        row_length = declaration.dimensions[-1].length
    if row_length * len(declaration.values) > 2**24:
        raise ValueError("there is too much text to check; leave it out")
    characters = bytearray()
    for token in declaration.values:
        if token == FILL:
            text = b""
        else:
            text = text_of(token)
        if is_word(token, "CHARACTER"):
            characters += text
        else:
            rows = max(1, math.ceil(len(text) / row_length))
            characters += text.ljust(rows * row_length, b"\0")
    return bytes(characters)


def labels_of(declaration: Declaration) -> tuple[str, ...]:
    """The texts of a variable that holds no plain numbers. Raises ValueError."""
    given = [token for token in declaration.values if token != FILL]
    if declaration.type.kind == "string":
        return tuple(string_of(token).strip(" ") for token in given)
    if declaration.type.kind != "char":
        if len(given) < len(declaration.values) and "_FillValue" not in declaration.attributes:
            raise ValueError("for a type of your own, `_` needs a _FillValue")
        for token in given:
            check_value(token, declaration.type)
        return ()
    if not declaration.dimensions:
        return ()
    characters = _characters(declaration)
    row_length = declaration.dimensions[-1].length
    rows = [characters[at : at + row_length] for at in range(0, len(characters), row_length)]
    return tuple(str(to_value(row)).strip("\0 ") for row in rows)


def fill_of(variable: Variable) -> Array:
    """The one value that stands where nothing is written."""
    declared = variable.numbers("_FillValue")
    if declared is not None:
        return declared
    signed_or_not = Variable(variable.name, variable.type)  # NetCDF does not know of _Unsigned
    return as_array([signed_or_not.default_fill], variable.type).view(variable.dtype)


def numbers_of(variable: Variable, tokens: Sequence[Node], time: Variable) -> Array:
    """The given values as stored, in one row. A date is in the units of `time`.

    Raises ValueError.
    """
    fill = fill_of(variable).view(DTYPES[variable.type]).item()
    numbers = []
    for token in tokens:
        if token == FILL:
            numbers.append(fill)
        elif is_date(token):
            numbers.append(_number_of_date(token, variable.type, time))
        else:
            numbers.append(value_as(token, variable.type))
    return as_array(numbers, variable.type).view(variable.dtype)


def _number_of_date(token: Node, kind: str, time: Variable) -> float:
    match = _DATE.fullmatch(token)
    assert match is not None
    year, month, day, hours, minutes, seconds = match.groups("0")
    since_midnight = timedelta(hours=int(hours), minutes=int(minutes), seconds=float(seconds))
    try:
        moment = datetime(int(year), int(month), int(day)) + since_midnight
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{shown(token)} is no date") from error
    number = units.encode_time(moment, time.text("units") or "", calendar_of(time))
    if number is None:
        raise ValueError(f"{shown(token)} is a date, but {time.name} has no units of time")
    if DTYPES[kind].kind == "f":
        return number
    limits = np.iinfo(DTYPES[kind])
    if not limits.min <= number <= limits.max:
        raise ValueError(f"{shown(token)} does not fit the type {kind}")
    return round(number)


@dataclass(frozen=True)
class GivenValues:
    """The values of one variable, to be read like those of a file."""

    thread_safe: ClassVar[bool] = True

    given: Array
    fill: Array
    shape: tuple[int, ...]
    slow_because: str | None = None

    @property
    def is_all_fill(self) -> bool:
        return np.array_equal(self.given, self.fill.repeat(self.given.size), equal_nan=True)

    def whole(self) -> Array:
        values = self.fill.repeat(math.prod(self.shape))
        values[: self.given.size] = self.given
        return values.reshape(self.shape)

    def read(self, region: Slices) -> Patch:
        axes = np.ix_(*(np.arange(span.start, span.stop) for span in region))
        first = np.ravel_multi_index([span.start for span in region], self.shape)
        if first >= self.given.size:
            return Patch([self.fill.reshape((1,) * len(region))], self.fill.dtype)
        positions = np.ravel_multi_index(axes, self.shape)
        given_then_fill = np.concatenate([self.given, self.fill])
        return Patch([given_then_fill[np.minimum(positions, self.given.size)]], self.fill.dtype)
