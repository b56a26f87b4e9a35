"""Maps whose every pixel is legal, and that are wrong all the same."""

import numpy as np
import pytest
from products import AVHRR, COARSE, brief, painted, product

import snowcheck


@pytest.mark.parametrize(
    ("profile", "change", "words"),
    [
        (COARSE, np.flipud, "upside down (flipped"),
        (COARSE, lambda pixels: np.roll(pixels, 720, 1), "is rolled by 180 degrees"),
        (COARSE, np.fliplr, "mirrored"),
        (COARSE, lambda pixels: np.roll(pixels, 300, 1), "does not lie where"),
        (AVHRR, lambda pixels: np.roll(pixels[::-1], 3600, 1), "upside down and rolled"),
    ],
)
def test_a_misplaced_map_is_named_as_such(tmp_path, profile, change, words):
    (finding,) = snowcheck.check(painted(profile, change).write(tmp_path)).warnings
    assert (finding.rule, finding.count > 10_000) == ("pixels.orientation", True)
    assert words in finding.message and "lat" in finding.message


@pytest.mark.parametrize("flipped", [False, True])
def test_fill_is_no_evidence_and_a_region_is_enough(tmp_path, flipped):
    def scandinavia(pixels):
        kept = np.full_like(pixels, -32767)
        kept[590:640, 700:820] = pixels[590:640, 700:820]
        return kept[::-1] if flipped else kept

    warnings = snowcheck.check(painted(change=scandinavia).write(tmp_path)).warnings
    assert [f.rule for f in warnings] == ["pixels.orientation"] * flipped


def test_a_right_map_passes_with_latitude_either_way(tmp_path):
    spec = painted(change=np.flipud)
    spec["lat"].values, spec["lat_bnds"].values = spec["lat"].values[::-1], spec["lat_bnds"].values[::-1, ::-1]
    assert snowcheck.check(spec.write(tmp_path)).warnings == snowcheck.check(painted().write(tmp_path)).warnings == ()


def test_a_day_without_a_measurement(tmp_path):
    spec = product(COARSE).set({"swe:actual_range": None, "swe_std:actual_range": None})
    spec["swe"].pixels = spec["swe_std"].pixels = {}
    report = snowcheck.check(spec.write(tmp_path))
    assert (brief(report), report.findings[0].count) == ([("pixels.no-measurement", "warning")], 720 * 1440)


@pytest.mark.parametrize(("top", "rules"), [(0, []), (1, ["pixels.fraction"]), (2, [])])
def test_snow_cover_as_a_fraction(tmp_path, top, rules):
    spec = product().set({"scfv:actual_range": np.array([0, top], "u1")})
    spec["scfv"].pixels = {at: value if value > 100 else min(value, top) for at, value in spec["scfv"].pixels.items()}
    assert [finding.rule for finding in snowcheck.check(spec.write(tmp_path)).findings] == rules
