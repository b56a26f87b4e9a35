"""Builds files with the size and the chunks of released products, and times whole commands."""

import datetime as dt
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
import uuid
from dataclasses import dataclass
from pathlib import Path

import netCDF4

import snowcheck
from snowcheck.demo.synthetic import IDENTITY, write_bare
from snowcheck.engine.options import load_catalog
from snowcheck.pixels.cores import allowed_cores

FIRST_DAY = dt.date(2010, 1, 1)
FOLDER = Path(os.environ.get("SNOWCHECK_BENCH_DIR", Path(tempfile.gettempdir(), "snowcheck-bench")))

# For each kind of product: its profile, and the type and the chunks of each layer, as released.
PRODUCTS = {
    "MODIS": (
        "SCFV-MODIS_TERRA-fv4.0",
        {
            "scfv": ("ubyte", (1, 1385, 2770)),
            "scfv_unc": ("ubyte", (1, 1385, 2770)),
            "satzen": ("ushort", (1, 1000, 2000)),
            "scanline_time": ("ushort", (1, 1000, 2000)),
        },
    ),
    "AVHRR": (
        "SCFV-AVHRR_METOPA-fv4.0",
        {
            "scfv": ("ubyte", (1, 1800, 3600)),
            "scfv_unc": ("ubyte", (1, 1800, 3600)),
            "satzen": ("int", (1, 1200, 2400)),
            "scanline_time": ("int", (1, 1200, 2400)),
        },
    ),
    "SWE": (
        "SWE-SSMIS_DMSP-fv4.0",
        {"swe": ("int", (1, 600, 1200)), "swe_std": ("int", (1, 600, 1200))},
    ),
}

# The peak memory of a process is at least that of its parent. So this small program starts the
# command that we measure.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
process = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(process.pid, 0)
seconds = time.perf_counter() - start
core_seconds = usage.ru_utime + usage.ru_stime
print(seconds, core_seconds, usage.ru_maxrss, os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    core_seconds: float
    megabytes: float  # of the largest process


def days_of(kind: str, count: int) -> list[Path]:
    """Gives copies of one day, each with its own date. Files that do not exist yet are built.

    Equal maps do not make a check faster, because snowcheck reuses no pixels between files.
    """
    profile, storage = PRODUCTS[kind]
    product = load_catalog().named(profile).product
    folder = FOLDER / kind
    folder.mkdir(parents=True, exist_ok=True)
    days = [FIRST_DAY + dt.timedelta(offset) for offset in range(count)]
    paths = [folder / product.file_name(day) for day in days]
    if not paths[0].exists():
        print(f"Building a {kind} day in {folder}", file=sys.stderr)
        bare_file = folder / "out.nc"
        write_bare(bare_file, product, FIRST_DAY, storage)
        stamped = snowcheck.stamp(bare_file, profile=profile, attributes=IDENTITY, rename=True)
        stamped.report.raise_for_errors()
    for day, path in zip(days, paths, strict=True):
        if not path.exists():
            _copy_to_day(paths[0], path, day)
    return paths


def _copy_to_day(first_file: Path, path: Path, day: dt.date) -> None:
    draft = path.with_name("copy.nc")
    shutil.copy(first_file, draft)
    with netCDF4.Dataset(draft, "a") as dataset:
        dataset["time"][:] += 24 * (day - FIRST_DAY).days  # The time is in hours.
        dataset.id = path.name
        dataset.tracking_id = str(uuid.uuid4())
        dataset.time_coverage_start = f"{day:%Y%m%d}T000000Z"
        dataset.time_coverage_end = f"{day:%Y%m%d}T235959Z"
    draft.rename(path)


def run_check(*arguments: object) -> Run:
    return run_snowcheck("check", *arguments)


def run_snowcheck(*arguments: object, status: int = 0) -> Run:
    """Measures the whole process, with its start-up. It must end with this exit status."""
    command = [sys.executable, "-m", "snowcheck", *map(str, arguments), "--isolated"]
    output = subprocess.check_output([sys.executable, "-c", _LAUNCHER, *command])
    seconds, core_seconds, kilobytes, real_status = map(float, output.split())
    if real_status != status:  # Then it may have left out work, so its time means nothing.
        sys.exit(f"snowcheck ended with status {real_status:g}")
    return Run(seconds, core_seconds, kilobytes / 1000)


def timed(function, *arguments) -> float:
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def describe_machine() -> None:
    print(
        f"{_processor()}, {allowed_cores()} cores, Python {platform.python_version()}, "
        f"netCDF4 {netCDF4.__version__}\n"
    )


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    if cpuinfo.exists():
        for line in cpuinfo.read_text().splitlines():
            if line.startswith("model name"):
                return line.split(": ", 1)[1]
    return platform.processor()
