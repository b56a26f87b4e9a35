"""One CDL file from path to report.

What the text states must be right. A template may leave out what stamping or a run would add.
The header of a finished file may not.
"""

from dataclasses import dataclass, replace
from pathlib import PurePath

from snowcheck.checks.fault import Fault
from snowcheck.checks.file import container, layers
from snowcheck.checks.file import name as name_rules
from snowcheck.checks.file.cdl import needs_a_step
from snowcheck.checks.rule import Depth
from snowcheck.checks.subject import Subject
from snowcheck.common.findings import Finding, Report, Severity, Skipped, standing
from snowcheck.common.wording import listed
from snowcheck.engine.cdl import placeholders, values
from snowcheck.engine.judge import run_rules
from snowcheck.engine.options import Options
from snowcheck.engine.order import RULES
from snowcheck.header.model import Header, label
from snowcheck.profiles.identify import days_stated
from snowcheck.profiles.names import parse_product_name
from snowcheck.reading.cdl.header import VALUES, Cdl, read_cdl
from snowcheck.reading.cdl.syntax import CdlError
from snowcheck.reading.probe import regular_file


@dataclass(frozen=True)
class Text:
    """A CDL file that is ready for the rules."""

    cdl: Cdl
    subject: Subject
    depth: Depth
    is_finished: bool  # it is the header of a finished file, and no template


def inspect_cdl(path: str, options: Options) -> tuple[Report, Subject | None]:
    """Raises Unreadable for a file that cannot be opened."""
    try:
        with regular_file(path) as descriptor:
            cdl = read_cdl(descriptor)
    except CdlError as error:
        finding = container.invalid_cdl.finding(error.message, line=error.line)
        return Report(path, None, (finding,)), None
    text = _prepare(PurePath(path).stem, cdl, options)
    return _report(path, text), text.subject


def _report(path: str, text: Text) -> Report:
    judgement = run_rules(text.subject, text.depth)
    findings = tuple(_findings(text, judgement.faults))
    ran = {rule for rule in judgement.ran if _text_can_show(text, rule)}
    if "time" not in text.cdl.values:
        ran -= {"time.value"}  # it had no value to look at
    ran |= {container.left_out.id, needs_a_step.id}
    skipped = tuple(_in_a_text(entry, findings) for entry in judgement.skipped)
    return Report(
        path, text.subject.profile.name, findings, ran=tuple(sorted(ran)), skipped=skipped
    )


def _in_a_text(skipped: Skipped, findings: tuple[Finding, ...]) -> Skipped:
    """It is no fault if a rule cannot run because of what a text may leave out."""
    if RULES[skipped.rule].depth is Depth.PIXELS:
        return Skipped(skipped.rule, "the text gives only a part of the pixels", by_fault=False)
    return replace(skipped, by_fault=bool(standing(findings, Severity.ERROR)))


def _prepare(stem: str, cdl: Cdl, options: Options) -> Text:
    names = [name.removesuffix(".nc") for name in (stem, cdl.name)]
    for name in names:
        if not options.profile and options.catalog.find(name):
            options = replace(options, profile=name)
    file_name = _best_file_name(names, options)
    named = options.identify(file_name, cdl.header)

    open_attributes = placeholders.attributes_with_placeholders(cdl.header)
    has_own_id = "tracking_id" in cdl.header.attributes and "tracking_id" not in open_attributes
    is_finished = has_own_id and not named.name.bad_parts

    if not is_finished:
        cdl = values.without_unwritten_values(cdl)
    if "id" in open_attributes and not _id_fits(named):
        open_attributes.remove("id")  # the rule on id then reports it
    header = placeholders.without_attributes(cdl.header, open_attributes)
    if placeholders.has_open_time_units(header):
        header = placeholders.with_any_time_origin(header)
        without_time = {name: given for name, given in cdl.values.items() if name != "time"}
        cdl = replace(cdl, values=without_time)
    subject = values.with_assumed_values(_subject(file_name, header, options))

    has_pixels = any(cdl.header.variables[name].values is None for name in cdl.values)
    if has_pixels and options.depth is Depth.PIXELS:
        return Text(cdl, values.with_given_pixels(subject, cdl), Depth.PIXELS, is_finished)
    return Text(cdl, subject, Depth.HEADER, is_finished)


def _id_fits(subject: Subject) -> bool:
    if not subject.profile.product:
        return True
    return placeholders.id_fits(subject.header.text("id") or "", subject.product)


def _best_file_name(names: list[str], options: Options) -> str:
    """Of the names of the file and the dataset, the one that says most about the product."""
    file_names = [f"{name}.nc" for name in names]
    parsed = {name: parse_product_name(name, options.catalog) for name in file_names}
    complete = [name for name in file_names if not parsed[name].bad_parts]
    of_a_product = [name for name in file_names if parsed[name].profile]
    of_cci = [name for name in file_names if "ESACCI" in name]
    return (complete or of_a_product or of_cci or file_names)[0]


def _subject(file_name: str, header: Header, options: Options) -> Subject:
    """If the name gives no day, the day comes from the header."""
    subject = options.identify(file_name, header)
    period = subject.profile.period
    days = [subject.day, *days_stated(header, period).values(), values.day_of_time_bounds(header)]
    day = next(map(period.first_day, filter(None, days)), None)
    if subject.profile.product and subject.name.day is None and day:
        name = parse_product_name(subject.product.file_name(day), options.catalog)
        subject = replace(subject, name=name)
    return replace(subject, day=day, declared_only=True)


def _findings(text: Text, faults: list[Fault]) -> list[Finding]:
    findings = []
    left_out = []
    for fault in faults:
        if not _text_can_show(text, fault.rule):
            continue
        if _may_be_left_out(text, fault):
            left_out.append(fault)
        else:
            # Stamping does not change CDL, so no finding is mendable.
            findings.append(replace(fault.as_finding(), line=_line(text, fault), mendable=False))
    if left_out:
        findings.append(_left_out_note(text, left_out))
    return findings + _findings_on_building(text)


def _text_can_show(text: Text, rule: str) -> bool:
    if rule in (name_rules.convention.id, name_rules.real_date.id):
        return False  # a template has no file name yet
    if rule == layers.compression.id:
        if text.is_finished:
            return (None, "_Format") in text.cdl.lines  # ncdump shows both only with -s
        return text.cdl.states_format
    return True


def _may_be_left_out(text: Text, fault: Fault) -> bool:
    if fault.condition != "absent":
        return False
    header = text.cdl.header
    lacks_only_values = fault.attribute is None and fault.variable in header.variables
    if lacks_only_values:
        return not text.is_finished or fault.variable not in text.cdl.values
    if fault.variable is None and fault.attribute in header.attributes:
        return True  # the text has it, but with a placeholder
    if text.is_finished:
        return False
    # A header with a tracking_id comes from a released file, and has its known deviations.
    return not (fault.deviation and "tracking_id" in text.subject.as_read.attributes)


def _left_out_note(text: Text, faults: list[Fault]) -> Finding:
    """Its count is the number of absent attributes."""
    attributes = {}
    others = {}
    for fault in faults:
        if fault.attribute:
            attributes[label(fault.variable, fault.attribute)] = fault
        elif fault.variable in text.cdl.header.variables:
            others[f"the values of {fault.variable}"] = fault
        else:
            others[f"the variable {fault.variable}"] = fault
    names = listed([*others, *attributes], 20)
    message = f"the text leaves these out, so they are not checked: {names}"
    return container.left_out.finding(message, count=len(attributes), line=text.cdl.lines[None, ""])


def _findings_on_building(text: Text) -> list[Finding]:
    """What stands between the text and the file that was checked."""
    cdl = text.cdl
    findings = []
    if not cdl.states_format:
        message = (
            "the text names no format, so it is checked as NetCDF-4, and compression is not "
            'checked. Build it with `ncgen -k nc4`, or add :_Format = "netCDF-4"'
        )
        findings.append(needs_a_step.finding(message, line=cdl.lines[None, ""]))
    for name, line in cdl.dates.items():
        message = f"{name} is given as dates, which ncgen misreads; write numbers before you build"
        findings.append(needs_a_step.finding(message, variable=name, line=line))
    for name, line in cdl.placeholders.items():
        message = f"{name} has a placeholder, so it is not checked; replace it before you build"
        findings.append(needs_a_step.finding(message, line=line))
    if not text.is_finished:
        for name, line in cdl.plugins.items():
            message = f"{name}:_Filter names a filter that not every ncgen has; use _DeflateLevel"
            findings.append(container.invalid_cdl.finding(message, variable=name, line=line))
    return findings


def _line(text: Text, fault: Fault) -> int:
    lines = text.cdl.lines
    places = [(fault.variable, fault.attribute or ""), (fault.variable, "")]
    if fault.rule == container.netcdf_4.id:
        places.insert(0, (None, "_Format"))
    if fault.rule.startswith("pixels.") and not fault.attribute:
        places.insert(0, (fault.variable, VALUES))
    for place in places:
        if place in lines:
            return lines[place]
    return lines[None, ""]
