"""No finding hides another, and the report says which rules ran."""

import datetime as dt
import json
import shutil
import time

import netCDF4
import numpy as np
import pytest
import snowcheck
from batches import series
from cf_cases import named
from cf_files import OTHER, written
from map_faults import in_box, moved, snow_times
from products import COARSE, ROOT, SWE, product, whole, window, world
from snowcheck.plugin import SnowCciCheck


def waiver(rule, files="*"):
    return f'[[waivers]]\nrule = "{rule}"\nfiles = "{files}"\nreason = "accepted"\n'


@pytest.fixture
def check(tmp_path):
    def run(spec, configuration="", **options):
        (tmp_path / "own.toml").write_text(configuration)
        return snowcheck.check(spec.write(tmp_path), config=tmp_path / "own.toml", **options)

    return run


def levels(report):
    return [(finding.rule, finding.level) for finding in report.findings if finding.severity != "note"]


def with_maps(*changes, day="1993-03-01", seed=0):
    spec = product(COARSE, day)
    maps = world(spec, seed)
    for change in changes:
        maps = change(*maps)
    return spec.paint(*maps)


def copied(value, _error):
    return value, value


GAP_OVER_EUROPE = in_box(-1, south=25, west=-25, east=60)


def test_a_waiver_of_a_name_is_none_of_its_value(check):
    spec = whole().set({"swe:units": None, "swe:Units": "m"})
    (finding,) = check(spec).findings
    assert (finding.rule, [other.rule for other in finding.folded]) == ("attribute.name", ["layer.units"])
    assert levels(check(spec, waiver("attribute.name"))) == [("attribute.name", "waived"), ("layer.units", "error")]
    spec.set({"swe:Units": "mm"})
    assert check(spec, waiver("attribute.name"), strict=True).verdict == "passed"


def test_a_lowered_type_leaves_the_wrong_version_an_error(check):
    report = check(whole().set({"product_version": 3.9}), '[severity]\n"attribute.type" = "note"')
    assert levels(report) == [("global.product-version", "error")]


@pytest.mark.parametrize("options", [{}, {"strict": True, "select": "pixels.uncertainty-copy"}])
def test_a_shifted_map_hides_no_copied_uncertainty(check, options):
    report = check(with_maps(copied, moved(east=1)), **options)
    assert [finding.rule for finding in report.errors] == ["pixels.uncertainty-copy"]


def test_a_gap_hides_no_copied_uncertainty(check):
    only_a_strip_of_snow = in_box(-1, south=39)
    assert "pixels.uncertainty-copy" in [finding.rule for finding in check(with_maps(copied)).errors]
    report = check(with_maps(only_a_strip_of_snow, copied, day="1993-02-04"))
    assert [finding.rule for finding in report.errors] == ["pixels.uncertainty-copy"]
    assert float(report.errors[0].message.split(" of ")[2].split()[0]) < 2  # million km2


@pytest.mark.parametrize("rule", ["layer.units", "pixels.undefined-code"])
def test_a_rule_on_all_layers_does_not_pass_without_the_main_layer(check, rule):
    spec = whole()
    spec.variables["SWE"] = spec.variables.pop("swe")
    report = check(spec, select=rule)
    assert (report.verdict, rule in report.ran) == ("review", False)


def test_an_uncertainty_of_zeros_keeps_no_rule_from_running(check):
    report = check(with_maps(lambda value, error: (value, error * 0)), ignore="global.contact")
    assert (levels(report), report.skipped) == ([("pixels.uncertainty", "warning")], ())


def test_a_waived_missing_attribute_leaves_nothing_unchecked(check):
    report = check(whole().set({"doi": None}), waiver("global.missing"), strict=True)
    assert report.verdict == "passed" and "global.doi" not in report.ran


def test_a_valid_range_that_hides_measurements_is_not_offered_to_stamping(check):
    (finding,) = check(whole().set({"swe:valid_range": np.array([-30, 50], "i2")})).findings
    assert (finding.rule, finding.mendable) == ("layer.valid-range", False)


def test_a_waived_gap_hides_no_wrong_amount_of_snow(check):
    spec = with_maps(snow_times(4), GAP_OVER_EUROPE)
    assert levels(check(spec, waiver("pixels.coverage"))) == [
        ("pixels.coverage", "waived"),
        ("pixels.season", "warning"),
    ]


def test_bounds_that_are_wrong_stay_an_error_when_nothing_links_to_them(check):
    spec = whole().set({"lat:bounds": None})
    spec["lat_bnds"].values = spec["lat_bnds"].values + 0.1
    assert [(finding.rule, finding.variable) for finding in check(spec).errors] == [("grid.bounds", "lat_bnds")]


@pytest.mark.parametrize(
    "configuration",
    [waiver("layer.missing"), 'ignore = ["layer.missing"]', '[severity]\n"layer.missing" = "note"'],
)
def test_a_silenced_fault_that_keeps_rules_from_running_never_passes(check, configuration):
    spec = whole().set({"swe:ancillary_variables": None})
    del spec.variables["swe_std"]
    assert levels(check(spec)) == [("layer.missing", "error")]
    report = check(spec, configuration)
    skipped = {entry.rule: entry.reason for entry in report.skipped}
    assert skipped["pixels.uncertainty-copy"] == "the file has no layer swe_std"
    assert set(report.ran).isdisjoint(skipped) and "pixels.season" in report.ran
    assert (report.verdict, [finding.rule for finding in report.warnings]) == ("review", ["file.rules-skipped"])
    assert not check(spec, configuration, strict=True).ok
    assert check(spec, configuration, ignore=["layer.missing", *skipped]).verdict == "passed"


def test_every_report_shows_the_skipped_rules(tmp_path, cli):
    spec, correct = series(2)
    del spec.variables["swe_std"]
    paths = spec.write(tmp_path), correct.write(tmp_path)
    (tmp_path / "snowcheck.toml").write_text(waiver("pixels.uncertainty-copy"))
    ran = cli("check", *paths, "-v", "-o", "report.json", "-o", "page.html")
    first, second = json.loads((tmp_path / "report.json").read_text())["files"]
    assert {"rule": "pixels.uncertainty-copy", "reason": "the file has no layer swe_std"} in first["skipped"]
    assert "skipped" not in second and first["findings"][0]["folded"][0]["rule"] == "cf.reference"
    assert f"{len(first['skipped'])} rules could not run on 1 file" in ran.out.splitlines()[-1]
    assert "because the file has no layer swe_std" in ran.out and "unused" not in ran.out
    assert "because the file has no layer swe_std" in (tmp_path / "page.html").read_text()


def test_a_file_that_cannot_be_read_ran_only_the_rules_on_its_name(tmp_path):
    (path := tmp_path / whole().name).write_text("")
    report = snowcheck.check(path)
    assert {rule.partition(".")[0] for rule in report.ran} == {"name"}
    assert {"layer.units", "pixels.season"} < {entry.rule for entry in report.skipped}


def test_a_sample_passes_and_names_the_rules_on_whole_maps(check):
    report = check(window(whole()), samples=True, strict=True)
    assert report.verdict == "passed" and "pixels.season" in [entry.rule for entry in report.skipped]


def test_the_plugin_counts_only_rules_that_ran(tmp_path):
    def passed(spec):
        with netCDF4.Dataset(spec.write(tmp_path)) as dataset:
            return {result.name for result in SnowCciCheck().check_snow_cci(dataset) if result.value}

    empty = whole()
    empty.variables, empty.dims, empty.attrs = {}, {}, {}
    assert {"layer.units", "pixels.season", "cf.units"} < passed(whole())
    assert {rule.partition(".")[0] for rule in passed(whole())}.isdisjoint({"batch", "previous", "stamp"})
    assert {rule.partition(".")[0] for rule in passed(empty)}.isdisjoint({"pixels", "grid", "time", "layer", "global"})


def test_the_error_of_one_file_stays_out_of_the_next(tmp_path, cli):
    role = '%s:cf_role = "timeseries_id" ; '
    one = ':featureType = "timeSeries" ; ' + named("int", "id", "n") + role % "id"
    for name, edit in (("a", one + named("int", "id2", "n") + role % "id2"), ("b", one)):
        (tmp_path / name).mkdir()
        written(tmp_path / name, edit, "1.9")
    files = cli("check", "-j1", f"a/{OTHER}", f"b/{OTHER}", "--select", "cf.other", "--format", "json").json["files"]
    assert [len(file["findings"]) for file in files] == [1, 0]


@pytest.mark.parametrize(
    ("rule", "options", "status"),
    [
        ("stamp.unguarded", [], 0),
        ("pixels.season", ["--header-only"], 0),
        ("batch.missing-days", [], 0),
        ("pixels.season", [], 1),
        ("batch.step", [], 1),
        ("batch.file-count", ["--release"], 0),
    ],
)
def test_a_waiver_is_unused_only_if_its_rule_ran(tmp_path, cli, rule, options, status):
    (tmp_path / "snowcheck.toml").write_text(waiver(rule))
    ran = cli("check", "--strict", whole().write(tmp_path), *options)
    assert (ran.status, "config.unused-waiver" in ran.out) == (status, bool(status))


def across(ran):
    return [(f["rule"], f["days"], f["waived"] is not None) for f in ran.json["batch"]["findings"]]


def write_week(folder, changes):
    for number in range(7):
        day = dt.date(1993, 2, 1) + dt.timedelta(number)
        with_maps(*changes.get(number, ()), day=day, seed=number).write(folder)


def test_a_day_with_a_waived_finding_is_compared_with_its_neighbours(tmp_path, cli):
    write_week(tmp_path, {3: [snow_times(1.6), GAP_OVER_EUROPE]})
    plain = cli("check", ".", "--format", "json")
    assert across(plain) == [] and [f["rule"] for f in plain.json["batch"]["folded"]] == ["batch.odd-day"]
    (tmp_path / "snowcheck.toml").write_text(waiver("pixels.coverage"))
    assert across(cli("check", ".", "--format", "json")) == [("batch.odd-day", ["1993-02-04"], False)]


def test_a_step_that_starts_on_a_day_with_a_finding_is_reported_once_and_on_that_day(tmp_path, cli):
    half = snow_times(0.5)
    write_week(tmp_path, {3: [half, GAP_OVER_EUROPE], 4: [half], 5: [half], 6: [half]})
    for options in ([], ["--select", "batch.step"]):
        assert across(cli("check", ".", "--format", "json", *options)) == [("batch.step", ["1993-02-04"], False)]


def test_a_waiver_on_every_day_hides_no_odd_day(tmp_path, cli):
    write_week(tmp_path, {number: [GAP_OVER_EUROPE] for number in range(7)} | {3: [snow_times(0.5), GAP_OVER_EUROPE]})
    (tmp_path / "snowcheck.toml").write_text(waiver("pixels.coverage"))
    assert across(cli("check", ".", "--format", "json")) == [("batch.odd-day", ["1993-02-04"], False)]


def test_a_day_whose_map_cannot_be_compared_says_so(tmp_path, cli):
    specs = series()
    specs[1].variables["SWE"] = specs[1].variables.pop("swe")
    for spec in specs:
        spec.write(tmp_path)
    (tmp_path / "snowcheck.toml").write_text(waiver("batch.odd-day", specs[1].name))
    report = cli("check", ".", "--select", "batch.odd-day,config", "--format", "json").json
    skipped = {"rule": "batch.odd-day", "reason": "the file has no layer swe"}
    assert [file.get("skipped") for file in report["files"]] == [None, [skipped], None]
    assert (report["summary"]["verdict"], report["batch"]["findings"]) == ("review", [])


@pytest.mark.parametrize(
    ("rule", "with_a_product"), [("batch.tracking-id", False), ("time.value", False), ("pixels.season", True)]
)
def test_a_waiver_for_a_template_is_not_unused_if_its_rule_cannot_see_templates(tmp_path, cli, rule, with_a_product):
    (tmp_path / "swe.cdl").write_text(cli("template", SWE).out)
    (tmp_path / "snowcheck.toml").write_text(waiver(rule, "*.cdl"))
    others = [whole().write(tmp_path)] * with_a_product
    assert cli("check", "--strict", "swe.cdl", *others).status == 0


def test_a_waived_attribute_still_drifts_and_the_right_file_is_not_blamed(tmp_path, cli):
    specs = series()
    for spec in specs[:2]:
        spec.set({"project": "CCI"})
    for spec in specs:
        spec.write(tmp_path)
    assert across(cli("check", ".", "--format", "json")) == []
    (tmp_path / "snowcheck.toml").write_text(waiver("global.fixed-value", "19930101-*"))
    assert across(cli("check", ".", "--format", "json")) == [("batch.attribute-drift", ["1993-01-01"], False)]


def test_a_file_without_a_day_in_its_name_does_not_slip_out_of_its_series(tmp_path, cli):
    specs = series(2)
    specs[1].name = "out.nc"
    for spec in specs:
        spec.write(tmp_path)
    assert across(cli("check", ".", "--format", "json")) == []
    assert across(cli("check", ".", "--ignore", "name", "--format", "json")) == [("batch.not-in-series", [], False)]


@pytest.mark.parametrize(
    ("units", "days_in_a_unit", "expected"),
    [
        ("days since 1950-01-01", 1, [("batch.attribute-drift", ["1993-01-02"], False)]),
        ("hour since 1950-1-1T00:00Z", 1 / 24, []),
    ],
)
def test_other_units_of_time_in_a_series(tmp_path, cli, units, days_in_a_unit, expected):
    specs = series()
    specs[1].set({"time:units": units})["time"].values = specs[1]["time"].values / 24 / days_in_a_unit
    for spec in specs:
        spec.write(tmp_path)
    assert across(cli("check", ".", "--format", "json")) == expected


@pytest.fixture
def after_an_outage(tmp_path, cli):
    """Checks five days of which the second and fourth are gone, against a report that has them."""
    names = [product(SWE, f"1993-01-0{day}").name for day in range(1, 6)]
    cli("check", "--names-only", *names, "-o", "earlier.json")

    def run(*options):
        return cli(
            "check",
            "--names-only",
            *names[::2],
            "--release",
            "--previous",
            "earlier.json",
            "--format",
            "json",
            *options,
        )

    return run


def test_one_waiver_covers_an_outage_in_both_rules(after_an_outage, tmp_path):
    (tmp_path / "snowcheck.toml").write_text(
        waiver("batch.missing-days", "19930102-*") + waiver("previous.not-compared")
    )
    assert sorted(across(after_an_outage())) == [
        ("batch.missing-days", ["1993-01-02"], True),
        ("batch.missing-days", ["1993-01-04"], False),
        ("previous.lost-days", ["1993-01-02"], True),
        ("previous.lost-days", ["1993-01-04"], False),
        ("previous.not-compared", [], True),
    ]


def test_a_documented_gap_is_no_lost_day(after_an_outage, tmp_path):
    (tmp_path / "gaps.yaml").write_text("format: 1\nname: swe\ngaps: [1993-01-02, 1993-01-04]")
    assert [rule for rule, *_ in across(after_an_outage("--rules", "gaps.yaml"))] == ["previous.not-compared"]


@pytest.mark.parametrize("name", ["swe_sample.nc", "20210201-ESA-CCI-L3C_SNOW-SWE.nc"])
def test_a_sample_without_attributes_is_not_passed_over(tmp_path, cli, name):
    spec = window(whole())
    spec.name, spec.attrs = name, {}
    ran = cli("check", "--samples", spec.write(tmp_path))
    assert ran.status == 1 and "name.no-profile" in ran.out


@pytest.mark.parametrize(
    ("name", "options", "status"),
    [("snow_cci_swe.nc", [], 1), ("elevation.nc", [], 0), ("elevation.nc", ["--profile", COARSE], 1)],
)
def test_an_empty_file_is_passed_over_only_if_nothing_says_that_it_is_a_product(tmp_path, cli, name, options, status):
    (tmp_path / name).write_text("")
    assert cli("check", "--samples", name, *options).status == status


def test_a_new_name_table_is_not_answered_from_the_cache(tmp_path, cli, monkeypatch):
    entry = '<entry id="%s"><canonical_units>1</canonical_units></entry>'
    table = tmp_path / "table.xml"
    monkeypatch.setenv("CF_STANDARD_NAME_TABLE", str(table))
    path = written(tmp_path, 'v:standard_name = "snowiness" ;', "1.9")
    time.sleep(0.05)
    results = []
    for name in ("snowiness", "iciness"):
        table.write_text(f"<table><version_number>7</version_number>{entry % name}</table>")
        report = cli("check", path, "--select", "cf.standard-name", "--format", "json").json
        variables = [finding["variable"] for finding in report["files"][0]["findings"]]
        results.append(("v" in variables, report["run"]["standard_name_table_sha256"]))
    assert [is_unknown for is_unknown, _ in results] == [False, True] and results[0][1] != results[1][1]
    table.unlink()
    assert "CF_STANDARD_NAME_TABLE" in cli("check", path).err


def test_the_record_of_a_run_has_its_options_and_its_code(tmp_path, cli):
    release = snowcheck.check_release(whole().write(tmp_path), partial=True, timeout=99)
    run = json.loads("".join(release.lines("json")))["run"]
    assert (run["partial"], run["timeout"], run["versions"]["snowcheck"]) == (True, 99, "0.2.0")

    for folder in ("snowcheck", "rules", "schemas"):
        shutil.copytree(ROOT / folder, tmp_path / "copy" / folder)

    def digest_of_the_copy():
        ran = cli("check", "--names-only", whole().name, "--format", "json", cwd=tmp_path / "copy", check=False)
        return ran.json["run"]["code_sha256"]

    assert digest_of_the_copy() == run["code_sha256"]
    with (tmp_path / "copy/snowcheck/checks/rule.py").open("a") as code:
        code.write("# changed\n")
    assert digest_of_the_copy() != run["code_sha256"]


@pytest.mark.parametrize(("error", "rules"), [(4e-5, []), (1e-4, ["grid.coordinates"])])
def test_how_far_a_coordinate_may_be_off(check, error, rules):
    spec = whole()
    spec["lon"].values = spec["lon"].values + error
    assert [finding.rule for finding in check(spec).findings] == rules


@pytest.mark.parametrize(
    ("layer", "name", "mendable"),
    [
        ("swe", "surface_snow_thickness", False),
        ("swe_std", "surface_snow_thickness standard_error", False),
        ("swe", "snow_water_equivalent", True),
        ("swe_std", "lwe_thickness_of_surface_snow_amount", True),
    ],
)
def test_stamping_keeps_the_standard_name_of_another_quantity(tmp_path, layer, name, mendable):
    path = whole().set({f"{layer}:standard_name": name}).write(tmp_path)
    assert snowcheck.stamp(path).report.ok == mendable
    with netCDF4.Dataset(path) as dataset:
        assert (dataset[layer].standard_name == name) != mendable


def test_the_ocean_of_a_snow_cover_map_may_lie_under_cloud_but_not_be_absent(check):
    def with_ocean_as(code):
        spec = product("SCFG-MERGED-CRYOCLIM-fv1.0", "1993-03-01")
        return spec.paint(*(np.where(pixels == 210, code, pixels) for pixels in world(spec)))

    assert levels(check(with_ocean_as(205))) == []
    assert levels(check(with_ocean_as(255))) == [("pixels.water", "warning")]
