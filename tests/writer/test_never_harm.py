"""A kill, an exception or a full disk at any moment leaves the old file or the new one, whole."""

import resource
import subprocess
import sys

import pytest
from products import COARSE, ROOT, attributes_of, bare, plain_bare, product, stored_pixels


def nearly_right():
    """Stamping a bare file takes the same steps on the disk, but three times as long to plan."""
    spec = product(COARSE).set({"swe:units": None})
    spec.name = "out.nc"
    return spec


def to_be_rebuilt():
    spec = nearly_right()
    spec["swe"].storage = {"chunksizes": (1, 144, 144)}  # without compression
    return spec


@pytest.mark.parametrize(
    ("spec", "how", "move"),
    [
        (nearly_right, "kill", "rename"),
        (nearly_right, "kill", "convert"),
        (to_be_rebuilt, "fail", "rename"),
        (nearly_right, "fail", "output_dir"),
    ],
)
def test_an_interruption_at_each_step(tmp_path, monkeypatch, spec, how, move):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    source = spec().write(tmp_path)
    driver = ROOT / "tests/support/interrupter.py"
    subprocess.run([sys.executable, driver, source, COARSE, how, move, tmp_path / "runs"], check=True)
    old, pixels = source.read_bytes(), stored_pixels(source, ["swe", "swe_std"])
    new = attributes_of(next((tmp_path / "runs/whole").glob("*ESACCI*")))
    statuses = list((tmp_path / "runs").glob("*.status"))
    assert sum(status.read_text() == {"kill": "-9", "fail": "1"}[how] for status in statuses) > 25
    states = set()
    for status in statuses:
        files = list(status.with_suffix("").iterdir())
        visible = [path for path in files if not path.name.startswith(".")]
        assert visible and all(path.name.endswith(".snowcheck-tmp") for path in files if path not in visible)
        for path in visible:
            is_old = path.read_bytes() == old
            assert is_old or (attributes_of(path) == new and stored_pixels(path, pixels) == pixels)
            assert path.name == "out.nc" or not is_old
            states.add(is_old)
    assert states == {True, False}


@pytest.mark.parametrize("spec", [bare, plain_bare])
def test_writes_that_really_fail(tmp_path, cli, spec):
    path = spec().write(tmp_path)
    before = path.read_bytes()
    for limit in (0, 5000, min(len(before) + 500, 60_000)):

        def cap(limit=limit):
            resource.setrlimit(resource.RLIMIT_FSIZE, (max(limit, 100), resource.RLIM_INFINITY))

        ran = cli("stamp", path, "--profile", COARSE, "--rename", preexec_fn=cap)
        assert ran.status == 1 and "writing failed: File too large" in ran.out
        assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)
