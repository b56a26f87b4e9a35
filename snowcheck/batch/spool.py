"""Keeps what a batch knows of each day's pixels in a temporary file, to save memory."""

import os
import pickle
import tempfile
import threading
import weakref
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

from snowcheck.common.findings import LayerSummary
from snowcheck.common.temporary import explaining_temporary_files

_IN_MEMORY = 2**22  # bytes; about 400 days need no file


class Spool:
    """It lives as long as anything that was put into it."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._lock = threading.Lock()  # any thread may read the reports of a library call
        weakref.finalize(self, _close, self._file)

    def put(self, data: bytes) -> "Spooled":
        with explaining_temporary_files():
            offset = self._file.seek(0, os.SEEK_END)
            self._file.write(data)
            self._file.flush()  # so that a full disk shows now, and not when a report is read
        return Spooled(self, offset, len(data))

    def read(self, offset: int, size: int) -> bytes:
        with self._lock:
            self._file.seek(offset)
            return self._file.read(size)


def _close(file: IO[bytes]) -> None:
    with suppress(OSError):  # after a full disk, closing fails on the same bytes again
        file.close()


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
        fields = {name: (layer.pixels, layer.counts, layer.range) for name, layer in layers.items()}
        self._pickled = spool.put(pickle.dumps(fields))
        self._size = len(layers)

    def _load(self) -> dict[str, LayerSummary]:
        stored = pickle.loads(bytes(self._pickled))
        return {name: LayerSummary(*fields) for name, fields in stored.items()}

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
