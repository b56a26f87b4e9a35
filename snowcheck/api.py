"""The library calls. They never print or exit, and import what is heavy only when called."""

import datetime as dt
import os
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snowcheck.common.errors import UsageError, require_posix
from snowcheck.common.findings import Report
from snowcheck.reports.release import ReleaseReport
from snowcheck.writer.model import Request, StampResult

if TYPE_CHECKING:
    import netCDF4
    import xarray
    from numpy.typing import NDArray

    from snowcheck.batch.result import BatchResult
    from snowcheck.configuration.settings import Progress, Settings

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
    """Checks a NetCDF or CDL file, an open netCDF4.Dataset, or an xarray.Dataset.

    An xarray.Dataset is checked as the file that `to_netcdf` would write.

    Args:
        profile: such as "SCFV-MODIS_TERRA-fv4.0". By default, the name or the attributes give it.
        header_only: read no layer.
        select, ignore: rule ids, or prefixes of them.
        rules: folders of further rule sets.
        cache_dir: keep the result of a path there, and reuse it while the file is unchanged.
        config: a configuration file, or True for the nearest one. Other arguments override it.
        strict: let warnings count against `report.ok`.
        samples: accept a window of the product's grid.

    A file that cannot be read gives a report with an error. Bad arguments raise UsageError.
    """
    settings = _settings(
        config,
        rules,
        select,
        ignore,
        profile=profile,
        strict=strict,
        header_only=header_only,
        samples=samples,
        cache_dir=cache_dir,
    )
    from snowcheck.batch import single

    if _is_dataset(source, "xarray"):
        return single.check_xarray(source, settings)
    if _is_dataset(source, "netCDF4"):
        return single.check_open(source, settings)
    return single.check_path(_path(source), settings)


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
    baseline: StrPath | None = None,
    manifest: StrPath | None = None,
    checksums: bool = False,
    outputs: StrPath | Iterable[StrPath] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    cache_dir: StrPath | None = None,
    progress: "Progress | None" = None,
) -> ReleaseReport:
    """Checks files and folders with the rules across files, as `snowcheck check --release` does.

    The arguments are those of `check` and of the command. No cache is used unless one is given.

    Args:
        release: whether to look for missing days. The default is True, unless `partial` or
            `samples` is set.
        period: the first and last day that are due, as a pair or as "FIRST/LAST"; or "documented".
        baseline: the JSON report of an earlier run. The reports then say what has changed.
        checksums: compute each file's SHA-256, so that `describe` need not read it again.
        outputs: the files that you will give to `ReleaseReport.write`. If one is an input or
            cannot be written, this raises UsageError before the run, and not after it.
        progress: takes the number of files, and gives a context manager. That gives the function
            to call each time a file is done.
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
        checksums=checksums or manifest is not None,
        jobs=jobs,
        scheduler=scheduler,
        timeout=timeout,
        cache_dir=cache_dir,
        progress=progress,
    )
    from snowcheck.batch.checking import check_batch
    from snowcheck.configuration.settings import period_of
    from snowcheck.release_files.discovery import discover
    from snowcheck.release_files.inputs import inputs_of, planned_outputs, require_no_input
    from snowcheck.release_files.manifest import write_manifest

    if release is None:
        release = not (partial or samples)
    days_due = period_of(release, period)
    if samples and days_due:
        raise UsageError("--samples cannot be used with --release or --period")
    to_write = planned_outputs(_several(outputs), manifest)

    list_file = _optional_path(files_from or None)
    previous_report = _stored_report(previous)
    baseline_report = _stored_report(baseline)
    found = discover(_paths(paths), list_file, names_only=names_only, with_cdl=True)
    inputs = inputs_of(found.paths, settings, list_file, previous_report, baseline_report)
    for output, option in to_write:
        require_no_input(output, inputs, option)

    result = check_batch(
        found,
        settings,
        period=days_due,
        partial=partial,
        previous=previous_report,
        baseline=baseline_report,
    )
    if manifest is not None:
        write_manifest(Path(manifest), result.batch.files)
    return ReleaseReport(result, inputs)


def stamp(
    source: "StrPath | netCDF4.Dataset | xarray.Dataset",
    *,
    profile: str | None = None,
    date: dt.date | str | None = None,
    to_version: str | None = None,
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
    cache_dir: StrPath | None = None,
) -> StampResult:
    """Writes compliant metadata, then checks the result. No stored pixel value changes.

    A file is replaced in one step, and an open netCDF4.Dataset is changed in place. An
    xarray.Dataset is left alone, and the new one is in `result.dataset`.

    Args:
        profile: needed unless the name or the attributes say which product this is.
        date: needed unless the source states one day. Of several time steps, it picks one.
            For a monthly product, give the month as "YYYY-MM".
        to_version: such as "5.0". The file keeps its own product, sensor and day.
        attributes: global attributes by name, or "variable:attribute". They win over the file's.
        rename: give the file its compliant name.
        output_dir: write it there under that name, and leave the original alone.
        new_tracking_id: replace a valid tracking_id too.
        overwrite: replace a file that already has the new name.
        convert: rewrite another tool's layout as the product's. A file needs `output_dir`.
        names: with `convert`, the layer that each map is, as {"Band1": "swe"}.
        diff: only say what would change, and which findings would remain.
        rules, config, strict: as for `check`. The configuration also names the producer.
        cache_dir: reuse what a check has measured in a path, and keep it for the stamped file.

    Faults that stamping must not hide remain in `result.report`. If the file cannot be stamped at
    all, this raises StampError and the file is as it was. Converting a source with several time
    steps gives one product for each day, and `result.days` holds their results.
    """
    settings = _settings(config, rules, profile=profile, strict=strict, cache_dir=cache_dir)
    from snowcheck.batch import stamping

    request = _request(
        date=date,
        to_version=to_version,
        attributes=attributes,
        rename=rename,
        output_dir=output_dir,
        new_tracking_id=new_tracking_id,
        diff=diff,
        overwrite=overwrite,
        convert=convert,
        names=names,
    )
    if _is_dataset(source, "xarray"):
        return stamping.stamp_xarray_dataset(source, request, settings)
    if _is_dataset(source, "netCDF4"):
        return stamping.stamp_open_dataset(source, request, settings)
    return stamping.stamp_file(_path(source), request, settings)


def stamp_files(
    paths: Iterable[str],
    *,
    files_from: str | None,
    keep_tree: bool,
    profile: str | None,
    rules: Iterable[str],
    config: str | bool,
    strict: bool | None,
    jobs: int | None,
    timeout: float | None,
    cache_dir: StrPath | None,
    progress: "Progress",
    **as_for_stamp: Any,
) -> "tuple[list[StampResult], BatchResult]":
    """Does for many files what `stamp` does for one. It serves the command, and is not public."""
    settings = _settings(
        config,
        rules,
        profile=profile,
        strict=strict,
        jobs=jobs,
        timeout=timeout,
        cache_dir=cache_dir,
        progress=progress,
    )
    from snowcheck.batch.stamping import stamp_batch
    from snowcheck.release_files.discovery import discover, without_earlier_results
    from snowcheck.writer.arguments import require_output_dir, require_valid

    tree_roots: tuple[str, ...] = ()
    if keep_tree:
        tree_roots = tuple(paths)
        if files_from is not None:
            tree_roots += (".",)  # the paths of a list start from the current folder
    request = _request(tree_roots=tree_roots, **as_for_stamp)
    require_valid(request)  # before the search for files, which may take minutes
    require_output_dir(request)
    found = discover(paths, files_from)
    if request.output_dir is not None:
        found = without_earlier_results(found, list(paths), request.output_dir)
    return stamp_batch(found, request, settings)


def write(
    arrays: Mapping[str, "NDArray[Any] | xarray.DataArray"],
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
    """Makes one day's product of NumPy arrays, Dask arrays or xarray.DataArrays, then checks it.

    Args:
        arrays: each layer of the product by name, as (lat, lon) on its grid, eastward from its
            western edge. Floats are physical values, and integers are stored values. NaN and
            masked values become fill. The coordinates, time and units of a DataArray count as
            they do in converting.
        date: the day, or for a monthly product the month as "YYYY-MM".
        north_up: whether the first row is the northernmost. A wrong value turns the map over.

    The other arguments are those of `stamp`. A value that the layer cannot store raises
    StampError, and nothing is written.
    """
    settings = _settings(config, rules, profile=profile, strict=strict)
    from snowcheck.batch import stamping

    if north_up not in (True, False):
        expected = "True if the first row is the northernmost, or else False"
        raise UsageError(f"north_up is {north_up!r}; expected {expected}")
    request = _request(
        date=date, attributes=attributes, output_dir=_path(output_dir), overwrite=overwrite
    )
    return stamping.write_file(arrays, bool(north_up), request, settings)


def _settings(
    config: StrPath | bool | None, rules: Any, select: Any = (), ignore: Any = (), **others: Any
) -> "Settings":
    """Reads the configuration. `others` are further arguments of `resolve_settings`."""
    require_posix()
    from snowcheck.configuration.settings import resolve_settings
    from snowcheck.configuration.toml_file import load_config

    return resolve_settings(
        load_config(config),
        rules=_several(rules),
        select=_several(select),
        ignore=_several(ignore),
        **others,
    )


def _request(
    *,
    date: dt.date | str | None,
    attributes: Mapping[str, object] | None,
    output_dir: StrPath | None,
    names: Mapping[str, str] | None = None,
    **others: Any,
) -> Request:
    """What the writer is asked for. `others` are further fields of Request."""
    return Request(
        day=_day(date),
        names_a_month=_is_month(date),
        attributes=attributes or {},
        output_dir=_optional_path(output_dir),
        names=names or {},
        **others,
    )


def _several(one_or_more: Any) -> list[Any]:
    if isinstance(one_or_more, str | bytes | os.PathLike):
        return [one_or_more]
    return list(one_or_more)


def _is_dataset(source: object, module: str) -> bool:
    """Looks in `sys.modules`, so that we never import xarray or netCDF4 only to ask this."""
    return module in sys.modules and isinstance(source, getattr(sys.modules[module], "Dataset", ()))


def _path(source: Any) -> str:
    try:
        return os.fsdecode(source)
    except TypeError:
        expected = "a path, a netCDF4.Dataset or an xarray.Dataset"
        raise UsageError(f"expected {expected}, not {type(source).__name__}") from None


def _optional_path(path: StrPath | None) -> str | None:
    if path is None:
        return None
    return _path(path)


def _stored_report(path: StrPath | None) -> Path | None:
    if not path:
        return None
    return Path(_path(path))


def _paths(one_or_more: Any) -> list[str]:
    return [_path(path) for path in _several(one_or_more)]


def _is_month(date: dt.date | str | None) -> bool:
    return re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", str(date)) is not None


def _day(date: dt.date | str | None) -> dt.date | None:
    if isinstance(date, dt.datetime):
        return date.date()
    if date is None or isinstance(date, dt.date):
        return date
    try:
        if _is_month(date):
            return dt.date.fromisoformat(f"{date}-01")
        return dt.date.fromisoformat(str(date))
    except ValueError:
        expected = "a real day as YYYY-MM-DD, or a month as YYYY-MM"
        raise UsageError(f"the date {date!r} is not {expected}") from None
