"""One file from path to report: name -> profile -> header and statistics -> findings."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import PurePath

from snowcheck.checks import file
from snowcheck.checks.engine import EVERYTHING, capped, judge
from snowcheck.checks.identify import identify
from snowcheck.checks.pixels import codings, summaries
from snowcheck.checks.registry import RULES, Selection
from snowcheck.checks.rule import NO_HEADER, Depth, Subject
from snowcheck.checks.traits import NO_TRAITS, Traits, traits_of
from snowcheck.findings import Finding, Report
from snowcheck.profiles.catalog import Catalog
from snowcheck.reading.header import Header
from snowcheck.reading.patches import Readable
from snowcheck.reading.probe import Unreadable
from snowcheck.reading.scan import scan
from snowcheck.reading.sharing import ONE_CORE, Cores


@dataclass(frozen=True)
class Options:
    """All that a verdict depends on, beside the file."""

    catalog: Catalog
    profile: str | None = None
    depth: Depth = Depth.PIXELS
    selection: Selection = EVERYTHING

    def __post_init__(self) -> None:
        if self.profile is not None:
            self.catalog.named(self.profile)

    def identify(self, name: str, header: Header = NO_HEADER) -> Subject:
        return identify(name, self.catalog, self.catalog.named(self.profile) if self.profile else None, header)


@dataclass(frozen=True, slots=True)
class Outcome:
    report: Report
    day: date | None = None  # in the name
    traits: Traits = NO_TRAITS


def inspect_path(path: str, options: Options, cores: Cores = ONE_CORE) -> Outcome:
    if options.depth is Depth.NAMES:
        return by_name(path, options)
    from snowcheck.reading.netcdf import opened

    return inspect(path, lambda: opened(path), options, cores)


def inspect(
    path: str, open_it: Callable[[], AbstractContextManager[Readable]], options: Options, cores: Cores = ONE_CORE
) -> Outcome:
    """Never raises for a fault in the file, however odd."""
    try:
        with open_it() as reader:
            subject = options.identify(PurePath(path).name, reader.header)
            subject = with_pixels(subject, reader, options.depth, cores)
        return Outcome(report_on(path, subject, options), subject.name.day, traits_of(subject))
    except Unreadable as error:
        return by_name(path, options, RULES[error.rule].finding(str(error)))
    except Exception as error:
        return by_name(path, options, file.rule_failed.finding(f"the file could not be checked: {error!r}"))


def with_pixels(subject: Subject, reader: Readable, depth: Depth, cores: Cores = ONE_CORE) -> Subject:
    if depth is not Depth.PIXELS:
        return subject
    # While helpers start on the pixels, this core loads compliance-checker and has its verdict ready.
    return replace(subject, pixels=scan(reader, codings(subject), cores, lambda: judge(subject, Depth.HEADER)))


def report_on(path: str, subject: Subject, options: Options) -> Report:
    findings = [verdict.finding for verdict in judge(subject, options.depth, options.selection)]
    return Report(path, subject.profile.name, capped(findings), summaries(subject))


def by_name(path: str, options: Options, *others: Finding) -> Outcome:
    """What the name alone shows, after any finding that says why there is no more."""
    subject = options.identify(PurePath(path).name)
    findings = [*others, *(verdict.finding for verdict in judge(subject, Depth.NAMES, options.selection))]
    identified = subject.profile.product or not subject.name.of_product
    return Outcome(Report(path, subject.profile.name if identified else None, capped(findings)), subject.name.day)
