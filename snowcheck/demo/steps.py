"""The demo: a small batch with planted faults, checked and stamped by the real commands."""

import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from pathlib import Path

import click

import snowcheck
from snowcheck.common.errors import UsageError
from snowcheck.demo.synthetic import IDENTITY, maps_of, write_bare
from snowcheck.engine.options import load_catalog
from snowcheck.profiles.model import Product

_MARKER = ".snowcheck-demo"
_DAYS = 12

_STRAY = 777
_FAULTS = {
    2: "a product_version that is not the name's",
    3: f"one pixel of {_STRAY}, which is neither a measurement nor a code",
    4: "missing",
    6: "the map upside down",
    9: "half as much snow, with every pixel legal",
}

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
    _say(write, f"1. Writing {_DAYS} days of {name} to {batch}, from synthetic arrays at the real grid.")
    _say(write, "2. Planting faults.")
    write(f"   day {number}: {fault}" for number, fault in _FAULTS.items())
    paths = {
        number: _write_day(name, product, day, number, batch)
        for number, day in enumerate(days[:_DAYS], 1)
        if number != 4
    }
    _say(write, "3. Checking the batch.")
    _run(write, "check", "--release", "--no-cache", str(batch), "--output", str(folder / "report.html"))
    _say(write, "4. Stamping mends the metadata, and leaves the faults in the data for all to see.")
    _run(write, "stamp", "--verbose", str(paths[2]), str(paths[3]))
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


def _write_day(profile: str, product: Product, day: date, number: int, folder: Path) -> Path:
    """With the fault that _FAULTS has for its number."""
    maps = maps_of(product, day)
    values = maps[product.layers[0].name]
    if number == 3:
        values[round(0.85 * values.shape[0]), round(0.78 * values.shape[1])] = _STRAY  # in Siberia
    if number == 9:
        values[values > 0] -= values[values > 0] // 2
    if number == 6:
        maps = {name: pixels[::-1] for name, pixels in maps.items()}
    attributes = IDENTITY | ({"product_version": "3.9"} if number == 2 else {})
    return snowcheck.write(
        maps, profile=profile, date=day, north_up=False, output_dir=folder, attributes=attributes
    ).path


def _say(write: Write, text: str) -> None:
    write(["", click.style(text, bold=True)])


def _run(write: Write, *arguments: str) -> None:
    write([f"$ snowcheck {shlex.join(arguments)}"])
    status = subprocess.run([sys.executable, "-m", "snowcheck", *arguments, "--isolated"], check=False).returncode
    if status not in (0, 1):
        raise UsageError(f"the demo's `snowcheck {arguments[0]}` ended with status {status}")
