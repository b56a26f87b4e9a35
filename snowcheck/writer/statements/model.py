"""A statement of a source, and the refusal when two of them disagree."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from snowcheck.common.errors import StampError
from snowcheck.header.model import Value

_Answer = TypeVar("_Answer", bound=Hashable)

_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")


@dataclass(frozen=True)
class Statement(Generic[_Answer]):
    """Who says what: "the name" says "2021-02-15"."""

    who: str
    says: str
    allows: frozenset[_Answer] = frozenset()  # the answers that agree with it

    def __str__(self) -> str:
        return f"{self.who} says {self.says}"


def allowed_by_all(statements: Sequence[Statement[_Answer]]) -> frozenset[_Answer]:
    """The answers that agree with every statement. There must be at least one statement."""
    return frozenset.intersection(*(statement.allows for statement in statements))


def disagreement(one: Statement[_Answer], other: Statement[_Answer], remedy: str) -> StampError:
    return StampError(f"{one}, but {other}; {remedy}")


def find_attributes(attributes: Mapping[str, Value], names: Iterable[str]) -> dict[str, Value]:
    """The attributes of these names, also where they are misspelt as `_Fillvalue` or `Units`."""
    wanted = {_letters(name) for name in names}
    return {name: value for name, value in attributes.items() if _letters(name) in wanted}


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def numbers_in(value: Value) -> list[float]:
    """The numbers in an attribute, also where it holds them as text."""
    if isinstance(value, np.ndarray):
        return list(value.tolist())
    if isinstance(value, tuple):
        value = " ".join(value)
    return [float(word) for word in _NUMBER.findall(value)]
