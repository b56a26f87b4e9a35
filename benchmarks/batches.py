"""Headers against stock compliance-checker, growth with the number of names, and the cache.

python benchmarks/batches.py
"""

import contextlib
import datetime as dt
import io
import tempfile
import warnings
from pathlib import Path

from common import days_of, describe_machine, run_check, timed
from compliance_checker.cf.cf_base import CFBaseCheck
from compliance_checker.suite import CheckSuite

from snowcheck.checks.series.days import days_in
from snowcheck.engine.options import load_catalog


def stock_checker(paths):
    """In one process, with its download and its whole-array reads turned off."""
    CFBaseCheck._find_cf_standard_name_table = lambda self, dataset: False
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stderr(io.StringIO()):
        suite = CheckSuite()
        suite.load_all_available_checkers()
        for path in paths:
            with suite.load_dataset(str(path)) as dataset:
                suite.run_all(dataset, ["cf:1.9"], skip_checks=["check_actual_range", "check_taxa"])


def names():
    for profile in load_catalog().listing():
        product, calendar = profile.product, profile.product.calendar
        if not product.follows:
            span = (
                max(calendar.start, calendar.first or calendar.start),
                min(calendar.end, calendar.last or dt.date.max),
            )
            yield from map(product.file_name, days_in(*span))


def main():
    describe_machine()
    paths = days_of("SWE", 400)
    stock, ours = (
        timed(stock_checker, paths),
        run_check("--header-only", "--no-cache", *paths).seconds,
    )
    print(
        f"400 SWE headers: compliance-checker {stock:.1f} s, snowcheck {ours:.2f} s, {stock / ours:.1f} times as fast"
    )
    with tempfile.TemporaryDirectory() as folder:
        listing, every_name = Path(folder, "listing.txt"), list(names())
        for count in (10_000, 30_000, 100_000):
            listing.write_text("\n".join(every_name[:count]))
            run = run_check(
                "--names-only",
                "--release",
                "--ignore",
                "batch.missing-twin",
                "--files-from",
                listing,
            )
            each = run.seconds / count * 1e6
            print(
                f"{count:,} names: {run.seconds:.2f} s, {each:.0f} us a name, {run.megabytes:.0f} MB"
            )
        listing.write_text("\n".join(map(str, days_of("SWE", 4000))))
        for depth in ((), ("--header-only",)):
            first, second = (
                run_check("--cache-dir", folder, "--files-from", listing, *depth) for _ in range(2)
            )
            print(
                f"4,000 SWE days {' '.join(depth)}: {first.seconds:.1f} s, cached {second.seconds:.2f} s, "
                f"1/{first.seconds / second.seconds:.0f}, {second.megabytes:.0f} MB"
            )
        few = run_check("--cache-dir", folder, *paths)
        print(f"400 of them, cached: {few.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
