"""Runs the rules on one file.

Every rule runs if it can, whatever other rules have found and whatever the user has selected.
The configuration is applied later, by configuration/policy.py.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import ERROR, WARNING, Depth, Rule
from snowcheck.checks.subject import Subject
from snowcheck.common.findings import Finding, Skipped
from snowcheck.engine.explaining import causes_by_fix, with_causes
from snowcheck.engine.fingerprinting import fingerprints_in_file
from snowcheck.engine.order import FILE_RULES, MAP_RULES, RULES
from snowcheck.engine.outcome import Outcome, run_rule
from snowcheck.engine.selection import EVERYTHING, Selection
from snowcheck.header.edits import edited
from snowcheck.layout.advice import advice_to_convert

_MAPS_NOT_JUDGED = {rule.id: Outcome([]) for rule in MAP_RULES}


@dataclass(frozen=True)
class Judgement:
    """What the rules found in one file, and which of them ran."""

    faults: list[Fault]
    ran: tuple[str, ...]  # sorted
    skipped: tuple[Skipped, ...]
    fingerprints: list[str]  # one for each fault

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(
            replace(fault.as_finding(), fingerprint=fingerprint)
            for fault, fingerprint in zip(self.faults, self.fingerprints, strict=True)
        )


@np.errstate(all="ignore")
def run_rules(
    subject: Subject, depth: Depth, map_outcomes: Mapping[str, Outcome] | None = None
) -> Judgement:
    """`map_outcomes` are those of the rules that have run already, in measuring the pixels."""
    map_outcomes = map_outcomes or {}
    faults: list[Fault] = []
    ran = []
    skipped = []
    fingerprints = []
    for rule in rules_for(subject, depth):
        outcome = map_outcomes.get(rule.id) or run_rule(rule, subject)
        if outcome.skipped:
            skipped.append(outcome.skipped)
        if outcome.ran:
            ran.append(rule.id)
        if not outcome.faults:
            continue
        found = [fault for fault in outcome.faults if not _is_on_an_added_variable(fault, subject)]
        fingerprints += fingerprints_in_file(found, subject)
        found = [_with_deviation(fault, subject) for fault in found]
        by_fix = {}
        if rule.id not in map_outcomes:  # no fix of the header can change what a map shows
            by_fix = causes_by_fix(faults, found, rule, subject)
        faults = with_causes(faults, found, by_fix)
        for fault in found:
            if _is_read_as_fixed(fault, subject):
                subject = replace(subject, header=edited(subject.header, fault.fix))
    faults = _with_advice(faults, subject)
    return Judgement(faults, tuple(sorted(ran)), tuple(skipped), fingerprints)


def judge(subject: Subject, depth: Depth, selection: Selection = EVERYTHING) -> list[Fault]:
    """The faults of the selected rules, with their fixes. The writer makes its plan from these.

    The rules on the map are left out, because they have no fixes.
    """
    faults = run_rules(subject, depth, _MAPS_NOT_JUDGED).faults
    return [fault for fault in faults if selection.reports(fault.rule)]


def rules_for(subject: Subject, depth: Depth) -> tuple[Rule, ...]:
    """The rules that are due on this file."""
    return _due_rules(depth, bool(subject.profile.product or subject.name.of_product))


@cache
def _due_rules(depth: Depth, is_product: bool) -> tuple[Rule, ...]:
    rules = [rule for rule in FILE_RULES if rule.check and rule.depth <= depth]
    return tuple(rule for rule in rules if is_product or not rule.products_only)


def _is_read_as_fixed(fault: Fault, subject: Subject) -> bool:
    """Whether later rules look at the header with this fault fixed. None of these hides a value."""
    if fault.format_only:
        return True  # so that `Units = "m"` is checked as the units
    if fault.deviation:
        return True  # the rule set has accepted this defect, and so what follows from it
    return subject.declared_only and fault.condition == "absent"  # a template leaves it to stamping


def _is_on_an_added_variable(fault: Fault, subject: Subject) -> bool:
    return (
        fault.variable in subject.header.variables
        and fault.variable not in subject.as_read.variables
    )


def _with_deviation(fault: Fault, subject: Subject) -> Fault:
    """A defect that the release is known to have is only a warning."""
    if RULES[fault.rule].cannot_be_ignored:
        return fault
    for known in subject.profile.deviations:
        if not known.covers(
            fault.rule, fault.variable, fault.attribute, fault.found, fault.condition
        ):
            continue
        if known.unconfirmed:
            message = f"{fault.message} ({known.reason}, so the file may be right)"
            return replace(fault, message=message, severity=WARNING, mendable=False)
        message = f"{fault.message} (known deviation: {known.reason})"
        return replace(fault, message=message, severity=WARNING, deviation=known.reason)
    return fault


def _with_advice(faults: list[Fault], subject: Subject) -> list[Fault]:
    """If another tool's layout causes errors, the first of them says so and what to do."""
    for index, fault in enumerate(faults):
        if RULES[fault.rule].of_layout and fault.severity is ERROR and not fault.mendable:
            advice = advice_to_convert(subject.as_read, subject.product)
            if advice:
                faults[index] = replace(fault, message=f"{fault.message}. {advice}")
            break
    return faults
