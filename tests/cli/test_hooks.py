"""The real pre-commit against this repository. It installs a wheel in a clean environment, so this tests that too."""

import os
import re
import subprocess
import sys

import pytest
import yaml
from products import COARSE, ROOT, attributes_of, whole, window

pytestmark = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")


def manual_configuration():
    """That for a processor's repository, pointed at the last commit of this one."""
    text = re.search(r"(?s)```yaml\n(# .pre-commit-config.yaml.*?)```", (ROOT / "docs/integrations.md").read_text())[1]
    configuration = yaml.safe_load(text)
    head = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True).strip()
    configuration["repos"][0].update(repo=str(ROOT), rev=head)
    return configuration


def test_the_hooks_in_a_repository_of_a_processor(tmp_path, cli):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("GIT_")}
    environment["PRE_COMMIT_HOME"] = str(tmp_path / ".git/pre-commit")
    subprocess.run(["git", "init", "--quiet"], cwd=tmp_path, env=environment, check=True)

    def failures(configuration, changed=None):
        (tmp_path / ".pre-commit-config.yaml").write_text(yaml.safe_dump(configuration))
        subprocess.run(["git", "add", "."], cwd=tmp_path, env=environment, check=True)
        command = [sys.executable, "-m", "pre_commit", "run", "--color", "never"]
        command += ["--files", changed] if changed else ["--all-files"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        outputs = dict(re.findall(r"(?s)- hook id: (\S+)\n(.*?)(?=- hook id|\Z)", done.stdout))
        assert done.returncode == bool(outputs) and (changed or "Skipped" not in done.stdout), done.stdout
        return outputs

    (template := tmp_path / "swe.cdl").write_text(cli("template", COARSE).out)
    annexed = window(whole(COARSE)).write(tmp_path / ".git/annex")
    (tmp_path / "sample.nc").symlink_to(annexed)
    (tmp_path / "large.nc").write_text("version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n")
    (tmp_path / "lint-rules").mkdir()
    (tmp_path / "lint-rules/other.yaml").write_text("rules: {line-length: disable}")
    configuration = manual_configuration()
    assert failures(configuration) == {}

    # Only a rule set changes, and the template no longer fits it.
    (tmp_path / "snowcheck.toml").write_text('rules = ["lint-rules/own.yaml"]')
    (tmp_path / "lint-rules/own.yaml").write_text("format: 1\nname: swe\nfixed: {license: Another one}")
    assert "expected 'Another one'" in failures(configuration, "lint-rules/own.yaml")["snowcheck-templates"]
    (tmp_path / "snowcheck.toml").write_text("strct = true")
    assert "did you mean 'strict'?" in failures(configuration, "snowcheck.toml")["snowcheck-rules"]
    (tmp_path / "snowcheck.toml").unlink()

    template.write_text(template.read_text().replace('swe:units = "mm"', 'swe:units = "m"'))
    window(whole(COARSE)).set({"swe:units": "m"}).write(annexed.parent)
    (tmp_path / "lint-rules/own.yaml").write_text("format: 1\nname: swe\nversoins: {}")
    product = whole(COARSE, "2001-01-09").set({"id": "wrong"}).write(tmp_path)
    configuration["repos"][0]["hooks"].append({"id": "snowcheck-stamp", "files": "ESACCI"})
    outputs = failures(configuration)
    assert "swe:units is 'm'" in outputs["snowcheck"] and "id is 'wrong'" in outputs["snowcheck"]
    assert re.search(r"swe\.cdl:\d+", outputs["snowcheck-cdl"]) and "1 error" in outputs["snowcheck-cdl"]
    assert "1 of 1 file changed. Passed" in outputs["snowcheck-stamp"] and attributes_of(product)["id"] == product.name
    assert "own.yaml:3: versoins: unknown key 'versoins'; did you mean 'versions'?" in outputs["snowcheck-rules"]
