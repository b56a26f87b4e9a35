"""The folder that `describe` writes: tables, pictures, and what becomes of an earlier delivery."""

import hashlib
import json
import shutil
from datetime import date

import numpy as np
import pytest
import snowcheck
from PIL import Image, ImageColor
from products import AVHRR, product
from small_release import DOI, PROFILE, RULE_SET, Release, as_json, day, with_pixel
from snowcheck.delivery.gaps import gaps_of
from snowcheck.reports.waivers import waiver_lines

REPORTS = {"report.html", "report.json"}
DELIVERED = {"SHA256SUMS", "tables.md", f"{PROFILE}.xml"}


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def picture_of(path):
    return f"quicklooks/1993/{path.stem}.png"


def test_a_delivery_is_outdated_by_a_failure_and_replaced_by_the_next(tmp_path, cli):
    release = Release(tmp_path, day(1), day(2))
    out = tmp_path / "new/out"
    ran = cli("describe", "archive", "--output-dir", out, "--quicklooks", "-j1")
    delivered = DELIVERED | set(map(picture_of, release.paths))
    assert (ran.status, files_in(out)) == (0, REPORTS | delivered)
    assert "2 days expected" in ran.out and "only a part of its documented period" in ran.err
    sums = [f"{hashlib.sha256(path.read_bytes()).hexdigest()}  ../../archive/{path.name}" for path in release.paths]
    assert (out / "SHA256SUMS").read_text().splitlines() == sums

    own = {"mine.xml", "mine.xml.outdated", "quicklooks/1993/mine.png"}
    for name in own:
        (out / name).write_text("mine")
    release.put(with_pixel(day(2), 777))
    ran = cli("describe", "archive", "--output-dir", out, "--quicklooks", "-j1")
    assert (ran.status, files_in(out)) == (1, REPORTS | own | {f"{name}.outdated" for name in delivered})
    assert json.loads((out / "report.json").read_text())["summary"]["verdict"] == "failed"
    assert "5 earlier files" in ran.err

    release.paths[1].unlink()
    report = release.check(header_only=True)
    assert len(report.describe(out).outdated) == 2
    assert files_in(out) == REPORTS | own | DELIVERED | {f"{picture_of(path)}.outdated" for path in release.paths}
    report.describe(out, quicklooks=True)
    assert files_in(out) == REPORTS | own | DELIVERED | {picture_of(release.paths[0])}


def test_each_data_type_has_its_record_and_absent_satellites_are_named(tmp_path):
    for profile in ("SCFV-AVHRR_NOAA11-fv4.0", "SCFV-AVHRR_NOAA12-fv4.0", "SCFG-AVHRR_NOAA11-fv4.0"):
        product(AVHRR, "1993-01-01").rename(AVHRR, profile).write(tmp_path)
    delivery = snowcheck.check_release(tmp_path, header_only=True, select="name", jobs=1).describe(tmp_path / "out")
    names = ["SCFG-AVHRR_NOAA11-fv4.0.xml", "SCFV-AVHRR_NOAA11+AVHRR_NOAA12-fv4.0.xml"]
    assert [path.name for path in delivery.records] == names
    assert ["and 12 more" in delivery.missing[-2], "and 11 more" in delivery.missing[-1]] == [True, True]
    assert "### SCFV-AVHRR_NOAA12-fv4.0 alone" in delivery.tables.read_text()


def test_the_library_adds_the_checksums_from_any_folder(tmp_path, monkeypatch):
    (path,) = Release(tmp_path, day(1)).paths
    monkeypatch.chdir(tmp_path)
    report = snowcheck.check_release("archive", config=True, header_only=True, jobs=1)
    monkeypatch.chdir("rules")
    delivery = report.describe("../out")
    sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
    assert delivery.manifest.read_text() == f"{sha256}  ../archive/{path.name}\n"
    assert json.loads(delivery.reports[1].read_text())["files"][0]["sha256"] == sha256
    assert "no pixel was checked" in delivery.missing


def test_a_file_that_has_changed_since_the_check_is_not_delivered(tmp_path):
    release = Release(tmp_path, day(1))
    report = release.check(header_only=True)
    release.put(with_pixel(day(1), 777))
    with pytest.raises(snowcheck.UsageError, match="1 file changed after the check began"):
        report.describe(tmp_path / "out")
    assert files_in(tmp_path / "out") == REPORTS


@pytest.mark.parametrize("name", [*sorted(DELIVERED | REPORTS), "SHA256SUMS.outdated", "tables.md.outdated"])
def test_a_file_of_the_user_is_not_overwritten(tmp_path, name):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text("mine")
    with pytest.raises(snowcheck.UsageError, match="did not write it"):
        Release(tmp_path, day(1)).check(header_only=True).describe(tmp_path / "out")
    assert (tmp_path / "out" / name).read_text() == "mine"
    assert files_in(tmp_path / "out") & DELIVERED <= {name}


def test_a_copy_of_a_delivered_file_belongs_to_the_user(tmp_path):
    report = Release(tmp_path, day(1)).check(header_only=True)
    delivery = report.describe(tmp_path / "out", quicklooks=True)
    copies = [
        shutil.copy(path, path.with_stem(path.stem + "-edited")) for path in delivery.records + delivery.quicklooks
    ]
    report.describe(tmp_path / "out", quicklooks=True)
    assert [path.exists() for path in copies] == [True, True]

    in_the_way = tmp_path / f"out/{PROFILE}.xml.outdated"
    in_the_way.write_text("mine")
    with pytest.raises(snowcheck.UsageError, match="did not write it"):
        report.describe(tmp_path / "out")
    assert in_the_way.read_text() == "mine"


def test_rules_that_were_left_out_and_a_reason_that_was_not_written_are_named(tmp_path):
    release = Release(tmp_path, day(1), day(3))
    (gap,) = release.check(header_only=True).findings
    release.configure("\n".join(waiver_lines(gap)))
    delivery = release.check(header_only=True, ignore="cf.naming").describe(tmp_path / "out")
    assert "the check left out 1 rule: cf.naming" in delivery.missing
    assert "snowcheck.toml:2: the waiver of batch.missing-days lacks its reason" in "".join(delivery.missing)
    assert "| 1993-01-02 | 1993-01-02 | 1 | No reason is known |" in delivery.tables.read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--output-dir", "a.nc"], "is not a folder"),
        (["--output-dir", "out", "--names-only"], "--names-only"),
        (["--output-dir", "out", "--samples"], "--samples"),
        (["--output-dir", ".", "--baseline", "report.json"], "give --baseline a copy"),
        (["--output-dir", "."], "did not write it"),
    ],
)
def test_bad_arguments_stop_it_before_the_check(tmp_path, cli, arguments, cause):
    for name in ("a.nc", "report.json"):
        (tmp_path / name).write_text("mine")
    ran = cli("describe", "a.nc", *arguments)
    assert (ran.status, ran.out, files_in(tmp_path)) == (2, "", {"a.nc", "report.json"}) and cause in ran.err


def test_the_tables(tmp_path):
    release = Release(tmp_path, day(1), day(2), day(7))
    (tmp_path / "rules/swe.yaml").write_text(RULE_SET.replace("01-05", "01-07") + "    gaps: [1993-01-03/1993-01-04]\n")
    waiver = '[[waivers]]\nrule = "batch.missing-days"\nfiles = "1993010{}-*"\nreason = "{}"\n'
    release.configure(waiver.format(5, "An outage | storm") + waiver.format(6, "Lost"))
    earlier = as_json(release.check())
    masses = []
    for file in earlier["files"]:
        masses.append(file["figures"]["north"]["filled_snow_mass_gt"])
        file["figures"]["north"]["filled_snow_mass_gt"] /= 1.1
    (tmp_path / "earlier.json").write_text(json.dumps(earlier))

    text = release.check(previous=tmp_path / "earlier.json").describe(tmp_path / "out").tables.read_text()
    volume = sum(path.stat().st_size for path in release.paths)
    assert f"| {PROFILE} | {volume / 1e3:.0f} kB | 3 | {DOI} | 1993-01-01 | 1993-01-07 |\n" in text
    assert (
        "| 1993-01-03 | 1993-01-04 | 2 | A documented gap |\n"
        "| 1993-01-05 | 1993-01-05 | 1 | An outage \\| storm |\n"
        "| 1993-01-06 | 1993-01-06 | 1 | Lost |\n"
    ) in text
    mean = np.mean(masses)
    assert f"| January | 3 | {mean / 1.1:,.0f} | {mean:,.0f} | +{mean - mean / 1.1:,.2f} (+10.0%) |" in text
    assert "| +0.00 (+0.0%) |" in text.partition("snow extent")[2]


@pytest.mark.parametrize(
    ("days", "gaps"),
    [
        ({"SWE-SMMR_NIMBUS7": ["19800101", "19800103", "19800109"]}, [("1980-01-05", "1980-01-07", 2)]),
        ({"SWE-SSMIS_DMSP": ["20100520", "20101010"]}, []),
        ({"SCFV-AVHRR_NOAA11": ["19930101", "19930103"], "SCFV-AVHRR_NOAA12": ["19930102"]}, []),
        ({"SCFV-AVHRR_NOAA11": ["19930101"], "SCFV-AVHRR_NOAA12": ["19930104"]}, [("1993-01-02", "1993-01-03", 2)]),
    ],
)
def test_a_gap_is_a_day_on_which_a_file_is_due_and_no_sensor_has_one(days, gaps):
    names = [f"{one}-ESACCI-L3C_SNOW-{product}-fv4.0.nc" for product in days for one in days[product]]
    batch = snowcheck.check_release(names, names_only=True)._result.batch
    expected = [(date.fromisoformat(first), date.fromisoformat(last), count) for first, last, count in gaps]
    assert [(gap.first, gap.last, gap.files) for gap in gaps_of(batch.files, batch.coverages, {})] == expected


def test_a_quicklook_is_north_up_with_its_date_and_legend(tmp_path):
    def marked():
        return with_pixel(day(1), -20, row=300, column=560)

    north_first = marked().rename("19930101", "19930102")
    for name in north_first.layers:
        north_first[name].values = north_first[name].values[:, ::-1]
        north_first[name].storage["chunksizes"] = (1, 77, 131)
    north_first["lat"].values = north_first["lat"].values[::-1]
    report = Release(tmp_path, marked(), north_first).check(header_only=True, select="name")
    paths = report.describe(tmp_path / "out", quicklooks=True).quicklooks
    one, other = (np.asarray(Image.open(path).convert("RGB")) for path in paths)

    title, the_map, legend = one[:48], one[48:768, 16:-16], one[768:]
    assert (one[48:] == other[48:]).all() and (title != other[:48]).any()
    mountain, water = ImageColor.getrgb("#8c7b6b"), ImageColor.getrgb("#24527a")
    assert np.argwhere((the_map == mountain).all(axis=2)).tolist() == [
        [118, 1120],
        [118, 1121],
        [119, 1120],
        [119, 1121],
    ]
    assert tuple(the_map[360, 80]) == water
    assert set(map(tuple, the_map[::7, ::7].reshape(-1, 3))) <= set(map(tuple, legend[::4].reshape(-1, 3)))


def test_rules_that_a_waived_fault_has_stopped_are_named(tmp_path):
    spec = day(1)
    del spec.variables["swe_std"], spec["swe"].attrs["ancillary_variables"]
    release = Release(tmp_path, spec)
    release.configure('[[waivers]]\nrule = "layer"\nfiles = "*"\nreason = "It comes later."')
    delivery = release.check().describe(tmp_path / "out")
    assert any(line.startswith("a fault kept") and "from running" in line for line in delivery.missing)
