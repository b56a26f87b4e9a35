"""The resolved facts of one product and version."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from snowcheck.common.ranges import Range
from snowcheck.profiles.periods import FilePeriod
from snowcheck.profiles.plausibility import Plausibility

Version = tuple[int, int]


class Span(NamedTuple):
    """Both days are included."""

    first: date
    last: date


def version_key(text: str) -> Version:
    """A version as two numbers, so that 1.10 sorts after 1.9."""
    major, _, minor = text.partition(".")
    return int(major), int(minor or 0)


@dataclass(frozen=True)
class Code:
    """A pixel value that is a flag, such as cloud or water."""

    value: int
    meaning: str
    surface: str | None = None  # what it proves about the place: "water" or "land"
    static: bool = False  # the same on every day of a series
    gap: bool = False  # a retrieval is missing where one was expected (not cloud or night)
    no_orbit: bool = False  # the gap is a place that no orbit covered
    colour: str = "#c060c0"
    also: tuple[str, ...] = ()  # the documents' words for it


@dataclass(frozen=True)
class Layer:
    """A variable that holds a map, as the product defines it."""

    name: str
    long_name: str
    type: str  # as CDL spells it
    fill: int
    units: str
    valid_range: Range[int]
    measured: Range[int]  # the stored values that are measurements
    flags: tuple[Code, ...] = ()
    documented_range: Range[int] | None = None  # where a document differs from the released files
    standard_name: str | None = None
    name_table: int = 0
    any_fill: bool = False
    scale_factor: float = 1.0
    add_offset: float = 0.0
    northern: bool = False
    only_flags: bool = False  # if so, `measured` is just its lowest flag, and `units` may be empty
    uncertainty: str | None = None  # the layer that gives this one's uncertainty
    source: str = ""

    @property
    def packed(self) -> bool:
        return (self.scale_factor, self.add_offset) != (1, 0)

    def unpack(self, stored: float) -> float:
        """A stored value in the units of the layer."""
        return stored * self.scale_factor + self.add_offset

    @property
    def masks(self) -> tuple[Code, ...]:
        """The flags that stand for no measurement."""
        low, high = self.measured
        return tuple(code for code in self.flags if not low <= code.value <= high)


@dataclass(frozen=True)
class Grid:
    step: float
    south: float
    north: float
    west: float
    east: float
    time_units: str

    def extent(self, axis: str) -> tuple[float, float]:
        if axis == "lat":
            return self.south, self.north
        return self.west, self.east

    def size(self, axis: str) -> int:
        low, high = self.extent(axis)
        return round((high - low) / self.step)


@dataclass(frozen=True)
class Crs:
    variable: str
    name: str
    epsg: int
    semi_major_axis: float
    inverse_flattening: float
    datum: str


@dataclass(frozen=True)
class Summer:
    """A yearly break, as (month, day) pairs."""

    core: tuple[tuple[int, int], ...]
    within: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Calendar:
    """The days on which a product has files. For a monthly product, they are whole months."""

    start: date
    end: date | None
    first: date | None  # the platform's span
    last: date | None
    gaps: tuple[Span, ...]
    every_second_day_until: date | None
    summer: Summer | None
    complete: bool  # whether a missing day is an error
    files: int | None  # how many were released, where the gaps do not tell
    joined: bool  # whether the family's products form one record


@dataclass(frozen=True)
class Deviation:
    """A defect that a release is known to have."""

    rule: str
    reason: str
    variables: tuple[str, ...] = ()
    attribute: str | None = None
    found: str | None = None
    pattern: str | None = None
    condition: str | None = None
    unconfirmed: bool = False  # no defect is known, but only a document supports the rule

    def covers(
        self,
        rule: str,
        variable: str | None,
        attribute: str | None,
        found: str | None,
        condition: str | None,
    ) -> bool:
        if rule != self.rule or attribute != self.attribute:
            return False
        variables = self.variables or (None,)  # without variables, it is about the file itself
        if variable not in variables:
            return False
        if self.condition is not None:
            return condition == self.condition
        if self.pattern is not None:
            return found is not None and re.fullmatch(self.pattern, found) is not None
        return found == self.found


@dataclass(frozen=True)
class Product:
    """What a snow product adds to the standards."""

    family: str
    project: str
    level: str
    data_type: str
    string: str  # the product string, as this version spells it
    version: str
    follows: str | None  # the version that stands in for an unknown one, or for a planned product
    doi: str | None
    other_dois: Mapping[str, str]  # DOI in lower case -> the release that owns it
    cf: str
    terms: Mapping[str, tuple[str, ...]]  # platform and sensor, as stamping writes them
    accepted: Mapping[str, tuple[str, ...]]  # platform and sensor, all that a file may give
    doubtful: Mapping[str, tuple[str, ...]]  # terms that are probably wrong
    grid: Grid
    period: FilePeriod
    crs: Crs
    layers: tuple[Layer, ...]  # the main layer first
    reserved: Mapping[int, str]
    calendar: Calendar
    twins: tuple[str, ...]
    constant: tuple[str, ...]
    plausibility: Plausibility

    @property
    def main_layer(self) -> Layer:
        """The layer that the product is about, such as swe or scfv."""
        return self.layers[0]

    def file_name(self, day: date) -> str:
        digits = self.period.label(day).replace("-", "")
        product = f"{self.data_type}-{self.string}-fv{self.version}"
        return f"{digits}-ESACCI-{self.level}_{self.project}-{product}.nc"

    def layer(self, name: str | None) -> Layer | None:
        for layer in self.layers:
            if layer.name == name:
                return layer
        return None


@dataclass(frozen=True)
class Profile:
    name: str
    standards: str
    standards_year: int | None
    levels: tuple[str, ...]
    required: tuple[str, ...]
    fixed: Mapping[str, str | float]
    choices: Mapping[str, tuple[str, ...]]
    defaults: Mapping[str, str]
    inspire: Mapping[str, str]  # attribute -> element of the record
    vocabulary: Mapping[str, tuple[str, ...]]
    sources: Mapping[str, str]
    placeholders: tuple[str, ...] = ()
    only_with_grid: tuple[str, ...] = ()  # required only if the file has a grid
    resolution_terms: tuple[str, ...] = ()
    deviations: tuple[Deviation, ...] = ()
    product: Product | None = None  # None in the profile of any CCI file

    @property
    def period(self) -> FilePeriod:
        """The date in the name of any other CCI file is taken as a day."""
        if self.product:
            return self.product.period
        return FilePeriod.DAY
