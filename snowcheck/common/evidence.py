"""What a rule looked at when it found a fault in a map."""

from dataclasses import dataclass
from enum import StrEnum

from snowcheck.common.regions import NORTH, Region


class Compared(StrEnum):
    """With what a rule compared the map."""

    NOTHING = "nothing"
    OTHER_LAYER = "other layer"  # of the same file
    OTHER_FILE = "other file"  # another day, or the twin of the same day
    CLEAR_VIEWS = "clear views"  # of each place, in the days around it
    SEASON = "season"  # what has been observed at that time of year
    EARLIER_RELEASE = "earlier release"


@dataclass(frozen=True, slots=True)
class Evidence:
    """The facts behind a message, as plain data. The HTML page draws its maps and plots from them.

    A rule needs to give only what it knows. Without any evidence, the page shows the variable of
    the finding beside the nearest day that has no finding on its map.

    Days are written as YYYY-MM-DD, so that a script can turn a finding into JSON.
    """

    layer: str  # the layer at fault
    compared: Compared = Compared.NOTHING
    other: str = ""  # the name of the other layer, or the path of the other file
    file: str = ""  # of a finding across files, the one that shows the fault best
    days: tuple[str, ...] = ()  # those that gave the clear views, the nearest first
    # Where the fault lies. The boxes are for a message that says more than the region.
    region: Region = NORTH
    boxes: tuple[Region, ...] = ()
    masks: tuple[str, ...] = ()  # the meanings of the masks that differ
    # The figure that the message gives, such as the "mass" of the region.
    quantity: str = ""
    found: float | None = None
    reference: float | None = None  # the figure that the message compares it with
    unit: str = ""
    course: tuple[tuple[str, float], ...] = ()  # the figure on each day, if the rule has them all
