"""A finding in a CDL text names the line that the user must change, and a gap is no fault."""

import pytest
import snowcheck
from cdl_edits import append, declare, give
from products import COARSE


@pytest.fixture
def template(cli):
    return cli("template", COARSE).out


def lines_with_errors(text, folder):
    (folder / "a.cdl").write_text(text)
    errors = snowcheck.check(folder / "a.cdl").errors
    return {error.rule: text.splitlines()[error.line - 1].strip() for error in errors}


def test_a_declaration_and_its_values_have_their_own_lines(tmp_path, template):
    text = give(template.replace("short swe(", "float swe("), "swe", "777")
    lines = lines_with_errors(text, tmp_path)
    assert lines["layer.data-type"].startswith("float swe(")
    assert lines["pixels.undefined-code"] == "swe = 777 ;"


def test_a_wrong_format_has_the_line_of_the_format(tmp_path, template):
    storage = (":_ChunkSizes", ":_DeflateLevel", ":_Shuffle")
    kept = [line for line in template.splitlines() if not any(name in line for name in storage)]
    text = "\n".join(kept).replace('"netCDF-4"', '"classic"')
    assert list(lines_with_errors(text, tmp_path).values()) == [':_Format = "classic" ;']


def test_values_are_checked_although_the_origin_of_time_is_open(tmp_path, template):
    text = give(append(template, 'time:units = "days since @DAY@" ;'), "swe", "777")
    assert lines_with_errors(text, tmp_path) == {"pixels.undefined-code": "swe = 777 ;"}


def test_bounds_that_are_not_declared_are_left_to_stamping(tmp_path, template):
    kept = [line for line in template.splitlines() if "lat_bnds" not in line]
    (tmp_path / "a.cdl").write_text("\n".join(kept))
    report = snowcheck.check(tmp_path / "a.cdl")
    (note,) = [finding for finding in report.findings if finding.rule == "file.left-out"]
    assert report.ok and "lat:bounds" in note.message


def test_time_bounds_of_another_day_than_the_coverage(tmp_path, template):
    text = declare(template, 'double time_bnds(time, nv) ; time:bounds = "time_bnds" ;')
    text = append(text, ':time_coverage_start = "20000105T000000Z" ;')
    text = give(text, "time_bnds", "438288, 438312")  # 2000-01-01
    assert list(lines_with_errors(text, tmp_path)) == ["time.bounds"]
