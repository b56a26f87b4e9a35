"""CF 5.6 and appendix F: the HEALPix grid, which CF has from 1.13."""

from collections.abc import Iterator

from snowcheck.checks.cf.roles import known_values
from snowcheck.checks.fault import Fault, unfixable_attribute
from snowcheck.common.wording import listed
from snowcheck.header.model import Variable

_WITH_ONE_LEVEL = ("nested", "ring")
_WITH_MANY_LEVELS = ("nuniq", "zuniq")
_HIGHEST_LEVEL = 29


def check_healpix(variable: Variable) -> Iterator[Fault]:
    if variable.text("grid_mapping_name") == "healpix":
        yield from _check_scheme(variable)
    if variable.text("standard_name") == "healpix_index":
        has_integers = variable.numeric and variable.dtype.kind in "iu"
        if not has_integers or any(value < 0 for value in known_values(variable)):
            message = f"{variable.name} is a healpix_index; expected integers of 0 or more"
            yield Fault(message, variable.name)


def _check_scheme(mapping: Variable) -> Iterator[Fault]:
    scheme = mapping.text("indexing_scheme")
    if scheme in _WITH_ONE_LEVEL:
        level = mapping.number("refinement_level")
        if not isinstance(level, int) or not 0 <= level <= _HIGHEST_LEVEL:
            why = f"expected an integer from 0 to {_HIGHEST_LEVEL}"
            yield unfixable_attribute(mapping, "refinement_level", why)
    elif scheme in _WITH_MANY_LEVELS:
        if "refinement_level" in mapping.attributes:
            why = f"expected none, as each index of the scheme {scheme} gives its own level"
            yield unfixable_attribute(mapping, "refinement_level", why)
    elif scheme is not None:
        why = f"expected one of {listed(_WITH_ONE_LEVEL + _WITH_MANY_LEVELS)}"
        yield unfixable_attribute(mapping, "indexing_scheme", why)
