"""Undoes the HDF5 filters that NetCDF products use: deflate, shuffle and Fletcher-32."""

import zlib
from collections.abc import Sequence

import deflate
import numpy as np

from snowcheck.header.model import Array, Variable
from snowcheck.reading.patches import Damaged

DEFLATE, SHUFFLE, FLETCHER32 = 1, 2, 3
KNOWN = {DEFLATE, SHUFFLE, FLETCHER32}

_CHECKSUM_BYTES = 4
# As registered with The HDF Group.
_NAMES = {
    4: "szip",
    5: "n-bit",
    6: "scale-offset",
    307: "bzip2",
    32000: "LZF",
    32001: "Blosc",
    32004: "LZ4",
}
_NAMES |= {32008: "bitshuffle", 32013: "ZFP", 32015: "zstd", 32026: "Blosc2"}


def filter_name(id: int) -> str:
    return f"{_NAMES[id]} (HDF5 filter {id})" if id in _NAMES else f"HDF5 filter {id}"


def lacking_filter(variable: Variable) -> str:
    return (
        f"{variable.name} is stored through {variable.missing_filter}, for which this NetCDF library has no plugin; "
        "most readers have none either, so write it with zlib, or else set HDF5_PLUGIN_PATH"
    )


def decode(
    raw: bytes, pipeline: Sequence[int], skipped: int, size: int, itemsize: int
) -> tuple[Array, bool]:
    """The `size` bytes of one chunk, and whether they are still shuffled.

    `pipeline` lists the filters as they were applied; bit n of `skipped` says that the nth was not.
    """
    applied = [kind for bit, kind in enumerate(pipeline) if not skipped >> bit & 1]
    data = np.frombuffer(raw, "u1")
    shuffled = False
    for position, kind in reversed(list(enumerate(applied))):
        if kind == DEFLATE:
            data = _inflate(data, size + _CHECKSUM_BYTES * applied[:position].count(FLETCHER32))
        elif kind == FLETCHER32:
            data = _verified(data)
        elif position == 0:
            shuffled = itemsize > 1  # left for the caller, who can often skip the work
        else:
            data = _unshuffle(data, itemsize)
    if data.size != size:
        raise Damaged(f"its chunk holds {data.size:,} bytes, not the declared {size:,}")
    return data, shuffled


def _inflate(data: Array, size: int) -> Array:
    try:
        return np.frombuffer(deflate.zlib_decompress(data.data, size), "u1")
    except (deflate.DeflateError, ValueError):
        pass
    # libdeflate does not say why it failed. zlib does, and is stopped soon past the declared size.
    stream = zlib.decompressobj()
    try:
        found = len(stream.decompress(data.data, size + 2**24))
    except zlib.error as error:
        raise Damaged(
            f"its compressed chunk is corrupt ({str(error).rpartition(': ')[2]})"
        ) from None
    if found > size:
        amount = f"{found:,}" if stream.eof else f"more than {found:,}"
        raise Damaged(
            f"its chunk inflates to {amount} bytes, past the limit of its declared size, {size:,}"
        )
    raise Damaged("its compressed chunk is corrupt (incomplete stream)")


def _unshuffle(data: Array, itemsize: int) -> Array:
    whole = data.size - data.size % itemsize
    return np.concatenate(
        [data[:whole].reshape(itemsize, whole // itemsize).T.ravel(), data[whole:]]
    )


def _verified(data: Array) -> Array:
    body, stored = data[:-_CHECKSUM_BYTES], data[-_CHECKSUM_BYTES:].tobytes()
    if len(stored) < _CHECKSUM_BYTES:
        raise Damaged("its chunk is too short for a checksum")
    halves = [int.from_bytes(stored[at : at + 2], "little") % 65535 for at in (0, 2)]
    if halves != list(_fletcher32(body)):
        raise Damaged("its chunk fails its Fletcher-32 checksum")
    return body


def _fletcher32(data: Array) -> tuple[int, int]:
    """The sum of the big-endian words, and the sum of its running totals, modulo 65535."""
    words = (np.append(data, np.uint8(0)) if data.size % 2 else data).view(">u2")
    plain = running = 0
    for start in range(0, words.size, 2**16):
        totals = words[start : start + 2**16].cumsum(dtype="u8")
        running += plain * totals.size + int(totals.sum())
        plain += int(totals[-1])
    return plain % 65535, running % 65535
