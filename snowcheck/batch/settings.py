"""What a run is to judge, from the configuration and from what overrides it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from os import PathLike

from snowcheck.batch.config import Config
from snowcheck.checks.rule import Depth
from snowcheck.checks.series.model import Period
from snowcheck.common.errors import UsageError
from snowcheck.engine.options import Options, load_catalog
from snowcheck.engine.selection import Selection
from snowcheck.profiles.model import Span


@dataclass(frozen=True)
class Settings:
    config: Config
    options: Options
    select: tuple[str, ...] = ()  # as given, for the record
    ignore: tuple[str, ...] = ()

    def for_stamping(self) -> "Settings":
        """`select` narrows a check. In stamping it would leave a bare file under the name of a product."""
        selection = Selection(ignored=self.options.selection.ignored)
        return replace(self, options=replace(self.options, selection=selection))


def resolve_settings(
    config: Config,
    *,
    rules: Iterable[str | PathLike[str]] = (),
    profile: str | None = None,
    strict: bool | None = None,
    depth: Depth = Depth.PIXELS,
    select: Sequence[str] = (),
    ignore: Sequence[str] = (),
    samples: bool = False,
    checksums: bool = False,
) -> Settings:
    """What is given overrides the configuration, but `rules` adds to it."""
    catalog = load_catalog([*config.rules, *rules])
    if config.profile:
        try:
            catalog.named(config.profile)
        except UsageError as error:
            raise UsageError(f"{config.profile_place}: profile: {error}") from None
    if not select:
        select, ignore = config.select, ignore or config.ignore
    if depth is Depth.NAMES and (samples or checksums):
        raise UsageError(
            "--names-only opens no file, so it goes with neither --samples nor --manifest"
        )
    if strict is not None:
        config = replace(config, strict=strict)
    profile = config.profile if profile is None else profile
    options = Options(catalog, profile, depth, Selection.of(select, ignore), samples, checksums)
    return Settings(config, options, tuple(select), tuple(ignore))


def depth_of(header_only: bool, names_only: bool = False) -> Depth:
    if header_only and names_only:
        raise UsageError("--header-only and --names-only exclude each other")
    return Depth.NAMES if names_only else Depth.HEADER if header_only else Depth.PIXELS


def period_of(release: bool, period: str | tuple[date | str, date | str] | None) -> Period | None:
    """The days on which files are due; None if completeness is not asked for."""
    if period is None:
        return "present" if release else None
    if not isinstance(period, str):
        period = "/".join(str(day)[:10] for day in period)
    if period == "documented":
        return "documented"
    try:
        first, last = map(date.fromisoformat, period.split("/"))
    except ValueError:
        raise UsageError(
            f"the period {period!r} is neither two real days as YYYY-MM-DD/YYYY-MM-DD nor 'documented'"
        ) from None
    if last < first:
        raise UsageError(f"the period {period!r} ends before it starts")
    return Span(first, last)
