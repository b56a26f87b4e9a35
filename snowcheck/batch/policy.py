"""A team's own severities and waivers. They apply after the cache, so changing them rechecks nothing."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from snowcheck.batch.config import Config, Waiver
from snowcheck.checks.series.run import unused_waiver
from snowcheck.common.findings import Finding, Report, worst_first
from snowcheck.engine.order import RULES
from snowcheck.engine.selection import Selection


class Policy:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._used: set[Waiver] = set()
        # Rules whose findings count for less than they would: by their usual severity, or as they have occurred.
        self.lowered = {id for id, severity in config.severities.items() if severity.rank > RULES[id].severity.rank}

    def on_report(self, report: Report) -> Report:
        if self._config.severities or self._config.waivers:
            report = replace(report, findings=self.on_findings(report.findings, report.path))
        return replace(report, strict=True) if self._config.strict else report

    def on_findings(self, findings: Iterable[Finding], path: str | None = None) -> tuple[Finding, ...]:
        return worst_first(self._apply(finding, (path,) if path else finding.files) for finding in findings)

    def _apply(self, finding: Finding, paths: tuple[str, ...]) -> Finding:
        reason = self._waived(finding, paths)
        severity = self._config.severities.get(finding.rule, finding.severity)
        if severity.rank > finding.severity.rank:
            self.lowered.add(finding.rule)
        if reason is None and severity is finding.severity:
            return finding
        return replace(finding, severity=severity, waived=reason)

    def _waived(self, finding: Finding, paths: tuple[str, ...]) -> str | None:
        """Each outage of a series has its own waiver, so several may share one finding."""
        uncovered, reasons = set(paths), []
        for waiver in self._config.waivers:
            if waiver.concerns(finding) and (matched := set(filter(waiver.matches, paths))):
                self._used.add(waiver)
                if matched & uncovered:
                    reasons.append(waiver.reason)
                uncovered -= matched
        return "; ".join(dict.fromkeys(reasons)) if reasons and not uncovered else None

    def unused(self, ran: Selection) -> Iterator[Finding]:
        """A waiver for rules that did not run had no chance to be used."""
        for waiver in self._config.waivers:
            if waiver not in self._used and any(map(ran.reports, waiver.rule_ids)):
                message = (
                    f"{waiver.place}: the waiver of {waiver.rule} for {waiver.files} is unused; it covers no finding"
                )
                severity = self._config.severities.get(unused_waiver.id, unused_waiver.severity)
                yield unused_waiver.finding(message, severity=severity)
