"""Keeps the results of 100,000 files in little memory."""

from dataclasses import replace
from typing import Any, TypeVar

from snowcheck.batch.spool import Spool, SpooledLayers
from snowcheck.checks.series.facts import NO_FACTS, SeriesFacts
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.findings import Finding, Report

_T = TypeVar("_T")


class SharedParts:
    """The days of a series have nearly everything in common, so one copy of each part is kept.

    What differs from day to day goes to a temporary file.
    """

    def __init__(self) -> None:
        self._copies: dict[Any, Any] = {}
        self._spool = Spool()

    def compact(self, file: CheckedFile, path: str) -> CheckedFile:
        """The same result, under the path by which the user named the file."""
        return replace(file, report=self._report(file.report, path), facts=self._facts(file.facts))

    def _shared(self, value: _T) -> _T:
        first_copy: _T = self._copies.setdefault(value, value)
        return first_copy

    def _report(self, report: Report, path: str) -> Report:
        layers = report.layers
        if layers:
            layers = SpooledLayers(layers, self._spool)
        return replace(
            report,
            path=path,
            profile=self._shared(report.profile),
            findings=self._findings(report.findings),
            layers=layers,
            ran=self._shared(report.ran),
            skipped=self._shared(report.skipped),
        )

    def _findings(self, findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
        """Findings that differ only in their fingerprints count as equal, but must not be mixed."""
        own = tuple(self._shared((finding, finding.fingerprint))[0] for finding in findings)
        fingerprints = tuple(finding.fingerprint for finding in own)
        return self._shared((own, fingerprints))[0]

    def _facts(self, facts: SeriesFacts) -> SeriesFacts:
        if facts == NO_FACTS:
            return facts
        masks, figures = facts.packed_masks, facts.packed_figures
        if masks:
            masks = self._spool.put(bytes(masks))
        if figures:
            figures = self._spool.put(bytes(figures))
        return replace(
            facts,
            constants=self._shared(facts.constants),
            structure=self._shared(facts.structure),
            coordinates=self._shared(facts.coordinates),
            chunks=self._shared(facts.chunks),
            static_masks=self._shared(facts.static_masks),
            packed_masks=masks,
            packed_figures=figures,
        )
