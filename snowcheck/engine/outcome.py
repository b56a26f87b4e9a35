"""Runs one rule, and turns whatever happens into faults or a reason for skipping it."""

from dataclasses import replace
from typing import NamedTuple

from snowcheck.checks.fault import Fault
from snowcheck.checks.file import container
from snowcheck.checks.needs import CannotRun, NothingToCheck
from snowcheck.checks.rule import Rule
from snowcheck.checks.series.model import Batch
from snowcheck.checks.subject import Subject
from snowcheck.common.findings import Skipped
from snowcheck.engine.order import RULES


class Outcome(NamedTuple):
    faults: list[Fault]
    skipped: Skipped | None = None  # if the rule could not do all of its work
    ran: bool = False  # if it did all of its work, and had something to look at


def run_rule(rule: Rule, checked: Subject | Batch) -> Outcome:
    assert rule.check is not None, "a rule without a function is reported by other code"
    if rule.products_only and isinstance(checked, Subject) and not checked.profile.product:
        return Outcome([], Skipped(rule.id, "it is not known which product the file is"))
    faults = []
    try:
        for fault in rule.check(checked):
            faults.append(completed(fault, rule))
    except NothingToCheck:
        return Outcome(faults)
    except CannotRun as obstacle:
        return Outcome(faults, Skipped(rule.id, obstacle.reason, obstacle.by_fault))
    except Exception as error:
        failure = Fault(f"rule {rule.id} failed, so its part is unchecked: {error!r}")
        faults.append(completed(failure, container.rule_failed))
        return Outcome(faults, Skipped(rule.id, "the rule failed with an internal error"))
    return Outcome(faults, ran=True)


def completed(fault: Fault, rule: Rule) -> Fault:
    """The fault with the id, severity and source of its rule, unless it has its own."""
    if fault.rule:
        rule = RULES[fault.rule]
    return replace(
        fault,
        rule=rule.id,
        severity=fault.severity or rule.severity,
        source=fault.source or rule.source,
        explained_by=rule.explained_by + fault.explained_by,
        format_only=rule.fixes_format_only,
    )
