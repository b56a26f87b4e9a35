"""A full check against netCDF4 merely reading the layers, and against bare inflation.

python benchmarks/pixels.py
"""

import math
import statistics

import deflate
import h5py
import netCDF4
from common import PRODUCTS, days_of, describe_machine, run_check, timed

CASES = (("MODIS", 1), ("MODIS", 8), ("AVHRR", 50), ("SWE", 200))
ROUNDS = 3
# Files in the published record (PUG 1.3). SLSTR, ATSR-2 and AATSR share the MODIS grid, and count as it.
RECORD = {"MODIS": 2 * (8642 + 852 + 2600 + 3556), "AVHRR": 2 * 37836, "SWE": 9575}


def read(paths, layers):
    """As fast as netCDF4 goes: raw values, a row of chunks at a time."""
    for path in paths:
        with netCDF4.Dataset(path) as dataset:
            dataset.set_auto_maskandscale(False)
            for name in layers:
                step = dataset[name].chunking()[1]
                for top in range(0, dataset[name].shape[1], step):
                    dataset[name][0, top : top + step]


def compressed_chunks(path, layers):
    with h5py.File(path) as file:
        for layer in map(file.get, layers):
            size = math.prod(layer.chunks) * layer.dtype.itemsize
            for number in range(layer.id.get_num_chunks()):
                yield (
                    layer.id.read_direct_chunk(layer.id.get_chunk_info(number).chunk_offset)[1],
                    size,
                )


def inflate(chunks):
    for raw, size in chunks:
        deflate.zlib_decompress(raw, size)


def main():
    describe_machine()
    print(f"Medians of {ROUNDS} rounds.\n")
    print(
        "| Batch | MB a file | netCDF4 reads | snowcheck | Times as fast | Peak MB | Core time / inflation |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    core_seconds = {}
    for kind, count in CASES:
        paths, layers = days_of(kind, count), PRODUCTS[kind][1]
        chunks = list(compressed_chunks(paths[0], layers))
        rounds = [
            (timed(read, paths, layers), run_check("--no-cache", *paths)) for _ in range(ROUNDS)
        ]
        inflation = count * statistics.median(timed(inflate, chunks) for _ in range(ROUNDS))
        reading = statistics.median(seconds for seconds, _ in rounds)
        checking = statistics.median(run.seconds for _, run in rounds)
        core_seconds[kind] = statistics.median(run.core_seconds for _, run in rounds) / count
        print(
            f"| {count} {kind} | {paths[0].stat().st_size / 1e6:.1f} | {reading:.1f} s | {checking:.2f} s "
            f"| {reading / checking:.1f} | {max(run.megabytes for _, run in rounds):.0f} "
            f"| {core_seconds[kind] * count / inflation:.1f} |",
            flush=True,
        )
    hours = sum(core_seconds[kind] * files for kind, files in RECORD.items()) / 3600
    print(
        f"\nThe whole record, {sum(RECORD.values()):,} files, at these rates: {hours:.1f} core-hours."
    )


if __name__ == "__main__":
    main()
