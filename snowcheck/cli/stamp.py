"""snowcheck stamp"""

from datetime import datetime
from typing import Any

import click

from snowcheck.cli.options import RunFlags, run_options
from snowcheck.cli.terminal import write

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


@click.command(epilog=_EXAMPLES)
@click.option(
    "--date",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    help="The day, if the file states none or several.",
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
    date: datetime | None,
    to_version: str | None,
    attributes: dict[str, str],
    diff: bool,
    rename: bool,
    output_dir: str | None,
    keep_tree: bool,
    convert: bool,
    names: dict[str, str],
    overwrite: bool,
    new_tracking_id: bool,
    exit_non_zero_on_change: bool,
    **shared: Any,
) -> int:
    """Write compliant metadata, and check the result.

    No pixel changes, and no fault in the data is hidden. A file is replaced whole or not at all.
    """
    from snowcheck.batch.discovery import discover
    from snowcheck.batch.running import RunSettings
    from snowcheck.batch.settings import resolve_settings
    from snowcheck.batch.stamping import stamp_batch
    from snowcheck.reports import stamping
    from snowcheck.writer.model import Request

    flags = RunFlags(**shared)
    flags.require_paths()
    settings = resolve_settings(
        flags.config(),
        rules=flags.rules,
        profile=flags.profile,
        strict=flags.strict,
    )
    day = None
    if date is not None:
        day = date.date()
    tree_roots: tuple[str, ...] = ()
    if keep_tree:
        tree_roots = flags.paths
        if flags.files_from is not None:
            tree_roots += (".",)  # the paths of a list start from the current folder
    request = Request(
        day=day,
        to_version=to_version,
        attributes=attributes,
        rename=rename,
        output_dir=output_dir,
        tree_roots=tree_roots,
        new_tracking_id=new_tracking_id,
        diff=diff,
        overwrite=overwrite,
        convert=convert,
        names=names,
    )
    run = RunSettings(flags.jobs, timeout=flags.timeout, progress=flags.progress)
    results, checked = stamp_batch(discover(flags.paths, flags.files_from), request, settings, run)
    write(stamping.lines(results, checked, diff=diff, verbosity=flags.verbosity))

    has_changes = any(result.changes for result in results)
    if not checked.ok or (exit_non_zero_on_change and has_changes):
        return 1
    return 0
