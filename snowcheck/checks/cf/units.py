"""CF 3.1: the attributes units and units_metadata of one variable."""

import re
from collections.abc import Iterator

from snowcheck.checks.cf import appendices
from snowcheck.checks.cf.cell_methods import methods_of
from snowcheck.checks.cf.roles import roles_of, standard_name_of
from snowcheck.checks.cf.time_units import fault_in_time_units, reference_time
from snowcheck.checks.cf.versions import required_from
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, forbidden_attribute, unfixable_attribute, wrong_value
from snowcheck.checks.rule import WARNING
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.wording import quoted
from snowcheck.header.model import Header, Variable, format_for_message
from snowcheck.header.times import calendar_of
from snowcheck.profiles.cf_vocabulary import canonical_units

_DEPRECATED_UNITS = ("level", "layer", "sigma_level")
_VOLUME_FRACTION = re.compile(r"\bpp[mbtq]?v\b")  # ppv, ppmv, ppbv, pptv or ppqv
# The cfunits library accepts these units, but UDUNITS itself does not.
_NOT_IN_UDUNITS = re.compile(
    r"\b(psu|practical_salinity_unit|calendar_(year|month)|(sigma_)?level|layer)"
)
_SIEVERT = re.compile(r"\bSv(?![A-Za-z])")  # cfunits reads it as the sverdrup
_ANGLE = re.compile(r"degree|rad|sr")  # UDUNITS takes an angle for a plain number
_NAMES_OF_MOMENTS = ("time", "forecast_reference_time")
_PROJECTED = ("projection_x_coordinate", "projection_y_coordinate")

_METADATA = "units_metadata"
_NO_LEAP_SECONDS = "leap_seconds: none"
_UNKNOWN_LEAP_SECONDS = "leap_seconds: unknown"
_LEAP_SECONDS = (_NO_LEAP_SECONDS, "leap_seconds: utc", _UNKNOWN_LEAP_SECONDS)
_DIFFERENCE = "temperature: difference"
_UNKNOWN_TEMPERATURE = "temperature: unknown"
_TEMPERATURE = ("temperature: on_scale", _DIFFERENCE, _UNKNOWN_TEMPERATURE)


def check_units(subject: Subject, variable: Variable) -> Iterator[Fault]:
    found = variable.text("units") or ""
    if variable in roles_of(subject.header).times or reference_time(found):
        fault = fault_in_time_units(subject, variable)
        if fault:
            yield fault
            if fault.severity is not WARNING:
                return
    elif found in _DEPRECATED_UNITS:
        yield unfixable_attribute(variable, "units", "these units are deprecated", severity=WARNING)
        return
    elif found and not _is_in_udunits(found) and found != _expected_units(variable):
        why = "UDUNITS does not know these units"
        yield forbidden_attribute(subject, variable.name, "units", why, mendable=False)
        return
    if _is_a_scanning_angle(subject.header, variable):
        if cf_version(subject) >= (1, 9):
            why = "for a scanning angle, use projection_x_angular_coordinate or its like for y"
            yield unfixable_attribute(variable, "standard_name", why, severity=WARNING)
        return
    conflict = _conflict_with_standard_name(subject, variable, found)
    if conflict:
        yield unfixable_attribute(variable, "units", conflict)
    elif variable.numeric and _is_a_moment(variable) and not reference_time(found):
        # CF 1.12 was the first to say that a duration is not equivalent to a moment.
        why = "its standard name means a date and time, so expected 'UNIT since DATE'"
        severity = required_from(subject, (1, 12))
        yield unfixable_attribute(variable, "units", why, severity=severity, source="CF 3.3")


def _is_a_scanning_angle(header: Header, variable: Variable) -> bool:
    """The geostationary projection used to give its angles the standard names of distances."""
    if variable.text("standard_name") not in _PROJECTED:
        return False
    mappings = [other.text("grid_mapping_name") for other in header.variables.values()]
    return "geostationary" in mappings and units.convertible(variable.text("units") or "", "rad")


def _is_a_moment(variable: Variable) -> bool:
    """Whether the standard name says so. The error or the spread of a moment is a duration."""
    name, modifier = standard_name_of(variable)
    if name not in _NAMES_OF_MOMENTS or modifier is not None:
        return False
    of_durations = (*appendices.DIFFERENCE_METHODS, *appendices.SQUARING_METHODS, "anomaly_wrt")
    return not any(method in of_durations for method in methods_of(variable))


def _is_in_udunits(text: str) -> bool:
    return units.valid(text) and not _NOT_IN_UDUNITS.search(text)


def _expected_units(variable: Variable) -> str | None:
    """The units of the standard name, as its modifier and the cell methods change them."""
    name, modifier = standard_name_of(variable)
    if name is None or modifier == "status_flag":
        return None
    if modifier == "number_of_observations":
        return "1"
    expected = canonical_units().get(name)
    if not expected:
        return None
    time_units = units.parse_time_units(expected)
    if time_units:  # a table may give "s since 1972-01-01", where any other origin is right too
        expected = time_units.unit
    for method in methods_of(variable):
        if method in appendices.SQUARING_METHODS:
            expected = f"({expected})^2"
    return expected


def _conflict_with_standard_name(subject: Subject, variable: Variable, found: str) -> str | None:
    name = variable.text("standard_name")
    expected = _expected_units(variable)
    if name and _VOLUME_FRACTION.search(found) and cf_version(subject) >= (1, 11):
        return "with a standard name, a volume fraction is a plain number, such as '1e-6'"
    if not expected or not units.valid(expected) or not variable.numeric:
        return None
    if not found:
        if _ANGLE.search(expected) or not units.convertible(expected, "1"):
            return f"{name} needs units like {quoted(expected)}"
        return None  # a plain number needs no units
    time_units = reference_time(found)
    if time_units:
        found = time_units.unit
    if not units.convertible(_SIEVERT.sub("sievert", found), expected):
        return f"{name} needs units convertible to {quoted(expected)}"
    return None


def check_units_metadata(subject: Subject, variable: Variable) -> Iterator[Fault]:
    text = variable.text("units") or ""
    if reference_time(text):
        yield from _check_leap_seconds(subject, variable)
    elif units.involves_temperature(text):
        yield from _check_temperature(subject, variable)
    elif _METADATA in variable.attributes:
        why = "only temperatures and reference times may have it"
        yield forbidden_attribute(subject, variable.name, _METADATA, why)


def _check_leap_seconds(subject: Subject, time: Variable) -> Iterator[Fault]:
    found = time.text(_METADATA)
    version = cf_version(subject)
    calendar = calendar_of(time)
    may_have_leap_seconds = calendar in (*units.REAL_CALENDARS, "julian")
    if found is None:
        if may_have_leap_seconds and time.is_coordinate and version == (1, 12):
            yield _leap_seconds_not_stated(subject, time)
    elif version < (1, 12):
        why = "CF-1.11 allows it only on temperatures"
        yield forbidden_attribute(subject, time.name, _METADATA, why)
    elif version >= (1, 13) and _with_single_spaces(found) in _LEAP_SECONDS + _TEMPERATURE:
        why = "CF-1.13 no longer uses it on time"
        yield forbidden_attribute(subject, time.name, _METADATA, why, severity=WARNING)
    elif not may_have_leap_seconds:
        why = f"the calendar {quoted(calendar)} may not have it"
        yield forbidden_attribute(subject, time.name, _METADATA, why)
    elif _with_single_spaces(found) not in _LEAP_SECONDS:
        expected = f"one of {format_for_message(_LEAP_SECONDS)}"
        yield wrong_value(subject, time.name, _METADATA, _UNKNOWN_LEAP_SECONDS, expected=expected)


def _leap_seconds_not_stated(subject: Subject, time: Variable) -> Fault:
    right = _UNKNOWN_LEAP_SECONDS
    if subject.profile.product:
        right = _NO_LEAP_SECONDS  # another rule checks that its days have 86,400 seconds
    expected = "'leap_seconds: none', 'utc' or 'unknown'"
    return wrong_value(subject, time.name, _METADATA, right, expected=expected, severity=WARNING)


def _check_temperature(subject: Subject, variable: Variable) -> Iterator[Fault]:
    allowed: tuple[str, ...]
    if _is_a_difference(variable):
        allowed = (_DIFFERENCE,)
        right = _DIFFERENCE
        expected = quoted(_DIFFERENCE)
    else:
        allowed = _TEMPERATURE
        right = _UNKNOWN_TEMPERATURE
        expected = f"one of {format_for_message(_TEMPERATURE)}"
    found = variable.text(_METADATA)
    if found is None:
        why = f"a temperature should have {expected}"
        yield unfixable_attribute(variable, _METADATA, why, severity=WARNING)
    elif _with_single_spaces(found) not in allowed:
        yield wrong_value(subject, variable.name, _METADATA, right, expected=expected)


def _is_a_difference(variable: Variable) -> bool:
    _, modifier = standard_name_of(variable)
    if modifier == "standard_error":
        return True
    return any(method in appendices.DIFFERENCE_METHODS for method in methods_of(variable))


def _with_single_spaces(text: str) -> str:
    return " ".join(text.split())
