"""Measures a file: the one step that reads its pixels.

The cache keeps the result apart from the findings. So a file can be judged again, with another
rule set or after stamping, without reading a pixel.

The coarse maps are too large to keep for every file. So the rules that look at them run in this
step, and the measurement holds their outcome. They get only the facts in `_bare_subject`, and the
`basis` of a measurement is made from the same facts. A measurement therefore cannot depend on
anything that its basis leaves out.
"""

import hashlib
import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from snowcheck.checks.expected import present_layers
from snowcheck.checks.file import container
from snowcheck.checks.grid_fit import HORIZONTAL_AXES, axis_values
from snowcheck.checks.pixels.figures import figures_of
from snowcheck.checks.pixels.grid_1deg import grid_1deg_of
from snowcheck.checks.pixels.layers import codings
from snowcheck.checks.rule import Rule
from snowcheck.checks.subject import Subject
from snowcheck.engine.order import MAP_RULES
from snowcheck.engine.outcome import Outcome, run_rule
from snowcheck.header.model import Header, Variable, type_name
from snowcheck.pixels.scan import scan
from snowcheck.pixels.sharing import Cores
from snowcheck.pixels.statistics import LayerStatistics, Pixels, PixelSet
from snowcheck.profiles.bare import bare_profile
from snowcheck.profiles.names import Name
from snowcheck.reading.patches import Readable

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Measurement:
    basis: str  # a digest of all that it depends on, besides the stored pixels
    pixels: Pixels  # the exact counts, without the coarse maps
    map_outcomes: Mapping[str, Outcome]  # by the id of each rule on the map
    figures: bytes | None  # for the rules across files, as DayFigures packs them

    @property
    def is_complete(self) -> bool:
        """Whether every pixel was read and every rule worked. If not, a second try may differ."""
        if self.pixels.refused:
            return False
        if any(statistics.damaged for statistics in self.pixels.layers.values()):
            return False
        for outcome in self.map_outcomes.values():
            if any(fault.rule == container.rule_failed.id for fault in outcome.faults):
                return False
        return True


NOT_MEASURED = Measurement("", Pixels(), {}, None)


def measure(subject: Subject, reader: Readable, cores: Cores) -> Measurement:
    pixels = _scanned(subject, reader, cores)
    bare = _with_maps(_bare_subject(subject), pixels)
    figures = None
    with np.errstate(all="ignore"):
        outcomes = {rule.id: _outcome_of(rule, bare) for rule in MAP_RULES if rule.check}
        if bare.grid_1deg:
            figures = figures_of(bare.grid_1deg, bare.product).pack()
    return Measurement(basis_of(subject), _without_maps(pixels), outcomes, figures)


def _outcome_of(rule: Rule, subject: Subject) -> Outcome:
    """The marks of a fault are too large to keep. The HTML page runs the rule again for them."""
    outcome = run_rule(rule, subject)
    return outcome._replace(faults=[replace(fault, marks=None) for fault in outcome.faults])


def _scanned(subject: Subject, reader: Readable, cores: Cores) -> Pixels:
    pixels = scan(reader, codings(subject), cores)
    for name, reason in pixels.slow.items():
        _log.info("%s: %s takes the slow path, because %s", subject.name.text, name, reason)
    return pixels


def _with_maps(subject: Subject, pixels: Pixels) -> Subject:
    grid_1deg = None
    if subject.profile.product:
        grid_1deg = grid_1deg_of(subject.product, subject.header, pixels)
    return replace(subject, pixels=pixels, grid_1deg=grid_1deg)


def basis_of(subject: Subject) -> str:
    """Two subjects with the same stored pixels and the same basis give the same measurement."""
    bare = _bare_subject(subject)
    layer_codings = codings(subject)
    layer_names = {coding.name for coding in layer_codings}
    facts: list[object] = [bare.profile, bare.day, bare.whole_grid, layer_codings]
    for name, variable in sorted(subject.header.variables.items()):
        if name not in layer_names and _needs_its_range(variable):
            has_fill_value = "_FillValue" in variable.attributes
            facts += [name, variable.dtype, variable.valid_range, variable.missing, has_fill_value]

    digest = hashlib.sha256(ascii(facts).encode())
    for variable in bare.header.variables.values():
        layout = (variable.name, variable.type, variable.dimensions, variable.shape)
        digest.update(ascii(layout).encode())
        if variable.values is not None:
            digest.update(variable.values.tobytes())
    return digest.hexdigest()


def _needs_its_range(variable: Variable) -> bool:
    """Whether the pass over the pixels finds the range of a variable that is no layer."""
    return variable.numeric and variable.values is None and "actual_range" in variable.attributes


def _bare_subject(subject: Subject) -> Subject:
    """The subject without its name, its attributes, and all that a profile says about those."""
    profile = bare_profile(subject.profile)
    if not subject.profile.product:
        return Subject(Name(""), profile, day=None)
    header = _bare_header(subject)
    return Subject(Name(""), profile, subject.day, header, header, whole_grid=subject.whole_grid)


def _bare_header(subject: Subject) -> Header:
    """The type and the shape of each layer, and the values of lat and lon."""
    variables = {}
    for layer in subject.product.layers:
        variable = subject.header.variables.get(layer.name)
        if variable:
            variables[layer.name] = Variable(
                layer.name, variable.type, variable.dimensions, variable.shape
            )
    for layer, variable in present_layers(subject):  # _Unsigned can change the type of a number
        variables[layer.name] = replace(variables[layer.name], type=type_name(variable.dtype))
    for axis in HORIZONTAL_AXES:
        values = axis_values(subject.header, axis)
        if values is not None:
            variables[axis] = Variable(axis, "double", (axis,), values.shape, values=values)
    dimensions: dict[str, int] = {}
    for variable in variables.values():
        dimensions.update(zip(variable.dimensions, variable.shape, strict=True))
    return Header("", dimensions, variables, {})


def _without_maps(pixels: Pixels) -> Pixels:
    layers = {name: _counts_of(statistics) for name, statistics in pixels.layers.items()}
    return replace(pixels, layers=layers, slow={})


def _counts_of(statistics: LayerStatistics) -> LayerStatistics:
    strays = {value: replace(pixels, marks=None) for value, pixels in statistics.strays.items()}
    return replace(
        statistics,
        strays=strays,
        stray=_without_marks(statistics.stray),
        mismatched=_without_marks(statistics.mismatched),
        southern=_without_marks(statistics.southern),
        grid_half_deg=None,
    )


def _without_marks(pixels: PixelSet | None) -> PixelSet | None:
    if pixels is None:
        return None
    return replace(pixels, marks=None)
