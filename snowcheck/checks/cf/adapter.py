"""compliance-checker's verdict on discrete sampling geometries (CF 9). It runs in memory, and never downloads.

It is imported only for a file that claims to be one, since that takes longer than checking a hundred headers.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import ERROR, NOTE, WARNING
from snowcheck.common.silence import silenced_warnings
from snowcheck.header.model import Header

_CHECKS = ("check_feature_type", "check_cf_role", "check_single_cf_role")
_PRIORITIES = {3: ERROR, 2: WARNING, 1: NOTE}


def feature_faults(header: Header) -> list[Fault]:
    roles = {
        name: role
        for name, variable in header.variables.items()
        if (role := variable.text("cf_role"))
    }
    roles = {
        name: role for name, role in roles.items() if not role.startswith(("mesh_", "location_"))
    }  # UGRID's
    if not roles and "featureType" not in header.attributes:
        return []
    with _in_memory(header.text("featureType"), roles) as dataset, silenced_warnings():
        suite = _suite()
        results = [
            result for check in _CHECKS for result in _results(getattr(suite, check)(dataset))
        ]
    return [
        Fault(" ".join(str(message).split()), severity=_PRIORITIES[result.weight], source="CF 9")
        for result in results
        for message in result.msgs
    ]


def _suite() -> Any:
    """A new one each time, because it remembers what it has seen and would report that of the next file.

    Its `setup`, which would download a name table, is never called: these checks need none.
    """
    from compliance_checker.cf.cf import CF1_11Check

    return CF1_11Check()


def _results(returned: Any) -> list[Any]:
    """A check gives nothing, a result, a list of them, or by mistake an unfinished one."""
    results = returned if isinstance(returned, list) else [returned]
    return [
        result.to_result() if hasattr(result, "to_result") else result
        for result in results
        if result
    ]


@contextmanager
def _in_memory(feature_type: str | None, roles: dict[str, str]) -> Iterator[Any]:
    """A dataset with all that those checks read."""
    import netCDF4

    from snowcheck.reading.netcdf import LOCK

    with LOCK, netCDF4.Dataset("features.nc", "w", memory=1) as dataset:
        if feature_type is not None:
            dataset.setncattr("featureType", feature_type.encode(errors="replace"))
        for name, role in roles.items():
            dataset.createVariable(name, "i1").setncattr("cf_role", role.encode(errors="replace"))
        yield dataset
