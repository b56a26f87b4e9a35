"""The options that several commands share, and the settings that they and the configuration make."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from snowcheck.errors import UsageError

if TYPE_CHECKING:
    from snowcheck.batch.discovery import Found
    from snowcheck.batch.run import Machinery
    from snowcheck.checks.rule import Depth
    from snowcheck.config import Config
    from snowcheck.inspection import Options
    from snowcheck.profiles.catalog import Catalog

Decorator = Callable[[Any], Any]


def _together(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


rule_options = _together(
    click.option("--rules", metavar="DIR", multiple=True, help="Add the rule sets in this folder."),
    click.option("--config", "config_file", metavar="FILE", help="Use this configuration, not the nearest one."),
    click.option("--isolated", is_flag=True, help="Use no configuration file."),
)

run_options = _together(
    click.argument("paths", metavar="PATH...", nargs=-1),
    click.option("--files-from", metavar="LIST", help="Take further paths from this list; - is standard input."),
    click.option("--profile", metavar="P", help="Use this profile, not the one that the name gives."),
    click.option("--strict/--no-strict", default=None, help="Let warnings fail the run."),
    rule_options,
    click.option("-j", "--jobs", metavar="N", type=click.IntRange(1), help="Cores to use. Default: all allowed."),
    click.option(
        "--timeout",
        metavar="SECONDS",
        type=click.FloatRange(0, min_open=True),
        help="Give up on a file after this long. Default: by its size.",
    ),
    click.option("-q", "--quiet", is_flag=True, help="Show only what fails the run."),
    click.option("-v", "--verbose", is_flag=True, help="Show more: notes, waived findings, each change."),
)


@dataclass(frozen=True)
class RuleFlags:
    rules: tuple[str, ...]
    config_file: str | None
    isolated: bool

    def load(self) -> tuple["Config", "Catalog"]:
        from snowcheck.config import Config, find_config, read_config
        from snowcheck.profiles.loading import load_catalog

        if self.config_file:
            config = read_config(Path(self.config_file))
        else:
            config = Config() if self.isolated else find_config(Path.cwd())
        return config, load_catalog([*config.rules, *self.rules])


@dataclass(frozen=True)
class RunFlags(RuleFlags):
    paths: tuple[str, ...]
    files_from: str | None
    profile: str | None
    strict: bool | None
    jobs: int | None
    timeout: float | None
    quiet: bool
    verbose: bool

    @property
    def verbosity(self) -> int:
        return self.verbose - self.quiet

    def settings(
        self, depth: "Depth", select: tuple[str, ...] = (), ignore: tuple[str, ...] = ()
    ) -> tuple["Config", "Options"]:
        """Flags override the file."""
        from snowcheck.checks.registry import Selection
        from snowcheck.inspection import Options

        config, catalog = self.load()
        if config.profile:
            try:
                catalog.named(config.profile)
            except UsageError as error:
                raise UsageError(f"{config.profile_place}: profile: {error}") from None
        selection = Selection.of(select or config.select, ignore or (() if select else config.ignore))
        config = config if self.strict is None else replace(config, strict=self.strict)
        return config, Options(catalog, self.profile or config.profile, depth, selection)

    def find(self, names_only: bool = False) -> "Found":
        from snowcheck.batch.discovery import discover, read_list

        if not self.paths and self.files_from is None:
            raise click.UsageError("Give a PATH, or --files-from.")
        return discover(self.paths, read_list(self.files_from) if self.files_from else (), names_only=names_only)

    def machinery(self, scheduler: str | None = None) -> "Machinery":
        from snowcheck.batch.run import Machinery
        from snowcheck.cores import allowed_cores

        return Machinery(self.jobs or allowed_cores(), scheduler, self.timeout)
