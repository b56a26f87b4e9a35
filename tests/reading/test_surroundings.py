"""Where users really run: file systems without locks, other HDF5 storage, threads beside xarray."""

import ctypes
import errno
import logging
import os
import subprocess
import sys

import h5py
import netCDF4
import numpy as np
import pytest
import snowcheck
from products import COARSE, IDENTITY, ROOT, attributes_of, brief, stored_pixels, whole


def python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, timeout=200, **options
    )


@pytest.mark.skipif(sys.platform != "linux", reason="needs seccomp")
@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks(tmp_path, code):
    path = whole().set({"id": "wrong"}).write(tmp_path)
    without = ROOT / "tests/support/without_flock.py", code
    library = python(*without, "-c", "import snowcheck, sys; print(snowcheck.check(sys.argv[1]).errors[0])", path)
    assert "no file locks" in library.stdout and "HDF5_USE_FILE_LOCKING=FALSE" in library.stdout
    for command in ("stamp", "check"):
        assert python(*without, "-m", "snowcheck", command, path, "--strict").returncode == 0
    assert attributes_of(path)["id"] == path.name


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS])
def test_the_cache_works_on_a_file_system_without_locks(tmp_path, code):
    path = whole().write(tmp_path)
    command = ROOT / "tests/support/without_flock.py", code, "-m", "snowcheck", "check", "-v", "--header-only", path
    assert "without the cache" not in python(*command).stderr
    assert "1 of 1 results from the cache" in python(*command).stderr


def test_stamping_in_place_with_locks_turned_off_is_a_warning(tmp_path, cli, monkeypatch):
    path = whole().set({"id": "wrong"}).write(tmp_path)
    monkeypatch.setenv("HDF5_USE_FILE_LOCKING", "FALSE")
    assert "stamp.unguarded" not in cli("stamp", path, "--output-dir", "elsewhere").out
    ran = cli("stamp", path)
    assert ran.status == 0 and "stamp.unguarded" in ran.out and "1 warning" in ran.out


def restored(tmp_path, create):
    """A correct file whose swe is written again by `create(file, pixels)`."""
    path = whole().write(tmp_path)
    with h5py.File(path, "r+", libver=("earliest", "v110")) as file:
        pixels, attributes = file["swe"][:], dict(file["swe"].attrs)
        for axis, name in enumerate(("time", "lat", "lon")):
            file["swe"].dims[axis].detach_scale(file[name])
        del file["swe"]
        layer = create(file, pixels)
        layer.attrs.update({name: value for name, value in attributes.items() if not name.startswith(("DIM", "_Net"))})
        for axis, name in enumerate(("time", "lat", "lon")):
            layer.dims[axis].attach_scale(file[name])
    return path


@pytest.mark.parametrize("header_only", [False, True])
def test_a_filter_that_netcdf_lacks_is_named(tmp_path, header_only):
    path = restored(tmp_path, lambda file, pixels: file.create_dataset("swe", data=pixels, compression="lzf"))
    (finding,) = snowcheck.check(path, header_only=header_only).findings
    assert (finding.rule, finding.severity) == ("file.filter", "error") and "LZF" in finding.message
    with pytest.raises(snowcheck.StampError, match="LZF"):
        snowcheck.stamp(path)


def test_zstd_without_its_plugin(tmp_path):
    spec = whole()
    spec["swe"].storage = {"compression": "zstd"}
    done = python(
        "-m", "snowcheck", "check", spec.write(tmp_path), env=os.environ | {"HDF5_PLUGIN_PATH": str(tmp_path)}
    )
    assert "file.filter: swe is stored through zstd" in done.stdout and "1 error" in done.stdout


def test_unfiltered_edge_chunks_take_the_slow_path_and_say_so(tmp_path, cli):
    def create(file, pixels):
        storage = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        storage.set_chunk((1, 500, 1000))
        storage.set_deflate(4)
        assert ctypes.CDLL(h5py.h5p.__file__).H5Pset_chunk_opts(ctypes.c_int64(storage.id), 2) == 0
        layer = h5py.Dataset(
            h5py.h5d.create(file.id, b"swe", h5py.h5t.STD_I16LE, h5py.h5s.create_simple(pixels.shape), storage)
        )
        layer[:] = pixels
        return layer

    path = restored(tmp_path, create)
    ran = cli("check", path, "--strict", "--verbose")
    assert ran.status == 0 and "swe takes the slow path, because its edge chunks are stored unfiltered" in ran.err
    assert "swe_std takes" not in ran.err and cli("check", path, "--no-cache").err == ""


def test_a_file_that_this_process_has_open_in_the_same_hdf5_stays_on_the_tuned_path(tmp_path, caplog):
    """So it is under conda, where netCDF4 has opened it in the library that h5py uses."""
    path = whole().write(tmp_path)
    with h5py.File(path), caplog.at_level(logging.INFO, "snowcheck"):
        assert snowcheck.check(path).findings == () and "slow path" not in caplog.text
        with netCDF4.Dataset(path) as dataset:
            snowcheck.check(dataset)
    assert "takes the slow path, because the dataset is open already" in caplog.text


def test_a_compressed_file_without_creation_order_is_stamped(tmp_path):
    spec, path = whole().strip(), tmp_path / "out.nc"
    with h5py.File(path, "w") as file:
        for name in ("time", "lat", "lon"):
            file.create_dataset(name, data=spec[name].values).make_scale(name)
        file["time"].attrs["units"] = np.bytes_(spec["time"].attrs["units"])
        for name in spec.layers:
            layer = file.create_dataset(name, data=spec[name].values, compression="gzip", fillvalue=-32767)
            layer.attrs["_FillValue"] = np.array([-32767], "i2")
            for axis, scale in enumerate(("time", "lat", "lon")):
                layer.dims[axis].attach_scale(file[scale])
    before = stored_pixels(path, spec.layers)
    result = snowcheck.stamp(path, profile=COARSE, attributes=IDENTITY, rename=True)
    assert (brief(result.report), stored_pixels(result.path, before)) == ([], before)


THREADED_PROCESSOR = """
import sys, threading
from concurrent.futures import ThreadPoolExecutor
import numpy as np, xarray as xr, snowcheck

template = xr.load_dataset("out.nc")
writing = threading.Lock()  # to_netcdf is not safe from itself

def one_day(number):
    with writing:
        template.assign_coords(time=template.time + np.timedelta64(number, "D")).to_netcdf(f"{number}.nc")
    return len(snowcheck.stamp(f"{number}.nc", profile=sys.argv[1], rename=True).missing)

print("once")
with ThreadPoolExecutor(4) as pool:
    print(list(pool.map(one_day, range(16))))
try:
    snowcheck.stamp("nowhere.nc")
except snowcheck.StampError as error:
    print(error.rule)
"""


def test_threads_that_write_with_xarray_while_others_stamp(tmp_path):
    whole().strip().write(tmp_path)
    (tmp_path / "processor.py").write_text(THREADED_PROCESSOR)
    done = python("processor.py", COARSE, cwd=tmp_path)
    assert (done.returncode, done.stderr, done.stdout) == (0, "", f"once\n{[4] * 16}\nfile.unreadable\n")
    assert len(list(tmp_path.glob("*ESACCI*"))) == 16


def test_a_system_without_posix_gets_one_message():
    code = "import sys; sys.modules['fcntl'] = None; from snowcheck.cli import main; main()"
    done = python("-c", code, "check", ".")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "needs a POSIX system" in done.stderr
