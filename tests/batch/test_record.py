"""Samples, the library's batch call, and the report as a record of the release."""

import hashlib
import json
import subprocess
import threading

import netCDF4
import numpy as np
import pytest
import snowcheck
from batches import series
from products import COARSE, IDENTITY, ROOT, attributes_of, bare, brief, whole, window

CONFIGURATION = """
strict = true
[severity]
"global.id" = "note"
[[waivers]]
rule = "layer.units"
files = "*"
reason = "agreed"
"""


@pytest.fixture
def batch(tmp_path):
    specs = series(3)
    specs[0].set({"id": "wrong"})
    specs[1].set({"swe:units": "m"})
    (tmp_path / "snowcheck.toml").write_text(CONFIGURATION)
    return [spec.write(tmp_path / "batch") for spec in specs]


def test_a_sample_is_checked_as_a_window(tmp_path, cli):
    path = window(whole(COARSE)).write(tmp_path)
    netCDF4.Dataset(tmp_path / "elevation.nc", "w").close()
    ran = cli("check", "--samples", "--strict", ".")
    assert ran.status == 0 and "samples; 1 other file passed over" in ran.out
    assert cli("check", path).status == 1 and cli("check", "--samples", "--release", path).status == 2
    with netCDF4.Dataset(path, "a") as dataset:
        dataset["swe"][0, 5, 5] = -7
    assert ("pixels.undefined-code", "error") in brief(snowcheck.check(path, samples=True))


def test_a_window_must_lie_on_the_grid(tmp_path):
    spec = window(whole(COARSE))
    spec["lon"].values = spec["lon"].values + 0.1
    assert not snowcheck.check(spec.write(tmp_path), samples=True).ok


@pytest.mark.parametrize("east_is_negative", [False, True])
def test_a_window_across_the_date_line_is_told_so(tmp_path, east_is_negative):
    spec = window(whole(COARSE), columns=slice(1400, 1440))
    longitudes = spec["lon"].values + 5
    spec["lon"].values = np.where(longitudes > 180, longitudes - 360 * east_is_negative, longitudes)
    assert "crosses the date line" in snowcheck.check(spec.write(tmp_path), samples=True).errors[0].message


def test_the_library_and_the_command_agree(tmp_path, batch, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = cli("check", "--release", "batch", "--format", "json")
    waiting = threading.Timer(300, print)  # beside other threads, the workers cannot be forked
    waiting.start()
    try:
        release = snowcheck.check_release("batch", config=True, jobs=1)
    finally:
        waiting.cancel()
        waiting.join()
    release.write("report.json")
    written = json.loads((tmp_path / "report.json").read_text())
    assert written | {"run": None} == ran.json | {"run": None} and release.ok == (ran.status == 0)
    assert "1 rule lowered" in str(release) and "1 waived" in str(release)
    assert [snowcheck.check(path, config=True).ok for path in batch] == [True] * 3
    assert [snowcheck.check(path).ok for path in batch] == [False, False, True]


def test_strict_and_the_identity_in_the_library(tmp_path):
    path = whole(COARSE).set({"History": "twice"}).write(tmp_path)
    assert snowcheck.check(path).ok
    with pytest.raises(snowcheck.ComplianceError, match="History"):
        snowcheck.check(path, strict=True).raise_for_errors()
    (config := tmp_path / "own.toml").write_text(
        "[identity]\n" + "".join(f'{k} = "{v}"\n' for k, v in IDENTITY.items())
    )
    result = snowcheck.stamp(bare(COARSE).write(tmp_path), profile=COARSE, config=config)
    assert attributes_of(result.path)["creator_name"] == IDENTITY["creator_name"]


def test_the_record_of_the_run(tmp_path, batch, cli, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    arguments = "check", "batch", "--header-only", "--ignore", "cf.naming", "--format", "json", "--format", "html"
    cli(*arguments, "-o", "a.json", "-o", "a.html")
    run = json.loads((tmp_path / "a.json").read_text())["run"]
    assert (run["time"], run["ignore"], run["lowered"]) == ("1970-01-02T00:00:00Z", ["cf.naming"], ["global.id"])
    assert run["waivers"][0]["reason"] == "agreed" and run["versions"]["standard_name_table"].isdigit()
    digest = hashlib.sha256((ROOT / "rules/swe.yaml").read_bytes()).hexdigest()
    assert digest in json.dumps(run["rule_sets"]) and digest in (tmp_path / "a.html").read_text()


def test_the_manifest_verifies_the_delivery(tmp_path, batch, cli):
    def verified():
        return subprocess.run(["sha256sum", "--quiet", "-c", "SUMS"], cwd=tmp_path / "batch").returncode == 0

    cli("check", "batch", "--header-only")  # cached without sums
    for _ in ("made", "from the cache"):
        report = cli("check", "batch", "--header-only", "--manifest", "batch/SUMS", "--format", "json").json
        assert [file["sha256"] for file in report["files"]] == [
            hashlib.sha256(p.read_bytes()).hexdigest() for p in batch
        ]
        assert verified() and len((tmp_path / "batch/SUMS").read_text().splitlines()) == 3
    batch[0].write_bytes(b"lost")
    assert not verified()
