"""Snow cover under cloud and in narrow swaths, where a day sees only a little of the land."""

import base64
import dataclasses
import datetime as dt
import json
import runpy
import shutil
import zlib

import jsonschema
import numpy as np
import pytest
import snowcheck
from products import ROOT
from snowcheck.checks.pixels.pattern import kept_cells, levels_in, pattern_text
from snowcheck.checks.pixels.snow_cells import SnowCells, land_cells
from snowcheck.checks.series.clear_views import ClearViews, days_that_do_not_fit
from snowcheck.engine.options import load_catalog
from snowcheck.profiles.snow_climate import always_snow, never_snow
from swaths import FEBRUARY, LAT, LON, RULE_SET, seen, snow_from, write

WINTER, JULY = snow_from(42), dt.date(2005, 7, 20)
AMERICA = LON < -30
SPECKS = np.random.default_rng(1).random(LAT.shape)


def on_map(tmp_path, value, day=FEBRUARY, **options):
    report = write(tmp_path / "data", value, day, **options).report
    return [finding for finding in report.findings if finding.rule.startswith("pixels.")]


@pytest.mark.parametrize(
    ("snow", "day"),
    [
        (WINTER, FEBRUARY),
        (snow_from(52), FEBRUARY),  # a mild winter
        (snow_from(36), FEBRUARY),  # a hard one
        (np.where(LAT > 46, WINTER * (SPECKS < 0.4) // 9, WINTER), FEBRUARY),  # dense forest
        (np.where(SPECKS < 0.1, 90, WINTER), FEBRUARY),  # single pixels of cloud, taken for snow
        (WINTER * 0, JULY),
    ],
)
def test_a_correct_map_passes(tmp_path, snow, day):
    assert on_map(tmp_path, seen(snow), day) == []


@pytest.mark.parametrize(
    ("snow", "day", "words"),
    [
        (WINTER * 0, FEBRUARY, "is bare where there is always snow around 1 February: in North America at lat 4"),
        (WINTER * AMERICA, FEBRUARY, "February: in Europe at lat"),
        (WINTER * (LON < 60) * (LON > -168), FEBRUARY, "February: in Asia at lat 46 to 78, lon 7"),
        (WINTER * (LON < 80), FEBRUARY, "February: in Asia"),  # most of a region
        (snow_from(25), FEBRUARY, "has snow where there is never any around 1 February"),
        (WINTER + snow_from(0) * (abs(LAT - 21) < 3), FEBRUARY, "in the Northern Hemisphere at lat 18 to 24"),
        (WINTER * AMERICA, JULY, "never any around 20 July: in North America"),
    ],
)
def test_a_region_with_the_wrong_snow_is_named(tmp_path, snow, day, words):
    (finding,) = on_map(tmp_path, seen(snow), day)
    assert (finding.rule, finding.severity) == ("pixels.regional-snow", "warning") and words in finding.message


def test_the_finding_says_how_much_land_was_seen(tmp_path):
    box = (abs(LAT - 60) < 2) & (abs(LON - 100) < 10)  # 4 by 20 degrees are 0.494 million km2
    (finding,) = on_map(tmp_path, seen(np.where(box | (LAT < 42), 0, 205), swath_degrees=24, cloud=0))
    assert "in Asia at lat 58 to 62, lon 90 to 110, on 100% of the 0.494 million km2" in finding.message


@pytest.mark.parametrize(
    ("cells", "snow_at", "is_reported"),
    [
        (1, None, False),
        (3, None, True),
        (3, (33, 91), True),  # Tibet lies south of the snow belt
        (3, (51, -101), True),  # Canada is another region
        (8, (43, 81), False),
        (11, (43, 81), True),
    ],
)
def test_a_bare_hole_in_the_cloud_proves_less_if_the_region_has_snow(tmp_path, cells, snow_at, is_reported):
    hole = (abs(LAT - 61) < 1) & (abs(LON - 90 - cells) < cells)  # a cell has 0.024 million km2
    value = np.where(hole | (LAT < 42), 0, 205)
    if snow_at:
        value = np.where((abs(LAT - snow_at[0]) < 1) & (abs(LON - snow_at[1]) < 1), 90, value)
    findings = on_map(tmp_path, seen(value, swath_degrees=24, cloud=0))
    assert [finding.rule for finding in findings] == ["pixels.regional-snow"] * is_reported


@pytest.mark.parametrize(("code", "severity"), [(254, "note"), (253, "warning"), (255, "warning")])
def test_missing_orbits_are_a_note_and_other_gaps_a_warning(tmp_path, code, severity):
    as_for_terra = "plausibility: {land_unretrieved: 0.35, land_in_fill: 0.2, region_unretrieved: 0.75}"
    value = seen(np.where(abs(LON - 20) < 50, code, WINTER), swath_degrees=24, cloud=0)
    path = write(tmp_path / "data", value, rules=RULE_SET + as_for_terra).path
    release = snowcheck.check_release(path, rules=tmp_path / "coarse.yaml", strict=True, select="pixels", jobs=1)
    assert [(f.rule, f.severity) for f in release.reports[0].findings] == [("pixels.coverage", severity)]
    assert release.ok == (severity == "note")


def test_optical_products_have_more_snow_in_december_than_microwaves_see():
    def least(profile):
        return load_catalog().named(profile).product.plausibility.season["extent"].observed(dt.date(2005, 12, 15)).low

    assert (least("SCFG-MODIS_TERRA-fv4.0"), least("SWE-SSMIS_DMSP-fv4.0")) == pytest.approx((35.6, 22))


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    """Seven correct days of v8.0 with their report, and the same days of v9.0 with a little more cloud."""
    top = tmp_path_factory.mktemp("releases")
    for number in range(7):
        write(top / "old", seen(WINTER, number), FEBRUARY + dt.timedelta(number), "8.0")
        write(top / "new", seen(WINTER, number, cloud=0.65), FEBRUARY + dt.timedelta(number))
    snowcheck.check_release(top / "old", rules=top / "coarse.yaml", jobs=1).write(top / "old.json")
    return top


@pytest.fixture
def check_days(earlier, tmp_path):
    def check(changed_days, **options):
        shutil.copytree(earlier / "new", tmp_path / "new")
        for number, value in changed_days.items():
            day = FEBRUARY + dt.timedelta(number)
            next((tmp_path / "new").glob(f"{day:%Y%m%d}*")).unlink()
            write(tmp_path / "new", value, day)
        return snowcheck.check_release(tmp_path / "new", rules=earlier / "coarse.yaml", jobs=1, **options)

    return check


def blamed(release):
    own = [(f.rule, report.path.rpartition("/")[2][:8]) for report in release.reports for f in report.warnings]
    return own + [(finding.rule, *finding.days) for finding in release.findings]


@pytest.mark.parametrize(
    ("snow_by_day", "expected"),
    [
        ({3: snow_from(54)}, [("batch.odd-day", "2005-02-04")]),
        ({6: snow_from(62) + WINTER * (LAT < 62) // 9}, [("batch.odd-day", "2005-02-07")]),
        ({3: WINTER * ~AMERICA}, [("pixels.regional-snow", "20050204")]),
        (dict.fromkeys(range(4, 7), snow_from(47)), []),  # a thaw that lasts
    ],
)
def test_a_day_is_compared_with_the_clear_views_around_it(check_days, snow_by_day, expected):
    assert blamed(check_days({number: seen(snow, number) for number, snow in snow_by_day.items()})) == expected


def test_a_correct_day_between_two_odd_days_is_not_blamed():
    product = load_catalog().named("SCFG-AATSR_ENVISAT-fv1.0").product
    days = [FEBRUARY + dt.timedelta(number) for number in range(7)]
    snow_line = dict(zip(days, (42, 42, 54, 42, 54, 42, 42), strict=True))
    views = ClearViews(lambda day: 12 * (land_cells().latitudes > snow_line[day]), product.main_layer)
    assert [day for day, _ in days_that_do_not_fit(days, views, product.plausibility)] == [days[2], days[4]]


def test_a_day_with_too_little_seen_is_counted_and_is_no_warning(check_days):
    release = check_days({3: seen(np.where(LAT > 40, 205, WINTER), 3)})
    report = json.loads("\n".join(release.lines("json")))
    jsonschema.validate(report, json.loads((ROOT / "schemas/report.schema.json").read_text()))
    assert release.verdict == "passed" and report["summary"]["too_little_seen"] == {"SCFG-AATSR_ENVISAT-fv9.0": 1}
    assert [number for number, file in enumerate(report["files"]) if file.get("too_little_seen")] == [3]
    assert [entry["rule"] for entry in report["files"][3]["skipped"]] == ["pixels.regional-snow"]
    assert "SCFG-AATSR_ENVISAT-fv9.0: on 1 day, too little land was seen to judge the snow" in release.lines()
    page = "".join(release.lines("html"))
    assert '<path class="unseen" d="M3 0h1"/>' in page and "1 with too little seen" in page


OTHER_YEAR = np.where(AMERICA, snow_from(50), snow_from(37))


@pytest.mark.parametrize(
    ("changed_days", "expected", "words"),
    [
        ({}, [], ""),
        ({3: seen(OTHER_YEAR, 3)}, [("previous.pattern", "2005-02-04")], "of its snow has come or gone"),
        ({3: seen(WINTER, 4)}, [("previous.pattern", "2005-02-04")], "lies in other swaths"),
        ({3: seen(WINTER, 3, swath_degrees=24)}, [], ""),  # more orbits
        ({3: seen(np.where(seen(WINTER, 3) == 254, OTHER_YEAR, 205), 3, 24)}, [("previous.pattern", "2005-02-04")], ""),
        ({n: seen(OTHER_YEAR, n) for n in range(7)}, [("previous.pattern", "2005-02-01/2005-02-07")], "7 of 7 days"),
        (
            {n: seen(snow_from(42, 72), n) for n in range(7)},
            [("previous.level", "2005-02-01/2005-02-07")],
            "extent is 0.80 times",
        ),
    ],
)
def test_a_narrow_swath_against_the_earlier_release(check_days, earlier, changed_days, expected, words):
    release = check_days(changed_days, previous=earlier / "old.json", select="previous")
    assert blamed(release) == expected and all(words in finding.message for finding in release.findings)


def test_a_script_can_turn_reports_and_findings_into_json(check_days, earlier):
    release = check_days({3: seen(WINTER * AMERICA, 3)}, previous=earlier / "old.json", ignore="pixels.regional-snow")
    found = json.loads(json.dumps([dataclasses.asdict(finding) for finding in release.findings]))
    evidence = [finding["evidence"] for finding in found if finding["evidence"]]
    assert any("2005-02-01" in entry["days"] for entry in evidence)
    assert any("2005-02-04" in dict(entry["course"]) for entry in evidence)

    report = snowcheck.check(release.reports[3].path, rules=earlier / "coarse.yaml")
    stored = json.loads(json.dumps(dataclasses.asdict(report)))
    assert "pixels.regional-snow" in stored["ran"] and stored["ran"] == sorted(stored["ran"])
    assert [finding["rule"] for finding in stored["findings"]] == ["pixels.regional-snow"]


def with_patterns(earlier, tmp_path, pattern):
    report = json.loads((earlier / "old.json").read_text())
    for file in report["files"]:
        del file["pattern"]
        file.update(pattern)
    (tmp_path / "other.json").write_text(json.dumps(report))
    return tmp_path / "other.json"


def test_a_report_without_patterns_is_read_and_the_run_says_what_it_lacked(check_days, earlier, tmp_path):
    (finding,) = check_days({}, previous=with_patterns(earlier, tmp_path, {})).findings
    assert (finding.rule, finding.severity) == ("previous.not-compared", "note")
    assert "lacks the pattern of each day" in finding.message


@pytest.mark.parametrize("pattern", [7, "?", "AAAA", base64.b64encode(zlib.compress(bytes(10**6))).decode()])
def test_a_damaged_pattern_stops_the_run(check_days, earlier, tmp_path, pattern):
    with pytest.raises(snowcheck.UsageError, match="has a damaged pattern for 20050201"):
        check_days({}, previous=with_patterns(earlier, tmp_path, {"pattern": pattern}))


def test_even_noise_fits_in_the_report_and_comes_back_whole():
    levels = np.random.default_rng(0).integers(0, 16, kept_cells().size).astype("u1")
    text = pattern_text(SnowCells(levels, levels, levels))
    assert len(text) <= 1900 and (levels_in(text) == levels)[kept_cells()].all()
    assert kept_cells().sum() == 2817, "stored reports have this many cells"


def cell(lat, lon):
    return int((90 - lat) // 2), int((lon + 180) // 2)


@pytest.mark.parametrize(
    ("lat", "lon", "day", "always", "never"),
    [
        (63, 129, FEBRUARY, True, False),  # Yakutia
        (63, 129, dt.date(2005, 5, 25), False, False),
        (51, 11, FEBRUARY, False, False),  # Germany
        (51, 11, JULY, False, True),
        (57, 57, dt.date(2005, 11, 25), False, False),  # Perm
        (57, 57, dt.date(2005, 12, 5), True, False),
        (33, 89, FEBRUARY, False, False),  # Tibet
        (33, 89, JULY, False, False),
        (23, 11, FEBRUARY, False, True),  # the Sahara
    ],
)
def test_the_reference_at_known_places(lat, lon, day, always, never):
    assert (always_snow(day)[cell(lat, lon)], never_snow(day)[cell(lat, lon)]) == (always, never)


def test_the_tool_takes_charted_snow_for_possible_snow_and_not_for_certain_snow(tmp_path):
    tool = runpy.run_path(str(ROOT / "tools/make_snow_reference.py"))
    cells_from_pole = np.hypot(*(np.mgrid[:721, :721] - 360))
    values = np.select([cells_from_pole < 132, cells_from_pole < 215], [80, -100], 0)  # 60 N and 40 N
    months = []
    for month in (4, 5):
        values.astype("<i2").tofile(tmp_path / f"NL1990{month:02}.v01.NSIDC8")
        months.append(tool["read_nsidc"](tmp_path / f"NL1990{month:02}.v01.NSIDC8"))
    always, never = (tool[name](4, 5, months, []) for name in ("always_snow", "never_snow"))
    found = [(always[cell(lat, 111)], never[cell(lat, 111)]) for lat in (65, 51, 39, 35)]
    assert found == [(True, False), (False, False), (False, False), (False, True)]
