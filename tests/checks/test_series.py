"""Days that do not fit their neighbours, the figures of a day, and a release against an earlier one."""

import datetime as dt
import json
import shutil

import numpy as np
import pytest
from map_faults import both, in_box, moved, snow_times
from products import COARSE, ROOT, product, world

CRYOCLIM = "SCFG-MERGED-CRYOCLIM-fv1.0"


def write_days(folder, changes, count=9, profile=COARSE, first="1993-02-01", every=1):
    """`changes` gives the numbers of the days that get each change."""
    paths = []
    for number in range(count):
        spec = product(profile, dt.date.fromisoformat(first) + dt.timedelta(number * every))
        maps = world(spec, number)
        for change, numbers in changes.items():
            maps = change(*maps) if number in numbers else maps
        paths.append(spec.paint(*maps).write(folder))
    return paths


def blamed(ran):
    """Each warning or error, with its days."""
    report = ran.json
    own = [
        (f["rule"], file["path"].rpartition("/")[2][:8])
        for file in report["files"]
        for f in file["findings"]
        if f["severity"] != "note"
    ]
    return own + [(f["rule"], *f["days"]) for f in report["batch"]["findings"]]


def uncertainty_times_three(value, error):
    return value, np.where(value > 0, 3 * error, error)


def east_for_west(value, error):
    """The same snow, in the wrong half of each continent."""
    lon = np.linspace(-180, 180, value.shape[1])
    factor = np.where((lon % 60) < 30, 1.9, 0.1)
    return np.where(value > 0, np.ceil(value * factor), value), error


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({snow_times(1.1): [4]}, []),
        ({snow_times(2): [4]}, [("batch.odd-day", "1993-02-05")]),
        ({snow_times(0.5): [0]}, [("batch.odd-day", "1993-02-01")]),
        ({snow_times(0.5): [8]}, [("batch.odd-day", "1993-02-09")]),
        ({snow_times(2): [3, 4, 5]}, [("batch.odd-day", "1993-02-04/1993-02-06")]),
        ({snow_times(2): [3], snow_times(0.5): [4]}, [("batch.odd-day", "1993-02-04/1993-02-05")]),
        ({snow_times(2): [1, 6]}, [("batch.odd-day", "1993-02-02"), ("batch.odd-day", "1993-02-07")]),
        ({snow_times(2): range(4, 9)}, [("batch.step", "1993-02-05")]),
        ({snow_times(2): range(6, 9)}, [("batch.step", "1993-02-07")]),
        ({in_box(0, east=0): [4]}, [("batch.odd-day", "1993-02-05")]),
        ({uncertainty_times_three: [4]}, [("batch.odd-day", "1993-02-05")]),
        ({east_for_west: [4]}, [("batch.odd-day", "1993-02-05")]),
        ({snow_times(0.25): [4]}, [("pixels.season", "19930205")]),
        ({moved(east=2): [4]}, [("pixels.coastline", "19930205")]),
    ],
)
def test_the_odd_day_is_blamed_once_and_its_neighbours_are_not(tmp_path, cli, changes, expected):
    write_days(tmp_path, changes)
    assert blamed(cli("check", ".", "--format", "json")) == expected


@pytest.mark.parametrize(
    ("changes", "expected"), [({}, []), ({snow_times(0.5): [4]}, [("batch.odd-day", "1993-02-12")])]
)
def test_a_month_between_days_allows_for_the_season(tmp_path, cli, changes, expected):
    write_days(tmp_path, changes, first="1992-10-15", every=30)
    assert blamed(cli("check", ".", "--format", "json")) == expected


@pytest.mark.parametrize(
    ("doubled", "threshold", "expected"),
    [
        ([3, 4, 5], "step_penalty_days: 1", [("batch.step", "1993-02-04"), ("batch.step", "1993-02-07")]),
        ([6, 7, 8], "odd_days_at_end: 3", [("batch.odd-day", "1993-02-07/1993-02-09")]),
    ],
)
def test_a_rule_set_decides_between_odd_days_and_a_step(tmp_path, cli, doubled, threshold, expected):
    """The test of the odd days above has the same series with the default thresholds."""
    write_days(tmp_path, {snow_times(2): doubled})
    (tmp_path / "own.yaml").write_text(f"format: 1\nname: swe\nplausibility: {{{threshold}}}")
    assert blamed(cli("check", ".", "--rules", "own.yaml", "--format", "json")) == expected


def test_last_days_that_do_not_fit_each_other_are_no_step(tmp_path, cli):
    write_days(tmp_path, {snow_times(1.6): [5, 7], snow_times(0.6): [6]}, count=8)
    assert blamed(cli("check", ".", "--format", "json")) == [("batch.odd-day", "1993-02-06/1993-02-08")]


def test_snow_cover_is_compared_where_both_days_saw_the_ground(tmp_path, cli):
    changes = {in_box(205, west=0, south=35): [1], in_box(205, east=0, south=35): [2], in_box(0, north=50): [3]}
    write_days(tmp_path, changes, 5, CRYOCLIM)
    assert blamed(cli("check", ".", "--format", "json")) == [("batch.odd-day", "1993-02-04")]


def test_the_figures_are_those_of_all_pixels_and_come_from_the_cache_too(tmp_path, cli):
    write_days(tmp_path, {}, 1)
    value, error = world(product(COARSE, "1993-02-01"))
    area = np.cos(np.radians(np.linspace(-89.875, 89.875, 720)))[:, None] * (111.195 / 4) ** 2 / 1e6 * np.ones(1440)
    snow, west = value > 0, np.arange(1440) < 4 * (180 - 25)
    first, second = (cli("check", ".", "--format", "json", "-v") for _ in range(2))
    assert first.results == second.results and "1 of 1 results from the cache" in second.err
    figures = first.json["files"][0]["figures"]
    north = figures["north"]
    assert north["snow_mass_gt"] == pytest.approx((value * area)[snow].sum(), rel=0.02)
    assert north["snow_extent_million_km2"] == pytest.approx(area[snow].sum(), rel=0.02)
    assert north["mean_uncertainty"] == pytest.approx(np.average(error[snow], weights=area[snow]), rel=0.02)
    assert north["shares"]["Water"] == pytest.approx(area[360:][value[360:] == -10].sum() / area[360:].sum(), rel=0.02)
    assert figures["north_america"]["snow_mass_gt"] == pytest.approx((value * area)[snow & west].sum(), rel=0.04)
    assert (figures["south"]["snow_mass_gt"], figures["south"]["mean_uncertainty"]) == (0, None)


def new_weather(value, error):
    return np.where(value > 1, value - np.arange(value.shape[1]) % 2, value), error


@pytest.fixture
def against_previous(tmp_path, cli):
    """Version 1.0 has five days. The new one is v1.1."""
    write_days(tmp_path / "old", {}, 5)
    cli("check", "old", "--output", "old.json")

    def check(change, *options, days=range(5), report="old.json"):
        for number in days:
            spec = product(COARSE, dt.date(1993, 2, 1 + number)).rename("fv1.0", "fv1.1")
            spec.set({"product_version": "1.1"}).paint(*change(*world(spec, number))).write(tmp_path / "new")
        ran = cli("check", "new", "--previous", report, "--format", "json", *options)
        return {rule: finding for rule, finding in ran.across.items() if rule.startswith("previous.")}

    return check


def test_a_reprocessing_that_changed_little_is_quiet(against_previous):
    assert against_previous(new_weather) == {}


def test_lost_days(against_previous):
    ((rule, finding),) = against_previous(new_weather, days=[0, 1, 3]).items()
    assert (rule, finding["days"]) == ("previous.lost-days", ["1993-02-03", "1993-02-05"])
    assert against_previous(new_weather, "--partial", days=[]) == {}
    assert against_previous(new_weather, "--period", "1993-02-01/1993-02-02", days=[]) == {}


@pytest.mark.parametrize(
    ("change", "rule", "words"),
    [
        (snow_times(1.15), "previous.level", "its snow mass is 1.15 times as large"),
        (snow_times(1.3), "previous.level", "its snow mass is 1.30 times as large"),
        (
            lambda value, error: uncertainty_times_three(*new_weather(value, error)),
            "previous.level",
            "uncertainty is 3.00 times",
        ),
        (
            in_box(-20, south=40, north=41, west=90, east=91),
            "previous.masks",
            "Mountain differs at lat 40 to 50 (16 pixels",
        ),
        (both(lambda pixels: pixels), "previous.unchanged", "on 5 of 5 days"),
    ],
)
def test_a_release_that_differs_throughout(against_previous, change, rule, words):
    ((found, finding),) = against_previous(change).items()
    assert (found, finding["severity"]) == (rule, "warning") and words in finding["message"]


def test_a_report_without_figures_gives_what_it_can_and_the_run_says_what_it_lacked(against_previous, tmp_path, cli):
    report = json.loads((tmp_path / "old.json").read_text())
    for file in report["files"]:
        del file["figures"], file["digests"], file["pattern"]
    (tmp_path / "older.json").write_text(json.dumps(report, indent=2), "utf-16")
    found = against_previous(in_box(-20, south=40, north=50), days=range(4), report="older.json")
    assert set(found) == {"previous.not-compared", "previous.lost-days", "previous.masks", "previous.level"}
    assert "lacks figures and digests" in cli("check", "new", "--previous", "older.json").out


def test_a_report_of_the_first_release_is_read(against_previous, tmp_path):
    shutil.copy(ROOT / "tests/released/stored/report.json", tmp_path)
    found = against_previous(new_weather, days=[0], report="report.json")
    assert found["previous.lost-days"]["days"] == ["2001-02-01", "2001-02-03", "2001-02-05"]
    assert found["previous.not-compared"]["severity"] == "warning"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<html>", "no whole JSON report"),
        ("[]", "no whole JSON"),
        ('{"schema_version": 2}', "schema version 2"),
        (None, "No such"),
    ],
)
def test_what_is_no_report_stops_the_run(tmp_path, cli, text, words):
    if text:
        (tmp_path / "old.json").write_text(text)
    ran = cli("check", product(COARSE).write(tmp_path), "--previous", "old.json")
    assert ran.status == 2 and words in ran.err
