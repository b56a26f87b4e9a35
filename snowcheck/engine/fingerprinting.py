"""Gives each fault its fingerprint, by which a waiver or a later run knows it again.

A fingerprint is made of the rule, the variable and the attribute, and of the evidence:

    a fault in the pixels    the day, and a digest of the pixels
    a fault in an attribute  its value, and the value that it should have
    any other fault          the values that the message gives, and the form of the variable
    a fault across files     its days with their pixels, or its files with the facts compared

The words of a message and the folder of a file are never part of it. Users keep fingerprints in
their configuration, so a change to this module makes their waivers lapse.
"""

import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import Depth
from snowcheck.checks.series.facts import SeriesFacts
from snowcheck.checks.series.model import CheckedFile
from snowcheck.checks.subject import Subject
from snowcheck.common.findings import Finding
from snowcheck.common.fingerprints import fingerprint_of, values_in
from snowcheck.engine.digests import as_plain_value, pixel_digest
from snowcheck.engine.order import RULES
from snowcheck.header.edits import SetAttribute
from snowcheck.header.model import label

# These rules look at one layer alone. For all other rules on pixels, every layer counts.
_ON_ONE_LAYER = {"pixels.actual-range", "pixels.damaged", "pixels.undefined-code"}

# What each rule across files compares in the headers.
_FACTS_COMPARED: Mapping[str, Callable[[SeriesFacts, Fault], object]] = {
    "batch.tracking-id": lambda facts, _: facts.tracking_id,
    "batch.attribute-drift": lambda facts, fault: _constant_of(facts, fault),
    "batch.structure": lambda facts, _: facts.structure,
    "batch.coordinates": lambda facts, _: facts.coordinates,
    "batch.chunks": lambda facts, _: facts.chunks,
}


def fingerprints_in_file(faults: Sequence[Fault], subject: Subject) -> list[str]:
    """For the faults that one rule found in one file."""
    return _told_apart(faults, [_evidence_in_file(fault, subject) for fault in faults])


def fingerprints_across_files(
    faults: Sequence[Fault], files: Mapping[str, CheckedFile]
) -> list[str]:
    """`files` are the checked files, by path."""
    return _told_apart(faults, [_evidence_across_files(fault, files) for fault in faults])


def with_a_fingerprint(finding: Finding) -> Finding:
    """A finding on CDL text, or on a file that cannot be read, has only the values it names."""
    if finding.fingerprint:
        return finding
    return replace(finding, fingerprint=fingerprint_of(*finding.key, values_in(finding.message)))


def _told_apart(faults: Sequence[Fault], evidence: Sequence[object]) -> list[str]:
    """Faults with the same evidence, such as two regions of one map, are numbered.

    Their total counts too. So if one of them goes away, no other can take over its waiver.
    """
    fingerprints = []
    for fault, facts in zip(faults, evidence, strict=True):
        fingerprints.append(fingerprint_of(*fault.key, str(fault.severity), facts))
    totals = Counter(fingerprints)
    seen: Counter[str] = Counter()
    for position, fingerprint in enumerate(fingerprints):
        if totals[fingerprint] > 1:
            seen[fingerprint] += 1
            number = seen[fingerprint], totals[fingerprint]
            fingerprints[position] = fingerprint_of(fingerprint, number)
    return fingerprints


def _evidence_in_file(fault: Fault, subject: Subject) -> object:
    if RULES[fault.rule].depth is Depth.PIXELS:
        return _evidence_in_pixels(fault, subject)
    if fault.attribute:
        return _evidence_in_attribute(fault, subject)
    if fault.found is not None or fault.condition is not None:
        return fault.found, fault.condition
    variable = subject.as_read.variables.get(fault.variable or "")
    form = None
    if variable:
        form = variable.type, variable.dimensions, variable.shape
    return values_in(fault.message), form, _edited_attributes(fault)


def _evidence_in_pixels(fault: Fault, subject: Subject) -> object:
    layer_names = None
    if fault.rule in _ON_ONE_LAYER:
        layer_names = [fault.variable or ""]
    return str(subject.day), fault.found, pixel_digest(subject.pixels, layer_names)


def _evidence_in_attribute(fault: Fault, subject: Subject) -> object:
    if fault.condition == "absent":
        return None  # What stamping would write may depend on other attributes.
    found = as_plain_value(subject.header.get(fault.variable, fault.attribute or ""))
    right = [as_plain_value(edit.value) for edit in fault.fix if isinstance(edit, SetAttribute)]
    return found, right


def _edited_attributes(fault: Fault) -> list[str]:
    """One fault may be about several attributes. Its fix says which they are."""
    edits = [edit for edit in fault.fix if isinstance(edit, SetAttribute)]
    return sorted(label(edit.variable, edit.name) for edit in edits)


def _evidence_across_files(fault: Fault, files: Mapping[str, CheckedFile]) -> object:
    if not fault.files:
        return sorted({str(files[path].report.profile) for path in fault.concerns if path in files})
    # A day without a file has only the name that its file would have.
    evidence = [ascii(os.path.basename(path)) for path in fault.files if path not in files]
    evidence += [ascii(_evidence_of(files[path], fault)) for path in fault.files if path in files]
    return fault.count, sorted(evidence)


def _evidence_of(file: CheckedFile, fault: Fault) -> object:
    if RULES[fault.rule].depth is Depth.PIXELS:
        return str(file.named_day), file.report.pixel_digest
    name = os.path.basename(file.path)
    if fault.rule in _FACTS_COMPARED:
        return name, _FACTS_COMPARED[fault.rule](file.facts, fault)
    return name


def _constant_of(facts: SeriesFacts, fault: Fault) -> str | None:
    return dict(facts.constants).get(label(fault.variable, fault.attribute or ""))
