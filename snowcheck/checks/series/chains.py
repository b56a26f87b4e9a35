"""Decides which pieces of a series are right. These are steps 2 and 3 of continuity.py."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from snowcheck.checks.series.comparison import (
    distance_from_season,
)
from snowcheck.checks.series.day_comparer import DayComparer, Days, figures_in
from snowcheck.checks.series.model import CheckedFile


def without_single_odd_days(comparer: DayComparer, pieces: list[Days]) -> list[Days]:
    odd_days = {_day_that_explains_jump(comparer, *pair) for pair in pairwise(pieces)}
    remaining = []
    for piece in pieces:
        kept = [file for file in piece if file not in odd_days]
        if kept:
            remaining.append(kept)
    if not remaining:
        return pieces
    return remaining


def _day_that_explains_jump(comparer: DayComparer, before: Days, after: Days) -> CheckedFile | None:
    """The day just before or just after a jump, if the series fits without that day.

    A day that is only a little wrong may fit one neighbour and not the other. It is then part of a
    correct piece, and without this test the jump would look like a step.
    """
    last = before[-1]
    first = after[0]
    # The score across the jump if that day is left out. It is 0 for a day that is a whole piece.
    score_without = {last: 0.0, first: 0.0}
    if len(before) > 1:
        score_without[last] = comparer.difference(before[-2], first).score
    if len(after) > 1:
        score_without[first] = comparer.difference(last, after[1]).score

    if (first.day - last.day).days > comparer.thresholds["near_days"]:
        # So far apart, the series often fits without either day. The season then decides.
        suspects = [file for file in (last, first) if score_without[file] <= 1]
        return max(
            suspects,
            key=lambda file: distance_from_season(file.day, figures_in(file), comparer.product),
            default=None,
        )
    if len(before) == 1 or len(after) == 1:
        return None  # `best_chain` can leave out a whole piece by itself.
    suspect = min((last, first), key=lambda file: score_without[file])
    if score_without[suspect] < comparer.thresholds["clear_fit"]:
        return suspect
    return None


@dataclass(frozen=True)
class _Chain:
    """Pieces in the order of their dates. Other pieces may be left out between them."""

    worth: float  # the number of its days, minus the penalty for each jump
    last_piece: Days
    earlier: "_Chain | None"  # the chain without its last piece


def best_chain(comparer: DayComparer, pieces: Sequence[Days]) -> list[Days]:
    """The pieces that are accepted as correct.

    For each piece in turn, it finds the best chain that ends with that piece. The best of all
    these chains wins. In a tie, the one that ends first wins.
    """
    chains: list[_Chain] = []
    for piece in pieces:
        chains.append(_best_chain_ending_with(comparer, piece, chains))
    accepted = []
    chain: _Chain | None = max(chains, key=_worth)
    while chain is not None:
        accepted.append(chain.last_piece)
        chain = chain.earlier
    return accepted[::-1]


def _best_chain_ending_with(comparer: DayComparer, piece: Days, chains: list[_Chain]) -> _Chain:
    """The piece either starts a new chain, or continues one of the earlier chains."""
    penalty = comparer.thresholds["step_penalty_days"]
    searched = int(comparer.thresholds["pieces_searched"])
    choices = [_Chain(len(piece), piece, earlier=None)]
    for chain in chains[-searched:]:
        worth = chain.worth + len(piece)
        if comparer.is_jump(chain.last_piece[-1], piece[0]):
            worth -= penalty
        choices.append(_Chain(worth, piece, chain))
    # To save time, older chains are not compared. The best one can be continued with a penalty, so
    # that the days before a long erratic period still count.
    older = chains[:-searched]
    if older:
        chain = max(older, key=_worth)
        choices.append(_Chain(chain.worth + len(piece) - penalty, piece, chain))
    return max(choices, key=_worth)


def _worth(chain: _Chain) -> float:
    return chain.worth
