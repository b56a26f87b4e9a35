"""Files of released size and chunking, and the timing of whole commands."""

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

# Profile, and each layer's type and chunks as released.
PRODUCTS = {
    "MODIS": (
        "SCFV-MODIS_TERRA-fv4.0",
        dict.fromkeys(("scfv", "scfv_unc"), ("ubyte", (1, 1385, 2770)))
        | dict.fromkeys(("satzen", "scanline_time"), ("ushort", (1, 1000, 2000))),
    ),
    "AVHRR": (
        "SCFV-AVHRR_METOPA-fv4.0",
        dict.fromkeys(("scfv", "scfv_unc"), ("ubyte", (1, 1800, 3600)))
        | dict.fromkeys(("satzen", "scanline_time"), ("int", (1, 1200, 2400))),
    ),
    "SWE": ("SWE-SSMIS_DMSP-fv4.0", dict.fromkeys(("swe", "swe_std"), ("int", (1, 600, 1200)))),
}

# A small process starts the command, because a child's peak memory starts from its parent's.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    core_seconds: float
    megabytes: float  # of the largest process


def days_of(kind: str, count: int) -> list[Path]:
    """Copies of one day, each with its own date. Nothing about pixels carries over between files."""
    profile, storage = PRODUCTS[kind]
    product = load_catalog().named(profile).product
    folder = FOLDER / kind
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / product.file_name(FIRST_DAY + dt.timedelta(n)) for n in range(count)]
    if not paths[0].exists():
        print(f"Building a {kind} day in {folder}", file=sys.stderr)
        write_bare(folder / "out.nc", product, FIRST_DAY, storage)
        snowcheck.stamp(
            folder / "out.nc", profile=profile, attributes=IDENTITY, rename=True
        ).report.raise_for_errors()
    for n, path in enumerate(paths):
        if not path.exists():
            draft = shutil.copy(paths[0], folder / "copy.nc")
            with netCDF4.Dataset(draft, "a") as dataset:
                dataset["time"][:] += 24 * n
                dataset.id, dataset.tracking_id = path.name, str(uuid.uuid4())
                dataset.time_coverage_start = f"{path.name[:8]}T000000Z"
                dataset.time_coverage_end = f"{path.name[:8]}T235959Z"
            Path(draft).rename(path)
    return paths


def run_check(*arguments: object) -> Run:
    return run_snowcheck("check", *arguments)


def run_snowcheck(*arguments: object) -> Run:
    """The whole process, start-up included. A run that finds an error has measured something else."""
    command = [sys.executable, "-m", "snowcheck", *map(str, arguments), "--isolated"]
    output = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, *command], stdout=subprocess.PIPE, check=True
    ).stdout
    seconds, core_seconds, kilobytes, status = map(float, output.split())
    if status:
        sys.exit(f"snowcheck ended with status {status:g}")
    return Run(seconds, core_seconds, kilobytes / 1000)


def timed(function, *arguments) -> float:
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def describe_machine() -> None:
    info = Path("/proc/cpuinfo")
    models = (
        [line for line in info.read_text().splitlines() if "model name" in line]
        if info.exists()
        else []
    )
    processor = models[0].partition(": ")[2] if models else platform.processor()
    print(
        f"{processor}, {allowed_cores()} cores, Python {platform.python_version()}, netCDF4 {netCDF4.__version__}\n"
    )
