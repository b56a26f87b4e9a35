"""Decides which metadata to change.

The plan consists of the fixes that the checks attach to their own findings, so the writer and the
checker cannot disagree.
"""

import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from snowcheck.checks.cf.true_range import cf_range
from snowcheck.checks.expected import global_value, present_layers
from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import ERROR, Depth
from snowcheck.checks.subject import Provenance, Subject
from snowcheck.common.errors import StampError
from snowcheck.common.isotime import format_timestamp, now, source_date
from snowcheck.common.wording import quoted
from snowcheck.engine.judge import judge, rules_for
from snowcheck.engine.options import Options
from snowcheck.engine.outcome import run_rule
from snowcheck.engine.selection import Selection
from snowcheck.header.edits import Edit, SetAttribute, edited
from snowcheck.header.model import Header, Place, Value, same
from snowcheck.layout.maps import declaration
from snowcheck.profiles.identify import days_stated
from snowcheck.profiles.model import Layer, version_key
from snowcheck.profiles.names import parse_product_name, parse_version
from snowcheck.version import __version__
from snowcheck.writer.arguments import given_attributes
from snowcheck.writer.model import Change, Request
from snowcheck.writer.planning.differences import differences, net_changes, plain
from snowcheck.writer.planning.history import (
    as_text,
    history_line,
    replaced_values,
    without_our_lines,
)
from snowcheck.writer.statements.missing import overruled_attributes

# One fix can uncover another fault. A missing scale_factor, for example, hides actual_range.
_MOST_ROUNDS = 6


@dataclass(frozen=True)
class Plan:
    result: Subject  # the file as it will be
    edits: tuple[Edit, ...]
    changes: tuple[Change, ...]
    replaced: tuple[Change, ...]  # the changes whose old value goes into `history`


def plan_metadata(
    subject: Subject, request: Request, options: Options, converted: Sequence[Change] = ()
) -> Plan:
    """`converted` are the changes by which this file was made of another."""
    before = subject.header
    subject = replace(subject, provenance=_provenance(subject))
    given = _given_values(subject, request, options)
    subject = _edited(subject, _outdated_attributes(subject, request, options))
    subject = _with_given_values(subject, given)
    subject = _with_fixes(subject, given, request.identity, options)
    if (None, "naming_authority") not in given and "naming_authority" not in request.identity:
        subject = _with_own_authority(subject, before)
    subject = _edited(subject, _optional_attributes(subject, before))

    changes = [change for _, change in differences(before, subject.header)]
    replaced = [change for change in converted if _is_lost(change, subject.header)]
    replaced += replaced_values(changes, before, subject.header)
    if changes or converted:
        subject = _edited(subject, [SetAttribute(None, "history", _history(subject, replaced))])

    pairs = list(differences(before, subject.header))
    changes = [change for _, change in pairs]
    if converted:
        changes = net_changes(converted, changes)
    return Plan(
        subject,
        edits=tuple(edit for edit, _ in pairs),
        changes=tuple(changes),
        replaced=tuple(replaced),
    )


def with_header(subject: Subject, header: Header) -> Subject:
    return replace(subject, header=header, as_read=header)


@np.errstate(all="ignore")
def faults_at_a_glance(subject: Subject, depth: Depth, selection: Selection) -> list[Fault]:
    """Runs only the selected rules, which tells whether `judge` is needed.

    `judge` is slow on a bare file, because it looks for the cause of each of its many faults.
    """
    rules = [rule for rule in rules_for(subject, depth) if selection.reports(rule.id)]
    return [fault for rule in rules for fault in run_rule(rule, subject).faults]


def _edited(subject: Subject, edits: Iterable[Edit]) -> Subject:
    return with_header(subject, edited(subject.header, list(edits)))


def _provenance(subject: Subject) -> Provenance:
    moment = now()
    tracking_id = uuid.uuid4()
    if source_date():
        # A reproducible id must still differ between days, between maps, and from the old id.
        seed = [source_date(), subject.profile.name, subject.day, subject.name.text]
        seed += [subject.header.text("tracking_id")]
        seed += [statistics.digest for statistics in subject.pixels.layers.values()]
        tracking_id = uuid.uuid5(uuid.NAMESPACE_OID, ascii(seed))
    line = f"{format_timestamp(moment)}: metadata stamped by snowcheck {__version__}"
    return Provenance(moment, str(tracking_id), line)


def _given_values(subject: Subject, request: Request, options: Options) -> dict[Place, Value]:
    given = given_attributes(request)
    for variable, _ in given:
        if variable and variable not in subject.header.variables:
            raise StampError(
                f"cannot set an attribute of {quoted(variable)}: the file has no such variable"
            )
    if request.new_tracking_id or _was_another_file(subject, options):
        given.setdefault((None, "tracking_id"), subject.provenance.tracking_id)
    history = without_our_lines(subject.header.text("history") or "")
    if same(given.get((None, "history")), history):
        del given[None, "history"]  # an earlier stamping set it, and then added its own line
    return given


def _was_another_file(subject: Subject, options: Options) -> bool:
    """A tracking_id belongs to one file, which is of one product, version and day."""
    if not subject.profile.product:
        return False
    header = subject.header
    claimed = parse_product_name((header.text("id") or "").strip(), options.catalog)
    if claimed.profile and claimed.day:
        if claimed.profile.name != subject.profile.name:
            return True
        day_of_time = days_stated(header, subject.product.period).get("time")
        return claimed.day != subject.day and day_of_time == subject.day
    version = parse_version((header.text("product_version") or "").strip())
    return version is not None and version_key(version) != version_key(subject.product.version)


def _outdated_attributes(subject: Subject, request: Request, options: Options) -> Iterator[Edit]:
    """Removes what --set overrules, and the DOI of the release that the file was part of."""
    if not subject.profile.product:
        return
    for layer, variable in present_layers(subject):
        for name in overruled_attributes(variable, layer, request):
            yield SetAttribute(layer.name, name, None)
    if _was_another_version(subject, options):
        yield SetAttribute(None, "doi", None)


def _was_another_version(subject: Subject, options: Options) -> bool:
    """If one of id and product_version gives the new version already, the other is a mistake."""
    header = subject.header
    versions = [parse_version((header.text("product_version") or "").strip())]
    claimed = parse_product_name((header.text("id") or "").strip(), options.catalog).profile
    if claimed and claimed.product:
        versions.append(claimed.product.version)
    stated = [version_key(version) for version in versions if version is not None]
    return bool(stated) and version_key(subject.product.version) not in stated


def _with_given_values(subject: Subject, given: Mapping[Place, Value]) -> Subject:
    """A given value is never replaced. But text becomes numbers where numbers belong."""
    if not given:
        return subject
    subject = _edited(subject, [SetAttribute(*place, value) for place, value in given.items()])
    on_form = Selection.of(["attribute."])
    found = faults_at_a_glance(subject, Depth.HEADER, on_form)
    if not any(_place_of(edit) in given for fault in found for edit in fault.fix):
        return subject
    edits = []
    for fault in judge(subject, Depth.HEADER, on_form):
        for edit in fault.fix:
            # A value gets its right form even if it is wrong in another way too.
            keeps_the_value = isinstance(edit, SetAttribute) and edit.value is not None
            if _place_of(edit) in given and (fault.mendable or keeps_the_value):
                edits.append(edit)
    return _edited(subject, edits)


def _with_fixes(
    subject: Subject, given: Iterable[Place], identity: Mapping[str, str], options: Options
) -> Subject:
    """Applies the fixes of all faults, and judges again until none is left."""
    settled = set(given)
    for _ in range(_MOST_ROUNDS):
        faults = judge(subject, options.depth, options.selection)
        faulty = {
            fault.attribute for fault in faults if not fault.variable and not fault.format_only
        }
        edits: list[Edit] = []
        for name, value in identity.items():
            is_needed = name in faulty or name not in subject.header.attributes
            if is_needed and (None, name) not in settled:
                edits.append(SetAttribute(None, name, value))
                settled.add((None, name))
        edits += [edit for edit in _fixes_of(faults) if _place_of(edit) not in settled]
        if not edits:
            break
        subject = _edited(subject, edits)
    return subject


def _fixes_of(faults: list[Fault]) -> list[Edit]:
    return [edit for fault in faults if fault.mendable for edit in fault.fix]


def _place_of(edit: Edit) -> Place | None:
    if isinstance(edit, SetAttribute):
        return edit.variable, edit.name
    return None


def _with_own_authority(subject: Subject, before: Header) -> Subject:
    """The usual producer's naming_authority stands in until creator_url says whose file it is."""
    name = "naming_authority"
    found = subject.header.text(name)
    is_the_usual = found is not None and found == subject.profile.defaults.get(name)
    if is_the_usual and subject.header.text("creator_url") != before.text("creator_url"):
        return _edited(subject, [SetAttribute(None, name, global_value(subject, name))])
    return subject


def _optional_attributes(subject: Subject, before: Header) -> Iterator[Edit]:
    """What released files have, and no rule asks for. Only a bare variable gets these."""
    if not subject.profile.product:
        return
    layers = {layer.name: layer for layer, _ in present_layers(subject)}
    bare = []
    for name in [*layers, "lat", "lon"]:
        old = before.variables.get(name)
        if old and old.numeric and not {"long_name", "standard_name"} & old.attributes.keys():
            bare.append(name)
    if not bare:
        return
    faulty = {fault.variable for fault in judge(subject, Depth.HEADER) if fault.severity is ERROR}
    for name in bare:
        if name not in faulty:
            yield from _optional_attributes_of(subject, name, layers.get(name))


def _optional_attributes_of(subject: Subject, name: str, layer: Layer | None) -> Iterator[Edit]:
    variable = subject.header.variables[name]
    values: dict[str, Value | None] = {}
    values["actual_range"] = cf_range(subject, variable)
    if layer and layer.flags:
        values["missing_value"] = variable.attributes.get("_FillValue")
    if layer and layer.packed:
        values["add_offset"] = np.array([layer.add_offset], variable.unpacked_dtype)
    for attribute, value in values.items():
        if value is not None and attribute not in variable.attributes:
            yield SetAttribute(name, attribute, value)


def _is_lost(change: Change, after: Header) -> bool:
    """Stamping gives back many of the attributes that converting took away."""
    if change.old is None:
        return False
    if change.attribute is None:
        successor = after.variables.get(change.variable or "")
        return successor is None or declaration(successor) != change.old
    return as_text(plain(after.get(change.variable, change.attribute))) != as_text(change.old)


def _history(subject: Subject, replaced: Iterable[Change]) -> str:
    line = history_line(subject.provenance.history, replaced)
    history = subject.header.text("history")
    # A file that had no history has just been given the bare line by a fix.
    if not history or history is subject.provenance.history:
        return line
    return f"{history.rstrip()}\n{line}"
