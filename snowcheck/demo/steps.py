"""The demo: a small batch with planted faults, checked and stamped by the real commands."""

import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from datetime import timedelta
from pathlib import Path

import click
import netCDF4
import numpy as np

import snowcheck
from snowcheck.common.errors import UsageError
from snowcheck.demo.synthetic import IDENTITY, write_bare
from snowcheck.engine.options import load_catalog
from snowcheck.profiles.model import Product

_MARKER = ".snowcheck-demo"
_DAYS = 12

Write = Callable[[Iterable[str]], None]  # shows lines


def run_demo(folder: Path, write: Write) -> None:
    _prepare(folder)
    # The newest release of the coarsest product keeps this to a few seconds.
    products = [(p.name, p.product) for p in load_catalog().listing() if p.product]
    name, product = min(
        reversed(products), key=lambda entry: (not entry[1].layers[0].northern, -float(entry[1].version))
    )
    assert product.calendar.end is not None
    days = [product.calendar.end.replace(month=2, day=1) + timedelta(n) for n in range(_DAYS + 1)]
    batch = folder / "batch"
    _say(write, f"1. Building {_DAYS} days of {name} in {batch}, with synthetic pixels at the real grid.")
    paths = []
    for day in days[:_DAYS]:
        write_bare(batch / "out.nc", product, day)
        paths.append(snowcheck.stamp(batch / "out.nc", profile=name, attributes=IDENTITY, rename=True).path)
    _say(write, "2. Planting faults.")
    write(f"   {line}" for line in _plant(paths, product))
    _say(write, "3. Checking the batch.")
    _run(write, "check", "--release", "--no-cache", str(batch), "--output", str(folder / "report.html"))
    _say(write, "4. Stamping mends the metadata, and leaves the faults in the data for all to see.")
    _run(write, "stamp", "--verbose", str(paths[1]), str(paths[2]))
    _say(write, "5. Stamping makes a product of a processor's bare output.")
    write_bare(folder / "out.nc", product, days[-1])
    settings = [word for item in IDENTITY.items() for word in ("--set", "=".join(item))]
    _run(write, "stamp", str(folder / "out.nc"), "--profile", name, "--output-dir", str(folder / "stamped"), *settings)
    _say(write, f"Done. The report of step 3, with calendar, plots and maps, is {folder / 'report.html'}")


def _prepare(folder: Path) -> None:
    """Only what an earlier demo made is ever removed."""
    own = [folder / name for name in ("batch", "stamped", "out.nc", "report.html")]
    if not (folder / _MARKER).exists() and (taken := [path for path in own if path.exists()]):
        raise UsageError(f"{taken[0]} exists and is not from an earlier demo; name another folder")
    for path in own[:2]:
        shutil.rmtree(path, ignore_errors=True)
    own[0].mkdir(parents=True)
    (folder / _MARKER).touch()


def _plant(paths: list[Path], product: Product) -> list[str]:
    key, uncertainty = product.layers[:2]
    stray = key.measured.high + 277
    with netCDF4.Dataset(paths[1], "a") as dataset:
        dataset.product_version = "3.9"
    with netCDF4.Dataset(paths[2], "a") as dataset:
        dataset.set_auto_maskandscale(False)
        row, column = (
            round(share * size) for share, size in zip((0.85, 0.78), dataset[key.name].shape[1:], strict=True)
        )
        dataset[key.name][0, row, column] = stray
    paths[3].unlink()
    with netCDF4.Dataset(paths[5], "a") as dataset:
        dataset.set_auto_maskandscale(False)
        for layer in (key, uncertainty):
            dataset[layer.name][0] = dataset[layer.name][0][::-1]
    with netCDF4.Dataset(paths[8], "a") as dataset:
        dataset.set_auto_maskandscale(False)
        values = dataset[key.name][0]
        dataset[key.name][0] = np.where(values > 0, (values + 1) // 2, values)
    snowcheck.stamp(paths[8])  # as a processor would, which gives it the range of its new pixels
    return [
        "day 2: a product_version that is not the name's",
        f"day 3: one pixel of {stray}, which is neither a measurement nor a code",
        "day 4: deleted",
        "day 6: the map upside down",
        "day 9: half as much snow, with every pixel legal",
    ]


def _say(write: Write, text: str) -> None:
    write(["", click.style(text, bold=True)])


def _run(write: Write, *arguments: str) -> None:
    write([f"$ snowcheck {shlex.join(arguments)}"])
    status = subprocess.run([sys.executable, "-m", "snowcheck", *arguments, "--isolated"], check=False).returncode
    if status not in (0, 1):
        raise UsageError(f"the demo's `snowcheck {arguments[0]}` ended with status {status}")
