"""Runs the rules, so that one fault gives one finding."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from snowcheck.checks.fault import Fault
from snowcheck.checks.file import container
from snowcheck.checks.premises import Premise
from snowcheck.checks.rule import ERROR, WARNING, Depth, Rule
from snowcheck.checks.series.model import Batch
from snowcheck.checks.subject import Subject
from snowcheck.common import limits
from snowcheck.common.findings import Finding, worst_first
from snowcheck.common.wording import counted
from snowcheck.engine.order import BATCH_RULES, FILE_RULES, RULES
from snowcheck.engine.selection import EVERYTHING, Selection
from snowcheck.header.edits import edited
from snowcheck.profiles.layout import advice_to_convert


@np.errstate(all="ignore")
def judge(subject: Subject, depth: Depth, selection: Selection = EVERYTHING) -> list[Fault]:
    """The faults of one file, each with its rule, severity and source."""
    faults: list[Fault] = []
    on_attribute: dict[tuple[str | None, str | None], int] = {}  # -> its place in `faults`
    for rule in _applicable(subject, depth):
        for fault in _file_faults(rule, subject):
            subject = _after(fault, rule, subject, selection)
            if not selection.reports(fault.rule):
                continue
            place = fault.variable, fault.attribute
            earlier = faults[on_attribute[place]] if place in on_attribute else None
            if earlier and (earlier.severity is ERROR or fault.condition == "absent"):
                faults[on_attribute[place]] = _merged(earlier, fault)
                continue
            if fault.attribute:
                on_attribute[place] = len(faults)
            faults.append(fault)
    return _with_advice(faults, subject)


def _with_advice(faults: list[Fault], subject: Subject) -> list[Fault]:
    """The first error that stems from another tool's layout says how that differs, and what to do."""
    for index, fault in enumerate(faults):
        if RULES[fault.rule].of_layout and fault.severity is ERROR and not fault.mendable:
            if advice := advice_to_convert(subject.as_read, subject.product):
                faults[index] = replace(fault, message=f"{fault.message}. {advice}")
            break
    return faults


@np.errstate(all="ignore")
def judge_batch(batch: Batch, selection: Selection) -> list[Finding]:
    """The findings across files."""
    faults = [fault for rule in BATCH_RULES if runs_on(rule, batch) for fault in _run(rule, batch)]
    return [fault.as_finding() for fault in faults if selection.reports(fault.rule)]


def runs_on(rule: Rule, batch: Batch) -> bool:
    lacks_period = rule.release_only and batch.period is None
    lacks_previous = rule.previous_only and batch.previous is None
    return not (lacks_period or lacks_previous)


def _applicable(subject: Subject, depth: Depth) -> list[Rule]:
    """Rules that are not selected run too, for the sake of later ones."""
    return [rule for rule in FILE_RULES if rule.depth <= depth and (subject.profile.product or not rule.products_only)]


def _run(rule: Rule, checked: Subject | Batch) -> list[Fault]:
    if rule.check is None:
        return []
    try:
        faults = list(rule.check(checked))
    except Exception as error:
        message = f"rule {rule.id} failed, so its part is unchecked: {error!r}"
        faults = [Fault(message, rule=container.rule_failed.id)]
    return [_settled(fault, RULES[fault.rule or rule.id]) for fault in faults]


def _settled(fault: Fault, rule: Rule) -> Fault:
    severity, source = fault.severity or rule.severity, fault.source or rule.source
    breaks = rule.verifies if severity.rank <= rule.severity.rank else Premise.NONE
    return replace(fault, rule=rule.id, severity=severity, source=source, breaks=breaks, form_only=rule.tidies)


def _file_faults(rule: Rule, subject: Subject) -> Iterator[Fault]:
    if not subject.holds(rule.needs):
        return
    for fault in _run(rule, subject):
        if name := fault.variable:
            added_by_a_fix = name in subject.header.variables and name not in subject.as_read.variables
            if added_by_a_fix or not subject.holds(rule.needs_of_variable, of=name):
                continue
        yield _with_deviation(fault, subject)


def _with_deviation(fault: Fault, subject: Subject) -> Fault:
    for known in () if RULES[fault.rule].always else subject.profile.deviations:
        if known.covers(fault.rule, fault.variable, fault.attribute, fault.found, fault.condition):
            if known.unconfirmed:
                message = f"{fault.message} ({known.reason}, so the file may be right)"
                return replace(fault, message=message, severity=WARNING, breaks=Premise.NONE, mendable=False)
            message = f"{fault.message} (known deviation: {known.reason})"
            return replace(fault, message=message, severity=WARNING, deviation=known.reason, breaks=Premise.NONE)
    return fault


def _after(fault: Fault, rule: Rule, subject: Subject, selection: Selection) -> Subject:
    """The file as the later rules see it."""
    if fault.breaks:
        subject = replace(subject, broken=subject.broken | {(fault.breaks, fault.variable)})
    # A fault that is not asked for is left in place, for the rules that are asked for to see.
    if fault.fix and (fault.rule in selection.selected or fault.deviation or rule.tidies):
        subject = replace(subject, header=edited(subject.header, fault.fix))
    return subject


def _merged(first: Fault, second: Fault) -> Fault:
    """A second fault on an attribute: mostly, that the value behind an odd form is wrong too."""
    assert first.severity and second.severity
    return replace(
        first,
        message=first.message if second.found is None else f"{first.message}. Also, {second.message}",
        severity=min(first.severity, second.severity, key=lambda severity: severity.rank),
        fix=first.fix + second.fix,
        mendable=first.mendable and second.mendable,
        form_only=False,
    )


def capped(findings: list[Finding]) -> tuple[Finding, ...]:
    """Errors first, and no more than the limit."""
    ordered = worst_first(findings)
    if len(ordered) <= limits.FINDINGS_PER_FILE:
        return ordered
    kept, rest = ordered[: limits.FINDINGS_PER_FILE - 1], ordered[limits.FINDINGS_PER_FILE - 1 :]
    message = f"{counted(len(rest), 'more finding')} not listed; the limit is {limits.FINDINGS_PER_FILE} a file"
    return (*kept, container.more_findings.finding(message, severity=rest[0].severity, count=len(rest)))
