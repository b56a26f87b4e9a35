"""The HTML report: one page that needs no other file and no network.

This module fills in the template page.html. Every list on the page has a limit, so that the page
opens quickly for a batch of any size.
"""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2

from snowcheck.batch.result import BatchResult
from snowcheck.checks.rule import Rule
from snowcheck.common.findings import Finding
from snowcheck.common.wording import counted, listed, printable
from snowcheck.engine.order import RULES
from snowcheck.reports import plots, quicklook
from snowcheck.reports.calendars import calendars_of
from snowcheck.reports.grouping import Group, group_findings, group_skipped_rules
from snowcheck.reports.maps import draw_maps, findings_on_map
from snowcheck.reports.record import period_in_words, record_of
from snowcheck.reports.totals import VERDICTS, totals
from snowcheck.version import __version__

_ENTRIES_PER_RULE = 20
_FILES_PER_ENTRY = 5
_LONGEST_TEXT = 700  # characters

_HERE = Path(__file__).parent


@dataclass(frozen=True)
class _Section:
    """All findings of one rule."""

    rule: Rule
    groups: Sequence[Group]
    file_count: int


def lines(result: BatchResult) -> Iterator[str]:
    maps = draw_maps(result)
    groups = _sorted_groups(result)
    script = _read("page.js")
    page = _template().render(
        result=result,
        totals=totals(result),
        verdict=VERDICTS[result.verdict],
        version=__version__,
        run=record_of(result),
        period=period_in_words(result.batch.period),
        sections=_sections([group for group in groups if group.finding.level != "deviation"]),
        deviations=_sections([group for group in groups if group.finding.level == "deviation"]),
        skipped=group_skipped_rules(result),
        entries_per_rule=_ENTRIES_PER_RULE,
        files_per_entry=_FILES_PER_ENTRY,
        calendars=calendars_of(result),
        plot_size=(plots.WIDTH, plots.HEIGHT),
        maps=maps,
        captions={picture.path: findings_on_map(result, picture.path) for picture in maps},
        snow_colours=quicklook.SNOW_COLOURS,
        fault_colour=quicklook.FAULT_COLOUR,
        style=_read("page.css"),
        script=script,
        # The browser runs only the script with this hash, whatever text a file brings to the page.
        script_hash=_base64(hashlib.sha256(script.encode()).digest()),
    )
    yield page.encode("ascii", "xmlcharrefreplace").decode()


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "text": _short_text,
        "message": _message_without_files,
        "base64": _base64,
        "counted": counted,
        "thousands": "{:,}".format,
    }
    return environment.from_string(_read("page.html"))


def _read(name: str) -> str:
    return (_HERE / name).read_text("utf-8")


def _short_text(text: str) -> str:
    if len(text) > _LONGEST_TEXT:
        text = text[:_LONGEST_TEXT] + "..."
    return printable(text)


def _message_without_files(finding: Finding) -> str:
    """The page lists the files below each finding, so the message need not end with them."""
    message = finding.brief or finding.message
    return message.removesuffix(f"; files: {listed(finding.files, 3)}")


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _sorted_groups(result: BatchResult) -> list[Group]:
    """The worst come first, and among those the ones with the most files. Waived ones are last."""

    def importance(group: Group) -> tuple[bool, int, int]:
        is_waived = group.finding.waived is not None
        return is_waived, group.finding.severity.rank, -len(group.paths)

    groups = group_findings(result.reports)
    groups += [Group(finding, finding.files) for finding in result.findings]
    return sorted(groups, key=importance)


def _sections(groups: list[Group]) -> list[_Section]:
    by_rule: dict[str, list[Group]] = {}
    for group in groups:
        by_rule.setdefault(group.finding.rule, []).append(group)
    sections = []
    for rule_id, groups_of_rule in by_rule.items():
        paths: set[str] = set()
        for group in groups_of_rule:
            paths.update(group.paths)
        sections.append(_Section(RULES[rule_id], groups_of_rule, len(paths)))
    return sections
