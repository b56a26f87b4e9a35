import json
import subprocess
import sys
import threading
from dataclasses import dataclass

import jsonschema
import pytest
import rule_coverage
from forked import run_command, start_server
from hypothesis import HealthCheck, settings
from products import ROOT

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

REPORT_SCHEMA = json.loads((ROOT / "schemas/report.schema.json").read_text())


def pytest_configure(config):
    config.pluginmanager.register(rule_coverage.RuleCoverage(config))


@pytest.fixture(autouse=True)
def _isolated(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("SNOWCHECK_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
    for name in ("SOURCE_DATE_EPOCH", "NO_COLOR", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(autouse=True)
def _no_idle_threads():
    """Dask keeps its threads. Beside them, each later call of snowcheck would start a new interpreter."""
    yield
    threaded = sys.modules.get("dask.threaded")
    if threaded and threaded.default_pool:
        threaded.default_pool.shutdown()
        threaded.default_pool = None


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
    def results(self):
        """All that does not depend on when and how it was run."""
        return {key: value for key, value in self.json.items() if key != "run"}

    @property
    def across(self):
        return {finding["rule"]: finding for finding in self.json["batch"]["findings"]}


@pytest.fixture(scope="session")
def _command_server():
    start_server()


@pytest.fixture
def cli(tmp_path, _command_server):
    """Runs the real command, in the test's own folder."""

    def run(*arguments, cwd=tmp_path, input=b"", **fresh_process):
        """Further options are those of subprocess.run, which then starts a fresh interpreter."""
        arguments = list(map(str, arguments))
        if fresh_process:
            command = [sys.executable, "-m", "snowcheck", *arguments]
            done = subprocess.run(command, capture_output=True, timeout=200, cwd=cwd, input=input, **fresh_process)
            status, out, err = done.returncode, done.stdout, done.stderr
        else:
            status, out, err = run_command(arguments, cwd, input)
        ran = Ran(status, out.decode(), err.decode())
        assert "Traceback" not in ran.err and "internal error" not in ran.err, ran.err
        rule_coverage.note_output(ran.out)
        return ran

    return run


@pytest.fixture
def beside_a_thread():
    done = threading.Event()
    thread = threading.Thread(target=done.wait)
    thread.start()
    yield
    done.set()
    thread.join()
