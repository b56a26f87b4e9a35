"""The route for an xarray.Dataset."""

from dataclasses import replace
from pathlib import Path

import xarray as xr

from snowcheck.checks.rule import Depth
from snowcheck.common.errors import UsageError
from snowcheck.common.temporary import temporary_folder
from snowcheck.engine.options import Options
from snowcheck.pixels.sharing import Cores
from snowcheck.reading.netcdf import LOCK
from snowcheck.reading.xarrays import XarrayReader, is_lazy, name_of
from snowcheck.writer import pipeline
from snowcheck.writer.model import Request, StampResult
from snowcheck.writer.output.xarrays import XarrayOutput, choose_encoding, set_attribute
from snowcheck.writer.routes.undecoding import undecoded_source
from snowcheck.writer.source import source_of
from snowcheck.writer.statements.product import identify_source


def stamp_xarray(
    dataset: xr.Dataset, request: Request, options: Options, cores: Cores
) -> list[StampResult]:
    """The caller's dataset stays as it is."""
    path = None
    name = Path(name_of(dataset)).name
    if "source" in dataset.encoding:
        path = Path(str(dataset.encoding["source"]))
        if "ESACCI" in path.name:
            name = path.name

    with pipeline.as_stamp_errors():
        if not request.convert:
            return [_stamp_a_copy(dataset.copy(), name, path, request, options, cores)]
        with undecoded_source(dataset) as source:
            source = replace(source, name=name, path=path)
            if request.output_dir is not None:
                return pipeline.convert(source, request, options, cores)
            with temporary_folder() as folder:
                request = replace(request, output_dir=folder, diff=False)
                results = pipeline.convert(source, request, options, cores)
                return [_loaded(result) for result in results]


def _stamp_a_copy(
    dataset: xr.Dataset,
    name: str,
    path: Path | None,
    request: Request,
    options: Options,
    cores: Cores,
) -> StampResult:
    if request.output_dir is not None:
        raise UsageError(
            "output_dir is for files, or goes with convert=True; "
            "write result.dataset with to_netcdf instead"
        )
    if is_lazy(dataset):
        options = replace(options, depth=Depth.HEADER)
        request = replace(request, attributes={**_unchecked_ranges(dataset), **request.attributes})

    as_given = source_of(XarrayReader(dataset), name, path)
    product = identify_source(as_given, request, options).profile.product
    if product:
        choose_encoding(dataset, product)
    request = replace(request, rename=product is not None)
    source = source_of(XarrayReader(dataset), name, path)
    result = pipeline.stamp(source, XarrayOutput(dataset), request, options, cores)
    return replace(result, dataset=dataset)


def _unchecked_ranges(dataset: xr.Dataset) -> dict[str, str]:
    """Removes actual_range from the maps that are not read, since it may be out of date."""
    lazy = [name for name, array in dataset.data_vars.items() if array.chunks and array.ndim > 2]
    return {f"{name}:actual_range": "" for name in lazy}


def _loaded(result: StampResult) -> StampResult:
    """The result with its scratch file as a dataset in memory."""
    with LOCK:
        dataset = xr.load_dataset(result.path, engine="netcdf4", decode_timedelta=False)
    for variable in dataset.variables.values():
        variable.encoding.setdefault("_FillValue", None)  # or to_netcdf would add one
    for name, value in dataset.attrs.items():
        if isinstance(value, str):
            set_attribute(dataset.attrs, name, value)
    del dataset.encoding["source"]

    name = result.path.name
    changes = tuple(change for change in result.changes if change.variable or change.attribute)
    report = replace(result.report, path=name)
    return replace(result, path=Path(name), changes=changes, report=report, dataset=dataset)
