"""What later rules take for granted, once an earlier rule has found no error in it."""

from enum import Flag, auto


class Premise(Flag):
    """Each holds until a rule that `verifies` it finds an error: for that variable, and so for the file."""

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

    ON_GRID = GRID_SIZE | COORDINATES
