"""Compares converting a MODIS day with the time that netCDF4 takes merely to write it compressed.

python benchmarks/convert.py
"""

import shutil
import time

import netCDF4
import numpy as np
from common import FIRST_DAY, FOLDER, PRODUCTS, days_of, describe_machine, run_snowcheck

from snowcheck.demo.synthetic import IDENTITY
from snowcheck.writer.planning.headers import COMPRESSION, chunk_sizes

PROFILE, LAYERS = PRODUCTS["MODIS"]
ROWS = 1000
CASES = {"in the product's types": False, "as floats, in rows from 0 to 360": True}


def write_source(day, path, as_floats):
    """Writes the day as another tool would. Gives the seconds that netCDF4 spends on writing."""
    with netCDF4.Dataset(day) as old, netCDF4.Dataset(path, "w") as new:
        old.set_auto_maskandscale(False)
        shift = 0
        if as_floats:
            shift = old["lon"].size // 2
        for name, values in (("y", old["lat"][:]), ("x", np.roll(old["lon"][:], shift) % 360)):
            new.createDimension(name, values.size)
            new.createVariable(name, "f8", (name,))[:] = values
        return sum(write_layer(old[name], new, shift, as_floats) for name in LAYERS)


def write_layer(layer, new, shift, as_floats):
    layer.set_var_chunk_cache(2**28)
    _, height, width = layer.shape
    dtype, chunks = layer.dtype, chunk_sizes((height, width))
    if as_floats:
        dtype, chunks = "f4", (1, width)
    target = new.createVariable(layer.name, dtype, ("y", "x"), chunksizes=chunks, **COMPRESSION)

    seconds = 0
    for top in range(0, height, ROWS):
        band = np.roll(layer[0, top : top + ROWS], shift, axis=1)
        if as_floats:
            scale = np.float32(getattr(layer, "scale_factor", 1))
            band = np.where(band == layer._FillValue, np.nan, band * scale)
        start = time.perf_counter()
        target[top : top + ROWS] = band
        new.sync()
        seconds += time.perf_counter() - start
    return seconds


def main():
    describe_machine()
    (day,) = days_of("MODIS", 1)
    folder = FOLDER / "convert"
    folder.mkdir(exist_ok=True)
    options = ["--convert", "--profile", PROFILE, "--date", FIRST_DAY]
    options += ["--output-dir", folder / "out"]
    options += [f"--set={name}={value}" for name, value in IDENTITY.items()]
    for case, as_floats in CASES.items():
        shutil.rmtree(folder / "out", ignore_errors=True)
        writing = write_source(day, folder / "in.nc", as_floats)
        run = run_snowcheck("stamp", folder / "in.nc", *options)
        print(
            f"A MODIS day {case}: netCDF4 writes it in {writing:.1f} s, converting it takes "
            f"{run.seconds:.1f} s, {run.seconds / writing:.2f} of that, in {run.megabytes:.0f} MB"
        )


if __name__ == "__main__":
    main()
