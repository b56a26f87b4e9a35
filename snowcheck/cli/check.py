"""snowcheck check"""

from functools import partial
from pathlib import Path
from typing import Any

import click

from snowcheck.api import check_release
from snowcheck.cli.options import (
    cache_choice,
    config_choice,
    file_option,
    require_paths,
    run_options,
    together,
)
from snowcheck.cli.outputs import plan_outputs, write_outputs
from snowcheck.cli.terminal import progress_bar, set_verbosity
from snowcheck.reports.formats import FORMATS
from snowcheck.reports.release import ReleaseReport

_EXAMPLES = """\b
Examples:
  snowcheck check 20220301-ESACCI-L3C_SNOW-SCFV-MODIS_TERRA-fv4.0.nc
  snowcheck check --release archive/ --output report.html --output report.json
  snowcheck check --names-only --period documented --files-from listing.txt
  snowcheck check --select cf --ignore cf.naming --header-only archive/
"""


check_options = together(
    click.option("--header-only", is_flag=True, help="Read no layer."),
    click.option(
        "--names-only",
        is_flag=True,
        help="Open no file, so that a listing of an archive will do.",
    ),
    click.option(
        "--release",
        is_flag=True,
        help="Also check that each series has every day from its first to its last.",
    ),
    click.option(
        "--period",
        metavar="START/END",
        help="As --release, over these days or months, or 'documented'.",
    ),
    click.option(
        "--partial",
        is_flag=True,
        help="The files are only a part, as in a hook: report no missing day or unused waiver.",
    ),
    click.option(
        "--samples",
        is_flag=True,
        help="Accept windows of the grid; pass over LFS pointers and other data.",
    ),
    file_option(
        "--manifest",
        metavar="FILE",
        help="Write each file's SHA-256 there, for sha256sum -c.",
    ),
    file_option(
        "--previous",
        metavar="REPORT.json",
        help="Compare with the release of this JSON report.",
    ),
    file_option(
        "--baseline",
        metavar="REPORT.json",
        help="Say what has changed since the run of this JSON report.",
    ),
    click.option(
        "--select",
        metavar="R",
        multiple=True,
        help="Run only this rule, or those whose id starts with R.",
    ),
    click.option(
        "--ignore",
        metavar="R",
        multiple=True,
        help="Leave out this rule, or those whose id starts with R.",
    ),
    click.option(
        "--format",
        "formats",
        type=click.Choice(FORMATS),
        multiple=True,
        help="Repeat it for several reports.",
    ),
    click.option(
        "-o",
        "--output",
        "files",
        metavar="FILE",
        multiple=True,
        help="One for each --format; or let its suffix choose.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
    run_options,
)


@click.command(epilog=_EXAMPLES)
@check_options
def check(
    formats: tuple[str, ...], files: tuple[str, ...], quiet: bool, verbose: bool, **options: Any
) -> int:
    """Check files, all *.nc files below folders, and *.cdl files that are named."""
    verbosity = set_verbosity(quiet, verbose)
    outputs = plan_outputs(formats, files)
    report = run_check([output.path for output in outputs if output.path], verbosity, **options)
    write_outputs(outputs, report, verbosity)
    return exit_status(report)


def run_check(
    to_write: list[Path],
    verbosity: int,
    *,
    paths: tuple[str, ...],
    files_from: str | None,
    config_file: str | None,
    isolated: bool,
    cache_dir: str | None,
    no_cache: bool,
    **as_in_the_library: Any,
) -> ReleaseReport:
    require_paths(paths, files_from)
    return check_release(
        paths,
        files_from=files_from,
        config=config_choice(config_file, isolated),
        outputs=to_write,
        cache_dir=cache_choice(cache_dir, no_cache),
        progress=partial(progress_bar, verbosity=verbosity),
        **as_in_the_library,
    )


def exit_status(report: ReleaseReport) -> int:
    if report.ok:
        return 0
    return 1
