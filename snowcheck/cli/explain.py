"""snowcheck profiles, rules, template, validate and demo"""

from pathlib import Path

import click

from snowcheck.cli.options import config_choice, rule_options
from snowcheck.cli.terminal import write
from snowcheck.common.wording import printable


@click.command(
    epilog="\b\nExamples:\n  snowcheck profiles\n  snowcheck profiles SCFV-MODIS_TERRA-fv4.0"
)
@click.argument("name", metavar="[P]", required=False)
@rule_options
def profiles(
    name: str | None, rules: tuple[str, ...], config_file: str | None, isolated: bool
) -> None:
    """List the profiles, or show all the facts of one."""
    from snowcheck.configuration.settings import catalog_of
    from snowcheck.configuration.toml_file import load_config
    from snowcheck.reports.reference import profile_line, profile_lines

    catalog = catalog_of(load_config(config_choice(config_file, isolated)), rules)
    if name:
        write(profile_lines(catalog.named(name)))
    else:
        every_profile = [*catalog.listing(), *catalog.standards.values()]
        write(profile_line(profile) for profile in every_profile)


@click.command(
    epilog="\b\nExamples:\n  snowcheck rules pixels\n  snowcheck rules pixels.undefined-code"
)
@click.argument("name", metavar="[RULE]", required=False)
@rule_options
def rules(
    name: str | None, rules: tuple[str, ...], config_file: str | None, isolated: bool
) -> None:
    """Explain one rule, or list all rules whose id starts with RULE."""
    from snowcheck.configuration.settings import catalog_of
    from snowcheck.configuration.toml_file import load_config
    from snowcheck.engine.order import RULES
    from snowcheck.engine.selection import matching
    from snowcheck.reports.reference import rule_line, rule_lines, threshold_lines

    if name:
        chosen = matching(name)
    else:
        chosen = sorted(RULES.values(), key=lambda rule: rule.id)
    if len(chosen) > 1:
        write(rule_line(rule) for rule in chosen)
        return

    (rule,) = chosen
    write(rule_lines(rule))
    catalog = catalog_of(load_config(config_choice(config_file, isolated)), rules)
    write(threshold_lines(rule, catalog))


@click.command(epilog="\b\nExample:\n  snowcheck template SWE-SSMIS_DMSP-fv4.0 > swe.cdl")
@click.argument("name", metavar="P")
@rule_options
def template(name: str, rules: tuple[str, ...], config_file: str | None, isolated: bool) -> None:
    """Print the header of a compliant file, as CDL for ncgen."""
    from snowcheck.configuration.settings import catalog_of
    from snowcheck.configuration.toml_file import load_config
    from snowcheck.reports.cdl import template_lines
    from snowcheck.writer.planning.template import template_header

    config = load_config(config_choice(config_file, isolated))
    catalog = catalog_of(config, rules)
    header = template_header(catalog, name, config.identity)
    write(template_lines(catalog.named(name), header))


@click.command(epilog="\b\nExample:\n  snowcheck validate my-rules/ snowcheck.toml")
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
    """Validate rule sets and configurations.

    A rule set is validated with the others in its folder, since it may build on them. A file whose
    name ends in .toml is a configuration. It is validated with the rule sets that it names.
    """
    from snowcheck.configuration.validation import validate_settings

    result = validate_settings(paths, skip_other_yaml)
    write(printable(message) for message in result.mistakes)
    write(printable(f"warning: {message}") for message in result.warnings)
    if result.mistakes:
        return 1
    if result.has_configuration:
        write(["The configuration is valid."])
    if result.has_rule_sets:
        write(["The rule sets are valid."])
    if not result.has_configuration and not result.has_rule_sets:
        write(["None of these files is a rule set."])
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
