"""Makes a new product file from maps and a little metadata. Converting and `snowcheck.write` both end here."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from snowcheck.common import units
from snowcheck.common.errors import StampError
from snowcheck.common.isotime import midnight
from snowcheck.engine.inspection import report_on, with_pixels
from snowcheck.engine.options import Options
from snowcheck.header.edits import AddVariable
from snowcheck.header.model import DTYPES, Array, Header, Value, Variable
from snowcheck.pixels.sharing import Cores
from snowcheck.profiles.layout import DIMENSIONS
from snowcheck.profiles.model import Layer, Product
from snowcheck.reading.netcdf import LIBRARY_ERRORS, LOCK, opened
from snowcheck.reading.probe import library_path
from snowcheck.writer import replace as safely
from snowcheck.writer.apply import apply, set_attribute
from snowcheck.writer.maps import MapSource, verify_maps, write_maps
from snowcheck.writer.model import Change, Request, StampResult
from snowcheck.writer.plan import plan
from snowcheck.writer.rebuild import COMPRESSION, chunk_sizes
from snowcheck.writer.target import require_sound


@dataclass(frozen=True)
class NewFile:
    name: str
    header: Header  # as bare as a processor's; stamping adds the rest
    maps: Sequence[MapSource]
    changes: tuple[Change, ...] = ()  # against the file that it is made from
    source: Path | None = None


def coordinate(name: str, values: Array, attributes: Mapping[str, Value]) -> Variable:
    return Variable(name, "double", (name,), values.shape, attributes, values)


def time_coordinate(product: Product, day: date, attributes: Mapping[str, Value]) -> Variable:
    text = product.grid.time_units
    return coordinate("time", np.array([units.encode_time(midnight(day), text)]), {**attributes, "units": text})


def map_variable(product: Product, name: str, type: str, attributes: Mapping[str, Value]) -> Variable:
    shape = (1, product.grid.size("lat"), product.grid.size("lon"))
    return Variable(name, type, DIMENSIONS, shape, attributes, chunks=chunk_sizes(shape), compressed=True)


def layer_variable(product: Product, layer: Layer, attributes: Mapping[str, Value]) -> Variable:
    fill = np.array([layer.fill], DTYPES[layer.type])
    return map_variable(product, layer.name, layer.type, {"_FillValue": fill, **attributes})


def header_of(variables: Sequence[Variable], attributes: Mapping[str, Value]) -> Header:
    sizes = {name: size for v in variables for name, size in zip(v.dimensions, v.shape, strict=True)}
    return Header("NETCDF4", sizes, {variable.name: variable for variable in variables}, attributes)


def create(new: NewFile, request: Request, options: Options, cores: Cores) -> StampResult:
    """The file gets its name only once it is whole, stamped and verified."""
    assert request.output_dir is not None
    target = Path(request.output_dir, new.name)
    if new.source and target.exists() and target.samefile(new.source):
        raise StampError("--output-dir is where the file is, and converting never replaces it; name another folder")
    safely.require_free(target, None, request.overwrite_before)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory())) if request.diff else target.parent
        folder.mkdir(parents=True, exist_ok=True)
        draft, descriptor = stack.enter_context(safely.draft_in(folder, private=False))
        try:
            result = _fill(draft, new, request, options, cores)
        except LIBRARY_ERRORS as error:
            raise safely.failed_write(draft, descriptor, error) from error
        if not request.diff:
            os.fsync(descriptor)
            safely.move(draft, target, request.overwrite_before)
    moved = (Change(None, None, str(new.source), str(target)),) if new.source else ()
    report = replace(result.report, path=str(target))
    return replace(result, path=target, changes=result.changes + moved, report=report)


def _fill(draft: Path, new: NewFile, request: Request, options: Options, cores: Cores) -> StampResult:
    with library_path(draft) as name, LOCK, netCDF4.Dataset(name, "w") as dataset:
        define(dataset, new.header)
    write_maps(draft, new.maps, cores.count)
    with opened(str(draft)) as reader:
        subject = with_pixels(options.identify(new.name, reader.header), reader, options.depth, cores)
    require_sound(subject)
    planned = plan(subject, request, options, new.changes)
    with library_path(draft) as name, LOCK, netCDF4.Dataset(name, "a") as dataset:
        apply(dataset, planned.edits)
    verify_maps(draft, new.maps, cores.count)
    with opened(str(draft)) as reader:
        written = replace(subject, header=reader.header, as_read=reader.header)
    return StampResult(draft, planned.changes, report_on(str(draft), written, options), replaced=planned.replaced)


def define(dataset: Any, header: Header) -> None:
    """All of `header`, in an empty netCDF4.Dataset. Its maps stay unwritten."""
    for name, value in header.attributes.items():
        set_attribute(dataset, name, value)
    for name, size in header.dimensions.items():
        dataset.createDimension(name, size)
    for name, variable in header.variables.items():
        attributes = dict(variable.attributes)
        storage = {"chunksizes": variable.chunks, **COMPRESSION} if variable.compressed else {}
        fill = attributes.pop("_FillValue", [None])[0]
        defined = dataset.createVariable(name, DTYPES[variable.type], variable.dimensions, fill_value=fill, **storage)
        if variable.values is not None:
            apply(dataset, [AddVariable(variable)])
        for attribute, value in attributes.items():
            set_attribute(defined, attribute, value)
