"""CF chapter 9: featureType and cf_role, which mark station series, profiles and tracks."""

from collections import Counter
from collections.abc import Iterator

from snowcheck.checks.cf.roles import is_ragged, known_values, value_dimensions
from snowcheck.checks.fault import Fault, unfixable_attribute
from snowcheck.checks.rule import WARNING
from snowcheck.common.wording import listed, quoted
from snowcheck.header.model import Header, Variable

_FEATURE_TYPES = (
    "point",
    "timeSeries",
    "trajectory",
    "profile",
    "timeSeriesProfile",
    "trajectoryProfile",
)
_ROLES = ("timeseries_id", "profile_id", "trajectory_id")
# How many variables of a file should have a role at most. Case does not matter in featureType.
_MOST_ROLES = {
    "timeseries": 1,
    "trajectory": 1,
    "profile": 1,
    "timeseriesprofile": 2,
    "trajectoryprofile": 2,
}
# UGRID uses cf_role too, for the parts of a mesh, such as face_node_connectivity.
_ENDS_OF_MESH_ROLES = ("_topology", "_connectivity", "location_index_set", "volume_shape_type")


def check_features(header: Header) -> Iterator[Fault]:
    yield from _check_feature_type(header)
    with_role = []
    for variable in header.variables.values():
        role = variable.text("cf_role")
        if role is None or role.endswith(_ENDS_OF_MESH_ROLES):
            continue
        if role in _ROLES:
            with_role.append(variable.name)
            yield from _check_ids_differ(variable)
        else:
            why = f"expected one of {listed(_ROLES)}, or a role of UGRID"
            yield unfixable_attribute(variable, "cf_role", why, source="CF 9.5")

    feature_type = header.text("featureType") or ""
    most = _MOST_ROLES.get(feature_type.lower())
    if most and len(with_role) > most:
        message = (
            f"{listed(with_role)} each have a cf_role; "
            f"with the featureType {quoted(feature_type)}, at most {most} should have one"
        )
        yield Fault(message, with_role[-1], "cf_role", severity=WARNING, source="CF 9.5")


def _check_feature_type(header: Header) -> Iterator[Fault]:
    found = header.text("featureType")
    if found is None:
        if is_ragged(header):
            message = "featureType is missing; a file with ragged arrays needs it"
            yield Fault(message, attribute="featureType", source="CF 9.4")
    elif found.lower() not in [name.lower() for name in _FEATURE_TYPES]:
        message = f"featureType is {quoted(found)}; expected one of {listed(_FEATURE_TYPES)}"
        yield Fault(message, attribute="featureType", found=found, source="CF 9.4")


def _check_ids_differ(variable: Variable) -> Iterator[Fault]:
    if len(value_dimensions(variable)) != 1:
        return
    ids = [quoted(text) for text in variable.labels if text]
    ids += [str(number) for number in known_values(variable)]
    repeated = [one for one, count in Counter(ids).items() if count > 1]
    if repeated:
        message = f"{variable.name} holds {listed(repeated)} more than once; each id must be unique"
        yield Fault(message, variable.name, source="CF 9.5")
