"""One file, for the library calls."""

from collections.abc import Callable, Mapping
from os import PathLike

from snowcheck.batch.cache import Cache
from snowcheck.batch.helper import run_safely
from snowcheck.batch.workers import WorkerLost
from snowcheck.checks.file import container
from snowcheck.common.errors import StampError
from snowcheck.common.findings import Report
from snowcheck.engine.inspection import by_name, inspect_path
from snowcheck.engine.options import Options
from snowcheck.header.model import Array
from snowcheck.pixels.cores import allowed_cores
from snowcheck.pixels.sharing import Cores
from snowcheck.writer.arrays import write_arrays
from snowcheck.writer.files import as_stamp_errors, stamp_path
from snowcheck.writer.model import Request, StampResult
from snowcheck.writer.plan import require_valid


def check_path(path: str, options: Options, cache_dir: str | PathLike[str] | None) -> Report:
    with Cache(cache_dir, options) as cache:
        key = cache.key(path)
        if (file := cache.get(key, path)) is None:
            try:
                file = run_safely(inspect_path, path, options, Cores(allowed_cores()))
            except WorkerLost as lost:
                file = by_name(path, options, container.crashed.finding(lost.message))
            cache.put(key, path, file)
    return file.report


def stamp_one(path: str, request: Request, options: Options) -> StampResult:
    return _writing(stamp_path, path, request, options)


def write_one(arrays: Mapping[str, Array], north_up: bool, request: Request, options: Options) -> StampResult:
    require_valid(request)
    with as_stamp_errors():
        return _writing(write_arrays, dict(arrays), north_up, request, options)


def _writing(function: Callable[..., StampResult], *arguments: object) -> StampResult:
    try:
        return run_safely(function, *arguments, Cores(allowed_cores()))
    except WorkerLost as lost:
        raise StampError(lost.message, container.crashed.id) from lost
