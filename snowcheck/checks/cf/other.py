"""What CF says of forms that a snow product does not take: external variables, groups, gathering, features."""

import math
from collections.abc import Iterator

from snowcheck.checks.cf.adapter import feature_faults
from snowcheck.checks.cf.roles import (
    named_by,
    required_from,
)
from snowcheck.checks.fault import Fault, unfixable_attribute
from snowcheck.checks.rule import ERROR, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import listed
from snowcheck.header.model import Header, Variable

rules = RuleGroup[Subject]()


@rules.add("cf.other", ERROR, "CF 2.6.3, 2.7, 8.2 and 9")
def other(s: Subject) -> Iterator[Fault]:
    """External variables are absent, groups have no attribute of the file's, and gathered dimensions exist.

    The featureType and cf_role of a discrete sampling geometry are checked by compliance-checker.
    """
    external = (s.header.text("external_variables") or "").split()
    if present := [name for name in external if name in s.header.variables]:
        message = f"external_variables names {listed(present)}, which the file holds itself"
        yield Fault(
            message,
            attribute="external_variables",
            severity=required_from(s, (1, 7)),
            source="CF 2.6.3",
        )
    for path, attributes in s.header.groups.items():
        if misplaced := [
            name for name in ("Conventions", "external_variables") if name in attributes
        ]:
            message = f"the group {path} has {listed(misplaced)}, which only the root may have"
            yield Fault(message, severity=required_from(s, (1, 8)), source="CF 2.7")
    for variable in s.header.variables.values():
        if "compress" in variable.attributes and (
            problem := _gathering_problem(s.header, variable)
        ):
            yield unfixable_attribute(variable, "compress", problem, source="CF 8.2")
    yield from feature_faults(s.header)


def _gathering_problem(header: Header, indices: Variable) -> str | None:
    names = named_by(indices, "compress")
    if not (indices.is_coordinate and indices.numeric and indices.dtype.kind in "iu"):
        return "only a coordinate variable of integers may have it"
    if absent := [name for name in names if name not in header.dimensions]:
        return f"the file has no dimension {listed(absent)}"
    if "bounds" in indices.attributes:
        return "a list of gathered points has no bounds"
    count = math.prod(header.dimensions[name] for name in names)
    if indices.values is not None and ((indices.values < 0) | (indices.values >= count)).any():
        return f"its values must run from 0 to {count - 1:,}"
    return None
