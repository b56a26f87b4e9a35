"""The one adapter to compliance-checker. It runs in-process, on a skeleton, and never downloads."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from snowcheck.checks.cf.skeleton import Skeleton, in_memory, skeleton_of
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault
from snowcheck.checks.premises import Premise
from snowcheck.checks.rule import ERROR, NOTE, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.common.findings import Severity
from snowcheck.header.model import type_name
from snowcheck.profiles.model import Version

rules = RuleGroup[Subject]()

_NEWEST_SUITE = (1, 11)
_PRIORITIES = {3: ERROR, 2: WARNING, 1: NOTE}


rules.declare(
    "cf.naming", WARNING, "CF 2.3", "Names are letters, digits and underscores, and differ by more than case."
)
rules.declare("cf.dimensions", WARNING, "CF 2.4", "A variable's dimensions differ, and run T, Z, Y, X.")
rules.declare("cf.missing-data", WARNING, "CF 2.5.1", "Fill value, missing value and valid range fit together.")
rules.declare("cf.standard-name", ERROR, "CF 3.3", "A standard name is in the table; a variable has it or a long name.")
rules.declare("cf.flags", ERROR, "CF 3.5", "Flag values are distinct, and each has one meaning.")
rules.declare("cf.coordinates", ERROR, "CF 4 and 5", "Coordinates can be identified, and belong to their variables.")
rules.declare("cf.grid-mapping", ERROR, "CF 5.6", "A grid mapping is a known one, with its parameters.")
rules.declare("cf.cells", ERROR, "CF 7", "Cell bounds, measures and methods are well formed.")

# Checks that are not run, with the rule that does the job or the reason.
_REPLACED = {
    "check_actual_range": "pixels.actual-range; it reads whole layers, and rejects packed ones",
    "check_add_offset_scale_factor_type": "cf.packing",
    "check_packed_data": "cf.packing; it rejects packed unsigned types under 1.11",
    "check_ancillary_variables": "cf.reference",
    "check_cell_boundaries_interval": "cf.bounds",
    "check_child_attr_data_types": "cf.attribute-type",
    "check_convention_globals": "global.missing",
    "check_conventions_version": "cf.conventions",
    "check_coordinate_variables_strict_monotonicity": "cf.coordinate-values",
    "check_invalid_coordinate_attr": "cf.coordinate-values",
    "check_filename": "name.convention",
    "check_time_units_metadata": "cf.units-metadata; it asks 1.11 for what 1.12 added",
    "check_invalid_same_named_dimension_across_groups": "it fails any two groups",
    "check_geographic_region": "it needs text values, which no gridded product has",
    "check_taxa": "it uses the network",
}


# What it looks for again and again, each with a get_<kind>_variables(dataset).
_SEARCHED = (
    *("auxiliary_coordinate", "axis", "coordinate", "latitude", "longitude", "time", "z"),
    *("bounds", "cell_boundary", "forecast_metadata", "geophysical", "instrument", "platform"),
)


@dataclass(frozen=True)
class _Topic:
    rule: str
    attribute: str | None = None
    severity: Severity | None = None  # where CF's conformance document differs from the priority


_TOPICS = {
    "check_data_types": _Topic("cf.data-type"),
    "check_naming_conventions": _Topic("cf.naming"),
    "check_names_unique": _Topic("cf.naming"),
    "check_dimension_names": _Topic("cf.dimensions"),
    "check_dimension_order": _Topic("cf.dimensions"),
    "check_fill_value_equal_missing_value": _Topic("cf.missing-data", "missing_value"),
    "check_fill_value_outside_valid_range": _Topic("cf.missing-data", "_FillValue"),
    "check_valid_range_and_valid_min_max_present": _Topic("cf.missing-data", "valid_range", ERROR),
    "check_units": _Topic("cf.units", "units"),
    "check_time_coordinate": _Topic("cf.units", "units"),
    "check_temperature_units_metadata": _Topic("cf.units-metadata", "units_metadata"),
    "check_standard_name": _Topic("cf.standard-name", "standard_name"),
    "check_flags": _Topic("cf.flags", "flag_values"),
    "check_calendar": _Topic("cf.calendar", "calendar"),
    "check_coordinate_types": _Topic("cf.coordinates", "axis"),
    "check_latitude": _Topic("cf.coordinates", "units"),
    "check_longitude": _Topic("cf.coordinates", "units"),
    "check_aux_coordinates": _Topic("cf.coordinates", "coordinates"),
    "check_spatiotemporal_dims_have_coordinate_vars": _Topic("cf.coordinates"),
    "check_duplicate_axis": _Topic("cf.coordinates"),
    "check_grid_coordinates": _Topic("cf.coordinates"),
    "check_grid_mapping": _Topic("cf.grid-mapping"),
    "check_cell_boundaries": _Topic("cf.cells"),
    "check_bounds_inherit_attributes": _Topic("cf.cells"),
    "check_cell_measures": _Topic("cf.cells", "cell_measures", ERROR),
    "check_cell_methods": _Topic("cf.cells", "cell_methods"),
    "check_climatological_statistics": _Topic("cf.cells"),
    "check_external_variables": _Topic("cf.other", severity=ERROR),
    "check_compression_gathering": _Topic("cf.other", severity=ERROR),
}
# Single messages whose check mixes requirements and recommendations.
_RECOMMENDED = re.compile(r"highly recommended|should have standard_name=|deprecated by CF")
_REQUIRED = re.compile(r"does not agree with|non matching|must appear on|contains an invalid method")


@rules.add("cf.other", ERROR, "CF", needs_of_variable=Premise.BOUNDS)
def compliance_checker(s: Subject) -> Iterator[Fault]:
    """Any other finding of compliance-checker for the file's CF version.

    Its high priority is an error, medium a warning and low a note, unless CF's conformance document
    says otherwise. The same holds for the cf rules that it reports under their own names.
    """
    broken_axes = not s.holds(Premise.ON_GRID | Premise.LAYER_DIMENSIONS | Premise.TIME_STEP)
    for fault in _faults_of(min(cf_version(s), _NEWEST_SUITE), skeleton_of(s.header)):
        if broken_axes and fault.rule in ("cf.dimensions", "cf.coordinates", "cf.grid-mapping"):
            continue
        if fault.rule != "cf.data-type" or s.holds(Premise.DATA_TYPE, of=fault.variable):
            yield fault


@cache
def _suite(version: Version) -> Any:
    """One instance for each version: making one parses the standard name table."""
    with warnings.catch_warnings(action="ignore"):
        from compliance_checker.cf import cf

    class Offline(getattr(cf, "CF{}_{}Check".format(*version))):  # type: ignore[misc]
        def _find_cf_standard_name_table(self, dataset: Any) -> bool:
            return False  # keeps the bundled table, whatever version the file names

    return Offline()


@lru_cache(maxsize=256)
def _faults_of(version: Version, skeleton: Skeleton) -> tuple[Fault, ...]:
    faults: dict[tuple[object, ...], Fault] = {}
    with in_memory(skeleton) as dataset, warnings.catch_warnings(action="ignore"), _searching_once(dataset):
        suite = _suite(version)
        for memory in vars(suite).values():
            if hasattr(memory, "default_factory"):
                memory.clear()  # what it remembers of the previous dataset
        suite.setup(dataset)
        found = list(_flagged_units(suite, dataset))
        for method in dir(suite):
            if method.startswith("check_") and method not in _REPLACED:
                found += sorted(_run(suite, method, dataset), key=lambda f: (f.severity is not ERROR, f.message))
    for fault in found:
        one_topic = fault.variable and (fault.attribute or fault.rule == "cf.cells")
        about = (fault.variable, fault.attribute) if one_topic else (fault.message,)
        faults.setdefault((fault.rule, *about), fault)
    return tuple(faults.values())


@contextmanager
def _searching_once(skeleton: Any) -> Iterator[None]:
    """For each variable, compliance-checker searches all variables many times: minutes for a few hundred."""
    from compliance_checker.cf import util

    def remembering(search: Callable[[Any], Any]) -> Callable[[Any], Any]:
        answer = cache(lambda: search(skeleton))
        return lambda dataset: copy(answer()) if dataset is skeleton else search(dataset)

    searches = {name: getattr(util, name) for name in map("get_{}_variables".format, _SEARCHED)}
    vars(util).update({name: remembering(search) for name, search in searches.items()})
    try:
        yield
    finally:
        vars(util).update(searches)


def _run(suite: Any, method: str, dataset: Any) -> Iterator[Fault]:
    if method == "check_domain_variables" and not any("dimensions" in v.ncattrs() for v in dataset.variables.values()):
        return  # there is nothing to check, and it would raise on a featureType that another check reports
    try:
        results = _as_list(getattr(suite, method)(dataset))
    except Exception as error:
        yield Fault(f"compliance-checker's {method} failed: {error!r}", rule="file.rule-failed")
        return
    for result in results:
        passed = result.value[0] == result.value[1] if isinstance(result.value, tuple) else result.value
        if not passed or (method == "check_groups" and result.msgs):  # that one keeps no score
            for message in result.msgs or [f"{result.name} is not met"]:
                yield _fault(" ".join(str(message).split()), result, _TOPICS.get(method, _Topic("cf.other")), dataset)


def _as_list(returned: Any) -> list[Any]:
    """A check gives nothing, a result, a list or a dict of them, or by mistake an unfinished one."""
    if isinstance(returned, dict):
        returned = list(returned.values())
    results = returned if isinstance(returned, list) else [returned]
    return [result.to_result() if hasattr(result, "to_result") else result for result in results if result]


def _fault(message: str, result: Any, topic: _Topic, dataset: Any) -> Fault:
    severity = topic.severity or _PRIORITIES[result.weight]
    variable = _variable_in(message, topic.attribute, dataset)
    return Fault(
        message,
        variable,
        topic.attribute if variable else None,
        found=type_name(dataset[variable].dtype) if variable and topic.rule == "cf.data-type" else None,
        severity=WARNING if _RECOMMENDED.search(message) else ERROR if _REQUIRED.search(message) else severity,
        source="CF " + str(result.name).lstrip("§").split()[0].rstrip("."),
        rule=topic.rule,
    )


def _variable_in(message: str, attribute: str | None, dataset: Any) -> str | None:
    """Results carry no variable, but messages name it, or quote its attribute."""
    words = re.findall(r"[\w.+-]*\w", message)
    for name, variable in dataset.variables.items():
        value = str(getattr(variable, attribute or "grid_mapping_name", "")).split()
        if value and re.search(rf"(^standard_name|<epoch> not|^) ?{re.escape(value[0])}( is not |$)", message):
            return str(name)
    named = [word for word in words if word in dataset.variables]
    # 'time' is also an English word, so it counts only where no other name stands.
    return next((name for name in named if name != "time"), named[0] if named else None)


def _flagged_units(suite: Any, dataset: Any) -> Iterator[Fault]:
    """compliance-checker takes any variable with flags to have no units."""
    for name, variable in dataset.variables.items():
        if "flag_meanings" not in variable.ncattrs() or "units" not in variable.ncattrs():
            continue
        words = str(getattr(variable, "standard_name", "")).split()
        entry = suite._std_names.get(words[0]) if words and words[1:] in ([], ["standard_error"]) else None
        if entry and entry.canonical_units and not units.convertible(variable.units or "1", entry.canonical_units):
            message = f"{name}:units is '{variable.units}'; {words[0]} needs units like '{entry.canonical_units}'"
            yield Fault(message, name, "units", rule="cf.units")
