"""Which pixels of a layer are missing.

That is stated by _FillValue, missing_value and the valid range, also under misspelt names, and by
NaN, a mask and NetCDF's default fill. A global attribute counts for a layer that has none of its
own. A code of the product, such as water, stays a code even where the source tells readers to hide
it. A measurement is in doubt if the source hides it, and only `--set LAYER:missing_value=` or
`--set LAYER:valid_range=` settles that.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from snowcheck.common.errors import StampError
from snowcheck.common.ranges import Range
from snowcheck.common.wording import counted
from snowcheck.header.model import DTYPES, Array, Value, Variable, format_for_message, format_value
from snowcheck.profiles.model import Layer
from snowcheck.writer.arguments import given_attributes
from snowcheck.writer.model import Request
from snowcheck.writer.source import Source
from snowcheck.writer.statements.model import (
    Statement,
    disagreement,
    find_attributes,
    numbers_in,
)
from snowcheck.writer.statements.quantity import Packing, packing_of

_MARKS = ("_FillValue", "missing_value")
NAMES_OF_MARKS = (*_MARKS, "missing_values", "fill", "nodata", "nodata_value", "nodatavals")
NAMES_OF_RANGE = ("valid_range", "valid_min", "valid_max")
_ANY_VALUE = Range(-math.inf, math.inf)


@dataclass(frozen=True)
class MissingPixels:
    """Which stored values of a source become fill. NaN and masked pixels always do."""

    marks: tuple[float, ...] = ()
    valid: Range[float] | None = None  # the values outside it are missing, unless they are codes
    codes: tuple[float, ...] = ()  # the product's codes, as the source stores them


@dataclass(frozen=True)
class _SourceLayer:
    source: Source
    variable: Variable
    layer: Layer
    packing: Packing

    def in_product(self, stored: Array | float) -> Array:
        """The numbers that the product would store for these of the source."""
        physical = np.asarray(stored, "f8") * self.packing.scale + self.packing.offset
        return np.asarray(np.round((physical - self.layer.add_offset) / self.layer.scale_factor, 3))

    def in_source(self, stored: float) -> float:
        physical = self.layer.unpack(stored)
        return round((physical - self.packing.offset) / self.packing.scale, 3)

    def is_measurement(self, stored: Array | float) -> Array:
        in_product = self.in_product(stored)
        low, high = self.layer.measured
        return np.asarray((low <= in_product) & (in_product <= high))

    def count(self, is_counted: Callable[[Array], Array]) -> int:
        count = 0
        for _, block in self.source.blocks(self.variable):
            is_present = ~np.ma.getmaskarray(block)
            count += int(np.count_nonzero(is_counted(np.ma.getdata(block)) & is_present))
        return count


def settle_missing(
    source: Source, variable: Variable, layer: Layer, packing: Packing, request: Request
) -> MissingPixels:
    """For a layer that is converted."""
    pixels = _SourceLayer(source, variable, layer, packing)
    given = _given(layer, request)
    own_mark = variable.attributes.get("missing_value")
    if own_mark is not None and not _holds_only_numbers(own_mark) and "missing_value" not in given:
        raise StampError(
            f"{variable.name}:missing_value is {format_for_message(own_mark)}; expected a number, "
            f"so give the value of the missing pixels with --set {layer.name}:missing_value="
        )
    codes = [pixels.in_source(code.value) for code in layer.masks]
    # Under another packing, a fill value falls on a code or a measurement only by chance.
    is_repacked = not np.allclose(packing, packing_of(layer), rtol=1e-6, atol=0)

    given_marks = _in_type(numbers_in(given.get("missing_value", "")), variable)
    marks = list(given_marks)
    are_measurements = "missing_value" in given and not given_marks
    for name, stated in _stated_marks(pixels).items():
        for mark in stated:
            if is_repacked and name in _MARKS:
                marks.append(mark)
            elif not pixels.is_measurement(mark):
                if mark not in codes:
                    marks.append(mark)
            elif mark not in given_marks and not are_measurements:
                _require_unused_mark(pixels, name, mark)
    if "_FillValue" not in variable.attributes and variable.dtype.itemsize > 1:
        marks.append(variable.default_fill)

    given_range = _range_in(
        {name: given[name] for name in NAMES_OF_RANGE if name in given}, variable
    )
    if not given.keys() & set(NAMES_OF_RANGE):
        _require_no_hidden_measurement(pixels, marks)
    all_codes = [pixels.in_source(code.value) for code in layer.flags]
    flags = tuple(code for code in all_codes if code not in marks)
    if given_range == _ANY_VALUE:
        return MissingPixels(tuple(marks), None, flags)
    return MissingPixels(tuple(marks), given_range, flags)


def missing_arguments(layer: Layer, request: Request) -> list[str]:
    """The keys of --set that describe the source's missing pixels, and not those of the product."""
    names = list(NAMES_OF_RANGE)
    if numbers_in(_given(layer, request).get("missing_value", "")) != [layer.fill]:
        names.append("missing_value")
    return [f"{layer.name}:{name}" for name in names]


def overruled_attributes(variable: Variable, layer: Layer, request: Request) -> list[str]:
    """The attributes of a layer that say something else than --set on its missing pixels."""
    given = _given(layer, request)
    names: list[str] = []
    if "valid_range" in given:
        names += find_attributes(variable.attributes, NAMES_OF_RANGE)
    if "missing_value" in given and not numbers_in(given["missing_value"]):
        names += find_attributes(variable.attributes, NAMES_OF_MARKS)
    return [name for name in names if name not in given and name != "_FillValue"]


def require_nothing_uncovered(
    source: Source, variable: Variable, layer: Layer, request: Request
) -> None:
    """For a layer that is stamped. It gets the product's valid range, which may show more."""
    packing = packing_of(layer)
    if variable.dtype.kind == "f":
        packing = Packing(*variable.packing)
    if not packing.scale or not np.isfinite(packing).all():
        return  # the rule on packing reports this
    pixels = _SourceLayer(source, variable, layer, packing)
    given = _given(layer, request)
    if "missing_value" not in given:
        for name, stated in _stated_marks(pixels).items():
            # Under their right names these attributes stay as they are, and so do their errors.
            for mark in stated:
                if (
                    name not in _MARKS
                    and mark not in variable.missing
                    and pixels.is_measurement(mark)
                ):
                    _require_unused_mark(pixels, name, mark)
    if not given.keys() & set(NAMES_OF_RANGE):
        _require_no_hidden_measurement(pixels, list(variable.missing))


def _given(layer: Layer, request: Request) -> dict[str, Value]:
    given = given_attributes(request)
    return {name: value for (owner, name), value in given.items() if owner == layer.name}


def _stated_marks(pixels: _SourceLayer) -> dict[str, list[float]]:
    """The values that stand for a missing pixel, by the attribute that says so.

    A global attribute has a colon before its name, as in CDL.
    """
    variable = pixels.variable
    marks = {}
    for name, value in find_attributes(variable.attributes, NAMES_OF_MARKS).items():
        marks[name] = _marks_in(value, variable)
    if not any(marks.values()):
        for name, value in find_attributes(pixels.source.header.attributes, NAMES_OF_MARKS).items():
            if _holds_only_numbers(value):
                marks[f":{name}"] = _marks_in(value, variable)
    return marks


def _marks_in(value: Value, variable: Variable) -> list[float]:
    numbers = [number for number in _numbers(value, variable) if not math.isnan(number)]
    return _in_type(numbers, variable)


def _holds_only_numbers(value: Value) -> bool:
    """Numbers may be stored as text, such as "-999" or "NaN"."""
    if isinstance(value, np.ndarray):
        return True
    try:
        np.array(str(value).replace(",", " ").split(), "f8")
    except ValueError:
        return False
    return True


def _numbers(value: Value, variable: Variable) -> list[float]:
    """Under `_Unsigned`, an attribute of the variable's own type is unsigned too."""
    if isinstance(value, np.ndarray) and value.dtype == DTYPES[variable.type]:
        value = value.view(variable.dtype)
    return numbers_in(value)


def _in_type(numbers: list[float], variable: Variable) -> list[float]:
    """An attribute in double precision means the nearest value that a float can hold."""
    if variable.dtype.kind != "f":
        return numbers
    with np.errstate(over="ignore"):
        return list(np.array(numbers).astype(variable.dtype).tolist())


def _require_unused_mark(pixels: _SourceLayer, attribute: str, mark: float) -> None:
    count = pixels.count(lambda values: values == mark)
    if count:
        name = f"{pixels.layer.name}:missing_value"
        who, where = f"{pixels.variable.name}:{attribute}", ""
        if attribute.startswith(":"):
            who, where = f"the global attribute {attribute[1:]}", f" in {pixels.variable.name}"
        hidden: Statement[bool] = Statement(
            who, f"that {format_value([mark])} marks a missing pixel{where}"
        )
        shown: Statement[bool] = Statement(
            "the product", f"that it is a measurement, and it stands in {counted(count, 'pixel')}"
        )
        remedy = (
            f"if they are missing, use --convert with --set {name}={format_value([mark])}, "
            f"and if they are measurements, use --set {name}="
        )
        raise disagreement(hidden, shown, remedy)


def _require_no_hidden_measurement(pixels: _SourceLayer, marks: list[float]) -> None:
    variable, layer = pixels.variable, pixels.layer
    attributes = find_attributes(variable.attributes, NAMES_OF_RANGE)
    valid = _range_in(attributes, variable)
    if _hides_no_measurement(valid, pixels):
        return
    valid = _as_stored(valid, pixels)
    flags = [pixels.in_source(code.value) for code in layer.flags]

    def is_hidden_measurement(values: Array) -> Array:
        is_outside = (values < valid.low) | (values > valid.high)
        if not is_outside.any():
            return np.asarray(is_outside)
        return np.asarray(
            is_outside & pixels.is_measurement(values) & ~np.isin(values, marks + flags)
        )

    count = pixels.count(is_hidden_measurement)
    if count:
        whole = sorted(pixels.in_source(end) for end in layer.valid_range)
        own = max(valid.low, whole[0]), min(valid.high, whole[1])
        option = f"--set {layer.name}:valid_range="
        hidden: Statement[bool] = Statement(
            f"{variable.name}:{' and '.join(attributes)}",
            f"that the values outside {own[0]:g} to {own[1]:g} are missing",
        )
        shown: Statement[bool] = Statement(
            "the product", f"that they are measurements in {counted(count, 'pixel')}"
        )
        remedy = (
            f"if they are missing, use --convert with {option}{own[0]:g},{own[1]:g}, "
            f"and if they are measurements, use {option}{whole[0]:g},{whole[1]:g}"
        )
        raise disagreement(hidden, shown, remedy)


def _hides_no_measurement(valid: Range[float], pixels: _SourceLayer) -> bool:
    """Decides from the header alone, so that the pixels of an ordinary file are not read twice."""
    layer = pixels.layer
    stated = tuple(sorted(float(pixels.in_product(end)) for end in valid))
    # A range that was copied from the documents says nothing about the file's own pixels.
    for copied in (layer.valid_range, layer.documented_range):
        if copied is not None:
            physical = [layer.unpack(end) for end in copied]
            if stated == copied or np.allclose(valid, physical):
                return True
    lowest, highest = layer.measured
    if lowest in [code.value for code in layer.flags]:  # bare ground is a code too
        lowest += 1
    return stated[0] <= lowest and stated[1] >= highest


def _as_stored(valid: Range[float], pixels: _SourceLayer) -> Range[float]:
    """CF wants the range of a packed layer in stored numbers, but many files give it in units.

    That is plain to see if, as stored numbers, it would leave only the very lowest measurements.
    """
    layer, (scale, offset) = pixels.layer, pixels.packing
    highest = layer.unpack(layer.measured.high)
    if scale > 0 and valid.high * scale + offset <= highest / 8 and valid.high >= highest / 2:
        low, high = (round((end - offset) / scale, 3) for end in valid)
        return Range(low, high)
    return valid


def _range_in(attributes: dict[str, Value], variable: Variable) -> Range[float]:
    """The stored values that all of valid_range, valid_min and valid_max allow."""
    low, high = _ANY_VALUE
    for value in find_attributes(attributes, ["valid_range"]).values():
        ends = _in_type(_numbers(value, variable), variable)
        if len(ends) == 2 and ends[0] <= ends[1]:
            low, high = max(low, ends[0]), min(high, ends[1])
    for value in find_attributes(attributes, ["valid_min"]).values():
        low = max([low, *_in_type(_numbers(value, variable), variable)[:1]])
    for value in find_attributes(attributes, ["valid_max"]).values():
        high = min([high, *_in_type(_numbers(value, variable), variable)[:1]])
    return Range(low, high)
