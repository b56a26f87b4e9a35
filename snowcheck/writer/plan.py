"""Decides what to change, without touching a file.

A plan is the fixes that the checks attach to their own findings, so the two cannot disagree.
"""

import re
import uuid
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from snowcheck.checks.cf.actual_range import true_ranges
from snowcheck.checks.expected import global_value, present_layers
from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import ERROR, Depth
from snowcheck.checks.subject import Provenance, Subject
from snowcheck.common.errors import StampError, UsageError
from snowcheck.common.isotime import format_timestamp, now, source_date
from snowcheck.common.wording import quoted
from snowcheck.engine.judge import judge
from snowcheck.engine.options import Options
from snowcheck.engine.selection import Selection
from snowcheck.header.edits import Edit, SetAttribute, edited
from snowcheck.header.model import Header, Place, Value, same, to_value
from snowcheck.profiles.identify import days_stated
from snowcheck.profiles.model import version_key
from snowcheck.profiles.names import parse_product_name, parse_version
from snowcheck.version import __version__
from snowcheck.writer.differences import differences, plain
from snowcheck.writer.history import as_text, history_line, replaced_values, without_our_lines
from snowcheck.writer.model import Change, Request

_ROUNDS = 6  # a fix can uncover a fault that it hid, as a missing scale_factor hides actual_range


@dataclass(frozen=True)
class Plan:
    result: Subject  # the file as it will be
    edits: tuple[Edit, ...]
    changes: tuple[Change, ...]
    replaced: tuple[Change, ...]


def plan(subject: Subject, request: Request, options: Options, converted: tuple[Change, ...] = ()) -> Plan:
    """`converted` are the changes that have made this file of another."""
    before = subject.header
    subject = replace(subject, provenance=_provenance(subject))
    given = _given(subject, request, options)
    subject = _with(subject, [SetAttribute(*place, value) for place, value in given.items()])
    # A given value is never replaced, but it is put in the right form: text becomes numbers where they belong.
    tidied = judge(subject, Depth.HEADER, Selection.of(["attribute."]))
    subject = _with(subject, [edit for edit in _mends(tidied) if _place(edit) in given])
    subject = _mended(subject, set(given), request.identity, options)
    subject = _with(
        subject, list(_own_authority(subject, before, {*given, *((None, name) for name in request.identity)}))
    )
    subject = _with(subject, list(_optional_attributes(subject, before)))
    replaced = replaced_values((change for _, change in differences(before, subject.header)), before, subject.header)
    replaced = (*(change for change in converted if _is_lost(change, subject.header)), *replaced)
    if any(differences(before, subject.header)):
        subject = _with(subject, [SetAttribute(None, "history", _history(subject, replaced))])
    pairs = list(differences(before, subject.header))
    return Plan(subject, tuple(edit for edit, _ in pairs), (*converted, *(change for _, change in pairs)), replaced)


def _is_lost(change: Change, after: Header) -> bool:
    """Stamping gives many attributes back that converting took away."""
    restored = change.attribute and as_text(plain(after.get(change.variable, change.attribute))) == as_text(change.old)
    return change.old is not None and not restored


def _history(s: Subject, replaced: tuple[Change, ...]) -> str:
    line, history = history_line(s.provenance.history, replaced), s.header.text("history")
    # A file that had no history has just been given the bare line.
    return f"{history.rstrip()}\n{line}" if history and history is not s.provenance.history else line


def require_valid(request: Request) -> None:
    """Raises now what would be wrong for every file of a batch."""
    parse_assignments(request.attributes)
    source_date()
    if request.names and not request.convert:
        raise UsageError("--map (names=) goes with --convert")
    if request.convert and request.output_dir is None:
        raise UsageError("--convert never writes in place, so it needs --output-dir (output_dir=)")


def _given(s: Subject, request: Request, options: Options) -> dict[Place, Value]:
    given = parse_assignments(request.attributes)
    if absent := [variable for variable, _ in given if variable and variable not in s.header.variables]:
        raise StampError(f"cannot set an attribute of {quoted(absent[0])}: the file has no such variable")
    if request.new_tracking_id or _was_another_file(s, options):
        given.setdefault((None, "tracking_id"), s.provenance.tracking_id)
    if same(given.get((None, "history")), without_our_lines(s.header.text("history") or "")):
        del given[None, "history"]  # set by an earlier stamping, which then added its line
    return given


def _was_another_file(s: Subject, options: Options) -> bool:
    """A tracking_id belongs to one file: of one product, version and day."""
    if not s.profile.product:
        return False
    claimed = parse_product_name((s.header.text("id") or "").strip(), options.catalog)
    if claimed.profile and claimed.day:
        return claimed.profile.name != s.profile.name or (
            claimed.day != s.day and days_stated(s.header).get("time") == s.day
        )
    version = parse_version((s.header.text("product_version") or "").strip())
    return version is not None and version_key(version) != version_key(s.product.version)


def _own_authority(s: Subject, before: Header, supplied: set[Place]) -> Iterator[Edit]:
    """The usual producer's naming_authority stands in only until creator_url says whose file this is."""
    name = "naming_authority"
    is_usual = s.header.text(name) == s.profile.defaults.get(name) and name in s.header.attributes
    if is_usual and (None, name) not in supplied and s.header.text("creator_url") != before.text("creator_url"):
        yield SetAttribute(None, name, global_value(s, name))


def parse_assignments(attributes: Mapping[str, object]) -> dict[Place, Value]:
    """Names are those of global attributes, or VARIABLE:ATTRIBUTE."""
    parsed: dict[Place, Value] = {}
    for key, given in attributes.items():
        if not (match := re.fullmatch(r"(?:([^:]+):)?([A-Za-z]\w{0,200})", key, re.ASCII)):
            raise UsageError(
                f"cannot set {quoted(key)}: a name starts with a letter (_FillValue and its like are not set by hand)"
            )
        if given is None or isinstance(given, Mapping | bool):
            raise UsageError(f"cannot set {quoted(key)} to {given!r}: expected text or numbers")
        value = to_value(given.isoformat() if isinstance(given, date) else given)
        if isinstance(value, tuple):  # NC_CHAR holds one text
            value = (" " if match[1] else ", ").join(value)
        if isinstance(value, np.ndarray) and value.dtype == "i8" and (np.abs(value) < 2**31).all():
            value = value.astype("i4")  # CF allows 64 bits only from 1.9
        parsed[match[1], match[2]] = value
    return parsed


def _provenance(s: Subject) -> Provenance:
    fixed = source_date()
    moment = now()
    # A reproducible id still differs between days, between maps, and from the one it replaces.
    seed = [fixed, s.profile.name, s.day, s.name.text, s.header.text("tracking_id")]
    seed += [statistics.digest for statistics in s.pixels.layers.values()]
    tracking_id = uuid.uuid5(uuid.NAMESPACE_OID, ascii(seed)) if fixed else uuid.uuid4()
    line = f"{format_timestamp(moment)}: metadata stamped by snowcheck {__version__}"
    return Provenance(moment, str(tracking_id), line)


def _with(subject: Subject, edits: list[Edit]) -> Subject:
    header = edited(subject.header, edits)
    return replace(subject, header=header, as_read=header)


def _place(edit: Edit) -> Place | None:
    return (edit.variable, edit.name) if isinstance(edit, SetAttribute) else None


def _mends(faults: list[Fault]) -> list[Edit]:
    return [edit for fault in faults if fault.mendable for edit in fault.fix]


def _mended(subject: Subject, settled: set[Place], identity: Mapping[str, str], options: Options) -> Subject:
    for _ in range(_ROUNDS):
        faults = judge(subject, options.depth, options.selection)
        faulty = {fault.attribute for fault in faults if fault.variable is None and not fault.form_only}
        edits: list[Edit] = []
        for name, value in identity.items():
            if (None, name) not in settled and (name in faulty or name not in subject.header.attributes):
                edits.append(SetAttribute(None, name, value))
                settled.add((None, name))
        edits += [edit for edit in _mends(faults) if _place(edit) not in settled]
        if not edits:
            break
        subject = _with(subject, edits)
    return subject


def _optional_attributes(s: Subject, before: Header) -> Iterator[Edit]:
    """What released files have and no rule asks for. It goes only on variables that had no description."""
    if not s.profile.product:
        return
    remaining = {fault.variable for fault in judge(s, Depth.HEADER) if fault.severity is ERROR}
    layers = {layer.name: layer for layer, _ in present_layers(s)}
    for name in [*layers, "lat", "lon"]:
        old = before.variables.get(name)
        if old is None or not old.numeric or name in remaining or {"long_name", "standard_name"} & set(old.attributes):
            continue
        variable = s.header.variables[name]
        extras: dict[str, Value | None] = {"actual_range": next(iter(true_ranges(s, variable)), None)}
        if name in layers and layers[name].flags:
            extras["missing_value"] = variable.attributes.get("_FillValue")
        if name in layers and layers[name].packed:
            extras["add_offset"] = np.array([layers[name].add_offset], variable.unpacked_dtype)
        for attribute, value in extras.items():
            if value is not None and attribute not in variable.attributes:
                yield SetAttribute(name, attribute, value)
