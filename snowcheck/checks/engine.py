"""Runs the rules on one subject, so that one fault gives one finding."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from snowcheck import limits
from snowcheck.checks import file
from snowcheck.checks.cf_checker import compliance_checker
from snowcheck.checks.registry import RULES, Selection
from snowcheck.checks.rule import ERROR, WARNING, Depth, Fault, Rule, Subject
from snowcheck.findings import Finding, worst_first
from snowcheck.reading.edits import Edit, edited
from snowcheck.wording import counted

EVERYTHING = Selection()


@dataclass(frozen=True)
class Verdict:
    """A finding, with the edits that would set it right."""

    finding: Finding
    fix: tuple[Edit, ...]
    form_only: bool  # the value is sound once it is stored in the right form


def judge(subject: Subject, depth: Depth, selection: Selection = EVERYTHING) -> list[Verdict]:
    verdicts: list[Verdict] = []
    on_attribute: dict[tuple[str | None, str | None], int] = {}
    for rule in _applicable(subject, depth, selection):
        for fault in _faults(rule, subject):
            if fault.variable in subject.header.variables and fault.variable not in subject.found.variables:
                continue  # on a variable that only an earlier fix has added
            finding = _finding(RULES[fault.rule or rule.id], fault, subject)
            if finding.severity is ERROR:
                subject = replace(subject, errors=subject.errors | {(finding.rule, finding.variable)})
            # A fault that is not asked for is left in place, for the rules that are asked for to see.
            if finding.rule in selection.selected or finding.deviation or _tidies(rule):
                subject = replace(subject, header=edited(subject.header, fault.fix))
            if not selection.reports(finding.rule):
                continue
            key = fault.variable, fault.attribute
            earlier = verdicts[on_attribute[key]] if key in on_attribute else None
            if earlier and (earlier.finding.severity is ERROR or fault.condition == "absent"):
                verdicts[on_attribute[key]] = _merged(earlier, finding, fault)
                continue
            if fault.attribute:
                on_attribute[key] = len(verdicts)
            verdicts.append(Verdict(finding, fault.fix, _tidies(rule)))
    return verdicts


def _applicable(subject: Subject, depth: Depth, selection: Selection) -> Iterator[Rule]:
    wants_cf = any(id.startswith("cf.") for id in selection.selected)
    for rule in RULES.values():
        fits = rule.depth <= depth and (subject.profile.product or not rule.products_only)
        # Rules that are not selected run too, for the sake of later ones. None needs the costly one.
        if fits and (wants_cf or rule is not compliance_checker):
            yield rule


def _tidies(rule: Rule) -> bool:
    return rule.id.startswith("attribute.")


def _faults(rule: Rule, subject: Subject) -> list[Fault]:
    try:
        with np.errstate(all="ignore"):
            return list(rule.check(subject)) if rule.check else []
    except Exception as error:
        return [Fault(f"rule {rule.id} failed, so its part is unchecked: {error!r}", rule=file.rule_failed.id)]


def _finding(rule: Rule, fault: Fault, subject: Subject) -> Finding:
    about = rule.id, fault.variable, fault.attribute, fault.found, fault.condition
    known = None if rule.always else next((d for d in subject.profile.deviations if d.covers(*about)), None)
    return rule.finding(
        fault.message + (f" (known deviation: {known.reason})" if known else ""),
        severity=WARNING if known else fault.severity or rule.severity,
        variable=fault.variable,
        attribute=fault.attribute,
        count=fault.count,
        source=fault.source or rule.source,
        deviation=known.reason if known else None,
        mendable=fault.mendable,
    )


def _merged(earlier: Verdict, finding: Finding, fault: Fault) -> Verdict:
    """A second fault on an attribute: mostly, that the value behind an odd form is wrong too."""
    first = earlier.finding
    message = first.message if fault.found is None else f"{first.message}. Also, {finding.message}"
    severity = min(first.severity, finding.severity, key=lambda severity: severity.rank)
    both = replace(first, message=message, severity=severity, mendable=first.mendable and finding.mendable)
    return Verdict(both, earlier.fix + fault.fix, form_only=False)


def capped(findings: list[Finding]) -> tuple[Finding, ...]:
    """Errors first, and no more than the limit."""
    ordered = worst_first(findings)
    if len(ordered) <= limits.FINDINGS_PER_FILE:
        return ordered
    kept, rest = ordered[: limits.FINDINGS_PER_FILE - 1], ordered[limits.FINDINGS_PER_FILE - 1 :]
    message = f"{counted(len(rest), 'more finding')} not listed; the limit is {limits.FINDINGS_PER_FILE} a file"
    return (*kept, file.more_findings.finding(message, severity=rest[0].severity, count=len(rest)))
