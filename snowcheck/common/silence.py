"""Silences the Python warnings of other libraries, in the current thread only.

Do not use `warnings.catch_warnings` in snowcheck. It swaps the filters of the whole process, so two
threads that use it at the same time leave the caller with the wrong filters.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


class _SilencedThread(threading.local):
    """Takes the place of the regular expression in a warning filter. Each thread has its own."""

    messages: list[str] | None = None  # None while this thread is not silenced

    def match(self, message: str) -> bool:
        if self.messages is None:
            return False
        self.messages.append(message)
        return True


_this_thread = _SilencedThread()
_FILTER = ("ignore", _this_thread, Warning, None, 0)


@contextmanager
def silenced_warnings() -> Iterator[list[str]]:
    """Hides the warnings that this thread raises. Gives a list that collects their messages."""
    filters: Any = warnings.filters
    messages: list[str] = []
    outer_messages = _this_thread.messages
    _this_thread.messages = messages
    filters.insert(0, _FILTER)
    try:
        yield messages
    finally:
        _this_thread.messages = outer_messages
        with suppress(ValueError):  # another thread may have reset the filters
            filters.remove(_FILTER)
