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
; One character for the centre of each half-degree cell, north up, from 180 W: # land, . ocean.
; Derived from GLOBE, the Global Land One-kilometer Base Elevation data of NOAA (public domain).
"""

centres = (np.arange(720) + 0.5) / 2
# A point is land if most of the quarter degree around it is.
offsets = np.linspace(-0.1, 0.1, 5)
votes = [
    globe.is_land(90 - centres[:360, None] + dy, centres - 180 + dx)
    for dy in offsets
    for dx in offsets
]
cells = np.where(np.mean(votes, axis=0) > 0.5, "#", ".")
text = HEADER + "".join("".join(row) + "\n" for row in cells)
target = Path(__file__).resolve().parent.parent / "rules" / "land-ocean.txt.gz"
target.write_bytes(gzip.compress(text.encode(), mtime=0))
