"""One self-contained page. Everything on it is bounded, so that it opens quickly for any batch."""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain, groupby
from pathlib import Path

import jinja2

from snowcheck.batch.result import BatchResult
from snowcheck.batch.running import run_on_workers
from snowcheck.checks.rule import Depth, Rule
from snowcheck.checks.series.days import days_in
from snowcheck.checks.series.model import Coverage, record_key
from snowcheck.common.findings import Finding
from snowcheck.common.wording import printable
from snowcheck.engine.order import RULES
from snowcheck.reports.grouping import Group, grouped, skipped_groups
from snowcheck.reports.plots import HEIGHT, WIDTH, Plot, plot_of
from snowcheck.reports.quicklook import FAULT, RAMP, Quicklook, quicklook
from snowcheck.reports.record import record_of
from snowcheck.reports.text import VERDICTS, tally
from snowcheck.version import __version__

MAPS, SAMPLE_MAPS = 12, 3
ENTRIES_PER_RULE = 20
CALENDARS, CALENDAR_YEARS = 100, 80
PLOTS = 12
_EXAMPLES = 5
_STATES = ("gap", "missing", "passed", "review", "failed")  # of a day; a later one wins

_HERE = Path(__file__).parent


@dataclass(frozen=True)
class _Section:
    rule: Rule
    groups: Sequence[Group]
    files: int


@dataclass(frozen=True)
class _Calendar:
    coverage: Coverage
    years: Sequence[int]
    paths: dict[str, str]  # state -> an SVG path with a day as the unit
    counts: dict[str, int]
    plot: Plot | None


def _is_about_a_map(finding: Finding) -> bool:
    """Not about an attribute, nor about a release as a whole."""
    rule = RULES[finding.rule]
    return rule.depth is Depth.PIXELS and not finding.attribute and not rule.previous_only


def _draw_maps(result: BatchResult) -> list[Quicklook]:
    paths = _files_to_map(result)
    drawn = dict(run_on_workers(result.run, quicklook, paths, result.settings.options))
    return [
        replace(picture, path=path)
        for path in paths
        if isinstance(picture := drawn[path], Quicklook)
    ]


def _files_to_map(result: BatchResult) -> list[str]:
    """Files with pixel findings, the worst first, and a sample day of the first few series."""
    # A sample is no map of the world, and has no day in a series.
    scanned = {
        report.path
        for report, file in zip(result.reports, result.batch.files, strict=True)
        if report.layers and (file.named_day or not result.settings.options.samples)
    }
    faults = [(f, report.path) for report in result.reports for f in report.findings]
    faults += [(f, path) for f in result.findings for path in f.files[:2]]
    faults = [(f, path) for f, path in faults if _is_about_a_map(f) and path in scanned]
    faulty = dict.fromkeys(
        path for _, path in sorted(faults, key=lambda entry: entry[0].severity.rank)
    )
    sound = (
        [file.path for file in c.files if file.path in scanned and file.path not in faulty]
        for c in result.coverages
    )
    samples = [paths[0] for paths in sound if paths][:SAMPLE_MAPS]
    return [*list(faulty)[: MAPS - len(samples)], *samples]


def lines(result: BatchResult) -> Iterator[str]:
    maps = _draw_maps(result)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"text": _text, "base64": _base64, "thousands": "{:,}".format}
    script = (_HERE / "page.js").read_text("utf-8")
    mapped = {picture.path for picture in maps}
    page = environment.from_string((_HERE / "page.html").read_text("utf-8")).render(
        result=result,
        tally=tally(result),
        verdict=VERDICTS[result.verdict],
        plot_size=(WIDTH, HEIGHT),
        version=__version__,
        run=record_of(result),
        sections=_sections(result, deviations=False),
        deviations=_sections(result, deviations=True),
        skipped=skipped_groups(result),
        entries_per_rule=ENTRIES_PER_RULE,
        examples=_EXAMPLES,
        calendars=_calendars(result),
        maps=maps,
        captions={path: _caption(result, path) for path in mapped},
        ramp=RAMP,
        fault=FAULT,
        style=(_HERE / "page.css").read_text("utf-8"),
        script=script,
        script_hash=_base64(hashlib.sha256(script.encode()).digest()),
    )
    yield page.encode("ascii", "xmlcharrefreplace").decode()


def _text(text: str) -> str:
    return printable(text if len(text) <= 700 else text[:700] + "...")


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _sections(result: BatchResult, *, deviations: bool) -> list[_Section]:
    by_rule: dict[str, list[Group]] = {}
    groups = [*grouped(result.reports), *(Group(f, f.files, varies=False) for f in result.findings)]
    for group in sorted(
        groups, key=lambda g: (g.finding.waived is not None, g.finding.severity.rank, -len(g.paths))
    ):
        if (group.finding.level == "deviation") == deviations:
            by_rule.setdefault(group.finding.rule, []).append(group)
    return [
        _Section(RULES[id], own, len({path for g in own for path in g.paths}))
        for id, own in by_rule.items()
    ]


def _caption(result: BatchResult, path: str) -> list[Finding]:
    own = next(report.findings for report in result.reports if report.path == path)
    findings = (*own, *(finding for finding in result.findings if path in finding.files))
    return [finding for finding in findings if _is_about_a_map(finding)][:4]


def _calendars(result: BatchResult) -> list[_Calendar]:
    file_states: dict[str, str] = {}
    odd_maps: set[str] = set()
    own = ((finding, (report.path,)) for report in result.reports for finding in report.findings)
    for finding, paths in chain(own, ((finding, finding.files) for finding in result.findings)):
        if result.fails(finding) or finding.level == "warning":
            for path in paths:
                file_states[path] = _worse(
                    file_states.get(path), "failed" if result.fails(finding) else "review"
                )
            if _is_about_a_map(finding):
                odd_maps.update(paths)
    calendars: list[_Calendar] = []
    for coverage in result.coverages[:CALENDARS]:
        earlier = (result.batch.previous or {}).get(record_key(coverage.product))
        has_room = sum(calendar.plot is not None for calendar in calendars) < PLOTS
        calendars.append(
            _calendar(
                coverage, file_states, plot_of(coverage, earlier, odd_maps) if has_room else None
            )
        )
    return calendars


def _worse(one: str | None, other: str) -> str:
    return max(one or other, other, key=_STATES.index)


def _calendar(coverage: Coverage, file_states: dict[str, str], plot: Plot | None) -> _Calendar:
    states = dict.fromkeys(days_in(*coverage.span), "gap") | dict.fromkeys(
        coverage.missing, "missing"
    )
    for file in coverage.files:
        states[file.day] = _worse(states.get(file.day), file_states.get(file.path, "passed"))
    # The years with files come first, in case a stray date stretches the span over centuries.
    ranked = dict.fromkeys(
        [*(file.day.year for file in coverage.files), *(day.year for day in states)]
    )
    years = sorted(list(ranked)[:CALENDAR_YEARS])
    paths = dict.fromkeys(_STATES, "")
    for row, year in enumerate(years):
        column = 0
        for state, run in groupby(
            states.get(day) for day in days_in(date(year, 1, 1), date(year, 12, 31))
        ):
            length = sum(1 for _ in run)
            if state:
                paths[state] += f"M{column} {row * 6 + 3}h{length}"
            column += length
    counts = {state: sum(found == state for found in states.values()) for state in paths}
    return _Calendar(coverage, years, paths, counts, plot)
