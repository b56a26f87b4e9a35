"""The exceptions that leave the library."""


class SnowcheckError(Exception):
    """The base of all that snowcheck raises on purpose."""


class UsageError(SnowcheckError, ValueError):
    """The run cannot be done: a bad argument, configuration or rule set."""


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
