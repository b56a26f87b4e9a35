"""What is sent to a worker, and what comes back."""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

STARTED = "started"  # a new worker sends this when it begins its first call


@dataclass(frozen=True)
class Call:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    timeout: float = math.inf  # in seconds


class WorkerLost(Exception):
    """The worker crashed or ran out of time. The message says which."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message


@dataclass(frozen=True)
class Answer:
    result: Any = None
    error: Exception | None = None
    logs: Sequence[tuple[str, int, str]] = ()  # the logger, the level and the text of each message

    def unpack(self) -> Any:
        """Acts as if the call had run in this process: logs, and then returns or raises."""
        for logger, level, message in self.logs:
            logging.getLogger(logger).log(level, "%s", message)
        if self.error is not None:
            raise self.error
        return self.result
