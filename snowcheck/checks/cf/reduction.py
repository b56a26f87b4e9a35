"""CF chapter 8: packing and quantization."""

import re
from collections.abc import Iterator

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_TYPE
from snowcheck.checks.cf.roles import named_by, without_root_path
from snowcheck.checks.cf.versions import allowing_version
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, unfixable_attribute
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import listed
from snowcheck.header.model import Header, Variable, type_name
from snowcheck.profiles.model import Version

rules = RuleGroup[Subject]()

# For each type of scale_factor and add_offset, the types of the variables that it may pack.
_PACKS_FROM_1_11 = {
    "float": ("byte", "ubyte", "short", "ushort"),
    "double": ("byte", "ubyte", "short", "ushort", "int", "uint"),
}
# For each algorithm, the attribute that says how many bits (nsb) or digits (nsd) are left.
_PRECISION_ATTRIBUTE = {
    "bitround": "quantization_nsb",
    "bitgroom": "quantization_nsd",
    "digitround": "quantization_nsd",
    "granular_bitround": "quantization_nsd",
}
_HIGHEST_PRECISION = {
    "quantization_nsb": {"float": 23, "double": 52},
    "quantization_nsd": {"float": 7, "double": 15},
}
# For example "libnetcdf version 4.9.2 (a remark)".
_IMPLEMENTATION = re.compile(r"\S.* version \S+(\s+\(.*\))?")
# The variables that these attributes name may not be quantized.
_NAMING_EXACT_VARIABLES = ("coordinates", "formula_terms", "cell_measures")


@rules.add("cf.packing", ERROR, "CF 8.1", explained_by=WRONG_TYPE)
def packing(subject: Subject) -> Iterator[Fault]:
    """scale_factor and add_offset have the same type, and CF allows it for the variable's type.

    Before CF 1.11, that is the variable's own type, or float or double on byte, short or int. From
    1.11 it is float on 8 and 16 bits, or double on up to 32 bits, signed or not.
    """
    for variable in needs.variables(subject):
        types = []
        for name in ("scale_factor", "add_offset"):
            value = variable.attributes.get(name)
            if isinstance(value, np.ndarray):
                types.append(type_name(value.dtype))
        if not types or not variable.numeric:
            continue
        if len(set(types)) > 1:
            found = f"a {types[0]} scale_factor and a {types[1]} add_offset"
            message = f"{variable.name} has {found}; expected one type"
            yield Fault(message, variable.name, "add_offset")
        else:
            yield from _check_packing_type(subject, variable, types[0])


def _check_packing_type(subject: Subject, variable: Variable, packing_type: str) -> Iterator[Fault]:
    found = f"{variable.type} packed with {packing_type}"
    version = cf_version(subject)
    versions = (version, allowing_version(subject))
    if not any(_may_pack(packing_type, variable.type, one) for one in versions):
        major, minor = version
        message = f"{variable.name} is {found}, which CF-{major}.{minor} does not allow"
        yield Fault(message, variable.name, found=found)
    elif variable.type == "int" and packing_type == "float":
        message = f"{variable.name} is {found}, which loses precision"
        yield Fault(message, variable.name, severity=WARNING)


def _may_pack(packing_type: str, stored_type: str, version: Version) -> bool:
    if version >= (1, 11):
        return stored_type in _PACKS_FROM_1_11.get(packing_type, ())
    if stored_type == packing_type:
        return True
    return packing_type in ("float", "double") and stored_type in ("byte", "short", "int")


@rules.add("cf.quantization", ERROR, "CF 8.4")
def quantization(subject: Subject) -> Iterator[Fault]:
    """From CF 1.12, quantized data are floating-point, and state their algorithm and precision."""
    variables = needs.variables(subject)
    quantized = [variable for variable in variables if "quantization" in variable.attributes]
    if not quantized or cf_version(subject) < (1, 12):
        return
    containers = [_container_of(subject.header, variable) for variable in quantized]
    for container in dict.fromkeys(containers):
        if container:
            yield from _check_container(container)
    must_stay_exact = set()
    for variable in variables:
        for attribute in _NAMING_EXACT_VARIABLES:
            must_stay_exact.update(named_by(variable, attribute))
    for variable in quantized:
        yield from _check_quantized(subject.header, variable, must_stay_exact)


def _container_of(header: Header, variable: Variable) -> Variable | None:
    """The variable whose attributes say how this one was quantized."""
    return header.variables.get(_container_name(variable))


def _container_name(variable: Variable) -> str:
    return without_root_path(variable.text("quantization") or "")


def _check_container(container: Variable) -> Iterator[Fault]:
    if container.text("algorithm") not in _PRECISION_ATTRIBUTE:
        why = f"expected one of {listed(list(_PRECISION_ATTRIBUTE))}"
        yield unfixable_attribute(container, "algorithm", why)
    implementation = container.text("implementation") or ""
    if not _IMPLEMENTATION.fullmatch(implementation[:1000]):
        why = "expected 'SOFTWARE version VERSION', and any remark in brackets"
        yield unfixable_attribute(container, "implementation", why)


def _check_quantized(
    header: Header, variable: Variable, must_stay_exact: set[str]
) -> Iterator[Fault]:
    container = _container_of(header, variable)
    if variable.type not in ("float", "double"):
        why = f"only float and double can be quantized, not {variable.type}"
        yield unfixable_attribute(variable, "quantization", why)
    elif variable.is_coordinate or variable.name in must_stay_exact:
        why = "coordinates, formula terms and cell measures must stay exact"
        yield unfixable_attribute(variable, "quantization", why)
    elif container is None:
        if "/" in _container_name(variable):
            return  # we do not read the variables in groups
        why = "expected the name of a variable of the file"
        yield unfixable_attribute(variable, "quantization", why)
    else:
        yield from _check_precision(variable, container.text("algorithm") or "")


def _check_precision(variable: Variable, algorithm: str) -> Iterator[Fault]:
    attribute = _PRECISION_ATTRIBUTE.get(algorithm)
    if attribute is None:
        return  # the unknown algorithm was reported on the container
    highest = _HIGHEST_PRECISION[attribute][variable.type]
    found = variable.number(attribute)
    if not isinstance(found, int) or not 1 <= found <= highest:
        yield unfixable_attribute(variable, attribute, f"expected an integer from 1 to {highest}")
