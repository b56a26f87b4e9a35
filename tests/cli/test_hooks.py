"""The real pre-commit against this repository. It installs a wheel in a clean environment, so this tests that too."""

import os
import re
import subprocess
import sys

import pytest
from products import COARSE, ROOT, attributes_of, whole


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")
def test_the_three_hooks(tmp_path):
    first, *_ = (whole(COARSE, day).write(tmp_path) for day in ("2001-01-01", "2001-01-09"))
    whole(COARSE, "2001-01-01").set({"id": "wrong"}).write(tmp_path)
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules/own.yaml").write_text("format: 1\nname: swe\nversoins: {}")
    environment = {key: value for key, value in os.environ.items() if not key.startswith("GIT_")}
    for command in (["init", "--quiet"], ["add", "."]):
        subprocess.run(["git", *command], cwd=tmp_path, env=environment, check=True)
    command = [sys.executable, "-m", "pre_commit", "try-repo", ROOT, "--all-files", "--color", "never"]
    environment["PRE_COMMIT_HOME"] = str(tmp_path / ".git/pre-commit")
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    outputs = dict(re.findall(r"(?s)- hook id: (\S+)\n(.*?)(?=- hook id|\Z)", done.stdout))
    assert done.returncode == 1 and list(outputs) == ["snowcheck", "snowcheck-rules", "snowcheck-stamp"], done.stdout
    assert "id is 'wrong'" in outputs["snowcheck"] and "missing" not in outputs["snowcheck"]
    assert "1 of 2 files changed. Passed" in outputs["snowcheck-stamp"] and attributes_of(first)["id"] == first.name
    assert "own.yaml:3: versoins: unknown key 'versoins'; did you mean 'versions'?" in outputs["snowcheck-rules"]
