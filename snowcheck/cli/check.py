"""snowcheck check"""

from typing import Any

import click

from snowcheck.api import check_release
from snowcheck.cli.options import RunFlags, file_option, run_options
from snowcheck.cli.outputs import plan_outputs, write_outputs
from snowcheck.reports.formats import FORMATS

_EXAMPLES = """\b
Examples:
  snowcheck check 20220301-ESACCI-L3C_SNOW-SCFV-MODIS_TERRA-fv4.0.nc
  snowcheck check --release archive/ --output report.html --output report.json
  snowcheck check --names-only --period documented --files-from listing.txt
  snowcheck check --select cf --ignore cf.naming --header-only archive/
"""


@click.command(epilog=_EXAMPLES)
@click.option("--header-only", is_flag=True, help="Read no layer.")
@click.option(
    "--names-only",
    is_flag=True,
    help="Open no file, so that a listing of an archive will do.",
)
@click.option(
    "--release",
    is_flag=True,
    help="Also check that each series has every day from its first to its last.",
)
@click.option(
    "--period",
    metavar="START/END",
    help="As --release, over these days, or 'documented'.",
)
@click.option(
    "--partial",
    is_flag=True,
    help="The files are only a part, as in a hook: report no missing day or unused waiver.",
)
@click.option(
    "--samples",
    is_flag=True,
    help="Accept windows of the grid; pass over LFS pointers and other data.",
)
@file_option(
    "--manifest",
    metavar="FILE",
    help="Write each file's SHA-256 there, for sha256sum -c.",
)
@file_option(
    "--previous",
    metavar="REPORT.json",
    help="Compare with the release of this JSON report.",
)
@click.option(
    "--select",
    metavar="R",
    multiple=True,
    help="Run only this rule, or those whose id starts with R.",
)
@click.option(
    "--ignore",
    metavar="R",
    multiple=True,
    help="Leave out this rule, or those whose id starts with R.",
)
@click.option(
    "--format",
    "formats",
    type=click.Choice(FORMATS),
    multiple=True,
    help="Repeat it for several reports.",
)
@click.option(
    "-o",
    "--output",
    "files",
    metavar="FILE",
    multiple=True,
    help="One for each --format; or let its suffix choose.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option(
    "--cache-dir",
    metavar="DIR",
    envvar="SNOWCHECK_CACHE_DIR",
    help="Default: the user's cache folder.",
)
@click.option("--no-cache", is_flag=True, help="Neither read nor write the cache.")
@run_options
def check(
    header_only: bool,
    names_only: bool,
    release: bool,
    period: str | None,
    partial: bool,
    samples: bool,
    manifest: str | None,
    previous: str | None,
    select: tuple[str, ...],
    ignore: tuple[str, ...],
    formats: tuple[str, ...],
    files: tuple[str, ...],
    scheduler: str | None,
    cache_dir: str | None,
    no_cache: bool,
    **shared: Any,
) -> int:
    """Check files, all *.nc files below folders, and *.cdl files that are named."""
    from snowcheck.batch.cache import default_folder

    flags = RunFlags(**shared)
    outputs = plan_outputs(formats, files)
    if no_cache:
        cache_folder = None
    else:
        cache_folder = cache_dir or default_folder()
    flags.require_paths()
    report = check_release(
        flags.paths,
        files_from=flags.files_from,
        config=flags.config_file or not flags.isolated,
        strict=flags.strict,
        profile=flags.profile,
        rules=flags.rules,
        select=select,
        ignore=ignore,
        header_only=header_only,
        names_only=names_only,
        release=release,
        period=period,
        partial=partial,
        samples=samples,
        previous=previous,
        manifest=manifest,
        outputs=[output.path for output in outputs if output.path],
        jobs=flags.jobs,
        scheduler=scheduler,
        timeout=flags.timeout,
        cache_dir=cache_folder,
        progress=flags.progress,
    )
    write_outputs(outputs, report, flags.verbosity)
    return int(not report.ok)
