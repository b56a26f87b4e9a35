"""Finds the earlier faults that explain a fault, so that a report can show them as one finding.

An earlier fault explains a later one in three cases:

- the later rule names it as a cause (see checks/causes.py);
- both are about the same attribute;
- the later fault goes away when the earlier one is fixed.

Nothing is dropped here. Whether a finding is folded depends on the configuration.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import Rule
from snowcheck.checks.subject import Subject
from snowcheck.common.findings import FindingKey
from snowcheck.engine.outcome import run_rule
from snowcheck.header.edits import edited


def with_causes(
    earlier: list[Fault], found: list[Fault], by_fix: Mapping[FindingKey, list[Fault]]
) -> list[Fault]:
    """The earlier faults, and then those that a rule has found, each with its causes.

    `by_fix` comes from `causes_by_fix`.
    """
    faults = list(earlier)
    for fault in found:
        causes = [*_named_causes(fault, earlier), *by_fix.get(fault.key, ())]
        if causes:
            # Its fix rests on a header that is wrong, so stamping must not apply it.
            fault = replace(fault, mendable=False, causes=_keys(causes))
        position = _first_on_the_attribute(fault, faults)
        if position is not None:
            faults[position], fault = _joined(faults[position], fault)
        faults.append(fault)
    return faults


def _keys(faults: Iterable[Fault]) -> tuple[FindingKey, ...]:
    return tuple(dict.fromkeys(fault.key for fault in faults))


def _named_causes(fault: Fault, earlier: Sequence[Fault]) -> list[Fault]:
    causes = []
    for cause in fault.explained_by:
        for other in earlier:
            if other.rule != cause.rule or other.deviation:
                continue
            if not cause.same_variable or other.variable == fault.variable:
                causes.append(other)
    return causes


def _first_on_the_attribute(fault: Fault, faults: Sequence[Fault]) -> int | None:
    """The position of the first fault that another rule has found in the same attribute."""
    if fault.attribute is None:
        return None
    for position, other in enumerate(faults):
        is_same_place = (other.variable, other.attribute) == (fault.variable, fault.attribute)
        if is_same_place and other.rule != fault.rule and not other.deviation:
            return position
    return None


def _joined(first: Fault, second: Fault) -> tuple[Fault, Fault]:
    """Two faults in one attribute. Mostly the first is its form, and the second its value."""
    if not second.causes and not first.is_milder_than(second):
        both_mendable = first.mendable and second.mendable
        first = replace(first, mendable=both_mendable)
        second = replace(second, mendable=both_mendable)
        if second.found is not None:
            first = replace(first, message=f"{first.message}. Also, {second.message}")
    if first.key not in second.causes:
        second = replace(second, causes=(*second.causes, first.key))
    return first, second


def causes_by_fix(
    earlier: Sequence[Fault], found: Sequence[Fault], rule: Rule, subject: Subject
) -> dict[FindingKey, list[Fault]]:
    """Runs the rule again with earlier faults fixed, to see which of its own faults go away."""
    fixable = [fault for fault in earlier if _has_an_untried_fix(fault)]
    if not fixable:
        return {}
    gone = _gone_after_fixing(fixable, found, rule, subject)
    if not gone:
        return {}
    causes: dict[FindingKey, list[Fault]] = {}
    for candidate in fixable:
        for key in gone & _gone_after_fixing([candidate], found, rule, subject):
            causes.setdefault(key, []).append(candidate)
    for key in gone:
        causes.setdefault(key, fixable)  # it takes several fixes together
    return causes


def _has_an_untried_fix(fault: Fault) -> bool:
    """The rule has already seen the header with the fixes of forms and of known deviations."""
    return bool(fault.fix) and not fault.format_only and not fault.deviation


def _gone_after_fixing(
    fixed: Sequence[Fault], found: Sequence[Fault], rule: Rule, subject: Subject
) -> set[FindingKey]:
    # Where two faults would change the same attribute, the earlier one knows better.
    edits = [edit for fault in reversed(fixed) for edit in fault.fix]
    corrected = replace(
        subject, header=edited(subject.header, edits), as_read=edited(subject.as_read, edits)
    )
    outcome = run_rule(rule, corrected)
    gone = set()
    for fault in found:
        stays = any(
            other.key == fault.key and not other.is_milder_than(fault) for other in outcome.faults
        )
        if not stays:
            gone.add(fault.key)
    return gone
