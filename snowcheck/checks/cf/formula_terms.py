"""CF 4.3.3 and appendix D: the formula of a parametric vertical coordinate."""

from collections.abc import Iterator

from snowcheck.checks.cf import appendices
from snowcheck.checks.cf.roles import named_pairs, standard_name_of
from snowcheck.checks.expected import cf_version
from snowcheck.checks.fault import Fault, unfixable_attribute
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import listed
from snowcheck.header.model import Header, Variable

_TERMS = "formula_terms"
_SOURCE = "CF 4.3.3"


def check_formula_terms(
    subject: Subject, variable: Variable, is_coordinate: bool
) -> Iterator[Fault]:
    if _TERMS not in variable.attributes:
        if "computed_standard_name" in variable.attributes and cf_version(subject) >= (1, 7):
            why = "only a variable with formula_terms may have it"
            yield unfixable_attribute(variable, "computed_standard_name", why, source=_SOURCE)
        return
    name, _ = standard_name_of(variable)
    if not is_coordinate or name not in appendices.FORMULA_TERMS:
        why = "only a coordinate with a standard name from CF's appendix D may have it"
        yield unfixable_attribute(variable, _TERMS, why, source=_SOURCE)
        return
    with_formula = [variable]
    bounds = subject.header.bounds_of(variable)
    if bounds and cf_version(subject) >= (1, 7):
        with_formula.append(bounds)
    for holder in with_formula:
        problem = _formula_problem(subject.header, holder, name)
        if problem:
            yield unfixable_attribute(holder, _TERMS, problem, source=_SOURCE)


def _formula_problem(header: Header, variable: Variable, standard_name: str) -> str | None:
    if _TERMS not in variable.attributes:
        return "the bounds of a parametric coordinate need a formula of their own"
    pairs = named_pairs(variable, _TERMS)
    if pairs is None:
        return "expected 'term: variable ...'"
    allowed = appendices.FORMULA_TERMS[standard_name]
    unknown = [term for term, _ in pairs if term.lower() not in allowed]
    if unknown:
        return f"the formula of {standard_name} has no term {listed(unknown)}"
    absent = [name for _, name in pairs if name not in header.variables and "/" not in name]
    if absent:
        return f"the file has no variable {listed(absent)}"
    return None
