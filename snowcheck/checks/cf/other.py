"""Parts of CF that snow products do not use: external variables, groups, gathering, features."""

import math
from collections.abc import Iterator

from snowcheck.checks.cf.features import check_features
from snowcheck.checks.cf.roles import named_by
from snowcheck.checks.cf.versions import required_from
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, unfixable_attribute
from snowcheck.checks.rule import ERROR, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import listed
from snowcheck.header.model import Variable

rules = RuleGroup[Subject]()

_ONLY_IN_THE_ROOT_GROUP = ("Conventions", "external_variables")


@rules.add("cf.other", ERROR, "CF 2.6.3, 2.7, 8.2 and 9")
def other(subject: Subject) -> Iterator[Fault]:
    """External variables, groups and gathered dimensions are used as CF says.

    An external variable is not in the file. Only the root group has Conventions or
    external_variables. The dimensions that `compress` names exist. featureType and cf_role have
    values that CF or UGRID defines, and the ids of features differ. More variables with a cf_role
    than the featureType needs are a warning.
    """
    yield from _check_external_variables(subject)
    yield from _check_groups(subject)
    for variable in subject.header.variables.values():
        if "compress" in variable.attributes:
            problem = _gathering_problem(subject, variable)
            if problem:
                yield unfixable_attribute(variable, "compress", problem, source="CF 8.2")
    yield from check_features(subject.header)


def _check_external_variables(subject: Subject) -> Iterator[Fault]:
    external = (subject.header.text("external_variables") or "").split()
    present = [name for name in external if name in subject.header.variables]
    if present:
        message = f"external_variables names {listed(present)}, which the file holds itself"
        severity = required_from(subject, (1, 7))
        yield Fault(message, attribute="external_variables", severity=severity, source="CF 2.6.3")


def _check_groups(subject: Subject) -> Iterator[Fault]:
    for path, attributes in subject.header.groups.items():
        misplaced = [name for name in _ONLY_IN_THE_ROOT_GROUP if name in attributes]
        if misplaced:
            message = f"the group {path} has {listed(misplaced)}, which only the root may have"
            yield Fault(message, severity=required_from(subject, (1, 8)), source="CF 2.7")


def _gathering_problem(subject: Subject, indices: Variable) -> str | None:
    header = subject.header
    if not (indices.is_coordinate and indices.numeric and indices.dtype.kind in "iu"):
        return "only a coordinate variable of integers may have it"
    names = named_by(indices, "compress")
    absent = [name for name in names if name not in header.dimensions]
    if absent:
        return f"the file has no dimension {listed(absent)}"
    if "bounds" in indices.attributes and cf_version(subject) >= (1, 11):
        return "a list of gathered points may not have bounds"
    count = math.prod(header.dimensions[name] for name in names)
    if indices.values is not None and ((indices.values < 0) | (indices.values >= count)).any():
        return f"its values must run from 0 to {count - 1:,}"
    return None
