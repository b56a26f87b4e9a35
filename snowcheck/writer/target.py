"""Which product and day a file is to become, and whether it may be written to at all."""

import re
from dataclasses import replace
from datetime import date, timedelta

from snowcheck.checks.rule import Depth
from snowcheck.checks.subject import Subject
from snowcheck.common.errors import StampError
from snowcheck.common.isotime import midnight, parse_moment
from snowcheck.engine.judge import judge
from snowcheck.engine.options import Options
from snowcheck.engine.selection import Selection
from snowcheck.header.model import Header
from snowcheck.header.times import time_of
from snowcheck.profiles.identify import days_stated, of_another_project, same_instrument
from snowcheck.profiles.layout import advice_to_convert
from snowcheck.writer.model import Request


def as_target(name: str, header: Header, request: Request, options: Options, *, rename: bool) -> Subject:
    """The file under the name that it is going to have. That of another project's file stays."""
    subject = options.identify(name, header)
    product = subject.profile.product
    if not product and not request.rename and (options.profile or of_another_project(subject.name, options.catalog)):
        rename = False
    day = request.day or subject.day or _guessed_day(subject)
    if product:
        _require_own_product(subject, options)
    if product and request.day is None:
        _require_own_day(subject)
    if not rename and product and subject.name.profile and subject.name.profile.name != subject.profile.name:
        raise StampError(
            f"the name says {subject.name.profile.name}, not {subject.profile.name}; --rename would make it so"
        )
    if rename:
        if product is None:
            raise StampError("only a snow product can be given its name; say which with --profile")
        if day is None:
            raise StampError("neither the time variable nor the name gives the date; use --date")
        return options.identify(product.file_name(day), header)
    if subject.name.day not in (None, day):
        raise StampError(f"--date is {day}, but the name says {subject.name.day}; add --rename if the name is wrong")
    return replace(subject, day=day)


def _require_own_product(s: Subject, options: Options) -> None:
    """Stamping a misnamed file would erase the evidence of what it is."""
    key = s.product.layers[0]  # other layers, such as the viewing angle, are common to several products
    if not {key.name, key.uncertainty} & s.header.variables.keys():
        advice = advice_to_convert(s.header, s.product)
        raise StampError(
            f"the file has no layer {key.name}; is {s.profile.name} the right profile?"
            + (f" {advice}" if advice else "")
        )
    claimed = options.identify(s.header.text("id") or "", s.header)  # a profile that was asked for wins here too
    other = claimed.profile.product if claimed.name.profile else None
    if other and same_instrument(s.header, other) and not same_instrument(s.header, s.product):
        raise StampError(
            f"id, platform and sensor say {claimed.profile.name}, but the name says {s.profile.name}; "
            "say which is right with --profile, and add --rename if the name is wrong"
        )


def _require_own_day(s: Subject) -> None:
    """Where time sides with the name, a stale id is mended. Otherwise it may be all that tells the true day."""
    stated = days_stated(s.header)
    others = {name: day for name, day in stated.items() if day != s.name.day}
    if s.name.day and stated.get("time") != s.name.day and others.keys() - {"time"}:
        day = next(iter(others.values()))
        said = ", ".join(name for name in others if others[name] == day)
        raise StampError(
            f"the name says {s.name.day}, but {day} stands in {said}; if the name is wrong, use --date {day} with "
            f"--rename, and otherwise --date {s.name.day}"
        )


def _guessed_day(s: Subject) -> date | None:
    if (digits := re.search(r"(?<!\d)\d{8}(?!\d)", s.name.text)) and (named := parse_moment(digits[0])):
        return named.date()
    if not s.profile.product:
        return None
    # A time without units is believed if, in the product's own units, it is a midnight of the record.
    moment = time_of(s.header.variables.get("time"), s.product.grid.time_units)
    if moment and moment == midnight(moment.date()):
        return moment.date() if s.product.calendar.start <= moment.date() <= date.today() + timedelta(1) else None
    return None


def require_sound(subject: Subject) -> None:
    """A file that cannot be checked in full is not written to."""
    causes = Selection.of(["file.format"])
    for fault in judge(subject, Depth.PIXELS, causes):
        if fault.rule != "file.rule-failed":
            raise StampError(fault.message, fault.rule)
