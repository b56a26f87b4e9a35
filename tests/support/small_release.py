"""A release on a grid of half a degree, which is quick to make and to check."""

import datetime as dt
import json
from dataclasses import replace
from unittest import mock

import snowcheck
from documents import RELEASES
from products import SWE, whole

PROFILE = "SWE-SSMIS_DMSP-fv9.0"
DOI = "10.5285/0123456789abcdef0123456789abcdef"
RULE_SET = f"""\
format: 1
name: swe
versions:
  "9.0":
    source: a test
    grid: {{step: 0.5}}
    start: 1993-01-01
    end: 1993-01-05
    doi: {{SWE: {DOI}}}
"""


def day(number, profile=PROFILE):
    """The correct file of a day in January 1993, not yet written."""
    release = replace(RELEASES[SWE], step=0.5, doi=DOI.partition("/")[2])
    with mock.patch.dict(RELEASES, {profile: release}):
        return whole(profile, dt.date(1993, 1, 1) + dt.timedelta(number - 1), seed=number)


def with_pixel(spec, value, layer="swe", row=300, column=560):
    """The default is a pixel with snow, at 60 N and 100 E."""
    spec[layer].values[0, row, column] = value
    return spec


def with_a_blizzard(spec):
    values = spec["swe"].values
    values[values > 0] += values[values > 0] * 6 // 10
    spec["swe"].attrs["actual_range"][1] = values.max()
    return spec


class Release:
    """A folder with the rule set, a configuration, and the files in archive/."""

    def __init__(self, folder, *specs):
        self.folder = folder
        self.archive = folder / "archive"
        self.config = folder / "snowcheck.toml"
        (folder / "rules").mkdir(parents=True)
        (folder / "rules/swe.yaml").write_text(RULE_SET)
        self.configure("")
        self.paths = [self.put(spec) for spec in specs]

    def configure(self, text):
        self.config.write_text(f'rules = ["rules"]\n{text}')

    def put(self, spec):
        return spec.write(self.archive)

    def check(self, **options):
        return snowcheck.check_release(self.archive, config=self.config, **{"jobs": 1} | options)

    def check_file(self, spec):
        return snowcheck.check(self.put(spec), config=self.config)


def as_json(report):
    return json.loads("\n".join(report.lines("json")))
