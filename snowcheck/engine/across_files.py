"""Runs the rules across files."""

from dataclasses import dataclass

import numpy as np

from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import Depth, Rule
from snowcheck.checks.series.model import Batch
from snowcheck.engine.order import BATCH_RULES
from snowcheck.engine.outcome import run_rule


@dataclass(frozen=True)
class BatchJudgement:
    faults: list[Fault]
    ran: frozenset[str]


@np.errstate(all="ignore")
def judge_batch(batch: Batch, depth: Depth) -> BatchJudgement:
    faults = []
    ran = set()
    for rule in BATCH_RULES:
        if rule.check and _is_due(rule, batch, depth):
            outcome = run_rule(rule, batch)
            faults += outcome.faults
            if not outcome.skipped:
                ran.add(rule.id)
    ran |= {rule.id for rule in BATCH_RULES if rule.reported_by in ran}
    return BatchJudgement(faults, frozenset(ran))


def _is_due(rule: Rule, batch: Batch, depth: Depth) -> bool:
    if rule.depth > depth:
        return False
    if rule.products_only and not batch.series:
        return False
    if rule.release_only and batch.period is None:
        return False
    return not (rule.previous_only and batch.previous is None)
