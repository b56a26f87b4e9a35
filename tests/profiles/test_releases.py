"""Every release, as the documents describe it and as it really shipped."""

import datetime as dt

import pytest
import snowcheck
from as_released import AS_RELEASED, BLANK, BORN_WITH, CLOCK, array, released
from documents import RELEASES
from products import MODIS, brief, found_in, product
from snowcheck.checks.rule import Depth
from snowcheck.engine.inspection import by_name
from snowcheck.engine.options import Options, load_catalog


def test_the_profiles_are_those_of_the_documents():
    listed = {profile.name for profile in load_catalog().listing()}
    planned = {
        f"{kind}-{tail}" for kind in ("SCFV", "SCFG") for tail in ("SLSTR_MERGED-fv1.0", "AVHRR_COMPOSITE-fv4.0")
    }
    assert listed == set(RELEASES) | planned


@pytest.mark.parametrize("profile", RELEASES)
def test_a_file_by_the_documents_passes(profile, tmp_path):
    report = snowcheck.check(product(profile).write(tmp_path))
    assert report.profile == profile
    assert {finding.rule for finding in found_in(report)} == BORN_WITH.get(profile[5:], set())
    assert all(finding.deviation for finding in found_in(report))


@pytest.mark.parametrize(("profile", "release"), RELEASES.items())
def test_the_period_is_that_of_the_documents(profile, release):
    def rules(day, shift):
        name = f"{dt.date.fromisoformat(day) + dt.timedelta(shift):%Y%m%d}-ESACCI-{release.level}_SNOW-{profile}.nc"
        return [finding.rule for finding in found_in(by_name(name, Options(load_catalog(), depth=Depth.NAMES)).report)]

    assert rules(release.first, 0) == rules(release.last, 0) == []
    assert rules(release.first, -1) == rules(release.last, 1) == ["name.period"]


@pytest.mark.parametrize("profile", AS_RELEASED)
def test_a_released_defect_is_a_warning_with_its_reason_and_stamping_mends_it(profile, tmp_path):
    path = released(profile).write(tmp_path)
    findings = found_in(snowcheck.check(path))
    assert all(f.severity == "warning" and f.deviation and f.deviation in f.message for f in findings)
    on_attributes = [f for f in findings if f.attribute]
    assert sorted(f"{f.variable}:{f.attribute}".removeprefix("None:") for f in on_attributes) == sorted(
        AS_RELEASED[profile]
    )
    assert [f for f in findings if f.mendable] == on_attributes
    assert found_in(snowcheck.stamp(path).report) == tuple(f for f in findings if not f.attribute)


@pytest.mark.parametrize(
    ("profile", "change", "rule"),
    [
        ("SWE-SSMIS_DMSP-fv4.0", {"project": "Climate Change"}, "global.fixed-value"),
        ("SWE-SSMIS_DMSP-fv4.0", {"creator_email": "ask around"}, "global.contact"),
        ("SWE-SSMIS_DMSP-fv4.0", {"swe:valid_range": array("i4", 1, 500)}, "layer.valid-range"),
        ("SWE-SSMIS_DMSP-fv4.0", {"swe:standard_name": "surface_snow_amount"}, "layer.standard-name"),
        ("SWE-SSMIS_DMSP-fv4.0", {"spatial_ref:GeoTransform": "0 0.25 0 180 0 -0.25"}, "grid.geotransform"),
        ("SCFG-MODIS_TERRA-fv4.0", {"date_created": "2025-13-19 18:54:26Z"}, "global.date-created"),
        ("SCFG-MODIS_TERRA-fv4.0", {"satzen:actual_range": array("u2", 100, 6000)}, "pixels.actual-range"),
        ("SCFG-MODIS_TERRA-fv4.0", {"scfg:standard_name": None}, "layer.standard-name"),
        ("SCFV-AVHRR_NOAA11-fv4.0", BLANK, "global.date-created"),
        ("SCFV-AVHRR_NOAA11-fv4.0", {"scfv:actual_range": array("u1", 150, 100)}, "cf.actual-range"),
        ("SCFV-AVHRR_NOAA11-fv4.0", {"scfv:actual_range": array("u1", 3, 100)}, "pixels.actual-range"),
        ("SCFV-AVHRR_NOAA11-fv4.0", {"Conventions": "CF-1.6"}, "cf.conventions"),
        ("SCFG-MODIS_TERRA-fv4.0", {"Conventions": "CF-1.10"}, "cf.conventions"),
        ("SCFG-AVHRR_NOAA11-fv3.0", {"doi": "10.5825/7491427f8c3442ce825ba5472c224322"}, "global.doi"),
    ],
)
def test_any_other_wrong_value_in_the_same_place_is_an_error(profile, change, rule, tmp_path):
    assert [f.rule for f in snowcheck.check(released(profile).set(change).write(tmp_path)).errors] == [rule]


def test_the_undeclared_253_of_avhrr_2_does_not_excuse_other_values(tmp_path):
    spec = product("SCFV-AVHRR_MERGED-fv2.0")
    spec["scfv"].pixels |= {(0, 0): 253, (0, 1): 253, (9, 9): 150}
    error, warning = found_in(snowcheck.check(spec.write(tmp_path)))
    assert (error.severity, error.count, warning.severity, warning.count) == ("error", 1, "warning", 2)
    assert "150" in error.message and "253" not in error.message and warning.deviation


def test_an_unknown_version_has_no_deviations_doi_or_end(tmp_path):
    spec = product(MODIS, "2025-01-01").rename("fv4.0", "fv5.0").set({"product_version": "5.0", "doi": "10.5285/new"})
    assert brief(snowcheck.check(spec.write(tmp_path))) == [("name.unknown-version", "warning")]
    report = snowcheck.check(spec.set(CLOCK | {"doi": "10.5285/bc13bb02a958449aac139853c4638f32"}).write(tmp_path))
    assert brief(report) == [
        ("layer.standard-name", "error"),
        ("name.unknown-version", "warning"),
        ("global.doi", "warning"),
    ]


@pytest.mark.parametrize(
    ("like", "old", "new"),
    [
        ("SCFV-MODIS_TERRA-fv2.0", "fv2.0", "fv2.10"),
        ("SCFV-SLSTR_S3-fv1.0", "SLSTR_S3", "SLSTR_MERGED"),
        ("SCFG-AVHRR_NOAA11-fv4.0", "NOAA11-fv4.0", "COMPOSITE-fv1.0"),
    ],
)
def test_unknown_and_planned_products_follow_the_nearest_release(like, old, new, tmp_path):
    spec = product(like).rename(old, new)
    spec.set({"doi": "10.5285/new", "product_version": spec.name[:-3].rpartition("fv")[2]})
    assert brief(snowcheck.check(spec.write(tmp_path))) == [("name.unknown-version", "warning")]


@pytest.mark.parametrize("profile", [name for name in AS_RELEASED if name.startswith("SCF")])
def test_the_nominal_range_of_released_snow_cover_is_a_known_deviation(profile, tmp_path):
    spec = product(profile)
    spec.set({f"{name}:actual_range": array("u1", 0, 100) for name in spec.layers[:2]})
    found = [f for f in snowcheck.check(spec.write(tmp_path)).findings if f.attribute == "actual_range"]
    assert [(f.rule, f.level, f.mendable) for f in found] == [("pixels.actual-range", "deviation", True)] * 2


@pytest.mark.parametrize(("version", "level"), [("4.0", "deviation"), ("5.0", "error")])
@pytest.mark.parametrize("ends", [(0, 100), (210, 100)])
def test_a_new_version_has_to_give_its_true_range(version, level, ends, tmp_path):
    spec = (
        product("SCFV-AVHRR_NOAA19-fv4.0")
        .rename("fv4.0", f"fv{version}")
        .set({"scfv:actual_range": array("u1", *ends)})
    )
    assert [f.level for f in snowcheck.check(spec.write(tmp_path)).findings if f.attribute == "actual_range"] == [level]


@pytest.mark.parametrize(
    ("profile", "change"),
    [
        ("SCFV-AVHRR_NOAA11-fv4.0", {"Conventions": "CF-1.10"}),
        ("SWE-SSMIS_DMSP-fv4.0", {"Conventions": "CF-1.12"}),
        ("SCFG-AVHRR_MERGED-fv1.0", {"format_version": "CCI Data Standards v2.1"}),
        ("SCFG-AATSR_ENVISAT-fv1.0", {"doi": f"10.5285/{'0f' * 16}"}),
    ],
)
def test_what_only_a_document_says_of_a_release_is_a_warning_and_is_not_stamped_over(profile, change, tmp_path):
    (finding,) = found_in(snowcheck.check(product(profile).set(change).write(tmp_path)))
    assert (finding.level, finding.mendable) == ("warning", False) and "only the PUG" in finding.message


@pytest.mark.parametrize(("platform", "rules"), [("NOAA19", []), ("METOPC", []), ("NOAA7", ["name.period"])])
def test_a_new_version_may_go_on_with_the_satellites_that_still_flew(platform, rules):
    name = f"20230601-ESACCI-L3C_SNOW-SCFV-AVHRR_{platform}-fv5.0.nc"
    findings = by_name(name, Options(load_catalog(), depth=Depth.NAMES)).report.findings
    assert [finding.rule for finding in findings] == [*rules, "name.unknown-version"]


def test_a_doi_that_is_no_table_gets_an_example(tmp_path):
    (tmp_path / "own.yaml").write_text('format: 1\nname: swe\nversions: {"5.0": {extends: "4.0", doi: 10.5285/x}}')
    with pytest.raises(snowcheck.UsageError, match=r"such as \{SWE: 10"):
        load_catalog([tmp_path])
