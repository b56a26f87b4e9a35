"""Copies the maps of a source into a new file. `verify.py` checks this with code of its own."""

from dataclasses import dataclass, field
from pathlib import Path

import deflate
import h5py
import numpy as np

from snowcheck.common.errors import StampError
from snowcheck.header.model import Array, Variable
from snowcheck.layout.maps import Layout
from snowcheck.reading.netcdf import LOCK
from snowcheck.reading.patches import Slices, cut_at_chunks, is_uniform, relative
from snowcheck.writer.output.encoding import Encoding, Misfit, encoding_of
from snowcheck.writer.planning.conversion import Conversion
from snowcheck.writer.planning.headers import COMPRESSION
from snowcheck.writer.planning.tiles import blocks_of, for_each_block, strips_of
from snowcheck.writer.source import Values


def write_maps(path: Path, conversion: Conversion, cores: int) -> None:
    """Fills the maps that netCDF4 has defined. libdeflate is several times as fast as its zlib."""
    settled = conversion.settled
    with LOCK, path.open("r+b") as stream, h5py.File(stream, "r+") as file:
        for name, old in settled.layout.maps.items():
            encoding = None
            if name in settled.meanings:
                encoding = encoding_of(settled.meanings[name])
            new, values = conversion.header.variables[name], settled.values_of(name)
            copy = _MapCopy(old, new, values, encoding, settled.layout, conversion.step.index)

            blocks = blocks_of(new, old, settled.layout)
            dataset = file[name].id
            for chunks in for_each_block(
                blocks, copy.read, copy.compress, cores, values.thread_safe
            ):
                for (rows, columns), chunk in chunks:
                    dataset.write_direct_chunk((0, rows.start, columns.start), chunk)


@dataclass(frozen=True)
class _MapCopy:
    old: Variable
    new: Variable
    values: Values
    encoding: Encoding | None  # None for a map that is no layer, and is copied as it is stored
    layout: Layout
    step: int
    # Open ocean gives the same chunk many times over. These are kept by their only value.
    uniform_chunks: dict[bytes, bytes] = field(default_factory=dict)

    def read(self, block: Slices) -> Array:
        """The source's pixels for these rows and columns of the new file."""
        rows, columns = block
        wanted = self.layout.lon.positions[columns]
        # Neighbours in the product are neighbours in the source too, except at one seam.
        runs = np.split(wanted, np.flatnonzero(np.abs(np.diff(wanted)) != 1) + 1)
        whole_rows = None
        if wanted.size == self.layout.lon.positions.size:
            whole_rows = self._read_source(rows, slice(0, wanted.size))

        pieces = []
        for run in runs:
            span = slice(int(run.min()), int(run.max()) + 1)
            if whole_rows is None:
                piece = self._read_source(rows, span)
            else:
                piece = whole_rows[:, span]
            if run[0] > run[-1]:
                piece = piece[:, ::-1]
            pieces.append(piece)
        if len(pieces) == 1:
            return pieces[0]
        if any(map(np.ma.isMaskedArray, pieces)):
            masks = np.concatenate([np.ma.getmaskarray(piece) for piece in pieces], axis=1)
            return np.ma.MaskedArray(np.concatenate(pieces, axis=1), masks)
        return np.concatenate(pieces, axis=1)

    def _read_source(self, rows: slice, columns: slice) -> Array:
        lat, lon = self.layout.lat.dimension, self.layout.lon.dimension
        spans = {
            self.layout.time_dimension: slice(self.step, self.step + 1),
            lat: rows,
            lon: columns,
        }
        dimensions = self.old.dimensions
        block = self.values.read(tuple(spans.get(name, slice(0, 1)) for name in dimensions))
        block = np.moveaxis(block, [dimensions.index(lat), dimensions.index(lon)], [-2, -1])
        return block[(0,) * (block.ndim - 2)]  # type: ignore[no-any-return]

    def compress(self, block: Slices, values: Array) -> list[tuple[Slices, bytes]]:
        assert self.new.chunks is not None
        corner = [span.start for span in block]
        return [
            (region, self._compressed(region, values[relative(region, corner)]))
            for region in cut_at_chunks(block, self.new.chunks[1:])
        ]

    def _compressed(self, region: Slices, values: Array) -> bytes:
        """One chunk, as HDF5's filters shuffle and deflate would leave it."""
        assert self.new.chunks is not None
        chunk = np.zeros(self.new.chunks[1:], self.new.dtype)  # a chunk at the edge is padded
        for strip in strips_of(values):
            try:
                chunk[strip, : values.shape[1]] = self._encoded(values[strip])
            except Misfit as misfit:
                rows, columns = region
                row = rows.start + strip.start + misfit.row
                raise self._refusal(misfit, row, columns.start + misfit.column) from None

        only_value = None
        if is_uniform(chunk):
            only_value = chunk[0, 0].tobytes()
            if only_value in self.uniform_chunks:
                return self.uniform_chunks[only_value]
        shuffled = np.ascontiguousarray(chunk.view("u1").reshape(-1, chunk.itemsize).T)
        compressed = bytes(deflate.zlib_compress(shuffled.data, COMPRESSION["complevel"]))
        if only_value is not None:
            self.uniform_chunks[only_value] = compressed
        return compressed

    def _encoded(self, values: Array) -> Array:
        if self.encoding is not None:
            return self.encoding.encode(values)
        if values.dtype != self.new.dtype:
            raise StampError(
                f"{self.old.name} holds values that its encoding, {self.new.type}, cannot store; "
                "remove that encoding from the dataset"
            )
        return values

    def _refusal(self, misfit: Misfit, row: int, column: int) -> StampError:
        lat, lon = self.layout.lat, self.layout.lon
        indexes = {
            self.layout.time_dimension: self.step,
            lat.dimension: row,
            lon.dimension: lon.positions[column],
        }
        index = ", ".join(str(indexes.get(name, 0)) for name in self.old.dimensions)
        return StampError(
            f"{self.new.name} holds {misfit.value:.9g}, {misfit.why}; the first is at "
            f"lat {lat.centres[row]:.8g}, lon {lon.centres[column]:.8g} ({self.old.name}[{index}])"
        )
