"""The findings of single files that can explain a finding across files.

A file with such a finding is still compared with the others. But it does not count when a rule
decides what is usual in a series. A finding across files that it causes is folded into its own
finding, unless that is waived, ignored or milder.
"""

from collections.abc import Collection, Mapping, Set
from dataclasses import replace

from snowcheck.checks.causes import INCOMPLETE_MAP, MISPLACED_MAP, WRONG_GRID, Causes, anywhere
from snowcheck.checks.fault import Fault, FileFinding
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.findings import Severity

OwnFindings = tuple[FileFinding, ...]

_WRONG_MASKS = MISPLACED_MAP + INCOMPLETE_MAP + anywhere("pixels.water", "pixels.damaged")
_WRONG_SNOW = _WRONG_MASKS + anywhere(
    "pixels.fraction", "pixels.snow-values", "pixels.season", "pixels.regional-snow"
)
# A finding of any other rule on pixels puts the map in doubt. So a new rule needs no entry here.
_HARMLESS_TO_THE_MAP = {
    "pixels.actual-range",
    "pixels.undefined-code",
    "pixels.southern-hemisphere",
    "pixels.mask-mismatch",
    "pixels.unpacked",
    "pixels.empty-layer",
}


def on_masks(file: CheckedFile) -> OwnFindings:
    """The findings that put the masks of the main layer in doubt."""
    return of_rules(file, _WRONG_MASKS)


def on_snow(file: CheckedFile) -> OwnFindings:
    """The findings that put the masks or the values of the main layer in doubt."""
    return of_rules(file, _WRONG_SNOW)


def on_map(file: CheckedFile) -> OwnFindings:
    """The findings that put the main layer or its uncertainty in doubt."""
    found = list(of_rules(file, WRONG_GRID))
    for own in _errors_and_warnings(file):
        rule = own.finding.rule
        if rule.startswith("pixels.") and rule not in _HARMLESS_TO_THE_MAP:
            found.append(own)
    return tuple(found)


def of_rules(file: CheckedFile, causes: Causes, variable: str | None = None) -> OwnFindings:
    """The findings of these rules. For a cause with `same_variable`, only those on `variable`."""
    found = []
    for own in _errors_and_warnings(file):
        for cause in causes:
            if cause.rule != own.finding.rule:
                continue
            if not cause.same_variable or own.finding.variable == variable:
                found.append(own)
    return tuple(found)


def on_attributes(file: CheckedFile, variable: str | None, names: Collection[str]) -> OwnFindings:
    found = []
    for own in _errors_and_warnings(file):
        if own.finding.variable == variable and own.finding.attribute in names:
            found.append(own)
    return tuple(found)


def with_causes(fault: Fault, causes: Mapping[str, OwnFindings]) -> Fault:
    """The fault for only the paths in `causes`, each with the findings that can explain it."""
    if fault.narrowed_to is None:
        return replace(fault, file_causes=causes)

    def narrowed_to(paths: Set[str]) -> Fault:
        return with_causes(fault, {path: causes[path] for path in paths})

    narrowed = fault.narrowed_to(causes.keys())
    return replace(narrowed, file_causes=causes, narrowed_to=narrowed_to)


def _errors_and_warnings(file: CheckedFile) -> list[FileFinding]:
    """Known deviations are left out, because all files of a release have them."""
    found = []
    for finding in file.report.findings:
        if not finding.deviation and finding.severity is not Severity.NOTE:
            found.append(FileFinding(file.path, finding))
    return found
