"""snowcheck check"""

from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Any

import click

from snowcheck.cli.options import RunFlags, run_options
from snowcheck.cli.outputs import FORMATS, plan_outputs, write_outputs
from snowcheck.cli.terminal import log, progress

if TYPE_CHECKING:
    from snowcheck.batch.completeness import Period

_EXAMPLES = """\b
Examples:
  snowcheck check 20220301-ESACCI-L3C_SNOW-SCFV-MODIS_TERRA-fv4.0.nc
  snowcheck check --release archive/ --output report.html --output report.json
  snowcheck check --names-only --period documented --files-from listing.txt
  snowcheck check --select cf --ignore cf.naming --header-only archive/
"""


def _period(_context: click.Context, _option: click.Parameter, text: str | None) -> "Period | None":
    if text is None:
        return None
    if text == "documented":
        return "documented"
    try:
        start, end = map(date.fromisoformat, text.split("/"))
    except ValueError:
        raise click.BadParameter(
            f"{text!r} is neither two real days as YYYY-MM-DD/YYYY-MM-DD nor 'documented'"
        ) from None
    if end < start:
        raise click.BadParameter(f"{text!r} ends before it starts")
    return start, end


@click.command(epilog=_EXAMPLES)
@click.option("--header-only", is_flag=True, help="Read no layer.")
@click.option("--names-only", is_flag=True, help="Open no file, so that a listing of an archive will do.")
@click.option("--release", is_flag=True, help="Also check that each series has every day from its first to its last.")
@click.option("--period", metavar="START/END", callback=_period, help="As --release, over these days, or 'documented'.")
@click.option("--partial", is_flag=True, help="The files are a part, as in a hook: no completeness, no unused waiver.")
@click.option("--select", metavar="R", multiple=True, help="Run only this rule, or those that start so.")
@click.option("--ignore", metavar="R", multiple=True, help="Leave out this rule, or those that start so.")
@click.option("--format", "formats", type=click.Choice(FORMATS), multiple=True, help="Repeat it for several reports.")
@click.option(
    "-o", "--output", "files", metavar="FILE", multiple=True, help="One for each --format; or let its suffix choose."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--cache-dir", metavar="DIR", envvar="SNOWCHECK_CACHE_DIR", help="Default: the user's cache folder.")
@click.option("--no-cache", is_flag=True, help="Neither read nor write the cache.")
@run_options
def check(
    header_only: bool,
    names_only: bool,
    release: bool,
    period: "Period | None",
    partial: bool,
    select: tuple[str, ...],
    ignore: tuple[str, ...],
    formats: tuple[str, ...],
    files: tuple[str, ...],
    scheduler: str | None,
    cache_dir: str | None,
    no_cache: bool,
    **shared: Any,
) -> int:
    """Check files, and all *.nc files below folders."""
    from snowcheck.batch.cache import Cache, default_folder
    from snowcheck.batch.run import check_files, conclude
    from snowcheck.checks.rule import Depth

    if header_only and names_only:
        raise click.UsageError("--header-only and --names-only exclude each other.")
    flags = RunFlags(**shared)
    depth = Depth.NAMES if names_only else Depth.HEADER if header_only else Depth.PIXELS
    config, options = flags.settings(depth, select, ignore)
    outputs = plan_outputs(formats, files)
    found = flags.find(names_only)
    machinery = flags.machinery(scheduler)
    folder = None if no_cache or names_only else cache_dir or default_folder()
    with Cache(folder, options) as cache, progress(len(found.paths), flags.verbosity) as advance:
        outcomes, remembered = check_files(found.paths, options, replace(machinery, advance=advance), cache)
    if cache.problem and flags.verbosity >= 0:
        log(f"went on without the cache, {cache.problem}")
    if flags.verbose:
        log(f"configuration: {config.path or 'none'}; {remembered:,} of {len(outcomes):,} results from the cache")
    if partial and (release or period):
        log("completeness is not judged, because --partial says that these are only some of the files")
    period = None if partial else period or ("present" if release else None)
    result = conclude(found, outcomes, options, config, period=period, partial=partial)
    write_outputs(outputs, result, options, machinery, flags.verbosity)
    return int(not result.ok)
