"""Keeps what a batch knows of each day's pixels in a temporary file, so that memory does not grow with it."""

import os
import pickle
import tempfile
import threading
import weakref
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from snowcheck.common.findings import LayerSummary

_IN_MEMORY = 2**22  # bytes; a thousand days need no file


class Spool:
    """It lives as long as anything that was put into it."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._lock = threading.Lock()  # the reports that a library call gives may be read from any thread
        weakref.finalize(self, self._file.close)

    def put(self, data: bytes) -> "Spooled":
        offset = self._file.seek(0, os.SEEK_END)
        return Spooled(self, offset, self._file.write(data))

    def read(self, offset: int, size: int) -> bytes:
        with self._lock:
            self._file.seek(offset)
            return self._file.read(size)


@dataclass(frozen=True, slots=True)
class Spooled:
    spool: Spool
    offset: int
    size: int

    def __bytes__(self) -> bytes:
        return self.spool.read(self.offset, self.size)


class SpooledLayers(Mapping[str, LayerSummary]):
    """A report's layers, read back whenever they are asked for."""

    __slots__ = ("_pickled", "_size")

    def __init__(self, layers: Mapping[str, LayerSummary], spool: Spool) -> None:
        self._pickled = spool.put(
            pickle.dumps({name: (layer.pixels, layer.counts, layer.range) for name, layer in layers.items()})
        )
        self._size = len(layers)

    def _load(self) -> dict[str, LayerSummary]:
        return {name: LayerSummary(*fields) for name, fields in pickle.loads(bytes(self._pickled)).items()}

    def __getitem__(self, name: str) -> LayerSummary:
        return self._load()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._load())

    def __len__(self) -> int:
        return self._size

    def __repr__(self) -> str:
        return repr(self._load())

    def __reduce__(self) -> tuple[object, ...]:
        return dict, (self._load(),)
