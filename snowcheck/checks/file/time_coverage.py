"""The global attributes that say which time a file covers."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from snowcheck.checks import needs
from snowcheck.checks.expected import global_value
from snowcheck.checks.fault import Fault, wrong_value
from snowcheck.checks.file.agreement import explained_if_it_follows_time
from snowcheck.checks.file.global_attributes import SOURCE, wrong_global_attribute
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.isotime import DAY, midnight, parse_duration, parse_timestamp
from snowcheck.header.edits import SetAttribute
from snowcheck.header.times import time_of
from snowcheck.profiles.periods import MONTHLY

rules = RuleGroup[Subject]()

_START = "time_coverage_start"
_END = "time_coverage_end"


@rules.add("global.duration", ERROR, SOURCE)
def duration(subject: Subject) -> Iterator[Fault]:
    """time_coverage_duration and time_coverage_resolution are ISO 8601 durations.

    In another project's file, the resolution may be a CCI term instead.
    """
    names = ("time_coverage_duration", "time_coverage_resolution")
    needs.global_attributes(subject, *names)
    for name in names:
        found = subject.header.text(name)
        if found is None or parse_duration(found) is not None:
            continue
        may_be_a_term = name == "time_coverage_resolution" and not subject.profile.product
        if may_be_a_term and found in subject.profile.resolution_terms:
            continue
        yield wrong_global_attribute(subject, name, "an ISO 8601 duration, such as 'P1D'")


@rules.add("global.time-coverage", ERROR, SOURCE)
def time_coverage(subject: Subject) -> Iterator[Fault]:
    """time_coverage_start and _end are yyyymmddThhmmssZ, and span the date in the name.

    The extended form is accepted too. A product covers its whole day, up to 23:59:59 or the next
    midnight; covering only part of it is a warning. The same holds for the month of a monthly
    product, but a coverage that ends on its first day is an error.
    """
    needs.global_attributes(subject, _START, _END)
    moments = {}
    for name in (_START, _END):
        found = subject.header.text(name)
        if found is None:
            continue
        moment = parse_timestamp(found)
        if moment:
            moments[name] = moment
        else:
            yield wrong_global_attribute(subject, name, "a time as yyyymmddThhmmssZ")

    ends_before_start = len(moments) == 2 and moments[_END] < moments[_START]
    # A time on another day is the more useful finding, as it says which of the two is wrong.
    if ends_before_start and not _is_off_the_day(subject, moments):
        yield _end_before_start(subject)
    elif subject.profile.product and subject.day:
        for fault in _faults_against_whole_period(subject, midnight(subject.day), moments):
            yield explained_if_it_follows_time(subject, fault, _START)
    elif subject.name.day:
        yield from _faults_against_name(subject, midnight(subject.name.day), moments)


def _is_off_the_day(subject: Subject, moments: dict[str, datetime]) -> bool:
    if not subject.profile.product or not subject.day:
        return False
    period = subject.product.period
    return any(period.first_day(moment.date()) != subject.day for moment in moments.values())


def _end_before_start(subject: Subject) -> Fault:
    fix = []
    for name in (_START, _END):
        right = global_value(subject, name)
        if right:
            fix.append(SetAttribute(None, name, right))
    fault = wrong_value(subject, None, _END, None, expected=f"a time after {_START}")
    return replace(fault, fix=tuple(fix), mendable=bool(fix))


def _faults_against_whole_period(
    subject: Subject, day_start: datetime, moments: dict[str, datetime]
) -> Iterator[Fault]:
    period = subject.product.period
    length = period.length(day_start.date()).total_seconds()
    right_seconds = {_START: [0.0], _END: [length - 1, length]}
    for name, moment in moments.items():
        seconds = (moment - day_start).total_seconds()
        if seconds in right_seconds[name]:
            continue
        is_one_day_of_a_month = period is MONTHLY and name == _END and seconds <= DAY
        if 0 < seconds < length and not is_one_day_of_a_month:
            yield wrong_global_attribute(subject, name, severity=WARNING)
        else:
            yield wrong_global_attribute(subject, name)


def _faults_against_name(
    subject: Subject, named: datetime, moments: dict[str, datetime]
) -> Iterator[Fault]:
    """In another project's file, the date in the name may be anywhere in the time covered."""
    named_period = _period_in_name(subject)
    # The limit keeps an absurd resolution from overflowing a timedelta.
    step = timedelta(seconds=min(_seconds_in(subject, "time_coverage_resolution"), 1e10))
    # The coverage may go this far beyond the times that the file is known to hold.
    margin = max(step, named_period, timedelta(days=31))
    known_times = [named, *_first_and_last_time(subject)]
    expected = f"a time that fits the date in the name, {named.date()}"

    start = moments.get(_START)
    if start and (start - named > named_period or min(known_times) - start > margin):
        yield wrong_value(subject, None, _START, None, expected=expected)

    end = moments.get(_END)
    if end is None:
        return
    too_late = end - max(known_times) > margin
    # A file that is named after its start may end as late as its duration says.
    if start and abs(start - named) <= named_period:
        stated_seconds = _seconds_in(subject, "time_coverage_duration")
        if (end - named).total_seconds() <= 1.1 * stated_seconds:
            too_late = False
    if end < named or too_late:
        yield wrong_value(subject, None, _END, None, expected=expected)


def _period_in_name(subject: Subject) -> timedelta:
    """A name can give a year, a month or a day."""
    if subject.name.precision == len("YYYY"):
        return timedelta(days=366)
    if subject.name.precision == len("YYYYMM"):
        return timedelta(days=31)
    return timedelta(days=1)


def _seconds_in(subject: Subject, attribute: str) -> float:
    """The duration that an attribute states, or 0 if it states none."""
    return parse_duration(subject.header.text(attribute) or "") or 0


def _first_and_last_time(subject: Subject) -> list[datetime]:
    time = subject.header.variables.get("time")
    moments = [time_of(time, step=0), time_of(time, step=-1)]
    return [moment for moment in moments if moment is not None]
