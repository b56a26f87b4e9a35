"""Times the four steps that a release goes through, on one core.

python benchmarks/cycle.py
"""

import shutil
import time

from common import FOLDER, days_of, describe_machine, run_snowcheck

DAYS = 8
NEW_DOI = """\
format: 1
name: modis
versions:
  "4.0": {doi: {SCFV: 10.5285/0123456789abcdef0123456789abcdef}}
"""


def main():
    describe_machine()
    folder = FOLDER / "cycle"
    shutil.rmtree(folder, ignore_errors=True)
    release = folder / "release"
    release.mkdir(parents=True)
    for path in days_of("MODIS", DAYS):
        shutil.copy(path, release)
    (folder / "doi.yaml").write_text(NEW_DOI)
    time.sleep(2)  # The cache does not trust the time stamps of a file that is brand new.

    always = [release, "--jobs", 1, "--cache-dir", folder / "cache"]
    with_doi = [*always, "--rules", folder / "doi.yaml"]
    runs = {
        "The first check": run_snowcheck("check", "--release", *always),
        # This check fails, because the files do not have the new DOI yet.
        "A check with a new DOI": run_snowcheck("check", "--release", *with_doi, status=1),
        "Stamping the DOI": run_snowcheck("stamp", *with_doi),
        "A check with a manifest": run_snowcheck(
            "check", "--release", *with_doi, "--manifest", folder / "sums.txt"
        ),
    }

    first = runs["The first check"].seconds
    print(f"| {DAYS} MODIS days | Time | In first checks | Largest process |")
    print("|---|--:|--:|--:|")
    for step, run in runs.items():
        print(
            f"| {step} | {run.seconds:.2f} s | {run.seconds / first:.2f} | {run.megabytes:.0f} MB |"
        )
    total = sum(run.seconds for run in runs.values())
    print(f"| All four | {total:.2f} s | {total / first:.2f} | |")
    cache_bytes = sum(path.stat().st_size for path in (folder / "cache").iterdir())
    print(f"\nThe cache has {cache_bytes / 1000:.0f} kB.")
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
