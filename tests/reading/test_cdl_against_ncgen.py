"""Whatever CDL passes, ncgen builds into the file that was checked."""

import random
import shutil
import subprocess
from functools import cache

import pytest
import snowcheck
from cdl_edits import append, build, declare, differences, edited_template, give
from products import AVHRR, COARSE, product
from snowcheck.engine.options import load_catalog
from snowcheck.reading.cdl.formats import MODEL_OF_FORMAT
from snowcheck.reading.cdl.header import parse_cdl
from snowcheck.reports.cdl import template_lines
from snowcheck.writer.planning.template import template_header

pytestmark = pytest.mark.skipif(
    not shutil.which("ncgen"),
    reason="needs ncgen and ncdump (Debian: netcdf-bin)",
)


@cache
def template(profile=COARSE):
    catalog = load_catalog()
    lines = template_lines(catalog.named(profile), template_header(catalog, profile, {}))
    return "\n".join(lines) + "\n"


def without_storage(text):
    special = (":_Format", ":_ChunkSizes", ":_DeflateLevel", ":_Shuffle")
    return "\n".join(line for line in text.split("\n") if not any(s in line for s in special))


@pytest.fixture
def check(tmp_path):
    def check_text(text, name="a.cdl", **options):
        (tmp_path / name).write_bytes(text.encode())
        return snowcheck.check(tmp_path / name, **options)

    return check_text


def rules(report, severity="error"):
    return [f.rule for f in report.findings if f.severity == severity and not f.deviation]


def dump(path, *flags):
    return subprocess.check_output(["ncdump", *flags, path], text=True)


@pytest.mark.parametrize("profile", [COARSE, AVHRR])
def test_an_edited_template_that_passes_builds_into_the_checked_file(tmp_path, profile):
    cdl, built = tmp_path / "a.cdl", tmp_path / "a.nc"
    passed = 0
    for seed in range(120):
        cdl.write_bytes(edited_template(random.Random(f"{profile} {seed}"), template(profile)))
        report = snowcheck.check(cdl)
        assert "file.rule-failed" not in rules(report), seed
        if not report.ok:
            continue
        passed += 1
        flags = []
        if "file.ncgen" in rules(report, "note"):
            flags = ["-k", "nc4"]
        assert build(cdl, built, *flags) == "", seed
        assert differences(cdl, built) == [], seed
    assert passed > 15


@pytest.mark.parametrize("spelling", MODEL_OF_FORMAT)
def test_each_format_is_the_one_that_ncgen_writes(tmp_path, check, spelling):
    text = declare(without_storage(template()), f':_Format = "{spelling}" ;')
    is_netcdf_4 = MODEL_OF_FORMAT[spelling].startswith("NETCDF4")
    assert ("file.format" not in rules(check(text))) == is_netcdf_4
    small = f'netcdf a {{ :_Format = "{spelling}" ; }}'
    (tmp_path / "small.cdl").write_text(small)
    assert build(tmp_path / "small.cdl", tmp_path / "small.nc") == ""
    kind = dump(tmp_path / "small.nc", "-k").strip()
    assert parse_cdl(small).header.data_model == MODEL_OF_FORMAT[kind]


@pytest.mark.parametrize(
    "statement",
    [
        ':_Format = "NETCDF4" ;',
        'ubyte q(nv) ; :_Format = "netCDF-4 classic model" ;',
        ':note = 1UB ; :_Format = "nc7" ;',
        ':_Format = "nc3" ;',
        'swe:_Format = "nc4" ;',
        'swe:_DeflateLevel = "4" ;',
        "swe:_DeflateLevel = 15 ;",
        "int swe:_DeflateLevel = 4 ;",
        ":_DeflateLevel = 4 ;",
        "spatial_ref:_DeflateLevel = 4 ;",
        'swe:_Shuffle = "yes" ;',
        "swe:_ChunkSizes = 1, 9000, 10 ;",
        "swe:_ChunkSizes = 10, 10 ;",
        'swe:_Storage = "compact" ;',
        'lat:_Storage = "chunked" ;',
        'swe:_Endianness = "native" ;',
        'swe:_Filter = "99999" ;',
        "swe:_QuantizeGranularBitRoundNumberOfSignificantDigits = 3 ;",
        "swe:_FillValue = 1s, 2s ;",
        ":_FillValue = 1 ;",
        'q:long_name = "q" ; int q ;',
        'swe:NAME = "swe" ;',
        ':long = "a keyword" ;',
        ":note = 1f ;",
        ":note = inf ;",
        ":note = -1UB ;",
        ':note = 1, "a" ;',
        r':note = "\0" ;',
        "int :note = ;",
        "/* a **/",
        ":note = @NUMBER@ ;",
    ],
)
def test_what_ncgen_refuses_is_an_error(tmp_path, check, statement):
    assert rules(check(append(template(), statement))) == ["file.cdl"]
    assert build(tmp_path / "a.cdl", tmp_path / "a.nc") != ""


@pytest.mark.parametrize(
    ("old", "new"),
    [("time = 1", "time = Unlimited"), ("\n", "\r"), ("netcdf", "\ufeff\ufeffnetcdf")],
)
def test_other_texts_that_ncgen_refuses(tmp_path, check, old, new):
    assert rules(check(template().replace(old, new))) == ["file.cdl"]
    assert build(tmp_path / "a.cdl", tmp_path / "a.nc") != ""


@pytest.mark.parametrize(
    "statement", [":note = 300b ;", ":note = 09 ;", r':note = "C:\xfiles" ;', "short :note = 1e9 ;"]
)
def test_what_ncgen_would_silently_change_is_an_error(check, statement):
    assert rules(check(declare(template(), statement))) == ["file.cdl"]


def test_compression_and_a_missing_format(check):
    assert rules(check(template()), "note") == ["file.left-out"]
    uncompressed = check(template().replace("_DeflateLevel = 4", "_DeflateLevel = 0"))
    assert set(rules(uncompressed, "note")) == {"layer.compression", "file.left-out"}
    plain = check(without_storage(template()))
    assert sorted(rules(plain, "note")) == ["file.left-out", "file.ncgen"]
    assert any("ncgen -k nc4" in finding.message for finding in plain.findings)


@pytest.mark.parametrize(
    ("name", "values", "errors"),
    [
        ("swe", "777", ["pixels.undefined-code"]),
        ("swe_std", "_, _, 777", ["pixels.undefined-code"]),
        ("swe", "5, -10", []),
        ("swe", "65541", ["file.cdl"]),
        ("lat_bnds", "1, 2", ["grid.bounds"]),
        ("lat_bnds", "_, _", []),
        ("lat", "1, 2", ["file.cdl"]),
        ("time", "1, 2", ["file.cdl"]),
        ("time", "@TIME@", []),
        ("swe", "@SWE@", ["file.cdl"]),
    ],
)
def test_values_under_data_are_checked(check, name, values, errors):
    assert rules(check(give(template(), name, values))) == errors


def test_values_along_a_dimension_of_length_0(check):
    text = give(template(), "time", "438288")
    assert rules(check(text.replace("time = 1 ;", "time = UNLIMITED ;"))) == []
    assert rules(check(text.replace("time = 1 ;", "time = 0 ;"))) == ["file.cdl"]


def test_a_few_pixels_are_not_judged_as_a_whole_map(check):
    assert rules(check(give(template(), "swe", "-10")), "warning") == []


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(("shift", "errors"), [(0, []), (0.3, ["grid.bounds"])])
def test_bounds_without_their_coordinate(check, direction, shift, errors):
    edges = [shift - 90 + 0.25 * row for row in range(721)][::direction]
    values = ", ".join(f"{edges[row]}, {edges[row + 1]}" for row in range(720))
    assert rules(check(give(template(), "lat_bnds", values))) == errors


@pytest.mark.parametrize(("end", "errors"), [(438_312, []), (438_400, ["time.bounds"])])
def test_time_bounds_without_time(check, end, errors):
    text = declare(template(), 'double time_bnds(time, nv) ; time:bounds = "time_bnds" ;')
    assert rules(check(give(text, "time_bnds", f"438288, {end}"))) == errors


@pytest.mark.parametrize("flags", ["-h", "-hs", "-c", "-ct", "-ci"])
def test_the_dump_of_a_correct_file_passes(tmp_path, check, flags):
    report = check(dump(product(COARSE).write(tmp_path), flags))
    assert rules(report) == rules(report, "warning") == []


def test_a_date_under_data_is_checked(tmp_path, check):
    text = dump(product(COARSE).write(tmp_path), "-ct")
    start = text.index(' time = "') + len(' time = "')
    assert rules(check(text[:start] + "1999" + text[start + 4 :])) == ["time.value"]


def test_a_finished_file_may_not_leave_attributes_out(tmp_path, check):
    path = product(COARSE).set({"title": None, "summary": None, "swe:units": None}).write(tmp_path)
    text = dump(path, "-h")
    assert sorted(rules(check(text))) == sorted(rules(snowcheck.check(path, header_only=True)))
    assert rules(check(text)).count("global.missing") == 2
    assert rules(check(append(text, ':date_created = "@NOW@" ;'))) == rules(check(text))
    assert check(append(text, ':tracking_id = "@UUID@" ;')).ok


def test_the_note_counts_the_absent_attributes(check):
    def count(text):
        (note,) = [f for f in check(text).findings if f.rule == "file.left-out"]
        return note.count

    listed_in_the_template = template().split("asks for:")[1].split("dimensions:")[0]
    assert count(template()) == listed_in_the_template.count(",") + 1
    shorter = template().replace(":title", "//").replace("swe:units", "//")
    assert count(shorter) == count(template()) + 2


@pytest.mark.parametrize(
    ("statement", "errors"),
    [
        (':date_created = "@NOW@" ; :tracking_id = "${UUID}" ;', []),
        (':time_coverage_start = "{{ day }}T000000Z" ; :time_coverage_end = "$END" ;', []),
        (':id = "@DAY@-ESACCI-L3C_SNOW-SWE-SSMIS-DMSP-fv1.0.nc" ;', []),
        (':id = "@DAY@-ESACCI-L3C_SNOW-SWE-SSMIS-DMSP-fv2.0.nc" ;', ["global.id"]),
        ('time:units = "days since @DAY@" ;', []),
        ('time:units = "metres since @DAY@" ;', ["time.units"]),
        ("swe:actual_range = @LOW@, @HIGH@ ;", []),
        (':product_version = "@VERSION@" ;', ["global.product-version"]),
        (':date_created = "yesterday" ;', ["global.date-created"]),
    ],
)
def test_placeholders_stand_only_for_what_a_run_knows(check, statement, errors):
    assert rules(check(append(template(), statement))) == errors
