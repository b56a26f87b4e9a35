"""Reads rule sets, configuration and file lists however an editor saved them."""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from snowcheck.common import limits
from snowcheck.common.errors import UsageError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_settings(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(limits.SETTINGS_BYTES + 1)
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from error
    if len(data) > limits.SETTINGS_BYTES:
        limit = f"the limit is {limits.SETTINGS_BYTES:,}"
        if path.is_file():
            raise UsageError(f"{path}: has {path.stat().st_size:,} bytes; {limit}")
        raise UsageError(f"{path}: has too many bytes; {limit}")
    return decode(data, str(path))


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """Opens a file that is too large to read at once. It is opened once, so it may be a pipe."""
    with path.open("rb") as file:
        encoding = _encoding(file.peek(4))
        if encoding == "utf-8":
            encoding = "utf-8-sig"  # which drops a byte-order mark
        yield io.TextIOWrapper(file, encoding)


def decode(data: bytes, origin: str, errors: str = "strict") -> str:
    """Text with plain line ends and no byte-order mark."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding, errors)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        problem = f"byte 0x{data[error.start]:02x} is not {encoding.upper()}"
        raise UsageError(f"{origin}:{line}: {problem}; save the file as UTF-8") from error
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\x1a")  # the end-of-file mark of old Windows tools


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, we know UTF-16 because every second byte of ASCII text is zero in it.
    head = data[:4]
    if len(head) == 4 and head[1::2] == b"\0\0":
        return "utf-16-le"
    if len(head) == 4 and head[::2] == b"\0\0":
        return "utf-16-be"
    return "utf-8"
