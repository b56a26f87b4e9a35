"""Runs of days, as names or as files."""

import datetime as dt

from documents import MODIS_GAPS
from products import COARSE, product, world

from snowcheck.checks.series.days import days_in

date = dt.date.fromisoformat


def days(first, last, step=1):
    return list(days_in(date(first), date(last)))[::step]


def names(profile, dates):
    return [f"archive/{day:%Y/%m/%Y%m%d}-ESACCI-L3C_SNOW-{profile}.nc" for day in dates]


def modis_days():
    gaps = [[dt.datetime.strptime(day, "%d.%m.%Y").date() for day in gap.split()] for gap in MODIS_GAPS.split(", ")]
    return [day for day in days("2000-02-24", "2023-12-31") if not any(first <= day <= last for first, last in gaps)]


def series(count=3, profile=COARSE, painted=False):
    specs = [product(profile, f"1993-01-{day + 1:02}") for day in range(count)]
    for day, spec in enumerate(specs):
        spec[spec.layers[0]].pixels[spec.dims["lat"] * 5 // 6 + 1, spec.dims["lat"] * 14 // 9] = 10 + day
        if painted:
            spec.paint(*world(spec, day))
    return specs
