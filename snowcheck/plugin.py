"""snowcheck's rules as a compliance-checker suite: `compliance-checker --test snow_cci FILE`."""

from pathlib import Path
from typing import Any

from compliance_checker.base import BaseCheck, BaseNCCheck, Result

import snowcheck

_WEIGHTS = {"error": BaseCheck.HIGH, "warning": BaseCheck.MEDIUM, "note": BaseCheck.LOW}


class SnowCciCheck(BaseNCCheck, BaseCheck):  # type: ignore[misc]
    register_checker = True
    _cc_spec = "snow_cci"
    _cc_spec_version = "1"
    _cc_checker_version = snowcheck.__version__
    _cc_description = "ESA Snow CCI products, by snowcheck"
    _cc_url = "http://snow-cci.enveo.at/"
    _cc_display_headers = {3: "Errors", 2: "Warnings", 1: "Notes"}  # noqa: RUF012

    def setup(self, ds: Any) -> None:
        """Nothing to prepare."""

    def check_snow_cci(self, ds: Any) -> list[Result]:
        """Runs every snowcheck rule for one file."""
        from snowcheck.common.wording import printable
        from snowcheck.engine.order import RULES
        from snowcheck.reading.netcdf import path_of

        # By its path a file takes the tuned path; compliance-checker also opens what has none.
        path = Path(path_of(ds))
        report = snowcheck.check(path if path.is_file() else ds)
        findings = [finding for shown in report.findings for finding in (shown, *shown.folded)]
        failed = [
            Result(_WEIGHTS[f.severity], False, f.rule, [printable(f.message)])
            for f in report.findings
        ]
        # A rule that did not run, or whose finding is folded into another, has not passed.
        passed_rules = sorted(report.ran - {finding.rule for finding in findings})
        passed = [Result(_WEIGHTS[RULES[rule].severity], True, rule) for rule in passed_rules]
        return failed + passed
