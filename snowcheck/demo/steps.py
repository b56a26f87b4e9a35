"""The demo: a small batch with planted faults, which the real commands check and stamp."""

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
from snowcheck.profiles.model import Product, version_key

_MARKER = ".snowcheck-demo"
_DAYS = 12
_STRAY_VALUE = 777

# The days that get a fault, counted from 1.
_WRONG_VERSION, _STRAY_PIXEL, _MISSING, _UPSIDE_DOWN, _HALF_THE_SNOW = 2, 3, 4, 6, 9
_FAULTS = {
    _WRONG_VERSION: "a product_version that is not the name's",
    _STRAY_PIXEL: f"one pixel of {_STRAY_VALUE}, which is neither a measurement nor a code",
    _MISSING: "missing",
    _UPSIDE_DOWN: "the map upside down",
    _HALF_THE_SNOW: "half as much snow, with every pixel legal",
}

Write = Callable[[Iterable[str]], None]  # shows lines


def run_demo(folder: Path, write: Write) -> None:
    _prepare(folder)
    profile, product = _quickest_product()
    assert product.calendar.end is not None
    first_day = product.calendar.end.replace(month=2, day=1)
    batch, report, bare = folder / "batch", folder / "report.html", folder / "out.nc"

    source = "from synthetic arrays at the real grid"
    _say(write, f"1. Writing {_DAYS} days of {profile} to {batch}, {source}.")
    _say(write, "2. Planting faults.")
    write(f"   day {number}: {fault}" for number, fault in _FAULTS.items())
    paths = {}
    for number in range(1, _DAYS + 1):
        if number != _MISSING:
            day = first_day + timedelta(number - 1)
            paths[number] = _write_day(profile, product, day, number, batch)

    _say(write, "3. Checking the batch.")
    _run(write, "check", "--release", "--no-cache", batch, "--output", report)

    _say(write, "4. Stamping fixes the metadata, and leaves the faults in the data for all to see.")
    _run(write, "stamp", "--verbose", paths[_WRONG_VERSION], paths[_STRAY_PIXEL])

    _say(write, "5. Stamping makes a product of a processor's bare output.")
    write_bare(bare, product, first_day + timedelta(_DAYS))
    identity = []
    for name, value in IDENTITY.items():
        identity += ["--set", f"{name}={value}"]
    _run(write, "stamp", bare, "--profile", profile, "--output-dir", folder / "stamped", *identity)
    _say(write, f"Done. The report of step 3, with calendar, plots and maps, is {report}")


def _quickest_product() -> tuple[str, Product]:
    """The newest product of the Northern Hemisphere. Its grid is coarse, so the demo is quick."""
    northern = []
    for profile in load_catalog().listing():
        if profile.product and profile.product.main_layer.northern:
            northern.append((profile.name, profile.product))
    return sorted(northern, key=lambda entry: version_key(entry[1].version))[-1]


def _prepare(folder: Path) -> None:
    """Removes only what an earlier demo made."""
    if not (folder / _MARKER).exists():
        for name in ("batch", "stamped", "out.nc", "report.html"):
            if (folder / name).exists():
                raise UsageError(
                    f"{folder / name} exists and is not from an earlier demo; name another folder"
                )
    for name in ("batch", "stamped"):
        shutil.rmtree(folder / name, ignore_errors=True)
    (folder / "batch").mkdir(parents=True)
    (folder / _MARKER).touch()


def _write_day(profile: str, product: Product, day: date, number: int, folder: Path) -> Path:
    """Writes one day, with the fault that _FAULTS has for its number."""
    maps = maps_of(product, day)
    snow = maps[product.main_layer.name]
    attributes = dict(IDENTITY)
    if number == _WRONG_VERSION:
        attributes["product_version"] = "3.9"
    elif number == _STRAY_PIXEL:
        rows, columns = snow.shape
        snow[round(0.85 * rows), round(0.78 * columns)] = _STRAY_VALUE  # in Siberia
    elif number == _UPSIDE_DOWN:
        maps = {name: pixels[::-1] for name, pixels in maps.items()}
    elif number == _HALF_THE_SNOW:
        snow[snow > 0] -= snow[snow > 0] // 2
    result = snowcheck.write(
        maps,
        profile=profile,
        date=day,
        north_up=False,
        output_dir=folder,
        attributes=attributes,
    )
    return result.path


def _say(write: Write, text: str) -> None:
    write(["", click.style(text, bold=True)])


def _run(write: Write, *arguments: str | Path) -> None:
    words = [str(argument) for argument in arguments]
    write([f"$ snowcheck {shlex.join(words)}"])
    command = [sys.executable, "-m", "snowcheck", *words, "--isolated"]
    status = subprocess.run(command, check=False).returncode
    if status not in (0, 1):
        raise UsageError(f"the demo's `snowcheck {words[0]}` ended with status {status}")
