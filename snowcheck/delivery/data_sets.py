"""Groups the series of a release into data sets. A data set is all that has one DOI."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from snowcheck.checks.file.global_attributes import DOI
from snowcheck.checks.series.model import CheckedFile, Series
from snowcheck.delivery.reading import Statements
from snowcheck.profiles.model import Span

_MOST_STRINGS_IN_A_NAME = 3


@dataclass(frozen=True)
class DataSet:
    name: str  # such as SCFV-MODIS_TERRA-fv4.0
    doi: str | None
    series: tuple[Series, ...]  # by their first day
    statements: tuple[Statements, ...]  # one for each series

    @property
    def files(self) -> list[CheckedFile]:
        return [file for series in self.series for file in series.files]

    def texts(self, attribute: str) -> list[str]:
        """The different texts that the files give for an attribute, the earliest first."""
        found = []
        for statements in self.statements:
            for text, first_file in statements.texts.get(attribute, {}).items():
                found.append((first_file, text))
        return list(dict.fromkeys(text for _, text in sorted(found)))

    @property
    def stated_dois(self) -> list[str]:
        return _dois_in(self.texts("doi"))


def period_of(files: Sequence[CheckedFile]) -> Span:
    """From the first to the last day that the files cover."""
    return Span(min(file.span.first for file in files), max(file.span.last for file in files))


def group_data_sets(
    all_series: Sequence[Series], statements: Mapping[str, Statements]
) -> list[DataSet]:
    groups: dict[tuple[str | None, str], list[Series]] = {}
    for series in sorted(all_series, key=lambda series: (series.files[0].day, series.name)):
        doi = _doi_of(series, statements[series.name])
        if doi:
            groups.setdefault((doi, ""), []).append(series)
        else:
            groups[None, series.name] = [series]
    data_sets = []
    for (doi, _), members in groups.items():
        own_statements = tuple(statements[series.name] for series in members)
        data_sets.append(DataSet(_name_of(members), doi, tuple(members), own_statements))
    return _with_own_names(sorted(data_sets, key=lambda one: (one.name, one.doi or "")))


def _doi_of(series: Series, statements: Statements) -> str | None:
    """That of the rule set, or else the one on which the files agree."""
    stated = _dois_in([series.product.doi or ""]) or _dois_in(list(statements.texts.get("doi", ())))
    if len(stated) != 1:
        return None
    if stated[0] in map(str.lower, series.product.other_dois):
        return (
            None  # A record with the DOI of another release would replace the record of that one.
        )
    return stated[0]


def _dois_in(texts: Sequence[str]) -> list[str]:
    matches = [DOI.fullmatch(text) for text in texts]
    return sorted({match[1].lower() for match in matches if match})


def _name_of(members: Sequence[Series]) -> str:
    products = [series.product for series in members]
    data_types = "+".join(sorted({product.data_type for product in products}))
    versions = "+".join(sorted({product.version for product in products}))
    strings = list(dict.fromkeys(product.string for product in products))
    if len(strings) > _MOST_STRINGS_IN_A_NAME:
        sensor = os.path.commonprefix(strings).rpartition("_")[0]  # noqa: RUF071
        strings = [sensor or products[0].family.upper()]
    return f"{data_types}-{'+'.join(strings)}-fv{versions}"


def _with_own_names(data_sets: Sequence[DataSet]) -> list[DataSet]:
    """The name is that of the record's file too, so no two data sets may share it."""
    seen: Counter[str] = Counter()
    renamed = []
    for data_set in data_sets:
        seen[data_set.name] += 1
        if seen[data_set.name] > 1:
            data_set = replace(data_set, name=f"{data_set.name}-{seen[data_set.name]}")
        renamed.append(data_set)
    return renamed
