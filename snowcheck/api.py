"""The library calls. They never print or exit, and import what is heavy only when called."""

import datetime as dt
import os
import sys
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

from snowcheck.common.errors import UsageError, require_posix
from snowcheck.common.findings import Report
from snowcheck.writer.model import Request, StampResult

if TYPE_CHECKING:
    import netCDF4
    import xarray
    from numpy.typing import NDArray

    from snowcheck.engine.options import Options

StrPath = str | os.PathLike[str]


def check(
    source: "StrPath | netCDF4.Dataset | xarray.Dataset",
    *,
    profile: str | None = None,
    header_only: bool = False,
    select: str | Iterable[str] = (),
    ignore: str | Iterable[str] = (),
    rules: StrPath | Iterable[StrPath] = (),
    cache_dir: StrPath | None = None,
) -> Report:
    """Checks a file, an open netCDF4.Dataset, or what `to_netcdf` would write of an xarray.Dataset.

    Args:
        profile: such as "SCFV-MODIS_TERRA-fv4.0"; by default it is found from the name or the attributes.
        header_only: read no layer.
        select, ignore: rule ids, or prefixes of them.
        rules: folders of further rule sets.
        cache_dir: keep the result of a path there, and reuse it while the file is unchanged.

    A file that cannot be read gives a report with an error. Bad arguments raise UsageError.
    """
    require_posix()
    from snowcheck.engine.inspection import inspect

    options = _options(profile, rules, header_only, select, ignore)
    if _is_dataset(source, "xarray"):
        from snowcheck.reading.xarrays import XarrayReader, name_of

        dataset: Any = source
        return inspect(name_of(dataset), lambda: nullcontext(XarrayReader(dataset)), options).report
    if _is_dataset(source, "netCDF4"):
        from snowcheck.reading.netcdf import borrowed, path_of

        return inspect(path_of(source), lambda: borrowed(source), options).report
    from snowcheck.batch.single import check_path

    return check_path(_path(source), options, cache_dir)


def stamp(
    source: "StrPath | netCDF4.Dataset | xarray.Dataset",
    *,
    profile: str | None = None,
    date: dt.date | str | None = None,
    attributes: Mapping[str, object] | None = None,
    rename: bool = False,
    output_dir: StrPath | None = None,
    new_tracking_id: bool = False,
    diff: bool = False,
    overwrite: bool = False,
    convert: bool = False,
    names: Mapping[str, str] | None = None,
    rules: StrPath | Iterable[StrPath] = (),
) -> StampResult:
    """Writes compliant metadata, then checks the result. No stored pixel value changes.

    A file is replaced atomically, an open netCDF4.Dataset is changed in place, and an xarray.Dataset
    is left alone, with the new one in `result.dataset`.

    Args:
        profile: needed unless the name or the attributes say which product this is.
        date: needed unless the name or the time variable gives it.
        attributes: global attributes by name, or "variable:attribute". They win over the file's.
        rename: give the file its compliant name.
        output_dir: write it there under that name, and leave the original alone.
        new_tracking_id: replace a valid tracking_id too.
        overwrite: replace a file that already has the new name.
        convert: rewrite another tool's layout as the product's. A file needs `output_dir`.
        names: with `convert`, the layer that each map is, as {"Band1": "swe"}.
        diff: only say what would change, and which findings would remain.
        rules: folders of further rule sets.

    Faults that stamping must not hide remain in `result.report`. If the file cannot be stamped at
    all, this raises StampError and the file is as it was.
    """
    require_posix()
    from snowcheck.batch.single import stamp_one
    from snowcheck.writer.files import stamp_open
    from snowcheck.writer.plan import require_valid

    options = _options(profile, rules)
    request = Request(
        day=_day(date),
        attributes=attributes or {},
        rename=rename,
        output_dir=None if output_dir is None else _path(output_dir),
        new_tracking_id=new_tracking_id,
        diff=diff,
        overwrite=overwrite,
        convert=convert,
        names=names or {},
    )
    if _is_dataset(source, "xarray"):
        return _stamp_xarray(source, request, options)
    require_valid(request)
    if _is_dataset(source, "netCDF4"):
        if rename or output_dir is not None:
            raise UsageError("an open dataset cannot be renamed, moved or converted; close it and stamp its path")
        return stamp_open(source, request, options)
    return stamp_one(_path(source), request, options)


def _stamp_xarray(dataset: Any, request: Request, options: "Options") -> StampResult:
    from snowcheck.pixels.cores import allowed_cores
    from snowcheck.pixels.sharing import Cores
    from snowcheck.writer.plan import require_valid
    from snowcheck.writer.xarrays import convert_xarray, stamp_xarray

    if request.convert:
        return convert_xarray(dataset, request, options, Cores(allowed_cores()))
    require_valid(request)
    if request.output_dir is not None:
        raise UsageError("output_dir is for files, or with convert=True; write result.dataset with to_netcdf instead")
    return stamp_xarray(dataset, request, options)


def write(
    arrays: Mapping[str, "NDArray[Any]"],
    *,
    profile: str,
    date: dt.date | str,
    north_up: bool,
    output_dir: StrPath = ".",
    attributes: Mapping[str, object] | None = None,
    overwrite: bool = False,
    rules: StrPath | Iterable[StrPath] = (),
) -> StampResult:
    """Makes one day's product of plain or masked NumPy arrays, then checks it.

    Args:
        arrays: each layer of the product by name, as (lat, lon) on its grid, eastward from its western
            edge. Floats are physical values; integers are as stored. NaN and what is masked become fill.
        north_up: whether the first row is the northernmost. A wrong guess would turn the world over.

    The other arguments are those of `stamp`. A value that the layer cannot store raises StampError,
    and nothing is written.
    """
    require_posix()
    from snowcheck.batch.single import write_one

    if north_up not in (True, False):
        raise UsageError(f"north_up is {north_up!r}; expected True if the first row is the northernmost, or else False")
    request = Request(day=_day(date), attributes=attributes or {}, output_dir=_path(output_dir), overwrite=overwrite)
    return write_one(arrays, bool(north_up), request, _options(profile, rules))


def _options(
    profile: str | None, rules: Any, header_only: bool = False, select: Any = (), ignore: Any = ()
) -> "Options":
    from snowcheck.batch.config import Config
    from snowcheck.batch.settings import depth_of, resolve_settings

    rules, select, ignore = ([x] if isinstance(x, str | os.PathLike) else list(x) for x in (rules, select, ignore))
    depth = depth_of(header_only)
    return resolve_settings(Config(), rules=rules, profile=profile, depth=depth, select=select, ignore=ignore).options


def _is_dataset(source: object, module: str) -> bool:
    """Whoever has such a dataset has imported its module."""
    return module in sys.modules and isinstance(source, getattr(sys.modules[module], "Dataset", ()))


def _path(source: Any) -> str:
    try:
        return os.fsdecode(source)
    except TypeError:
        raise UsageError(
            f"expected a path, a netCDF4.Dataset or an xarray.Dataset, not {type(source).__name__}"
        ) from None


def _day(date: dt.date | str | None) -> dt.date | None:
    if isinstance(date, dt.datetime):
        return date.date()
    try:
        return date if date is None or isinstance(date, dt.date) else dt.date.fromisoformat(str(date))
    except ValueError:
        raise UsageError(f"the date {date!r} is not a real day as YYYY-MM-DD") from None
