"""What was checked: the product, the version, the period and the DOI of each series."""

from collections.abc import Sequence
from dataclasses import dataclass

from snowcheck.batch.result import BatchResult
from snowcheck.checks.series.model import Coverage

_MOST_SERIES = 100


@dataclass(frozen=True)
class SeriesRow:
    coverage: Coverage
    title: str
    product: str
    dois: Sequence[str]
    megabytes: float | None  # None if the files were not opened


def series_rows(result: BatchResult) -> list[SeriesRow]:
    return [_row(coverage) for coverage in result.coverages[:_MOST_SERIES]]


def _row(coverage: Coverage) -> SeriesRow:
    products = [series.product for series in coverage.members]
    strings = ", ".join(product.string for product in products)
    dois = dict.fromkeys(product.doi for product in products if product.doi)
    sizes = [file.size for file in coverage.files if file.size is not None]
    megabytes = None
    if sizes:
        megabytes = sum(sizes) / 1e6
    return SeriesRow(
        coverage,
        title=coverage.product.main_layer.long_name,
        product=f"{coverage.product.data_type} {strings}",
        dois=list(dois),
        megabytes=megabytes,
    )
