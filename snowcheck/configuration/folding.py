"""Shows one fault as one finding. This is the last step, and it never changes a verdict."""

from collections.abc import Sequence
from dataclasses import replace

from snowcheck.checks.file import container
from snowcheck.common import limits
from snowcheck.common.findings import Finding, FindingKey, worst_first
from snowcheck.common.wording import counted
from snowcheck.engine.fingerprinting import with_a_fingerprint


def explains(cause: Finding, finding: Finding) -> bool:
    """Whether `cause` counts at least as much as `finding`, and so may stand for it."""
    if cause.waived is not None or cause.deviation:
        return False
    return not cause.severity.is_milder_than(finding.severity)


def folded(findings: Sequence[Finding]) -> list[Finding]:
    """Puts each finding into the earlier one that explains it. The findings are in rule order."""
    if not any(finding.causes for finding in findings):
        return list(findings)
    positions: dict[FindingKey, list[int]] = {}
    shown_as: list[int] = []  # for each finding, the position of the one that stands for it
    for position, finding in enumerate(findings):
        cause = _position_of_cause(finding, findings, positions)
        if cause is None:
            shown_as.append(position)
        else:
            shown_as.append(shown_as[cause])
        positions.setdefault(finding.key, []).append(position)
    groups: dict[int, list[Finding]] = {}
    for position, finding in zip(shown_as, findings, strict=True):
        groups.setdefault(position, []).append(finding)
    return [replace(first, folded=tuple(others)) for first, *others in groups.values()]


def _position_of_cause(
    finding: Finding, findings: Sequence[Finding], positions: dict[FindingKey, list[int]]
) -> int | None:
    if finding.waived is not None:
        return None  # it stays in the report with its reason
    for key in finding.causes:
        for position in positions.get(key, ()):
            if explains(findings[position], finding):
                return position
    return None


def within_limit(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    """Errors first. Beyond the limit, one finding counts the rest."""
    limit = limits.FINDINGS_PER_FILE
    if len(findings) <= limit:
        return worst_first(findings)
    # Waived findings are left out first, so that they never push out one that counts.
    ordered = sorted(
        findings, key=lambda finding: (finding.waived is not None, finding.severity.rank)
    )
    kept, rest = ordered[: limit - 1], ordered[limit - 1 :]
    message = f"{counted(len(rest), 'more finding')} not listed; the limit is {limit} a file"
    more = container.more_findings.finding(
        message, severity=rest[0].severity, waived=rest[0].waived, count=len(rest)
    )
    return (*kept, with_a_fingerprint(more))
