"""The settings of a run: the configuration file, with the user's arguments on top of it."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from datetime import date

from snowcheck.checks.rule import Depth
from snowcheck.checks.series.model import Period
from snowcheck.common.errors import UsageError
from snowcheck.configuration.model import Config
from snowcheck.engine.options import Options, load_catalog
from snowcheck.engine.selection import Selection
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.model import Span
from snowcheck.profiles.periods import MONTHLY

StrPath = str | os.PathLike[str]
# Takes the number of files, and gives the function to call each time a file is done.
Progress = Callable[[int], AbstractContextManager[Callable[[], None]]]


def no_progress(_total: int) -> AbstractContextManager[Callable[[], None]]:
    return nullcontext(lambda: None)


@dataclass(frozen=True)
class Settings:
    config: Config
    options: Options  # the part that is sent to the workers
    select: tuple[str, ...] = ()  # as the user wrote them, for the record of the run
    ignore: tuple[str, ...] = ()
    jobs: int | None = None  # by default, all the cores that are allowed
    scheduler: str | None = None
    timeout: float | None = None
    cache_dir: StrPath | None = None
    progress: Progress = no_progress

    def for_stamping(self) -> "Settings":
        """Drops `select`. With it, stamping would give a product's name to a nearly bare file."""
        selection = Selection(ignored=self.options.selection.ignored)
        return replace(self, options=replace(self.options, selection=selection))


def resolve_settings(
    config: Config,
    *,
    rules: Iterable[StrPath] = (),
    profile: str | None = None,
    strict: bool | None = None,
    header_only: bool = False,
    names_only: bool = False,
    select: Sequence[str] = (),
    ignore: Sequence[str] = (),
    samples: bool = False,
    checksums: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    cache_dir: StrPath | None = None,
    progress: Progress | None = None,
) -> Settings:
    """An argument overrides the configuration, but `rules` adds to it."""
    depth = _depth(header_only, names_only)
    if names_only and (samples or checksums):
        raise UsageError(
            "--names-only opens no file, so it goes with neither --samples nor --manifest"
        )
    if jobs is not None and jobs < 1:
        raise UsageError(f"jobs is {jobs}; expected 1 or more")

    catalog = catalog_of(config, rules)
    _require_known_profile(config, catalog)
    if profile is None:
        profile = config.profile
    if strict is not None:
        config = replace(config, strict=strict)
    if not select:  # an explicit --select replaces the configuration's `ignore` too
        select = config.select
        ignore = ignore or config.ignore

    return Settings(
        config=config,
        options=Options(catalog, profile, depth, Selection.of(select, ignore), samples, checksums),
        select=tuple(select),
        ignore=tuple(ignore),
        jobs=jobs,
        scheduler=scheduler,
        timeout=timeout,
        cache_dir=cache_dir,
        progress=progress or no_progress,
    )


def catalog_of(config: Config, rules: Iterable[StrPath]) -> Catalog:
    """The built-in rule sets, those of the configuration, and those in `rules`."""
    return load_catalog([*config.rules, *rules])


def _require_known_profile(config: Config, catalog: Catalog) -> None:
    if not config.profile:
        return
    try:
        catalog.named(config.profile)
    except UsageError as error:
        raise UsageError(f"{config.profile_place}: profile: {error}") from None


def _depth(header_only: bool, names_only: bool) -> Depth:
    if header_only and names_only:
        raise UsageError("--header-only and --names-only exclude each other")
    if names_only:
        return Depth.NAMES
    if header_only:
        return Depth.HEADER
    return Depth.PIXELS


def period_of(release: bool, period: str | tuple[date | str, date | str] | None) -> Period | None:
    """The days on which files are due. None if the user did not ask for missing days."""
    if period is None:
        if release:
            return "present"
        return None
    if period == "documented":
        return "documented"
    if not isinstance(period, str):
        period = "/".join(str(day)[:10] for day in period)  # a datetime counts as its day
    try:
        start, end = period.split("/")
        first, last = _days_of(start).first, _days_of(end).last
    except ValueError:
        expected = "two real days as YYYY-MM-DD/YYYY-MM-DD, two months as YYYY-MM/YYYY-MM,"
        raise UsageError(f"the period {period!r} is neither {expected} nor 'documented'") from None
    if last < first:
        raise UsageError(f"the period {period!r} ends before it starts")
    return Span(first, last)


def _days_of(text: str) -> Span:
    """Reads a day or a month."""
    if len(text) == len("YYYY-MM") and "W" not in text:
        first = date.fromisoformat(f"{text}-01")
        return Span(first, MONTHLY.last_day(first))
    return Span(date.fromisoformat(text), date.fromisoformat(text))
