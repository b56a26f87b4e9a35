"""Feeds randomly damaged texts to our parsers, and randomly damaged files to the commands.

    python tools/fuzz.py [--inputs 200000] [--files 1000] [--seed 0]

The same seed gives the same inputs. The exit status is 1 if anything raises an unexpected
exception or hangs. It is also 1 if a damaged file passes although netCDF4 reads changed pixels.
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

# The pieces that are put into a text. Among the characters are an Arabic digit and a byte that is
# not UTF-8.
CHARACTERS = list("0123456789-_.,:;<>+ TZPDMYHSfv\n\0\u0661\udcfc")
PIECES = [*CHARACTERS, "", "ESACCI", ".nc", "CF-", "9" * 30, "since"]
CDL_WORDS = ["UNLIMITED", "data:", "group: g {", "1e999", "-1b", "_", "NaNf", "string ", "0x"]
CDL_PIECES = [*PIECES, *"(){}=\"'\\", *CDL_WORDS]

# Orders of HDF5 filters: 1 is deflate, 2 is shuffle and 3 is the checksum.
PIPELINES = [(1,), (2, 1), (3, 2, 1), (2, 1, 3), (1, 2), (3,), (2, 3)]


def damage_text(rng, text, pieces=PIECES):
    """Inserts a piece in one to four places, and often removes some characters there."""
    for _ in range(rng.randint(1, 4)):
        position = rng.randint(0, len(text))
        inserted = rng.choice(pieces) * rng.choice([1, 1, 2, 50])
        removed = rng.choice([0, 1, 1, 5])
        text = text[:position] + inserted + text[position + removed :]
    return text


def damage_bytes(rng, data, end=None):
    """With `end`, only bytes before it are damaged. In a file, that is where the header is."""
    data = bytearray(data)
    end = min(end or len(data), len(data))
    position = rng.randrange(end)
    chance = rng.random()
    if chance < 0.7:  # Change one or three bytes.
        for offset in rng.sample(range(end), rng.choice([1, 1, 3])):
            data[offset] ^= rng.randint(1, 255)
    elif chance < 0.9:  # Overwrite 32 bytes.
        stop = min(position + 32, len(data))
        data[position:stop] = rng.choice([b"\0", b"\xff"]) * (stop - position)
    else:  # Insert one byte, and perhaps cut off all that follows.
        stop = rng.choice([position, len(data)])
        data[position:stop] = b"\1"
    return bytes(data)


def fuzz_text_parsers(rng, count):
    catalog = load_catalog()

    def fuzz(what, correct_text, parse):
        for _ in range(count):
            parse(damage_text(rng, correct_text))
        print(f"{count:,} {what}: no exception")

    product_name = "19990310-ESACCI-L3C_SNOW-SCFV-ATSR-2_ERS-2-fv1.0.nc"
    cci_name = "ESACCI-OZONE-L3S-TC-MERGED-20050501-fv01.nc"
    fuzz("product names", product_name, lambda text: parse_product_name(text, catalog))
    fuzz("CCI names", cci_name, lambda text: parse_cci_name(text, ("L3S",)))
    fuzz("durations", "P1Y2M3DT4H5M6.5S", isotime.parse_duration)
    fuzz("dates", "2025-01-31T12:00:00.5+02:00", isotime.parse_moment)
    fuzz("time units", "hours since 1950-01-01 00:00:00", lambda text: units.decode_time(1e5, text))
    fuzz("Conventions", "CF-1.12, ACDD-1.3", claimed_cf)
    fuzz("platforms", "NOAA-<12,14>, Terra > EOS, AM-1", lambda text: split_terms(text, ["Terra"]))


def fuzz_cdl(rng, count):
    template, _ = run_snowcheck("template", PROFILE)
    for _ in range(count):
        with contextlib.suppress(Unreadable):
            parse_cdl(damage_text(rng, template, CDL_PIECES))
    print(f"{count:,} CDL headers: no exception but Unreadable")


def fuzz_chunks(rng, count):
    pixels = bytes(rng.choices(b"\0\0\0\1\xd2", k=600))
    for _ in range(count):
        pipeline = rng.choice(PIPELINES)
        chunk = pixels
        if rng.random() < 0.8:
            chunk = zlib.compress(pixels)
        chunk = damage_bytes(rng, chunk)
        skipped_filters = rng.choice([0, 0, rng.randrange(8)])
        itemsize = rng.choice([1, 2, 4])
        with contextlib.suppress(Damaged):
            data, _ = filters.decode(chunk, pipeline, skipped_filters, len(pixels), itemsize)
            assert data.size == len(pixels)
    print(f"{count:,} chunks: no exception but Damaged")


def run_snowcheck(*arguments):
    """Gives what the command printed, and the seconds that it took."""
    command = [sys.executable, "-m", "snowcheck", *map(str, arguments)]
    start = time.monotonic()
    done = subprocess.run(command, capture_output=True, text=True, timeout=1800)
    if done.returncode not in (0, 1) or "Traceback" in done.stderr:
        sys.exit(f"snowcheck {arguments[0]} ended with {done.returncode}:\n{done.stderr}")
    return done.stdout, time.monotonic() - start


def read_pixels(path):
    """The bytes of all layers as netCDF4 reads them, or None if it cannot."""
    try:
        with netCDF4.Dataset(path) as dataset:
            dataset.set_auto_maskandscale(False)
            layers = [variable for variable in dataset.variables.values() if variable.ndim == 3]
            return [layer[:].tobytes() for layer in layers]
    except RuntimeError:
        return None


def write_correct_file(folder):
    day = dt.date(2000, 2, 1)
    maps = maps_of(load_catalog().named(PROFILE).product, day)
    written = snowcheck.write(
        maps, profile=PROFILE, date=day, north_up=False, output_dir=folder, attributes=IDENTITY
    )
    return written.path


def write_damaged_copies(rng, count, original, folder):
    """Each copy gets a folder of its own, so that it can keep the correct name."""
    data = original.read_bytes()
    for number in range(count):
        copy = folder / str(number) / original.name
        copy.parent.mkdir(parents=True)
        end = rng.choice([None, 12_000, 70_000])
        copy.write_bytes(damage_bytes(rng, data, end))


def judge_report(report, true_pixels):
    """Counts the files by their first error, and lists those that should not have passed."""
    first_errors = Counter()
    wrongly_passed = []
    for file in report["files"]:
        errors = [finding for finding in file["findings"] if finding["severity"] == "error"]
        if errors:
            first_errors[errors[0]["rule"]] += 1
            continue
        first_errors["no error"] += 1
        if read_pixels(file["path"]) != true_pixels:
            wrongly_passed.append(file["path"])
    return first_errors, wrongly_passed


def fuzz_files(rng, count, folder):
    original = write_correct_file(folder)
    write_damaged_copies(rng, count, original, folder / "files")
    arguments = [folder / "files", "--isolated", "--timeout", 20]

    output, seconds = run_snowcheck("check", *arguments, "--no-cache", "--format", "json")
    first_errors, wrongly_passed = judge_report(json.loads(output), read_pixels(original))
    print(f"Checked {first_errors.total():,} damaged files in {seconds:.0f} s.")
    print(f"{len(wrongly_passed)} of them passed although their pixels have changed.")
    for rule_id, number in first_errors.most_common():
        print(f"  {number:5} {rule_id}")

    output, seconds = run_snowcheck("stamp", *arguments, "--set", "comment=fuzzed")
    print(f"Stamped them in {seconds:.0f} s. {output.splitlines()[-1]}")
    if first_errors["file.rule-failed"] or "file.rule-failed" in output:
        sys.exit("snowcheck reported an internal error.")
    if wrongly_passed:
        sys.exit(f"These files passed although their pixels have changed: {wrongly_passed}")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--inputs", type=int, default=200_000, help="texts for each parser")
    parser.add_argument("--files", type=int, default=1000, help="number of damaged files")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="leave the damaged files in this new folder")
    options = parser.parse_args()

    rng = random.Random(options.seed)
    fuzz_text_parsers(rng, options.inputs)
    fuzz_cdl(rng, options.inputs // 20)  # A header takes much longer than the other texts.
    fuzz_chunks(rng, options.inputs)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if options.keep:
            folder = options.keep
            folder.mkdir()
        fuzz_files(random.Random(options.seed), options.files, folder)


if __name__ == "__main__":
    main()
