"""Runs the examples of the README and the manual, page by page, in a folder with a few products."""

import re
import runpy
import shlex
import subprocess
import sys

import pytest
import yaml
from batches import series
from products import ROOT, SWE, whole
from snowcheck.common import limits

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?ms)(?<!<!-- needs a cluster -->\n)^```(console|python|toml|yaml)\n(.*?)^```")
A_PROCESSORS_ARRAYS = "import numpy; swe = swe_std = numpy.full((1800, 3600), -1)\n"


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name)
def test_the_examples(page, tmp_path, cli):
    paths = [spec.write(tmp_path / "archive") for spec in series(3, SWE)]
    (tmp_path / "listing.txt").write_text("\n".join(path.name for path in paths))
    for language, text in BLOCK.findall(page.read_text()):
        whole(SWE, "2010-03-15").strip().write(tmp_path)
        if language == "python":
            subprocess.run([sys.executable, "-c", A_PROCESSORS_ARRAYS + text], cwd=tmp_path, check=True)
        elif language == "console":
            for command, shown in re.findall(r"(?ms)^\$ snowcheck (.*?)(?<!\\)\n(.*?)(?=^\$|\Z)", text):
                ran = cli(*shlex.split(command.replace("\\\n", ""), comments=True))
                assert ran.status == ("Failed" in shown), ran.out + ran.err
                assert all(line in ran.out for line in shown.splitlines()), ran.out
        elif (name := text.splitlines()[0].removeprefix("# ")) == ".pre-commit-config.yaml":
            offered = {hook["id"] for hook in yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())}
            assert {hook["id"] for hook in yaml.safe_load(text)["repos"][0]["hooks"]} <= offered
        else:
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)


def test_the_generated_pages_are_current():
    for name, page in runpy.run_path(str(ROOT / "tools/make_reference.py"))["PAGES"].items():
        assert (ROOT / "docs" / name).read_text() == page(), "run `make docs`"


def test_links_lead_somewhere_and_every_page_is_listed():
    for page in PAGES:
        targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
        assert [target for target in targets if not (page.parent / target).exists()] == []
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()] == []


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_to_sections_lead_to_a_heading():
    broken = []
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", page.read_text()):
            if anchor not in anchors_of(page.parent / (target or page.name)):
                broken.append((page.name, target, anchor))
    assert broken == []


def test_every_limit_is_stated():
    text = (ROOT / "docs/odd-files.md").read_text()
    assert [name for name, value in vars(limits).items() if name.isupper() and f"| {value:,} " not in text] == []
