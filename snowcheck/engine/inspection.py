"""One file from path to report: name -> profile -> header and statistics -> findings."""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import PurePath

from snowcheck.checks.fault import Fault
from snowcheck.checks.file import container
from snowcheck.checks.pixels.layers import codings, summaries
from snowcheck.checks.pixels.sample import sample_of
from snowcheck.checks.rule import Depth
from snowcheck.checks.series.facts import facts_of
from snowcheck.checks.series.model import CheckedFile
from snowcheck.checks.subject import Subject
from snowcheck.common.findings import Finding, Report
from snowcheck.engine.judge import capped, judge
from snowcheck.engine.options import Options
from snowcheck.engine.order import RULES
from snowcheck.pixels.scan import scan
from snowcheck.pixels.sharing import ONE_CORE, Cores
from snowcheck.reading.patches import Readable
from snowcheck.reading.probe import Unreadable

_log = logging.getLogger(__name__)


def inspect_path(path: str, options: Options, cores: Cores = ONE_CORE) -> CheckedFile:
    if options.depth is Depth.NAMES:
        return by_name(path, options)
    from snowcheck.reading.netcdf import opened

    return inspect(path, lambda: opened(path), options, cores)


def inspect(
    path: str, open_it: Callable[[], AbstractContextManager[Readable]], options: Options, cores: Cores = ONE_CORE
) -> CheckedFile:
    """Never raises for a fault in the file, however odd."""
    try:
        with open_it() as reader:
            subject = options.identify(PurePath(path).name, reader.header)
            subject = with_pixels(subject, reader, options.depth, cores)
        faults = judge(subject, options.depth, options.selection)
        return CheckedFile(_report(path, subject, faults), subject.name.day, facts_of(subject, faults))
    except Unreadable as error:
        return by_name(path, options, RULES[error.rule].finding(str(error)))
    except Exception as error:
        return by_name(path, options, container.rule_failed.finding(f"the file could not be checked: {error!r}"))


def with_pixels(subject: Subject, reader: Readable, depth: Depth, cores: Cores = ONE_CORE) -> Subject:
    if depth is not Depth.PIXELS:
        return subject
    # While helpers start on the pixels, this core loads compliance-checker, which remembers its findings.
    pixels = scan(reader, codings(subject), cores, other_work=lambda: judge(subject, Depth.HEADER))
    for name, why in pixels.slow.items():
        _log.info("%s: %s takes the slow path, because %s", subject.name.text, name, why)
    product = subject.profile.product
    return replace(subject, pixels=pixels, sample=sample_of(product, pixels) if product else None)


def report_on(path: str, subject: Subject, options: Options) -> Report:
    return _report(path, subject, judge(subject, options.depth, options.selection))


def _report(path: str, subject: Subject, faults: list[Fault]) -> Report:
    findings = [fault.as_finding() for fault in faults]
    return Report(path, subject.profile.name, capped(findings), summaries(subject))


def by_name(path: str, options: Options, *others: Finding) -> CheckedFile:
    """What the name alone shows, after any finding that says why there is no more."""
    subject = options.identify(PurePath(path).name)
    findings = [*others, *(fault.as_finding() for fault in judge(subject, Depth.NAMES, options.selection))]
    identified = subject.profile.product or not subject.name.of_product
    return CheckedFile(Report(path, subject.profile.name if identified else None, capped(findings)), subject.name.day)
