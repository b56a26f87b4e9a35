"""The parts of a file without which a rule cannot run.

A rule calls one of these functions to get what it looks at. If the file lacks that part, the
function raises CannotRun, and the report lists the rule as skipped. If it lacks only the attribute
that the rule is about, nothing goes unchecked, and the function raises NothingToCheck.

They look only at the file, and never at the findings of other rules.
"""

from collections.abc import Iterator
from datetime import date

from snowcheck.checks.expected import present_layers
from snowcheck.checks.grid_fit import axis_values
from snowcheck.checks.pixels.best_fit import is_turned, orientation_of
from snowcheck.checks.pixels.grid_1deg import Grid1Deg, covers_the_globe
from snowcheck.checks.pixels.layers import scanned_layers
from snowcheck.checks.subject import Subject
from snowcheck.common import units
from snowcheck.header.model import Array, Variable
from snowcheck.pixels.statistics import LayerStatistics
from snowcheck.profiles.model import Layer

NO_TIME = "the file has no time variable with one number"
OTHER_GRID_SIZE = "the grid has another size than the product's"


class CannotRun(Exception):
    """The rule cannot do all of its work on this file. The faults that it found so far count."""

    def __init__(self, reason: str, *, by_fault: bool = True) -> None:
        super().__init__(reason)
        self.reason = reason
        self.by_fault = by_fault  # False if the file is correct, as a sample is


class NothingToCheck(Exception):
    """The rule is about something that is not there, so it has neither passed nor been skipped."""


def any_attribute(subject: Subject) -> None:
    if not any(attributes for _, attributes in subject.header.owners()):
        raise NothingToCheck


def global_attributes(subject: Subject, *names: str) -> None:
    """Stops the rule if the file has none of these attributes. global.missing reports that."""
    if subject.header.attributes.keys().isdisjoint(names):
        raise NothingToCheck


def global_text(subject: Subject, name: str) -> str:
    """The text of a global attribute."""
    text = subject.header.text(name)
    if text is None:
        raise NothingToCheck
    return text


def variables(subject: Subject) -> list[Variable]:
    if not subject.header.variables:
        raise CannotRun("the file has no variables")
    return list(subject.header.variables.values())


def layers(subject: Subject) -> Iterator[tuple[Layer, Variable]]:
    """Each layer of the product that the file has. After the last, it calls `main_layers`."""
    yield from present_layers(subject)
    main_layers(subject)


def main_layers(subject: Subject) -> None:
    """A rule on all layers has not done its work without the main layer and its uncertainty."""
    for name in _names_of_main_layers(subject):
        variable = subject.header.variables.get(name)
        if variable is None or not variable.numeric:
            raise CannotRun(f"the file has no layer {name}")


def _names_of_main_layers(subject: Subject) -> list[str]:
    main_layer = subject.product.main_layer
    if main_layer.uncertainty:
        return [main_layer.name, main_layer.uncertainty]
    return [main_layer.name]


def coordinate(subject: Subject, axis: str) -> Array:
    """The values of lat or lon. They are as many as the product's grid has."""
    values = axis_values(subject.header, axis)
    if values is None:
        raise CannotRun(f"the file has no coordinate {axis}")
    if values.size != subject.product.grid.size(axis):
        raise CannotRun(OTHER_GRID_SIZE)
    return values


def time(subject: Subject) -> Variable:
    """The time variable. It has one value, and units that can be read."""
    variable = subject.header.variables.get("time")
    if variable is None or variable.values is None or variable.size != 1:
        raise CannotRun(NO_TIME)
    if not units.readable_time(variable.text("units") or ""):
        raise CannotRun("the units of time cannot be read")
    return variable


def day(subject: Subject) -> date:
    if subject.day is None:
        raise CannotRun("the day of the file is not known")
    return subject.day


def pixels(subject: Subject) -> Iterator[tuple[Layer, Variable, LayerStatistics]]:
    """Each layer whose pixels were read. After the last, it calls `main_pixels`."""
    yield from scanned_layers(subject)
    main_pixels(subject)


def main_pixels(subject: Subject) -> None:
    """The same as `main_layers`, for a rule on pixels."""
    main_layers(subject)
    for name in _names_of_main_layers(subject):
        if name not in subject.pixels.layers:
            raise CannotRun(f"{name} cannot be read as a map")


def pixels_of(subject: Subject, name: str) -> LayerStatistics:
    """The statistics of one layer, of which every pixel was read."""
    if name not in subject.header.variables:
        raise CannotRun(f"the file has no layer {name}")
    if name not in subject.pixels.layers:
        raise CannotRun(f"{name} cannot be read as a map")
    if subject.pixels.layers[name].damaged:
        raise CannotRun(f"{name} is damaged")
    return subject.pixels.layers[name]


def whole_product(subject: Subject) -> None:
    """Stops a rule that needs the whole map, if the file is only a sample of it or is CDL."""
    if subject.whole_grid or subject.declared_only:
        raise CannotRun("the file is a sample, and not a whole map", by_fault=False)


def world_map(subject: Subject) -> Grid1Deg:
    """The main layer, as one map of the whole world."""
    whole_product(subject)
    if not covers_the_globe(subject.product.grid):
        raise CannotRun("the product covers only a region", by_fault=False)
    name = subject.product.main_layer.name
    pixels_of(subject, name)
    if subject.grid_1deg is None:
        raise CannotRun(f"{name} is not one map on the product's grid")
    return subject.grid_1deg


def upright_map(subject: Subject) -> Grid1Deg:
    """The world map, for rules that have to know where on Earth each point is."""
    grid = world_map(subject)
    fit, _ = orientation_of(subject, grid.layer, grid.surface)
    if is_turned(fit, subject.thresholds):
        raise CannotRun(f"the map in {grid.layer.name} is upside down, mirrored or shifted")
    return grid


def uncertainty_map(subject: Subject) -> tuple[Layer, Array]:
    """The uncertainty layer, with its values at the points of `world_map`."""
    grid = world_map(subject)
    layer = grid.uncertainty_layer
    if layer is None:
        raise CannotRun("the product has no uncertainty layer", by_fault=False)
    pixels_of(subject, layer.name)
    if grid.uncertainty is None:
        raise CannotRun(f"{layer.name} is not one map on the product's grid")
    return layer, grid.uncertainty
