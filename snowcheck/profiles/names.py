"""The CCI file name convention, part by part."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from snowcheck.common.isotime import parse_moment
from snowcheck.common.wording import nearest, quoted
from snowcheck.profiles.catalog import VERSION, Catalog
from snowcheck.profiles.model import Profile
from snowcheck.profiles.periods import MONTHLY

_FORM = "YYYYMMDD-ESACCI-<level>_<project>-<data type>-<product>-fv<version>.nc"
_OTHER_FORM = "ESACCI-<project>-<level>-<data type>-<product>-<date>-fv<version>.nc"


@dataclass(frozen=True)
class BadPart:
    part: str  # "form", "date", or the name of another part
    message: str


@dataclass(frozen=True)
class Name:
    """What a file name says, as far as it can be read."""

    text: str
    bad_parts: tuple[BadPart, ...] = ()
    day: date | None = None
    precision: int = 8  # the number of digits in the date: 4 for a year, 6 for a month
    project: str | None = None
    profile: Profile | None = None
    spelling: str | None = None  # of the product string
    of_product: bool = True  # False if it was read as the name of any CCI file


def parse_product_name(text: str, catalog: Catalog) -> Name:
    """Reads the name of a snow product. It lists the wrong parts, and still reads the others."""
    stem, bad_parts = _split_suffix(text)
    parts = stem.split("-")
    if len(parts) < 5 or not (parts[0][:1].isdigit() or parts[1].upper() == "ESACCI"):
        return Name(text, (BadPart("form", f"the name is not of the form {_FORM}"),))
    digits, marker, level_and_project, *rest = parts
    level, _, project = level_and_project.partition("_")

    place_of_date = len(bad_parts)
    version = _pop_version(rest, bad_parts)
    data_type, spelling = _read_product(rest, catalog, bad_parts)
    profile = None
    if data_type and spelling and version:
        profile = catalog.profile(data_type, spelling, version)

    form, expected = "YYYYMMDD", "a real day as YYYYMMDD"
    if profile and profile.period is MONTHLY:
        form, expected = "YYYYMM", "a real month as YYYYMM, which this monthly product has"
    day = None
    if len(digits) == len(form):
        day = _parse_date(digits)
    if day is None:
        bad_parts.insert(place_of_date, _bad_date(digits, expected))

    bad_parts += _expect("marker", marker, ["ESACCI"])
    if profile and profile.product:
        bad_parts += _expect("level", level, [profile.product.level])
        bad_parts += _expect("project", project, [profile.product.project])
    else:
        bad_parts += _expect("level", level, list(catalog.generic.levels))
        bad_parts += _expect("project", project, sorted(catalog.projects))
    return Name(
        text, tuple(bad_parts), day, len(form), project=project, profile=profile, spelling=spelling
    )


def parse_cci_name(text: str, levels: tuple[str, ...]) -> Name:
    """Reads a name of any CCI project, in either of the two forms that the standards allow."""
    stem, bad_parts = _split_suffix(text)
    parts = stem.split("-")
    if len(parts) >= 5 and parts[1] == "ESACCI":
        _pop_version(parts, bad_parts)
        digits = parts[0]
        level, _, project = parts[2].partition("_")
        has_all_parts = len(parts) >= 5
    elif len(parts) >= 6 and parts[0] == "ESACCI":
        _pop_version(parts, bad_parts)
        project = parts[1]
        level = parts[2]
        digits = parts[-1]
        has_all_parts = len(parts) >= 6
    else:
        message = f"the name is of neither CCI form: {_FORM} or {_OTHER_FORM}"
        return Name(text, (BadPart("form", message),), of_product=False)

    if not (project and has_all_parts and all(parts)):
        message = "the name lacks a project, a data type or a product string"
        bad_parts.append(BadPart("form", message))
    day = _parse_date(digits)
    if day is None:
        bad_parts.append(_bad_date(digits, "a real YYYY[MM[DD[hhmmss]]]"))
    bad_parts += _expect("level", level, list(levels))
    precision = min(len(digits), 8)
    return Name(text, tuple(bad_parts), day, precision=precision, project=project, of_product=False)


@lru_cache(maxsize=64)
def parse_version(text: str) -> str | None:
    """The number in 'fv4.0', 'V4.0' or '4.0'."""
    match = re.fullmatch(rf"(?:f?v)?({VERSION})", text, re.ASCII | re.IGNORECASE)
    if not match:
        return None
    return match[1]


def _split_suffix(text: str) -> tuple[str, list[BadPart]]:
    if text.endswith(".nc"):
        return text.removesuffix(".nc"), []
    # Take off a suffix that looks like one of NetCDF, such as .NC, .nc4 or .h5.gz.
    stem = re.sub(r"\.(nc|h5|hdf|cdf)[^-]*$", "", text, flags=re.IGNORECASE)
    suffix = text.removeprefix(stem)
    return stem, [BadPart("suffix", f"the name ends in {quoted(suffix)}; expected '.nc'")]


def _parse_date(digits: str) -> date | None:
    """Reads YYYY[MM[DD[hh[mm[ss]]]]]. A year or a month gives its first day."""
    if not re.fullmatch(r"[0-9]{4}([0-9]{2}){0,5}", digits):
        return None
    start_of_year = "00000101000000"
    full = digits + start_of_year[len(digits) :]
    moment = parse_moment(f"{full[:8]}T{full[8:]}")
    if moment is None:
        return None
    return moment.date()


def _bad_date(digits: str, expected: str) -> BadPart:
    return BadPart("date", f"the date in the name, {quoted(digits)}, is not {expected}")


def _pop_version(parts: list[str], bad_parts: list[BadPart]) -> str | None:
    """Takes the version off the end of `parts`, and adds what is wrong with it to `bad_parts`."""
    last = parts[-1]
    version = parse_version(last)
    if not version and not last.lower().startswith("fv"):
        message = "the name has no version; expected it to end in '-fv<version>.nc'"
        bad_parts.append(BadPart("version", message))
        return None
    parts.pop()
    if not version:
        expected = "'fv' and a number, as in 'fv4.0'"
    elif last != f"fv{version}":
        expected = f"'fv{version}'"
    else:
        return version
    message = f"the version in the name is {quoted(last)}; expected {expected}"
    bad_parts.append(BadPart("version", message))
    return version


def _read_product(
    parts: list[str], catalog: Catalog, bad_parts: list[BadPart]
) -> tuple[str | None, str | None]:
    """Gives the data type and the product string, and adds what is wrong to `bad_parts`."""
    data_type = parts[0]
    spelling = "-".join(parts[1:])
    if data_type in catalog.products:
        return data_type, _read_product_string(data_type, spelling, catalog, bad_parts)
    for known_type, strings in catalog.products.items():
        rest = "-".join(parts).removeprefix(known_type).lstrip("_")
        if rest in strings:
            bad_parts.append(BadPart("form", f"the name lacks the hyphen in '{known_type}-{rest}'"))
            return known_type, rest
    choices = _data_types_with(spelling, catalog) or list(catalog.products)
    bad_parts += _expect("data type", data_type, choices)
    return None, None


def _read_product_string(
    data_type: str, spelling: str, catalog: Catalog, bad_parts: list[BadPart]
) -> str | None:
    strings = catalog.products[data_type]
    if spelling in strings:
        return spelling
    for known in strings:
        if spelling.startswith(f"{known}-"):
            extra = quoted(spelling.removeprefix(f"{known}-"))
            message = f"the name has {extra} after {known}; snow products use no optional part"
            bad_parts.append(BadPart("form", message))
            return known
    other_types = _data_types_with(spelling, catalog)
    if other_types:
        message = (
            f"the product string {spelling} goes with {' and '.join(other_types)}, "
            f"not with {data_type}, whose nearest is '{nearest(spelling, strings, 0)}'"
        )
        bad_parts.append(BadPart("product string", message))
    else:
        bad_parts += _expect("product string", spelling, list(strings))
    return None


def _data_types_with(spelling: str, catalog: Catalog) -> list[str]:
    return [data_type for data_type, strings in catalog.products.items() if spelling in strings]


def _expect(part: str, found: str, choices: list[str]) -> list[BadPart]:
    if found in choices:
        return []
    if len(choices) == 1:
        hint = f"expected '{choices[0]}'"
    else:
        hint = f"the nearest right one is '{nearest(found, choices, 0)}'"
    return [BadPart(part, f"the {part} in the name is {quoted(found)}; {hint}")]
