"""Stamping many files: a new version, the folders, clashes of names, and what is printed."""

import pytest
import snowcheck
from as_released import released
from products import COARSE, IDENTITY, attributes_of, bare, product, whole
from sources import DAY, MAPS

SENSORS = {"SMMR_NIMBUS7": "1985-02-01", "SSMI_DMSP": "1995-03-01", "SSMIS_DMSP": "2015-01-01"}
DOI = "10.5285/0123456789abcdef0123456789abcdef"
VERSION_5 = f"""
format: 1
name: swe
versions:
  "5.0": {{extends: "4.0", source: our plan, doi: {{SWE: {DOI}}}}}
"""


def version_4(folder, string, day):
    """As released, with 32-bit layers, in the folder of its year and month."""
    spec, dated = released("SWE-SSMIS_DMSP-fv4.0"), product("SWE-SSMIS_DMSP-fv4.0", day)
    spec.name, spec.variables["time"] = dated.name, dated["time"]
    spec.set({name: dated.attrs[name] for name in ("time_coverage_start", "time_coverage_end")})
    platform, sensor = {"SMMR": ("NIMBUS7", "SMMR"), "SSMI": ("DMSP F13", "SSM/I")}.get(
        string.partition("_")[0], ("DMSP F17", "SSMI/S")
    )
    spec.rename("SSMIS_DMSP", string).set({"platform": platform, "sensor": sensor})
    return spec.write(folder / day[:4] / day[5:7])


def test_three_sensors_get_a_new_version_in_one_command(tmp_path, cli):
    old = [version_4(tmp_path / "v4", string, day) for string, day in SENSORS.items()]
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules/swe.yaml").write_text(VERSION_5)
    command = ["stamp", "v4", "--to-version", "5.0", "--output-dir", "v5", "--keep-tree"]
    command += ["--rules", "rules"]

    # One file has the new type already. It is not written either.
    product("SWE-SSMIS_DMSP-fv4.0", "2016-01-01").write(tmp_path / "v4")
    ran = cli(*command)
    assert ran.status == 2 and "3 files" in ran.err and "--convert" in ran.err
    assert not (tmp_path / "v5").exists()

    ran = cli(*command, "--convert", "--set", "creator_email=snow@example.org")
    assert ran.status == 0, ran.out
    for path in old:
        new = tmp_path / str(path.relative_to(tmp_path)).replace("v4", "v5")
        before, after = attributes_of(path), attributes_of(new)
        assert (after["sensor"], after["platform"]) == (before["sensor"], before["platform"])
        assert (after["product_version"], after["doi"], after["id"]) == ("5.0", DOI, new.name)
        assert after["tracking_id"] != before["tracking_id"]
    assert len(list((tmp_path / "v5").rglob("*.nc"))) == 4


def test_a_new_version_in_the_library(tmp_path):
    path = version_4(tmp_path, "SSMI_DMSP", "1995-03-01")
    with pytest.raises(snowcheck.StampError, match=r"stored as int.*--convert"):
        snowcheck.stamp(path, to_version="5.0", rename=True)
    with pytest.raises(snowcheck.StampError, match=r"not on the grid of .*fv5\.0"):
        snowcheck.stamp(product(COARSE).write(tmp_path), to_version="5.0", rename=True)
    with pytest.raises(snowcheck.UsageError, match="expected a version"):
        snowcheck.stamp(path, to_version="next")
    # This version was released with 32-bit layers too.
    result = snowcheck.stamp(path, to_version="3.1", rename=True)
    assert result.report.ok and result.path.name == path.name.replace("4.0", "3.1")


def test_keep_tree_never_leads_out_of_the_output_dir(tmp_path, cli):
    outside = product(COARSE, "1993-02-01").write(tmp_path / "outside")
    inside = product(COARSE, "1993-02-02").write(tmp_path / "here/1993")
    paths = [".", f"../outside/{outside.name}"]
    cli("stamp", *paths, "--keep-tree", "--output-dir", "new", cwd=tmp_path / "here")
    new = tmp_path / "here/new"
    assert set(new.rglob("*.nc")) == {new / outside.name, new / "1993" / inside.name}


def test_keep_tree_needs_an_output_dir(tmp_path, cli):
    ran = cli("stamp", product(COARSE).write(tmp_path), "--keep-tree")
    assert ran.status == 2 and "--output-dir" in ran.err


@pytest.mark.parametrize("flags", [["--convert", "--output-dir", "d"], ["--output-dir", "d"], ["--rename"]])
def test_no_input_is_overwritten_and_diff_shows_the_clash(tmp_path, cli, flags):
    taken = product(COARSE, DAY).set({"comment": "the first"}).write(tmp_path / "d")
    bare(COARSE, DAY).write(tmp_path / "d").rename(tmp_path / "d/0.nc")
    before = taken.read_bytes()
    for more in (["--diff"], []):
        ran = cli("stamp", "d", "--profile", COARSE, "--overwrite", *flags, *more)
        assert ran.status == 1 and "is another input of this run" in ran.out
        assert taken.read_bytes() == before and (tmp_path / "d/0.nc").exists()


def test_diff_shows_that_two_files_want_one_name(tmp_path, cli):
    for name in "ab":
        bare().write(tmp_path).rename(tmp_path / f"{name}.nc")
    assert "two files want" in cli("stamp", ".", "--profile", COARSE, "--rename", "--diff").out


def test_equal_changes_are_printed_once(tmp_path, cli):
    for day in range(1, 7):
        spec = product(COARSE, f"1993-02-0{day}").set({"project": "CCI", "id": f"day {day}"})
        if day == 4:
            odd = spec.set({"license": "ours"}).name
        spec.write(tmp_path)
    diff = cli("stamp", ".", "--diff").out
    assert diff.count('- project = "CCI"') == diff.count("- id = ") == 1 and "In 6 files" in diff
    assert cli("stamp", ".", "--diff", "-v").out.count("- id = ") == 6

    lines = cli("stamp", ".").out.partition("\n\n")[0].splitlines()
    assert len(lines) == 6 and lines.count('  replaced project = "CCI"') == 1
    assert lines[-2:] == [f"In {odd}:", '  replaced license = "ours"']


def test_a_second_write_names_overwrite_and_a_configuration_that_is_near(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(**options):
        return snowcheck.write(MAPS, profile=COARSE, date=DAY, north_up=False, **options)

    assert not write().report.ok
    with pytest.raises(snowcheck.StampError, match="overwrite=True") as error:
        write()
    assert "config=True" not in str(error.value)
    identity = [f'{name} = "{value}"' for name, value in IDENTITY.items()]
    (tmp_path / "snowcheck.toml").write_text("\n".join(["[identity]", *identity]))
    with pytest.raises(snowcheck.StampError, match=r"overwrite=True.*config=True"):
        write()
    assert write(overwrite=True, config=True).report.ok


def test_a_second_run_does_not_stamp_the_results_of_the_first(tmp_path, cli):
    whole().write(tmp_path / "1993")
    for _ in range(2):
        cli("stamp", ".", "--to-version", "1", "--output-dir", "new", "--keep-tree", "--overwrite")
    (result,) = (tmp_path / "new").rglob("*.nc")
    assert result.parent == tmp_path / "new/1993" and result.name.endswith("-fv1.0.nc")
