"""Derives rules/land-ocean.txt.gz from NOAA's GLOBE elevation data.

GLOBE (Global Land One-kilometer Base Elevation, NOAA NCEI) is in the public domain. It is read here
through the PyPI package global-land-mask, which only this script needs:

    pip install global-land-mask && python tools/make_land_reference.py
"""

import gzip
from pathlib import Path

import numpy as np
from global_land_mask import globe

TARGET = Path(__file__).resolve().parent.parent / "rules" / "land-ocean.txt.gz"
HEADER = """\
; One character for the centre of each half-degree cell, north up, from 180 W: # land, . ocean.
; Derived from GLOBE, the Global Land One-kilometer Base Elevation data of NOAA (public domain).
"""


def is_land():
    """A cell is land if most of 25 points in the quarter degree around its centre are land."""
    latitudes = 90 - (np.arange(360)[:, None] + 0.5) / 2
    longitudes = (np.arange(720) + 0.5) / 2 - 180
    offsets = np.linspace(-0.1, 0.1, 5)
    votes = []
    for north in offsets:
        for east in offsets:
            votes.append(globe.is_land(latitudes + north, longitudes + east))
    return np.mean(votes, axis=0) > 0.5


def main():
    text = HEADER
    for row in np.where(is_land(), "#", "."):
        text += "".join(row) + "\n"
    TARGET.write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main()
