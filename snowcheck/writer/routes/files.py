"""The routes for a path and for an open netCDF4.Dataset."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from snowcheck.common.errors import UsageError
from snowcheck.engine.notebook import Notebook
from snowcheck.engine.options import Options
from snowcheck.pixels.sharing import Cores
from snowcheck.reading.netcdf import borrowed, opened, path_of
from snowcheck.reading.probe import probed
from snowcheck.writer import pipeline
from snowcheck.writer.arguments import require_output_dir
from snowcheck.writer.model import Request, StampResult
from snowcheck.writer.output.datasets import OpenDatasetOutput
from snowcheck.writer.output.files import FileOutput
from snowcheck.writer.source import Source, source_of


def stamp_path(
    path: str, notebook: Notebook, request: Request, options: Options, cores: Cores
) -> list[StampResult]:
    with _open_source(path) as (source, output):
        if request.convert:
            return pipeline.convert(source, request, options, cores, notebook)
        return [pipeline.stamp(source, output, request, options, cores, notebook)]


def targets_of_path(path: str, request: Request, options: Options) -> list[Path]:
    with _open_source(path) as (source, _):
        return pipeline.targets_of(source, request, options)


@contextmanager
def _open_source(path: str) -> Iterator[tuple[Source, FileOutput]]:
    """Keeps other writers out until the new file is in place."""
    with pipeline.as_stamp_errors(), probed(path) as descriptor:
        output = FileOutput(Path(path), descriptor, as_read=os.fstat(descriptor))
        with opened(path) as reader:
            yield source_of(reader, Path(path).name, Path(path)), output


def stamp_open_dataset(
    dataset: Any, request: Request, options: Options, cores: Cores
) -> list[StampResult]:
    require_output_dir(request)
    if not request.convert and (request.rename or request.output_dir is not None):
        raise UsageError("an open dataset cannot be renamed or moved; close it and stamp its path")
    with pipeline.as_stamp_errors(), borrowed(dataset) as reader:
        path = Path(path_of(dataset))
        source = source_of(reader, path.name, path)
        if request.convert:
            return pipeline.convert(source, request, options, cores)
        return [pipeline.stamp(source, OpenDatasetOutput(dataset, path), request, options, cores)]
