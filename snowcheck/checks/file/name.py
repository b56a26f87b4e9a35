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
def convention(subject: Subject) -> Iterator[Fault]:
    """The name follows the CCI convention, and its product string fits its data type.

    Snow products are named YYYYMMDD-ESACCI-<level>_SNOW-<data type>-<product>-fv<version>.nc.
    A monthly product has YYYYMM in place of the day.
    `snowcheck stamp --rename` gives a file its name.
    """
    for bad_part in subject.name.bad_parts:
        if bad_part.part != "date":
            yield Fault(bad_part.message)


@rules.add("name.date", ERROR, _SOURCE)
def real_date(subject: Subject) -> Iterator[Fault]:
    """The date in the name is a real one."""
    for bad_part in subject.name.bad_parts:
        if bad_part.part == "date":
            yield Fault(bad_part.message)


@rules.add(
    "name.period", ERROR, "PUG 3 to 5", products_only=True, explained_by=anywhere("name.date")
)
def period(subject: Subject) -> Iterator[Fault]:
    """The date lies in the series.

    A day before the series began is an error. One after its documented end, or outside the
    platform's span, is a warning, since series get extended.
    """
    day = subject.day
    calendar = subject.product.calendar
    sources = subject.profile.sources
    if day is None:
        return  # the file gives no date, which other rules report
    text = subject.product.period.label(day)
    if day < calendar.start:
        yield Fault(
            f"the date {text} is before the series began, on {calendar.start}",
            source=sources.get("start"),
        )
    elif not (calendar.first or day) <= day <= (calendar.last or day):
        span = f"{calendar.first or calendar.start}/{calendar.last or '..'}"
        message = f"the date {text} is outside the span of {subject.product.string}, {span}"
        yield Fault(message, severity=WARNING, source=sources.get("products"))
    elif calendar.end and day > calendar.end:
        message = f"the date {text} is after the documented end of this version, {calendar.end}"
        yield Fault(message, severity=WARNING, source=sources.get("version"))


@rules.add("name.profile", ERROR, _SOURCE, products_only=True)
def same_profile(subject: Subject) -> Iterator[Fault]:
    """The name agrees with the profile that was asked for."""
    named = subject.name.profile
    used = subject.profile
    if named and named.name != used.name:
        yield Fault(f"the name says {named.name}; expected {used.name}, the profile in use")


@rules.add("name.no-profile", ERROR, NEVER_UNCHECKED, cannot_be_ignored=True, depth=Depth.HEADER)
def no_profile(subject: Subject) -> Iterator[Fault]:
    """Neither the name nor the attributes say which snow product this is."""
    if subject.name.of_product and not subject.profile.product:
        yield Fault(
            "neither name nor attributes give a product, so layers and pixels are unchecked; "
            "use --profile"
        )


@rules.add("name.unknown-version", WARNING, "the rule sets", products_only=True)
def unknown_version(subject: Subject) -> Iterator[Fault]:
    """The rule sets know this version of this product.

    If not, the file is checked like the nearest earlier version, without its deviations, DOI or
    end date. A few lines of YAML, given with --rules, describe a new version.
    """
    product = subject.product
    if not product.follows:
        return
    nearest = "nearest"
    if version_key(product.follows) <= version_key(product.version):
        nearest = "nearest earlier"
    yield Fault(
        f"no rule set describes {subject.profile.name}, an unknown version or a planned product; "
        f"it is checked like the {nearest} release, {product.family} v{product.follows}, "
        "without its deviations, DOI or end date"
    )


@rules.add("name.spelling", NOTE, "released file names", products_only=True)
def spelling(subject: Subject) -> Iterator[Fault]:
    """Where a product string has two spellings, the name has the one of its version."""
    named = subject.name.profile
    if not named or named.name != subject.profile.name:
        return
    found = subject.name.spelling
    right = subject.product.string
    if found != right:
        yield Fault(f"the product string is {found}; this version spells it {right}")
