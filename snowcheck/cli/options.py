"""The options that several commands share."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

Decorator = Callable[[Any], Any]


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


class _FileOption(click.Option):
    """Takes one file. If it were given twice, click would drop the first file without a word."""

    def add_to_parser(self, parser: Any, ctx: click.Context) -> None:
        parser.add_option(obj=self, opts=self.opts, dest=self.name, action="append")

    def type_cast_value(self, ctx: click.Context, value: Any) -> Any:
        if not isinstance(value, list):  # the option was not given
            return super().type_cast_value(ctx, value)
        if len(set(value)) > 1:
            message = f"{self.opts[0]} takes one file, but is given {len(value)} times."
            raise click.UsageError(message, ctx)
        return value[0]


file_option = partial(click.option, cls=_FileOption)

rule_options = together(
    click.option("--rules", metavar="DIR", multiple=True, help="Add the rule sets in this folder."),
    file_option(
        "--config",
        "config_file",
        metavar="FILE",
        help="Use this configuration, not the nearest one.",
    ),
    click.option("--isolated", is_flag=True, help="Use no configuration file."),
)

run_options = together(
    click.argument("paths", metavar="PATH...", nargs=-1),
    file_option(
        "--files-from",
        metavar="LIST",
        help="Take further paths from this list; - is standard input.",
    ),
    click.option(
        "--profile",
        metavar="P",
        help="Use this profile, not the one that the name gives.",
    ),
    click.option("--strict/--no-strict", default=None, help="Let warnings fail the run."),
    rule_options,
    click.option(
        "-j",
        "--jobs",
        metavar="N",
        type=click.IntRange(1),
        help="Cores to use. Default: all allowed.",
    ),
    click.option(
        "--timeout",
        metavar="SECONDS",
        type=click.FloatRange(0, min_open=True),
        help="Give up on a file after this long. Default: by its size.",
    ),
    click.option(
        "--cache-dir",
        metavar="DIR",
        envvar="SNOWCHECK_CACHE_DIR",
        help="Default: the user's cache folder.",
    ),
    click.option("--no-cache", is_flag=True, help="Neither read nor write the cache."),
    click.option("-q", "--quiet", is_flag=True, help="Show only what fails the run."),
    click.option(
        "-v",
        "--verbose",
        is_flag=True,
        help="Show more: notes, waived findings, each change.",
    ),
)


def config_choice(config_file: str | None, isolated: bool) -> str | bool:
    """The library's `config` argument: a file, True for the nearest one, or False for none."""
    return config_file or not isolated


def cache_choice(cache_dir: str | None, no_cache: bool) -> str | None:
    """The library's `cache_dir` argument."""
    if no_cache:
        return None
    if cache_dir:
        return cache_dir
    from platformdirs import user_cache_dir

    return user_cache_dir("snowcheck")


def require_paths(paths: tuple[str, ...], files_from: str | None) -> None:
    if not paths and files_from is None:
        raise click.UsageError("Give a PATH, or --files-from.")
