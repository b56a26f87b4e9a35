"""JUnit and HTML, the latter in a real browser."""

import datetime as dt
import os
from xml.etree import ElementTree

import pytest
from batches import days, modis_days, names, series
from products import COARSE, MODIS, whole

HOSTILE = '<img src=x onerror="window.ran=1"></script><script>window.ran=1</script>]]>&\x1b[31m\x07'


@pytest.fixture
def hostile(tmp_path):
    path = whole(COARSE).set({"project": HOSTILE.encode() + b"\xff"}).write(tmp_path / "data")
    return path.rename(path.with_name(os.fsdecode(b"<b onclick='x'>\x1b[2J\xff&.nc")))


@pytest.fixture
def show(visit, cli, tmp_path):
    def check_and_open(*arguments):
        cli("check", *arguments, "--format", "html", "--output", "report.html")
        return visit(tmp_path / "report.html")

    return check_and_open


def test_no_escape_code_reaches_the_terminal(hostile, cli):
    for arguments in (
        ["check", "data"],
        ["check", "data", "--format", "json"],
        ["stamp", "data", "--diff"],
        ["check", "\x1b[2J"],
    ):
        ran = cli(*arguments)
        shown = ran.out + ran.err
        assert shown.replace("\n", "").isprintable() and ("\\x1b" in shown or "\\u001b" in shown)


def test_junit_always_parses_and_has_a_case_for_each_file(hostile, cli, tmp_path):
    whole(COARSE, "2000-01-01").set({"swe:long_name": None}).write(tmp_path / "data")
    for more, failures in (([], 1), (["--strict"], 2)):
        suite = ElementTree.fromstring(cli("check", "data", "--format", "junit", *more).out).find("testsuite")
        assert (suite.get("tests"), suite.get("failures")) == ("2", str(failures))
        assert len(suite.findall("testcase/failure")) == failures
    assert "</script><script>" in suite.findall("testcase/failure")[1].text


def test_no_markup_runs_in_the_page(hostile, show):
    page = show("data")
    assert page.evaluate("window.ran") is None
    assert (page.locator("script").count(), page.locator("b, img[src=x]").count()) == (1, 0)
    assert "<b onclick='x'>\\x1b[2J\\xff&.nc" in page.inner_text("#findings")


def test_verdict_filter_and_calendar(show, tmp_path):
    specs = series(5)
    specs[1]["swe"].values[0, 600, 1120] = 600  # 60 N, 100 E
    specs[2].set({"swe:long_name": None})
    for spec in specs[:3] + specs[4:]:
        spec.write(tmp_path / "data")
    page = show("data", "--release")
    assert page.inner_text("body").startswith("Failed")
    assert "Every pixel is a measurement" in page.inner_text("[data-rule='pixels.undefined-code']")
    assert "2 passed 1 to review 1 failed 1 missing 0 in a documented gap" in " ".join(
        page.inner_text(".calendar figcaption").split()
    )

    def visible():
        return page.locator(".rule:visible").evaluate_all("rules => rules.map(rule => rule.dataset.rule)")

    page.fill("#words", "19930103 layer.")
    assert visible() == ["layer.long-name"]
    page.fill("#words", "")
    page.uncheck("[value=warning]")
    assert visible() == ["pixels.undefined-code"]


def test_the_page_stays_small_at_75000_files(show, tmp_path):
    paths = names(MODIS, modis_days())
    for version in range(5, 14):  # every second day missing, which is the worst for a calendar
        paths += names(f"SCFV-AVHRR_COMPOSITE-fv{version}.0", days("1979-01-01", "2019-06-01", 2))
    paths += [
        f"{dt.date(1990, 1, 1) + dt.timedelta(n):%Y%m%d}-ESACCI-L3C_SNOW-SCFV-{chr(97 + n % 26) * (n % 40)}-fv1.0.nc"
        for n in range(300)
    ]
    (tmp_path / "list").write_text("\n".join(paths))
    page = show("--names-only", "--release", "--files-from", "list")
    assert len(paths) > 75_000 and (tmp_path / "report.html").stat().st_size < 2_500_000
    assert page.locator("*").count() < 5000
    assert "70 in a documented gap" in page.inner_text("#calendars")


@pytest.mark.parametrize(
    ("changes", "verdict", "closing"),
    [
        ({}, "passed", "Passed: 2 files, 0 errors, 0 warnings, 2 known deviations"),
        ({"swe:long_name": None}, "review", "Passed, with warnings to review: 2 files, 0 errors, 1 warning, 2 known"),
        ({"id": "wrong"}, "failed", "Failed: 2 files, 1 error, 0 warnings, 2 known deviations"),
    ],
)
def test_three_verdicts_with_known_deviations_apart(show, cli, tmp_path, changes, verdict, closing):
    for spec, own in zip(series(2), ({}, changes), strict=True):
        spec.set({"creator_url": "www.fmi.fi", "naming_authority": "fi.fmi"} | own).write(tmp_path / "data")
    text, summary = cli("check", "data"), cli("check", "data", "--format", "json").json["summary"]
    assert text.status == (verdict == "failed") and text.out.splitlines()[-1].startswith(closing)
    assert text.out.startswith("Known deviations")
    assert (summary["verdict"], summary["deviations"], summary["warnings"]) == (verdict, 2, 2 + (verdict == "review"))
    assert cli("check", "data", "--strict", "--format", "json").json["summary"]["verdict"] == "failed"
    page = show("data")
    assert page.get_attribute("header", "class") == verdict
    assert page.locator(".calendar path.review").count() == (verdict == "review")
    assert verdict != "review" or "swe:long_name is missing" in page.inner_text("[data-rule='layer.long-name']")


def test_junit_gives_known_deviations_once_and_no_dot_in_a_class(cli, tmp_path):
    for spec in series(4):
        spec.set({"creator_url": "www.fmi.fi", "project": "Climate Change Initiative European Space Agency"}).write(
            tmp_path
        )
    report = cli("check", ".", "--format", "junit").out
    cases = ElementTree.fromstring(report).findall("testsuite/testcase")
    assert report.count("without a scheme") == 1 and "in 4 files" in report
    assert [(case.get("classname"), len(ElementTree.tostring(case)) < 300) for case in cases] == [
        ("SWE-SSMIS-DMSP-fv1_0", True)
    ] * 4


def test_the_page_names_each_file_of_a_finding_once_and_the_period_in_words(show, tmp_path):
    specs = series(4)
    specs[1].set({"institution": "Another institute"})
    paths = [spec.write(tmp_path / "data") for spec in specs]
    page = show("data", "--release")
    drift = page.text_content("[data-rule='batch.attribute-drift']")
    assert drift.count(paths[1].name) == 1
    assert "From the first to the last file of each series" in page.inner_text("#run")
