"""A fingerprint follows its finding and the pixels, and nothing else."""

import re
import tomllib

import numpy as np
import pytest
import snowcheck
from products import Spec, Var
from small_release import Release, as_json, day, with_a_blizzard, with_pixel
from snowcheck.checks.fault import Fault
from snowcheck.engine.fingerprinting import fingerprints_in_file
from snowcheck.engine.options import Options, load_catalog
from snowcheck.pixels.scan import scan
from snowcheck.pixels.statistics import Coding
from snowcheck.reading.netcdf import opened
from snowcheck.reports.waivers import waiver_lines


@pytest.fixture
def release(tmp_path):
    return Release(tmp_path)


def fingerprint(report, rule):
    (finding,) = [finding for finding in report.findings if finding.rule == rule]
    assert re.fullmatch("[0-9a-f]{16}", finding.fingerprint)
    return finding.fingerprint


def pasted(report):
    """The waivers that --verbose prints."""
    text = "\n".join(report.lines(verbosity=1))
    return "\n".join(re.findall(r"(?m)^\[\[waivers\]\]\n(?:.+\n)+", text))


def with_late_time(spec, hours):
    spec["time"].values += hours
    return spec


@pytest.mark.parametrize(
    ("rule", "one", "other"),
    [
        (
            "global.product-version",
            lambda s: s.set({"product_version": "3"}),
            lambda s: s.set({"product_version": "4"}),
        ),
        ("time.value", lambda s: with_late_time(s, 24), lambda s: with_late_time(s, 48)),
        ("pixels.undefined-code", lambda s: with_pixel(s, 777), lambda s: with_pixel(s, 777, column=561)),
        ("pixels.undefined-code", lambda s: with_pixel(s, 777), lambda s: with_pixel(with_pixel(s, 777), 50, row=301)),
        (
            "pixels.undefined-code",
            lambda s: with_pixel(s, 777, "swe_std"),
            lambda s: with_pixel(s, 777, "swe_std", column=561),
        ),
    ],
)
def test_it_changes_with_the_finding_or_its_pixels(release, rule, one, other):
    assert fingerprint(release.check_file(one(day(1))), rule) != fingerprint(release.check_file(other(day(1))), rule)


def test_it_stays_when_the_file_is_moved_rechunked_or_stamped(release, tmp_path):
    def faulty():
        return with_pixel(with_pixel(with_late_time(day(1), 12), 777), 777, "swe_std").set({"swe:units": "m"})

    def fingerprints(report):
        return {finding.key: finding.fingerprint for finding in report.findings if not finding.mendable}

    first = fingerprints(release.check_file(faulty()))
    assert len(set(first.values())) == 4
    spec = faulty().set({"comment": "Other words.", "id": "wrong", "swe:long_name": None})
    for name in spec.layers:
        spec[name].storage = {"zlib": True, "shuffle": False, "chunksizes": (1, 100, 333)}
    path = spec.write(tmp_path / "elsewhere")
    assert fingerprints(snowcheck.check(path, config=release.config)) == first
    stamped = snowcheck.stamp(path, config=release.config, new_tracking_id=True)
    assert stamped.changes and fingerprints(stamped.report).items() <= first.items()
    assert len(fingerprints(stamped.report)) >= 3


@pytest.mark.parametrize("dtype", ["u1", "i2", "u2", "i4", "f4"])
def test_the_checksum_of_a_layer_follows_each_pixel_and_not_the_storage(tmp_path, dtype):
    coding = Coding("angle", 0, 255 if dtype == "u1" else 9000, fills=(9999,))

    def checksum(pixels, north_first=False, **storage):
        step = -1 if north_first else 1
        variables = {
            "lat": Var("f8", ("lat",), {}, np.arange(40.0)[::step]),
            "angle": Var(dtype, ("lat", "lon"), {}, pixels[::step], storage=storage),
        }
        with opened(str(Spec("a.nc", {"lat": 40, "lon": 60}, variables, {}).write(tmp_path))) as reader:
            return scan(reader, [coding]).layers["angle"].checksum

    pixels = np.random.default_rng(0).integers(0, 9000, (40, 60)).astype(dtype)
    pixels[:20] = np.array(777).astype(dtype)  # so that some chunks have one value
    first = checksum(pixels)
    assert checksum(pixels, zlib=True, shuffle=True, chunksizes=(10, 25)) == first
    assert checksum(pixels, north_first=True, zlib=True, shuffle=False, chunksizes=(7, 60)) == first
    changed = [pixels[::-1], pixels[:, ::-1]]
    for difference in (1, 255, 256)[: 1 + pixels.itemsize]:
        changed.append(pixels.copy())
        changed[-1][30:31, 30] += difference
    assert len({first, *map(checksum, changed)}) == 1 + len(changed)


def test_the_words_of_a_message_do_not_count_and_equal_faults_are_told_apart():
    subject = Options(load_catalog()).identify("19930101-ESACCI-L3C_SNOW-SWE-SSMIS_DMSP-fv4.0.nc")

    def of(rule, *messages):
        faults = [Fault(message, "time", rule=rule) for message in messages]
        return fingerprints_in_file(faults, subject)

    assert of("time.steps", "time has 2 steps; expected 1") == of("time.steps", "1 step is due, and there are 2")
    assert of("time.steps", "time has 2 steps; expected 1") != of("time.steps", "time has 3 steps; expected 1")
    assert len({*of("pixels.season", "Siberia", "Europe"), *of("pixels.season", "Europe")}) == 3


def test_equal_messages_keep_their_own_fingerprints_in_a_batch_and_in_the_cache(tmp_path):
    release = Release(tmp_path, with_pixel(day(1), 777), with_pixel(day(2), 777))
    alone = [snowcheck.check(path, config=release.config).findings[0].fingerprint for path in release.paths]
    assert len(set(alone)) == 2
    for jobs in (2, 1):
        report = release.check(jobs=jobs, cache_dir=tmp_path / "cache")
        assert [file["findings"][0]["fingerprint"] for file in as_json(report)["files"]] == alone


def test_a_pasted_waiver_covers_the_day_that_was_reviewed_and_then_lapses(tmp_path):
    release = Release(tmp_path, day(1), day(2), with_a_blizzard(day(3)), day(4))
    waiver = pasted(release.check())
    assert tomllib.loads(waiver)["waivers"][0]["files"] == release.paths[2].name
    release.configure(waiver)
    release.put(day(5))  # another file makes no difference
    assert release.check(strict=True).verdict == "passed"

    release.put(with_pixel(with_a_blizzard(day(3)), 1))
    for partial in (False, True):
        odd_day, lapsed = release.check(partial=partial).findings
        assert (odd_day.rule, odd_day.waived) == ("batch.odd-day", None)
        assert lapsed.rule == "config.unused-waiver" and "snowcheck.toml:2" in lapsed.message
        assert "has lapsed" in lapsed.message

    release.put(day(3))
    assert ["is unused" in finding.message for finding in release.check().findings] == [True]


def test_all_waivers_can_be_pasted_at_once_and_cover_nothing_else(tmp_path):
    wrong = {"product_version": "3"}
    release = Release(tmp_path, day(1).set(wrong), with_pixel(day(2), 777).set(wrong), day(4).set(wrong))
    waivers = pasted(release.check())
    assert waivers.count("global.product-version") == 1
    release.configure(waivers)
    assert release.check(strict=True).verdict == "passed"
    release.paths[1].unlink()
    release.put(day(4).set({"product_version": "4"}))
    report = release.check()
    assert [len(file.errors) for file in report.reports] == [0, 1]
    assert [f.days for f in report.findings if f.rule == "batch.missing-days" and not f.waived] == [("1993-01-02",)]


def test_a_finding_across_files_follows_the_compared_value_and_days_without_snow(tmp_path):
    def snowless(number, water_at):
        spec = day(number).set({"title": f"Title {water_at}"})
        for name in spec.layers:
            spec[name].values[spec[name].values > 0] = 0
            with_pixel(spec, -10, name, column=water_at)
        return spec

    release = Release(tmp_path, snowless(1, 560), snowless(2, 560), snowless(3, 561))
    rules = ["batch.static-mask", "batch.attribute-drift"]
    first = release.check(select=rules)
    release.put(snowless(3, 562))
    second = release.check(select=rules)
    for rule in rules:
        assert fingerprint(first, rule) != fingerprint(second, rule)


def test_a_waiver_quotes_any_file_name(release):
    name = 'a "b" [1]*\x1b.nc'
    (finding,) = release.check_file(with_pixel(day(1), 777)).findings
    release.configure("\n".join(waiver_lines(finding, [name])))
    path = release.put(with_pixel(day(1), 777)).rename(release.archive / name)
    waived = [finding.rule for finding in snowcheck.check(path, config=release.config).findings if finding.waived]
    assert waived == ["pixels.undefined-code"]


def test_a_fingerprint_that_was_cut_short_is_refused(release):
    release.configure('[[waivers]]\nrule = "pixels"\nfiles = "*"\nreason = "r"\nfingerprint = "abc"')
    with pytest.raises(snowcheck.UsageError, match=r"snowcheck.toml:6: .*16 hexadecimal digits"):
        release.check()


def test_a_further_day_in_a_finding_leaves_the_reviewed_days_waived(tmp_path):
    other = {"institution": "Another one"}
    release = Release(tmp_path, day(1), day(2).set(other), day(4), day(5))
    options = {"select": ["batch.missing-days", "batch.attribute-drift", "config"], "header_only": True}
    release.configure(pasted(release.check(**options)))
    release.put(day(7).set(other))

    def findings():
        return {(f.rule, f.days, f.waived is not None) for f in release.check(**options).findings}

    assert findings() == {
        ("batch.attribute-drift", ("1993-01-02",), True),
        ("batch.attribute-drift", ("1993-01-07",), False),
        ("batch.missing-days", ("1993-01-03",), True),
        ("batch.missing-days", ("1993-01-06",), False),
    }
    release.put(day(2).set({"institution": "A third one"}))
    assert {
        ("batch.attribute-drift", ("1993-01-02", "1993-01-07"), False),
        ("config.unused-waiver", (), False),
    } < findings()
