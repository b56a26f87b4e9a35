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
  snowcheck stamp archive/ --output-dir mended/
"""


def _assignments(_context: click.Context, option: click.Parameter, entries: tuple[str, ...]) -> dict[str, str]:
    if odd := [entry for entry in entries if "=" not in entry]:
        raise click.BadParameter(f"{odd[0]!r} is not {option.metavar}")
    return dict(entry.split("=", 1) for entry in entries)


@click.command(epilog=_EXAMPLES)
@click.option(
    "--date", type=click.DateTime(["%Y-%m-%d"]), metavar="YYYY-MM-DD", help="If neither name nor time gives it."
)
@click.option(
    "--set",
    "attributes",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_assignments,
    help="Write this global attribute, or VARIABLE:ATTRIBUTE.",
)
@click.option("--diff", is_flag=True, help="Show what would change and what would remain; write nothing.")
@click.option("--rename", is_flag=True, help="Give each file its compliant name.")
@click.option("--output-dir", metavar="DIR", help="Write there, under the compliant name; leave the original.")
@click.option("--convert", is_flag=True, help="Rewrite another tool's layout as the product's; needs --output-dir.")
@click.option(
    "--map",
    "names",
    metavar="OLD=NEW",
    multiple=True,
    callback=_assignments,
    help="With --convert: the map OLD is the layer NEW.",
)
@click.option("--overwrite", is_flag=True, help="Replace a file that already has the new name.")
@click.option("--new-tracking-id", is_flag=True, help="Replace a valid tracking_id too.")
@click.option("--exit-non-zero-on-change", is_flag=True, help="Exit 1 if a file changed, as a hook should.")
@run_options
def stamp(
    date: datetime | None,
    attributes: dict[str, str],
    diff: bool,
    rename: bool,
    output_dir: str | None,
    convert: bool,
    names: dict[str, str],
    overwrite: bool,
    new_tracking_id: bool,
    exit_non_zero_on_change: bool,
    **shared: Any,
) -> int:
    """Write compliant metadata, and check the result.

    No pixel changes, no fault in the data is hidden, and each file is replaced whole or not at all.
    """
    from snowcheck.batch.discovery import discover
    from snowcheck.batch.running import RunSettings
    from snowcheck.batch.settings import resolve_settings
    from snowcheck.batch.stamping import stamp_batch
    from snowcheck.reports import stamping
    from snowcheck.writer.model import Request
    from snowcheck.writer.plan import require_valid

    flags = RunFlags(**shared)
    settings = resolve_settings(flags.config(), rules=flags.rules, profile=flags.profile, strict=flags.strict)
    request = Request(
        day=date.date() if date else None,
        attributes=attributes,
        rename=rename,
        output_dir=output_dir,
        new_tracking_id=new_tracking_id,
        diff=diff,
        overwrite=overwrite,
        convert=convert,
        names=names,
    )
    require_valid(request)
    flags.require_paths()
    run = RunSettings(flags.jobs, timeout=flags.timeout, progress=flags.progress)
    results, checked = stamp_batch(discover(flags.paths, flags.files_from), request, settings, run)
    write(stamping.lines(results, checked, diff=diff, verbosity=flags.verbosity))
    return int(not checked.ok or (exit_non_zero_on_change and any(result.changes for result in results)))
