"""Compares two files of a series, with the method of comparison.py."""

from functools import lru_cache

from snowcheck.checks.pixels.figures import DayFigures
from snowcheck.checks.series.comparison import (
    DayMap,
    Difference,
    day_map,
    largest_difference,
)
from snowcheck.checks.series.model import CheckedFile, Coverage
from snowcheck.common.evidence import Compared, Evidence

Days = list[CheckedFile]  # in the order of their dates

_MAPS_IN_MEMORY = 48


class DayComparer:
    """Compares the days of one series. It keeps the maps that it used last."""

    def __init__(self, coverage: Coverage) -> None:
        self.name = coverage.name
        self.product = coverage.product
        self.thresholds = coverage.product.plausibility.thresholds
        self._map_of = lru_cache(maxsize=_MAPS_IN_MEMORY)(self._read_map)

    def _read_map(self, file: CheckedFile) -> DayMap:
        return day_map(file.day, figures_in(file), self.product)

    def difference(self, reference: CheckedFile, other: CheckedFile) -> Difference:
        return largest_difference(self._map_of(reference), self._map_of(other), self.product)

    def evidence(self, reference: CheckedFile, other: CheckedFile) -> Evidence:
        difference = self.difference(reference, other)
        main_layer = self.product.main_layer
        layer = main_layer.name
        if difference.quantity == "uncertainty" and main_layer.uncertainty:
            layer = main_layer.uncertainty
        return Evidence(
            layer,
            Compared.OTHER_FILE,
            other=reference.path,
            file=other.path,
            region=difference.region,
            quantity=difference.quantity,
            found=difference.found,
            reference=difference.reference,
            unit=difference.unit,
        )

    def is_jump(self, before: CheckedFile, after: CheckedFile) -> bool:
        return self.difference(before, after).is_too_large


def figures_in(file: CheckedFile) -> DayFigures:
    figures = file.facts.figures
    assert figures is not None, "only days with figures are compared"
    return figures
