"""Seeded fuzzing of our own parsers, and of the command line with corrupted files.

    python tools/fuzz.py [--inputs 200000] [--files 1000] [--seed 0]

Exits 1 on any exception, traceback or hang of a run, or if a file passes of which netCDF4 reads other pixels.
"""

import argparse
import contextlib
import datetime as dt
import json
import random
import subprocess
import sys
import tempfile
import time
import zlib
from collections import Counter
from pathlib import Path

import netCDF4

import snowcheck
from snowcheck.common import isotime, units
from snowcheck.demo.synthetic import IDENTITY, maps_of
from snowcheck.engine.options import load_catalog
from snowcheck.profiles.claims import claimed_cf
from snowcheck.profiles.names import parse_cci_name, parse_product_name
from snowcheck.profiles.vocabulary import split_terms
from snowcheck.reading import filters
from snowcheck.reading.cdl.header import parse_cdl
from snowcheck.reading.patches import Damaged
from snowcheck.reading.probe import Unreadable

PROFILE = "SWE-SSMIS-DMSP-fv1.0"  # the smallest product
PIECES = [
    *"0123456789-_.,:;<>+ TZPDMYHSfv\n\0\u0661\udcfc",
    "",
    "ESACCI",
    ".nc",
    "CF-",
    "9" * 30,
    "since",
]
CDL_PIECES = [
    *PIECES,
    *"(){}=\"'\\",
    "UNLIMITED",
    "data:",
    "group: g {",
    "1e999",
    "-1b",
    "_",
    "NaNf",
    "string ",
    "0x",
]


def mutated_text(rng, text, pieces=PIECES):
    for _ in range(rng.randint(1, 4)):
        at = rng.randint(0, len(text))
        text = (
            text[:at]
            + rng.choice(pieces) * rng.choice([1, 1, 2, 50])
            + text[at + rng.choice([0, 1, 1, 5]) :]
        )
    return text


def corrupted(rng, data, end=None):
    """Changes, zeroes, inserts or cuts off bytes; `end` keeps it to the start, where the header is."""
    data = bytearray(data)
    at, how = rng.randrange(min(end or len(data), len(data))), rng.random()
    if how < 0.7:
        for offset in rng.sample(range(min(end or len(data), len(data))), rng.choice([1, 1, 3])):
            data[offset] ^= rng.randint(1, 255)
    elif how < 0.9:
        data[at : at + 32] = rng.choice([b"\0", b"\xff"]) * len(data[at : at + 32])
    else:
        data[at : rng.choice([at, len(data)])] = b"\1"
    return bytes(data)


def fuzz_parsers(rng, count):
    catalog = load_catalog()
    name = "19990310-ESACCI-L3C_SNOW-SCFV-ATSR-2_ERS-2-fv1.0.nc"
    parsers = {
        "product names": (name, lambda text: parse_product_name(text, catalog)),
        "CCI names": (
            "ESACCI-OZONE-L3S-TC-MERGED-20050501-fv01.nc",
            lambda text: parse_cci_name(text, ("L3S",)),
        ),
        "durations": ("P1Y2M3DT4H5M6.5S", isotime.parse_duration),
        "dates": ("2025-01-31T12:00:00.5+02:00", isotime.parse_moment),
        "time units": (
            "hours since 1950-01-01 00:00:00",
            lambda text: units.decode_time(1e5, text),
        ),
        "Conventions": ("CF-1.12, ACDD-1.3", claimed_cf),
        "platforms": ("NOAA-<12,14>, Terra > EOS, AM-1", lambda text: split_terms(text, ["Terra"])),
    }
    for label, (seed, parse) in parsers.items():
        for _ in range(count):
            parse(mutated_text(rng, seed))
        print(f"{count:,} {label}: no exception")
    template = run("template", PROFILE)[0]
    for _ in range(count // 20):  # a header is fifty times as long as those
        with contextlib.suppress(Unreadable):
            parse_cdl(mutated_text(rng, template, CDL_PIECES))
    print(f"{count // 20:,} CDL headers: no exception but Unreadable")
    pixels = bytes(rng.choices(b"\0\0\0\1\xd2", k=600))
    for _ in range(count):
        pipeline = rng.choice([(1,), (2, 1), (3, 2, 1), (2, 1, 3), (1, 2), (3,), (2, 3)])
        with contextlib.suppress(Damaged):
            raw = corrupted(rng, zlib.compress(pixels) if rng.random() < 0.8 else pixels)
            data, _ = filters.decode(
                raw, pipeline, rng.choice([0, 0, rng.randrange(8)]), 600, rng.choice([1, 2, 4])
            )
            assert data.size == 600
    print(f"{count:,} chunks: no exception but Damaged")


def run(*arguments):
    start = time.monotonic()
    done = subprocess.run(
        [sys.executable, "-m", "snowcheck", *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=1800,
    )
    if done.returncode not in (0, 1) or "Traceback" in done.stderr:
        sys.exit(f"snowcheck {arguments[0]} ended with {done.returncode}:\n{done.stderr}")
    return done.stdout, time.monotonic() - start


def pixels_of(path):
    with contextlib.suppress(RuntimeError), netCDF4.Dataset(path) as dataset:
        dataset.set_auto_maskandscale(False)
        return [
            variable[:].tobytes() for variable in dataset.variables.values() if variable.ndim == 3
        ]
    return None


def fuzz_files(rng, count, folder):
    day = dt.date(2000, 2, 1)
    maps = maps_of(load_catalog().named(PROFILE).product, day)
    whole = snowcheck.write(
        maps, profile=PROFILE, date=day, north_up=False, output_dir=folder, attributes=IDENTITY
    )
    data, truth = whole.path.read_bytes(), pixels_of(whole.path)
    for number in range(count):
        (place := folder / "files" / str(number)).mkdir(parents=True)
        (place / whole.path.name).write_bytes(
            corrupted(rng, data, rng.choice([None, 12_000, 70_000]))
        )
    options = folder / "files", "--isolated", "--timeout", 20
    output, seconds = run("check", *options, "--no-cache", "--format", "json")
    outcomes, misread = Counter(), []
    for file in json.loads(output)["files"]:
        errors = [finding["rule"] for finding in file["findings"] if finding["severity"] == "error"]
        outcomes[errors[0] if errors else "no error"] += 1
        if not errors and pixels_of(file["path"]) != truth:
            misread.append(file["path"])
    print(
        f"{outcomes.total():,} corrupted files checked in {seconds:.0f} s; {len(misread)} passed with other pixels"
    )
    for outcome, number in outcomes.most_common():
        print(f"  {number:5} {outcome}")
    output, seconds = run("stamp", *options, "--set", "comment=fuzzed")
    print(f"Stamped in {seconds:.0f} s. {output.splitlines()[-1]}")
    if outcomes["file.rule-failed"] or "file.rule-failed" in output:
        sys.exit("an internal error was reported")
    if misread:
        sys.exit(f"passed, though netCDF4 reads other pixels: {misread}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--inputs", type=int, default=200_000, help="for each parser")
    parser.add_argument("--files", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="leave the corrupted files in this new folder")
    given = parser.parse_args()
    fuzz_parsers(random.Random(given.seed), given.inputs)
    with tempfile.TemporaryDirectory() as scratch:
        if given.keep:
            given.keep.mkdir()
        fuzz_files(random.Random(given.seed), given.files, given.keep or Path(scratch))
