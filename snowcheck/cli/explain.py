"""snowcheck profiles, rules, template, validate and demo"""

from pathlib import Path
from typing import Any

import click

from snowcheck.cli.options import RuleFlags, rule_options
from snowcheck.cli.terminal import write
from snowcheck.common.errors import UsageError
from snowcheck.common.wording import counted, printable


@click.command(
    epilog="\b\nExamples:\n  snowcheck profiles\n  snowcheck profiles SCFV-MODIS_TERRA-fv4.0"
)
@click.argument("name", metavar="[P]", required=False)
@rule_options
def profiles(name: str | None, **shared: Any) -> None:
    """List the profiles, or show one resolved."""
    from snowcheck.reports.reference import profile_line, profile_lines

    catalog = RuleFlags(**shared).catalog()
    listing = (*catalog.listing(), *catalog.standards.values())
    write(profile_lines(catalog.named(name)) if name else map(profile_line, listing))


@click.command(
    epilog="\b\nExamples:\n  snowcheck rules pixels\n  snowcheck rules pixels.undefined-code"
)
@click.argument("name", metavar="[RULE]", required=False)
def rules(name: str | None) -> None:
    """List the rules, or those that start so, or explain one."""
    from snowcheck.engine.order import RULES
    from snowcheck.engine.selection import matching
    from snowcheck.reports.reference import rule_line, rule_lines

    chosen = matching(name) if name else sorted(RULES.values(), key=lambda rule: rule.id)
    write(rule_lines(chosen[0]) if len(chosen) == 1 else map(rule_line, chosen))


@click.command(epilog="\b\nExample:\n  snowcheck template SWE-SSMIS_DMSP-fv4.0 > swe.cdl")
@click.argument("name", metavar="P")
@rule_options
def template(name: str, **shared: Any) -> None:
    """Print the header of a compliant file, as CDL for ncgen."""
    from snowcheck.reports.cdl import template_lines
    from snowcheck.writer.planning.template import template_header

    flags = RuleFlags(**shared)
    catalog = flags.catalog()
    write(
        template_lines(catalog.named(name), template_header(catalog, name, flags.config().identity))
    )


@click.command(epilog="\b\nExample:\n  snowcheck validate my-rules/modis-5.yaml")
@click.argument(
    "paths",
    metavar="PATH...",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, path_type=Path),
)
@click.option(
    "--skip-other-yaml",
    is_flag=True,
    help="Pass over files that are another tool's, as a hook should.",
)
def validate(paths: tuple[Path, ...], skip_other_yaml: bool) -> int:
    """Validate rule sets.

    A file is validated with the others in its folder, since it may build on them.
    """
    from snowcheck.engine.options import load_catalog
    from snowcheck.profiles.loading import is_rule_set, rule_sets_beside

    if skip_other_yaml:
        paths = tuple(path for path in paths if path.is_dir() or is_rule_set(path))

    try:
        load_catalog(
            [
                *paths,
                *(other for path in paths if path.is_file() for other in rule_sets_beside(path)),
            ]
        )
    except UsageError as error:
        write([printable(str(error))])
        return 1
    write([f"{counted(len(paths), 'path')} of valid rule sets"])
    return 0


@click.command(epilog="\b\nExample:\n  snowcheck demo /tmp/try-snowcheck")
@click.argument(
    "folder",
    metavar="[DIR]",
    default="snowcheck-demo",
    type=click.Path(file_okay=False, path_type=Path),
)
def demo(folder: Path) -> None:
    """Build a small batch with planted faults, then check and stamp it."""
    from snowcheck.demo.steps import run_demo

    run_demo(folder, write)
