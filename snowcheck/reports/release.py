"""What `snowcheck.check_release` gives back. It imports a format only when that is asked for."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from snowcheck.common.errors import ComplianceError, UsageError
from snowcheck.common.findings import Finding, Report, Verdict
from snowcheck.reports.formats import FORMATS, format_of, require_writable

if TYPE_CHECKING:
    from snowcheck.batch.result import BatchResult


class ReleaseReport:
    """The findings on a batch of files. As text, it is the closing line of the command."""

    def __init__(self, result: "BatchResult") -> None:
        self._result = result

    @property
    def ok(self) -> bool:
        return self._result.ok

    @property
    def verdict(self) -> Verdict:
        return self._result.verdict

    @property
    def reports(self) -> tuple[Report, ...]:
        """One for each file, by path."""
        return self._result.reports

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Those across files."""
        return self._result.findings

    def raise_for_errors(self) -> None:
        """Raises ComplianceError unless it is `ok`."""
        if not self.ok:
            raise ComplianceError("\n".join(self.lines(verbosity=-1)))

    def lines(self, format: str = "text", *, verbosity: int = 0, colour: bool = False) -> Iterator[str]:
        """The report as "text", "json", "junit" or "html". `verbosity` is -1 as --quiet, and 1 as --verbose."""
        from click import unstyle

        from snowcheck.reports import as_json, junit, text

        if format not in FORMATS:
            raise UsageError(f"unknown format {format!r}; expected one of {', '.join(FORMATS)}")
        if format == "html":
            from snowcheck.reports import html

            return html.lines(self._result)
        if format == "text":
            lines = text.lines(self._result, verbosity)
            return lines if colour else map(unstyle, lines)
        return as_json.lines(self._result) if format == "json" else junit.lines(self._result)

    def write(self, path: str | os.PathLike[str], format: str | None = None, *, verbosity: int = 0) -> None:
        """Without a format, the suffix chooses: .json, .xml, .html, or else text."""
        path = Path(path)
        require_writable(path)
        lines = self.lines(format or format_of(path), verbosity=verbosity)
        with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
            file.writelines(f"{line}\n" for line in lines)

    def __str__(self) -> str:
        from click import unstyle

        from snowcheck.reports.text import summary

        return unstyle(summary(self._result))
