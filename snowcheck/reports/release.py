"""What `snowcheck.check_release` returns. It imports a format only when that is asked for."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from snowcheck.common.drafts import write_whole
from snowcheck.common.errors import ComplianceError, UsageError
from snowcheck.common.findings import Finding, Report, Verdict
from snowcheck.delivery.model import Delivery
from snowcheck.reports.formats import FORMATS, format_of

if TYPE_CHECKING:
    from snowcheck.batch.result import BatchResult
    from snowcheck.release_files.inputs import Inputs


class ReleaseReport:
    """The findings on a batch of files. As text, it is the closing line of the command."""

    def __init__(self, result: "BatchResult", inputs: "Inputs") -> None:
        self._result = result
        self._inputs = inputs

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

    def lines(
        self,
        format: str = "text",
        *,
        verbosity: int = 0,
        colour: bool = False,
    ) -> Iterator[str]:
        """The report as "text", "json", "junit" or "html".

        A `verbosity` of -1 is like --quiet, and 1 is like --verbose.
        """
        from click import unstyle

        if format not in FORMATS:
            raise UsageError(f"unknown format {format!r}; expected one of {', '.join(FORMATS)}")
        if format == "html":
            from snowcheck.reports import html

            return html.lines(self._result)
        if format == "json":
            from snowcheck.reports import as_json

            return as_json.lines(self._result)
        if format == "junit":
            from snowcheck.reports import junit

            return junit.lines(self._result)
        from snowcheck.reports import text

        lines = text.lines(self._result, verbosity)
        if colour:
            return lines
        return map(unstyle, lines)

    def write(
        self,
        path: str | os.PathLike[str],
        format: str | None = None,
        *,
        verbosity: int = 0,
    ) -> None:
        """Writes the report. Without a format, the suffix chooses: .json, .xml, .html, or text.

        If the path is an input of the run, this raises UsageError. If writing fails, it raises
        OSError, and a file that was there is unchanged.
        """
        from snowcheck.release_files.inputs import require_no_input, require_writable

        path = Path(path)
        require_writable(path)
        require_no_input(path, self._inputs)
        lines = self.lines(format or format_of(path), verbosity=verbosity)
        write_whole(path, (f"{line}\n".encode(errors="backslashreplace") for line in lines))

    def describe(self, output_dir: str | os.PathLike[str], quicklooks: bool = False) -> Delivery:
        """Writes into a folder what the archive needs, as `snowcheck describe` does.

        That is the page, the JSON report, the manifest, an ISO 19139 record for each data set, and
        the tables of the user guide. With `quicklooks`, it also draws a PNG of each day. If the
        release has failed, only the reports are written.

        If a file has changed since the check, this raises UsageError.
        """
        from snowcheck.checks.rule import Depth
        from snowcheck.delivery import folder as names
        from snowcheck.delivery.deliver import deliver, require_whole_files
        from snowcheck.release_files.inputs import require_no_input

        options = self._result.settings.options
        require_whole_files(options.depth is Depth.NAMES, options.samples)
        folder = Path(output_dir)
        for path in names.prepare(folder):
            require_no_input(path, self._inputs, "--output-dir:")
        names.require_usual_names_free(folder)
        page, json_report = folder / names.PAGE, folder / names.JSON_REPORT
        outdated = names.mark_as_outdated(folder)
        self.write(json_report)
        self.write(page)
        started = Delivery(folder, (page, json_report), outdated=tuple(outdated))
        if not self.ok:
            return started

        try:
            delivery, with_checksums = deliver(self._result, self._inputs, started, quicklooks)
            if not options.checksums:
                ReleaseReport(with_checksums, self._inputs).write(json_report)
        except BaseException:  # Half a delivery must not look like a whole one.
            with suppress(OSError):
                names.mark_as_outdated(folder)
            raise
        return replace(delivery, outdated=tuple(names.remove_outdated(folder, quicklooks)))

    def __str__(self) -> str:
        from click import unstyle

        from snowcheck.reports.text import summary

        return unstyle(summary(self._result))
