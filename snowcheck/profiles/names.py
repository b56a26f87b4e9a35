"""The CCI file name convention, part by part."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from snowcheck.common.isotime import parse_moment
from snowcheck.common.wording import nearest, quoted
from snowcheck.profiles.catalog import VERSION, Catalog
from snowcheck.profiles.model import Profile

_FORM = "YYYYMMDD-ESACCI-<level>_<project>-<data type>-<product>-fv<version>.nc"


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
    precision: int = 8  # digits of the date: 4 for a year, 6 for a month
    project: str | None = None
    profile: Profile | None = None
    spelling: str | None = None  # of the product string
    of_product: bool = True  # read as the name of a snow product, not of any CCI file


def parse_product_name(text: str, catalog: Catalog) -> Name:
    """Reads a name of a snow product. Every part that is wrong gives a bad_part; the others are kept."""
    stem, bad_parts = _split_suffix(text)
    parts = stem.split("-")
    if len(parts) < 5 or not (parts[0][:1].isdigit() or parts[1].upper() == "ESACCI"):
        return Name(text, (BadPart("form", f"the name is not of the form {_FORM}"),))
    indicative, marker, level_and_project, *tail = parts
    day = _day(indicative) if len(indicative) == 8 else None
    if day is None:
        bad_parts.append(
            BadPart(
                "date", f"the date in the name, {quoted(indicative)}, is not a real day as YYYYMMDD"
            )
        )
    version = _version(tail, bad_parts)
    data_type, spelling = _product(tail, catalog, bad_parts)
    profile = (
        catalog.profile(data_type, spelling, version)
        if data_type and spelling and version
        else None
    )
    level, _, project = level_and_project.partition("_")
    product = profile and profile.product
    bad_parts += _expect("marker", marker, ["ESACCI"])
    bad_parts += _expect(
        "level", level, [product.level] if product else list(catalog.generic.levels)
    )
    bad_parts += _expect(
        "project", project, [product.project] if product else sorted(catalog.projects)
    )
    return Name(text, tuple(bad_parts), day, 8, project, profile, spelling)


def parse_cci_name(text: str, levels: tuple[str, ...]) -> Name:
    """Reads a name of any CCI project, in either of the two forms that the standards allow."""
    stem, bad_parts = _split_suffix(text)
    parts = stem.split("-")
    if len(parts) >= 5 and parts[1] == "ESACCI":
        _version(parts, bad_parts)
        indicative = parts[0]
        level, _, project = parts[2].partition("_")
        described = len(parts) >= 5
    elif len(parts) >= 6 and parts[0] == "ESACCI":
        _version(parts, bad_parts)
        indicative, project, level = parts[-1], parts[1], parts[2]
        described = len(parts) >= 6
    else:
        other = "ESACCI-<project>-<level>-<data type>-<product>-<date>-fv<version>.nc"
        return Name(
            text,
            (BadPart("form", f"the name is of neither CCI form: {_FORM} or {other}"),),
            of_product=False,
        )
    if not (project and described and all(parts)):
        bad_parts.append(
            BadPart("form", "the name lacks a project, a data type or a product string")
        )
    day = _day(indicative)
    if day is None:
        bad_parts.append(
            BadPart(
                "date",
                f"the date in the name, {quoted(indicative)}, is not a real YYYY[MM[DD[hhmmss]]]",
            )
        )
    bad_parts += _expect("level", level, list(levels))
    return Name(text, tuple(bad_parts), day, min(len(indicative), 8), project, of_product=False)


def _split_suffix(text: str) -> tuple[str, list[BadPart]]:
    if text.endswith(".nc"):
        return text[:-3], []
    stem = re.sub(r"(?i)\.(nc|h5|hdf|cdf)[^-]*$", "", text)
    return stem, [
        BadPart("suffix", f"the name ends in {quoted(text[len(stem) :])}; expected '.nc'")
    ]


def _day(digits: str) -> date | None:
    if not re.fullmatch(r"[0-9]{4}([0-9]{2}){0,5}", digits):
        return None
    full = digits + "00000101000000"[len(digits) :]
    moment = parse_moment(f"{full[:8]}T{full[8:]}")
    return moment and moment.date()


def parse_version(text: str) -> str | None:
    """The number in 'fv4.0', 'V4.0' or '4.0'."""
    match = re.fullmatch(rf"(?i)(?:f?v)?({VERSION})", text, re.ASCII)
    return match[1] if match else None


def _version(parts: list[str], bad_parts: list[BadPart]) -> str | None:
    """Takes the version off the end of `parts`."""
    version = parse_version(parts[-1])
    if not version and not parts[-1].lower().startswith("fv"):
        bad_parts.append(
            BadPart("version", "the name has no version; expected it to end in '-fv<version>.nc'")
        )
        return None
    last = parts.pop()
    if not version or last != f"fv{version}":
        right = f"'fv{version}'" if version else "'fv' and a number, as in 'fv4.0'"
        bad_parts.append(
            BadPart("version", f"the version in the name is {quoted(last)}; expected {right}")
        )
    return version


def _product(
    parts: list[str], catalog: Catalog, bad_parts: list[BadPart]
) -> tuple[str | None, str | None]:
    data_type, spelling = parts[0], "-".join(parts[1:])
    if data_type not in catalog.products:
        for known, strings in catalog.products.items():
            if (rest := "-".join(parts).removeprefix(known).lstrip("_")) in strings:
                bad_parts.append(BadPart("form", f"the name lacks the hyphen in '{known}-{rest}'"))
                return known, rest
        fitting = [kind for kind, strings in catalog.products.items() if spelling in strings]
        bad_parts += _expect("data type", data_type, fitting or list(catalog.products))
        return None, None
    strings = catalog.products[data_type]
    if spelling in strings:
        return data_type, spelling
    if stem := next((known for known in strings if spelling.startswith(f"{known}-")), None):
        extra = quoted(spelling[len(stem) + 1 :])
        bad_parts.append(
            BadPart(
                "form", f"the name has {extra} after {stem}; snow products use no optional part"
            )
        )
        return data_type, stem
    if owners := [kind for kind, others in catalog.products.items() if spelling in others]:
        close = nearest(spelling, strings, 0)
        message = (
            f"the product string {spelling} goes with {' and '.join(owners)}, not with {data_type}"
        )
        bad_parts.append(BadPart("product string", f"{message}, whose nearest is '{close}'"))
    else:
        bad_parts += _expect("product string", spelling, list(strings))
    return data_type, None


def _expect(part: str, found: str, choices: list[str]) -> Iterator[BadPart]:
    if found not in choices:
        right = "expected" if len(choices) == 1 else "the nearest right one is"
        yield BadPart(
            part,
            f"the {part} in the name is {quoted(found)}; {right} '{nearest(found, choices, 0)}'",
        )
