"""CF chapter 8: packing and quantization."""

import re
from collections.abc import Iterator

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import WRONG_TYPE
from snowcheck.checks.cf.roles import (
    named_by,
)
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, unfixable_attribute
from snowcheck.checks.rule import ERROR, WARNING, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import listed
from snowcheck.header.model import Variable, type_name

rules = RuleGroup[Subject]()

# By algorithm, the attribute that gives the precision which is left.
_PRECISION = {"bitround": "quantization_nsb"} | dict.fromkeys(
    ("bitgroom", "digitround", "granular_bitround"), "quantization_nsd"
)
_MOST = {
    "quantization_nsb": {"float": 23, "double": 52},
    "quantization_nsd": {"float": 7, "double": 15},
}
_IMPLEMENTATION = re.compile(r"\S.* version \S+(\s+\(.*\))?")
_NAMING_EXACT_VARIABLES = ("coordinates", "formula_terms", "cell_measures")


@rules.add("cf.packing", ERROR, "CF 8.1", explained_by=WRONG_TYPE)
def packing(s: Subject) -> Iterator[Fault]:
    """scale_factor and add_offset have one type, and CF allows it with the variable's.

    Before CF 1.11, that is the variable's own type, or float or double on byte, short or int. From
    1.11 it is float on 8 and 16 bits, or double on up to 32 bits, signed or not.
    """
    for variable in needs.variables(s):
        found = [variable.attributes.get(name) for name in ("scale_factor", "add_offset")]
        kinds = [type_name(value.dtype) for value in found if isinstance(value, np.ndarray)]
        if not kinds or not variable.numeric:
            continue
        if len(set(kinds)) > 1:
            message = f"{variable.name} has a {kinds[0]} scale_factor and a {kinds[1]} add_offset; expected one type"
            yield Fault(message, variable.name, "add_offset")
            continue
        if cf_version(s) >= (1, 11):
            narrow = ("byte", "ubyte", "short", "ushort")
            allowed = {"float": narrow, "double": (*narrow, "int", "uint")}.get(kinds[0], ())
        else:
            allowed = (
                kinds[0],
                *(("byte", "short", "int") if kinds[0] in ("float", "double") else ()),
            )
        how = f"{variable.type} packed with {kinds[0]}"
        if variable.type not in allowed:
            version = "CF-{}.{}".format(*cf_version(s))
            yield Fault(
                f"{variable.name} is {how}, which {version} does not allow",
                variable.name,
                found=how,
            )
        elif how == "int packed with float":
            yield Fault(
                f"{variable.name} is {how}, which loses precision", variable.name, severity=WARNING
            )


@rules.add("cf.quantization", ERROR, "CF 8.4")
def quantization(s: Subject) -> Iterator[Fault]:
    """From CF 1.12, quantized data are floating-point, and say by what algorithm and to what precision."""
    variables = needs.variables(s)
    quantized = (
        [v for v in variables if "quantization" in v.attributes] if cf_version(s) >= (1, 12) else []
    )
    for name in dict.fromkeys(variable.text("quantization") for variable in quantized):
        if container := s.header.variables.get(name or ""):
            yield from _container(container)
    exact = {
        name
        for v in variables
        for key in _NAMING_EXACT_VARIABLES
        for name in named_by(v, key)
        if quantized
    }
    for variable in quantized:
        container = s.header.variables.get(variable.text("quantization") or "")
        if variable.type not in ("float", "double"):
            yield unfixable_attribute(
                variable,
                "quantization",
                f"only float and double can be quantized, not {variable.type}",
            )
        elif variable.is_coordinate or variable.name in exact:
            yield unfixable_attribute(
                variable,
                "quantization",
                "coordinates, formula terms and cell measures must stay exact",
            )
        elif container is None:
            yield unfixable_attribute(
                variable, "quantization", "expected the name of a variable of the file"
            )
        elif attribute := _PRECISION.get(container.text("algorithm") or ""):
            found, most = variable.numbers(attribute), _MOST[attribute][variable.type]
            if (
                found is None
                or found.dtype.kind == "f"
                or found.size != 1
                or not 1 <= found[0] <= most
            ):
                yield unfixable_attribute(
                    variable, attribute, f"expected an integer from 1 to {most}"
                )


def _container(container: Variable) -> Iterator[Fault]:
    if container.text("algorithm") not in _PRECISION:
        yield unfixable_attribute(
            container, "algorithm", f"expected one of {listed(list(_PRECISION))}"
        )
    if not _IMPLEMENTATION.fullmatch((container.text("implementation") or "")[:1000]):
        yield unfixable_attribute(
            container,
            "implementation",
            "expected 'SOFTWARE version VERSION', and any remark in brackets",
        )
