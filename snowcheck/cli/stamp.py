"""snowcheck stamp"""

from datetime import datetime
from functools import partial
from typing import Any

import click

from snowcheck.api import stamp_files
from snowcheck.cli.options import cache_choice, config_choice, require_paths, run_options
from snowcheck.cli.terminal import progress_bar, set_verbosity, write

_EXAMPLES = """\b
Examples:
  snowcheck stamp out.nc --profile SWE-SSMIS_DMSP-fv4.0 --rename --set institution="My institute"
  snowcheck stamp gdal.nc --profile SWE-SSMIS_DMSP-fv4.0 --date 2021-02-01 --convert \\
      --map Band1=swe --map Band2=swe_std --output-dir release/
  snowcheck stamp archive/ --diff
  snowcheck stamp v4.0/ --to-version 5.0 --convert --output-dir v5.0/ --keep-tree
"""


def _pairs(_: click.Context, option: click.Parameter, entries: tuple[str, ...]) -> dict[str, str]:
    """Reads the values of an option that are given as NAME=VALUE."""
    pairs = {}
    for entry in entries:
        name, equals_sign, value = entry.partition("=")
        if not equals_sign:
            raise click.BadParameter(f"{entry!r} is not {option.metavar}")
        pairs[name] = value
    return pairs


def _day_or_month(
    context: click.Context, option: click.Parameter, text: str | None
) -> datetime | str | None:
    """A month stays text, so that it is never taken for its first day."""
    if text is None:
        return None
    moment: datetime = click.DateTime(["%Y-%m-%d", "%Y-%m"]).convert(text, option, context)
    if text.count("-") == 1:
        return moment.date().isoformat()[: len("YYYY-MM")]
    return moment


@click.command(epilog=_EXAMPLES)
@click.option(
    "--date",
    callback=_day_or_month,
    metavar="YYYY-MM-DD",
    help="The day, if the file states none or several. For a monthly product, YYYY-MM.",
)
@click.option(
    "--to-version",
    metavar="V",
    help="Give each file this version. It keeps its own product, sensor and day.",
)
@click.option(
    "--set",
    "attributes",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_pairs,
    help="Write this global attribute, or VARIABLE:ATTRIBUTE.",
)
@click.option(
    "--diff",
    is_flag=True,
    help="Show what would change and what would remain; write nothing.",
)
@click.option("--rename", is_flag=True, help="Give each file its compliant name.")
@click.option(
    "--output-dir",
    metavar="DIR",
    help="Write there, under the compliant name; leave the original.",
)
@click.option("--keep-tree", is_flag=True, help="Keep the folders below each PATH in --output-dir.")
@click.option(
    "--convert",
    is_flag=True,
    help="Rewrite another tool's layout as the product's; needs --output-dir.",
)
@click.option(
    "--map",
    "names",
    metavar="OLD=NEW",
    multiple=True,
    callback=_pairs,
    help="With --convert: the map OLD is the layer NEW.",
)
@click.option("--overwrite", is_flag=True, help="Replace a file that already has the new name.")
@click.option("--new-tracking-id", is_flag=True, help="Replace a valid tracking_id too.")
@click.option(
    "--exit-non-zero-on-change",
    is_flag=True,
    help="Exit 1 if a file changed, as a hook should.",
)
@run_options
def stamp(
    paths: tuple[str, ...],
    files_from: str | None,
    config_file: str | None,
    isolated: bool,
    cache_dir: str | None,
    no_cache: bool,
    diff: bool,
    exit_non_zero_on_change: bool,
    quiet: bool,
    verbose: bool,
    **as_in_the_library: Any,
) -> int:
    """Write compliant metadata, and check the result.

    No pixel changes, and no fault in the data is hidden. A file is replaced whole or not at all.
    """
    from snowcheck.reports import stamping

    verbosity = set_verbosity(quiet, verbose)
    require_paths(paths, files_from)
    results, checked = stamp_files(
        paths,
        files_from=files_from,
        config=config_choice(config_file, isolated),
        cache_dir=cache_choice(cache_dir, no_cache),
        diff=diff,
        progress=partial(progress_bar, verbosity=verbosity),
        **as_in_the_library,
    )
    write(stamping.lines(results, checked, diff=diff, verbosity=verbosity))

    has_changes = any(result.changes for result in results)
    if not checked.ok or (exit_non_zero_on_change and has_changes):
        return 1
    return 0
