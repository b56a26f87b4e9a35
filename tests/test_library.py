"""snowcheck.check as a library call."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import netCDF4
import numpy as np
import pytest
import snowcheck
from products import COARSE, Var, brief, found_in, product


@pytest.fixture
def faulty(tmp_path):
    spec = product(COARSE).set({"swe:units": "m"})
    spec["swe"].pixels[700, 0] = 600
    return spec.write(tmp_path)


def python(code, *arguments):
    done = subprocess.run([sys.executable, "-c", code, *map(str, arguments)], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_the_report(faulty, capfd):
    report = snowcheck.check(faulty)
    assert [(f.rule, f.severity, f.variable, f.attribute, f.count) for f in found_in(report)] == [
        ("layer.units", "error", "swe", "units", None),
        ("pixels.undefined-code", "error", "swe", None, 1),
    ]
    assert not report.ok
    with pytest.raises(snowcheck.ComplianceError, match=r"has 2 errors:\n.*'m'; expected 'mm'"):
        report.raise_for_errors()
    assert capfd.readouterr() == ("", "")


def test_layer_summaries(tmp_path):
    layers = snowcheck.check(product().write(tmp_path)).layers
    pixels = 3600 * 7200
    assert {name: n for name, n in layers["scfv"].counts.items() if n} == {
        "measurement": 3,
        "Water": 1,
        "fill": pixels - 4,
    }
    assert (layers["scfv"].range, layers["satzen"].range) == ((0, 80), (1, 65.75))
    assert layers["scfv"].shares["Water"] == 1 / pixels
    swe = snowcheck.check(product(COARSE).write(tmp_path)).layers["swe"].counts
    assert (swe["no_snow"], swe["measurement"], sum(swe.values())) == (1, 2, 720 * 1440)


def test_header_only_reads_no_layer(faulty):
    report = snowcheck.check(faulty, header_only=True)
    assert (brief(report), report.layers) == ([("layer.units", "error")], {})


@pytest.mark.parametrize("mode", ["r", "a"])
def test_an_open_dataset_is_left_as_it_was(faulty, mode):
    expected = snowcheck.check(faulty)
    with netCDF4.Dataset(faulty, mode) as dataset:
        dataset["swe_std"].set_auto_mask(False)
        assert snowcheck.check(dataset) == expected
        assert dataset.isopen()
        assert (dataset["swe"].mask, dataset["swe"].scale, dataset["swe_std"].mask) == (True, True, False)
        assert np.ma.is_masked(dataset["swe"][0, 700, 0])
    assert brief(snowcheck.check(dataset))[0] == ("file.unreadable", "error")


def test_calls_from_several_threads(faulty):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(snowcheck.check, [faulty] * 8)) == [snowcheck.check(faulty)] * 8


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"profile": "SCFV-MODIS-fv4.0"}, "did you mean 'SCFV-MODIS_TERRA-fv4.0'"),
        ({"select": "pixel.undefined-code"}, "did you mean 'pixels.undefined-code'"),
        ({"rules": "nowhere"}, "no such folder"),
    ],
)
def test_bad_arguments_raise(faulty, arguments, message):
    with pytest.raises(snowcheck.UsageError, match=message):
        snowcheck.check(faulty, **arguments)


def test_no_cache_is_used_unless_asked(faulty, tmp_path):
    report = snowcheck.check(faulty)
    assert os.listdir(os.environ["SNOWCHECK_CACHE_DIR"]) == []
    assert [snowcheck.check(faulty, cache_dir=tmp_path / "cache") for _ in range(2)] == [report] * 2
    assert any((tmp_path / "cache").iterdir())


def test_importing_and_help_load_nothing_heavy():
    code = "import sys, snowcheck, snowcheck.cli; print(sorted({'numpy', 'netCDF4', 'yaml'} & set(sys.modules)))"
    assert python(code) == "[]\n"


def test_the_bundled_udunits_is_loaded_and_nothing_is_left_changed():
    code = """
import ctypes.util, os, sys
before = ctypes.util.find_library, dict(os.environ)
from snowcheck.common import units
assert units.equal("%", "percent") and not units.equal("mm", "m")
assert before == (ctypes.util.find_library, dict(os.environ))
print(sys.modules["cfunits.units"]._udunits._name)
"""
    assert "cf_units" in python(code)


def test_nothing_touches_the_network(tmp_path):
    """The file names another standard name table than the bundled one, which stock compliance-checker fetches."""
    code = """
import sys
calls = []
sys.addaudithook(lambda event, _: event in ("socket.connect", "socket.getaddrinfo") and (calls.append(event) or 1 / 0))
import snowcheck
print(snowcheck.check(sys.argv[1]).ok, snowcheck.stamp(sys.argv[1]).report.ok, calls)
"""
    assert python(code, product().write(tmp_path)) == "True True []\n"


def test_a_cf_fault_among_many_variables_is_found(tmp_path):
    spec = product(COARSE)
    spec.variables |= {f"v{n}": Var("i2", ("time", "lat", "lon"), {"long_name": "x", "units": "m"}) for n in range(80)}
    spec.set({"v41:units": "buckets"})
    report = snowcheck.check(spec.write(tmp_path), header_only=True)
    assert [(f.rule, f.variable) for f in found_in(report) if f.rule.startswith("cf.")] == [("cf.units", "v41")]
