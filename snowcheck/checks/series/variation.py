"""Finds the facts that should be the same in all files of a series, and are not."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from snowcheck.checks.series.facts import Pairs, SeriesFacts
from snowcheck.checks.series.model import CheckedFile
from snowcheck.checks.series.own_findings import OwnFindings
from snowcheck.common.wording import counted, listed

# Gives the findings that a file has by itself on the fact with this name.
FindingsOnFact = Callable[[CheckedFile, str], OwnFindings]


@dataclass(frozen=True)
class Variation:
    """A fact that has more than one value in a series."""

    fact: str
    usual: str
    other_values: Mapping[CheckedFile, str]  # of the files that differ from the usual value

    @property
    def files(self) -> list[CheckedFile]:
        return list(self.other_values)

    def values_in(self, files: Iterable[CheckedFile]) -> list[str]:
        """The unusual value of each of these files that has one."""
        return [self.other_values[file] for file in files if file in self.other_values]

    def describe(self, files: Sequence[CheckedFile]) -> str:
        values = self.values_in(files)
        others = listed(list(dict.fromkeys(values)), 2)
        return f"{self.fact} is {self.usual}, but {others} in {counted(len(values), 'file')}"


def variations(
    files: Iterable[CheckedFile],
    pairs_of: Callable[[SeriesFacts], Pairs],
    findings_on: FindingsOnFact,
) -> list[Variation]:
    """The variations among the facts that `pairs_of` picks from each file."""
    found = []
    for fact, files_by_value in _files_by_fact_and_value(files, pairs_of).items():
        if len(files_by_value) == 1:
            continue
        usual = _usual_value(fact, files_by_value, findings_on)
        other_values = {}
        for value, group in files_by_value.items():
            if value != usual:
                other_values.update(dict.fromkeys(group, value))
        found.append(Variation(fact, usual, other_values))
    return found


def files_of(found: Iterable[Variation]) -> list[CheckedFile]:
    """The files that have an unusual value in any of the variations."""
    files = []
    for variation in found:
        files.extend(variation.files)
    return files


def _files_by_fact_and_value(
    files: Iterable[CheckedFile], pairs_of: Callable[[SeriesFacts], Pairs]
) -> dict[str, dict[str, list[CheckedFile]]]:
    # Most files have the same facts, so it is faster to group the files first.
    files_by_facts: dict[Pairs, list[CheckedFile]] = {}
    for file in files:
        files_by_facts.setdefault(pairs_of(file.facts), []).append(file)
    by_fact: dict[str, dict[str, list[CheckedFile]]] = {}
    for pairs, group in files_by_facts.items():
        for fact, value in pairs:
            files_by_value = by_fact.setdefault(fact, {})
            files_by_value.setdefault(value, []).extend(group)
    return by_fact


def _usual_value(
    fact: str, files_by_value: Mapping[str, list[CheckedFile]], findings_on: FindingsOnFact
) -> str:
    """The commonest value among the files without a finding on this fact.

    If every file has such a finding, all files count. In a tie, the earliest value wins.
    """
    votes = {}
    for value, files in files_by_value.items():
        votes[value] = len([file for file in files if not findings_on(file, fact)])
    if not any(votes.values()):
        votes = {value: len(files) for value, files in files_by_value.items()}
    return max(votes, key=lambda value: votes[value])
