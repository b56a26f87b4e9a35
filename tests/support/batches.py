"""Runs of days, as names or as files."""

import datetime as dt

from documents import MODIS_GAPS
from products import COARSE, whole
from snowcheck.checks.series.days import days_in

date = dt.date.fromisoformat


def days(first, last, step=1):
    return list(days_in(date(first), date(last)))[::step]


def names(profile, dates):
    return [f"archive/{day:%Y/%m/%Y%m%d}-ESACCI-L3C_SNOW-{profile}.nc" for day in dates]


def modis_days():
    gaps = [[dt.datetime.strptime(day, "%d.%m.%Y").date() for day in gap.split()] for gap in MODIS_GAPS.split(", ")]
    return [day for day in days("2000-02-24", "2023-12-31") if not any(first <= day <= last for first, last in gaps)]


def series(count=3, profile=COARSE):
    return [whole(profile, dt.date(1993, 1, 1) + dt.timedelta(day), seed=day) for day in range(count)]
