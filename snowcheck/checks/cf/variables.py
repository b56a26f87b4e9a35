"""CF, where compliance-checker is silent, wrong, or stops at 1.11."""

from collections.abc import Iterator

import numpy as np

from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, unwanted, wrong
from snowcheck.checks.premises import Premise
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.wording import listed
from snowcheck.header.edits import SetAttribute
from snowcheck.header.model import DTYPES, Variable, show, type_name
from snowcheck.header.times import calendar_of

rules = RuleGroup[Subject]()

REFERENCES = ("ancillary_variables", "grid_mapping", "bounds", "coordinates", "climatology")
STORED_TYPE = ("missing_value", "valid_range", "valid_min", "valid_max", "flag_values", "flag_masks")

_LEAP_SECONDS = ("leap_seconds: none", "leap_seconds: utc", "leap_seconds: unknown")
_TEMPERATURE = ("temperature: on_scale", "temperature: difference", "temperature: unknown")


def _numeric(s: Subject) -> list[Variable]:
    return [variable for variable in s.header.variables.values() if variable.numeric]


def _time_coordinates(s: Subject) -> Iterator[Variable]:
    for variable in s.header.variables.values():
        if variable.is_coordinate and units.is_reference_time(variable.text("units") or ""):
            yield variable


@rules.add("cf.data-type", ERROR, "CF 2.2", needs_of_variable=Premise.DATA_TYPE)
def data_type(s: Subject) -> Iterator[Fault]:
    """Variables have types that the CF version allows: no user-defined ones, and unsigned or 64-bit from 1.9."""
    for variable in s.header.variables.values():  # compliance-checker judges the numeric ones
        if variable.type in ("enum", "compound", "vlen"):
            yield Fault(f"{variable.name} has a user-defined ({variable.type}) type, which CF lacks", variable.name)


@rules.add("cf.reference", ERROR, "CF 3.4, 5, 5.6 and 7.1")
def reference(s: Subject) -> Iterator[Fault]:
    """ancillary_variables, grid_mapping, bounds and coordinates name other variables of the file."""
    for variable in s.header.variables.values():
        for attribute in REFERENCES:
            if (text := variable.text(attribute)) is None:
                continue
            names = [text] if attribute in ("bounds", "climatology") else text.replace(":", " ").split()
            absent = [name for name in names if _is_absent(s, name)]
            if variable.name in names and not (attribute == "coordinates" and variable.is_coordinate):
                yield unwanted(s, variable.name, attribute, "a variable cannot name itself", mendable=len(names) == 1)
            elif attribute == "bounds" and not absent and not _fits_as_bounds(s.header.variables.get(text), variable):
                yield unwanted(s, variable.name, attribute, "bounds have its dimensions and one more", mendable=False)
            elif absent:
                yield unwanted(
                    s, variable.name, attribute, f"the file has no variable {listed(absent)}", mendable=False
                )


def _is_absent(s: Subject, name: str) -> bool:
    """False for a layer or an axis of a product whose absence is reported already."""
    if name in s.header.variables or _in_group(s, name):
        return False
    if name == "time" and not s.holds(Premise.LAYER_DIMENSIONS):
        return False
    return s.holds(Premise.LAYER_PRESENT | Premise.COORDINATES | Premise.TIME_STEP, of=name)


def _fits_as_bounds(bounds: Variable | None, parent: Variable) -> bool:
    return bounds is None or (
        bounds.numeric and bool(bounds.dimensions) and bounds.dimensions[:-1] == parent.dimensions
    )


def _in_group(s: Subject, name: str) -> bool:
    return "/" in name and "/" + name.rpartition("/")[0].strip("./") in {"/", *s.header.groups}


@rules.add("cf.attribute-type", ERROR, "CF 2.5.1 and 3.5", needs_of_variable=Premise.DATA_TYPE)
def attribute_type(s: Subject) -> Iterator[Fault]:
    """missing_value, the valid range and the flags have the type in which the variable is stored."""
    for variable in _numeric(s):
        for name in ("_FillValue", *STORED_TYPE):
            found = variable.attributes.get(name)
            if isinstance(found, np.ndarray) and found.dtype != DTYPES[variable.type]:
                # On a packed variable the numbers may be in either unit, so they are not simply recast.
                right = variable.stored(found) if variable.packing == (1, 0) or found.dtype.kind != "f" else None
                message = f"{variable.name}:{name} has the type {type_name(found.dtype)}; expected {variable.type}"
                fix = () if right is None else (SetAttribute(variable.name, name, right),)
                yield Fault(message, variable.name, name, fix=fix, mendable=bool(fix))


@rules.add("cf.packing", ERROR, "CF 8.1", needs_of_variable=Premise.DATA_TYPE)
def packing(s: Subject) -> Iterator[Fault]:
    """scale_factor and add_offset have one type, and CF allows it with the variable's.

    Before CF 1.11, that is the variable's own type, or float or double on byte, short or int. From
    1.11 it is float on 8 and 16 bits, or double on up to 32 bits, signed or not.
    """
    for variable in _numeric(s):
        found = [variable.attributes.get(name) for name in ("scale_factor", "add_offset")]
        kinds = [type_name(value.dtype) for value in found if isinstance(value, np.ndarray)]
        if not kinds:
            continue
        if len(set(kinds)) > 1:
            message = f"{variable.name} has a {kinds[0]} scale_factor and a {kinds[1]} add_offset; expected one type"
            yield Fault(message, variable.name, "add_offset")
            continue
        if cf_version(s) >= (1, 11):
            narrow = ("byte", "ubyte", "short", "ushort")
            allowed = {"float": narrow, "double": (*narrow, "int", "uint")}.get(kinds[0], ())
        else:
            allowed = (kinds[0], *(("byte", "short", "int") if kinds[0] in ("float", "double") else ()))
        how = f"{variable.type} packed with {kinds[0]}"
        if variable.type not in allowed:
            version = "CF-{}.{}".format(*cf_version(s))
            yield Fault(f"{variable.name} is {how}, which {version} does not allow", variable.name, found=how)
        elif how == "int packed with float":
            yield Fault(f"{variable.name} is {how}, which loses precision", variable.name, severity=WARNING)


@rules.add("cf.units", ERROR, "CF 3.1")
def valid_units(s: Subject) -> Iterator[Fault]:
    """Units are known to UDUNITS, and fit the standard name."""
    for variable in s.header.variables.values():
        found = variable.text("units")
        if found and not (units.readable_time(found, calendar_of(variable)) or units.valid(found)):
            yield unwanted(s, variable.name, "units", "UDUNITS does not know these", mendable=False)


@rules.add("cf.coordinate-values", ERROR, "CF 2.5.1 and 5")
def coordinate_values(s: Subject) -> Iterator[Fault]:
    """A coordinate is strictly monotonic, and has no missing values or attributes for them.

    On its bounds, such an attribute is a warning.
    """
    for variable in s.header.variables.values():
        if not variable.is_coordinate or variable.values is None:
            continue
        for owner in filter(None, (variable, s.header.bounds_of(variable))):
            for name in ("_FillValue", "missing_value"):
                if (marks := owner.numbers(name)) is not None:
                    unused = owner.values is not None and not np.isin(owner.values, marks).any()
                    severity = None if owner is variable else WARNING
                    yield unwanted(s, owner.name, name, "coordinates have none", mendable=unused, severity=severity)
        low, high = variable.valid_range
        later, earlier = variable.values[1:], variable.values[:-1]
        monotonic = (later > earlier).all() or (later < earlier).all()
        if s.holds(Premise.COORDINATES | Premise.TIME_STEP | Premise.TIME_VALUE, of=variable.name):
            if not np.isfinite(variable.values).all():
                yield Fault(f"coordinate {variable.name} holds NaN or infinity", variable.name)
            elif not monotonic:
                yield Fault(f"coordinate {variable.name} is not strictly monotonic", variable.name)
            elif hidden := np.count_nonzero((variable.values < low) | (variable.values > high)):
                message = (
                    f"the valid range of {variable.name}, {show(variable.valid_range)}, hides {hidden:,} of its values"
                )
                yield Fault(message, variable.name)


@rules.add("cf.bounds", ERROR, "CF 7.1", needs_of_variable=Premise.BOUNDS)
def bounds(s: Subject) -> Iterator[Fault]:
    """Bounds run the way their coordinate runs; before CF 1.12 that is a warning. So is a value outside its cell."""
    for variable in s.header.variables.values():
        cells = s.header.bounds_of(variable) if variable.is_coordinate else None
        if not cells or cells.values is None or variable.values is None or cells.shape != (variable.size, 2):
            continue
        if not s.holds(Premise.COORDINATES | Premise.TIME_VALUE, of=variable.name):
            continue
        values, (one, other) = variable.unpack(variable.values), cells.unpack(cells.values).T
        slack = 1e-6 * np.abs(values).max(initial=0)
        if variable.size > 1 and (one > other if values[0] < values[-1] else one < other).any():
            severity = None if cf_version(s) >= (1, 12) else WARNING
            yield Fault(f"{cells.name} are reversed: they run against {variable.name}", cells.name, severity=severity)
        elif outside := np.count_nonzero(
            (values + slack < np.minimum(one, other)) | (values - slack > np.maximum(one, other))
        ):
            message = f"{outside:,} values of {variable.name} lie outside their cells in {cells.name}"
            yield Fault(message, cells.name, severity=WARNING)


@rules.add("cf.calendar", WARNING, "CF 4.4.1")
def calendar(s: Subject) -> Iterator[Fault]:
    """From CF 1.9, time has a calendar, and calls the usual one 'standard' rather than 'gregorian'."""
    for time in _time_coordinates(s) if cf_version(s) >= (1, 9) else ():
        if "month_lengths" not in time.attributes and (time.text("calendar") or "gregorian").lower() == "gregorian":
            yield wrong(s, time.name, "calendar", "standard")


@rules.add("cf.units-metadata", ERROR, "CF 3.1.2 and 4.4.3")
def units_metadata(s: Subject) -> Iterator[Fault]:
    """In CF 1.12, units_metadata stands only on temperatures and reference times, with a value that fits.

    Time without it is a warning, since it is only recommended, and CF 1.13 withdraws that.
    """
    if cf_version(s) < (1, 12):
        return
    for variable in s.header.variables.values():
        found, text = variable.text("units_metadata"), variable.text("units") or ""
        has_leap_seconds = units.is_reference_time(text) and calendar_of(variable) in (*units.REAL_CALENDARS, "julian")
        if found is None:
            if has_leap_seconds and variable.is_coordinate and cf_version(s) == (1, 12):
                # A product's time is checked to be a whole day of 86,400 s; of others nothing is known.
                right = _LEAP_SECONDS[0 if s.profile.product else 2]
                expected = "'leap_seconds: none', 'utc' or 'unknown'"
                yield wrong(s, variable.name, "units_metadata", right, expected=expected, severity=WARNING)
        elif not has_leap_seconds and not units.involves_temperature(text):
            yield unwanted(s, variable.name, "units_metadata", "only temperatures and reference times may have it")
        elif " ".join(found.split()) not in (choices := _LEAP_SECONDS if has_leap_seconds else _TEMPERATURE):
            yield wrong(s, variable.name, "units_metadata", choices[2], expected=f"one of {show(choices)}")
