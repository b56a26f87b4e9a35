"""The special attributes, which tell ncgen how to store the file and become no attributes."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from snowcheck.common.wording import did_you_mean
from snowcheck.header.model import DTYPES, Variable
from snowcheck.reading.cdl.constants import shown, text_of, whole_number_of
from snowcheck.reading.cdl.formats import MODEL_OF_FORMAT
from snowcheck.reading.cdl.syntax import CdlError, Node, is_word

OF_THE_FILE = ("_Format", "_NCProperties", "_IsNetcdf4", "_SuperblockVersion")
_FILTERS = ("_DeflateLevel", "_Shuffle", "_Fletcher32", "_Filter")
_OF_A_VARIABLE = (*_FILTERS, "_ChunkSizes", "_Storage", "_Endianness", "_NoFill", "_Codecs")
SPECIAL_ATTRIBUTES = (*OF_THE_FILE, *_OF_A_VARIABLE)

_SWITCHES = ("_Shuffle", "_Fletcher32", "_NoFill", "_IsNetcdf4")
_CHOICES = {"_Storage": ("contiguous", "chunked", "compact"), "_Endianness": ("little", "big")}
_LARGEST_CHUNK = 2**32 - 1  # in bytes; these two are limits of HDF5
_LARGEST_COMPACT = 65_520
# `_Filter` is a list such as "2|1,5": each filter's number, followed by its parameters.
_ONE_FILTER = r"[0-9]{1,9}(,-?[0-9][0-9.a-zA-Z+-]*)*"
_FILTER_LIST = re.compile(rf"{_ONE_FILTER}(\|{_ONE_FILTER})*")
_DEFLATE, _SHUFFLE, _FLETCHER32 = 1, 2, 3


@dataclass(frozen=True)
class Setting:
    """One special attribute. It has either a text or numbers."""

    line: int
    text: str = ""
    numbers: tuple[int, ...] = ()


def setting_of(name: str, tokens: Sequence[Node], line: int) -> Setting:
    """Raises ValueError for a value that ncgen refuses, whatever the variable."""
    if name == "_ChunkSizes":
        return Setting(line, numbers=tuple(whole_number_of(token) for token in tokens))
    if len(tokens) != 1:
        raise ValueError(f"expected one value, found {len(tokens)}")
    token = tokens[0]
    if name in _SWITCHES:
        if token not in ('"true"', '"false"', '"1"', '"0"', "1", "0"):
            raise ValueError(f'expected "true" or "false", found {shown(token)}')
        return Setting(line, numbers=(int(token in ('"true"', '"1"', "1")),))
    if name in ("_DeflateLevel", "_SuperblockVersion"):
        number = whole_number_of(token)
        if name == "_DeflateLevel" and not 0 <= number <= 9:
            raise ValueError(f"expected a level from 0 to 9, found {number}")
        return Setting(line, numbers=(number,))
    if not is_word(token, "STRING"):
        raise ValueError(f"expected text in quotes, found {shown(token)}")
    text = text_of(token).decode("utf-8", "replace")
    _check_text(name, text, token)
    return Setting(line, text)


def _check_text(name: str, text: str, token: Node) -> None:
    if name == "_Format" and text not in MODEL_OF_FORMAT:
        hint = did_you_mean(text, MODEL_OF_FORMAT) or '; expected one such as "netCDF-4"'
        raise ValueError(f"ncgen does not know the format {token}{hint}")
    if name in _CHOICES and text not in _CHOICES[name]:
        raise ValueError(f"expected {' or '.join(_CHOICES[name])}, found {shown(token)}")
    if name == "_Codecs" and not text:
        raise ValueError("it is empty")
    if name == "_Filter":
        if not _FILTER_LIST.fullmatch(text):
            raise ValueError(f'expected filter numbers such as "2|1,5", found {shown(token)}')
        for number, parameters in _filters_in(text):
            if number == _DEFLATE and not re.fullmatch("[0-9]", parameters):
                raise ValueError("filter 1 (deflate) needs one level from 0 to 9")


def _filters_in(text: str) -> list[tuple[int, str]]:
    filters = []
    for part in text.split("|"):
        number, _, parameters = part.partition(",")
        filters.append((int(number), parameters))
    return filters


def plugin_filters(settings: Mapping[str, Setting]) -> list[int]:
    """The filters that not every ncgen has."""
    if "_Filter" not in settings:
        return []
    numbers = [number for number, _ in _filters_in(settings["_Filter"].text)]
    return [number for number in numbers if number not in (_DEFLATE, _SHUFFLE, _FLETCHER32)]


def with_storage(
    variable: Variable, settings: Mapping[str, Setting], unlimited: Sequence[bool], model: str
) -> Variable:
    """The variable with its chunks and compression. `unlimited` has a flag for each dimension."""
    for name, setting in settings.items():
        problem = _problem(name, variable, settings, unlimited, model)
        if problem:
            raise CdlError(f"ncgen refuses {variable.name}:{name}: {problem}", setting.line)
    chunks = None
    if "_ChunkSizes" in settings and _layout(settings) == "chunked":
        chunks = settings["_ChunkSizes"].numbers
    return replace(variable, chunks=chunks, compressed=variable.numeric and _compresses(settings))


def _layout(settings: Mapping[str, Setting]) -> str | None:
    """Of `_Storage` and `_ChunkSizes`, the later one decides."""
    layout = None
    for name, setting in settings.items():
        if name == "_Storage":
            layout = setting.text
        elif name == "_ChunkSizes":
            layout = "chunked"
    return layout


def _compresses(settings: Mapping[str, Setting]) -> bool:
    if "_DeflateLevel" in settings and settings["_DeflateLevel"].numbers[0] > 0:
        return True
    if "_Filter" not in settings:
        return False
    numbers = [number for number, _ in _filters_in(settings["_Filter"].text)]
    return _DEFLATE in numbers or bool(plugin_filters(settings))


def _problem(
    name: str,
    variable: Variable,
    settings: Mapping[str, Setting],
    unlimited: Sequence[bool],
    model: str,
) -> str | None:
    if not model.startswith("NETCDF4") and name not in ("_NoFill", "_Codecs"):
        return 'a NetCDF-3 file cannot have it; write :_Format = "netCDF-4"'
    if name == "_Shuffle" and settings[name].numbers == (0,) and variable.numeric:
        return None
    if name in (*_FILTERS, "_ChunkSizes") and not variable.dimensions:
        return "the variable has no dimensions"
    if name in (*_FILTERS, "_NoFill") and variable.type in ("string", "vlen"):
        return "the values of the variable differ in length"
    if name == "_Endianness" and not variable.numeric:
        return "the variable does not hold plain numbers"
    if name == "_ChunkSizes":
        return _problem_with_chunks(variable, settings[name].numbers, unlimited)
    if name == "_Storage":
        return _problem_with_layout(variable, settings, unlimited)
    return None


def _bytes_of(variable: Variable, shape: Sequence[int]) -> int:
    if variable.numeric:
        return math.prod(shape) * DTYPES[variable.type].itemsize
    return math.prod(shape)


def _problem_with_chunks(
    variable: Variable,
    chunks: Sequence[int],
    unlimited: Sequence[bool],
) -> str | None:
    if len(chunks) != len(variable.shape):
        return f"expected one size for each of {len(variable.shape)} dimensions, not {len(chunks)}"
    for axis, size in enumerate(chunks):
        dimension, length = variable.dimensions[axis], variable.shape[axis]
        if not 0 < size < 2**31:
            return f"the size along {dimension} is {size}; expected a size from 1 up"
        if size > length and not unlimited[axis]:
            return f"the size along {dimension} is {size}, but {dimension} has the length {length}"
    if _bytes_of(variable, chunks) > _LARGEST_CHUNK:
        return "a chunk must be smaller than 4 GiB"
    return None


def _problem_with_layout(
    variable: Variable,
    settings: Mapping[str, Setting],
    unlimited: Sequence[bool],
) -> str | None:
    layout = _layout(settings)
    if layout == "chunked" and "_ChunkSizes" not in settings:
        return "chunked storage needs _ChunkSizes"
    if layout != "chunked" and any(unlimited):
        return "a variable with an unlimited dimension must be chunked"
    if layout == "compact" and _bytes_of(variable, variable.shape) > _LARGEST_COMPACT:
        return "compact storage is for variables under 64 KiB"
    return None
