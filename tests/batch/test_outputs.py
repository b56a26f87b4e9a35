"""Reports and the manifest are written whole or not at all, and never onto an input."""

import json
import os
import re
import resource
import signal
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import h5py
import pytest
import snowcheck
from batches import series
from products import COARSE
from snowcheck.common import limits

CHECK = ("check", "batch", "--header-only")


@pytest.fixture
def batch(tmp_path):
    return [spec.write(tmp_path / "batch") for spec in series(3)]


def files_of_at_most(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def python(code, *arguments, **options):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, **options)


@pytest.mark.parametrize("option", ["--output", "--manifest"])
def test_a_failed_write_leaves_the_old_file(tmp_path, batch, cli, option):
    (tmp_path / "old.json").write_text("the old one")
    ran = cli(*CHECK, "--no-cache", option, "old.json", preexec_fn=files_of_at_most(200))
    assert ran.status == 2 and "cannot write old.json: File too large" in ran.err
    assert (tmp_path / "old.json").read_text() == "the old one"
    assert sorted(os.listdir(tmp_path)) == ["batch", "old.json"]


def test_a_kill_while_writing_leaves_the_old_file(tmp_path):
    code = """
import os, pathlib, sys
from snowcheck.common.drafts import write_whole
def pieces():
    yield bytes(100_000)
    os.kill(os.getpid(), 9)
write_whole(pathlib.Path(sys.argv[1]), pieces())
"""
    (tmp_path / "SUMS").write_text("the old one")
    assert python(code, tmp_path / "SUMS").returncode == -signal.SIGKILL
    assert (tmp_path / "SUMS").read_text() == "the old one"


def test_a_full_standard_output_is_named(tmp_path, batch):
    command = [sys.executable, "-m", "snowcheck", *CHECK]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, cwd=tmp_path)
    assert done.returncode == 2
    assert done.stderr.endswith(b"to standard output: No space left on device\n")


def test_a_link_and_the_permissions_stay(tmp_path, batch, cli):
    (tmp_path / "real.json").touch()
    (tmp_path / "real.json").chmod(0o640)
    (tmp_path / "link.json").symlink_to("real.json")
    (tmp_path / "SUMS").symlink_to("not-there-yet")
    assert cli(*CHECK, "-o", "link.json", "--manifest", "SUMS").status == 0
    assert (tmp_path / "link.json").is_symlink() and (tmp_path / "SUMS").is_symlink()
    assert json.loads((tmp_path / "real.json").read_text())["summary"]["files"] == 3
    assert stat.S_IMODE((tmp_path / "real.json").stat().st_mode) == 0o640
    (tmp_path / "usual").touch()
    assert (tmp_path / "not-there-yet").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_pipes_and_devices_are_written_directly(tmp_path, batch, cli):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    with open(reader) as pipe:
        assert cli(*CHECK, "--manifest", "pipe").status == 0
        assert len(pipe.readlines()) == 3


def test_standard_output_may_be_a_file_that_the_shell_has_open(tmp_path, batch):
    command = [sys.executable, "-m", "snowcheck", *CHECK, "--format", "json", "-o", "/dev/fd/1"]
    with open(tmp_path / "log", "a+") as log:
        print("before", file=log, flush=True)
        subprocess.run(command, stdout=log, cwd=tmp_path, check=True)
        log.seek(0)
        assert log.readline() == "before\n" and json.load(log)["summary"]["files"] == 3


@pytest.fixture
def inputs(tmp_path, batch, cli):
    """The files of a run that has every kind of input."""
    batch[1].write_bytes(b"")
    texts = {
        "header.cdl": cli("template", COARSE).out,
        "v4.json": '{"schema_version": 1, "files": []}',
        "list.txt": "header.cdl\nbatch",
        "snowcheck.toml": "strict = false",
        "own.yaml": "format: 1\nname: swe",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    return [batch[0], batch[1], *(tmp_path / name for name in texts)]


def test_the_command_overwrites_no_input(tmp_path, inputs, cli):
    arguments = "check", "--files-from", "list.txt", "--previous", "v4.json", "--rules", "own.yaml"
    for path in inputs:
        before = path.read_bytes()
        for option in ("--output", "--manifest"):
            ran = cli(*arguments, option, path)
            assert ran.status == 2 and "is not overwritten" in ran.err
        assert path.read_bytes() == before
    assert os.listdir(os.environ["SNOWCHECK_CACHE_DIR"]) == []  # no run has started


def test_the_library_overwrites_no_input_under_any_name(tmp_path, inputs, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = {"files_from": "list.txt", "previous": "v4.json", "rules": "own.yaml", "config": True}
    release = snowcheck.check_release([], header_only=True, **options)
    for number, path in enumerate(inputs):
        before = path.read_bytes()
        os.symlink(path, f"soft{number}")
        os.link(path, f"hard{number}")
        for name in (f"soft{number}", f"hard{number}", f"batch/../{os.path.relpath(path)}"):
            with pytest.raises(snowcheck.UsageError, match="is not overwritten"):
                snowcheck.check_release([], manifest=name, **options)
            with monkeypatch.context() as elsewhere:
                elsewhere.chdir("batch")
                with pytest.raises(snowcheck.UsageError, match="is not overwritten"):
                    release.write(tmp_path / name)
        assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--previous a --previous b", "--previous takes one file"),
        ("--manifest a --manifest b", "--manifest takes one file"),
        ("--files-from a --files-from b", "--files-from takes one file"),
        ("--config a --config b", "--config takes one file"),
        ("--manifest a -o ./a", "--manifest needs a file of its own"),
        ("-o batch", "it is a folder"),
        ("-o nowhere/a", "nowhere does not exist"),
        ("-o loop", "Too many levels of symbolic links"),
    ],
)
def test_arguments_that_are_refused(tmp_path, batch, cli, arguments, message):
    (tmp_path / "loop").symlink_to("loop")
    ran = cli(*CHECK, *arguments.split())
    assert ran.status == 2 and message in ran.err


def test_cdl_in_a_list_is_checked(tmp_path, batch, cli):
    (tmp_path / "broken.CDL").write_text("netcdf broken {")
    ran = cli(*CHECK, "--files-from", "-", input=b"broken.CDL\n")
    assert ran.status == 1 and "file.cdl" in ran.out


def damage_the_pixels(path):
    with h5py.File(path) as file:
        offset = file["swe"].id.get_chunk_info(0).byte_offset
    with path.open("r+b") as file:
        file.seek(offset + 10)
        file.write(b"damage" * 4)


def break_the_link(path):
    path.unlink()
    path.symlink_to("nowhere")


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: os.truncate(path, 0),
        lambda path: os.truncate(path, 5000),
        damage_the_pixels,
        break_the_link,
    ],
)
def test_a_damaged_file_keeps_its_line_in_the_manifest(tmp_path, cli, damage):
    folder = tmp_path / "back\\slash"
    names = [spec.write(tmp_path / "plain").name for spec in series(2)]
    (tmp_path / "plain").rename(folder)
    cli("check", folder.name, "--manifest", "SUMS")
    before = (tmp_path / "SUMS").read_text()
    damage(folder / names[0])
    ran = cli("check", folder, "--manifest", "SUMS")
    assert (tmp_path / "SUMS").read_text() == before
    assert "0 sums changed; kept the old line of 1 damaged" in ran.err


def test_the_run_says_which_sums_changed(tmp_path, batch, cli):
    cli(*CHECK, "--manifest", "SUMS")
    series(1)[0].set({"comment": "reprocessed"}).write(tmp_path / "batch")
    batch[2].unlink()
    ran = cli(*CHECK, "--manifest", "SUMS")
    assert f"1 sum changed ({batch[0].name}); removed 1 file" in ran.err
    assert subprocess.run(["sha256sum", "--quiet", "-c", "SUMS"], cwd=tmp_path).returncode == 0


@pytest.fixture
def earlier(batch, cli):
    return cli("check", "batch", "--format", "json").out


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_previous_report_may_come_from_a_pipe(tmp_path, batch, earlier, cli, encoding):
    batch[1].unlink()
    os.mkfifo(tmp_path / "pipe")
    with ThreadPoolExecutor() as pool:
        pool.submit((tmp_path / "pipe").write_text, earlier, encoding)
        assert "previous.lost-days" in cli("check", "batch", "--previous", "pipe").out


def test_a_previous_report_with_impossible_values(tmp_path, earlier):
    cases = [
        ("pixels", "9" * 400, "a number of 400 digits"),
        ("pixels", "9" * 5000, "a number of 5,000 digits"),
        ("pixels", "Infinity", "Infinity as the number of pixels"),
        ("pixels", '"many"', 'the text "many" as the number of pixels'),
        ("measurement", "NaN", "NaN as the share of measurement"),
        ("measurement", "-1", "-1 as the share of measurement"),
        ("mean_uncertainty", "1e999", "Infinity as the northern uncertainty"),
        ("schema_version", '"1"', 'the text "1" as its schema_version'),
        ("schema_version", "true", "true as its schema_version"),
        ("schema_version", "2", "schema version 2"),
    ]
    for key, value, message in cases:
        (tmp_path / "old.json").write_text(re.sub(f'(?<="{key}": )[^,}}]+', value, earlier))
        with pytest.raises(snowcheck.UsageError, match=message):
            snowcheck.check_release(tmp_path / "batch", previous=tmp_path / "old.json")


@pytest.mark.parametrize("option", ["--previous", "--files-from"])
def test_a_line_of_four_gigabytes_is_not_read(tmp_path, batch, cli, option):
    (tmp_path / "long").write_text('{"files": "')
    os.truncate(tmp_path / "long", 2**32)
    ran = cli(*CHECK, option, "long")
    assert ran.status == 2 and f"the limit is {limits.LONG_TEXT:,}" in ran.err


def test_a_full_folder_for_temporary_files_is_named(tmp_path):
    code = """
import snowcheck
from snowcheck.batch.spool import Spool
spool = Spool()
try:
    for _ in range(10_000):
        spool.put(bytes(1000))
except snowcheck.SnowcheckError as error:
    print(error)
"""
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    for size in (1000, 5_000_000):
        done = python(code, env=environment, preexec_fn=files_of_at_most(size))
        assert f"temporary file in {tmp_path}: File too large" in done.stdout
        assert done.stderr == ""


def test_a_path_that_needs_a_temporary_link_when_none_can_be_made(tmp_path):
    path = series(1)[0].write(tmp_path / "with [brackets]")
    code = "import sys, snowcheck; print(snowcheck.check(sys.argv[1]).errors)"
    shown = python(code, path, preexec_fn=files_of_at_most(0)).stdout
    assert "file.unreadable" in shown and "set TMPDIR" in shown
