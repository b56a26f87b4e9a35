"""Snow cover as a sensor with a narrow swath sees it through broken cloud, on a grid of half a degree."""

import datetime as dt

import numpy as np
import snowcheck
from products import IDENTITY, _land

LAT = np.linspace(-89.75, 89.75, 360)[:, None] + np.zeros(720)
LON = np.linspace(-179.75, 179.75, 720) + np.zeros((360, 1))
FEBRUARY = dt.date(2005, 2, 1)
RULE_SET = """format: 1
name: aatsr
versions:
  "8.0": {extends: "1.0", source: tests, grid: {step: 0.5}, doi: {SCFV: 10.5285/8v, SCFG: 10.5285/8g}}
  "9.0": {extends: "1.0", source: tests, grid: {step: 0.5}, doi: {SCFV: 10.5285/9v, SCFG: 10.5285/9g}}
"""


def snow_from(latitude, cover=90):
    """The fractions vary, as those of a real map do."""
    return np.where(latitude < LAT, cover + np.random.default_rng(0).integers(-9, 10, LAT.shape), 0)


def seen(snow, orbit=0, swath_degrees=8, cloud=0.6):
    """Three orbits in a row share no land, and together they cover all of it."""
    value = np.where(np.random.default_rng(orbit).random(LAT.shape) < cloud, 205, snow)
    value = np.where((LON - 8 * orbit) % 24 < swath_degrees, value, 254)
    return np.where(_land(), np.where(LAT < -60, 215, value), 210).astype("u1")


def write(folder, value, day=FEBRUARY, version="9.0", rules=RULE_SET):
    """The rule set is left next to the folder."""
    rule_set = folder.parent / "coarse.yaml"
    rule_set.write_text(rules)
    error = np.where((value > 0) & (value <= 100), 12, value).astype("u1")
    options = {"profile": f"SCFG-AATSR_ENVISAT-fv{version}", "date": day, "north_up": False, "rules": rule_set}
    return snowcheck.write({"scfg": value, "scfg_unc": error}, attributes=IDENTITY, output_dir=folder, **options)
