"""Converting a MODIS day against netCDF4 merely writing it compressed.

python benchmarks/convert.py
"""

import shutil
import time

import netCDF4
import numpy as np
from common import FIRST_DAY, FOLDER, PRODUCTS, days_of, describe_machine, run_snowcheck

from snowcheck.demo.synthetic import IDENTITY
from snowcheck.writer.rebuild import COMPRESSION, chunk_sizes

PROFILE, LAYERS = PRODUCTS["MODIS"]
ROWS = 1000


def copy(source, path, as_floats):
    """Gives the seconds that netCDF4 spends on writing, without those of reading the source."""
    seconds = 0
    with netCDF4.Dataset(source) as old, netCDF4.Dataset(path, "w") as new:
        old.set_auto_maskandscale(False)
        half = old["lon"].size // 2 if as_floats else 0
        for name, values in (("y", old["lat"][:]), ("x", np.roll(old["lon"][:], half) % 360)):
            new.createDimension(name, values.size)
            new.createVariable(name, "f8", (name,))[:] = values
        for name in LAYERS:
            layer = old[name]
            layer.set_var_chunk_cache(2**28)
            if as_floats:
                target = new.createVariable(name, "f4", ("y", "x"), chunksizes=(1, 2 * half), **COMPRESSION)
            else:
                chunks = chunk_sizes(layer.shape[1:])
                target = new.createVariable(name, layer.dtype, ("y", "x"), chunksizes=chunks, **COMPRESSION)
            for top in range(0, layer.shape[1], ROWS):
                band = np.roll(layer[0, top : top + ROWS], half, axis=1)
                if as_floats:
                    band = np.where(
                        band == layer._FillValue, np.nan, band * np.float32(getattr(layer, "scale_factor", 1))
                    )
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
    options = ["--convert", "--profile", PROFILE, "--date", FIRST_DAY, "--output-dir", folder / "out"]
    options += [f"--set={name}={value}" for name, value in IDENTITY.items()]
    for what, as_floats in (("in the product's types", False), ("as floats, in rows from 0 to 360", True)):
        shutil.rmtree(folder / "out", ignore_errors=True)
        writing = copy(day, folder / "in.nc", as_floats)
        run = run_snowcheck("stamp", folder / "in.nc", *options)
        print(
            f"A MODIS day {what}: netCDF4 writes it in {writing:.1f} s, converting it takes {run.seconds:.1f} s, "
            f"{run.seconds / writing:.2f} of that, in {run.megabytes:.0f} MB"
        )


if __name__ == "__main__":
    main()
