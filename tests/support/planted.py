"""Files with one or two of the planted faults, and the verdicts on them under any setting."""

import copy
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from file_faults import FAULTS
from map_faults import MAP_FAULTS
from products import AVHRR, COARSE, found_in, product, whole
from snowcheck import Severity
from snowcheck.configuration.model import Config, Waiver
from snowcheck.configuration.policy import Policy
from snowcheck.engine.inspection import inspect_path
from snowcheck.engine.notebook import no_notebook
from snowcheck.engine.options import Options, load_catalog
from snowcheck.engine.order import RULES
from snowcheck.engine.selection import Selection

RANKS = {"failed": 0, "review": 1, "passed": 2}


@dataclass(frozen=True, eq=False)
class Planted:
    name: str
    change: object
    profile: str


def _on_maps(change):
    def apply(spec):
        maps = [spec[name].values[0] for name in spec.layers]
        spec.paint(*(np.ascontiguousarray(pixels) for pixels in change(*maps)))

    return apply


def _on_header(change):
    if isinstance(change, dict):
        return lambda spec: spec.set(change)
    return change


PLANTED = [
    *(
        Planted(f"{rule}-{number}", _on_header(change), profile[0] if profile else AVHRR)
        for number, (rule, _, _, change, _, *profile) in enumerate(FAULTS)
    ),
    *(
        Planted(f"{rule}-map-{number}", _on_maps(change), COARSE)
        for number, (change, rule, *_) in enumerate(MAP_FAULTS)
    ),
]


@cache
def _correct(profile):
    if profile != COARSE:
        return product(profile)
    spec = whole(COARSE, "1993-03-01")
    for name in spec.layers:  # or every change to a map would also be one to its header
        del spec[name].attrs["actual_range"]
    return spec


def with_faults(profile, *faults):
    spec = copy.deepcopy(_correct(profile))
    for fault in faults:
        fault.change(spec)
    return spec


def _parts(spec):
    parts = {("name",): spec.name, **{("dimension", name): size for name, size in spec.dims.items()}}
    parts |= {("", name): value for name, value in spec.attrs.items()}
    for name, var in spec.variables.items():
        parts |= {(name, key): value for key, value in var.attrs.items()}
        parts |= {
            (name, "type"): str((var.dtype, var.storage)),
            (name, "values"): var.values,
            (name, "pixels"): str(var.pixels),
        }
    return parts


def _differences(one, other):
    before, after = _parts(one), _parts(other)
    return {part for part in before.keys() | after.keys() if not _same(before.get(part), after.get(part))}


def _same(one, other):
    one, other = np.asarray(one), np.asarray(other)
    return one.dtype == other.dtype and np.array_equal(one, other, equal_nan=one.dtype.kind == other.dtype.kind == "f")


def can_be_added(profile, first, second):
    """Whether both faults fit the product, and neither undoes or replaces the other."""
    try:
        both, reverse = with_faults(profile, first, second), with_faults(profile, second, first)
    except (KeyError, TypeError, IndexError, ValueError):
        return False
    if any(row >= both.dims["lat"] for var in both.variables.values() for row, _ in var.pixels):
        return False
    others = [_correct(profile), with_faults(profile, first), with_faults(profile, second)]
    if _differences(both, reverse) or not all(_differences(both, other) for other in others):
        return False
    # A change to latitude's direction is no fault by itself. It turns a painted map, or suits a GeoTransform.
    return "lat" not in both.variables or not both["lat"].values[0] > both["lat"].values[-1] or profile != COARSE


@cache
def _options():
    return Options(load_catalog())


def all_findings(path):
    """The report before any setting is applied."""
    return inspect_path(str(path), no_notebook(), _options())[0].report


@dataclass(frozen=True)
class Setting:
    kind: str  # none, waive, ignore, lower or select
    rules: tuple = ()
    strict: bool = False

    def applied_to(self, report):
        ids = frozenset(rule for rule in self.rules if not RULES[rule].cannot_be_ignored)
        config, selection = Config(strict=self.strict), Selection()
        if self.kind == "waive":
            waiver = Waiver("", "*", "accepted", None, None, ids, Path(), "here")
            config = Config(strict=self.strict, waivers=(waiver,))
        elif self.kind == "lower":
            config = Config(strict=self.strict, severities=dict.fromkeys(ids, Severity.NOTE))
        elif self.kind == "ignore":
            selection = Selection.of(ignore=ids)
        elif self.kind == "select":
            selection = Selection.of(select=self.rules)
        return Policy(config, selection).on_report(report)


def settings_for(*reports):
    """No setting, each rule with a finding in turn, and all the rules of each report together."""
    by_report = [tuple(sorted({finding.rule for finding in report.findings})) for report in reports]
    choices = {*by_report, *((rule,) for rules in by_report for rule in rules)}
    for strict in (False, True):
        yield Setting("none", (), strict)
        for kind in ("waive", "ignore", "lower", "select"):
            yield from (Setting(kind, rules, strict) for rules in sorted(choices) if rules)


def where_a_fault_helps(alone, other, together):
    """The settings under which law 1 is broken: `together` has the fault of `alone`, and that of `other`."""
    broken = []
    own_rules = {finding.rule for finding in found_in(alone) if not finding.causes and finding.severity != "note"}
    for setting in settings_for(alone, other, together):
        # The first fault has to count, or there is nothing that the second could hide.
        if setting.kind != "none" and (setting.kind == "select") == own_rules.isdisjoint(setting.rules):
            continue
        before, after = setting.applied_to(alone), setting.applied_to(together)
        says_what_could_not_run = after.verdict == "review" and after.skipped
        if RANKS[after.verdict] > RANKS[before.verdict] and not says_what_could_not_run:
            broken.append(setting)
    return broken


def where_a_setting_reaches_too_far(report):
    """The settings under which law 2 is broken."""
    plain = Setting("none").applied_to(report)
    broken = []
    for setting in settings_for(report):
        if setting.kind == "select":
            continue
        changed = setting.applied_to(report)
        others = {finding for finding in plain.findings if finding.rule not in setting.rules}
        passes_unchecked = changed.verdict == "passed" and any(entry.by_fault for entry in changed.skipped)
        if not others <= set(changed.findings) or passes_unchecked:
            broken.append(setting)
    return broken
