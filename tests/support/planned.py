"""A release of one of the planned products, made with the rule set that the manual shows."""

import datetime as dt
import re

import snowcheck
import yaml
from products import ROOT, found_in
from snowcheck.demo.synthetic import IDENTITY, maps_of
from snowcheck.engine.options import load_catalog


def example(name):
    page = (ROOT / "docs/planned-products.md").read_text()
    return re.search(rf"(?s)```yaml\n(# planned/{name}\.yaml\n.*?)```", page)[1]


class Planned:
    def __init__(self, folder, name):
        self.rules = folder / "rules"
        self.archive = folder / "archive"
        self.rules.mkdir()
        text = example(name)
        (self.rules / "example.yaml").write_text(text)
        if name != "landsat":
            facts = yaml.safe_load(text)
            coarse = {version: {"grid": {"step": 0.5}} for version in facts["versions"]}
            (self.rules / "grid.yaml").write_text(yaml.dump({"format": 1, "name": facts["name"], "versions": coarse}))
        self.catalog = load_catalog([self.rules])

    def write(self, profile, date, maps=None, **options):
        if maps is None:
            maps = maps_of(self.catalog.named(profile).product, dt.date.fromisoformat(f"{date}-15"[:10]))
        options = {"attributes": IDENTITY, "output_dir": self.archive} | options
        return snowcheck.write(maps, profile=profile, date=date, north_up=False, rules=self.rules, **options)

    def check(self, **options):
        return snowcheck.check_release(self.archive, rules=self.rules, strict=True, jobs=1, **options)

    def assert_passes(self, **options):
        release = self.check(**options)
        findings = [*release.findings, *(finding for report in release.reports for finding in found_in(report))]
        assert [finding.message for finding in findings] == []
        assert release.verdict == "passed"
        return release
