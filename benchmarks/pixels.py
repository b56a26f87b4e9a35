"""Compares a full check with two smaller jobs: reading the layers, and only decompressing them.

python benchmarks/pixels.py
"""

import math
from statistics import median

import deflate
import h5py
import netCDF4
from common import PRODUCTS, days_of, describe_machine, run_check, timed

BATCHES = (("MODIS", 1), ("MODIS", 8), ("AVHRR", 50), ("SWE", 200))
ROUNDS = 3
# The number of files in the published record (PUG 1.3). Each day of snow cover has two files.
# SLSTR, ATSR-2 and AATSR have the MODIS grid, so they count as MODIS.
RECORD = {"MODIS": 2 * (8642 + 852 + 2600 + 3556), "AVHRR": 2 * 37836, "SWE": 9575}

HEADINGS = [
    "Batch",
    "MB a file",
    "netCDF4 reads",
    "snowcheck",
    "Times as fast",
    "Peak MB",
    "Core time / decompression",
]


def read_with_netcdf4(paths, layers):
    """This is the fastest way for netCDF4: raw values, and one row of chunks at a time."""
    for path in paths:
        with netCDF4.Dataset(path) as dataset:
            dataset.set_auto_maskandscale(False)
            for name in layers:
                step = dataset[name].chunking()[1]
                for top in range(0, dataset[name].shape[1], step):
                    dataset[name][0, top : top + step]


def compressed_chunks(path, layers):
    """The bytes of each chunk, with its size when decompressed."""
    chunks = []
    with h5py.File(path) as file:
        for name in layers:
            layer = file[name]
            size = math.prod(layer.chunks) * layer.dtype.itemsize
            for number in range(layer.id.get_num_chunks()):
                corner = layer.id.get_chunk_info(number).chunk_offset
                _, raw = layer.id.read_direct_chunk(corner)
                chunks.append((raw, size))
    return chunks


def inflate(chunks):
    for raw, size in chunks:
        deflate.zlib_decompress(raw, size)


def print_row(cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def measure_batch(kind, count):
    """Prints one row of the table. Gives the core-seconds that the check of one file takes."""
    paths = days_of(kind, count)
    _, layers = PRODUCTS[kind]
    chunks = compressed_chunks(paths[0], layers)
    reading_times = []
    runs = []
    for _ in range(ROUNDS):
        # The days are copies, and netCDF4 is slow. So it reads one, and we multiply its time.
        reading_times.append(timed(read_with_netcdf4, paths[:1], layers) * count)
        runs.append(run_check("--no-cache", *paths))
    inflating_one_file = median(timed(inflate, chunks) for _ in range(ROUNDS))
    reading = median(reading_times)
    checking = median(run.seconds for run in runs)
    core_seconds_per_file = median(run.core_seconds for run in runs) / count
    cells = [
        f"{count} {kind}",
        f"{paths[0].stat().st_size / 1e6:.1f}",
        f"{reading:.1f} s",
        f"{checking:.2f} s",
        f"{reading / checking:.1f}",
        f"{max(run.megabytes for run in runs):.0f}",
        f"{core_seconds_per_file / inflating_one_file:.1f}",
    ]
    print_row(cells)
    return core_seconds_per_file


def main():
    describe_machine()
    print(f"Medians of {ROUNDS} rounds.\n")
    print_row(HEADINGS)
    print("|---|--:|--:|--:|--:|--:|--:|")
    core_seconds = {}
    for kind, count in BATCHES:
        core_seconds[kind] = measure_batch(kind, count)
    hours = sum(core_seconds[kind] * files for kind, files in RECORD.items()) / 3600
    print(f"\nAt these rates, all {sum(RECORD.values()):,} files take {hours:.1f} core-hours.")


if __name__ == "__main__":
    main()
