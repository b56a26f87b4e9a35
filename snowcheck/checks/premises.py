"""What later rules take for granted, as long as no earlier rule has found it false."""

from enum import Flag, auto


class Premise(Flag):
    """Each holds until a rule that `verifies` it finds a fault: for that variable, and so for the file.

    A fault that is milder than its rule, such as a known deviation, breaks none.
    """

    NONE = 0
    LAYER_PRESENT = auto()
    LAYER_DIMENSIONS = auto()
    DATA_TYPE = auto()
    FILL_AND_PACKING = auto()
    VALID_RANGE = auto()
    GRID_SIZE = auto()
    COORDINATES = auto()
    BOUNDS = auto()
    TIME_STEP = auto()
    TIME_UNITS = auto()
    TIME_VALUE = auto()
    PLACEMENT = auto()  # water and land are where they belong
    COVERAGE = auto()
    SNOW = auto()  # its values and its amount are plausible
    UNCERTAINTY = auto()
    WHOLE_MAP = auto()  # no rule verifies this: it is false of a sample from the start

    ON_GRID = GRID_SIZE | COORDINATES
    READABLE_MAP = ON_GRID | LAYER_DIMENSIONS | TIME_STEP
    SOUND_MAP = PLACEMENT | COVERAGE | SNOW
