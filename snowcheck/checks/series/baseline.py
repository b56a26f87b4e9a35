"""The rules of --baseline. batch/file_changes.py compares the two runs, and reports these."""

from snowcheck.checks.rule import NOTE, WARNING, Depth, RuleGroup
from snowcheck.checks.series.model import Batch

rules = RuleGroup[Batch]()

other_pixels = rules.declare(
    "baseline.other-pixels",
    WARNING,
    "snowcheck: a tracking_id stands for one file",
    "With --baseline: a file that has kept its version and its tracking_id has kept its pixels.\n\n"
    "Otherwise nobody can tell the new file from a copy of the old one. The rule compares a digest "
    "of all layers. `snowcheck stamp --new-tracking-id` gives the new file an id of its own.",
    depth=Depth.PIXELS,
)
not_compared = rules.declare(
    "baseline.not-compared",
    NOTE,
    "snowcheck: the earlier run's report",
    "With --baseline: says what could not be compared, because one of the two runs lacks it.",
    depth=Depth.NAMES,
)
