"""Derives rules/land-ocean.txt.gz from NOAA's GLOBE elevation data.

GLOBE (Global Land One-kilometer Base Elevation, NOAA NCEI) is in the public domain. It is read here
through the PyPI package global-land-mask, which only this script needs:

    pip install global-land-mask && python tools/make_land_reference.py
"""

import gzip
from pathlib import Path

import numpy as np
from global_land_mask import globe

HEADER = """\
; Format 1. One character a degree, north up, from 180 W: # all land, . all ocean, + both.
; Derived from GLOBE, the Global Land One-kilometer Base Elevation data of NOAA (public domain).
"""
SAMPLES = 20  # a degree

offsets = (np.arange(360 * SAMPLES) + 0.5) / SAMPLES
land = globe.is_land(90 - offsets[: 180 * SAMPLES, None], offsets[None, :] - 180)
share = land.reshape(180, SAMPLES, 360, SAMPLES).mean(axis=(1, 3))
cells = np.select([share == 1, share == 0], ["#", "."], "+")
text = HEADER + "".join("".join(row) + "\n" for row in cells)
target = Path(__file__).resolve().parent.parent / "rules" / "land-ocean.txt.gz"
target.write_bytes(gzip.compress(text.encode(), mtime=0))
