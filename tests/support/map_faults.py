"""Changes to a value map and its uncertainty, both south first."""

import numpy as np

E, W = "error", "warning"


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


# For SWE on 1 March: the change, the rule, its severity, and words that the message must have.
MAP_FAULTS = [
    (both(np.flipud), "pixels.orientation", E, "swe is upside down (flipped"),
    (both(np.fliplr), "pixels.orientation", E, "is mirrored east to west"),
    (both(np.flip), "pixels.orientation", E, "is upside down and mirrored"),
    (moved(east=180), "pixels.orientation", E, "is rolled by 180 degrees:"),
    (moved(east=-75), "pixels.orientation", E, "is rolled by 75 degrees west"),
    (both(lambda pixels: np.roll(pixels[::-1], 720, 1)), "pixels.orientation", E, "upside down and rolled by 180"),
    (lambda value, error: (value[::-1], error), "pixels.orientation", E, "in swe is upside down"),
    (lambda value, error: (value, error[::-1]), "pixels.orientation", E, "in swe_std is upside down"),
    (both(lambda pixels: np.where(pixels == -10, -1, pixels)[::-1]), "pixels.orientation", E, "upside down"),
    (both(np.zeros_like), "pixels.uniform", E, "the one value 0"),
    (both(lambda pixels: np.where(pixels == -30, pixels, 40)), "pixels.uniform", E, "the one value 40"),
    (lambda value, _: (value, value), "pixels.uncertainty-copy", E, "equal on 100%"),
    (moved(east=1), "pixels.coastline", W, "rolled by 1 degree east"),
    (moved(north=-2), "pixels.coastline", W, "moved by 2 degrees south"),
    (both(lambda pixels: np.where(pixels == -10, 0, pixels)), "pixels.coastline", W, "does not follow the real"),
    (both(lambda pixels: np.where(pixels == -10, -1, pixels)), "pixels.water", W, "0% of it has the code -10"),
    (both(lambda pixels: np.where(pixels == -10, -32767, pixels)), "pixels.water", W, "not marked as water"),
    (in_box(-32767, east=0), "pixels.coverage", W, "has fill on"),
    (in_box(-1, west=0), "pixels.coverage", W, "no retrieval on"),
    (in_box(-1, south=25, west=-25, east=60), "pixels.coverage", W, "of the land in Europe"),
    (in_box(-20, south=10), "pixels.coverage", W, "masked as water, ice or mountain"),
    (snow_times(0.1), "pixels.snow-values", W, "of snow is 9 mm"),
    (snow_times(9), "pixels.snow-values", W, "saturated"),
    (lambda value, error: (np.where(value > 0, 80, value), error), "pixels.snow-values", W, "has the value 80"),
    (snow_times(0), "pixels.season", W, "too little snow for its season: a northern snow mass of 0 Gt"),
    (snow_times(0.3), "pixels.season", W, "were observed around 1 March"),
    (snow_times(4), "pixels.season", W, "too much snow"),
    (in_box(30, south=5, north=20), "pixels.season", W, "across the tropics"),
    (lambda value, error: (value, np.minimum(error, 0)), "pixels.uncertainty", W, "zero or missing on 100%"),
    (lambda value, error: (value, error * 0 - 32767), "pixels.uncertainty", W, "zero or missing"),
    (lambda value, error: (value, error + (value == 0)), "pixels.uncertainty", W, "above zero on 100%"),
]
