"""What was released keeps working. Never regenerate the stored files.

3632d96 wrote all that is in stored/. a09dd1b wrote stored-a09dd1b/, and its report is of the same files.
"""

import json
import shutil
import tarfile
from pathlib import Path

import jsonschema
import pytest
import surface
from products import ROOT

STORED = Path(__file__).with_name("stored")
RELEASES = {"3632d96": STORED, "a09dd1b": STORED.with_name("stored-a09dd1b")}
SURFACES = {commit: json.loads((folder / "surface.json").read_text()) for commit, folder in RELEASES.items()}


def each(kind):
    return [(commit, name) for commit, released in SURFACES.items() for name in released[kind]]


@pytest.fixture(scope="module")
def today():
    return surface.describe(ROOT)


@pytest.fixture
def users_folder(tmp_path):
    """A rule set, a configuration, three stamped files, their report and their cache."""
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    with tarfile.open(STORED / "batch-and-cache.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


@pytest.mark.parametrize(("commit", "name"), each("names"))
def test_a_public_name_keeps_its_signature(today, commit, name):
    then, now = SURFACES[commit]["names"][name], today["names"][name]
    for kind in ("bases", "members"):
        assert set(then.get(kind, ())) <= set(now.get(kind, ()))
    old, new = then.get("parameters", []), now.get("parameters", [])
    positional = [parameter for parameter in old if parameter[1] != "KEYWORD_ONLY"]
    assert new[: len(positional)] == positional
    assert [parameter for parameter in old if parameter not in new] == []
    assert [parameter for parameter in new if parameter not in old and parameter[2] == "required"] == []


@pytest.mark.parametrize(("commit", "command"), each("commands"))
def test_a_command_keeps_its_flags(today, commit, command):
    assert set(SURFACES[commit]["commands"][command]) <= set(today["commands"][command])


@pytest.mark.parametrize("kind", ["rules", "profiles", "hooks", "entry points"])
@pytest.mark.parametrize("commit", RELEASES)
def test_no_id_is_gone(today, commit, kind):
    assert set(SURFACES[commit][kind]) <= set(today[kind])


def keys(value, path=""):
    if isinstance(value, dict):
        return {path, *(key for name, inner in value.items() for key in keys(inner, f"{path}.{name}"))}
    return {path, *(key for item in value for key in keys(item, path))} if isinstance(value, list) else {path}


def without_wording(findings):
    """The fingerprint is a later addition."""
    return [finding | {"message": "", "fingerprint": ""} for finding in findings]


@pytest.mark.parametrize("commit", RELEASES)
def test_stored_settings_and_files_give_their_report_again(users_folder, cli, commit):
    then = json.loads((RELEASES[commit] / "report.json").read_text())
    now = cli("check", "batch", "--release", "--cache-dir", "cache", "--format", "json").json
    assert keys(then) <= keys(now) and now["schema_version"] == 1
    for key in ("ok", "files", "errors", "waived", "rules_left_out", "series"):
        assert now["summary"][key] == then["summary"][key]
    for old, new in zip(then["files"], now["files"], strict=True):
        assert (new["path"], new["profile"], new["layers"]) == (old["path"], old["profile"], old["layers"])
        assert [f for f in without_wording(old["findings"]) if f not in without_wording(new["findings"])] == []
    assert then["batch"]["findings"][0].items() <= now["batch"]["findings"][0].items()


def test_a_stored_cache_is_passed_over_and_left_whole(users_folder, cli):
    stored = users_folder / "cache/results-v1.sqlite"
    before = stored.read_bytes()
    assert cli("check", "batch", "--cache-dir", "cache").err == ""
    assert stored.read_bytes() == before


@pytest.mark.parametrize("commit", RELEASES)
def test_a_stored_report_fits_todays_schema(commit):
    schema = json.loads((ROOT / "schemas/report.schema.json").read_text())
    jsonschema.validate(json.loads((RELEASES[commit] / "report.json").read_text()), schema)


@pytest.mark.parametrize("commit", RELEASES)
def test_a_stored_report_serves_as_a_baseline(users_folder, cli, commit):
    ran = cli("check", "batch", "--release", "--baseline", RELEASES[commit] / "report.json", "--format", "json")
    changes = ran.json["baseline"]
    assert changes["remaining"] and not any(changes[key] for key in ("fixed", "replaced", "added", "removed"))
    assert ran.across["baseline.not-compared"]["severity"] == "note"


def test_a_stored_report_still_serves_as_the_earlier_release(users_folder, cli):
    ran = cli("check", "batch", "--previous", RELEASES["a09dd1b"] / "report.json", "--format", "json")
    assert [(rule, f["severity"]) for rule, f in ran.across.items() if rule.startswith("previous.")] == [
        ("previous.not-compared", "note")  # the files have no snow, and so no figures to compare
    ]
