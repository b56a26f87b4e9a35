"""Undoes the three HDF5 filters that NetCDF products use.

- Deflate is the compression of zlib. To *inflate* is to undo it.
- Shuffle stores the first byte of all values, then the second byte of all values, and so on.
- Fletcher-32 adds a checksum of four bytes.
"""

import zlib
from collections.abc import Sequence

import deflate
import numpy as np

from snowcheck.header.model import Array, Variable
from snowcheck.reading.patches import Damaged

DEFLATE, SHUFFLE, FLETCHER32 = 1, 2, 3
KNOWN = {DEFLATE, SHUFFLE, FLETCHER32}

_CHECKSUM_BYTES = 4
_CHECKSUM_MODULUS = 65535

# The numbers of other filters, as The HDF Group has registered them.
_NAMES = {
    4: "szip",
    5: "n-bit",
    6: "scale-offset",
    307: "bzip2",
    32000: "LZF",
    32001: "Blosc",
    32004: "LZ4",
    32008: "bitshuffle",
    32013: "ZFP",
    32015: "zstd",
    32026: "Blosc2",
}


def filter_name(filter_id: int) -> str:
    if filter_id in _NAMES:
        return f"{_NAMES[filter_id]} (HDF5 filter {filter_id})"
    return f"HDF5 filter {filter_id}"


def lacking_filter(variable: Variable) -> str:
    """The message for a variable that needs a filter which is not installed."""
    return (
        f"{variable.name} is stored through {variable.missing_filter}, and this NetCDF library "
        "has no plugin for that. Most users have none either, so write the file with zlib. "
        "To read it as it is, set HDF5_PLUGIN_PATH"
    )


def decode(
    raw: bytes, pipeline: Sequence[int], skipped: int, size: int, itemsize: int
) -> tuple[Array, bool]:
    """Gives the `size` bytes of one chunk, and says whether they are still shuffled.

    `pipeline` lists the filters in the order in which they were applied. HDF5 may skip a filter
    for a single chunk. If it skipped filter number n, then bit n of `skipped` is set.
    """
    applied = [filter_id for bit, filter_id in enumerate(pipeline) if not skipped & (1 << bit)]
    data = np.frombuffer(raw, "u1")
    is_shuffled = False
    for position in reversed(range(len(applied))):
        if applied[position] == DEFLATE:
            checksums_inside = applied[:position].count(FLETCHER32)
            data = _inflate(data, size + _CHECKSUM_BYTES * checksums_inside)
        elif applied[position] == FLETCHER32:
            data = _verify_and_remove_checksum(data)
        elif position == 0:
            # Only the shuffle is left. The caller can often work without undoing it.
            is_shuffled = itemsize > 1
        else:
            data = _unshuffle(data, itemsize)
    if data.size != size:
        raise Damaged(f"its chunk holds {data.size:,} bytes, not the declared {size:,}")
    return data, is_shuffled


def _inflate(data: Array, size: int) -> Array:
    try:
        return np.frombuffer(deflate.zlib_decompress(data.data, size), "u1")
    except (deflate.DeflateError, ValueError):
        raise Damaged(_why_inflating_fails(data, size)) from None


def _why_inflating_fails(data: Array, size: int) -> str:
    """libdeflate is fast, but does not say why it failed. So we try again with zlib."""
    stream = zlib.decompressobj()
    try:
        # The limit keeps a damaged chunk from filling the memory.
        found = len(stream.decompress(data.data, size + 2**24))
    except zlib.error as error:
        _, _, cause = str(error).rpartition(": ")
        return f"its compressed chunk is corrupt ({cause})"
    if found <= size:
        return "its compressed chunk is corrupt (it ends too early)"
    amount = f"{found:,}"
    if not stream.eof:
        amount = f"more than {amount}"
    return f"its chunk inflates to {amount} bytes, past the limit of its declared size, {size:,}"


def _unshuffle(data: Array, itemsize: int) -> Array:
    """Bytes at the end that do not make a whole value were not shuffled."""
    value_count = data.size // itemsize
    end = value_count * itemsize
    values = data[:end].reshape(itemsize, value_count).T.ravel()
    return np.concatenate([values, data[end:]])


def _verify_and_remove_checksum(data: Array) -> Array:
    body = data[:-_CHECKSUM_BYTES]
    checksum = data[-_CHECKSUM_BYTES:].tobytes()
    if len(checksum) < _CHECKSUM_BYTES:
        raise Damaged("its chunk is too short to have a checksum")
    first_sum = int.from_bytes(checksum[:2], "little") % _CHECKSUM_MODULUS
    second_sum = int.from_bytes(checksum[2:], "little") % _CHECKSUM_MODULUS
    if (first_sum, second_sum) != _fletcher32(body):
        raise Damaged("its chunk does not match its Fletcher-32 checksum")
    return body


def _fletcher32(data: Array) -> tuple[int, int]:
    """The first sum adds all words of two bytes. The second adds the running totals of those."""
    if data.size % 2:
        data = np.append(data, np.uint8(0))
    words = data.view(">u2")
    first_sum = second_sum = 0
    step = 2**16  # In pieces of this many words, NumPy's sums cannot overflow.
    for start in range(0, words.size, step):
        totals = words[start : start + step].cumsum(dtype="u8")
        second_sum += first_sum * totals.size + int(totals.sum())
        first_sum += int(totals[-1])
    return first_sum % _CHECKSUM_MODULUS, second_sum % _CHECKSUM_MODULUS
