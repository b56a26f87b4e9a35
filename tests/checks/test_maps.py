"""Maps whose every pixel is legal, and that are wrong all the same."""

import netCDF4
import numpy as np
import pytest
import snowcheck
from map_faults import MAP_FAULTS, both, in_box, moved, snow_times
from products import AVHRR, COARSE, brief, found_in, painted, product, world

E, W = "error", "warning"
MARCH, CRYOCLIM = "1993-03-01", "SCFG-MERGED-CRYOCLIM-fv1.0"


def findings(tmp_path, change, profile=COARSE, day=MARCH):
    spec = product(profile, day)
    report = snowcheck.check(spec.paint(*change(*world(spec))).write(tmp_path))
    return [finding for finding in report.findings if finding.severity != "note"]


@pytest.mark.parametrize(("change", "rule", "severity", "words"), MAP_FAULTS)
def test_a_wrong_swe_map_gives_one_finding(tmp_path, change, rule, severity, words):
    (finding,) = findings(tmp_path, change)
    assert (finding.rule, finding.severity) == (rule, severity) and words in finding.message


def binary(value, error):
    return np.where((value > 0) & (value <= 100), 100, value), error


@pytest.mark.parametrize(
    ("change", "day", "rules"),
    [
        (binary, MARCH, []),
        (in_box(206, south=58), "1993-01-01", []),  # polar night
        (in_box(205, south=30), "1993-01-01", []),  # a cloud over all the snow
        (in_box(205), "1993-01-01", ["pixels.no-measurement"]),
        (snow_times(0), "1993-01-01", ["pixels.season"]),
        (snow_times(0), "1993-08-01", []),
        (in_box(100, south=45), "1993-08-01", ["pixels.season"]),
        (in_box(253, west=-20), MARCH, ["pixels.coverage"]),
    ],
)
def test_snow_cover(tmp_path, change, day, rules):
    assert [finding.rule for finding in findings(tmp_path, change, CRYOCLIM, day)] == rules


@pytest.mark.parametrize("month", range(1, 13))
def test_each_season_passes_and_so_does_a_move_by_half_a_degree(tmp_path, month):
    assert findings(tmp_path, moved(east=0.5), day=f"1993-{month:02}-15") == []


@pytest.mark.parametrize("flipped", [False, True])
def test_fill_is_no_evidence_and_a_region_is_enough(tmp_path, flipped):
    def scandinavia(pixels):
        kept = np.full_like(pixels, -32767)
        kept[590:640, 700:820] = pixels[590:640, 700:820]
        return kept[::-1] if flipped else kept

    assert [f.rule for f in findings(tmp_path, both(scandinavia))] == [
        "pixels.orientation" if flipped else "pixels.coverage"
    ]


@pytest.mark.parametrize("background", [-32767, -1, -10, 0])
@pytest.mark.parametrize("corner", [(600, 1080), (100, 100)])
def test_a_hand_made_block_of_snow_gets_a_warning_and_no_error(tmp_path, background, corner):
    def block(pixels):
        pixels[:] = background
        pixels[corner[0] : corner[0] + 20, corner[1] : corner[1] + 80] = 120
        return pixels

    assert {finding.severity for finding in findings(tmp_path, both(block))} == {W}


@pytest.mark.parametrize(("rows", "words"), [(0, "all its pixels are fill"), (2, "all its 14,400 values are 0")])
def test_an_empty_geometry_layer(tmp_path, rows, words):
    spec = product(AVHRR)
    spec["satzen"].pixels = {}
    path = spec.write(tmp_path)
    with netCDF4.Dataset(path, "a") as dataset:
        dataset["satzen"][0, :rows] = np.zeros((rows, 7200))
    (finding,) = found_in(snowcheck.check(path))
    assert (finding.rule, finding.variable) == ("pixels.empty-layer", "satzen") and words in finding.message


def test_a_rule_set_can_move_a_threshold(tmp_path):
    (tmp_path / "own.yaml").write_text("format: 1\nname: swe\nplausibility: {season: {mass: {below: 1, slack: 0}}}")
    spec = product(COARSE, MARCH)
    path = spec.paint(*snow_times(0.6)(*world(spec))).write(tmp_path)
    assert snowcheck.check(path).verdict == "passed"
    assert snowcheck.check(path, rules=tmp_path / "own.yaml").verdict == "review"


@pytest.mark.parametrize(
    ("change", "threshold", "rule"),
    [
        (moved(east=1), "continent_points: 999999, small_map_reach: 0", "pixels.coastline"),
        (snow_times(0.3), "snow_belt_seen: 1, band_degrees: 7", "pixels.season"),
        (both(lambda pixels: np.where(pixels == -10, -1, pixels)), "ocean_north_of: 90", "pixels.water"),
        (both(lambda pixels: np.where(pixels == -10, 0, pixels)), "coast_wrong_points: 999999", "pixels.coastline"),
    ],
)
def test_moving_a_threshold_removes_a_finding(tmp_path, change, threshold, rule):
    rules = tmp_path / "own.yaml"
    rules.write_text(f"format: 1\nname: swe\nplausibility: {{{threshold}}}")
    spec = product(COARSE, MARCH)
    path = spec.paint(*change(*world(spec))).write(tmp_path)
    assert rule in [finding.rule for finding in snowcheck.check(path).findings]
    assert rule not in [finding.rule for finding in snowcheck.check(path, rules=rules).findings]


def test_a_right_map_passes_with_latitude_either_way(tmp_path):
    spec = painted(change=np.flipud)
    spec["lat"].values, spec["lat_bnds"].values = spec["lat"].values[::-1], spec["lat_bnds"].values[::-1, ::-1]
    spec.set({"spatial_ref:GeoTransform": "-180 0.25 0 90 0 -0.25"})
    assert snowcheck.check(spec.write(tmp_path)).warnings == snowcheck.check(painted().write(tmp_path)).warnings == ()


def test_a_day_without_a_measurement(tmp_path):
    spec = product(COARSE).set({"swe:actual_range": None, "swe_std:actual_range": None})
    spec["swe"].pixels = spec["swe_std"].pixels = {}
    report = snowcheck.check(spec.write(tmp_path))
    assert (brief(report), found_in(report)[0].count) == ([("pixels.no-measurement", "warning")], 720 * 1440)


@pytest.mark.parametrize(("top", "rules"), [(0, []), (1, ["pixels.fraction"]), (2, [])])
def test_snow_cover_as_a_fraction(tmp_path, top, rules):
    spec = product().set({"scfv:actual_range": np.array([0, top], "u1")})
    spec["scfv"].pixels = {at: value if value > 100 else min(value, top) for at, value in spec["scfv"].pixels.items()}
    assert [finding.rule for finding in found_in(snowcheck.check(spec.write(tmp_path)))] == rules
