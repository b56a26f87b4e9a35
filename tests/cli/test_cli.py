"""The command line and the configuration."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import snowcheck
from batches import series
from products import COARSE, IDENTITY, ROOT, attributes_of, product, whole

WAIVER = '[[waivers]]\nrule = "layer.units"\nfiles = "1992*"\nreason = "agreed with ESA"\n'


@pytest.fixture
def faulty(tmp_path):
    """An error, a warning and a note."""
    changes = {"swe:units": "m", "swe:long_name": None, "swe:actual_range": None}
    return whole(COARSE).set(changes).write(tmp_path / "data")


def findings(ran):
    return [(f["rule"], f["severity"]) for file in ran.json["files"] for f in file["findings"]]


def test_exit_status(tmp_path, cli):
    path = whole(COARSE).set({"swe:long_name": None}).write(tmp_path)
    assert [cli("check", path, *more).status for more in ([], ["--strict"], ["--strict", "--ignore", "layer"])] == [
        0,
        1,
        0,
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("check", "Give a PATH"),
        ("check nowhere", "no such file or folder"),
        ("check .", "no NetCDF file"),
        ("check . --select pixles", "did you mean 'pixels'"),
        ("check . --profile SWE-SSMIS_DMPS-fv4.0", "did you mean 'SWE-SSMIS_DMSP-fv4.0'"),
        ("check . --period 2020-01-01", "YYYY-MM-DD/YYYY-MM-DD"),
        ("check . --header-only --names-only", "exclude each other"),
        ("check . --format json --format html", "its own --output"),
        ("check . --output nowhere/report.json", "cannot be written"),
        ("check --files-from nowhere.txt", "nowhere.txt: No such file"),
        ("stamp . --set title", "NAME=VALUE"),
        ("stamp . --set _FillValue=1", "starts with a letter"),
    ],
)
def test_a_run_that_cannot_be_done(cli, arguments, words):
    ran = cli(*arguments.split())
    assert (ran.status, ran.out) == (2, "") and words in ran.err


def test_a_report_never_overwrites_a_product(faulty, cli):
    before = faulty.read_bytes()
    assert cli("check", "data", "--output", faulty).status == 2
    assert faulty.read_bytes() == before


def test_text_at_each_verbosity(faulty, cli):
    quiet, usual, verbose = (cli("check", "data", *more).out.splitlines() for more in (["-q"], [], ["-v"]))
    assert [line.split()[0] for line in usual if line] == [f"data/{faulty.name}", "error", "warning", "[*]", "Failed:"]
    assert usual[2].startswith("  warning layer.long-name [*]:") and "[*]" not in usual[1]
    assert usual[-1] == "Failed: 1 file, 1 error, 1 warning, 1 note (1 file at fault)"
    assert len(quiet) == len(usual) - 2
    assert verbose[:3] == usual[:3] and verbose.count("[[waivers]]") == 2
    assert len([line for line in verbose if line.startswith("  note")]) == 1


def test_equal_findings_are_one_entry(tmp_path, cli):
    for spec in series(5):
        spec.set({"project": "CCI", "time_coverage_end": "19800101T000000Z"}).write(tmp_path)
    text = cli("check", ".").out
    assert (text.count("project is"), text.count("time_coverage_end is"), text.count("ESACCI")) == (1, 1, 3)
    assert text.startswith("In 5 files, such as") and "10 errors" in text


def test_several_formats_in_one_run(faulty, cli, tmp_path):
    ran = cli("check", "data", "--format", "json", "--output", "a", "--format", "junit", "--output", "b")
    assert ran.out == "" and ran.err.startswith("Failed")
    assert "Failed" in cli("check", "data", "-o", "c.json", "-o", "d.xml").out
    assert "Failed" in cli("check", "data", "--format", "json", "-o", "e.json", "--format", "text").out
    a, b, c, d, e = (path.read_text() for path in sorted(tmp_path.glob("[a-e]*")) if path.is_file())
    a, c, e = (json.loads(text) | {"run": None} for text in (a, c, e))
    assert a == c == e and b == d and a["summary"]["errors"] == 1


def test_a_closed_pipe_ends_quietly_with_the_verdict(tmp_path):
    (tmp_path / "list").write_text("".join(f"{n}.nc\n" for n in range(3000)))
    command = [
        sys.executable,
        "-m",
        "snowcheck",
        "check",
        "--names-only",
        "--files-from",
        tmp_path / "list",
        "--format",
        "json",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        run.stdout.readline()
        run.stdout.close()
        assert (run.stderr.read(), run.wait()) == (b"", 1)


def test_help_version_and_the_listings(cli):
    assert all("Example" in cli(*command, "--help").out for command in ([], ["check"], ["stamp"]))
    assert cli("--version").out == f"snowcheck {snowcheck.__version__}\n"
    assert "\ncci-2.3" in cli("profiles").out and "valid_range: [-30, 250]" in cli("profiles", COARSE).out
    assert "pixels.fraction" in cli("rules").out and "Source: PSD 3.4" in cli("rules", "pixels.undefined-code").out


def test_the_demo(tmp_path, cli):
    ran = cli("demo")
    assert ran.status == 0
    assert all(
        word in ran.out for word in ("product-version", "undefined-code", "upside down", "missing 1 day", "Passed")
    )
    assert "too little land was seen" not in ran.out  # not even on the map that is upside down
    assert "data:image/png" in (tmp_path / "snowcheck-demo/report.html").read_text()
    sample = (ROOT / "README.md").read_text().partition("```text\n")[2].partition("```")[0]
    assert all(line.removesuffix(" ...") in ran.out for line in sample.splitlines() if line != "...") and sample
    (tmp_path / "mine/batch").mkdir(parents=True)
    assert cli("demo", "mine").status == 2


@pytest.mark.parametrize(
    ("name", "text", "encoding"),
    [
        ("snowcheck.toml", 'ignore = ["pixels"]\n[severity]\nlayer = "note"\n"layer.long-name" = "error"', "utf-8"),
        (
            "snowcheck.toml",
            'ignore = ["pixels"]\r\n\r\n[severity]\r\nlayer.long-name = "error"\r\nlayer.units = "note"',
            "utf-16",
        ),
        (
            "pyproject.toml",
            '[tool.snowcheck]\nselect = ["layer"]\nseverity = {"layer.l" = "error", layer = "note"}',
            "utf-8-sig",
        ),
    ],
)
def test_the_configuration_is_found_upward(faulty, cli, tmp_path, name, text, encoding):
    (tmp_path / name).write_bytes(text.encode(encoding))
    (faulty.parent / "pyproject.toml").write_text("[tool.other]\nname = 'snowcheck'")
    ran = cli("check", ".", "--format", "json", cwd=faulty.parent)
    assert findings(ran) == [("layer.long-name", "error"), ("layer.units", "note")]


def test_flags_override_the_configuration(faulty, cli, tmp_path):
    (tmp_path / "snowcheck.toml").write_text('strict = true\nignore = ["layer.units"]')
    assert [cli("check", "data", *more).status for more in ([], ["--no-strict"], ["--no-strict", "--isolated"])] == [
        1,
        0,
        1,
    ]
    assert findings(cli("check", "data", "--select", "layer.units", "--format", "json")) == [("layer.units", "error")]


def test_a_waived_finding_stays_in_the_report_and_an_unused_waiver_is_reported(faulty, cli, tmp_path):
    (tmp_path / "snowcheck.toml").write_text(WAIVER.replace("1992*", "data/**/*.nc") + WAIVER.replace("1992", "2020"))
    ran = cli("check", "data", "--format", "json")
    assert (ran.status, ran.json["summary"]["errors"], ran.json["summary"]["waived"]) == (0, 0, 1)
    assert ran.json["files"][0]["findings"][0]["waived"] == "agreed with ESA"
    assert "snowcheck.toml:5: the waiver of layer.units for 2020*" in ran.across["config.unused-waiver"]["message"]
    assert cli("check", "data", "--partial", "--format", "json").across == {}
    assert cli("check", "data", "--names-only", "--format", "json").across == {}


def test_identity_and_rule_folders_from_the_configuration(tmp_path, cli):
    identity = "".join(f'{name} = "{value}"\n' for name, value in IDENTITY.items())
    (tmp_path / "snowcheck.toml").write_text(
        f'select = ["pixels"]\nrules = ["own"]\nprofile = "{COARSE}"\n[identity]\n{identity}'
    )
    (tmp_path / "own").mkdir()
    (tmp_path / "own/swe.yaml").write_text("format: 1\nname: swe\ndefaults: {comment: Ours.}")
    product(COARSE).strip().set({"institution": "The file's own"}).write(tmp_path)
    assert cli("stamp", "out.nc", "--rename", "--set", "creator_name=Flag").status == 0
    written = attributes_of(next(tmp_path.glob("*.nc")))
    assert [written[name] for name in ("comment", *IDENTITY)][:4] == [
        "Ours.",
        "The file's own",
        "Flag",
        "https://example.org",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\nselekt = []", ":2: selekt: unknown key 'selekt'; did you mean 'select'?"),
        ('ignore = ["cf.nmaing"]', ":1: ignore: unknown rule 'cf.nmaing'; did you mean 'cf.naming'?"),
        ('profile = "cci-23"', ":1: profile: unknown profile 'cci-23'; did you mean 'cci-2.3'?"),
        (
            '[severity]\ncf = "eror"',
            ":2: severity.cf: 'eror' is not one of error, warning, note; did you mean 'error'?",
        ),
        (WAIVER + WAIVER.replace("reason", "raeson"), ":8: waivers[1].raeson: unknown key"),
        (
            WAIVER.replace("layer.units", "file.damaged"),
            ":2: waivers[0].rule: file.damaged says that a file went unchecked",
        ),
        ("strict = true\nstrict = false", "line 2"),
        ("format = 2", "needs a newer snowcheck"),
        (
            '[identity]\ninstitutoin = "x"',
            ":2: identity.institutoin: unknown key 'institutoin'; did you mean 'institution'?",
        ),
    ],
)
def test_a_fault_in_the_configuration_stops_the_run(faulty, cli, tmp_path, text, words):
    (tmp_path / "snowcheck.toml").write_text(text)
    ran = cli("check", "data")
    assert ran.status == 2 and "snowcheck.toml" in ran.err and words in ran.err


def test_the_compliance_checker_suite(faulty, tmp_path):
    def run(path):
        command = [Path(sys.executable).with_name("compliance-checker"), "--test", "snow_cci", "-f", "text", path]
        return subprocess.run(command, capture_output=True, text=True)

    assert "swe:units is 'm'; expected 'mm'" in run(faulty).stdout.partition("Errors")[2].partition("Warnings")[0]
    assert "All tests passed" in run(whole(COARSE).write(tmp_path)).stdout
