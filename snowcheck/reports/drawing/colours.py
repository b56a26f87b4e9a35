"""Gives each point of a map its colour, and makes the legend.

Most snow is thin compared with the range of its layer. So the steps of the colour scale are small
for low values, and grow by about the same factor each. Snow cover has equal steps.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from snowcheck.checks.pixels.coasts import is_measurement
from snowcheck.checks.pixels.grid_1deg import millimetres_per_value
from snowcheck.header.model import Array
from snowcheck.profiles.model import Layer, Product

# From white through yellow and red to purple. The masks are blue, grey and brown.
_SNOW = (
    *("#ffffff", "#fff7c2", "#fee187", "#febf5a", "#fd9a42"),
    *("#f8683c", "#e03557", "#b5177a", "#7d0f8a", "#43006b"),
)
# For snow cover, where most snow is at the top of the range. That is a bright yellow, which stands
# out against cloud and night.
_COVER = (
    *("#6a00a8", "#8f0da4", "#b12a90", "#cc4778", "#e16462"),
    *("#f2844b", "#fca636", "#fdc328", "#fae026", "#ffff66"),
)
_LESS = ("#7f2704", "#c2460a", "#ee7b22", "#fdb063", "#fddcb0")
_MORE = ("#cfe3f3", "#94c1e2", "#4f97cb", "#2066ac", "#08306b")
_BARE = "#5d7f4e"
_FILL = "#14181d"
_UNDEFINED = "#00e676"
_UNREADABLE = "#00b8d4"
_SAME = "#fbfaf5"
_SEA = "#dde4ea"
_NOT_COMPARED = "#b3b8be"
_OTHER_MASK = "#111111"
FAULT = "#e600c8"


class Key(NamedTuple):
    """One line of a legend."""

    label: str
    colour: str


@dataclass(frozen=True)
class Scale:
    """A bar of colours. Each label stands between two of them."""

    title: str
    colours: tuple[str, ...]
    labels: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Painting:
    """For each point of a map, the position of its colour in `colours`."""

    points: Array
    scale: Scale | None = None
    keys: tuple[Key, ...] = ()

    @property
    def colours(self) -> list[str]:
        colours: list[str] = []
        if self.scale:
            colours.extend(self.scale.colours)
        return colours + [key.colour for key in self.keys]

    def painted(self, where: Array, label: str, colour: str) -> Self:
        """Paints over some points. The legend gets the colour only if there are any."""
        if not where.any():
            return self
        points = np.where(where, np.uint8(len(self.colours)), self.points)
        return replace(self, points=points, keys=(*self.keys, Key(label, colour)))


@dataclass(frozen=True, eq=False)
class LayerMap:
    """The stored values of one layer at the points of a map."""

    product: Product
    layer: Layer
    values: Array
    is_fill: Array
    is_unreadable: Array
    is_unknown: Array | None = None  # in a map that was put together from cells

    @property
    def is_measured(self) -> Array:
        return np.asarray(is_measurement(self.values, self.layer) & ~self.is_unreadable)

    @property
    def is_masked(self) -> Array:
        """Where it has a static mask."""
        return np.isin(self.values, [code.value for code in self.layer.masks if code.static])

    @property
    def is_water(self) -> Array:
        codes = [code.value for code in self.layer.masks if code.surface == "water"]
        return np.isin(self.values, codes)


def paint_layer(shown: LayerMap) -> Painting:
    layer = shown.layer
    steps = _steps(shown)
    colours = _SNOW
    if _has_equal_steps(shown):
        colours = _COVER
    scale = Scale(
        f"{layer.name}, {layer.units}",
        colours[: len(steps) + 1],
        tuple(f"{layer.unpack(step):g}" for step in steps),
    )
    painting = Painting(np.digitize(shown.values, steps).astype("u1"), scale)
    if layer.flags:  # A layer of the viewing geometry has none, and its 0 is not special.
        label = "0"
        if layer == shown.product.main_layer:
            label = "No snow (0)"
        painting = painting.painted(shown.is_measured & (shown.values == 0), label, _BARE)
    is_defined = shown.is_measured | shown.is_fill | shown.is_unreadable
    for code in layer.masks:
        has_code = shown.values == code.value
        meaning = code.meaning.replace("_", " ")
        painting = painting.painted(has_code, f"{meaning} ({code.value})", code.colour)
        is_defined |= has_code
    if shown.is_unknown is not None:
        painting = painting.painted(shown.is_unknown, "Not compared", _NOT_COMPARED)
        is_defined |= shown.is_unknown
    painting = painting.painted(shown.is_fill, "Fill", _FILL)
    painting = painting.painted(~is_defined, "Undefined value", _UNDEFINED)
    return painting.painted(shown.is_unreadable, "Unreadable", _UNREADABLE)


def paint_difference(shown: LayerMap, other: LayerMap) -> Painting:
    """The first map minus the second, where both have a measurement."""
    layer = shown.layer
    steps = _difference_steps(shown)
    sizes = [f"{step * layer.scale_factor:g}" for step in steps]
    scale = Scale(
        f"Difference in {layer.name}, {layer.units}",
        (*_LESS[-len(steps) :], _SAME, *_MORE[: len(steps)]),
        (*(f"-{size}" for size in reversed(sizes)), *(f"+{size}" for size in sizes)),
    )
    change = _change_between(shown, other)
    points = len(steps) + np.sign(change) * np.digitize(np.abs(change), steps)
    painting = Painting(points.astype("u1"), scale)
    is_water = shown.is_water & other.is_water
    is_compared = shown.is_measured & other.is_measured
    painting = painting.painted(~is_compared & ~is_water, "Not measured in both", _NOT_COMPARED)
    painting = painting.painted(is_water, "Water", _SEA)
    return painting.painted(_changed_static_masks(shown, other), "Another static mask", _OTHER_MASK)


def paint_outline(shown: LayerMap) -> Painting:
    """Only land and water, as a background for the points at fault."""
    painting = Painting(np.zeros(shown.values.shape, "u1"), keys=(Key("Not at fault", _SAME),))
    return painting.painted(shown.is_water, "Water", _SEA)


def _change_between(shown: LayerMap, other: LayerMap) -> Array:
    """It is 0 where one of the maps has no measurement."""
    is_compared = shown.is_measured & other.is_measured
    values = np.where(is_compared, shown.values, 0).astype("f4")
    return np.asarray(values - np.where(is_compared, other.values, 0))


def _changed_static_masks(shown: LayerMap, other: LayerMap) -> Array:
    """Where one map has a static mask, and the other has a measurement or another such mask."""
    is_masked, other_is_masked = shown.is_masked, other.is_masked
    both_are_known = (is_masked | shown.is_measured) & (other_is_masked | other.is_measured)
    differs = shown.values != other.values
    return np.asarray(both_are_known & (is_masked | other_is_masked) & differs)


def _difference_steps(shown: LayerMap) -> list[float]:
    """In stored values. A change below the first step gets no colour."""
    low, high = shown.layer.measured
    if _has_equal_steps(shown):
        numbers = _round_numbers((1, 2, 3, 5, 7), up_to=max(0.7 * (high - low), 1))
    else:
        numbers = _round_numbers((1, 2, 5), up_to=max((high - low) / 4, 1))
    return numbers[-len(_MORE) :]


def _steps(shown: LayerMap) -> list[float]:
    """The stored values at which the colour changes."""
    low, high = shown.layer.measured
    if _has_equal_steps(shown):
        size = _round_numbers((1, 2, 3, 5), up_to=max((high - low) / 7, 1))[-1]
        steps = [low + number * size for number in range(1, len(_SNOW))]
        return [step for step in steps if step < high]
    numbers = _round_numbers((1, 1.5, 2, 3, 5, 7), up_to=high - 1)
    return [number for number in numbers if number % 1 == 0][-(len(_SNOW) - 1) :]


def _has_equal_steps(shown: LayerMap) -> bool:
    is_uncertainty = shown.layer.name == shown.product.main_layer.uncertainty
    return not is_uncertainty and millimetres_per_value(shown.layer) is None


def _round_numbers(first_digits: Sequence[float], up_to: float) -> list[float]:
    """For the digits 1, 2 and 5, these are 1, 2, 5, 10, 20, 50 and so on."""
    numbers = []
    magnitude = 1
    while magnitude <= up_to:
        numbers += [digit * magnitude for digit in first_digits]
        magnitude *= 10
    return [number for number in numbers if number <= up_to]
