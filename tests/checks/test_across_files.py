"""The rules across files, and completeness."""

import datetime as dt

import numpy as np
import pytest
from batches import date, days, modis_days, names, series
from products import AVHRR, COARSE, MODIS, SWE, product, world


@pytest.fixture
def listing(cli):
    def check(paths, *options):
        return cli(
            "check", "--names-only", "--files-from", "-", "--format", "json", *options, input="\n".join(paths).encode()
        )

    return check


def coverage(ran):
    return [(series["expected"], series["present"], series["missing"]) for series in ran.json["summary"]["series"]]


def test_modis_4_is_complete_at_8642_files_a_type(listing):
    both = names(MODIS, modis_days()) + names("SCFG-MODIS_TERRA-fv4.0", modis_days())
    ran = listing([*both, "archive/errata.txt"], "--period", "documented")
    assert (ran.status, ran.across, coverage(ran)) == (0, {}, [(8642, 8642, 0)] * 2)
    assert ran.json["summary"]["passed_over"] == 1

    gone = names(MODIS, [date("2010-06-15")])[0]
    ran = listing([name for name in both if name != gone], "--release")
    missing, twin = ran.across["batch.missing-days"], ran.across["batch.missing-twin"]
    assert (ran.status, missing["severity"], missing["days"], missing["count"]) == (1, "error", ["2010-06-15"], 1)
    assert missing["files"] == [gone.rpartition("/")[2]]
    assert (twin["severity"], twin["files"]) == ("error", [gone.replace("SCFV", "SCFG")])


@pytest.mark.parametrize(
    ("profile", "severity"),
    [
        ("SCFV-SLSTR_S3-fv1.0", "error"),
        ("SCFV-MODIS_TERRA-fv3.0", "error"),
        ("SCFG-AVHRR_NOAA19-fv3.0", "warning"),
        ("SCFG-AVHRR_METOPB-fv4.0", "warning"),
        ("SCFG-AVHRR_METOPB-fv5.0", "error"),
    ],
)
def test_a_missing_day_is_an_error_where_the_series_is_known_to_be_complete(listing, profile, severity):
    paths = names(profile, [date("2021-03-01"), date("2021-03-05")])
    finding = listing(paths, "--release").across["batch.missing-days"]
    assert (finding["severity"], finding["days"], finding["count"]) == (severity, ["2021-03-02/2021-03-04"], 3)


def test_completeness_is_judged_only_when_asked(listing):
    paths = names(MODIS, [date("2021-03-02"), date("2021-03-05")])
    assert listing(paths).across == listing(paths, "--release", "--partial").across == {}
    missing = listing(paths, "--period", "2021-03-01/2021-03-06").across["batch.missing-days"]
    assert missing["days"] == ["2021-03-01", "2021-03-03/2021-03-04", "2021-03-06"]


def test_no_file_is_due_outside_a_platforms_span(listing):
    ran = listing(names(AVHRR, days("1988-11-08", "1994-10-07")), "--period", "1979-01-01/2023-12-31")
    assert (ran.across, coverage(ran)) == ({}, [(2160, 2160, 0)])


def test_a_platform_that_has_gone_on_is_due_over_the_whole_period(listing):
    paths = names("SCFV-AVHRR_METOPC-fv5.0", [date("2021-01-01")])
    assert listing(paths, "--period", "2021-01-01/2021-01-31").across["batch.missing-days"]["count"] == 30


@pytest.mark.parametrize(
    ("present", "missing"), [((1, 3, 6, 8, 10), None), ((1, 4, 7, 10), 2), ((3, 5, 7, 9), 1), ((2, 4, 6, 8), 1)]
)
def test_every_second_day_may_slip_once(listing, present, missing):
    paths = names("SWE-SMMR_NIMBUS7-fv5.0", [dt.date(1980, 1, day) for day in present])
    assert (
        listing(paths, "--period", "1980-01-01/1980-01-10").across.get("batch.missing-days", {}).get("count") == missing
    )


def test_swe_joins_its_sensors_and_keeps_its_rhythm(listing):
    smmr = (
        days("1985-10-17", "1986-05-15", 2) + days("1986-09-28", "1986-12-31", 2) + days("1987-01-02", "1987-05-22", 2)
    )
    ssmi = days("1987-10-26", "1988-06-08") + days("1988-10-29", "1989-05-07")
    paths = names("SWE-SMMR-NIMBUS7-fv1.0", smmr) + names("SWE-SSMI-DMSP-fv1.0", ssmi)
    ran = listing(paths, "--period", "1985-10-01/1989-05-31")
    assert (ran.across, coverage(ran)) == ({}, [(len(paths), len(paths), 0)])

    stray = ("19860103", "19860105", "19871031", "19880201", "19880202")
    missing = listing([path for path in paths if not any(day in path for day in stray)], "--release").across[
        "batch.missing-days"
    ]
    assert (missing["severity"], missing["count"]) == ("warning", 5)
    assert missing["days"] == ["1986-01-03/1986-01-05", "1987-10-31", "1988-02-01/1988-02-02"]


def test_a_summer_break_does_not_excuse_the_winter_around_it(listing):
    paths = names("SWE-SSMIS_DMSP-fv5.0", [date("2010-03-28"), date("2010-11-03")])
    missing = listing(paths, "--release").across["batch.missing-days"]
    assert (missing["severity"], missing["days"]) == ("error", ["2010-03-29/2010-05-07", "2010-11-01/2010-11-02"])


def test_the_same_day_twice_and_mixed_versions(listing):
    day = [date("2005-01-01")]
    paths = [
        name
        for tail in ("SSMIS_DMSP-fv4.0", "SSMIS-DMSP-fv4.0", "SSMI_DMSP-fv4.0", "SSMI_DMSP-fv3.1")
        for name in names(f"SWE-{tail}", day)
    ]
    across = listing(paths).across
    assert (across["batch.duplicate-day"]["severity"], set(across["batch.duplicate-day"]["files"])) == (
        "error",
        set(paths[:2]),
    )
    assert across["batch.mixed-versions"]["files"] == paths[3:]


def test_twins_of_different_versions_are_mixed(listing):
    paths = names(MODIS, days("2022-03-01", "2022-03-02")) + names("SCFG-MODIS_TERRA-fv3.0", [date("2022-03-01")])
    assert listing(paths).across["batch.mixed-versions"]["files"] == paths[2:]


@pytest.mark.parametrize(
    ("options", "severity"),
    [(("--period", "1970-01-01/1970-12-31"), "warning"), (("--release", "--profile", "cci-2.3"), "error")],
)
def test_completeness_that_judged_nothing_says_so(listing, options, severity):
    finding = listing(names(MODIS, days("2022-03-01", "2022-03-05", 2)), *options).across["batch.missing-days"]
    assert finding["severity"] == severity and "judged" in finding["message"]


@pytest.mark.parametrize(
    ("outages", "expected"),
    [
        ("2", [(["2022-03-04"], None), (["2022-03-02"], "outage 2")]),
        ("24", [(["2022-03-02", "2022-03-04"], "outage 2; outage 4")]),
    ],
)
def test_each_outage_has_its_own_waiver(listing, tmp_path, outages, expected):
    entry = '[[waivers]]\nrule = "batch.missing-days"\nfiles = "2022030{0}-*"\nreason = "outage {0}"\n'
    (tmp_path / "snowcheck.toml").write_text("".join(map(entry.format, outages)))
    ran = listing(names(MODIS, days("2022-03-01", "2022-03-05", 2)), "--release")
    findings = ran.json["batch"]["findings"]
    assert [(finding["days"], finding["waived"]) for finding in findings] == expected
    assert [finding["count"] for finding in findings] == [len(days) for days, _ in expected]
    assert ran.status == (outages == "2")


def test_a_broken_link_that_may_be_a_folder_is_reported(cli, tmp_path):
    product(COARSE).write(tmp_path / "archive")
    for name in ("v4.0", "errata.txt"):
        (tmp_path / "archive" / name).symlink_to("not-mounted")
    assert cli("check", "archive", "--format", "json").across["batch.near-miss"]["files"] == ["archive/v4.0"]


def test_the_verdict_says_that_rules_were_left_out(listing, cli):
    paths = names(MODIS, days("2022-03-01", "2022-03-03", 2))
    options = ("--release", "--ignore", "batch.missing")
    assert listing(paths, *options).json["summary"]["rules_left_out"] == ["batch.missing-days", "batch.missing-twin"]
    assert "2 rules left out" in cli("check", "--names-only", *options, *paths).out


def test_text_shortens_a_list_and_json_holds_all_of_it(listing, cli):
    paths = names(MODIS, days("2010-01-01", "2010-12-31", 2))
    missing = listing(paths, "--release").across["batch.missing-days"]
    assert len(missing["days"]) == 182 and all(day in missing["message"] for day in missing["days"])
    text = cli("check", "--names-only", "--release", *paths).out
    assert "and 174 more" in text and "365 days expected, 183 present, 182 missing" in text


@pytest.fixture
def across(cli, tmp_path):
    def check(specs):
        paths = [str(spec.write(tmp_path)) for spec in specs]
        found = cli("check", tmp_path, "--format", "json").across
        return {
            rule: (f["severity"], [paths.index(path) for path in f["files"]], f["message"]) for rule, f in found.items()
        }

    return check


def test_what_may_change_from_day_to_day(across):
    specs = series()
    specs[1].set(
        {"platform": "DMSP F11", "source": "other", "history": "later", "keywords": "F11", "date_created": "20250202"}
    )
    specs[1].set(
        {"swe:units": "millimeter", "cdm_data_type": "swath", "format_version": "CCI Data Standards v2.1, 2019"}
    )
    assert across(specs) == {}


def test_a_tracking_id_used_twice(across):
    specs = series()
    specs[2].attrs["tracking_id"] = specs[0].attrs["tracking_id"].upper()
    assert across(specs)["batch.tracking-id"][:2] == ("error", [0, 2])


@pytest.mark.parametrize("change", [{"institution": "Elsewhere"}, {"summary": "x" * 300}, {"swe:long_name": "Snow"}])
def test_drift_names_the_odd_file_out(across, change):
    specs = series()
    specs[0].set(change)
    ((rule, (severity, files, message)),) = across(specs).items()
    assert (rule, severity, files) == ("batch.attribute-drift", "warning", [0])
    assert next(iter(change)) in message


def test_a_data_type_that_changes(across):
    specs = series()
    specs[1].retype("swe", "i4")  # which this release is known for
    severity, files, message = across(specs)["batch.structure"]
    assert (severity, files) == ("error", [1]) and "swe is short, but int" in message


def test_a_day_that_repeats_another_however_it_is_stored(across):
    specs = series()
    specs[2].paint(*world(specs[0], 0))["swe"].storage = {"zlib": True, "chunksizes": (1, 100, 1000)}
    found = {rule: found[:2] for rule, found in across(specs).items()}
    assert found == {"batch.repeated-pixels": ("warning", [0, 2]), "batch.chunks": ("note", [2])}


def test_a_static_mask_that_moves_by_one_pixel(across):
    specs = series()
    coast = np.flatnonzero(np.diff(specs[1]["swe"].values[0, 610] == -10))[0]
    for name in specs[1].layers:
        row = specs[1][name].values[0, 610]
        row[[coast, coast + 1]] = row[[coast + 1, coast]]
    ((rule, (severity, files, message)),) = across(specs).items()
    assert (rule, severity, files) == ("batch.static-mask", "warning", [1])
    assert "Water" in message and "lat 60 to 70" in message


def test_twins_with_different_masks(across):
    specs = series(2, AVHRR) + series(2, AVHRR.replace("SCFV", "SCFG"))
    specs[3]["scfg"].pixels[2400, 4000] = specs[3]["scfg_unc"].pixels[2400, 4000] = 205
    ((rule, (_, files, message)),) = across(specs).items()
    assert (rule, files) == ("batch.twin-masks", [3, 1])
    assert "(Cloud) at lat 30 to 40: 1993-01-02" in message


def test_a_fault_in_one_file_is_not_found_again_across_files(across):
    specs = series(5)
    specs[0].set({"swe:units": "m", "product_version": "9"})
    specs[1].retype("swe", "i8")
    specs[3].paint(*map(np.flipud, world(specs[3])))
    assert across(specs) == {}


def test_a_mountain_that_moves(across):
    specs = series()
    for name in specs[1].layers:
        specs[1][name].pixels[600, 1120] = -20
    assert {rule: found[:2] for rule, found in across(specs).items()} == {"batch.static-mask": ("warning", [1])}


def test_cryoclim_is_complete(listing):
    paths = [
        name.replace("L3C", "L3S")
        for name in names("SCFG-MERGED-CRYOCLIM-fv1.0", days("2009-12-31", "2011-01-01", 366))
    ]
    assert listing(paths, "--release").across["batch.missing-days"]["severity"] == "error"


@pytest.mark.parametrize(("count", "lacking"), [(330, None), (329, 1)])
def test_fewer_files_than_were_released(listing, count, lacking):
    paths = names("SCFV-AVHRR_NOAA8-fv4.0", days("1983-09-20", "1985-10-14", 2)[:count])
    assert listing(paths, "--period", "documented").across.get("batch.file-count", {}).get("count") == lacking
    assert "batch.file-count" not in listing(paths, "--release").across


def test_coordinates_that_went_through_single_precision_on_one_day(across):
    specs = series(3, SWE)
    specs[1]["lat"].values = specs[1]["lat"].values.astype("f4")
    ((rule, (severity, files, message)),) = across(specs).items()
    assert (rule, severity, files) == ("batch.coordinates", "warning", [1]) and "but in single precision" in message


def test_what_macos_leaves_beside_a_file_is_a_near_miss(cli, tmp_path):
    path = series(1)[0].write(tmp_path)
    (double := tmp_path / f"._{path.name}").write_bytes(b"\0\x05\x16\x07\0\x02\0\0Mac OS X")
    for arguments in ([tmp_path], [path, double]):
        ran = cli("check", *arguments, "--format", "json")
        assert ran.status == 0 and "AppleDouble" in ran.across["batch.near-miss"]["message"]
