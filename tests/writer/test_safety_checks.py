"""Each check that protects a file is shown to work, by a fault in the step that it guards."""

import dataclasses
import os
import subprocess
import sys

import h5py
import netCDF4
import numpy as np
import pytest
import snowcheck
from products import COARSE, ROOT, plain_bare, whole
from snowcheck.batch import stamping
from snowcheck.writer import pipeline
from snowcheck.writer.output import files, maps, new_files
from sources import DAY, MAPS, convert, dataset


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    """A helper process would not see the faults that are planted here."""
    monkeypatch.setattr(stamping, "run_safely", lambda function, *arguments: function(*arguments))


def after(monkeypatch, module, name, then):
    """Has `then` run with the same arguments whenever that function has run."""
    function = getattr(module, name)

    def both(*arguments, **options):
        function(*arguments, **options)
        then(*arguments)

    monkeypatch.setattr(module, name, both)


def with_extras(path):
    with netCDF4.Dataset(path, "a") as file:
        file.createDimension("n", 3)
        extra = file.createVariable("extra", "f4", ("lat", "lon"), zlib=True)
        extra[:] = np.where(MAPS["swe"] < 0, np.nan, MAPS["swe"])
        file.createVariable("table", "i4", ("n", "n"))[:] = np.arange(9).reshape(3, 3)
        file.createVariable("list", "i4", ("n",))[:] = [1, 2, 3]
        file.createVariable("words", str, ("n",))[:] = np.array(["a", "b", "c"], object)
        file.createGroup("group").createVariable("numbers", "i4", ("n",))[:] = [1, 2, 3]
    return path


def mirror(path, name):
    with h5py.File(path, "r+") as file:
        values = file[name][...]
        file[name][...] = np.flip(values, axis=max(0, values.ndim - 2))


@pytest.mark.parametrize("spec", [plain_bare, lambda: whole().set({"id": "x"})], ids=["rebuilt", "copied"])
@pytest.mark.parametrize("name", ["swe", "swe_std", "extra", "table", "list", "words", "group/numbers", "lat"])
def test_stamping_discards_a_copy_with_mirrored_rows(tmp_path, monkeypatch, spec, name):
    path = with_extras(spec().write(tmp_path))
    before = path.read_bytes()
    after(monkeypatch, files, "_write_copy", lambda _source, draft, _plan: mirror(draft, name))
    with pytest.raises(snowcheck.StampError, match=f"new {name.removeprefix('group/')} differs"):
        snowcheck.stamp(path, profile=COARSE)
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == before


@pytest.mark.parametrize("name", ["swe", "swe_std", "extra", "table", "list", "lat", "lon"])
def test_converting_discards_a_copy_with_mirrored_rows(tmp_path, monkeypatch, name):
    path = with_extras(plain_bare().write(tmp_path))
    after(monkeypatch, new_files, "write_maps", lambda draft, *_: mirror(draft, name))
    with pytest.raises(snowcheck.StampError, match="differs from the source"):
        convert(path, tmp_path)
    assert list(tmp_path.glob("out/*")) == []


@pytest.mark.parametrize(
    ("name", "index", "value", "words"),
    [
        ("swe", (0, 700, 4), 99, "swe differs from the source at lat 85.125, lon -178.875"),
        ("swe", (0, 700, 4), -32767, "at lat 85.125"),
        ("swe", (0, 600, 1100), 0, "at lat 60.125"),
        ("time", 0, 24, "time differs"),
    ],
)
def test_converting_finds_one_wrong_value(tmp_path, monkeypatch, name, index, value, words):
    def change(draft, *_):
        with h5py.File(draft, "r+") as file:
            file[name][index] = value

    after(monkeypatch, new_files, "write_maps", change)
    with pytest.raises(snowcheck.StampError, match=words):
        convert(dataset(), tmp_path)


def test_the_comparison_does_not_share_a_mistake_in_reading(tmp_path, monkeypatch):
    read = maps._MapCopy.read
    monkeypatch.setattr(maps._MapCopy, "read", lambda *arguments: read(*arguments)[:, ::-1])
    with pytest.raises(snowcheck.StampError, match="differs from the source"):
        convert(dataset(), tmp_path)


def test_the_comparison_does_not_share_a_mistake_in_sorting_longitudes(tmp_path, monkeypatch):
    settle = pipeline.settle_conversion

    def unsorted(*arguments):
        settled = settle(*arguments)
        lon = dataclasses.replace(settled.layout.lon, positions=np.arange(1440))
        return dataclasses.replace(settled, layout=dataclasses.replace(settled.layout, lon=lon))

    monkeypatch.setattr(pipeline, "settle_conversion", unsorted)
    with pytest.raises(snowcheck.StampError, match="differs from the source"):
        convert(dataset().roll(lon=720, roll_coords=True), tmp_path)


def test_a_file_that_changed_meanwhile_is_not_replaced(tmp_path, monkeypatch):
    path = whole().set({"id": "wrong"}).write(tmp_path)
    newer = whole(seed=1).write(tmp_path / "newer")
    content = newer.read_bytes()
    after(monkeypatch, files, "_write_copy", lambda *_: os.replace(newer, path))
    with pytest.raises(snowcheck.StampError, match="another program changed the file"):
        snowcheck.stamp(path)
    assert path.read_bytes() == content


def test_a_source_that_changes_after_it_was_measured_gives_no_copy(tmp_path, monkeypatch):
    path = whole().write(tmp_path)
    after(monkeypatch, files, "_write_copy", lambda *_: os.utime(path, (0, 0)))
    with pytest.raises(snowcheck.StampError, match="another program changed the file"):
        snowcheck.stamp(path, output_dir=tmp_path / "new")
    assert os.listdir(tmp_path / "new") == []


@pytest.mark.parametrize("dtype", ["i4", "f4"])
@pytest.mark.parametrize(("fits", "too_much"), [(32767, 32768), (-32768, -32769)])
def test_the_first_value_beyond_the_type_is_refused(tmp_path, dtype, fits, too_much):
    def write(value):
        swe = MAPS["swe"].astype(dtype)
        swe[700, 4] = value
        options = {"profile": COARSE, "date": DAY, "north_up": False, "output_dir": tmp_path}
        return snowcheck.write(MAPS | {"swe": swe}, **options)

    with pytest.raises(snowcheck.StampError, match=f"holds {too_much}, which does not fit"):
        write(too_much)
    assert write(fits).report.layers["swe"].counts["undefined"] == 1


def test_a_data_type_that_netcdf4_skips_is_not_lost(tmp_path):
    path = plain_bare().write(tmp_path)
    with h5py.File(path, "r+") as file:
        file["blob_type"] = np.dtype("V4")
        file.create_dataset("blob", (), file["blob_type"])
    with pytest.raises(snowcheck.StampError, match="cannot copy one of its data types"):
        snowcheck.stamp(path, profile=COARSE)


FULL_DISK = """
import resource, sys
from pathlib import Path
import snowcheck
from sources import COARSE, DAY, MAPS

for limit in (3_000, 20_000, 40_000, 90_000):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    try:
        snowcheck.write(MAPS, profile=COARSE, date=DAY, north_up=False, output_dir=sys.argv[1])
    except snowcheck.StampError as error:
        links = [link for link in Path("/proc/self/fd").iterdir() if link.exists()]
        held = [link.stat().st_size for link in links if sys.argv[1] in str(link.readlink())]
        print(sum(held), error, flush=True)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_write_that_fails_gives_its_space_back(tmp_path):
    paths = os.pathsep.join([str(ROOT), str(ROOT / "tests/support")])
    command = [sys.executable, "-B", "-c", FULL_DISK, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": paths})
    assert done.stdout.splitlines() == ["0 writing failed: File too large"] * 4, done.stderr
    assert list(tmp_path.iterdir()) == []
