"""--baseline says what has changed since an earlier run, and the closing lines what was left out."""

import json
import uuid
from pathlib import Path

import jsonschema
import pytest
import snowcheck
from products import ROOT
from small_release import Release, as_json, day, with_a_blizzard, with_pixel

SCHEMA = json.loads((ROOT / "schemas/report.schema.json").read_text())


def with_baseline(release):
    path = release.folder / "first.json"
    release.check().write(path)
    return path


def changes_of(report):
    """Each finding as its rule and day of the month, and each file as its day."""
    whole = as_json(report)
    jsonschema.validate(whole, SCHEMA)

    def number(path):
        return int(Path(path).name[6:8])

    changes = {}
    for key in ("fixed", "new", "not_checked"):
        changes[key] = [(f["rule"], number(f.get("path") or f["files"][0])) for f in whole["baseline"][key]]
    for key in ("replaced", "added", "removed"):
        changes[key] = [number(path) for path in whole["baseline"][key]]
    changes["remaining"] = whole["baseline"]["remaining"]
    return {key: value for key, value in changes.items() if value}


def test_findings_and_files_are_followed_into_another_folder(tmp_path, cli):
    release = Release(tmp_path, day(1), day(2).set({"id": "wrong"}), with_pixel(day(4), 777), day(5))
    baseline = with_baseline(release)
    release.paths[0].unlink()
    release.put(day(2))
    release.put(day(3))
    release.put(day(5).set({"id": "wrong"}))
    release.archive = release.archive.rename(tmp_path / "moved")

    assert changes_of(release.check(baseline=baseline)) == {
        "fixed": [("global.id", 2), ("batch.missing-days", 3)],
        "new": [("global.id", 5)],
        "remaining": 1,
        "replaced": [2, 5],
        "added": [3],
        "removed": [1],
    }
    ran = cli("check", "moved", "--release", "--baseline", baseline, "-j1")
    assert ran.status == 1 and "  fixed: error global.id: id is 'wrong'" in ran.out
    assert "2 findings fixed, 1 new, 1 remaining; 2 files replaced, 1 added, 1 removed" in ran.out


def test_other_pixels_need_another_tracking_id(tmp_path):
    release = Release(tmp_path, day(1), day(2), day(3))
    baseline = with_baseline(release)
    release.put(with_pixel(day(1), 12, "swe_std"))
    release.put(with_pixel(day(2), 51).set({"tracking_id": str(uuid.uuid4())}))
    release.put(day(3).set({"history": "Some worms."}))  # not even the size changes
    report = release.check(baseline=baseline)
    (finding,) = report.findings
    assert (finding.rule, finding.files, report.verdict) == (
        "baseline.other-pixels",
        (str(release.paths[0]),),
        "review",
    )
    assert changes_of(report) == {"replaced": [1, 2, 3]}

    # A report with a baseline can be the next baseline.
    report.write(tmp_path / "second.json")
    assert changes_of(release.check(baseline=tmp_path / "second.json")) == {}


def test_what_was_not_checked_again_or_has_only_changed_is_not_fixed(tmp_path):
    release = Release(tmp_path, with_pixel(day(1), 777), with_pixel(day(2), 777), day(5).set({"id": "wrong"}))
    baseline = with_baseline(release)
    code = "pixels.undefined-code"

    report = release.check(baseline=baseline, header_only=True, release=False, ignore="global.id")
    assert changes_of(report) == {"not_checked": [(code, 1), (code, 2), ("global.id", 5), ("batch.missing-days", 3)]}
    assert [finding.rule for finding in report.findings] == ["baseline.not-compared"]

    release.put(with_pixel(day(1), 888))
    release.paths[1].write_bytes(release.paths[1].read_bytes()[:9000])
    release.put(day(4))
    release.paths[2].unlink()
    report = release.check(baseline=baseline)
    assert changes_of(report) == {
        "new": [(code, 1), ("file.truncated", 2), ("batch.missing-days", 3)],
        "not_checked": [(code, 2), ("global.id", 5)],
        "replaced": [1, 2],
        "added": [4],
        "removed": [5],
    }
    assert "777" in as_json(report)["baseline"]["new"][0]["was"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "No such file"),
        ("", "no whole JSON report"),
        ('{"schema_version": 2, "files": []}', "schema version 2"),
        ('{"schema_version": 1, "files": [{"path": 1, "findings": []}]}', "gives 1 as a path"),
        ('{"schema_version": 1, "files": [{"path": "a", "size": "b", "findings": []}]}', "as a size"),
    ],
)
def test_a_bad_baseline_stops_the_run(tmp_path, text, cause):
    if text is not None:
        (tmp_path / "first.json").write_text(text)
    with pytest.raises(snowcheck.UsageError, match=f"--baseline .*{cause}"):
        snowcheck.check_release("a.nc", names_only=True, baseline=tmp_path / "first.json")


def test_the_baseline_is_not_overwritten(tmp_path):
    baseline = tmp_path / "first.json"
    snowcheck.check_release("a.nc", names_only=True).write(baseline)
    with pytest.raises(snowcheck.UsageError, match="the report of --baseline"):
        snowcheck.check_release("a.nc", names_only=True, baseline=baseline, outputs=baseline)


@pytest.mark.parametrize(
    ("days", "options", "is_a_part"),
    [
        ((1, 2, 3), {}, True),
        ((2, 3, 4, 5), {}, True),
        ((1, 3, 5), {}, False),
        ((1, 2), {"period": "documented"}, False),
        ((1, 2), {"release": False}, False),
    ],
)
def test_the_closing_lines_say_if_only_a_part_of_the_period_was_checked(tmp_path, days, options, is_a_part):
    names = [f"1993010{number}-ESACCI-L3C_SNOW-SWE-SSMIS_DMSP-fv9.0.nc" for number in days]
    report = snowcheck.check_release(names, names_only=True, config=Release(tmp_path).config, **options)
    assert ("only a part of the documented period" in str(report)) == is_a_part
    assert ("documented period, 1993-01-01/1993-01-05" in "".join(report.lines())) == is_a_part


def test_a_version_without_an_end_gets_none_in_the_closing_lines():
    report = snowcheck.check_release("19930101-ESACCI-L3C_SNOW-SWE-SSMIS_DMSP-fv9.0.nc", names_only=True)
    assert "documented period, which starts on 1979-01-02;" in "".join(report.lines())


def test_a_run_on_fewer_files_fixes_nothing(tmp_path):
    release = Release(tmp_path, day(1), day(2), with_a_blizzard(day(3)).set({"institution": "Another"}), day(4), day(6))
    baseline = with_baseline(release)
    for path in release.paths[:2] + release.paths[3:]:
        path.unlink()
    changes = changes_of(release.check(baseline=baseline))
    assert "fixed" not in changes
    assert set(changes["not_checked"]) == {
        ("batch.attribute-drift", 3),
        ("batch.odd-day", 3),
        ("batch.missing-days", 5),
        ("name.period", 6),
    }

    release.put(day(3))
    assert set(changes_of(release.check(baseline=baseline))["fixed"]) == {
        ("batch.attribute-drift", 3),
        ("batch.odd-day", 3),
    }


def test_removing_a_spare_file_fixes_its_finding_unless_the_run_is_partial(tmp_path):
    release = Release(tmp_path, day(1), day(2).set({"tracking_id": day(1).attrs["tracking_id"]}))
    baseline = with_baseline(release)
    release.paths[1].unlink()
    assert changes_of(release.check(baseline=baseline))["fixed"] == [("batch.tracking-id", 1)]
    assert "fixed" not in changes_of(release.check(baseline=baseline, partial=True))


def test_the_findings_of_a_renamed_file_are_followed(tmp_path):
    release = Release(tmp_path, with_pixel(day(1), 777))
    right = release.paths[0]
    wrong = right.rename(right.with_name(right.name.replace("L3C", "L3X")))
    baseline = with_baseline(release)
    wrong.rename(right)
    assert changes_of(release.check(baseline=baseline)) == {
        "fixed": [("name.convention", 1)],
        "remaining": 1,
        "added": [1],
        "removed": [1],
    }
