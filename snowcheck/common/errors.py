"""The exceptions that leave the library."""


class SnowcheckError(Exception):
    """The base of all that snowcheck raises on purpose."""


class UsageError(SnowcheckError, ValueError):
    """The run cannot be done: a bad argument, configuration or rule set."""


class ComplianceError(SnowcheckError):
    """A report has errors; see `Report.raise_for_errors`."""


class StampError(SnowcheckError):
    """A file could not be stamped, and is as it was."""

    def __init__(self, message: str, rule: str = "stamp.failed") -> None:
        super().__init__(message)
        self.rule = rule
