"""Finding files, worker processes, the cache and Dask."""

import contextlib
import json
import os
import pty
import re
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import netCDF4
import psutil
import pytest
from batches import series
from products import COARSE, whole
from snowcheck.cache.database import FILE_NAME
from snowcheck.pixels.cores import allowed_cores

COMMAND = (sys.executable, "-m", "snowcheck")
MANY = 120


@pytest.fixture
def batch(tmp_path):
    specs = series(6)
    specs[2].set({"swe:units": "m"})
    return [spec.write(tmp_path / "batch") for spec in specs]


@pytest.fixture
def many(tmp_path, batch):
    """Enough files that a run can be caught in the middle."""
    for number in range(MANY):
        (folder := tmp_path / "many" / str(number)).mkdir(parents=True)
        (folder / f"{1993 + number // 12}{number % 12 + 1:02}01{batch[0].name[8:]}").hardlink_to(batch[0])
    return tmp_path / "many"


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def cache_file():
    return Path(os.environ["SNOWCHECK_CACHE_DIR"], FILE_NAME)


def cached_rows():
    with (
        contextlib.suppress(sqlite3.Error),
        contextlib.closing(sqlite3.connect(f"file:{cache_file()}?mode=ro", uri=True)) as db,
    ):
        return db.execute("SELECT count(*) FROM entries WHERE kind != 'measurement'").fetchone()[0]
    return 0


def from_cache(ran):
    return int(re.search(r"(\d+) of \d+ results from the cache", ran.err)[1])


def as_in_a_terminal():
    """A shell starts a background job with SIGINT ignored, and its children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def alive(processes):
    def running(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    return list(filter(running, processes))


def test_other_files_are_counted_and_near_misses_reported(tmp_path, batch, cli):
    folder = batch[0].parent
    for name in ("errata.txt", "a.nc.md5", "b.NC", "c.nc4", "d.nc.part"):
        (folder / name).touch()
    (folder / "loop").symlink_to(folder)
    (folder / "latest.nc").symlink_to(batch[0])
    ran = cli("check", "batch", batch[0], f"./batch/../batch/{batch[1].name}", "--header-only", "--format", "json")
    assert (ran.json["summary"]["files"], ran.json["summary"]["passed_over"]) == (6, 2)
    assert ran.across["batch.near-miss"]["files"] == ["batch/b.NC", "batch/c.nc4", "batch/d.nc.part"]
    assert "batch.tracking-id" not in ran.across


def test_a_draft_that_was_left_behind_is_called_that(batch, cli):
    (batch[0].parent / ".abc.snowcheck-tmp").touch()
    assert "left by an interrupted run of snowcheck" in cli("check", "batch", "--names-only").out


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_list_as_people_save_it(tmp_path, batch, cli, encoding):
    (tmp_path / "list.txt").write_bytes(f'{batch[0]}\r\n\r\n# a remark\r\n "{batch[1]}" \r\n'.encode(encoding))
    report = cli("check", "--files-from", "list.txt", "--header-only", "--format", "json").json
    assert [file["path"] for file in report["files"]] == list(map(str, batch[:2]))


def test_the_report_is_the_same_for_any_jobs_and_from_the_cache(batch, cli):
    runs = [cli("check", "batch", "--format", "json", "-v", *more) for more in (["--no-cache", "-j1"], ["-j3"], [])]
    assert runs[0].results == runs[1].results == runs[2].results
    assert [(ran.status, from_cache(ran)) for ran in runs] == [(1, 0), (1, 0), (1, 6)]


def test_the_cache_never_gives_a_stale_pass(tmp_path, batch, cli):
    assert cli("check", batch[0], "--header-only").status == 0
    assert from_cache(cli("check", batch[0], "-v")) == 0
    (tmp_path / "own.yaml").write_text("format: 1\nname: swe\nfixed: {comment: other}")
    assert cli("check", batch[0], "--rules", "own.yaml").status == 1
    assert cli("check", batch[0]).status == 0
    before = batch[0].stat()
    with netCDF4.Dataset(batch[0], "a") as dataset:
        dataset["time"][:] += 48
    os.utime(batch[0], ns=(before.st_atime_ns, before.st_mtime_ns))
    assert batch[0].stat().st_size == before.st_size
    assert cli("check", batch[0]).status == 1


def test_a_locked_file_is_not_remembered_as_unreadable(batch, cli):
    import fcntl

    with batch[0].open("rb") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert "file.locked" in cli("check", batch[0]).out
    assert cli("check", batch[0]).status == 0


@pytest.mark.parametrize("trouble", ["garbage", "damaged rows", "busy", "no folder"])
def test_a_troubled_cache_costs_time_and_nothing_else(batch, cli, trouble):
    expected = cli("check", "batch", "--header-only")
    with contextlib.closing(sqlite3.connect(cache_file(), isolation_level=None)) as database:
        if trouble == "garbage":
            cache_file().write_bytes(b"garbage" * 1000)
        elif trouble == "damaged rows":
            database.execute("UPDATE entries SET entry = (SELECT entry FROM entries LIMIT 1)")
        elif trouble == "busy":
            database.execute("BEGIN EXCLUSIVE")
        ran = cli(
            "check", "batch", "--header-only", *(["--cache-dir", batch[0] / "x"] if trouble == "no folder" else [])
        )
    assert (ran.status, ran.out) == (expected.status, expected.out)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_leaves_no_worker_and_resumes(many, cli, stop):
    with subprocess.Popen(
        [*COMMAND, "check", many, "-j2"],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=as_in_a_terminal,
    ) as run:
        until(lambda: cached_rows() >= 5)
        workers = psutil.Process(run.pid).children(recursive=True)
        (os.killpg if stop == signal.SIGINT else os.kill)(run.pid, stop)
        assert run.stderr.read().strip() == (b"snowcheck: interrupted" if stop == signal.SIGINT else b"")
    assert run.returncode == (130 if stop == signal.SIGINT else -9) and len(workers) == 2
    until(lambda: not alive(workers))
    assert from_cache(cli("check", *sorted(map(str, many.rglob("*.nc")))[:20], "-v")) >= 5


def test_a_file_that_runs_out_of_time_is_an_error(batch, cli):
    (file,) = cli("check", batch[0], "--timeout", "0.001", "--format", "json").json["files"]
    assert [finding["rule"] for finding in file["findings"]] == ["file.crashed"]


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"job/cpu.max": "50000 100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "1000", "cpu/cpu.cfs_period_us": "1000"}, 1),
        ({"cpu.max": "max 100000"}, None),
    ],
)
def test_a_cgroup_quota_limits_the_cores(tmp_path, files, cores):
    for name, text in (files | {"membership": "0::/job/step"}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert allowed_cores(tmp_path, tmp_path / "membership") == (cores or len(os.sched_getaffinity(0)))


@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_a_progress_bar_and_colour(batch, no_color):
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, "check", *batch], stdout=theirs, stderr=theirs, env=os.environ | {"NO_COLOR": no_color}
    ):
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert b"6/6" in shown and b"files/s" in shown
    assert (b"\x1b[31m" in shown) == (not no_color)


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers of two threads, on loopback."""
    dask = [sys.executable, "-m", "dask"]
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        tmp_path / "scheduler.json",
    ]
    commands = [[*dask, "scheduler", "--port", "0", *local]]
    commands += [[*dask, "worker", "--nthreads", "2", nanny, *local] for nanny in ("--no-nanny", "--nanny")]
    processes = [subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd="/") for command in commands]
    try:
        text = until(
            lambda: (file := tmp_path / "scheduler.json").exists() and re.search(r"tcp://[\d.:]+", file.read_text())
        )
        yield text[0], processes[1]
    finally:
        for process in reversed(processes):
            process.terminate()
            process.wait()


def test_dask_gives_the_same_report_with_a_worker_killed_mid_run(tmp_path, many, cli, cluster):
    address, victim = cluster
    (tmp_path / "own.yaml").write_text("format: 1\nname: swe\nfixed: {comment: sent along}")
    arguments = ["check", "many", "--rules", "own.yaml", "--format", "json", "--header-only"]
    with subprocess.Popen([*COMMAND, *arguments, "--scheduler", address], stdout=subprocess.PIPE, cwd=tmp_path) as run:
        children = until(lambda: cached_rows() and psutil.Process(victim.pid).children())
        victim.kill()
        assert cached_rows() < MANY
        report = run.stdout.read().decode()
    assert json.loads(report) | {"run": None} == cli(*arguments, "--no-cache").json | {"run": None}
    assert report.count("sent along") == MANY
    until(lambda: not alive(children))


def test_a_scheduler_address_that_is_none(tmp_path, cli):
    ran = cli("check", whole(COARSE).write(tmp_path), "--scheduler", "nonsense://127.0.0.1:1")
    assert ran.status == 2 and "cannot reach a Dask scheduler" in ran.err
