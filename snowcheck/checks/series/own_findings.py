"""The findings of single files that can explain a finding across files.

A file with such a finding is still compared with the others. But it does not count when a rule
decides what is usual in a series, and what it adds is folded while its own finding stands.
"""

from collections.abc import Collection

from snowcheck.checks.causes import INCOMPLETE_MAP, MISPLACED_MAP, Causes, anywhere
from snowcheck.checks.fault import FileFinding
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.findings import Severity

OwnFindings = tuple[FileFinding, ...]

_WRONG_MASKS = MISPLACED_MAP + INCOMPLETE_MAP + anywhere("pixels.water", "pixels.damaged")
_WRONG_SNOW = _WRONG_MASKS + anywhere("pixels.fraction", "pixels.snow-values", "pixels.season")
_WRONG_MAP = _WRONG_SNOW + anywhere("pixels.uncertainty-copy", "pixels.uncertainty")


def on_masks(file: CheckedFile) -> OwnFindings:
    return of_rules(file, _WRONG_MASKS)


def on_snow(file: CheckedFile) -> OwnFindings:
    """On the main layer: its masks or its values."""
    return of_rules(file, _WRONG_SNOW)


def on_map(file: CheckedFile) -> OwnFindings:
    """On the main layer or its uncertainty."""
    return of_rules(file, _WRONG_MAP)


def of_rules(file: CheckedFile, causes: Causes, variable: str | None = None) -> OwnFindings:
    """`variable` is the one that a cause with `same_variable` has to be about."""
    found = []
    for own in _to_review(file):
        for cause in causes:
            if cause.rule == own.finding.rule and (
                not cause.same_variable or own.finding.variable == variable
            ):
                found.append(own)
    return tuple(found)


def on_attributes(file: CheckedFile, variable: str | None, names: Collection[str]) -> OwnFindings:
    return tuple(
        own
        for own in _to_review(file)
        if own.finding.variable == variable and own.finding.attribute in names
    )


def _to_review(file: CheckedFile) -> list[FileFinding]:
    return [
        FileFinding(file.path, finding)
        for finding in file.report.findings
        if not finding.deviation and finding.severity is not Severity.NOTE
    ]
