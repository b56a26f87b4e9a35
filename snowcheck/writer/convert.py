"""Makes a product of a file in another tool's layout. Every value stays what it was, at the same place on Earth."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np

from snowcheck.checks.file.crs import contradictions
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.errors import StampError
from snowcheck.common.isotime import midnight
from snowcheck.engine.options import Options
from snowcheck.header.model import Array, Header, Variable, same, show, spell, type_name
from snowcheck.pixels.sharing import Cores
from snowcheck.profiles.axes import Unconvertible
from snowcheck.profiles.layout import Layout, declaration, layout_of, missing_layers
from snowcheck.profiles.model import Layer, Product
from snowcheck.reading.patches import Damaged, Readable, Source
from snowcheck.writer import leftovers
from snowcheck.writer.create import (
    NewFile,
    coordinate,
    create,
    header_of,
    layer_variable,
    map_variable,
    time_coordinate,
)
from snowcheck.writer.differences import plain
from snowcheck.writer.encoding import encoding_of
from snowcheck.writer.maps import MapSource, chunks_for
from snowcheck.writer.model import Change, Request, StampResult
from snowcheck.writer.plan import parse_assignments
from snowcheck.writer.target import as_target

_FORMAT = "file format"


def convert(reader: Readable, source: Path, request: Request, options: Options, cores: Cores) -> StampResult:
    subject = options.identify(source.name, reader.header)
    if not subject.profile.product:
        raise StampError("neither name nor attributes say which snow product this is to become; use --profile")
    try:
        layout = layout_of(reader.header, subject.product, request.names)
        _require_same_meaning(subject, layout, request)
    except Unconvertible as cause:
        raise StampError(f"the file cannot be converted: {cause}") from cause
    new = _new_file(reader, layout, subject, request, options)
    try:
        return create(replace(new, source=source), request, options, cores)
    except Damaged as damage:
        raise StampError(f"a layer is damaged: {damage}", "pixels.damaged") from damage


def _require_same_meaning(s: Subject, layout: Layout, request: Request) -> None:
    if absent := missing_layers(layout, s.product):
        raise Unconvertible(f"{absent}; --map OLD=NEW says which map is which layer")
    if request.day and layout.moment and layout.moment.date() != request.day:
        raise Unconvertible(f"--date is {request.day}, but its time is {layout.moment}")
    given = parse_assignments(request.attributes)
    for layer in s.product.layers:
        variable = layout.maps[layer.name]
        _require_decodable(variable, layer)
        found = given.get((layer.name, "units"), leftovers.of_file(variable.attributes).get("units"))
        if found is not None and not units.equal(str(found).strip(), layer.units):
            raise Unconvertible(
                f"{variable.name} is in {show(found)}, not in {layer.units}, and no units are converted; "
                f"if only the attribute is wrong, use --set {layer.name}:units={layer.units}"
            )
        mapping = s.header.variables.get((variable.text("grid_mapping") or "").partition(":")[0].strip())
        for name, right in (contradictions(mapping, s.product.crs) if mapping else {}).items():
            assert mapping is not None
            raise Unconvertible(
                f"it is on another grid: {mapping.name}:{name} is {show(mapping.attributes[name])}; expected {right}"
            )


def _require_decodable(variable: Variable, layer: Layer) -> None:
    for name in ("scale_factor", "add_offset", "missing_value"):
        numbers = variable.numbers(name)
        is_packing = name != "missing_value"
        if name in variable.attributes and (numbers is None or (is_packing and variable.number(name) is None)):
            raise Unconvertible(f"{variable.name}:{name} is {show(variable.attributes[name])}; expected a number")
    if not np.isfinite(variable.packing).all() or not variable.packing[0]:
        raise Unconvertible(f"{variable.name} is packed with {show(variable.packing)}")
    for mark in variable.missing if not encoding_of(variable, layer).rescales else ():
        if layer.measured.low <= mark <= layer.measured.high:
            raise Unconvertible(
                f"{variable.name} marks {spell([mark])} as missing, which in the product is a measurement; "
                "write it with another fill value, or with none"
            )


def _new_file(reader: Readable, layout: Layout, s: Subject, request: Request, options: Options) -> NewFile:
    axes = {"lat": layout.lat, "lon": layout.lon}
    origins = {name: axis.variable for name, axis in axes.items()} | dict(layout.maps)
    origins |= {"time": layout.time} if layout.time else {}
    renamed = {old.name: new for new, old in origins.items()} | {axis.dimension: name for name, axis in axes.items()}
    maps = [_map_source(reader, layout, s.product, name, renamed) for name in layout.maps]
    variables = [coordinate(name, axis.centres, leftovers.of_axis(axis.variable)) for name, axis in axes.items()]
    variables += [source.variable for source in maps]
    variables += _other_variables(s.header, layout, s.product)
    attributes = leftovers.of_file(s.header.attributes)

    def with_time(day: date | None) -> Header:
        time = [time_coordinate(s.product, day, leftovers.of_axis(layout.time))] if day else []
        return header_of([*time, *variables], attributes)

    own_day = layout.moment.date() if layout.moment else None
    target = as_target(s.name.text, with_time(own_day), request, options, rename=True)
    if own_day not in (None, target.day):
        raise StampError(
            f"the name says {target.day}, but its time is {layout.moment}; if the name is wrong, use --date {own_day}"
        )
    header = with_time(target.day)
    changes = [*_changes(s.header, header, origins), *_changes_of_place(layout, header)]
    return NewFile(target.name.text, header, maps, tuple(changes))


def _other_variables(header: Header, layout: Layout, product: Product) -> Iterator[Variable]:
    """The producer's own numbers that lie along none of the maps' dimensions, and are no grid mapping."""
    dimensions = {name for variable in layout.maps.values() for name in variable.dimensions}
    taken = {"time", "lat", "lon", "crs", product.crs.variable, *layout.maps}
    taken |= {layout.time.name, layout.time.text("bounds") or ""} if layout.time else set()
    for name, variable in header.variables.items():
        is_mapping = {"grid_mapping_name", "crs_wkt", "spatial_ref"} & set(variable.attributes)
        is_described = {"long_name", "standard_name", "units"} & set(variable.attributes)
        is_band_number = name == "band" and not is_described
        if variable.values is None or name in taken or is_mapping or is_band_number:
            continue
        if not (dimensions | {"time", "lat", "lon"}).intersection(variable.dimensions):
            yield Variable(
                name,
                type_name(variable.dtype),
                variable.dimensions,
                variable.shape,
                leftovers.of_other(variable),
                variable.values,
            )


def _map_source(reader: Readable, layout: Layout, product: Product, name: str, renamed: Mapping[str, str]) -> MapSource:
    old, layer = layout.maps[name], product.layer(name)
    encoding = encoding_of(old, layer)
    if layer is None:
        new = map_variable(product, name, type_name(old.dtype), leftovers.of_other(old))
    else:
        new = layer_variable(product, layer, leftovers.of_layer(old, renamed))
        # A code stays a code, also where the source had readers hide it.
        marks = [
            mark for mark in encoding.missing if encoding.rescales or mark not in [code.value for code in layer.masks]
        ]
        if "_FillValue" not in old.attributes and old.dtype.itemsize > 1:
            marks.append(old.default_fill)
        encoding = replace(encoding, missing=tuple(marks))
    row_axis, column_axis = (old.dimensions.index(axis.dimension) for axis in (layout.lat, layout.lon))
    chunks = old.chunks or [size if axis == max(row_axis, column_axis) else 1 for axis, size in enumerate(old.shape)]
    source, own_chunks = reader.source(old), (chunks[row_axis], chunks[column_axis])
    return MapSource(
        replace(new, chunks=chunks_for(new.shape, own_chunks, old.dtype.itemsize)),
        encoding,
        read=partial(_read, source, old, layout),
        place=partial(_place, old, layout),
        itemsize=old.dtype.itemsize,
        chunks=own_chunks,
        thread_safe=source.thread_safe,
    )


def _read(source: Source, old: Variable, layout: Layout, rows: slice, columns: slice) -> Array:
    """Columns that are neighbours in the product are so in the source too, but for a seam at the date line."""
    axes = [old.dimensions.index(axis.dimension) for axis in (layout.lat, layout.lon)]
    wanted = layout.lon.positions[columns]

    def read(part: Array) -> Array:
        spans = dict(zip(axes, (rows, slice(int(part.min()), int(part.max()) + 1)), strict=True))
        region = tuple(spans.get(axis, slice(0, 1)) for axis in range(len(old.shape)))
        return np.broadcast_to(source.read(region).as_map(*axes).pixels(), (rows.stop - rows.start, part.size))

    runs = np.split(wanted, np.flatnonzero(np.abs(np.diff(wanted)) != 1) + 1)
    if wanted.size == layout.lon.positions.size:  # whole rows are read once, and cut afterwards
        whole = read(wanted)
        pieces = [whole[:, run.min() : run.max() + 1] for run in runs]
    else:
        pieces = [read(run) for run in runs]
    pieces = [piece if run[0] <= run[-1] else piece[:, ::-1] for piece, run in zip(pieces, runs, strict=True)]
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=1)


def _place(old: Variable, layout: Layout, row: int, column: int) -> str:
    position = {layout.lat.dimension: row, layout.lon.dimension: layout.lon.positions[column]}
    index = ", ".join(str(position.get(name, 0)) for name in old.dimensions)
    return f"lat {layout.lat.centres[row]:.8g}, lon {layout.lon.centres[column]:.8g} ({old.name}[{index}])"


def _changes(old: Header, new: Header, origins: Mapping[str, Variable]) -> Iterator[Change]:
    """`origins` gives the source of each new variable that is not simply copied."""
    if old.data_model != new.data_model:
        yield Change(_FORMAT, None, old.data_model, new.data_model)
    new_names = {variable.name: name for name, variable in origins.items()}
    for name, variable in old.variables.items():
        is_displaced = name in origins and name not in new_names
        successor = None if is_displaced else new.variables.get(new_names.get(name, name))
        if successor is None or declaration(successor) != declaration(variable):
            yield Change(
                successor.name if successor else name,
                None,
                declaration(variable),
                declaration(successor) if successor else None,
            )
        if successor is not None and successor.name not in ("time", "lat", "lon"):
            yield from _attribute_changes(successor.name, variable, successor)
    yield from (Change(path, None, f"group {path}", None) for path in old.groups)
    yield from _attribute_changes(None, old, new)


def _attribute_changes(owner: str | None, old: Variable | Header, new: Variable | Header) -> Iterator[Change]:
    for name, value in old.attributes.items():
        if not same(value, new.attributes.get(name)):
            yield Change(owner, name, plain(value), plain(new.attributes.get(name)))


def _changes_of_place(layout: Layout, new: Header) -> Iterator[Change]:
    """The same places and the same day, in the product's own terms."""
    found = layout.lon.variable
    if found.values is not None and (np.diff(layout.lon.positions) != 1).any():
        spans = [
            f"from {values[0]:.8g} to {values[-1]:.8g}" for values in (found.unpack(found.values), layout.lon.centres)
        ]
        yield Change("lon", None, f"longitudes {spans[0]}", f"longitudes {spans[1]}")
    if layout.time is None:
        yield Change("time", None, None, declaration(new.variables["time"]))
    elif layout.moment and layout.moment != midnight(layout.moment.date()):
        yield Change("time", None, f"the time {layout.moment}", f"the time {midnight(layout.moment.date())}")
