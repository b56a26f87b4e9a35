"""Finds the facts that should be the same in all files of a series, and are not."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from snowcheck.checks.series.facts import Pairs, SeriesFacts
from snowcheck.checks.series.model import CheckedFile
from snowcheck.checks.series.own_findings import OwnFindings
from snowcheck.common.wording import counted, listed


@dataclass(frozen=True)
class Variation:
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
    own_findings: Callable[[CheckedFile, str], OwnFindings],
) -> Iterator[Variation]:
    """`own_findings` gives the findings that a file has by itself on a fact."""
    # Most files have the same facts, so they are sorted as groups.
    files_by_facts: dict[Pairs, list[CheckedFile]] = {}
    for file in files:
        files_by_facts.setdefault(pairs_of(file.facts), []).append(file)
    by_fact: dict[str, dict[str, list[CheckedFile]]] = {}
    for pairs, group in files_by_facts.items():
        for fact, value in pairs:
            by_fact.setdefault(fact, {}).setdefault(value, []).extend(group)
    for fact, by_value in by_fact.items():
        if len(by_value) == 1:
            continue
        usual = _usual_value(fact, by_value, own_findings)
        others = {
            file: value for value, group in by_value.items() if value != usual for file in group
        }
        yield Variation(fact, usual, others)


def _usual_value(
    fact: str,
    by_value: Mapping[str, list[CheckedFile]],
    own_findings: Callable[[CheckedFile, str], OwnFindings],
) -> str:
    """The most common value in the files without a finding on this fact. In a tie, the earliest."""
    votes = {}
    for value, files in by_value.items():
        votes[value] = sum(1 for file in files if not own_findings(file, fact))
    if not any(votes.values()):
        votes = {value: len(files) for value, files in by_value.items()}
    return max(votes, key=votes.__getitem__)
