"""One CDL file from path to report. What it states must be right; what stamping or a run would add may be left out."""

from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from snowcheck.checks.expected import bounds_variable
from snowcheck.checks.fault import Fault
from snowcheck.checks.file import container, layers
from snowcheck.checks.file import name as name_rules
from snowcheck.checks.rule import Depth
from snowcheck.checks.subject import Subject
from snowcheck.common.errors import UsageError
from snowcheck.common.findings import Report
from snowcheck.common.wording import listed
from snowcheck.engine.judge import capped, judge
from snowcheck.engine.options import Options
from snowcheck.header.edits import AddVariable, edited
from snowcheck.header.model import Array, Header, label
from snowcheck.profiles.axes import grid_centres
from snowcheck.profiles.identify import days_stated
from snowcheck.profiles.names import parse_product_name
from snowcheck.reading.cdl.header import Cdl, CdlError, read_cdl
from snowcheck.reading.probe import regular_file

# A template has no file name yet, and `ncdump -h` does not show compression.
_NOT_STATED = {name_rules.convention.id, name_rules.real_date.id, layers.compression.id}


def inspect_cdl(path: str, options: Options) -> tuple[Report, Subject | None]:
    """Raises Unreadable for a file that cannot be opened."""
    try:
        with regular_file(path) as descriptor:
            cdl = read_cdl(descriptor)
    except CdlError as error:
        return Report(path, None, (container.invalid_cdl.finding(error.message, line=error.line),)), None
    subject = _with_assumed_values(_identify(PurePath(path).stem, cdl, options))
    faults = [fault for fault in judge(subject, Depth.HEADER, options.selection) if fault.rule not in _NOT_STATED]
    # With a tracking_id it is the header of a finished file, which has the deviations of its release.
    is_finished = "tracking_id" in cdl.header.attributes
    absent = [fault for fault in faults if fault.condition == "absent" and not (fault.deviation and is_finished)]
    findings = [
        replace(fault.as_finding(), line=_line(fault, cdl), mendable=False)
        for fault in faults
        if not any(fault is other for other in absent)
    ]
    names = [label(f.variable, f.attribute) if f.attribute else str(f.variable) for f in absent]
    if names and options.selection.reports(container.left_out.id):
        message = f"left to stamping or to the run, and so unchecked: {listed(names, 20)}"
        findings.append(container.left_out.finding(message, count=len(names), line=cdl.lines[None, ""]))
    return Report(path, subject.profile.name, capped(findings)), subject


def _identify(stem: str, cdl: Cdl, options: Options) -> Subject:
    """By the name of the file or of the dataset, which may be a product's or a profile's; or else by the attributes."""
    names = [f"{name.removesuffix('.nc')}.nc" for name in (stem, cdl.name)]
    for name in names:
        with suppress(UsageError):
            options = replace(options, profile=options.profile or name.removesuffix(".nc"))
    of_a_product = [name for name in names if parse_product_name(name, options.catalog).profile]
    of_cci = [name for name in names if "ESACCI" in name]
    subject = options.identify((of_a_product or of_cci or names)[0], cdl.header)
    day = subject.day or next(iter(days_stated(cdl.header).values()), None)
    if subject.profile.product and subject.name.day is None and day:
        subject = replace(subject, name=parse_product_name(subject.product.file_name(day), options.catalog))
    return replace(subject, day=day, declared_only=True)


def _with_assumed_values(s: Subject) -> Subject:
    """Coordinates whose values are not given get the product's, so that what is declared can be held against them.

    Latitude is taken to descend: then a north-up GeoTransform is right, as it is in any released file.
    """
    if not s.profile.product:
        return s
    for axis, step in (("lat", -1), ("lon", 1)):
        s = _with_values(s, axis, grid_centres(s.product.grid, axis)[::step])
        coordinate = s.header.variables.get(axis)
        if coordinate and coordinate.values is not None and coordinate.shape == (s.product.grid.size(axis),):
            for name in filter(None, (coordinate.text("bounds"), f"{axis}_bnds")):
                s = _with_values(s, name, bounds_variable(s, axis, name).values)
    if (time := s.header.variables.get("time")) and time.numeric and time.size == 1:
        s = _with_values(s, "time", np.full(time.shape, time.default_fill))
    return s


def _with_values(s: Subject, name: str, values: Array | None) -> Subject:
    variable = s.header.variables.get(name)
    if (
        values is None
        or not variable
        or not variable.numeric
        or variable.values is not None
        or variable.shape != values.shape
    ):
        return s
    scale, offset = variable.packing
    with np.errstate(all="ignore"):
        stored = values if name == "time" else (values - offset) / scale
        header: Header = edited(s.header, [AddVariable(replace(variable, values=stored.astype(variable.dtype)))])
    return replace(s, header=header, as_read=header)


def _line(fault: Fault, cdl: Cdl) -> int:
    places = [(fault.variable, fault.attribute or ""), (fault.variable, ""), (None, "")]
    return next(cdl.lines[place] for place in places if place in cdl.lines)
