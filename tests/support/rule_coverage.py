"""Fails a run of the whole suite if there is a rule of which no test got a finding.

A finding counts if the public functions returned it, or if the real command printed it for the
`cli` fixture. A finding that is folded into another one does not count.
"""

import functools
import json
import re
from pathlib import Path

import pytest
import snowcheck
from snowcheck.engine.order import RULES

# A line of the text report, such as "  error   layer.units [*]: scfv:units is missing".
_FINDING_LINE = re.compile(
    r"^  (?:error|warning|note|waived) +([a-z]+\.[a-z0-9-]+)(?: \[\*\])?: (?!as a result)",
    re.MULTILINE,
)
# The options of pytest that leave tests out, or run none.
_PARTIAL_OPTIONS = (
    "keyword",
    "markexpr",
    "deselect",
    "ignore",
    "ignore_glob",
    "lf",
    "stepwise",
    "collectonly",
    "setuponly",
    "setupplan",
    "showfixtures",
    "show_fixtures_per_test",
)

_rules_found = set()  # in this process


def note_output(output):
    """Notes the findings in what the command printed, as JSON or as text."""
    try:
        report = json.loads(output)
    except ValueError:
        _rules_found.update(_FINDING_LINE.findall(output))
        return
    if isinstance(report, dict) and "batch" in report:
        for part in [*report["files"], report["batch"]]:
            _rules_found.update(finding["rule"] for finding in part["findings"])


def _findings_in(result):
    if isinstance(result, snowcheck.StampResult):
        return result.report.findings
    findings = list(result.findings)
    if isinstance(result, snowcheck.ReleaseReport):
        for report in result.reports:
            findings += report.findings
    return findings


def _noting_findings(function):
    @functools.wraps(function)
    def call(*arguments, **keywords):
        result = function(*arguments, **keywords)
        _rules_found.update(finding.rule for finding in _findings_in(result))
        return result

    # Tests send these functions to other processes, and pickle looks them up by module and name.
    call.__module__ = "snowcheck"
    return call


def _is_whole_suite(config):
    if any(config.getoption(name, None) for name in _PARTIAL_OPTIONS):
        return False
    tests = Path(__file__).resolve().parents[1]
    paths = [(config.invocation_params.dir / argument).resolve() for argument in config.args]
    return any(tests.is_relative_to(path) for path in paths)


class RuleCoverage:
    """The plugin. Under pytest-xdist, each worker sends its rule ids to the main process."""

    def __init__(self, config):
        self.config = config
        self.rules_without_finding = []

    def pytest_sessionstart(self):
        for name in ("check", "check_release", "stamp", "write"):
            setattr(snowcheck, name, _noting_findings(getattr(snowcheck, name)))

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node):
        output = getattr(node, "workeroutput", {})  # a worker that crashed has none
        _rules_found.update(output.get("rules_found", []))

    def pytest_sessionfinish(self, session, exitstatus):
        if hasattr(self.config, "workeroutput"):
            self.config.workeroutput["rules_found"] = sorted(_rules_found)
            return
        # A test that failed may have stopped before its finding, and the run has failed anyway.
        if exitstatus != pytest.ExitCode.OK or not _is_whole_suite(self.config):
            return
        self.rules_without_finding = [rule for rule in RULES if rule not in _rules_found]
        if self.rules_without_finding:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter):
        if not self.rules_without_finding:
            return
        terminalreporter.section("FAILED: no test got a finding of these rules", red=True)
        for rule in self.rules_without_finding:
            terminalreporter.line(rule)
        terminalreporter.line("For each, add a test that checks a file with that fault.")
