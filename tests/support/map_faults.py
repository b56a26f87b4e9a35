"""Changes to a value map and its uncertainty, both south first."""

import numpy as np


def both(change):
    return lambda value, error: (change(value), change(error))


def moved(north=0, east=0):
    return both(lambda pixels: np.roll(pixels, [round(d * len(pixels) / 180) for d in (north, east)], (0, 1)))


def _measured(value):
    return (value >= 0) & (value <= (100 if value.dtype == "u1" else 500))


def snow_times(factor):
    def change(value, error):
        scaled = np.where(_measured(value), np.minimum(np.rint(value * float(factor)), 500), value).astype(value.dtype)
        return scaled, np.where(scaled == 0, 0, error)

    return change


def in_box(code, south=-90, north=90, west=-180, east=180):
    """Puts a code or a value in place of the measurements."""

    def change(value, error):
        box = np.zeros(value.shape, bool)
        rows, columns = (
            [round((d + half) * len(value) / 180) for d in ends]
            for half, ends in ((90, (south, north)), (180, (west, east)))
        )
        box[slice(*rows), slice(*columns)] = True
        box &= _measured(value)
        return np.where(box, code, value), np.where(box, 9 if 0 < code <= 100 else code, error)

    return change
