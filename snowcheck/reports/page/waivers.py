"""The waivers that the page offers, ready to paste."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from snowcheck.batch.result import BatchResult
from snowcheck.common.findings import Finding
from snowcheck.reports.page.entries import message_of
from snowcheck.reports.page.room import FOR_WAIVERS, Room, in_turns, size_of
from snowcheck.reports.waivers import open_findings, waiver_lines

_WAIVERS_PER_RULE = 40


@dataclass(frozen=True)
class Offer:
    finding: Finding
    lines: Sequence[str]

    @property
    def id(self) -> str:
        return f"waiver-{self.finding.fingerprint}"


@dataclass(frozen=True)
class Offers:
    shown: Sequence[Offer]
    left_out: int

    @cached_property
    def ids(self) -> dict[str, str]:
        """By fingerprint."""
        return {offer.finding.fingerprint: offer.id for offer in self.shown}


def waiver_offers(result: BatchResult, reviewed: Sequence[Finding]) -> Offers:
    """The findings in `reviewed` have their evidence on the page, so their waivers come first."""
    paths_of: dict[str, Sequence[str]] = {}
    by_rule: dict[str, list[Finding]] = {}
    for finding, paths in open_findings(result):
        paths_of[finding.fingerprint] = paths
        by_rule.setdefault(finding.rule, []).append(finding)
    candidates = [finding for finding in reviewed if finding.fingerprint in paths_of]
    candidates += in_turns(findings[:_WAIVERS_PER_RULE] for findings in by_rule.values())

    room = Room(FOR_WAIVERS)
    offers: dict[str, Offer] = {}
    for finding in candidates:
        if finding.fingerprint in offers:
            continue
        lines = waiver_lines(finding, paths_of[finding.fingerprint])
        if room.take(200 + size_of([message_of(finding), *lines])):
            offers[finding.fingerprint] = Offer(finding, lines)
    return Offers(list(offers.values()), len(paths_of) - len(offers))
