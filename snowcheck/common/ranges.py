"""A pair of ends that has names for them."""

from typing import Generic, NamedTuple, TypeVar

_End = TypeVar("_End", covariant=True)


class Range(NamedTuple, Generic[_End]):
    """Both ends are included."""

    low: _End
    high: _End
