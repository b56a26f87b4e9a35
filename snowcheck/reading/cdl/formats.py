"""The formats that ncgen can write, and what each of them cannot hold."""

from snowcheck.header.model import DTYPES, Array, Value

# The spellings that ncgen takes in `_Format`, by the name that netCDF4 gives each format.
_SPELLINGS = {
    "NETCDF3_CLASSIC": ("classic", "nc3", "1"),
    "NETCDF3_64BIT_OFFSET": ("64-bit offset", "64-bit-offset", "nc6", "2"),
    "NETCDF3_64BIT_DATA": ("64-bit data", "64-bit-data", "cdf5", "cdf-5", "nc5", "5"),
    "NETCDF4": ("netcdf-4", "netcdf4", "netCDF-4", "netCDF4", "nc4", "hdf5", "enhanced", "3"),
    "NETCDF4_CLASSIC": (
        "netCDF-4 classic model",
        "netCDF-4-classic",
        "netCDF-4_classic",
        "netCDF4_classic",
        "hdf5-nc3",
        "enhanced-nc3",
        "nc7",
        "4",
    ),
}
MODEL_OF_FORMAT = {word: model for model, words in _SPELLINGS.items() for word in words}

_CLASSIC_TYPES = ("char", "byte", "short", "int", "float", "double")

# NetCDF-4 uses these attributes itself.
_RESERVED_ATTRIBUTES = (
    "CLASS",
    "DIMENSION_LIST",
    "NAME",
    "REFERENCE_LIST",
    "_ARRAY_DIMENSIONS",
    "_NCZARR_ATTR",
    "_Netcdf4Coordinates",
    "_Netcdf4Dimid",
    "_nc3_strict",
)

# The attributes that round a variable's values, with the most that a float and a double keep.
_ROUNDING = {
    "_QuantizeBitGroomNumberOfSignificantDigits": {"float": 7, "double": 15},
    "_QuantizeGranularBitRoundNumberOfSignificantDigits": {"float": 7, "double": 15},
    "_QuantizeBitRoundNumberOfSignificantBits": {"float": 23, "double": 52},
}


def has_type(model: str, kind: str) -> bool:
    if model == "NETCDF4":
        return True
    if model == "NETCDF3_64BIT_DATA" and kind != "int64":  # ncgen would write int for int64
        return kind == "char" or kind in DTYPES
    return kind in _CLASSIC_TYPES


def problem_with_attribute(model: str, name: str, value: Value, owner_type: str) -> str | None:
    """Why ncgen refuses an attribute of this name. `owner_type` is empty for a global one."""
    if name in _RESERVED_ATTRIBUTES and model.startswith("NETCDF4"):
        return "NetCDF-4 keeps this name for its own use"
    if name == "_QuantizeBitRoundNumberOfSignificantDigits":
        return "its name is _QuantizeBitRoundNumberOfSignificantBits"
    if name not in _ROUNDING:
        return None
    most = _ROUNDING[name].get(owner_type)
    if most is None or not model.startswith("NETCDF4"):
        return "only a float or double variable in NetCDF-4 can be rounded"
    if isinstance(value, str | tuple) or not _is_one_int_up_to(value, most):
        return f"expected one whole number from 1 to {most}"
    return None


def _is_one_int_up_to(numbers: Array, most: int) -> bool:
    return bool(numbers.dtype == DTYPES["int"] and numbers.size == 1 and 1 <= numbers[0] <= most)
