import json
import subprocess
import sys
from dataclasses import dataclass

import jsonschema
import pytest
from hypothesis import HealthCheck, settings
from products import ROOT

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

REPORT_SCHEMA = json.loads((ROOT / "schemas/report.schema.json").read_text())


@pytest.fixture(autouse=True)
def _isolated(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("SNOWCHECK_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
    for name in ("SOURCE_DATE_EPOCH", "NO_COLOR", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        report = json.loads(self.out)
        jsonschema.validate({**report, "files": report["files"][:50]}, REPORT_SCHEMA)
        return report

    @property
    def across(self):
        return {finding["rule"]: finding for finding in self.json["batch"]["findings"]}


@pytest.fixture
def cli(tmp_path):
    """Runs the real command, in the test's own folder."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "snowcheck", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, timeout=200, **{"cwd": tmp_path, **options})
        ran = Ran(done.returncode, done.stdout.decode(), done.stderr.decode())
        assert "Traceback" not in ran.err and "internal error" not in ran.err, ran.err
        return ran

    return run
