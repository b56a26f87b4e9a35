"""Runs the rules across files."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import Depth, Rule
from snowcheck.checks.series.facts import NO_FACTS
from snowcheck.checks.series.model import Batch, CheckedFile
from snowcheck.common.findings import Report, Skipped
from snowcheck.engine.order import BATCH_RULES
from snowcheck.engine.outcome import run_rule

# This rule needs one whole map and nothing else, as the rules that compare maps do.
_NEEDS_ONLY_A_MAP = "pixels.uniform"


@dataclass(frozen=True)
class BatchJudgement:
    """What the rules across files found, and which of them ran."""

    faults: list[Fault]
    ran_on_names: frozenset[str]  # these concern files that are missing, too
    ran_on_headers: frozenset[str]
    ran_on_maps: frozenset[str]


@np.errstate(all="ignore")
def judge_batch(batch: Batch, depth: Depth) -> BatchJudgement:
    faults = []
    ran = set()
    for rule in BATCH_RULES:
        if rule.check and _is_due(rule, batch, depth):
            outcome = run_rule(rule, batch)
            faults += outcome.faults
            if outcome.ran:
                ran.add(rule.id)

    def ran_at(level: Depth) -> frozenset[str]:
        rules = [rule for rule in BATCH_RULES if rule.depth is level]
        return frozenset(rule.id for rule in rules if rule.id in ran or rule.reported_by in ran)

    return BatchJudgement(faults, ran_at(Depth.NAMES), ran_at(Depth.HEADER), ran_at(Depth.PIXELS))


def report_in_batch(file: CheckedFile, judgement: BatchJudgement) -> Report:
    """Adds the rules across files to the record of what ran on the file, and what could not."""
    report = file.report
    if file.facts == NO_FACTS:  # it was not opened, or it is CDL or a sample
        return report
    ran = _joined(report.ran, judgement.ran_on_headers)
    if file.facts.packed_figures:
        return replace(report, ran=_joined(ran, judgement.ran_on_maps))
    for entry in report.skipped:
        if entry.rule == _NEEDS_ONLY_A_MAP and entry.by_fault:
            not_compared = [Skipped(rule, entry.reason) for rule in sorted(judgement.ran_on_maps)]
            return replace(report, ran=ran, skipped=(*report.skipped, *not_compared))
    return replace(report, ran=ran)


@lru_cache(maxsize=16)  # so that all the files of a series share one copy
def _joined(rules: tuple[str, ...], more_rules: frozenset[str]) -> tuple[str, ...]:
    return tuple(sorted(more_rules.union(rules)))


def _is_due(rule: Rule, batch: Batch, depth: Depth) -> bool:
    if rule.depth > depth:
        return False
    if rule.products_only and not batch.series:
        return False
    if rule.release_only and batch.period is None:
        return False
    return not (rule.previous_only and batch.previous is None)
