"""The cache: each pixel is read once, and a cached report is always that of a run without the cache."""

import contextlib
import json
import logging
import mmap
import os
import pickle
import random
import re
import shutil
import sqlite3
import time
import zlib

import h5py
import netCDF4
import numpy as np
import pytest
import snowcheck
import yaml
from batches import series
from products import COARSE, IDENTITY, plain_bare
from snowcheck.cache.database import FILE_NAME
from snowcheck.cache.packing import pack, unpack
from snowcheck.cache.store import Cache
from snowcheck.engine.notebook import Notebook
from snowcheck.engine.options import Options, load_catalog

SIBERIA = (0, slice(580, 640), slice(1000, 1300))


class Release:
    """Some days of SWE, with a rule set and a configuration that can be edited."""

    def __init__(self, folder, caplog, days):
        self.folder, self.cache, self.caplog = folder, folder / "cache", caplog
        self.files = folder / "files"
        for spec in series(days):
            spec.write(self.files)
        self.rule_sets = {"swe": {}, "modis": {}}
        self.config = ""
        caplog.set_level(logging.INFO, "snowcheck")

    @property
    def paths(self):
        return sorted(self.files.glob("*.nc"))

    def settings(self):
        (self.folder / "rules").mkdir(exist_ok=True)
        for name, facts in self.rule_sets.items():
            (self.folder / f"rules/{name}.yaml").write_text(yaml.safe_dump({"format": 1, "name": name} | facts))
        (self.folder / "snowcheck.toml").write_text(self.config)
        time.sleep(0.025)  # The time stamps of a file that is newer than this are not trusted.
        return {"rules": self.folder / "rules", "config": self.folder / "snowcheck.toml"}

    def report(self, **options):
        self.caplog.clear()
        snowcheck.check_release(self.files, jobs=1, **self.settings(), **options).write(self.folder / "report.json")
        return json.loads((self.folder / "report.json").read_text()) | {"run": None}

    def files_read(self, **options):
        """Checks with the cache, and gives the number of files whose pixels were read."""
        self.last_report = self.report(cache_dir=self.cache, **options)
        return files_read(self.caplog.text)

    def stamp(self, path, **options):
        return snowcheck.stamp(path, cache_dir=self.cache, **self.settings(), **options)

    def entries(self):
        with contextlib.closing(sqlite3.connect(self.cache / FILE_NAME)) as database:
            return database.execute("SELECT name, length(entry) FROM entries").fetchall()


def files_read(log):
    found = re.search(r"(\d+) of (\d+) measurements from the cache", log)
    return int(found[2]) - int(found[1]) if found else 0


@pytest.fixture
def release(tmp_path, caplog):
    return Release(tmp_path, caplog, days=2)


def of_version(**facts):
    return {"versions": {"1.0": facts}}


KNOWN_777 = {
    "releases": ["swe 1.0"],
    "rule": "pixels.undefined-code",
    "variables": ["swe"],
    "found": "777",
    "reason": "known",
}
# Each edit of a rule set: its name, its facts, and whether the pixels must be read again.
RULE_SET_EDITS = {
    "doi": ("swe", of_version(doi={"SWE": "10.5285/0123456789abcdef"}), False),
    "gap": ("swe", of_version(gaps=["1993-01-05/1993-01-06"]), False),
    "deviation": ("swe", {"deviations": [KNOWN_777]}, False),
    "default": ("swe", {"defaults": {"comment": "Another comment."}}, False),
    "long name": ("swe", {"layers": {"value": {"long_name": "Water in the snow"}}}, False),
    "another product": ("modis", {"plausibility": {"much_snow": 7}}, False),
    "colour": ("swe", {"codes": {-10: {"colour": "#000000"}}}, False),
    "threshold": ("swe", {"plausibility": {"least_peak": 400}}, True),
    "range": ("swe", {"layers": {"value": {"measured": [0, 60]}}}, True),
}
CONFIGURATIONS = [
    "",
    'ignore = ["pixels.actual-range"]',
    '[severity]\n"pixels.undefined-code" = "note"',
    '[[waivers]]\nrule = "pixels.snow-values"\nfiles = "*"\nreason = "Looked at."',
]


def test_only_codes_and_thresholds_make_it_read_the_pixels_again(release):
    assert release.files_read() == 2
    for config in CONFIGURATIONS:
        release.config = config
        assert release.files_read() == 0
    release.config = ""
    for edit, (name, facts, reads_again) in RULE_SET_EDITS.items():
        release.rule_sets = {name: facts}
        assert (edit, release.files_read()) == (edit, 2 * reads_again)
        assert "0 of 2 results from the cache" in release.caplog.text


def test_a_release_is_checked_stamped_and_summed_with_one_reading(release, cli):
    time.sleep(0.025)
    steps = [
        ["check", "files"],
        ["stamp", "files", "--set", "comment=Reprocessed."],
        ["stamp", "files", "--output-dir", "new"],
        ["check", "new", "--manifest", "sums.txt", "--format", "json"],
    ]
    runs = [cli(*step, "-v") for step in steps]
    assert [files_read(ran.err) for ran in runs] == [2, 0, 0, 0]
    assert all("2 of 2 measurements" in ran.err for ran in runs[1:])
    assert runs[-1].results == cli(*steps[-1], "--no-cache").results
    assert files_read(cli("stamp", "files", "--set", "lon:add_offset=180", "-v").err) == 2


@pytest.mark.parametrize("convert", [False, True])
def test_what_stamping_has_measured_is_not_read_again(release, convert):
    shutil.rmtree(release.files)
    bare = plain_bare().write(release.folder)
    release.stamp(bare, profile=COARSE, attributes=IDENTITY, output_dir=release.files, convert=convert)
    assert release.files_read() == 0
    assert release.last_report == release.report()


@contextlib.contextmanager
def silent_damage(path):
    """Gives a function that damages a chunk and leaves the time stamps alone, as a failing disk does.

    The system stamps the time only at the first write to a page of a memory map.
    """
    with h5py.File(path) as file:
        chunk = file["swe"].id.get_chunk_info(45)
    position = chunk.byte_offset + chunk.size // 2
    with open(path, "r+b") as file, mmap.mmap(file.fileno(), 0) as content:
        content[position] = content[position]

        def damage():
            before = path.stat()
            content[position] ^= 0xFF
            if path.stat().st_ctime_ns != before.st_ctime_ns:
                pytest.skip("the system has written the page to disk in between")

        yield damage


@pytest.mark.parametrize("finder", ["stamp", "manifest"])
def test_silent_damage_is_found_by_who_reads_the_whole_file_and_is_not_forgotten(release, finder):
    path = release.paths[0]
    with silent_damage(path) as damage:
        release.files_read()
        damage()
    if finder == "stamp":
        with pytest.raises(snowcheck.StampError, match="damaged"):
            release.stamp(path, attributes={"comment": "Reprocessed."})
    else:
        assert release.files_read(manifest=release.folder / "sums.txt") == 1
        assert "pixels.damaged" in json.dumps(release.last_report)
    assert release.files_read() == 1
    assert "pixels.damaged" in json.dumps(release.last_report)


def test_one_run_with_other_settings_does_not_cost_the_measurement(release):
    release.files_read()
    release.files_read(profile="cci-2.3")
    assert release.files_read() == 0
    release.rule_sets = {"swe": {"plausibility": {"least_peak": 400}}}
    assert release.files_read() == 2
    release.rule_sets = {"swe": {}}
    assert release.files_read() == 0


def test_a_refused_stamp_keeps_what_it_has_measured(release):
    shutil.copytree(release.files, release.folder / "taken")
    with pytest.raises(snowcheck.StampError, match="already exists"):
        release.stamp(release.paths[0], output_dir=release.folder / "taken")
    assert release.files_read() == 1


def test_every_way_to_a_folder_leads_to_its_entries(release):
    release.files_read()
    (release.files / "inner").mkdir()
    (release.folder / "link").symlink_to(release.files / "inner")
    release.files = release.folder / "link/.."
    assert release.files_read() == 0


def test_a_template_with_a_date_in_the_future_is_judged_again(release, cli):
    text = cli("template", COARSE).out.replace("\n}", '\n:date_created = "29990101T000000Z" ;\n}')
    (release.folder / "future.cdl").write_text(re.sub(r'.*:date_created = "(?!2999).*', "", text))
    time.sleep(0.025)
    (warning,) = snowcheck.check(release.folder / "future.cdl", cache_dir=release.cache).warnings
    assert "in the future" in warning.message
    assert release.entries() == []


def test_a_file_that_is_written_right_after_stamping_is_read_again(release):
    """The second write may get the very time stamps of the first. Here it is made to."""
    path = release.paths[0]
    release.files_read()
    with silent_damage(path) as damage, Cache(release.cache, Options(load_catalog())) as cache:
        notebook = cache.notebook(str(path), reads_whole_file=True)
        notebook.draft = notebook.source
        notebook.note_new_name(path)
        cache.keep_measurements(str(path), notebook)
        damage()
    assert release.files_read() == 1
    assert "pixels.damaged" in json.dumps(release.last_report)


def test_a_file_that_has_just_changed_gets_no_result_in_the_cache(release):
    def state_after_a_change():
        release.paths[0].touch()
        return cache.state_of(str(release.paths[0]))

    with Cache(release.cache, Options(load_catalog())) as cache:
        assert None in (state_after_a_change() for _ in range(100))  # a busy machine may need several tries
        time.sleep(0.025)
        assert cache.state_of(str(release.paths[0]))


def test_two_files_that_change_places_are_both_read_again(release):
    release.files_read()
    swap_two_days(release, None)
    assert release.files_read() == 2


def test_the_range_of_another_variable_follows_its_attributes(release):
    with_a_variable_and_stamped(release, release.paths[0])
    with netCDF4.Dataset(release.paths[0]) as dataset:
        assert dataset["extra"].actual_range.tolist() == [0, 49]
    release.files_read()
    assert "the values run over 0, 20" in json.dumps(release.last_report)


def test_files_that_are_gone_lose_their_entries(release):
    other = release.folder / "other"
    shutil.copytree(release.files, other)
    time.sleep(0.025)
    snowcheck.check_release(other, cache_dir=release.cache, jobs=1)
    release.files_read()
    assert len(release.entries()) == 8
    size = (release.cache / FILE_NAME).stat().st_size

    gone, kept = release.paths
    gone.unlink()
    shutil.rmtree(other)
    assert release.files_read() == 0
    assert [name for name, _ in release.entries()] == [os.fsencode(kept.name)] * 2
    assert (release.cache / FILE_NAME).stat().st_size < size


def test_the_entries_of_a_disk_that_is_not_mounted_stay(release):
    release.files_read()
    with contextlib.closing(sqlite3.connect(release.cache / FILE_NAME)) as database, database:
        database.execute("UPDATE folders SET device = 'another disk'")
    release.files = release.files.rename(release.folder / "elsewhere")
    release.files_read()
    assert len(release.entries()) == 8


def test_a_full_cache_drops_its_oldest_entries(release):
    release.files_read()
    with Cache(release.cache, Options(load_catalog()), most_bytes=100_000) as cache:
        measured = cache.notebook(str(release.paths[0]), reads_whole_file=False).source
        for number in range(200):
            cache.keep_measurements(f"{number}.nc", Notebook(measured, source_has_news=True))
    names = {name for name, _ in release.entries()}
    assert b"199.nc" in names and b"0.nc" not in names
    assert (release.cache / FILE_NAME).stat().st_size <= 100_000


def test_an_entry_cannot_run_code(tmp_path):
    class Harmful:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    assert unpack("key", zlib.compress(b"key" + pickle.dumps(Harmful()))) is None
    assert not (tmp_path / "made").exists()
    assert unpack("key", pack("key", snowcheck.Severity.NOTE)) is snowcheck.Severity.NOTE


def in_the_file(change):
    """Changes a file, and puts its mtime back, as `cp -p` and `rsync` do."""

    def edit(release, path):
        before = path.stat()
        with netCDF4.Dataset(path, "a") as dataset:
            dataset.set_auto_maskandscale(False)
            change(dataset)
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    return edit


def by_stamping(**options):
    def edit(release, path):
        with contextlib.suppress(snowcheck.StampError):
            release.stamp(path, **options)

    return edit


def set_pixels(name, where, value):
    return in_the_file(lambda dataset: dataset[name].__setitem__(where, value))


def add_a_variable(dataset):
    if "extra" not in dataset.variables:
        extra = dataset.createVariable("extra", "i2", ("lat", "lon"), zlib=True)
        extra[:] = np.arange(1440) % 50
        extra.setncatts({"long_name": "extra", "units": "1", "actual_range": np.array([0, 49], "i2")})


def with_a_variable_and_stamped(release, path):
    in_the_file(add_a_variable)(release, path)
    release.files_read()
    by_stamping(attributes={"extra:valid_max": np.int16(20)})(release, path)


def swap_two_days(release, _):
    first, second, *_ = release.paths
    spare = first.rename(release.folder / "spare")
    second.rename(first)
    spare.rename(second)


def of_a_rule_set(name, facts, _):
    return lambda release, path: release.rule_sets.update({name: facts})


def of_the_configuration(config):
    return lambda release, path: setattr(release, "config", config)


EDITS = [
    set_pixels("swe", (0, 600, 1100), 777),
    set_pixels("swe", SIBERIA, 0),
    set_pixels("swe_std", SIBERIA, -1),
    in_the_file(lambda dataset: dataset["swe"].setncattr("units", "m")),
    in_the_file(lambda dataset: dataset["lat"].__setitem__(slice(None), dataset["lat"][::-1])),
    swap_two_days,
    by_stamping(),
    by_stamping(attributes={"comment": "Reprocessed."}),
    by_stamping(attributes={"swe:missing_value": np.int16(777)}),
    by_stamping(date="1993-07-15", rename=True),
    by_stamping(attributes={"lat:scale_factor": -1.0}),
    by_stamping(attributes={"comment": "Only shown."}, diff=True),
    by_stamping(to_version="1.1", rename=True),
    with_a_variable_and_stamped,
    *(of_a_rule_set(*edit) for edit in RULE_SET_EDITS.values()),
    *map(of_the_configuration, CONFIGURATIONS[1:]),
]
WAYS_TO_CHECK = [{}, {}, {}, {"header_only": True}, {"profile": COARSE}, {"select": "pixels"}, {"profile": "cci-2.3"}]
ROUNDS = int(os.environ.get("SNOWCHECK_CACHE_ROUNDS", 1))


@pytest.mark.parametrize("seed", range(5 * ROUNDS))
def test_after_any_edits_the_cached_report_is_the_true_one(release, seed):
    """Every five seeds share all the edits between them, in a random order."""
    edits = random.Random(seed // 5).sample(EDITS, len(EDITS))[seed % 5 :: 5]
    choose = random.Random(seed).choice
    release.files_read()
    for edit in edits:
        edit(release, choose(release.paths))
        options = choose(WAYS_TO_CHECK)
        release.files_read(**options)
        assert release.last_report == release.report(**options)
    release.files_read()
    assert release.last_report == release.report()
