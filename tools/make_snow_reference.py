"""Derives rules/snow-climate.txt.gz: where the north always has snow, and where it never has.

    python tools/make_snow_reference.py NSIDC_FOLDER IMS_FOLDER

NSIDC_FOLDER has the 296 northern months of NSIDC-0271, with names like NL199001.v01.NSIDC8:
Armstrong, Brodzik, Knowles and Savoie (2005), Global Monthly EASE-Grid Snow Water Equivalent
Climatology, version 1. There is a copy in github.com/no-clue-what-to-do/population_with_snowfall.

IMS_FOLDER has days of IMS at 24 km, with names like ims2016001_24km_v1.3.asc.gz: U.S. National Ice
Center (2008), IMS Daily Northern Hemisphere Snow and Ice Analysis, doi:10.7265/N52R3PMC. The
reference was made with 1 and 2 January 2000 and 1 to 15 January 2016. There is a copy of these in
github.com/tylertucker202/tibet_snow_man.
"""

import argparse
import gzip
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from snowcheck.profiles.land import is_land

TARGET = Path(__file__).resolve().parent.parent / "rules" / "snow-climate.txt.gz"
HEADER = """\
; 24 maps of the Northern Hemisphere: for days 1 to 15 of each month, and for the rest of it.
; One character for each cell of two degrees, north up, from 180 W:
; # always snow, . never snow, - it depends on the year, or there is no land.
; Derived by tools/make_snow_reference.py from NSIDC-0271 (Armstrong, Brodzik, Knowles and Savoie
; 2005) and IMS (U.S. National Ice Center 2008, doi:10.7265/N52R3PMC).
"""

# The points of the northern half of the half-degree grid.
LATITUDES = 90 - (np.arange(180)[:, None] + 0.5) / 2
LONGITUDES = (np.arange(720) + 0.5) / 2 - 180
# The centres of the cells, which have four by four points.
CELL_LATITUDES = 89 - 2 * np.arange(45)[:, None]
CELL_LONGITUDES = 2 * np.arange(180) - 179

# The months of winter, each with the number of years in which a cell may lack snow. Microwaves miss
# dry, thin snow in some years.
ODD_YEARS_IN_WINTER = {11: 0, 12: 2, 1: 2, 2: 2, 3: 2}
# The monthly mean of the water equivalent, in mm, that counts as some snow and as deep snow.
SOME_SNOW = 3
DEEP_SNOW = 10
# NOAA's charts count if they had snow in this percentage of a month's weeks.
CHARTED_WEEKS = 50
# A cell has snow if this share of its land has it.
MOST_OF_THE_CELL = 0.6
# Further south, microwaves take frozen desert and high plateaus for snow.
ALWAYS_NORTH_OF = 46


@dataclass(frozen=True)
class Month:
    """For each cell, the share of its land that has something. It is NaN without land."""

    month: int
    deep_snow: np.ndarray
    some_snow: np.ndarray
    some_or_charted_snow: np.ndarray
    any_sign_of_snow: np.ndarray


def share_by_cell(points, land):
    def count(values):
        return values.reshape(45, 4, 180, 4).sum(axis=(1, 3))

    land = land & is_land()[:180]
    with np.errstate(invalid="ignore"):
        return count(points & land) / count(land)


def nearest(source, rows, columns):
    last = len(source) - 1
    return source[
        np.rint(rows).astype(int).clip(0, last), np.rint(columns).astype(int).clip(0, last)
    ]


def read_nsidc(path):
    """The grid is EASE-Grid North, an azimuthal equal-area projection with cells of 25 km.

    A value from 0 up is the water equivalent in mm. From -1 to -100, only NOAA's weekly charts
    had snow, in that percentage of the weeks. This gives us the thin, wet and mountain snow that
    microwaves miss. -150 is land without microwave data and without snow in the charts, and -300
    is permanent ice.
    """
    cells_from_pole = 2 * 6371.228 / 25.067525 * np.sin(np.radians(90 - LATITUDES) / 2)
    rows = 360 + cells_from_pole * np.cos(np.radians(LONGITUDES))
    columns = 360 + cells_from_pole * np.sin(np.radians(LONGITUDES))
    values = nearest(np.fromfile(path, "<i2").reshape(721, 721), rows, columns)
    land = values >= -150
    is_ice = values == -300
    is_charted = (values >= -100) & (values <= -CHARTED_WEEKS)
    has_sign = (land & (values != 0) & (values != -150)) | is_ice
    return Month(
        month=int(path.name[6:8]),
        deep_snow=share_by_cell(values >= DEEP_SNOW, land),
        some_or_charted_snow=share_by_cell((values > 0) | is_charted, land),
        some_snow=share_by_cell(values >= SOME_SNOW, land),
        any_sign_of_snow=share_by_cell(has_sign, land | is_ice),
    )


def read_ims(path):
    """The month, and the share of each cell that has snow.

    The grid is polar stereographic, true at 60 N, with 80 W at the bottom. 2 is land and 4 is snow.
    """
    lines = [line for line in gzip.decompress(path.read_bytes()).split() if len(line) == 1024]
    codes = np.frombuffer(b"".join(lines), "u1").reshape(1024, 1024) - ord("0")
    scale = 6371.2 * (1 + np.sin(np.radians(60))) / 23.684997
    cells_from_pole = scale * np.tan(np.radians(90 - LATITUDES) / 2)
    rows = 511.5 - cells_from_pole * np.cos(np.radians(LONGITUDES + 80))
    columns = 511.5 + cells_from_pole * np.sin(np.radians(LONGITUDES + 80))
    codes = nearest(codes, rows, columns)
    month = datetime.strptime(path.name[3:10], "%Y%j").month
    return month, share_by_cell(codes == 4, (codes == 2) | (codes == 4))


def in_all_years_but(odd_years, shares):
    has_snow = np.array(shares) >= MOST_OF_THE_CELL
    return np.count_nonzero(~has_snow, axis=0) <= odd_years


def always_snow(month, next_to, months, ims_days):
    """The month has snow, and so has the month next to this half of it.

    Outside winter the snow line moves fast, and it has moved north since these years. So those
    months need deep snow in every year.
    """
    own = [one for one in months if one.month == month]
    neighbours = [one for one in months if one.month == next_to]
    if month in ODD_YEARS_IN_WINTER:
        odd_years = ODD_YEARS_IN_WINTER[month]
        always = in_all_years_but(odd_years, [one.some_snow for one in own])
        always &= in_all_years_but(odd_years, [one.some_or_charted_snow for one in neighbours])
    else:
        always = in_all_years_but(0, [one.deep_snow for one in own])
        always &= in_all_years_but(0, [one.some_snow for one in neighbours])
    always &= CELL_LATITUDES > ALWAYS_NORTH_OF
    if month == 11:
        # West of the Urals, a mild spell can melt all snow until the end of November.
        always &= ~((CELL_LONGITUDES > -25) & (CELL_LONGITUDES < 60) & (CELL_LATITUDES < 62))
    # What an optical analysis found bare in midwinter is not certain in any month.
    for ims_month, share in ims_days:
        if ims_month in (1, 2, month):
            always &= share >= MOST_OF_THE_CELL
    return always


def never_snow(month, next_to, months, ims_days):
    """No year had any snow in the cell in either month, or much snow in a cell next to it."""
    shares = [one.any_sign_of_snow for one in months if one.month in (month, next_to)]
    has_land = np.isfinite(shares).any(axis=0)
    shares += [share for ims_month, share in ims_days if ims_month in (month, next_to)]
    had_snow = (np.array(shares) > 0).any(axis=0)
    had_much = (np.array(shares) > 0.5).any(axis=0)
    in_row = had_much | np.roll(had_much, 1, axis=1) | np.roll(had_much, -1, axis=1)
    in_row = np.pad(in_row, ((1, 1), (0, 0)))
    is_near_much = in_row[:-2] | in_row[1:-1] | in_row[2:]
    # Snow falls on the Tibetan Plateau in every month, but in summer too briefly for weekly charts.
    is_plateau = (abs(CELL_LATITUDES - 34) < 6) & (abs(CELL_LONGITUDES - 90) < 14)
    return has_land & ~had_snow & ~is_near_much & ~is_plateau


def reference_text(months, ims_days):
    text = HEADER
    for month in range(1, 13):
        month_before = (month - 2) % 12 + 1
        month_after = month % 12 + 1
        for next_to in (month_before, month_after):
            always = always_snow(month, next_to, months, ims_days)
            never = never_snow(month, next_to, months, ims_days)
            for row in np.select([always, never], ["#", "."], "-"):
                text += "".join(row) + "\n"
    return text


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("nsidc_folder", type=Path)
    parser.add_argument("ims_folder", type=Path)
    arguments = parser.parse_args()
    months = [read_nsidc(path) for path in arguments.nsidc_folder.rglob("NL??????.v01.NSIDC8")]
    ims_days = [read_ims(path) for path in arguments.ims_folder.rglob("ims*_24km_*.asc.gz")]
    if len({one.month for one in months}) < 12 or not ims_days:
        parser.error("expected every month of the year from NSIDC-0271, and some days of IMS")
    TARGET.write_bytes(gzip.compress(reference_text(months, ims_days).encode(), mtime=0))
    print(f"wrote {TARGET} from {len(months)} months and {len(ims_days)} days")


if __name__ == "__main__":
    main()
