"""`period: month`, from the manual's rule set through writing, checking and describing."""

import datetime as dt
import json
import shutil
import subprocess

import netCDF4
import numpy as np
import pytest
import snowcheck
from planned import Planned
from products import found_in
from snowcheck.demo.synthetic import IDENTITY, maps_of
from snowcheck.engine.options import load_catalog

MONTHLY = "SWE-MERGED_MONTHLY-fv4.0"
DAILY = "SWE-MERGED_DAILY-fv4.0"
MONTHS = ["2019-12", "2020-01", "2020-02", "2020-03"]
# The same family also gets a daily product, and a later version.
MORE = """\
format: 1
name: swe-monthly
products: {MERGED_DAILY: {period: day, platform: [Nimbus-7, DMSP], sensor: [SMMR, SSM/I, SSMI/S]}}
versions: {"5.0": {extends: "4.0", doi: {SWE: 10.5285/five}}}
"""


def name_of(month, profile=MONTHLY):
    return f"{month.replace('-', '')}-ESACCI-L3C_SNOW-{profile}.nc"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    planned = Planned(tmp_path_factory.mktemp("monthly"), "swe-monthly")
    (planned.rules / "more.yaml").write_text(MORE)
    planned.catalog = load_catalog([planned.rules])
    for month in MONTHS:
        planned.write(MONTHLY, month)
    return planned


@pytest.fixture
def planned(written, tmp_path):
    own = Planned(tmp_path, "swe-monthly")
    own.rules, own.catalog = written.rules, written.catalog
    shutil.copytree(written.archive, own.archive)
    return own


@pytest.fixture
def february(planned):
    return planned.archive / name_of("2020-02")


def hours(text):
    return (dt.datetime.fromisoformat(text) - dt.datetime(1950, 1, 1)) / dt.timedelta(hours=1)


def test_a_monthly_release_passes_and_is_described(planned, february, tmp_path):
    release = planned.assert_passes()
    assert "2019-12-01/2020-03-31: 4 months expected, 4 present, 0 missing" in "\n".join(release.lines())
    with netCDF4.Dataset(february) as dataset:
        assert dataset["time"][:].tolist() == [hours("2020-02-01")]
        assert dataset[dataset["time"].bounds][:].tolist() == [[hours("2020-02-01"), hours("2020-03-01")]]
        assert (dataset.time_coverage_start, dataset.time_coverage_end) == ("20200201T000000Z", "20200229T235959Z")
        assert (dataset.time_coverage_duration, dataset.time_coverage_resolution) == ("P1M", "P1M")
        assert "monthly" in dataset.title and dataset.summary.startswith("One month's map")
    assert snowcheck.stamp(february, rules=planned.rules).changes == ()

    february.unlink()
    (tmp_path / "snowcheck.toml").write_text(
        '[[waivers]]\nrule = "batch.missing-days"\nfiles = "202002-*"\nreason = "an outage"'
    )
    delivery = planned.check(config=tmp_path / "snowcheck.toml").describe(tmp_path / "delivery", quicklooks=True)
    assert "<gml:endPosition>2020-03-31<" in delivery.records[0].read_text()
    assert "| 2020-02-01 | 2020-02-29 | 1 | an outage |" in delivery.tables.read_text()
    assert "break, between June and October, is" in delivery.tables.read_text()
    assert len(delivery.quicklooks) == 3


def test_a_missing_month_is_found_and_shown(planned, february):
    february.unlink()
    release = planned.check()
    (finding,) = release.findings
    assert (finding.rule, finding.severity, finding.days) == ("batch.missing-days", "error", ("2020-02-01/2020-02-29",))
    assert finding.message == f"{MONTHLY} is missing 1 month: 2020-02" and finding.files == (february.name,)
    (series,) = json.loads("\n".join(release.lines("json")))["summary"]["series"]
    assert (series["expected"], series["present"], series["missing"]) == (4, 3, 1)
    page = "\n".join(release.lines("html"))
    assert 'data-rows="2019-01-01+12 2020-01-01+12 "' in page and '<path class="missing" d="M1 1h1"/>' in page
    assert "Snow mass of the Northern Hemisphere" in page


@pytest.mark.parametrize(
    ("facts", "months", "period", "missing"),
    [
        ("", "2020-04 2020-05 2020-11", None, None),
        ("", "2020-04 2020-12", None, "2 months: 2020-05, 2020-11"),
        ("", "2020-05 2020-07 2020-08 2020-11", None, "3 months: 2020-06, 2020-09/2020-10"),
        ("", "1979-02 1979-03", "1978-01/1979-04", "2 months: 1979-01, 1979-04"),
        ("", "2020-02", "2020-01-31/2020-03-01", "2 months: 2020-01, 2020-03"),
        ("gaps: [2020-01-20/2020-02-10, 2020-02-11/2020-03-05]", "2019-12 2020-04", None, "2 months: 2020-01, 2020-03"),
        ("start: 2024-10-31", "2024-10 2024-11", "documented", "1 month: 2024-12"),
    ],
)
def test_which_months_are_due(tmp_path, facts, months, period, missing):
    planned = Planned(tmp_path, "swe-monthly")
    (planned.rules / "more.yaml").write_text(f"format: 1\nname: swe-monthly\n{facts}")
    planned.archive.mkdir()
    for month in months.split():
        (planned.archive / name_of(month)).touch()
    release = planned.check(names_only=True, period=period)
    assert [finding for report in release.reports for finding in report.findings] == []
    assert [finding.message.partition("missing ")[2] for finding in release.findings] == [missing] * bool(missing)


def test_days_and_months_have_their_own_names_and_do_not_stand_in_for_each_other(written, tmp_path):
    names = [name_of("2020-01"), name_of("2020-03"), name_of("2020-02-01", DAILY)]
    wrong = [name_of("2020-02-01"), name_of("2020-13"), name_of("2020-02", DAILY)]
    for name in names + wrong:
        (tmp_path / name).touch()
    release = snowcheck.check_release(tmp_path, rules=written.rules, names_only=True, jobs=1)
    assert {report.path.rpartition("/")[2] for report in release.reports if report.errors} == set(wrong)
    assert [finding.message for finding in release.findings] == [f"{MONTHLY} is missing 1 month: 2020-02"]


@pytest.mark.parametrize(
    ("place", "value", "found"),
    [
        ("time", [hours("2020-02-15T12")], []),
        ("time", [hours("2020-02-03")], [("time.value", "warning")]),
        ("time", [hours("2020-03-01")], [("time.value", "error")]),
        ("time_bnds", [[hours("2020-02-01"), hours("2020-02-02")]], [("time.bounds", "error")]),
        ("time_coverage_end", "20200301T000000Z", []),
        ("time_coverage_end", "20200228T235959Z", [("global.time-coverage", "warning")]),
        ("time_coverage_end", "20200201T235959Z", [("global.time-coverage", "error")]),
        ("time_coverage_duration", "P1D", [("global.fixed-value", "error")]),
    ],
)
def test_the_time_of_a_monthly_file(planned, february, place, value, found):
    with netCDF4.Dataset(february, "a") as dataset:
        if place in dataset.variables:
            dataset[place][:] = value
        else:
            dataset.setncattr(place, value)
    report = snowcheck.check(february, rules=planned.rules)
    assert [(finding.rule, finding.severity) for finding in found_in(report)] == found
    if place.startswith("time_coverage"):
        assert found_in(snowcheck.stamp(february, rules=planned.rules).report) == ()


def test_the_rules_on_maps_and_an_earlier_release(planned, tmp_path):
    planned.check().write(tmp_path / "earlier.json")
    product = planned.catalog.named(MONTHLY).product
    maps = maps_of(product, dt.date(2020, 2, 15))
    maps["swe"] = np.where(maps["swe"] > 0, maps["swe"] // 2 + 1, maps["swe"])
    planned.write(MONTHLY, "2020-02", maps, overwrite=True)
    (planned.archive / name_of("2019-12")).unlink()
    release = planned.check(previous=tmp_path / "earlier.json")
    found = {finding.rule: finding.message for finding in release.findings}
    assert "a month does not fit its neighbours" in found["batch.odd-day"] and "): 2020-02;" in found["batch.odd-day"]
    assert found["previous.lost-days"].endswith("has lost 1 month that v4.0 had: 2019-12")
    assert "differs from the same month" in found["previous.pattern"]
    assert "Each month" in "\n".join(release.lines("html"))

    (finding,) = found_in(planned.write(MONTHLY, "2020-07", maps).report)
    assert finding.rule == "pixels.season" and finding.message.endswith("2 to 55 were observed in July")

    planned.archive = tmp_path / "daily"
    planned.write(DAILY, "2020-02-01")
    assert [finding.rule for finding in planned.check(previous=tmp_path / "earlier.json").findings] == [
        "previous.not-compared"
    ]


def test_a_day_and_a_month_change_places_only_with_a_date(planned, february, tmp_path):
    day = planned.write(DAILY, "2020-02-01").path
    options = {"rules": planned.rules, "output_dir": tmp_path / "out", "overwrite": True}
    for convert in (False, True):
        for date in (None, "2020-02-02"):
            with pytest.raises(snowcheck.StampError, match=r"of one whole month.*--date 2020-02 "):
                snowcheck.stamp(day, profile=MONTHLY, convert=convert, date=date, **options)
        with pytest.raises(snowcheck.StampError, match="of one day"):
            snowcheck.stamp(february, profile=DAILY, convert=convert, **options)
        with pytest.raises(snowcheck.StampError, match="no monthly product"):
            snowcheck.stamp(day, convert=convert, date="2020-02", **options)
    with pytest.raises(snowcheck.UsageError, match="daily product"):
        planned.write(DAILY, "2020-02")
    renamed = shutil.copy(day, tmp_path / february.name)
    with pytest.raises(snowcheck.StampError, match="of one whole month"):
        snowcheck.stamp(renamed, rules=planned.rules)

    instrument = {"platform": "DMSP", "sensor": "SSMI/S"}
    result = snowcheck.stamp(day, profile=MONTHLY, date="2020-02", attributes=instrument, **options)
    assert result.path.name == february.name and found_in(result.report) == ()
    result = snowcheck.stamp(february, to_version="5.0", **options)
    assert result.path.name == february.name.replace("4.0", "5.0") and found_in(result.report) == ()


def source_of(planned, path, times, bounds=None, units="hours since 1950-01-01"):
    """A file as another tool would write it."""
    maps = maps_of(planned.catalog.named(MONTHLY).product, dt.date(2020, 2, 15))
    with netCDF4.Dataset(path, "w") as dataset:
        values = {"time": times, "lat": np.arange(-89.75, 90, 0.5), "lon": np.arange(-179.75, 180, 0.5)}
        for name, numbers in values.items():
            dataset.createDimension(name, len(numbers))
            dataset.createVariable(name, "f8", [name])[:] = [hours(n) if isinstance(n, str) else n for n in numbers]
        dataset["time"].units = units
        if bounds:
            dataset.createDimension("two", 2)
            dataset.createVariable("edges", "f8", ["time", "two"])[:] = [[hours(end) for end in bounds]]
            dataset["time"].bounds = "edges"
        for name, pixels in maps.items():
            dataset.createVariable(name, "i2", list(values))[:] = [pixels] * len(times)
    return path


@pytest.mark.parametrize(
    ("name", "time", "date", "expected"),
    [
        ("mean.nc", (["2020-02-15"], ["2020-02-01", "2020-03-01"]), None, ["2020-02"]),
        ("mean.nc", (["2020-03-01"], ["2020-02-01", "2020-03-01"]), None, ["2020-02"]),
        ("mean_202002.nc", (["2020-02-15"],), None, ["2020-02"]),
        ("mean.nc", ([13], None, "months since 2019-01-01"), None, ["2020-02"]),
        ("means.nc", (["2020-01-16", "2020-02-15"],), None, ["2020-01", "2020-02"]),
        ("means.nc", (["2020-01-16", "2020-02-15"],), "2020-02", ["2020-02"]),
        ("means.nc", (["2019-12-16", "2020-01-16", "2020-03-16"],), None, ["2019-12", "2020-01", "2020-03"]),
        ("days.nc", (["2020-01-31", "2020-02-01"],), None, "are 1 day apart, so nothing says"),
        ("years.nc", (["2019-03-01", "2020-03-01"],), None, "are 366 days apart, so nothing says"),
        ("map.nc", (["2020-02-01"],), "2020-02", ["2020-02"]),
        ("map.nc", (["2020-02-01"],), None, "nothing says that the map is of a whole month"),
        ("map_20200215.nc", (["2020-02-15"],), None, "the name says 2020-02-15, but the product is of one whole"),
        ("map.nc", (["2020-02-15"], ["2020-02-15", "2020-02-16"]), "2020-02", "--set time:bounds="),
        ("map.nc", (["2020-01-15"], ["2019-12-01", "2020-03-01"]), None, "of one whole month"),
        ("mean_202001.nc", (["2020-02-15"],), None, "the name says the month 2020-01, but time says 2020-02-15"),
        ("mean.nc", (["2020-02-15"],), "2020-01", "--date says 2020-01, but time says"),
        ("days.nc", (["2020-02-14", "2020-02-15"],), "2020-02", "computes no mean"),
        ("means.nc", (["2020-01-16", "2020-02-15"],), "2020-03", "the steps of time are 2020-01, 2020-02"),
    ],
)
def test_converting_to_months(written, tmp_path, name, time, date, expected):
    source = source_of(written, tmp_path / name, *time)
    options = {"rules": written.rules, "output_dir": tmp_path / "out", "attributes": IDENTITY}
    if isinstance(expected, str):
        with pytest.raises(snowcheck.StampError, match=expected):
            snowcheck.stamp(source, profile=MONTHLY, convert=True, date=date, **options)
    else:
        result = snowcheck.stamp(source, profile=MONTHLY, convert=True, date=date, **options)
        assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [name_of(month) for month in expected]
        assert found_in(result.report) == ()


def test_steps_far_apart_are_months_if_the_user_says_so(written, tmp_path):
    source = source_of(written, tmp_path / "marches.nc", ["2019-03-01", "2020-03-01"])
    attributes = {**IDENTITY, "time_coverage_resolution": "P1M"}
    options = {"rules": written.rules, "output_dir": tmp_path / "out", "attributes": attributes}
    snowcheck.stamp(source, profile=MONTHLY, convert=True, **options)
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [name_of("2019-03"), name_of("2020-03")]


@pytest.mark.skipif(not shutil.which("ncgen"), reason="needs ncgen")
def test_a_template_becomes_a_month(written, tmp_path, cli):
    template = tmp_path / "month.cdl"
    template.write_text(cli("template", MONTHLY, "--rules", written.rules).out)
    assert "double time_bnds(time, nv)" in template.read_text() and '"P1M"' in template.read_text()
    assert snowcheck.check(template, rules=written.rules, strict=True).verdict == "passed"
    subprocess.run(["ncgen", "-o", "built.nc", template], cwd=tmp_path, check=True)
    with (
        netCDF4.Dataset(tmp_path / "built.nc", "a") as built,
        netCDF4.Dataset(written.archive / name_of("2020-02")) as finished,
    ):
        for name in ("lat", "lon", "swe", "swe_std"):
            built[name][:] = finished[name][:]
    identity = [f"--set={name}={value}" for name, value in IDENTITY.items()]
    ran = cli("stamp", "built.nc", "--rename", "--date", "2020-02", "--rules", written.rules, "-j1", *identity)
    assert ran.status == 0, ran.out
    assert found_in(snowcheck.check(tmp_path / name_of("2020-02"), rules=written.rules)) == ()


def test_a_monthly_snow_cover_and_a_duration_that_contradicts_it(tmp_path):
    planned = Planned(tmp_path, "scf-merged")
    text = "format: 1\nname: scf-merged\ndata_types: {SCFG: {period: month}}\n"
    (planned.rules / "more.yaml").write_text(text + "fixed: {time_coverage_duration: P1D}")
    with pytest.raises(snowcheck.UsageError, match=r":4: .*'P1D', but each file is of one month"):
        load_catalog([planned.rules])
    (planned.rules / "more.yaml").write_text(text)
    for month in ("2021-01", "2021-02", "2021-03"):
        planned.write("SCFG-MERGED-fv4.0", month)
    planned.assert_passes()
    maps = maps_of(planned.catalog.named("SCFG-MERGED-fv4.0").product, dt.date(2021, 2, 15))
    for pixels in maps.values():
        america = pixels[:, :300]
        america[america <= 100] = 0
    (finding,) = found_in(planned.write("SCFG-MERGED-fv4.0", "2021-02", maps, overwrite=True).report)
    assert "is bare where there is always snow in February" in finding.message
