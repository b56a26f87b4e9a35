"""Writes the waiver of a finding, ready to paste into the configuration."""

import glob
import os
import re
from collections.abc import Iterator, Sequence

from snowcheck.batch.result import BatchResult
from snowcheck.checks.series.run import unused_waiver
from snowcheck.common.findings import Finding
from snowcheck.configuration.model import REASON_TO_FILL_IN
from snowcheck.engine.order import RULES

# TOML cannot hold these, and a terminal would act on some of them.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def can_be_waived(finding: Finding) -> bool:
    """Whether it is an error or a warning that a waiver would accept."""
    if finding.waived is not None or finding.level == "note":
        return False
    return finding.rule != unused_waiver.id and not RULES[finding.rule].cannot_be_ignored


def open_findings(result: BatchResult) -> Iterator[tuple[Finding, Sequence[str]]]:
    """Each fingerprint that can be waived, with its files. Known deviations need no waiver.

    Folded findings are among them, because they come back when the first one is waived.
    """
    found: dict[str, tuple[Finding, list[str]]] = {}
    for report in result.reports:
        for shown in report.findings:
            for finding in (shown, *shown.folded):
                if _needs_a_waiver(finding, result):
                    _, paths = found.setdefault(finding.fingerprint, (finding, []))
                    paths.append(report.path)
    yield from found.values()
    for finding in (*result.findings, *result.folded):
        if _needs_a_waiver(finding, result):
            yield finding, finding.files


def _needs_a_waiver(finding: Finding, result: BatchResult) -> bool:
    return can_be_waived(finding) and (finding.level != "deviation" or result.strict)


def waiver_lines(finding: Finding, paths: Sequence[str] = ()) -> list[str]:
    """`paths` are the files that have this fingerprint. A finding across files names its own."""
    pattern = _pattern_for([os.path.basename(path) for path in finding.files or paths])
    pattern = _UNSAFE.sub("?", pattern).replace("\\", "\\\\").replace('"', '\\"')
    return [
        "[[waivers]]",
        f'rule = "{finding.rule}"',
        f'files = "{pattern}"',
        f'fingerprint = "{finding.fingerprint}"',
        f'reason = "{REASON_TO_FILL_IN}"',
    ]


def _pattern_for(names: Sequence[str]) -> str:
    """The name, or what several names have in common at their start and at their end."""
    if len(set(names)) == 1:
        return glob.escape(names[0])
    start = os.path.commonprefix(names)  # noqa: RUF071
    reversed_rests = [name.removeprefix(start)[::-1] for name in names]
    end = os.path.commonprefix(reversed_rests)[::-1]  # noqa: RUF071
    return f"{glob.escape(start)}*{glob.escape(end)}"
