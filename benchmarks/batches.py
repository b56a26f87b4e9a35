"""Times the check of headers, of many names, and of files whose results are in the cache.

python benchmarks/batches.py
"""

import contextlib
import io
import tempfile
import warnings
from pathlib import Path

from common import days_of, describe_machine, run_check, timed
from compliance_checker.cf.cf_base import CFBaseCheck
from compliance_checker.suite import CheckSuite

from snowcheck.checks.series.days import days_in
from snowcheck.engine.options import load_catalog


def run_compliance_checker(paths):
    """Runs compliance-checker in this process. It downloads nothing, and reads no whole layer."""
    CFBaseCheck._find_cf_standard_name_table = lambda self, dataset: False
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stderr(io.StringIO()):
        suite = CheckSuite()
        suite.load_all_available_checkers()
        for path in paths:
            with suite.load_dataset(str(path)) as dataset:
                suite.run_all(dataset, ["cf:1.9"], skip_checks=["check_actual_range", "check_taxa"])


def names_of_released_products():
    """A file name for each day that a released product covers."""
    names = []
    for profile in load_catalog().listing():
        product = profile.product
        if product.follows:  # This version is only planned.
            continue
        calendar = product.calendar
        first = max(calendar.start, calendar.first or calendar.start)
        last = min(calendar.end, calendar.last or calendar.end)
        names += [product.file_name(day) for day in days_in(first, last)]
    return names


def time_headers():
    paths = days_of("SWE", 400)
    theirs = timed(run_compliance_checker, paths)
    ours = run_check("--header-only", "--no-cache", *paths).seconds
    print(
        f"400 SWE headers: compliance-checker {theirs:.1f} s, snowcheck {ours:.2f} s, "
        f"{theirs / ours:.1f} times as fast"
    )


def time_names(folder):
    listing = folder / "names.txt"
    names = names_of_released_products()
    options = ["--names-only", "--release", "--ignore", "batch.missing-twin"]
    for count in (10_000, 30_000, 100_000):
        listing.write_text("\n".join(names[:count]))
        run = run_check(*options, "--files-from", listing)
        microseconds = run.seconds / count * 1e6
        print(
            f"{count:,} names: {run.seconds:.2f} s, {microseconds:.0f} us a name, "
            f"{run.megabytes:.0f} MB"
        )


def time_cache(folder):
    listing = folder / "paths.txt"
    paths = days_of("SWE", 1000)
    listing.write_text("\n".join(map(str, paths)))
    for options in ([], ["--header-only"]):
        first = run_check("--cache-dir", folder, "--files-from", listing, *options)
        second = run_check("--cache-dir", folder, "--files-from", listing, *options)
        print(
            f"1,000 SWE days {' '.join(options)}: {first.seconds:.1f} s, "
            f"cached {second.seconds:.2f} s, 1/{first.seconds / second.seconds:.0f}, "
            f"{second.megabytes:.0f} MB"
        )
    few = run_check("--cache-dir", folder, *paths[:100])
    print(f"100 of them, cached: {few.megabytes:.0f} MB")


def measure_cache_size(folder):
    """An entry is as large for MODIS as for AVHRR, because both keep the same coarse grid."""
    for kind, count in (("SWE", 200), ("AVHRR", 50)):
        run_check("--cache-dir", folder / kind, *days_of(kind, count))
        size = sum(path.stat().st_size for path in (folder / kind).iterdir())
        print(f"The cache has {size / count / 1000:.1f} kB for each {kind} file.")


def main():
    describe_machine()
    time_headers()
    with tempfile.TemporaryDirectory() as folder:
        time_names(Path(folder))
        time_cache(Path(folder))
        measure_cache_size(Path(folder))


if __name__ == "__main__":
    main()
