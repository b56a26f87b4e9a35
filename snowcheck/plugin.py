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
        """compliance-checker calls this first. There is nothing to prepare."""

    def check_snow_cci(self, ds: Any) -> list[Result]:
        """Runs every snowcheck rule for one file."""
        # compliance-checker loads every suite at its start, so the slow imports wait until here.
        from snowcheck.common.wording import printable
        from snowcheck.engine.order import RULES
        from snowcheck.reading.netcdf import path_of

        # A file is read faster through its path. But a dataset on a server has no path here.
        path = Path(path_of(ds))
        if path.is_file():
            report = snowcheck.check(path)
        else:
            report = snowcheck.check(ds)

        results = []
        passed_rules = set(report.ran)
        for finding in report.findings:
            weight = _WEIGHTS[finding.severity]
            results.append(Result(weight, False, finding.rule, [printable(finding.message)]))
            passed_rules.discard(finding.rule)
            # A rule has not passed either if its finding is shown as part of another one.
            passed_rules -= {folded.rule for folded in finding.folded}
        for rule_id in sorted(passed_rules):
            results.append(Result(_WEIGHTS[RULES[rule_id].severity], True, rule_id))
        return results
