"""snowcheck describe"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from snowcheck.cli.check import check_options, exit_status, run_check
from snowcheck.cli.outputs import plan_outputs, write_outputs
from snowcheck.cli.terminal import set_verbosity, write
from snowcheck.common.errors import UsageError
from snowcheck.common.wording import counted, printable
from snowcheck.delivery.model import Delivery

_EXAMPLES = """\b
Examples:
  snowcheck describe archive/ --output-dir delivery/
  snowcheck describe archive/ --output-dir delivery/ --quicklooks --previous v4.json
"""


@click.command(epilog=_EXAMPLES)
@click.option(
    "--output-dir",
    metavar="DIR",
    required=True,
    help="Write the reports, the manifest, the records and the tables there.",
)
@click.option("--quicklooks", is_flag=True, help="Also draw a PNG of each day.")
@check_options
def describe(
    output_dir: str,
    quicklooks: bool,
    formats: tuple[str, ...],
    files: tuple[str, ...],
    quiet: bool,
    verbose: bool,
    **options: Any,
) -> int:
    """Check a release, and write what its archive needs: INSPIRE records, tables, checksums."""
    from snowcheck.delivery.deliver import require_whole_files
    from snowcheck.delivery.folder import prepare, require_usual_names_free

    verbosity = set_verbosity(quiet, verbose)
    outputs = plan_outputs(formats, files)
    require_whole_files(options["names_only"], options["samples"])
    to_write = [output.path for output in outputs if output.path] + prepare(Path(output_dir))
    for option in ("baseline", "previous"):
        _require_kept(options[option], option, Path(output_dir))
    require_usual_names_free(Path(output_dir))
    options["release"] = options["release"] or not options["partial"]
    report = run_check(to_write, verbosity, checksums=True, **options)
    try:
        delivery = report.describe(output_dir, quicklooks)
    finally:  # The check may have taken hours, so its result is shown in any case.
        write_outputs(outputs, report, verbosity)
    write(map(printable, _lines(delivery, verbosity)), sys.stderr)
    return exit_status(report)


def _require_kept(earlier_report: str | None, option: str, folder: Path) -> None:
    from snowcheck.delivery.folder import JSON_REPORT

    new_report = folder / JSON_REPORT
    if earlier_report and os.path.realpath(earlier_report) == os.path.realpath(new_report):
        raise UsageError(
            f"{new_report} is the report of --{option}, and this run would replace it; "
            f"give --{option} a copy of it"
        )


def _lines(delivery: Delivery, verbosity: int) -> Iterator[str]:
    for message in delivery.missing:
        yield f"snowcheck: warning: {message}"
    if verbosity < 0:
        return
    names = [path.name for path in delivery.reports]
    if delivery.manifest is None or delivery.tables is None:
        yield f"The release has failed, so {delivery.folder} has only {' and '.join(names)}."
    else:
        names += [path.name for path in (delivery.manifest, delivery.tables, *delivery.records)]
        if delivery.quicklooks:
            names.append(counted(len(delivery.quicklooks), "quicklook"))
        yield f"Wrote into {delivery.folder}: {', '.join(names)}"
    if delivery.outdated:
        yield f"Marked {counted(len(delivery.outdated), 'earlier file')} with the suffix .outdated."
