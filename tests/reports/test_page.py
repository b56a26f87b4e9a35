"""A release manager can understand each fault from the page alone. The tests use a real browser."""

import datetime as dt
import re
from dataclasses import replace

import numpy as np
import pytest
import snowcheck
import swaths
from batches import days
from map_faults import both, in_box, snow_times
from products import world
from small_release import DOI, RULE_SET, Release, day, with_pixel
from snowcheck.checks.series.grouping import coverages
from snowcheck.common.findings import Finding, Severity
from snowcheck.reports import html
from snowcheck.reports.drawing.views import FlatView, PolarView
from snowcheck.reports.page import reading

BARE, WATER, SAME, FAULT = "#5d7f4e", "#24527a", "#fbfaf5", "#e600c8"
SIBERIA, CANADA = (62, 100), (57, -110)
LAKE = np.zeros((360, 720), bool)
LAKE[300:308, 556:564] = True  # around SIBERIA


def changed(number, change):
    spec = day(number)
    return spec.paint(*change(*world(spec, number)))


def thin_in_america(value, error):
    thin, _ = snow_times(0.35)(value, error)
    value = value.copy()
    value[:, :310] = thin[:, :310]
    return value, error


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    """Six different faults, a missing day, and an attribute that is missing on three days."""
    specs = {number: day(number) for number in range(1, 21)}
    specs[3] = changed(3, in_box(0, south=45, west=60))
    specs[6] = changed(6, lambda value, error: (value, np.where(error > 0, 4 * error, error)))
    specs[9] = changed(9, both(np.flipud))
    specs[11] = with_pixel(day(11), 777)
    specs[14] = with_pixel(with_pixel(day(14), -10, column=140), -10, "swe_std", column=140)
    specs[18] = changed(18, lambda *layers: [np.where(LAKE, -10, layer) for layer in layers])
    specs |= {number: changed(number, thin_in_america) for number in range(21, 29)}
    for number in (15, 16, 17):
        specs[number].set({"swe:long_name": None})
    del specs[19]
    release = Release(tmp_path_factory.mktemp("faulty"), *specs.values())
    (release.folder / "rules/swe.yaml").write_text(RULE_SET.replace("end: 1993-01-05", "end: 1993-01-28"))
    release.report = release.check(cache_dir=release.folder / "cache")
    release.page = release.folder / "report.html"
    release.report.write(release.page)
    return release


def exhibit(page, rule, number):
    return page.locator(".exhibit", has=page.locator("h3", has_text=f"{rule} 1993-01-{number:02}"))


def colours(exhibit, lat, lon):
    """The colour of one place in each of the maps."""
    read = """(image, [x, y]) => {
        const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight).getContext("2d");
        canvas.drawImage(image, 0, 0);
        return [...canvas.getImageData(x, y, 1, 1).data.slice(0, 3)];
    }"""
    found = []
    for image in exhibit.locator("img").all():
        view = PolarView() if image.get_attribute("width") == image.get_attribute("height") else FlatView()
        place = [int(number) for number in view.place(np.array(lat), np.array(lon))]
        found.append("#" + bytes(image.evaluate(read, place)).hex())
    return found


def titles(exhibit):
    return exhibit.locator(".title").all_inner_texts()


def ring(exhibit):
    circle = exhibit.locator("circle.ring").first
    return float(circle.get_attribute("cx")), float(circle.get_attribute("cy"))


def test_the_top_names_the_release(faulty, visit):
    top = " ".join(visit(faulty.page).inner_text("#release").split())
    assert top.startswith(
        "Product SWE SSMIS_DMSP Snow water equivalent Version 9.0 Period 1993-01-01 to 1993-01-28 27 files"
    )
    assert f"1 day missing DOI {DOI}" in top


def test_the_north_is_seen_from_above_with_greenwich_at_the_bottom():
    view = PolarView()
    places = [view.place(np.array(lat), np.array(lon)) for lat, lon in ((90, 0), (27, 0), (27, 90))]
    assert np.allclose(places, [(210, 210), (210, 420), (420, 210)])


def test_an_odd_day_stands_beside_its_neighbour_and_their_difference(faulty, visit):
    erased = exhibit(visit(faulty.page), "batch.odd-day", 3)
    first, second = titles(erased)[:2]
    assert first == "swe on 1993-01-03" and second.removeprefix("swe on ") in erased.inner_text().splitlines()[2]
    today, neighbour, difference = colours(erased, *SIBERIA)
    assert today == BARE and neighbour not in (BARE, WATER)
    red, _, blue = bytes.fromhex(difference[1:])
    assert red > 150 > 50 > blue  # much less
    assert colours(erased, 40, -40)[:2] == [WATER, WATER] and colours(erased, 29, 20)[2] == SAME


def test_an_odd_uncertainty_shows_the_uncertainty(faulty, visit):
    odd = exhibit(visit(faulty.page), "batch.odd-day", 6)
    assert [title.split(" on ")[0] for title in titles(odd)[:2]] == ["swe_std", "swe_std"]
    assert titles(odd)[3] == "Mean uncertainty on snow, mm"


@pytest.mark.parametrize(("rule", "number"), [("batch.odd-day", 3), ("batch.odd-day", 6), ("batch.step", 21)])
def test_the_plot_has_the_figures_of_the_message_on_its_lines(faulty, visit, rule, number):
    shown = exhibit(visit(faulty.page), rule, number)
    in_message = re.search(r" is ([\d.,]+) [\w ]+, against ([\d.,]+) on", shown.inner_text()).groups()
    assert tuple(shown.locator("text.figure").all_text_contents()) == in_message
    heights = []
    for marker, line in (("odd", "line"), ("other", "earlier")):
        x, y = (float(shown.locator(f"circle.{marker}").get_attribute(name)[:-1]) for name in ("cx", "cy"))
        assert f"{10 * x:g},{y:g}" in shown.locator(f"path.{line}").get_attribute("d")
        heights.append(y)
    assert abs(heights[0] - heights[1]) > 50  # percent of the plot


def test_a_step_in_one_region_marks_and_plots_that_region(faulty, visit):
    step = exhibit(visit(faulty.page), "batch.step", 21)
    assert titles(step)[3] == "Snow mass in North America, Gt"
    corners = re.findall(r"([\d.]+),([\d.]+)", step.locator("path.region").first.get_attribute("d"))
    assert max(float(x) for x, _ in corners) == 210  # It lies west of the pole.
    today, before, _ = colours(step, *CANADA)
    assert today != before


def test_a_fault_in_the_south_is_shown_on_the_whole_world(faulty, visit):
    turned = exhibit(visit(faulty.page), "pixels.orientation", 9)
    assert titles(turned)[1] == "swe on 1993-01-08"
    today, before, difference = colours(turned, -58, 100)
    assert (before, difference) == (WATER, FAULT) and today != WATER


def test_single_pixels_are_ringed(faulty, visit):
    page = visit(faulty.page)
    for rule, number, lon in (("pixels.undefined-code", 11, 100.25), ("batch.static-mask", 14, -109.75)):
        shown = exhibit(page, rule, number)
        assert ring(shown) == pytest.approx(PolarView().place(np.array(60.25), np.array(lon)), abs=1)
        assert colours(shown, 60.25, lon)[2] == FAULT
    assert "Water has gained 1 pixel and lost 0" in shown.inner_text()


def test_days_of_one_finding_that_lie_apart_have_their_own_maps(faulty, visit):
    page = visit(faulty.page)
    lake = exhibit(page, "batch.static-mask", 18)
    assert (
        "Water has gained 64 pixels and lost 0" in lake.inner_text()
        and "Glacier" not in lake.locator(".remarks").inner_text()
    )
    own, _, difference = colours(lake, *SIBERIA)
    assert (own, difference) == (WATER, FAULT)
    assert page.locator("#maps .notice").count() == 0


def test_ordinary_snow_has_several_colours(faulty, visit):
    example = visit(faulty.page).locator(".example")
    assert len({colours(example, 60, lon)[0] for lon in range(60, 130, 12)} - {BARE, WATER}) >= 3


def test_the_links_lead_from_each_part_to_the_others(faulty, visit):
    page = visit(faulty.page)
    targets = page.locator("a").evaluate_all("links => links.map(link => link.getAttribute('href'))")
    ids = page.locator("[id]").evaluate_all("parts => parts.map(part => '#' + part.id)")
    assert len(ids) == len(set(ids)) and set(targets) <= set(ids)

    def follow(link):
        link.click()
        target = page.locator(":target")
        assert target.is_visible() and -1 < target.bounding_box()["y"] < 800
        return target

    page.fill("#words", "undefined")  # A link must also reach what the filter hides.
    finding = follow(page.locator("#series-1-1993-01-06 rect"))
    assert "mean uncertainty" in finding.inner_text()
    maps = follow(finding.get_by_text("Maps and plot of 1993-01-06"))
    assert titles(maps)[0] == "swe_std on 1993-01-06"
    assert follow(maps.get_by_text("In the calendar")).text_content() == "1993-01-06: batch.odd-day"
    maps = follow(page.locator(".timeline .plot circle", has_text="1993-01-21").first)
    assert "changes suddenly" in follow(maps.get_by_text("To the finding")).inner_text()
    assert "is missing 1 day" in follow(page.locator("#series-1-1993-01-19 rect")).inner_text()


def visible_rules(page):
    return page.locator(".rule:visible").evaluate_all("rules => rules.map(rule => rule.dataset.rule)")


def test_the_filter_finds_a_day_in_either_spelling(faulty, visit):
    page = visit(faulty.page)
    for spelling in ("1993-01-{}", "199301{}", "{}.01.1993"):
        for number, rule, maps in ((11, "pixels.undefined-code", 1), (19, "batch.missing-days", 0)):
            page.fill("#words", spelling.format(number))
            assert (visible_rules(page), page.locator(".exhibit:visible").count()) == ([rule], maps)
        page.fill("#words", spelling.format(16))  # It lies inside "1993-01-15 to 1993-01-17".
        assert "layer.long-name" in visible_rules(page)
    page.fill("#words", "1993-02")
    assert visible_rules(page) == [] and page.is_visible("#nothing")


def test_a_click_on_a_day_without_a_link_filters_by_that_day(faulty, visit):
    page = visit(faulty.page)
    row = page.locator(".cells .outside")
    row.scroll_into_view_if_needed()
    box = row.evaluate("row => row.getBoundingClientRect().toJSON()")
    page.mouse.click(box["x"] + box["width"] * 12.5 / 31, box["y"] + box["height"] / 2)
    assert page.input_value("#words") == "1993-01-13"


def test_folded_findings_show_their_days(faulty, visit):
    page = visit(faulty.page)
    odd_days = page.locator("[data-rule='batch.odd-day'] summary").first
    odd_days.click()
    assert "2 days: 1993-01-03, 1993-01-06" in odd_days.inner_text()
    result_of_the_turn = page.locator("h3 ~ [data-rule='batch.static-mask']")
    assert result_of_the_turn.locator("summary .days").inner_text() == "1993-01-09"
    assert "As a result, pixels.southern-hemisphere" in page.inner_text("[data-rule='pixels.orientation']")


def test_nothing_sticks_out_at_400_pixels(faulty, visit):
    page = visit(faulty.page, width=400)
    page.locator("details").evaluate_all("all => all.forEach(details => details.open = true)")
    edges = page.locator("main *:not(path)").evaluate_all("all => all.map(part => part.getBoundingClientRect().right)")
    assert max(edges) <= 400
    assert page.locator(".exhibit img").first.bounding_box()["width"] > 350


def test_paper_has_every_finding_whatever_the_filter_hides(faulty, visit):
    page = visit(faulty.page)
    page.fill("#words", "undefined")
    page.emulate_media(media="print")
    assert page.locator(".entry:visible, .exhibit:visible").count() == page.locator(".entry, .exhibit").count()
    assert page.is_visible("#signature") and not page.is_visible("#filter")


def test_the_cache_keeps_the_evidence(faulty):
    def findings(report):
        return [report.findings, *(file.findings for file in report.reports)]

    assert findings(faulty.check(cache_dir=faulty.folder / "cache")) == findings(faulty.report)


@pytest.fixture
def files_read(monkeypatch):
    paths = []

    def noting_the_paths(settings, function, wanted, *arguments, run=reading.run_on_workers):
        paths.extend(wanted)
        return run(settings, function, wanted, *arguments)

    monkeypatch.setattr(reading, "run_on_workers", noting_the_paths)
    return paths


def test_forty_years_with_thousands_of_findings(faulty, visit, tmp_path, files_read):
    result = faulty.report._result
    (series,) = result.batch.series
    files, across_files = [], []
    for number, date in enumerate(days("1993-01-01", "2032-12-31")):
        file = series.files[number % len(series.files)]
        path = f"{'long/' * 30}{series.product.file_name(date)}"
        if number < 12:  # The other maps cannot be read, which saves time.
            (tmp_path / str(number)).mkdir()
            link = tmp_path / str(number) / series.product.file_name(date)
            link.symlink_to(file.path)
            path = str(link)
        own = ()
        if number % 2:
            own = (Finding("pixels.season", Severity.WARNING, f"swe has {number} Gt", "swe", fingerprint=f"a{number}"),)
        elif number % 4:
            message = f"odd on {date} " + "<&>" * 100
            odd = Finding("batch.odd-day", Severity.WARNING, message, "swe", files=(path,), fingerprint=f"b{number}")
            across_files.append(odd)
        files.append(replace(file, named_day=date, report=replace(file.report, path=path, findings=own, skipped=())))
    series = replace(series, files=tuple(files))
    batch = replace(result.batch, files=files, series=[series], coverages=coverages([series], "present"))
    reports = tuple(file.report for file in files)
    path = tmp_path / "long.html"
    path.write_text(
        "".join(html.lines(replace(result, batch=batch, reports=reports, findings=across_files, folded=())))
    )

    assert path.stat().st_size < 10_000_000
    page = visit(path)
    assert page.locator(".exhibit").count() == 30 and len(files_read) <= 61
    assert f"leaves out that for {7305 + 3652 - 30:,} more" in page.inner_text("#maps .notice")
    page.fill("#words", f"{dt.date(1993, 1, 1) + dt.timedelta(14002):%Y%m%d}")
    assert "no room for 3,612 more findings of this rule" in page.inner_text(".entry:visible")


def test_a_clean_run_reads_one_day_again_and_survives_its_loss(tmp_path, files_read):
    release = Release(tmp_path, day(1), day(2), day(3))
    report = release.check()
    release.paths[1].write_text("replaced since the check")
    page = "".join(report.lines("html"))
    assert files_read == [str(release.paths[1])]
    assert "There are no findings" in page and "<img" not in page
    assert "only a part of the documented period, 1993-01-01 to 1993-01-05" in page


@pytest.fixture(scope="module")
def checked_twice(tmp_path_factory, visit):
    """The waiver of the first page is pasted. Then all files are replaced by ones with more snow."""
    folder = tmp_path_factory.mktemp("twice")
    first, second, third = (changed(number, snow_times(0.6)) for number in (1, 2, 3))
    release = Release(folder, first.set({"swe:long_name": None}), with_pixel(second, 777), third)
    report = release.check()
    report.write(folder / "first.json")
    report.write(folder / "first.html")
    page = visit(folder / "first.html")
    page.locator(".exhibit").get_by_text("Waiver", exact=True).click()
    assert page.is_visible("pre:target")
    release.configure(page.inner_text("pre:target"))
    for spec in (day(1), with_pixel(day(2), 888), day(3)):
        release.put(spec)
    release.check(baseline=folder / "first.json", previous=folder / "first.json").write(folder / "second.html")
    return folder / "second.html"


def test_what_changed_since_the_baseline_and_a_lapsed_waiver(checked_twice, visit):
    page = visit(checked_twice)
    assert re.search(r"Since the baseline: \d+ findings fixed.* 3 files replaced", page.inner_text("header"))
    new, fixed, replaced = page.locator(".change").all_inner_texts()
    assert re.search("value: 888.*Before, it was: .*value: 777", new, re.S)
    assert "layer.long-name" in fixed and replaced.count("fv9.0.nc") == 3
    assert page.inner_text("[data-rule='pixels.undefined-code'] .entry .new") == "new"
    page.click("#release .notice a")
    assert re.search("waiver of pixels.undefined-code .* has lapsed", page.inner_text(":target"))


def test_a_day_stands_beside_the_earlier_release(checked_twice, visit):
    page = visit(checked_twice)
    level = page.locator(".exhibit", has=page.locator("h3", has_text="previous.level"))
    assert titles(level)[1] == "The same day in the earlier release, v9.0"
    assert f"is {level.locator('text.figure.odd').text_content()} times as large" in level.inner_text()
    now, earlier, difference = colours(level, *SIBERIA)
    red, _, blue = bytes.fromhex(difference[1:])
    assert earlier not in (now, BARE) and blue > red + 50  # more than before
    assert page.locator(".timeline path.earlier").count() == 3


def test_under_cloud_a_day_stands_beside_the_clear_views_around_it(tmp_path, visit):
    for number in range(9):
        snow = swaths.snow_from(40)
        if number == 2:
            snow[swaths.LON > 60] = 0
        if number == 5:
            snow = swaths.snow_from(56)
        date = swaths.FEBRUARY + dt.timedelta(number)
        swaths.write(tmp_path / "data", swaths.seen(snow, orbit=number, swath_degrees=12), date)
    snowcheck.check_release(tmp_path / "data", rules=tmp_path / "coarse.yaml", jobs=1).write(tmp_path / "report.html")
    bare, melted = visit(tmp_path / "report.html").locator(".exhibit").all()
    for shown in (bare, melted):
        assert titles(shown)[1].startswith("Clear views from") and shown.locator("path.region").count() == 3
        assert f" {shown.locator('text.figure.odd').text_content()} " in shown.locator("p").first.inner_text()
    assert titles(bare)[3] == "Bare share of the land that always has snow, in Asia, %"
    _, views, difference = colours(bare, 61, 117)
    assert views not in (BARE, WATER) and difference == FAULT
    assert titles(melted)[3].startswith("Snow that the day lacks")
