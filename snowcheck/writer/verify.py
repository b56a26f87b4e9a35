"""Proves that a result holds the values of its source: every variable, position by position.

It shares no code with the steps in `output/` that copy and encode, so that a mistake in those
cannot hide itself. It finds a pixel in the source by the coordinates that were really written.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from snowcheck.common.errors import StampError
from snowcheck.common.isotime import midnight
from snowcheck.header.edits import AddVariable
from snowcheck.header.model import Array, Header, Variable
from snowcheck.header.times import time_of
from snowcheck.layout.axes import Axis
from snowcheck.reading.chunks import ChunkSource
from snowcheck.reading.netcdf import Reader, raw
from snowcheck.reading.patches import Readable, Slices, block_shape, cut_at_chunks, regions
from snowcheck.writer.planning.conversion import Conversion
from snowcheck.writer.planning.metadata import Plan
from snowcheck.writer.planning.tiles import blocks_of, for_each_block, strips_of
from snowcheck.writer.source import Source, Values, stored_values
from snowcheck.writer.statements.conversion import Meaning
from snowcheck.writer.statements.missing import MissingPixels


def _differs(name: str, where: str = "") -> StampError:
    return StampError(f"the new {name} differs from the source{where}, so the result was discarded")


def verify_stamped(source: Source, result: Readable, plan: Plan, read_maps: bool = True) -> None:
    """After stamping, each variable holds what the plan wrote, or else what the source stores."""
    written = {edit.variable.name for edit in plan.edits if isinstance(edit, AddVariable)}
    for name, planned in plan.result.header.variables.items():
        new = result.header.variables.get(name)
        if new is None or (new.type, new.shape) != (planned.type, planned.shape):
            raise _differs(name)
        if planned.values is not None and new.values is not None:
            _require_same(name, planned.values, new.values)
        elif read_maps and planned.numeric and name not in written:
            old = source.header.variables[name]
            if not _has_same_chunks(source.reader, result, old, new):
                _require_same_values(source, old, stored_values(result, new))
    if read_maps and isinstance(source.reader, Reader) and isinstance(result, Reader):
        _verify_group(source.reader.dataset, result.dataset, source.header)


def _has_same_chunks(
    source: Readable | None, result: Readable, old: Variable, new: Variable
) -> bool:
    """Whether both store the same bytes in the same way. That needs no decompressing."""
    if source is None or not old.chunks:
        return False
    before, after = source.source(old), result.source(new)
    if not isinstance(before, ChunkSource) or not isinstance(after, ChunkSource):
        return False
    if _storage_of(before) != _storage_of(after):
        return False
    return all(_chunk_of(before, corner) == _chunk_of(after, corner) for corner in before.index)


def _storage_of(chunks: ChunkSource) -> tuple[object, ...]:
    unwritten = chunks.unwritten and chunks.unwritten.pixels().tobytes()
    encoding = chunks.dtype, chunks.big_endian, chunks.chunk, chunks.pipeline
    return encoding, chunks.index.keys(), chunks.lost, unwritten


def _chunk_of(chunks: ChunkSource, corner: tuple[int, ...]) -> tuple[int, bytes]:
    stored = chunks.index[corner]
    return stored.filter_mask, os.pread(chunks.descriptor, stored.size, stored.byte_offset)


def _require_same_values(source: Source, old: Variable, new: Values) -> None:
    for region, block in source.blocks(old):
        _require_same(old.name, block, new.read(region), region)


def _require_same(name: str, old: Array, new: Array, region: Slices = ()) -> None:
    if old.shape != new.shape:
        raise _differs(name)
    wrong = _unequal(old, new)
    if wrong.any():
        index = np.argwhere(np.atleast_1d(wrong))[0]
        if region:
            index += [span.start for span in region]
        raise _differs(name, f" at index {', '.join(map(str, index))}")


def _unequal(old: Array, new: Array) -> Array:
    unequal = np.asarray(old != new)
    if old.dtype.kind == "f":
        return np.asarray(unequal & ~(np.isnan(old) & np.isnan(new)))
    return unequal


def _verify_group(old: Any, new: Any, root: Header | None) -> None:
    """The variables that a Header does not read: text, own types, and all that is in groups."""
    for name, variable in old.variables.items():
        if root is not None and root.variables[name].numeric:
            continue
        copy = new.variables.get(name)
        if copy is None or copy.shape != variable.shape:
            raise _differs(name)
        if not variable.size:
            continue
        with raw(variable), raw(copy):
            for region in regions(variable.shape, block_shape(variable.shape, None)):
                if _content(variable[region or ...]) != _content(copy[region or ...]):
                    raise _differs(name)
    for name, group in old.groups.items():
        if name not in new.groups:
            raise _differs(f"group {group.path}")
        _verify_group(group, new.groups[name], None)


def _content(values: Any) -> object:
    """Something to compare, for any data type. Padding and byte order do not count."""
    array = np.asarray(values)
    if array.dtype.names:
        return [_content(array[name]) for name in array.dtype.names]
    if array.dtype.kind == "O":
        return [_content(item) for item in array.ravel()]
    return array.astype(array.dtype.newbyteorder("=")).tobytes()


def verify_converted(conversion: Conversion, result: Readable, cores: int) -> None:
    """After converting, each pixel means what the source's pixel at the same place means."""
    settled, variables = conversion.settled, result.header.variables
    if time_of(variables["time"]) != midnight(conversion.step.day):
        raise _differs("time")
    for name in conversion.tables:
        old = settled.source.header.variables[name]
        _require_same_values(settled.source, old, stored_values(result, variables[name]))

    step = settled.subject.product.grid.step
    rows = _indexes_in_source(variables["lat"], settled.layout.lat, step)
    columns = _indexes_in_source(variables["lon"], settled.layout.lon, step)
    for name, old in settled.layout.maps.items():
        new = variables[name]
        before, after = settled.values_of(name), stored_values(result, new)
        comparison = _MapComparison(
            conversion, result.header, old, new, before, after, rows, columns
        )
        threads = cores
        if not after.thread_safe:
            threads = 0
        blocks = blocks_of(new, old, settled.layout)
        counts = for_each_block(
            blocks, comparison.read, comparison.compare, threads, before.thread_safe
        )
        if sum(counts) != rows.size * columns.size:
            raise _differs(name)


def _indexes_in_source(written: Variable, axis: Axis, step: float) -> Array:
    """For each written coordinate, the index of the source's pixel at that place."""
    assert written.values is not None
    half_pixels_round_the_earth = round(720 / step)

    def places(degrees: Array) -> list[int]:
        half_pixels = np.rint((degrees - axis.centres[0]) * 2 / step).astype(int)
        return list((half_pixels % half_pixels_round_the_earth).tolist())

    index_at = {place: index for index, place in enumerate(places(axis.source_centres))}
    wanted = places(written.unpack(written.values))
    if sorted(wanted) != sorted(index_at):
        raise _differs(written.name)
    return np.array([index_at[place] for place in wanted])


@dataclass(frozen=True)
class _MapComparison:
    conversion: Conversion
    header: Header  # of the result
    old: Variable
    new: Variable
    before: Values
    after: Values
    source_rows: Array  # for each row of the result, that of the source
    source_columns: Array

    def read(self, block: Slices) -> list[tuple[slice, Array]]:
        """The source's pixels for a block of the result, in pieces with the result's columns."""
        rows, columns = block
        wanted_rows = self.source_rows[rows]
        if (np.diff(wanted_rows) != 1).any():  # converting keeps the direction of latitude
            raise _differs("lat")
        source_rows = slice(int(wanted_rows[0]), int(wanted_rows[-1]) + 1)

        all_columns = slice(0, self.source_columns.size)
        whole_rows = None
        if columns == all_columns:  # a source that is stored in rows is then read only once
            whole_rows = self._source_pixels(source_rows, all_columns)
        pieces = []
        for run in self._runs(columns):
            first, last = self.source_columns[[run.start, run.stop - 1]].tolist()
            span = slice(min(first, last), max(first, last) + 1)
            if whole_rows is None:
                pixels = self._source_pixels(source_rows, span)
            else:
                pixels = whole_rows[:, span]
            if first > last:
                pixels = np.flip(pixels, axis=1)
            pieces.append((run, pixels))
        return pieces

    def _runs(self, columns: slice) -> Iterator[slice]:
        """Cuts columns of the result where their source's columns are no neighbours."""
        jumps = np.abs(np.diff(self.source_columns[columns])) > 1
        cuts = [columns.start, *(np.flatnonzero(jumps) + columns.start + 1).tolist(), columns.stop]
        for start, stop in pairwise(cuts):
            yield slice(start, stop)

    def _source_pixels(self, rows: slice, columns: slice) -> Array:
        layout = self.conversion.settled.layout
        region, order = [], []
        for dimension in self.old.dimensions:
            if dimension == layout.lat.dimension:
                region.append(rows)
                order.append(rows)
            elif dimension == layout.lon.dimension:
                region.append(columns)
                order.append(columns)
            elif dimension == layout.time_dimension:
                region.append(slice(self.conversion.step.index, self.conversion.step.index + 1))
            else:
                region.append(slice(0, 1))
        pixels = self.before.read(tuple(region)).reshape([span.stop - span.start for span in order])
        if order[0] is rows:
            return pixels
        return pixels.T

    def compare(self, block: Slices, pieces: list[tuple[slice, Array]]) -> int:
        """Gives the number of pixels that were compared."""
        assert self.new.chunks is not None
        block_rows, _ = block
        count = 0
        for run, pixels in pieces:
            for rows, columns in cut_at_chunks((block_rows, run), self.new.chunks[1:]):
                expected = pixels[
                    rows.start - block_rows.start : rows.stop - block_rows.start,
                    columns.start - run.start : columns.stop - run.start,
                ]
                stored = self.after.read((slice(0, 1), rows, columns))[0]
                self._require_same_meaning(expected, stored, rows.start, columns.start)
                count += stored.size
        return count

    def _require_same_meaning(self, expected: Array, stored: Array, top: int, left: int) -> None:
        meaning = self.conversion.settled.meanings.get(self.new.name)
        for strip in strips_of(stored):
            if meaning is None:
                wrong = _unequal(expected[strip], stored[strip])
            else:
                wrong = _means_something_else(expected[strip], stored[strip], meaning)
            if wrong.any():
                row, column = np.argwhere(wrong)[0] + [top + strip.start, left]
                lat, lon = (self.header.variables[name].values for name in ("lat", "lon"))
                assert lat is not None and lon is not None
                raise _differs(self.new.name, f" at lat {lat[row]:.8g}, lon {lon[column]:.8g}")


def _means_something_else(source: Array, stored: Array, meaning: Meaning) -> Array:
    """Works backward, from what is stored to what the source should hold."""
    layer, (scale, offset) = meaning.layer, meaning.packing
    values = np.ma.getdata(source)
    has_same_packing = abs(scale / layer.scale_factor - 1) < 1e-6 and offset == layer.add_offset
    marks = set(meaning.missing.marks)
    if has_same_packing:
        marks.discard(layer.fill)  # it stays what it is, as any other value does

    is_missing = _missing_in(source, marks, meaning.missing)
    if is_missing is not None and is_missing.all():
        return np.asarray(stored != layer.fill)

    if has_same_packing and (values.dtype.kind != "f" or not layer.packed):
        is_other = stored != values
    else:
        # One step of the product, in the numbers of the source. A value may be off by half a step.
        one_step = layer.scale_factor / scale
        with np.errstate(all="ignore"):
            error = stored * one_step
            error += (layer.add_offset - offset) / scale
            error -= values
            is_other = ~(np.abs(error, out=error) <= 0.501 * abs(one_step))
    if is_missing is None:
        return np.asarray(is_other)
    return np.asarray((is_missing & (stored != layer.fill)) | (is_other & ~is_missing))


def _missing_in(source: Array, marks: set[float], missing: MissingPixels) -> Array | None:
    """None if no pixel of such a source can be missing."""
    values = np.ma.getdata(source)
    reasons = [values == mark for mark in marks]
    if np.ma.isMaskedArray(source):
        reasons.append(np.ma.getmaskarray(source))
    if values.dtype.kind == "f":
        reasons.append(np.isnan(values))
    if missing.valid is not None:
        low, high = missing.valid
        is_valid = ((low <= values) & (values <= high)) | np.isin(values, missing.codes)
        reasons.append(~is_valid)
    if not reasons:
        return None
    return np.asarray(reduce(np.logical_or, reasons))
