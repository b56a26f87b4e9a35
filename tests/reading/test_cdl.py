"""CDL headers and templates. ncgen says what a text means."""

import re
import shutil
import subprocess

import netCDF4
import pytest
import snowcheck
from documents import RELEASES
from products import AVHRR, COARSE, IDENTITY, brief, product
from snowcheck.common import limits
from snowcheck.common.resources import PACKAGE
from snowcheck.engine.options import load_catalog
from snowcheck.header.model import DTYPES, Variable, same, to_value, type_name
from snowcheck.reading.cdl.header import parse_cdl
from snowcheck.reports.cdl import template_lines
from snowcheck.writer.planning.template import template_header

needs_ncgen = pytest.mark.skipif(
    not shutil.which("ncgen"),
    reason="needs ncgen and ncdump (Debian: netcdf-bin)",
)

EVERY_FORM = r"""netcdf every\ form { // a comment
dimensions:
    time = UNLIMITED ; // (1 currently)
    n = 3, a\:b = 2 ;
variables:
    real x(n), y(n) ;
    long count ;
    ubyte \2nd(time, a\:b) ;
        \2nd:_FillValue = 255 ;
        \2nd:_DeflateLevel = 4 ;
    short packed(n) ;
        packed:scale_factor = .5f ;
        packed:valid_range = -1s, 100s ;
        double packed:typed = 1, 2 ;
        packed:mixed = 1, 2.5 ;
    :bytes = -1b, 127B ;
    :unsigned = 1UB, 200ub ;
    :wide = 5000000000LL ;
    :widest = 18446744073709551615ULL ;
    :special = NaN, -Infinity, 1e-3, 2. ;
    :octal = 017 ;
    :joined = "one, ", "two // no comment\n" ;
    :escapes = "a \"quote\", a \\ and a\ttab" ;
    :degrees = "0.1° x 0.1°" ;
    :empty = "" ;
    string :several = "a", "b" ;
data:
    x = 1, 2.5, 3 ;
}
"""


@needs_ncgen
def test_it_reads_what_ncgen_reads(tmp_path):
    (tmp_path / "a.cdl").write_text(EVERY_FORM, "utf-8")
    subprocess.run(["ncgen", "-4", "-o", "a.nc", "a.cdl"], cwd=tmp_path, check=True)
    header = parse_cdl(EVERY_FORM).header
    with netCDF4.Dataset(tmp_path / "a.nc") as made:
        assert {name: (v.type, v.dimensions) for name, v in header.variables.items()} == {
            name: (type_name(v.dtype), v.dimensions) for name, v in made.variables.items()
        }
        for name, attributes in header.owners():
            owner = made[name] if name else made
            assert set(attributes) == set(owner.ncattrs())
            for key, value in attributes.items():
                assert same(value, to_value(owner.getncattr(key))), key
        assert header.variables["x"].values.tolist() == made["x"][:].tolist()


@needs_ncgen
@pytest.mark.parametrize("flags", ["-h", "-hs"])
def test_a_dumped_header_has_the_findings_of_its_file(tmp_path, flags):
    path = product(AVHRR).set({"scfv:units": "m", "product_version": "3.9"}).write(tmp_path)
    cdl = tmp_path / "dump.cdl"
    cdl.write_bytes(subprocess.check_output(["ncdump", flags, path]))
    report = snowcheck.check(cdl)
    errors = [finding for finding in report.findings if finding.severity != "note"]
    of_the_file = brief(snowcheck.check(path, header_only=True))
    assert [(f.rule, f.severity) for f in errors] == of_the_file != []
    lines = cdl.read_text().splitlines()
    assert report.profile == AVHRR
    assert all(f":{f.attribute} = " in lines[f.line - 1] for f in errors)


@pytest.mark.parametrize("profile", RELEASES)
def test_every_template_passes(tmp_path, profile):
    catalog = load_catalog()
    lines = template_lines(catalog.named(profile), template_header(catalog, profile, {}))
    cdl = tmp_path / "header.cdl"
    cdl.write_text("\n".join(lines))
    report = snowcheck.check(cdl)
    assert report.profile == profile
    assert [f.rule for f in report.findings if not f.deviation] == ["file.left-out"]


@needs_ncgen
def test_from_a_template_to_a_product(tmp_path, cli):
    (tmp_path / "swe.cdl").write_text(cli("template", COARSE).out)
    assert "(CDL: only what is declared" in cli("check", "swe.cdl").out
    subprocess.run(["ncgen", "-4", "-o", "out.nc", "swe.cdl"], cwd=tmp_path, check=True)
    spec = product(COARSE)
    with netCDF4.Dataset(tmp_path / "out.nc", "a") as made:
        made["lat"][:], made["lon"][:] = spec["lat"].values, spec["lon"].values
        made["time"][0] = netCDF4.date2num(
            netCDF4.num2date(spec["time"].values, spec["time"].attrs["units"]), made["time"].units
        )
        made["swe"][0, 600, 1120], made["swe_std"][0, 600, 1120] = 50, 10
    assert snowcheck.stamp(tmp_path / "out.nc", attributes=IDENTITY, rename=True).report.ok


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        ("dimensions:\n n = 3\nvariables:", 4, "expected"),
        ("variables:\n int v(n) ;", 3, "n"),
        ("variables:\n int v ;\n w:units = 1 ;", 4, "w"),
        ('variables:\n int v ;\n v:units = "m ;', 4, "not valid CDL"),
        ("variables:\n int v ;\n int v ;", 4, "v"),
        ("dimensions:\n n = -3 ;", 3, "whole number"),
    ],
)
def test_a_syntax_error_has_its_line(tmp_path, cli, body, line, words):
    (tmp_path / "a.cdl").write_text(f"netcdf a {{\n{body}\n}}\n")
    (finding,) = snowcheck.check(tmp_path / "a.cdl").findings
    assert (finding.rule, finding.line) == ("file.cdl", line)
    assert re.search(rf"\b{words}\b", finding.message)
    ran = cli("check", "a.cdl")
    assert ran.status == 1 and f"a.cdl:{line}" in ran.out


@pytest.mark.parametrize(
    "body",
    [
        "//" + " " * limits.SETTINGS_BYTES,
        "variables:" + "".join(f"int v{n} ;" for n in range(limits.VARIABLES + 1)),
        "group: g {" * 5000 + "}" * 5000,
    ],
    ids=["bytes", "variables", "depth"],
)
def test_limits(tmp_path, body):
    (tmp_path / "a.cdl").write_text(f"netcdf a {{\n{body}\n}}\n")
    assert brief(snowcheck.check(tmp_path / "a.cdl")) == [("file.limit", "error")]


def test_cdl_may_not_leave_out_what_stamping_cannot_add(tmp_path, cli):
    own = 'byte q(time) ; q:long_name = "quality" ; q:flag_values = 1b ;'
    cdl = tmp_path / "a.cdl"
    cdl.write_text(cli("template", COARSE).out.replace("variables:", f"variables: {own}", 1))
    assert brief(snowcheck.check(cdl)) == [("cf.flags", "error"), ("file.left-out", "note")]


def test_the_default_fill_values_are_those_of_the_library():
    for name, dtype in DTYPES.items():
        of_library = dtype.type(netCDF4.default_fillvals[dtype.str[1:]]).item()
        assert Variable("x", name).default_fill == of_library


def test_the_letters_of_a_name():
    grammar = (PACKAGE / "reading/cdl/grammar.lark").read_text()
    pattern = re.search(r"^LETTER: /(.*)/$", grammar, re.MULTILINE)[1]
    every_character = "".join(map(chr, range(0x110000)))
    letters = r"[A-Za-z_\x80-\u05bf\u0800-\ud7ff\ue000-\U0010ffff]"
    assert re.findall(f"{pattern}+", every_character) == re.findall(f"{letters}+", every_character)
    for name in ("_a", "Z", "é", "雪"):
        assert name in parse_cdl(f"netcdf x {{ variables: int {name} ; }}").header.variables
