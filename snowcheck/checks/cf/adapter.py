"""Asks compliance-checker about discrete sampling geometries (CF 9), such as station series.

It runs in memory and never downloads. It is imported only for a file that claims to be such a
geometry, because the import takes longer than checking a hundred headers.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import ERROR, NOTE, WARNING
from snowcheck.common.silence import silenced_warnings
from snowcheck.header.model import Header

_CHECKS = ("check_feature_type", "check_cf_role", "check_single_cf_role")
_SEVERITY_OF_WEIGHT = {3: ERROR, 2: WARNING, 1: NOTE}
_UGRID_ROLES = ("mesh_", "location_")  # the UGRID conventions use cf_role too, for other things


def feature_faults(header: Header) -> list[Fault]:
    roles = _cf_roles(header)
    if not roles and "featureType" not in header.attributes:
        return []
    results = []
    with _dataset_in_memory(header.text("featureType"), roles) as dataset, silenced_warnings():
        checker = _new_checker()
        for name in _CHECKS:
            check = getattr(checker, name)
            results += _as_results(check(dataset))
    faults = []
    for result in results:
        for message in result.msgs:
            one_line = " ".join(str(message).split())
            severity = _SEVERITY_OF_WEIGHT[result.weight]
            faults.append(Fault(one_line, severity=severity, source="CF 9"))
    return faults


def _cf_roles(header: Header) -> dict[str, str]:
    roles = {}
    for name, variable in header.variables.items():
        role = variable.text("cf_role")
        if role and not role.startswith(_UGRID_ROLES):
            roles[name] = role
    return roles


def _new_checker() -> Any:
    """Each file needs a new checker, because a checker remembers the files that it has seen.

    We never call its `setup`, which would download a name table. These checks need none.
    """
    from compliance_checker.cf.cf import CF1_11Check

    return CF1_11Check()


def _as_results(returned: Any) -> list[Any]:
    """A check returns nothing, a result, a list of results, or by mistake an unfinished result."""
    if not isinstance(returned, list):
        returned = [returned]
    results = []
    for result in returned:
        if not result:
            continue
        if hasattr(result, "to_result"):
            result = result.to_result()
        results.append(result)
    return results


@contextmanager
def _dataset_in_memory(feature_type: str | None, roles: dict[str, str]) -> Iterator[Any]:
    """A dataset that holds only what those checks read."""
    import netCDF4

    from snowcheck.reading.netcdf import LOCK

    with LOCK, netCDF4.Dataset("features.nc", "w", memory=1) as dataset:
        if feature_type is not None:
            dataset.setncattr("featureType", feature_type.encode(errors="replace"))
        for name, role in roles.items():
            variable = dataset.createVariable(name, "i1")
            variable.setncattr("cf_role", role.encode(errors="replace"))
        yield dataset
