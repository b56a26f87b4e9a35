"""The days on which a data set has no file, as section 1.4 of the user guide lists them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from snowcheck.batch.result import BatchResult
from snowcheck.checks.series.completeness import missing_days
from snowcheck.checks.series.days import common_period, days_in, documented_gaps
from snowcheck.checks.series.model import CheckedFile, Coverage
from snowcheck.delivery.data_sets import period_of

_DOCUMENTED = "A documented gap"
_NO_REASON = "No reason is known"


@dataclass(frozen=True)
class Gap:
    first: date
    last: date
    files: int  # how many files it lacks
    reason: str


def reasons_of_waivers(result: BatchResult) -> dict[str, str]:
    """By the name that each missing file would have."""
    waivers = [one for one in result.settings.config.waivers if missing_days.id in one.rule_ids]
    reasons: dict[str, str] = {}
    for finding in result.findings:
        if finding.rule != missing_days.id or finding.waived is None:
            continue
        # The finding has the reasons of all its waivers together, so we look for each day's own.
        for name in finding.files:
            for waiver in waivers:
                if waiver.has_a_reason and waiver.covers(finding) and waiver.matches(name):
                    reasons.setdefault(os.path.basename(name), waiver.reason)
    return reasons


def gaps_of(
    files: Sequence[CheckedFile], coverages: Sequence[Coverage], waived: Mapping[str, str]
) -> list[Gap]:
    """The days between the first and the last file on which one is due, and none is there."""
    period = period_of(files)
    present = {day for file in files for day in days_in(*file.span)}
    reasons = _days_between(coverages)
    for coverage in coverages:
        for day in coverage.missing:
            reasons[day] = waived.get(coverage.file_name(day), _NO_REASON)
    for coverage in coverages:
        reasons.update(dict.fromkeys(documented_gaps(coverage.product.calendar), _DOCUMENTED))

    file_period = common_period(files)
    gaps: list[Gap] = []
    for day in sorted(reasons):
        if day in present or not period.first <= day <= period.last:
            continue
        if day != file_period.first_day(day):
            continue  # a month is counted once
        last = file_period.last_day(day)
        if gaps and gaps[-1].reason == reasons[day] and _continues(gaps[-1], day, present):
            gaps[-1] = Gap(gaps[-1].first, last, gaps[-1].files + 1, reasons[day])
        else:
            gaps.append(Gap(day, last, 1, reasons[day]))
    return gaps


def _days_between(coverages: Sequence[Coverage]) -> dict[date, str]:
    """The days after one satellite has ended and before the next one starts."""
    days: dict[date, str] = {}
    spans = sorted(period_of(coverage.files) for coverage in coverages)
    end = spans[0].last
    for span in spans[1:]:
        days.update(dict.fromkeys(days_in(end, span.first), _NO_REASON))
        end = max(end, span.last)
    return days


def _continues(gap: Gap, day: date, present: set[date]) -> bool:
    """In a record with a file every second day, the day between two missing ones ends no gap."""
    return (day - gap.last).days <= 2 and present.isdisjoint(days_in(gap.last, day))
