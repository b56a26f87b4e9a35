"""The exceptions that leave the library."""


class SnowcheckError(Exception):
    """The base of all that snowcheck raises on purpose."""


class UsageError(SnowcheckError, ValueError):
    """The run cannot be done: a bad argument, configuration or rule set.

    It has one message for each mistake that was found.
    """

    @property
    def messages(self) -> list[str]:
        return [str(message) for message in self.args]

    def __str__(self) -> str:
        return "\n".join(self.messages)


class ComplianceError(SnowcheckError):
    """A report has errors; see `Report.raise_for_errors`."""


class StampError(SnowcheckError):
    """A file could not be stamped, and is unchanged."""

    def __init__(self, message: str, rule: str = "stamp.failed") -> None:
        super().__init__(message)
        self.rule = rule

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (str(self), self.rule)


def require_posix() -> None:
    """Call this before any import that would fail on Windows."""
    try:
        import fcntl  # noqa: F401
    except ImportError:
        message = (
            "snowcheck needs a POSIX system, such as Linux or macOS; on Windows, run it under WSL"
        )
        raise UsageError(message) from None
