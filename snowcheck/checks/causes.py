"""Which faults can explain the faults of a later rule.

A rule always runs if it can. These lists only decide how its findings are shown: a finding is
folded into an earlier one that explains it, as long as that one is not waived, ignored or milder.
If a cause is forgotten here, the user sees two findings for one fault. Nothing is hidden.

A fault that has a fix needs no entry. The engine tries the fix, and sees which later faults go.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cause:
    """A fault of an earlier rule."""

    rule: str
    same_variable: bool  # if False, the fault may be anywhere in the file


Causes = tuple[Cause, ...]


def anywhere(*rules: str) -> Causes:
    return tuple(Cause(rule, same_variable=False) for rule in rules)


def on_the_variable(*rules: str) -> Causes:
    return tuple(Cause(rule, same_variable=True) for rule in rules)


WRONG_TYPE = on_the_variable("layer.data-type")
WRONG_GRID = anywhere("grid.size", "grid.coordinates")
WRONG_DIMENSIONS = anywhere("layer.dimensions", "time.steps")

# Land and water are not where they belong.
MISPLACED_MAP = WRONG_GRID + anywhere("pixels.uniform", "pixels.orientation", "pixels.coastline")
# Much of the map has no data.
INCOMPLETE_MAP = anywhere("pixels.no-measurement", "pixels.coverage")
