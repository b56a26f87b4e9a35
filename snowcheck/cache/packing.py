"""Turns an entry of the cache into bytes, and back.

We use pickle, because it keeps every field exactly, also one that is added later. A plain pickle
could run any code when it is read. Ours can build only snowcheck's own records and a few plain
types, so a cache folder may be shared.
"""

import dataclasses
import enum
import io
import pickle
import sys
import zlib
from datetime import date
from typing import Any


def pack(key: str, entry: object) -> bytes:
    """zlib adds a checksum, so an entry that is damaged is never mistaken for a good one."""
    return zlib.compress(key.encode() + pickle.dumps(entry), level=1)


def unpack(key: str, packed: bytes) -> Any:
    """Gives None if the entry has another key, or is damaged."""
    try:
        stream = io.BytesIO(zlib.decompress(packed))
        if stream.read(len(key)) != key.encode():
            return None
        return _RecordReader(stream).load()
    except Exception:  # pickle does not promise which errors it raises
        return None


class _RecordReader(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        found = getattr(sys.modules.get(module), name, None)
        if found is date or _is_our_record(found):
            return found
        raise pickle.UnpicklingError(f"the cache may not hold a {module}.{name}")


def _is_our_record(found: object) -> bool:
    """Whether it is one of our frozen dataclasses, named tuples or enumerations."""
    if not isinstance(found, type) or not found.__module__.startswith("snowcheck."):
        return False
    return dataclasses.is_dataclass(found) or issubclass(found, tuple | enum.Enum)
