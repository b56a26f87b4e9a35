"""The file name."""

from collections.abc import Iterator

from snowcheck.checks.causes import anywhere
from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import ERROR, NEVER_UNCHECKED, NOTE, WARNING, Depth, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.profiles.model import version_key

rules = RuleGroup[Subject](depth=Depth.NAMES)

_SOURCE = "CCI Data Standards; PUG 5.1"


@rules.add("name.convention", ERROR, _SOURCE)
def convention(s: Subject) -> Iterator[Fault]:
    """The name follows the CCI convention, and its product string fits its data type.

    Snow products are named YYYYMMDD-ESACCI-<level>_SNOW-<data type>-<product>-fv<version>.nc.
    `snowcheck stamp --rename` gives a file its name.
    """
    for bad_part in s.name.bad_parts:
        if bad_part.part != "date":
            yield Fault(bad_part.message)


@rules.add("name.date", ERROR, _SOURCE)
def real_date(s: Subject) -> Iterator[Fault]:
    """The date in the name is a real one."""
    for bad_part in s.name.bad_parts:
        if bad_part.part == "date":
            yield Fault(bad_part.message)


@rules.add(
    "name.period", ERROR, "PUG 3 to 5", products_only=True, explained_by=anywhere("name.date")
)
def period(s: Subject) -> Iterator[Fault]:
    """The date lies in the series.

    A day before the series began is an error. One after its documented end, or outside the
    platform's span, is a warning, since series get extended.
    """
    day, calendar, sources = s.day, s.product.calendar, s.profile.sources
    if day is None:
        return  # the file gives no date, which other rules report
    if day < calendar.start:
        yield Fault(
            f"the date {day} is before the series began, on {calendar.start}",
            source=sources.get("start"),
        )
    elif not (calendar.first or day) <= day <= (calendar.last or day):
        span = f"{calendar.first or calendar.start}/{calendar.last or '..'}"
        message = f"the date {day} is outside the span of {s.product.string}, {span}"
        yield Fault(message, severity=WARNING, source=sources.get("products"))
    elif calendar.end and day > calendar.end:
        message = f"the date {day} is after the documented end of this version, {calendar.end}"
        yield Fault(message, severity=WARNING, source=sources.get("version"))


@rules.add("name.profile", ERROR, _SOURCE, products_only=True)
def same_profile(s: Subject) -> Iterator[Fault]:
    """The name agrees with the profile that was asked for."""
    if s.name.profile and s.name.profile.name != s.profile.name:
        yield Fault(
            f"the name says {s.name.profile.name}; expected {s.profile.name}, the profile in use"
        )


@rules.add("name.no-profile", ERROR, NEVER_UNCHECKED, cannot_be_ignored=True, depth=Depth.HEADER)
def no_profile(s: Subject) -> Iterator[Fault]:
    """Neither the name nor the attributes say which snow product this is."""
    if s.name.of_product and not s.profile.product:
        yield Fault(
            "neither name nor attributes give a product, so layers and pixels are unchecked; use --profile"
        )


@rules.add("name.unknown-version", WARNING, "the rule sets", products_only=True)
def unknown_version(s: Subject) -> Iterator[Fault]:
    """The rule sets know this version of this product.

    If not, the file is checked like the nearest earlier version, without its deviations, DOI or
    end date. A few lines of YAML, given with --rules, describe a new version.
    """
    if follows := s.product.follows:
        nearest = (
            "nearest earlier"
            if version_key(follows) <= version_key(s.product.version)
            else "nearest"
        )
        yield Fault(
            f"no rule set describes {s.profile.name}, an unknown version or a planned product; it is checked "
            f"like the {nearest} release, {s.product.family} v{follows}, without its deviations, DOI or end date"
        )


@rules.add("name.spelling", NOTE, "released file names", products_only=True)
def spelling(s: Subject) -> Iterator[Fault]:
    """Where a product string has two spellings, the name has the one of its version."""
    if (
        s.name.profile
        and s.name.profile.name == s.profile.name
        and s.name.spelling != s.product.string
    ):
        yield Fault(
            f"the product string is {s.name.spelling}; this version spells it {s.product.string}"
        )
