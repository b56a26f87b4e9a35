"""Keeps the results of 100,000 files in little memory."""

from dataclasses import replace
from typing import Any, TypeVar

from snowcheck.batch.spool import Spool, SpooledLayers
from snowcheck.checks.series.facts import NO_FACTS, SeriesFacts
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.findings import Report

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
        findings = tuple(self._shared(finding) for finding in report.findings)
        return Report(
            path=path,
            profile=self._shared(report.profile),
            findings=self._shared(findings),
            layers=layers,
            ran=self._shared(report.ran),
            skipped=self._shared(report.skipped),
        )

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
