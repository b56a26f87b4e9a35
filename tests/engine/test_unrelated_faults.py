"""A fault never stands for another one with which it has nothing to do."""

import numpy as np
import pytest
import snowcheck
from products import whole


def test_a_warning_does_not_stand_for_rules_that_a_silenced_error_kept_from_running(tmp_path):
    spec = whole().set({"swe:ancillary_variables": None, "swe:long_name": None})
    del spec.variables["swe_std"]
    report = snowcheck.check(spec.write(tmp_path), ignore=["layer.missing"])
    warnings = {finding.rule for finding in report.warnings}
    assert warnings == {"layer.long-name", "file.rules-skipped"}


@pytest.mark.parametrize(("retyped", "other"), [("swe", "swe_std"), ("swe_std", "swe")])
def test_a_wrong_type_explains_nothing_in_another_layer(tmp_path, retyped, other):
    spec = whole().retype(retyped, "f4").set({f"{other}:actual_range": np.array([0, 1], "i2")})
    errors = snowcheck.check(spec.write(tmp_path)).errors
    assert [(finding.rule, finding.variable) for finding in errors] == [
        ("layer.data-type", retyped),
        ("pixels.actual-range", other),
    ]
