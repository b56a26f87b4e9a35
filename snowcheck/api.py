"""The library calls. They never print or exit, and import what is heavy only when called."""

import datetime as dt
import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snowcheck.common.errors import UsageError, require_posix
from snowcheck.common.findings import Report
from snowcheck.reports.formats import require_writable
from snowcheck.reports.release import ReleaseReport
from snowcheck.writer.model import Request, StampResult

if TYPE_CHECKING:
    import netCDF4
    import xarray
    from numpy.typing import NDArray

    from snowcheck.batch.running import Progress
    from snowcheck.batch.settings import Settings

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
    config: StrPath | bool | None = None,
    strict: bool | None = None,
    samples: bool = False,
) -> Report:
    """Checks a NetCDF or CDL file, an open netCDF4.Dataset, or what `to_netcdf` would write of an xarray.Dataset.

    Args:
        profile: such as "SCFV-MODIS_TERRA-fv4.0"; by default it is found from the name or the attributes.
        header_only: read no layer.
        select, ignore: rule ids, or prefixes of them.
        rules: folders of further rule sets.
        cache_dir: keep the result of a path there, and reuse it while the file is unchanged.
        config: a configuration file, or True for the nearest one. The other arguments override it.
        strict: let warnings count against `report.ok`.
        samples: accept a window of the product's grid.

    A file that cannot be read gives a report with an error. Bad arguments raise UsageError.
    """
    settings = _settings(
        config, rules, select, ignore, profile=profile, strict=strict, header_only=header_only, samples=samples
    )
    from snowcheck.batch import single

    if _is_dataset(source, "xarray"):
        return single.check_xarray(source, settings)
    if _is_dataset(source, "netCDF4"):
        return single.check_open(source, settings)
    return single.check_path(_path(source), settings, cache_dir)


def check_release(
    paths: StrPath | Iterable[StrPath],
    *,
    config: StrPath | bool | None = None,
    strict: bool | None = None,
    profile: str | None = None,
    rules: StrPath | Iterable[StrPath] = (),
    select: str | Iterable[str] = (),
    ignore: str | Iterable[str] = (),
    header_only: bool = False,
    names_only: bool = False,
    files_from: StrPath | None = None,
    release: bool | None = None,
    period: str | tuple[dt.date | str, dt.date | str] | None = None,
    partial: bool = False,
    samples: bool = False,
    previous: StrPath | None = None,
    manifest: StrPath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    cache_dir: StrPath | None = None,
    progress: "Progress | None" = None,
) -> ReleaseReport:
    """Checks files and folders in worker processes, with the rules across files: `snowcheck check --release`.

    The arguments are those of `check` and of the command. No cache is used unless one is given.

    Args:
        release: whether to judge completeness. By default it is, unless `partial` or `samples` is set.
        period: the first and last day that are due, as a pair or as "FIRST/LAST"; or "documented".
        progress: takes the number of files, and gives a context with the function to call as each is done.
    """
    settings = _settings(
        config,
        rules,
        select,
        ignore,
        profile=profile,
        strict=strict,
        header_only=header_only,
        names_only=names_only,
        samples=samples,
        checksums=manifest is not None,
    )
    from snowcheck.batch.checking import check_batch
    from snowcheck.batch.discovery import discover
    from snowcheck.batch.manifest import write_manifest
    from snowcheck.batch.running import RunSettings, no_progress
    from snowcheck.batch.settings import period_of

    days_due = period_of(not (partial or samples) if release is None else release, period)
    if samples and days_due:
        raise UsageError("--samples goes with neither --release nor --period: samples are no release")
    if jobs is not None and jobs < 1:
        raise UsageError(f"jobs is {jobs}; expected 1 or more")
    if manifest is not None:
        require_writable(Path(manifest), "--manifest")
    found = discover(map(_path, _several(paths)), _path(files_from) if files_from else None, names_only=names_only)
    run = RunSettings(jobs, scheduler, timeout, cache_dir, progress or no_progress)
    result = check_batch(
        found, settings, run, period=days_due, partial=partial, previous=Path(previous) if previous else None
    )
    if manifest is not None:
        write_manifest(Path(manifest), result.batch.files)
    return ReleaseReport(result)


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
    config: StrPath | bool | None = None,
    strict: bool | None = None,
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
        rules, config, strict: as for `check`. The configuration also gives the producer's identity.

    Faults that stamping must not hide remain in `result.report`. If the file cannot be stamped at
    all, this raises StampError and the file is as it was.
    """
    settings = _settings(config, rules, profile=profile, strict=strict)
    from snowcheck.batch import single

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
        return single.stamp_xarray_dataset(source, request, settings)
    if _is_dataset(source, "netCDF4"):
        return single.stamp_open_dataset(source, request, settings)
    return single.stamp_file(_path(source), request, settings)


def write(
    arrays: Mapping[str, "NDArray[Any]"],
    *,
    profile: str | None = None,
    date: dt.date | str,
    north_up: bool,
    output_dir: StrPath = ".",
    attributes: Mapping[str, object] | None = None,
    overwrite: bool = False,
    rules: StrPath | Iterable[StrPath] = (),
    config: StrPath | bool | None = None,
    strict: bool | None = None,
) -> StampResult:
    """Makes one day's product of plain or masked NumPy arrays, then checks it.

    Args:
        arrays: each layer of the product by name, as (lat, lon) on its grid, eastward from its western
            edge. Floats are physical values; integers are as stored. NaN and what is masked become fill.
        north_up: whether the first row is the northernmost. A wrong guess would turn the world over.

    The other arguments are those of `stamp`. A value that the layer cannot store raises StampError,
    and nothing is written.
    """
    settings = _settings(config, rules, profile=profile, strict=strict)
    from snowcheck.batch import single

    if north_up not in (True, False):
        raise UsageError(f"north_up is {north_up!r}; expected True if the first row is the northernmost, or else False")
    request = Request(day=_day(date), attributes=attributes or {}, output_dir=_path(output_dir), overwrite=overwrite)
    return single.write_file(arrays, bool(north_up), request, settings)


def _settings(
    config: StrPath | bool | None,
    rules: Any,
    select: Any = (),
    ignore: Any = (),
    *,
    header_only: bool = False,
    names_only: bool = False,
    **choice: Any,
) -> "Settings":
    require_posix()
    from snowcheck.batch.config import load_config
    from snowcheck.batch.settings import depth_of, resolve_settings

    depth = depth_of(header_only, names_only)
    return resolve_settings(
        load_config(config),
        rules=_several(rules),
        select=_several(select),
        ignore=_several(ignore),
        depth=depth,
        **choice,
    )


def _several(one_or_more: Any) -> list[Any]:
    return [one_or_more] if isinstance(one_or_more, str | bytes | os.PathLike) else list(one_or_more)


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
