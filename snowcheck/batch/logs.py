"""Brings what another process logs back to this one, where the user's handlers are."""

import logging
from collections.abc import Callable
from logging.handlers import BufferingHandler
from typing import TypeVar

_T = TypeVar("_T")

Logged = tuple[_T, list[tuple[str, int, str]]]  # a result, and each message with its logger and level


def keeping_logs(function: Callable[..., _T], *arguments: object) -> Logged[_T]:
    """For a process of our own."""
    logger, kept = logging.getLogger("snowcheck"), BufferingHandler(capacity=10_000)
    logger.handlers, logger.propagate = [kept], False
    logger.setLevel(logging.INFO)
    result = function(*arguments)
    return result, [(record.name, record.levelno, record.getMessage()) for record in kept.buffer]


def replaying_logs(logged: Logged[_T]) -> _T:
    result, messages = logged
    for name, level, message in messages:
        logging.getLogger(name).log(level, "%s", message)
    return result
